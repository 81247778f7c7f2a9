package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/proc"
)

// maxRounds bounds how often a suite is probed afresh because its copy lacked something.
const maxRounds = 6

func (r *run) probeAll(ctx context.Context) error {
	// Each probe is a pair of runs, which only tell of collisions if both get a bench at once.
	return each(ctx, r.suites, max(1, r.options.Jobs/2), func(ctx context.Context, s *suite) error {
		if err := r.probe(ctx, s); errors.Is(err, errAllocations) {
			s.allocates = true
			return nil
		} else if err != nil {
			return err
		}
		r.storeInputs(s)
		r.mu.Lock()
		defer r.mu.Unlock()
		for _, t := range s.tests {
			r.tests = append(r.tests, model.Test{Package: s.Info.ImportPath, Name: t.name})
		}
		return nil
	})
}

// probe runs a suite with no mutant until it knows how to run it safely, and what its tests do.
func (r *run) probe(ctx context.Context, s *suite) error {
	runs, err := r.probePair(ctx, s)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(runs, func(o *outcome) bool { return !o.passed() }) {
		if runs, err = r.recoverProbe(ctx, s, runs); err != nil {
			return err
		}
	}
	if s.instrumented && !runs[0].log.Started {
		if runs, err = r.fallBack(ctx, s, runs[0], "did not start"); err != nil {
			return err
		}
	}
	// Where tests vary, a few more runs make it unlikely that a path they usually take is missed.
	if s.instrumented && (len(runs) < 2 || differ(runs[0].log, runs[1].log)) {
		more, err := r.probeRepeatedly(ctx, s, affordable(runs[0].Wall, 1, 4), trial{})
		if err != nil {
			return err
		}
		r.noteFlaky(s, more)
		runs = append(runs, passing(more)...)
	}
	for _, o := range runs {
		r.addFootprint(s, o.uses)
	}
	s.measure(runs)
	if err := r.separateParallel(ctx, s, runs); err != nil {
		return err
	}
	s.index(runs[0].log)
	return r.tryOneThread(ctx, s, runs[0])
}

// worthOneThread is how many mutants a suite must reach for cheaper runs to repay one more probe.
const worthOneThread = 10

// tryOneThread has a suite run with GOMAXPROCS=1, if nothing in it is concurrent and it does just the same there.
// Go's runtime then starts fewer threads, and none that spin while the other jobs want the processor.
func (r *run) tryOneThread(ctx context.Context, s *suite, usual *outcome) error {
	_, userChoseCPUs := lastFlag(r.args, "test.cpu")
	if !s.calm() || s.timingMatters || s.Hints.Concurrent || r.race || len(s.touches) < worthOneThread ||
		userChoseCPUs || s.variables[threadsVariable] || getenv(r.project.Env, threadsVariable) != "" {
		return nil
	}
	s.oneThread = true
	o, err := r.try(ctx, trial{suite: s, probing: true, limited: true})
	s.oneThread = err == nil && o.passed() && !differ(usual.log, o.log)
	return err
}

const threadsVariable = "GOMAXPROCS"

func passing(runs []*outcome) []*outcome {
	return slices.DeleteFunc(slices.Clone(runs), func(o *outcome) bool { return !o.passed() })
}

// probePair runs a suite twice at once. That shows whether its tests vary, and whether they collide.
func (r *run) probePair(ctx context.Context, s *suite) ([]*outcome, error) {
	for round := 1; ; round++ {
		runs, errs := make([]*outcome, 2), make([]error, 2)
		var pair sync.WaitGroup
		for i := range runs {
			pair.Go(func() { runs[i], errs[i] = r.try(ctx, trial{suite: s, probing: true, survey: true}) })
		}
		pair.Wait()
		for _, err := range errs {
			if err != nil {
				return nil, err
			}
		}
		wasShared := s.shared.Load()
		first, second := r.adapt(s, runs[0].uses), r.adapt(s, runs[1].uses)
		if runs[0].collided() || runs[1].collided() {
			s.shared.Store(true)
		}
		collided := s.shared.Load() && !wasShared && r.options.Jobs > 1
		if !first && !second && !collided || round == maxRounds {
			return runs, nil
		}
	}
}

// probeRepeatedly probes a suite n times, one after another, in the manner of a trial.
func (r *run) probeRepeatedly(ctx context.Context, s *suite, n int, manner trial) ([]*outcome, error) {
	manner.suite, manner.probing, manner.survey = s, true, true
	var runs []*outcome
	for range n {
		o, err := r.try(ctx, manner)
		if err != nil {
			return nil, err
		}
		runs = append(runs, o)
	}
	return runs, nil
}

// recoverProbe looks for a way to run a suite that has failed with no mutant, and returns runs that pass.
func (r *run) recoverProbe(ctx context.Context, s *suite, pair []*outcome) ([]*outcome, error) {
	bad := pair[slices.IndexFunc(pair, func(o *outcome) bool { return !o.passed() })]
	tries := affordable(bad.Wall, 1, 5)
	var alone []*outcome
	if bad.ending != passedClock { // which would take as long again
		var err error
		if alone, err = r.probeRepeatedly(ctx, s, tries, trial{alone: true}); err != nil {
			return nil, err
		}
	}
	switch good := passing(slices.Concat(alone, pair)); {
	case len(alone) > 0 && len(passing(alone)) == len(alone) && r.options.Jobs > 1 && !s.shared.Load():
		s.shared.Store(true)
		r.markFlaky(s, bad, proven, "failed when run twice at once and passed alone, so it is flaky or shares a file or port; the package's tests will run one at a time")
		return alone, nil
	case len(good) > 0:
		r.noteFlaky(s, slices.Concat(alone, pair))
		return good, nil
	case bad.ending == passedClock:
		return nil, r.failure(s, bad)
	}
	if r.tree != nil && !s.atHome {
		home, err := r.probeRepeatedly(ctx, s, 1, trial{alone: true, home: true})
		if err != nil {
			return nil, err
		}
		if home[0].passed() {
			s.atHome = true
			more, err := r.probeRepeatedly(ctx, s, tries, trial{})
			r.noteFlaky(s, more)
			return append(home, passing(more)...), err
		}
	}
	if r.mayKeepAllocations(s) {
		return nil, errAllocations
	}
	return r.fallBack(ctx, s, bad, "fails tests that the plain code passes")
}

// fallBack tries a suite's plain code. If that passes, the suite goes on without instrumentation.
func (r *run) fallBack(ctx context.Context, s *suite, bad *outcome, what string) ([]*outcome, error) {
	dir, binaries, err := r.compile(ctx, compilation{packages: []*model.PackageInfo{s.Info}})
	if err != nil {
		return nil, errors.Join(r.failure(s, bad), err)
	}
	r.reporting.Lock()
	r.dirs = append(r.dirs, dir)
	r.reporting.Unlock()
	s.binary, s.instrumented, s.fallback = binaries[0], false, true

	runs, err := r.probeRepeatedly(ctx, s, 1, trial{alone: true, home: true})
	if err != nil {
		return nil, err
	}
	if !runs[0].passed() {
		return nil, r.failure(s, runs[0])
	}
	if len(bad.culprits) > 0 {
		what += " (" + joinNames(bad.culprits) + ")"
	}
	r.warnf("the instrumented test binary of %s %s, so each mutant gets a build of its own for those tests, which is slow", s.Info.ImportPath, what)
	pair, err := r.probePair(ctx, s)
	if err != nil {
		return nil, err
	}
	if len(passing(pair)) < len(pair) { // all that is known is that it can pass at home
		s.atHome = true
		s.shared.Store(true)
		more, err := r.probeRepeatedly(ctx, s, affordable(runs[0].Wall, 1, 5), trial{})
		r.noteFlaky(s, more)
		return append(runs, passing(more)...), err
	}
	return pair, nil
}

func (r *run) failure(s *suite, o *outcome) *Failure {
	f := &Failure{Package: s.Info.ImportPath, Tests: o.culprits, Output: r.userPaths(o.Output), Cure: "gorip needs `go test` to pass first."}
	if o.reason != "" {
		f.Output += "\n(the test binary " + o.reason + ")"
	}
	switch o.Stopped {
	case proc.MemoryLimit:
		f.Cure = "Raise --memory if the tests need that much."
	case proc.ClockLimit:
		f.Cure = fmt.Sprintf("Raise --timeout if the tests need more than %v.", max(unmutatedClock, r.options.Timeout))
	}
	if len(o.culprits) > 0 {
		f.Cure += " To go on without what fails, add --skip " + skipPattern(r.options.Skip, o.culprits)
	}
	if r.tree != nil && o.Stopped == proc.NoLimit {
		f.Cure += "\nThe tests ran in a scratch copy. If plain `go test` passes, they depend on where they run: use --in-place."
	}
	return f
}
