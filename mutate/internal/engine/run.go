package engine

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/proc"
)

// A run decides one batch.
type run struct {
	*lab
	*batch
	suites []*suite
	dirs   []string // that hold its binaries
	lists  testLists

	reporting sync.Mutex
	report    func(model.Verdict)
	kills     map[*job]*kill
}

// Run decides the mutants added since the last run.
func (s *Session) Run(ctx context.Context, report func(model.Verdict)) error {
	if s.next == nil {
		return nil
	}
	l, err := s.lab()
	if err != nil {
		return err
	}
	r := &run{lab: l, batch: s.next, report: report, kills: map[*job]*kill{}}
	s.next = nil
	defer func() {
		for _, dir := range r.dirs {
			os.RemoveAll(dir)
		}
	}()
	if err := r.buildAndProbe(ctx); err != nil {
		return err
	}
	return s.timed(Running, &s.stats.Run, func() error {
		if err := r.decideAll(ctx, r.jobs); err != nil {
			return err
		}
		return r.review(ctx)
	})
}

func (r *run) buildAndProbe(ctx context.Context) error {
	for {
		if err := r.timed(Building, &r.stats.Build, func() error { return r.build(ctx) }); err != nil {
			return err
		}
		if err := r.timed(Probing, &r.stats.Probe, func() error { return r.probeAll(ctx) }); err != nil {
			return err
		}
		if !slices.ContainsFunc(r.suites, func(s *suite) bool { return s.allocates }) {
			return nil
		}
		r.keepAllocations(ctx)
	}
}

// each works through items, at most limit at a time, until one gives an error.
func each[T any](ctx context.Context, items []T, limit int, work func(context.Context, T) error) error {
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(limit)
	for _, item := range items {
		if inner.Err() != nil {
			break
		}
		group.Go(func() error { return work(inner, item) })
	}
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return ctx.Err()
}

func (r *run) decideAll(ctx context.Context, jobs []*job) error {
	workers := make(chan struct{}, r.options.Jobs) // shared by all heats, so that the last one has them all
	return each(ctx, r.heats(ctx, jobs), r.options.Jobs, func(ctx context.Context, h heat) error {
		workers <- struct{}{}
		r.relay(ctx, h)
		<-workers
		return each(ctx, h.jobs, r.options.Jobs, func(ctx context.Context, j *job) error {
			workers <- struct{}{}
			defer func() { <-workers }()
			return r.settle(ctx, j)
		})
	})
}

// settle decides a mutant and publishes the verdict. An error ends the run.
func (r *run) settle(ctx context.Context, j *job) error {
	verdict, kill, err := r.decideSafely(ctx, j)
	var broken *compileError
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, proc.ErrClosed):
		return err
	case errors.As(err, &broken):
		verdict = model.Verdict{ID: j.mutant.ID, Status: model.CompileError, Reason: err.Error()}
	case err != nil:
		verdict = model.Verdict{ID: j.mutant.ID, Status: model.RuntimeError, Reason: err.Error()}
	}
	r.publish(j, verdict, kill)
	return nil
}

// decideSafely keeps a fault of gorip's on one mutant from ending the run.
func (r *run) decideSafely(ctx context.Context, j *job) (verdict model.Verdict, k *kill, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			k, err = nil, fmt.Errorf("a fault in gorip: %v", fault)
		}
	}()
	return r.decide(ctx, j)
}

func (r *run) publish(j *job, verdict model.Verdict, k *kill) {
	r.reporting.Lock()
	defer r.reporting.Unlock()
	if delete(r.kills, j); k != nil {
		r.kills[j] = k
	}
	r.remember(j, verdict, k)
	r.report(verdict)
}

// review checks the kills against what was learnt after them: that a test is flaky,
// or that something outside the scratch folder has broken the tests for good.
func (r *run) review(ctx context.Context) error {
	killing := map[*suite]bool{}
	for _, k := range r.kills {
		killing[k.suite] = true
	}
	err := each(ctx, r.suites, r.options.Jobs, func(ctx context.Context, s *suite) error {
		if !killing[s] {
			return nil
		}
		_, err := r.passesUnmutated(ctx, s, nil)
		if err != nil && ctx.Err() == nil && !errors.Is(err, proc.ErrClosed) {
			s.setBroken(err)
			return nil
		}
		return err
	})
	if err != nil {
		return err
	}
	var again []*job
	for _, j := range r.jobs {
		switch k := r.kills[j]; {
		case k == nil:
		case k.suite.brokenBy() != nil:
			r.publish(j, model.Verdict{ID: j.mutant.ID, Status: model.RuntimeError, Reason: k.suite.brokenBy().Error()}, nil)
		case !k.wary && k.suite.isFlaky(k.test):
			again = append(again, j)
		}
	}
	return each(ctx, again, r.options.Jobs, r.settle)
}
