package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/gorip/gorip/report"
)

// A row is one tool's run.
type row struct {
	name string
	usage
	mutants int
	report  *report.Report // of gorip's runs
	err     error          // why a peer was not measured
}

// results holds everything measured.
type results struct {
	suite                   usage // go test -count=1
	plain, explained, rerun row
	baseline                *baseline
	peers                   []row
}

func (b *bench) measureGorip(ctx context.Context, all *results) error {
	dir, err := b.warmCopy(ctx, "gorip")
	if err != nil {
		return err
	}
	if all.suite, err = b.command(ctx, dir, "go", "test", "-vet=off", "-count=1", b.pattern()); err != nil {
		return err
	}
	if all.plain, err = b.runGorip(ctx, dir, "gorip --no-cache --no-explain", "--no-cache", "--no-explain"); err != nil || !b.explain {
		return err
	}
	// A second copy, so that the build cache has not seen the instrumented code here either.
	if dir, err = b.warmCopy(ctx, "gorip-explaining"); err != nil {
		return err
	}
	cache := "--cache-dir=" + filepath.Join(b.scratch, "cache")
	if all.explained, err = b.runGorip(ctx, dir, "gorip, explaining", cache); err != nil {
		return err
	}
	all.rerun, err = b.runGorip(ctx, dir, "gorip, unchanged rerun", cache)
	return err
}

func (b *bench) runGorip(ctx context.Context, dir, name string, flags ...string) (r row, err error) {
	saved := filepath.Join(b.scratch, "report.json")
	r.name = name
	flags = append(flags, "--operators", b.operators, "--jobs", strconv.Itoa(b.jobs), "--json", saved, b.pattern())
	if r.usage, err = b.command(ctx, dir, b.gorip, flags...); err != nil {
		return r, err
	}
	if r.report, err = report.Read(saved); err != nil {
		return r, err
	}
	s := r.report.Summary()
	if r.mutants = s.Killed + s.Timeout + undetected(s); r.mutants == 0 {
		return r, errors.New("gorip finds no mutant to run")
	}
	return r, nil
}

// undetected counts the mutants that get an explanation.
func undetected(s report.Summary) int { return s.Survived + s.NoCoverage + s.Equivalent }

// peers holds the way to run each other tool in a copy of the module, and to count its mutants.
var peers = map[string]func(b *bench, ctx context.Context, dir string) (usage, int, error){
	"gremlins": (*bench).runGremlins,
	"assay":    (*bench).runAssay,
}

func (b *bench) measurePeer(ctx context.Context, name string) row {
	r := row{name: name}
	if _, err := exec.LookPath(name); err != nil {
		r.err = errors.New("not on PATH")
		return r
	}
	var dir string
	if dir, r.err = b.warmCopy(ctx, name); r.err != nil {
		return r
	}
	if r.usage, r.mutants, r.err = peers[name](b, ctx, dir); r.err == nil && r.mutants == 0 {
		r.err = errors.New("it found no mutant")
	}
	return r
}

func (b *bench) runGremlins(ctx context.Context, dir string) (usage, int, error) {
	saved := filepath.Join(b.scratch, "gremlins.json")
	// Its timeout is a multiple of the time that its coverage run takes. With that
	// run's result cached, nearly every mutant would time out while it compiles.
	restore := setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -count=1")
	u, err := b.command(ctx, dir, "gremlins", "unleash", "--workers", strconv.Itoa(b.jobs), "--output", saved, "./"+b.folder)
	restore()
	if err != nil {
		return u, 0, err
	}
	data, err := os.ReadFile(saved)
	if err != nil {
		return u, 0, err
	}
	var result struct {
		Files []struct{ Mutations []struct{ Status string } }
	}
	if err := json.Unmarshal(data, &result); err != nil {
		return u, 0, fmt.Errorf("reading its output: %w", err)
	}
	mutants := 0
	for _, file := range result.Files {
		mutants += len(file.Mutations)
	}
	return u, mutants, nil
}

// setenv sets a variable for the commands that follow.
func setenv(name, value string) (restore func()) {
	old := os.Getenv(name)
	os.Setenv(name, value)
	return func() { os.Setenv(name, old) }
}

// runAssay counts the index in assay's time. Assay has no flag to choose operators, and needs a commit.
func (b *bench) runAssay(ctx context.Context, dir string) (usage, int, error) {
	commit := []string{"-c", "user.name=bench", "-c", "user.email=bench@example.com", "commit", "-qm", "copy"}
	for _, args := range [][]string{{"init", "-q"}, {"add", "-A"}, commit} {
		if _, err := b.command(ctx, dir, "git", args...); err != nil {
			return usage{}, 0, err
		}
	}
	flags := []string{"--quiet", "--jobs", strconv.Itoa(b.jobs), "--cache-dir", filepath.Join(b.scratch, "assay-cache")}
	if b.folder != "." {
		flags = append(flags, "--packages", b.pattern())
	}
	index, err := b.command(ctx, dir, "assay", append([]string{"index"}, flags...)...)
	if err != nil {
		return index, 0, err
	}
	// It exits with 1 if any mutant survives, so its output decides.
	u, err := b.command(ctx, dir, "assay", append([]string{"mutate", "--whole", "--json"}, flags...)...)
	var result struct{ Mutants []json.RawMessage }
	if parseErr := json.Unmarshal(u.stdout, &result); parseErr != nil {
		return u, 0, errors.Join(err, parseErr)
	}
	u.wall, u.cpu = u.wall+index.wall, u.cpu+index.cpu
	u.ownMemory, u.largestMemory = max(u.ownMemory, index.ownMemory), max(u.largestMemory, index.largestMemory)
	return u, len(result.Mutants), nil
}
