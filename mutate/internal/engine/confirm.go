package engine

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gorip/gorip/mutate/internal/model"
)

// A kill is a failure, or a runaway, that has been checked.
type kill struct {
	suite  *suite
	test   string
	status model.Status
	reason string
	// wary says that it was repeated as often as a flaky test needs. Such a kill is not stored.
	wary bool
}

func newKill(s *suite, o *outcome) *kill {
	k := &kill{suite: s, test: o.culprit(), status: model.Killed}
	if o.ending != failed {
		k.status, k.reason = model.Timeout, o.reason
	}
	return k
}

// inOrderSlack is how much longer a repeat may take so as to be a run of the whole suite, which needs no other check.
const inOrderSlack = 2 * time.Millisecond

// tryQuickly runs some tests out of order. It gives a kill only where the whole suite in order would;
// whenever that is in doubt it gives none, and leaves the question to tryInFull.
func (r *run) tryQuickly(ctx context.Context, t trial) (*kill, error) {
	s := t.suite
	first, err := r.tryPassingOver(ctx, &t)
	if err != nil {
		return nil, err
	}
	s.learn(t.mutant, first)
	killer := s.byName[first.culprit()]
	if first.passed() || killer == nil || s.shared.Load() && first.collided() {
		return nil, nil
	}
	if killer == s.outside {
		if len(first.log.Tests) > 0 {
			return nil, nil
		}
		t.tests = nil // it never got to a test, so which were chosen made no difference
		return r.confirm(ctx, t, first)
	}
	if !r.needsRepeat(ctx, s, first) && r.failedAsInOrder(ctx, s, first, killer) {
		alone, err := r.isolate(ctx, s, killer)
		if err != nil || !alone.independent || s.isFlaky(killer.name) {
			return nil, err
		}
		return r.checked(ctx, t, first)
	}
	if !t.passedOver && killer.before-s.outside.cost <= killer.cost+inOrderSlack {
		t.tests = nil
		second, err := r.try(ctx, t)
		if err != nil || second.passed() {
			return nil, err
		}
		if second.culprit() == killer.name && second.ending == first.ending && !s.isFlaky(killer.name) {
			return r.checked(ctx, t, second)
		}
		return r.confirm(ctx, t, second)
	}
	return r.repeatAlone(ctx, t, first, true)
}

// needsRepeat reports whether the same run could end otherwise by chance. Counts and caps cannot,
// unless the test varies, and the clock leaves out all time that is lost to other work.
func (r *run) needsRepeat(ctx context.Context, s *suite, o *outcome) bool {
	culprit := s.byName[o.culprit()]
	switch o.ending {
	case failed, deadlocked:
		return culprit == nil || !r.steady(ctx, s, culprit)
	case passedBudget:
		return culprit == nil || culprit.varies
	}
	return false
}

// steadyRuns is how often a test must pass in a row before one failure of it is believed.
const steadyRuns = 50

// steady reports whether a test has shown that it does not fail by chance. It is put to that proof
// once repeating its failures has cost, or looks set to cost, as much as the proof will.
func (r *run) steady(ctx context.Context, s *suite, t *test) bool {
	// An example runs once, whatever the count.
	if !s.calm() || t == s.outside || t.varies || t.parallel || strings.HasPrefix(t.name, "Example") {
		return false
	}
	proof := &t.steadiness
	proof.Lock()
	defer proof.Unlock()
	proof.repeats++
	expected := time.Duration(max(proof.repeats, len(t.infected)/2))
	if !proof.tried && expected*s.costOf([]*test{t}) >= steadyRuns*t.cost {
		o, err := r.try(ctx, trial{suite: s, tests: []*test{t}, count: steadyRuns, limited: true})
		proof.tried, proof.steady = true, err == nil && o.passed()
	}
	return proof.steady
}

// repeatAlone gives a kill if the test that failed also fails by itself, and passes by itself with no mutant.
// With mustMatch, it must also do by itself just what it does in the whole suite, and its forerunners run before it.
func (r *run) repeatAlone(ctx context.Context, t trial, first *outcome, mustMatch bool) (*kill, error) {
	s, killer := t.suite, t.suite.byName[first.culprit()]
	alone, err := r.isolate(ctx, s, killer)
	if err != nil || !alone.passes || mustMatch && !alone.independent || s.isFlaky(killer.name) {
		return nil, err
	}
	if t.tests = []*test{killer}; killer.varies {
		t.leeway = first.leeway()
	}
	if mustMatch {
		t.tests = r.withForerunners(ctx, s, killer)
	}
	second, err := r.try(ctx, t)
	if err != nil || second.passed() || len(t.tests) > 1 && second.culprit() != killer.name || second.ending == passedBudget && !alone.independent {
		return nil, err
	}
	return r.checked(ctx, t, second)
}

// leeway is how much to raise the step budgets for a repeat of a run that ended so.
func (o *outcome) leeway() int64 {
	if o.ending == passedBudget {
		return varyingFactor
	}
	return 1
}

// tryInFull runs the whole suite in order.
func (r *run) tryInFull(ctx context.Context, t trial) (*kill, error) {
	first, err := r.try(ctx, t)
	if err != nil {
		return nil, err
	}
	return r.conclude(ctx, t, first)
}

// conclude gives the kill, if any, that a first run of the whole suite shows.
func (r *run) conclude(ctx context.Context, t trial, first *outcome) (*kill, error) {
	if t.suite.learn(t.mutant, first); first.passed() {
		return nil, nil
	}
	return r.confirm(ctx, t, first)
}

// confirm settles a failure of the whole suite.
func (r *run) confirm(ctx context.Context, t trial, first *outcome) (*kill, error) {
	s := t.suite
	if first.collided() {
		s.shared.Store(true)
	}
	killer := s.byName[first.culprit()]
	if first.ending == passedBudget && (killer == s.outside || s.childSteps > 0) && t.binary == "" && first.budgeted {
		if holds, err := r.budgetsHold(ctx, s); err != nil {
			return nil, err
		} else if !holds {
			return r.tryInFull(ctx, t)
		}
	}
	if s.isFlaky(first.culprit()) {
		return r.insist(ctx, t, first)
	}
	if !r.needsRepeat(ctx, s, first) {
		return r.checked(ctx, t, first)
	}
	if killer != nil && killer != s.outside && t.binary == "" && killer.before-s.outside.cost > killer.cost+inOrderSlack {
		if k, err := r.repeatAlone(ctx, t, first, false); k != nil || err != nil {
			return k, err
		}
	}
	t.leeway = first.leeway()
	second, err := r.try(ctx, t)
	switch {
	case err != nil:
		return nil, err
	case second.passed() && first.ending == passedBudget:
		return nil, nil // it was slow, and no runaway
	case second.passed():
		return r.settleDoubt(ctx, t, first)
	case s.isFlaky(second.culprit()):
		return r.insist(ctx, t, second)
	}
	return r.checked(ctx, t, second)
}

// checked returns the kill that an outcome shows, unless that was luck. Where an earlier mutant may have spoilt something
// that the tests share, it first sees that they still pass with no mutant.
func (r *run) checked(ctx context.Context, t trial, o *outcome) (*kill, error) {
	if lucky, err := r.wasLuck(ctx, t, o); err != nil {
		return nil, err
	} else if lucky {
		t.tests = nil
		return r.settleDoubt(ctx, t, o)
	}
	if t.suite.shared.Load() || r.tree == nil && len(t.suite.opened) > 0 {
		tests := t.tests
		if killer := t.suite.byName[o.culprit()]; tests != nil && killer != nil {
			tests = []*test{killer}
		}
		if always, err := r.passesUnmutated(ctx, t.suite, tests); err != nil {
			return nil, err
		} else if !always {
			t.tests = nil
			return r.insist(ctx, t, o)
		}
	}
	return newKill(t.suite, o), nil
}

// passesUnmutated runs some tests, or the whole suite, with no mutant, and reports whether they pass at once.
// If they do not pass at all, that is an error.
func (r *run) passesUnmutated(ctx context.Context, s *suite, tests []*test) (always bool, err error) {
	first, err := r.try(ctx, trial{suite: s, tests: tests})
	if err != nil || first.passed() {
		return err == nil, err
	}
	for range affordable(max(s.costOf(tests), first.Wall), 3, 20) {
		o, err := r.try(ctx, trial{suite: s, tests: tests, alone: true})
		if err != nil {
			return false, err
		}
		if o.passed() {
			s.shared.Store(true)
			r.noteFlaky(s, []*outcome{first})
			return false, nil
		}
	}
	r.warnf("the tests of %s have begun to fail with no mutant; a mutant may have damaged something outside the scratch copy:\n%s",
		s.Info.ImportPath, indent(r.userPaths(first.Output)))
	return false, fmt.Errorf("the tests of %s have begun to fail with no mutant", s.Info.ImportPath)
}

// isolate finds out, once, how a test behaves by itself with no mutant.
func (r *run) isolate(ctx context.Context, s *suite, t *test) (isolated, error) {
	t.isolation.Lock()
	defer t.isolation.Unlock()
	if t.isolation.known {
		return t.isolation.isolated, nil
	}
	o, err := r.try(ctx, trial{suite: s, tests: []*test{t}, probing: true, limited: true})
	if err != nil {
		return isolated{}, err
	}
	t.isolation.known, t.isolation.passes = true, o.passed()
	if o.passed() && len(o.log.Tests) == 1 {
		own := chargedSpans(o)[1]
		same := slices.Equal(own.Reached, t.reached) && slices.Equal(own.Infected, t.infected) && own.Steps == t.steps
		t.isolation.independent = same || t.varies && subset(own.Reached, t.reached) && subset(own.Infected, t.infected) && own.Steps <= 2*t.steps
	}
	return t.isolation.isolated, nil
}

// budgetsHold finds out, once, whether a suite keeps to its budgets with no mutant. The probe cannot count
// what TestMain does after the last test, nor all that a child process does. If it does not, they are lifted.
func (r *run) budgetsHold(ctx context.Context, s *suite) (bool, error) {
	s.bounds.Lock()
	defer s.bounds.Unlock()
	if !s.bounds.done {
		o, err := r.try(ctx, trial{suite: s, bounded: true})
		if err != nil {
			return false, err
		}
		s.bounds.done = true
		s.unbounded.Store(o.ending == passedBudget)
	}
	return !s.unbounded.Load(), nil
}
