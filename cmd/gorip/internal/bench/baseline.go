package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gorip/gorip/mutate"
	"github.com/gorip/gorip/report"
)

// A baseline is what one "go test -overlay" per mutant takes.
type baseline struct {
	mutants   int
	perMutant time.Duration // the median, divided by the jobs
	disagree  []string      // ids of mutants on which go test and gorip differ
}

// A trial is one sampled mutant.
type trial struct {
	file   string
	source []byte
	mutant *report.Mutant

	took            time.Duration
	fails, timedOut bool
}

func (b *bench) measureBaseline(ctx context.Context, r *report.Report) (*baseline, error) {
	dir, err := b.warmCopy(ctx, "baseline")
	if err != nil {
		return nil, err
	}
	trials := sample(r, b.sample)
	if len(trials) == 0 {
		return nil, errors.New("every mutant times out, which leaves none for the baseline")
	}
	// A mutant that one test kills may still hang an earlier one.
	unmutated, err := b.command(ctx, dir, "go", "test", "-vet=off", "-count=1", b.pattern())
	if err != nil {
		return nil, err
	}
	timeout := 5*time.Second + 3*unmutated.wall
	var group errgroup.Group
	group.SetLimit(b.jobs)
	for _, t := range trials {
		group.Go(func() error { return b.try(ctx, dir, t, timeout) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	result := &baseline{mutants: len(trials)}
	var times []time.Duration
	for _, t := range trials {
		if !t.timedOut {
			times = append(times, t.took)
		}
		if t.fails != (t.mutant.Status == report.Killed) {
			result.disagree = append(result.disagree, t.mutant.ID)
		}
	}
	if len(times) == 0 {
		return nil, errors.New("every sampled mutant timed out; raise -sample")
	}
	slices.Sort(times)
	result.perMutant = (times[(len(times)-1)/2] + times[len(times)/2]) / time.Duration(2*b.jobs)
	return result, nil
}

// sample draws, the same way each time, up to n mutants that end.
func sample(r *report.Report, n int) []*trial {
	var trials []*trial
	for _, name := range slices.Sorted(maps.Keys(r.Files)) {
		source := []byte(r.Files[name].Source)
		for _, m := range r.Files[name].Mutants {
			if m.Status == report.Killed || m.Status.Undetected() {
				trials = append(trials, &trial{file: name, source: source, mutant: m})
			}
		}
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(trials), func(i, j int) { trials[i], trials[j] = trials[j], trials[i] })
	return trials[:min(n, len(trials))]
}

func (b *bench) try(ctx context.Context, dir string, t *trial, timeout time.Duration) error {
	var edits []mutate.Edit
	for _, edit := range t.mutant.Detail.Edits {
		edits = append(edits, mutate.Edit(edit))
	}
	mutated := filepath.Join(b.scratch, t.mutant.ID+".go")
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {t.file: mutated}})
	if err != nil {
		return err
	}
	// The comment keeps an earlier benchmark's build from being reused.
	source := fmt.Appendf(mutate.Apply(t.source, edits), "\n// %s\n", b.scratch)
	if err := errors.Join(os.WriteFile(mutated, source, 0o666), os.WriteFile(mutated+".json", overlay, 0o666)); err != nil {
		return err
	}
	u, err := b.command(ctx, dir, "go", "test", "-vet=off", "-failfast", "-timeout", timeout.String(), "-overlay", mutated+".json", b.pattern())
	if bytes.Contains(u.stdout, []byte("[build failed]")) {
		return fmt.Errorf("mutant %s does not compile: %w", t.mutant.ID, err)
	}
	t.took, t.fails, t.timedOut = u.wall, err != nil, bytes.Contains(u.stdout, []byte("panic: test timed out"))
	return ctx.Err()
}
