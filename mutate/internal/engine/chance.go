package engine

import (
	"context"
	"slices"
	"time"
)

// This file decides mutants whose tests do not end the same way on every run. The verdict is that of most runs.

// Flakiness is how sure it is that a test fails by itself.
type flakiness int

const (
	suspected flakiness = iota + 1 // it failed and then passed with one mutant, which may have been the cause
	proven                         // it has failed with no mutant
)

// The reasons to doubt a survivor.
const (
	failsSeldom = "the tests pass with it on most runs, and fail on some"
	failsFlaky  = "a flaky test fails on some runs, with it and without"
)

// noteFlaky marks the tests that fail in any of these runs, which had no mutant, of a suite that can pass.
func (r *run) noteFlaky(s *suite, runs []*outcome) {
	for _, o := range runs {
		if !o.passed() {
			r.markFlaky(s, o, proven, "is flaky: with no mutant it sometimes fails")
		}
	}
}

// markFlaky names the tests that failed in a run, and sees to it that no kill rests on one failure of theirs.
func (r *run) markFlaky(s *suite, o *outcome, level flakiness, what string) {
	names := o.culprits
	if len(names) == 0 {
		names = []string{""}
	}
	for _, name := range names {
		s.mu.Lock()
		before := s.flaky[name]
		s.flaky[name] = max(before, level)
		s.mu.Unlock()
		if before > 0 {
			continue
		}
		r.forgetKillsBy(s, name)
		if name == "" {
			name = "a test"
		}
		r.warnf("%s in %s %s. Its failures are repeated before they count, and its kills are not cached", name, s.Info.ImportPath, what)
	}
}

// insist gives a kill only if the whole suite fails time after time, as a flaky test alone would not make it.
func (r *run) insist(ctx context.Context, t trial, last *outcome) (*kill, error) {
	s := t.suite
	t.alone = !s.shared.Load() && last.collided()
	for range affordable(max(s.wall, last.Wall), 5, 20) {
		o, err := r.try(ctx, t)
		switch {
		case err != nil:
			return nil, err
		case o.passed() && s.flakinessOf(last.culprit()) == suspected:
			return r.settleDoubt(ctx, t, last)
		case o.passed():
			t.mutant.doubt = failsFlaky
			return nil, nil
		}
		if last = o; !s.isFlaky(o.culprit()) && o.culprit() != "" {
			return r.confirm(ctx, t, o)
		}
	}
	if _, err := r.passesUnmutated(ctx, s, nil); err != nil {
		return nil, err
	}
	k := newKill(s, last)
	k.wary = true
	return k, nil
}

// settleDoubt looks into a failure that was not repeated, by runs of the whole suite.
// Either the test is flaky, or the mutant makes it so.
func (r *run) settleDoubt(ctx context.Context, t trial, first *outcome) (*kill, error) {
	return r.vote(ctx, t, first, 2)
}

// votes is how many more runs settle a doubt.
const votes = 4

// vote gives a kill if enough further runs of the whole suite fail, and none does without the mutant.
// The failure that raised the doubt is nil unless it was the whole suite's.
func (r *run) vote(ctx context.Context, t trial, failure *outcome, enough int) (*kill, error) {
	s, failures := t.suite, 0
	t.alone = true
	for range votes {
		o, err := r.try(ctx, t)
		if err != nil {
			return nil, err
		}
		if !o.passed() && s.flakinessOf(o.culprit()) != proven {
			failure, failures = o, failures+1
		}
	}
	if failure == nil {
		return nil, nil
	}
	if failures < enough {
		r.markFlaky(s, failure, suspected, "may be flaky: with one mutant it failed and then passed")
		t.mutant.doubt = failsSeldom
		return nil, nil
	}
	for range affordable(s.wall, votes, 40) {
		o, err := r.try(ctx, trial{suite: s})
		if err != nil {
			return nil, err
		}
		if !o.passed() {
			r.noteFlaky(s, []*outcome{o})
			t.mutant.doubt = failsFlaky
			return nil, nil
		}
	}
	k := newKill(s, failure)
	k.reason, k.wary = "the tests fail on some runs only, and on none without the mutant", true
	return k, nil
}

// luckTime bounds the repeats of a failure on random input. It is short, since every such kill pays it.
const luckTime = 100 * time.Millisecond

// wasLuck repeats a trial in which a test with random input failed, and reports whether it ever passes.
func (r *run) wasLuck(ctx context.Context, t trial, failure *outcome) (bool, error) {
	if killer := t.suite.byName[failure.culprit()]; killer == nil || !killer.varies || !t.suite.Hints.Random {
		return false, nil
	}
	for range min(maxChances, luckTime/max(failure.Wall, time.Millisecond)) {
		if o, err := r.try(ctx, t); err != nil || o.passed() {
			return err == nil, err
		}
	}
	return false, nil
}

// A survivor's varying tests run up to maxChances more times, as far as that fits in chanceTime.
const (
	maxChances = 4
	chanceTime = 500 * time.Millisecond
)

// giveChances runs again the varying tests that reach a mutant, after the whole suite has passed in trial t.
// With random input, say, that one pass may have been luck.
func (r *run) giveChances(ctx context.Context, t trial, varying []*test) (*kill, error) {
	s, again := t.suite, t
	if !slices.Contains(varying, s.outside) && t.binary == "" {
		again.tests = slices.DeleteFunc(slices.Clone(varying), func(test *test) bool { return s.flakinessOf(test.name) == proven })
	}
	if len(varying) == 0 || again.tests != nil && len(again.tests) == 0 {
		return nil, nil
	}
	for range min(maxChances, chanceTime/max(s.costOf(again.tests), time.Millisecond)) {
		o, err := r.try(ctx, again)
		switch {
		case err != nil:
			return nil, err
		case o.passed() || s.flakinessOf(o.culprit()) == proven:
			continue
		}
		if t.leeway = o.leeway(); again.tests != nil || o.ending == passedBudget {
			o = nil // it may have failed for want of the other tests, or only been slow
		}
		return r.vote(ctx, t, o, votes/2+1)
	}
	return nil, nil
}
