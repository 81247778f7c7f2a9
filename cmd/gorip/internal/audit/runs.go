package main

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/report"
)

// An audit is the settings and scratch space of one check.
type audit struct {
	ctx      context.Context
	out      io.Writer
	module   string
	patterns []string
	gorip    string
	flags    []string
	saved    string
	scratch  string
}

// A mutant is a report's mutant with its place.
type mutant struct {
	*report.Mutant
	file   string // slash path from the module's root
	source string
}

func (m mutant) String() string {
	return fmt.Sprintf("%s:%d:%d: %s (%s)", m.file, m.Location.Start.Line, m.Location.Start.Column, m.Description, m.ID)
}

// mutantsOf returns a report's mutants, by file.
func mutantsOf(r *report.Report) (all []mutant) {
	for _, name := range slices.Sorted(maps.Keys(r.Files)) {
		for _, m := range r.Files[name].Mutants {
			all = append(all, mutant{m, name, r.Files[name].Source})
		}
	}
	return all
}

// copyModule makes a scratch copy of the module, with or without its tests.
func (a *audit) copyModule(name string, tests bool) (string, error) {
	dir := filepath.Join(a.scratch, name)
	if err := os.CopyFS(dir, os.DirFS(a.module)); err != nil || tests {
		return dir, err
	}
	return dir, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && strings.HasSuffix(path, "_test.go") {
			return os.Remove(path)
		}
		return err
	})
}

// withTests returns the report of a run on the module as it is.
func (a *audit) withTests(flags ...string) (*report.Report, error) {
	if a.saved != "" {
		return report.Read(a.saved)
	}
	return a.runGorip("tested", true, flags...)
}

// withoutTests returns the report of a run in which no mutant is killed, so that all are analysed.
func (a *audit) withoutTests() (*report.Report, error) {
	// A witness would make gorip withdraw a false proof, and so hide it from the audit.
	return a.runGorip("untested", false, "--no-witnesses")
}

func (a *audit) runGorip(name string, tests bool, flags ...string) (*report.Report, error) {
	if a.gorip == "" {
		a.gorip = filepath.Join(a.scratch, "gorip.exe")
		if text, err := a.command("", "go", "build", "-o", a.gorip, "github.com/gorip/gorip/cmd/gorip").CombinedOutput(); err != nil {
			return nil, fmt.Errorf("cannot build gorip; run this in its checkout, or give -gorip: %w\n%s", err, text)
		}
	}
	binary, err := exec.LookPath(a.gorip)
	if err == nil {
		binary, err = filepath.Abs(binary)
	}
	if err != nil {
		return nil, err
	}
	dir, err := a.copyModule(name, tests)
	if err != nil {
		return nil, err
	}
	saved := filepath.Join(a.scratch, name+".json")
	var complaints strings.Builder
	cmd := a.command(dir, binary, slices.Concat([]string{"--no-cache", "--json", saved}, flags, a.flags, a.patterns)...)
	cmd.Stderr = &complaints
	// Status 1 is a gate of the module's own configuration.
	if err := cmd.Run(); err != nil && cmd.ProcessState.ExitCode() != 1 {
		return nil, fmt.Errorf("gorip failed: %w\n%s", err, &complaints)
	}
	return report.Read(saved)
}

func (a *audit) command(dir, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(a.ctx, name, args...)
	cmd.Dir = dir
	return cmd
}

// conclude prints the contradictions, and returns the audit's result.
func (a *audit) conclude(contradictions []string, checked int, what string) error {
	for _, c := range contradictions {
		fmt.Fprintln(a.out, c)
	}
	fmt.Fprintf(a.out, "%d contradictions in %d %s\n", len(contradictions), checked, what)
	switch {
	case len(contradictions) > 0:
		return errFound
	case checked == 0:
		return fmt.Errorf("%w: there was nothing to check", errFound)
	}
	return nil
}
