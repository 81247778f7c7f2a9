package engine

import (
	"context"
	"slices"
	"time"

	"github.com/gorip/gorip/mutate/internal/probelog"
)

// A runaway whose steps are dear, as when each copies a string that grows, takes seconds to pass any limit,
// while another test often fails on the same mutant at once. So a test that is slow to end is passed over,
// and those after it get their turn. No verdict rests on a run that was given up.
const (
	hastyFloor = 60 * time.Millisecond
	// hastyShare is how many times longer the real clock must be, for haste to be worth a wasted run.
	hastyShare = 4
	// maxPassedOver bounds the runs that are given up, for a mutant that makes every test run away.
	maxPassedOver = 2
)

// hurry returns a shorter clock than the one allowed, and true, if the one open test may be passed over.
func hurry(t *trial, open []*probelog.Span, allowed time.Duration) (time.Duration, bool) {
	if len(open) != 1 {
		return allowed, false
	}
	test := t.suite.byName[open[0].Name]
	if !slices.Contains(t.passable, test) {
		return allowed, false
	}
	if short := hastyFloor + clockFactor*test.cost; hastyShare*short <= allowed {
		return short, true
	}
	return allowed, false
}

// tryHastily runs a trial, and gives up on any of the candidates that is slow to end, unless it is the last.
// Then the outcome is nil, and rest has the candidates after it.
func (r *run) tryHastily(ctx context.Context, t trial, candidates []*test) (o *outcome, rest []*test, err error) {
	t.passable = candidates[:max(0, len(candidates)-1)]
	if o, err = r.try(ctx, t); err != nil || !o.gaveUp {
		return o, nil, err
	}
	// If it ended just as it was given up there is no culprit, and all get another turn.
	return nil, candidates[1+slices.Index(t.passable, t.suite.byName[o.culprit()]):], nil
}

// tryPassingOver runs some tests, and leaves in t those of the run that it returns.
func (r *run) tryPassingOver(ctx context.Context, t *trial) (*outcome, error) {
	for range maxPassedOver {
		o, rest, err := r.tryHastily(ctx, *t, t.tests)
		if o != nil || err != nil {
			return o, err
		}
		t.tests, t.passedOver = rest, true
	}
	return r.try(ctx, *t)
}

// tryInFullOrElse is tryInFull, except that if one of the infecting tests is slow to end, the others are tried first.
func (r *run) tryInFullOrElse(ctx context.Context, t trial, infecting []*test) (*kill, error) {
	infecting = slices.DeleteFunc(slices.Clone(infecting), func(test *test) bool { return test == t.suite.outside })
	first, rest, err := r.tryHastily(ctx, t, infecting)
	if err != nil {
		return nil, err
	} else if first != nil {
		return r.conclude(ctx, t, first)
	}
	quick := t
	quick.tests, quick.passedOver = rest, true
	if k, err := r.tryQuickly(ctx, quick); k != nil || err != nil {
		return k, err
	}
	return r.tryInFull(ctx, t)
}
