package engine

import (
	"cmp"
	"context"
	"os"
	"slices"
	"time"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/probelog"
)

// An exposure is a suite whose verdict on a mutant cannot be known without a run.
type exposure struct {
	*suite
	infectedBy []*test
	varying    []*test // those that reach it, and take different paths from run to run, or may
	unseen     bool    // its tests may run the mutant where the probe does not see it
}

// decide reaches a mutant's verdict, and returns with it the kill that it rests on, if any.
func (r *run) decide(ctx context.Context, j *job) (model.Verdict, *kill, error) {
	v, exposures := r.fromProbe(j)
	if j.conditional && !r.selected(j, v) {
		return model.Verdict{ID: v.ID, Status: model.NotSelected}, nil, nil
	}
	k, err := r.seekKill(ctx, j, exposures)
	if err != nil {
		return v, nil, err
	}
	if k != nil {
		v.Status, v.Reason = k.status, k.reason
		v.KilledBy = []model.Test{{Package: k.suite.Info.ImportPath, Name: k.test}}
		return v, k, nil
	}
	unseen := slices.ContainsFunc(exposures, func(e exposure) bool { return e.unseen })
	switch v.Status = model.Survived; {
	case j.doubt != "":
		v.Stage, v.Reason = model.Infected, j.doubt
	case unseen:
		v.Stage, v.Reason = model.Infected, "the probe cannot see all that the tests do with it"
	case len(v.InfectedBy) > 0:
		v.Stage = model.Infected
		if r.options.Observe && !j.separate {
			r.safely(j, func() { addOutcome(&v, j.mutant, r.observer(ctx, j, exposures)) })
		}
	case len(v.ReachedBy) > 0:
		v.Stage = model.NotInfected
		r.safely(j, func() { addNearMiss(&v, j.mutant, r.probeSightings(j)) })
	default:
		v.Status, v.Stage = model.NoCoverage, model.NotReached
	}
	return v, nil, nil
}

// safely keeps a fault in gathering evidence from costing the verdict.
func (r *run) safely(j *job, gather func()) {
	defer func() {
		if fault := recover(); fault != nil {
			r.warnf("a fault in gorip left mutant %s without what was observed of it: %v", j.mutant.ID, fault)
		}
	}()
	gather()
}

// fromProbe starts a verdict with what the probe saw, and returns the suites to run: own package first, then cheapest.
func (r *run) fromProbe(j *job) (model.Verdict, []exposure) {
	v := model.Verdict{ID: j.mutant.ID}
	var exposures []exposure
	for _, s := range r.suites {
		if !maySee(s.Suite, j.mutant.Package) {
			continue
		}
		reads := r.readsSource(s, j)
		e := exposure{suite: s, unseen: s.Links(j.mutant.Package) && (j.unprobed || s.fallback) || reads && s.runsGo}
		if touch := s.touches[int32(j.index)]; touch != nil {
			v.ReachedBy, v.InfectedBy = s.appendTests(v.ReachedBy, touch.reachedBy), s.appendTests(v.InfectedBy, touch.infectedBy)
			e.infectedBy = touch.infectedBy
			for _, t := range touch.reachedBy {
				if t.varies || j.readsClock {
					e.varying = append(e.varying, t)
				}
			}
		}
		if e.unseen || reads || len(e.varying) > 0 || len(e.infectedBy) > 0 {
			exposures = append(exposures, e)
		}
	}
	v.ReachedBy, v.InfectedBy = r.lists.share(v.ReachedBy), r.lists.share(v.InfectedBy)
	rank := func(e exposure) time.Duration {
		if e.Info.ImportPath == j.mutant.Package {
			return 0
		}
		return e.wall
	}
	slices.SortStableFunc(exposures, func(a, b exposure) int { return cmp.Compare(rank(a), rank(b)) })
	return v, exposures
}

func (s *suite) appendTests(list []model.Test, tests []*test) []model.Test {
	for _, t := range tests {
		list = append(list, model.Test{Package: s.Info.ImportPath, Name: t.name})
	}
	return list
}

// selected reports whether one of the tests that a conditional mutant waits for reaches it.
func (r *run) selected(j *job, v model.Verdict) bool {
	return slices.ContainsFunc(j.onlyIf, func(wanted model.Test) bool {
		reaches := func(t model.Test) bool {
			return t.Package == wanted.Package && (wanted.Name == "" || t.Name == wanted.Name)
		}
		blind := func(s *suite) bool {
			return s.Info.ImportPath == wanted.Package && (s.fallback && s.Links(j.mutant.Package) || s.runsGo && r.readsSource(s, j))
		}
		return slices.ContainsFunc(v.ReachedBy, reaches) || slices.ContainsFunc(r.suites, blind)
	})
}

// seekKill tries the likeliest killers of every exposed suite, and then each in full and in order:
// a test that the mutant does not infect may still fail on what an infected one leaves behind.
func (r *run) seekKill(ctx context.Context, j *job, exposures []exposure) (*kill, error) {
	if k, err := r.relayedKill(ctx, j); k != nil || err != nil {
		return k, err
	}
	triedQuickly := make([]bool, len(exposures))
	for i, e := range exposures {
		tests := e.likelyKillers(j)
		if j.turn != nil && j.turn.suite == e.suite && j.turn.killer == "" && e.costOf(tests) <= 2*e.outside.cost {
			continue // they have passed in the relay
		}
		if j.separate || len(tests) == 0 {
			continue
		}
		triedQuickly[i] = true
		if k, err := r.tryQuickly(ctx, trial{suite: e.suite, mutant: j, tests: r.prepareFor(ctx, e.suite, tests), bounded: true}); k != nil || err != nil {
			return k, err
		}
	}
	built := false
	for i, e := range exposures {
		t := trial{suite: e.suite, mutant: j, bounded: true}
		if (j.separate || e.fallback) && e.Links(j.mutant.Package) {
			dir, binary, err := r.buildAlone(ctx, j, e.suite)
			if err != nil {
				return nil, err
			}
			if t.binary = binary; !built {
				built = true
				r.ownBuilds.Add(1)
			}
			defer os.RemoveAll(dir)
		}
		var untried []*test
		if !triedQuickly[i] && t.binary == "" {
			untried = e.infectedBy
		}
		if k, err := r.tryInFullOrElse(ctx, t, untried); k != nil || err != nil {
			return k, err
		}
		if k, err := r.giveChances(ctx, t, e.varying); k != nil || err != nil {
			return k, err
		}
	}
	return r.tryAtFullSpeed(ctx, j, exposures)
}

// cheapSuite is the cost of tests below which choosing among them saves less than a second process costs.
const cheapSuite = 2 * time.Millisecond

// likelyKillers returns the infecting tests that are worth a run before the whole suite, best first.
func (e exposure) likelyKillers(j *job) []*test {
	total := e.wall - e.outside.cost
	if total <= cheapSuite || total <= e.outside.cost/2 {
		return nil
	}
	tests := e.infectedBy
	if slices.Contains(tests, e.outside) { // what it leaves behind may reach any test
		tests = e.tests
	}
	tests = e.byPromise(j, tests)

	// A survivor pays for these twice, so they get half of the suite's time, unless the suite would be slow to get to them.
	var spent time.Duration
	return slices.DeleteFunc(tests, func(t *test) bool {
		if spent+t.cost > total/2 && t.before < t.cost/2 {
			return true
		}
		spent += t.cost
		return false
	})
}

// byPromise returns those of some tests that are not flaky, in the order of their likely cost for a kill of the mutant.
func (s *suite) byPromise(j *job, tests []*test) []*test {
	s.mu.Lock()
	defer s.mu.Unlock()
	neighbour := s.lastKill[j.function()]
	costPerKill := func(t *test) float64 {
		odds := float64(1+t.kills) / float64(2+t.kills+t.misses)
		if t == neighbour {
			odds += 1
		}
		return float64(t.cost+50*time.Microsecond) / odds
	}
	tests = slices.DeleteFunc(slices.Clone(tests), func(t *test) bool { return s.flaky[t.name] > 0 })
	slices.SortStableFunc(tests, func(a, b *test) int { return cmp.Compare(costPerKill(a), costPerKill(b)) })
	return tests
}

func (j *job) function() string { return j.mutant.Package + " " + j.mutant.Function }

// learn notes which tests killed a mutant in a run, and which let it pass.
func (s *suite) learn(j *job, o *outcome) {
	for _, span := range o.log.Tests {
		switch t := s.byName[span.Name]; {
		case t == nil:
		case t.name == o.culprit():
			s.credit(j, t)
		default:
			s.mu.Lock()
			t.misses++
			s.mu.Unlock()
		}
	}
}

func (s *suite) credit(j *job, killer *test) {
	s.mu.Lock()
	defer s.mu.Unlock()
	killer.kills++
	s.lastKill[j.function()] = killer
}

func (r *run) probeSightings(j *job) []sighting {
	var seen []sighting
	for _, s := range r.suites {
		if touch := s.touches[int32(j.index)]; touch != nil {
			seen = append(seen, sighting{pkg: s.Info.ImportPath, records: touch.records})
		}
	}
	return seen
}

// observingLeeway multiplies the step budgets of a run that observes.
const observingLeeway = 4

func (r *run) observer(ctx context.Context, j *job, exposures []exposure) observer {
	return func(mutantOn bool) ([]sighting, bool) {
		var seen []sighting
		for _, e := range exposures {
			if len(e.infectedBy) == 0 {
				continue
			}
			t := trial{suite: e.suite, observed: j, bounded: true, leeway: observingLeeway}
			if mutantOn {
				t.mutant = j
			}
			if e.wall-e.outside.cost > cheapSuite && r.allIndependent(ctx, e) {
				t.tests = e.infectedBy
			}
			o, err := r.try(ctx, t)
			if err != nil || !o.passed() {
				return nil, false
			}
			var records []probelog.Record
			for _, span := range o.log.Spans() {
				records = append(records, span.Records...)
			}
			seen = append(seen, sighting{pkg: e.Info.ImportPath, records: records})
		}
		return seen, true
	}
}

// allIndependent reports whether the infecting tests do without the others just what they do with them.
func (r *run) allIndependent(ctx context.Context, e exposure) bool {
	return !slices.ContainsFunc(e.infectedBy, func(t *test) bool {
		if t == e.outside {
			return true
		}
		alone, err := r.isolate(ctx, e.suite, t)
		return err != nil || !alone.independent
	})
}
