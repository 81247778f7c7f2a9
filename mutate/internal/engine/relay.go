package engine

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/probelog"
)

// Starting a process costs more than many tests take. In a relay one process tries mutant after mutant, and sees
// before each test that the state is, byte for byte, what a new process would have. A relay only finds failures:
// a mutant that passes, runs away or crashes there is decided in processes of its own.
const (
	relayLength = 48 // mutants
	// relayStepFloor is low, since passing it only ends the relay.
	relayStepFloor = 50_000
	// A suite's relays stop once so many legs have been run, if they have cost more processes than they saved.
	legsOnTrial = 16
)

// mayRelay reports whether the flags leave gorip to say how often tests run, and in what order.
func (r *run) mayRelay() bool {
	return !r.race && !slices.ContainsFunc([]string{"bench", "count", "failfast", "shuffle"}, func(name string) bool {
		_, given := lastFlag(r.args, "test."+name)
		return given
	})
}

// A heat is mutants that are decided one after another, with a relay first if they have a suite for it.
type heat struct {
	suite *suite
	jobs  []*job
}

// heats groups neighbouring mutants that can share a relay.
func (r *run) heats(ctx context.Context, jobs []*job) []heat {
	var heats []heat
	open := map[*suite]int{} // the index of each suite's last heat
	// A run with few mutants still has to keep all its workers busy.
	length := min(relayLength, len(jobs)/(2*r.options.Jobs)+1)
	for _, j := range jobs {
		e, _ := r.relayTests(ctx, j)
		if last, ok := open[e.suite]; e.suite != nil && ok && len(heats[last].jobs) < length {
			heats[last].jobs = append(heats[last].jobs, j)
			continue
		}
		open[e.suite], heats = len(heats), append(heats, heat{e.suite, []*job{j}})
	}
	return heats
}

// relayTests returns the suite and tests that a mutant faces in a relay, or none.
func (r *run) relayTests(ctx context.Context, j *job) (exposure, []*test) {
	if j.separate || j.conditional || !slices.ContainsFunc(r.suites, (*suite).relays) || !r.mayRelay() {
		return exposure{}, nil
	}
	_, exposures := r.fromProbe(j)
	if len(exposures) == 0 {
		return exposure{}, nil
	}
	e := exposures[0]
	if !e.relays() || e.unseen || r.readsSource(e.suite, j) || slices.Contains(e.infectedBy, e.outside) {
		return exposure{}, nil
	}
	// A test that leaves a trace would end the relay, and those after it need it.
	traceless := r.traceless(ctx, e.suite)
	firstTrace := slices.IndexFunc(e.tests, func(t *test) bool { return !traceless[t.name] })
	if firstTrace < 0 {
		firstTrace = len(e.tests)
	}
	var spent time.Duration
	tests := slices.DeleteFunc(e.byPromise(j, e.infectedBy), func(t *test) bool {
		if !strings.HasPrefix(t.name, "Test") || spent+t.cost > e.outside.cost || t.order >= firstTrace {
			return true
		}
		spent += t.cost
		return false
	})
	if len(tests) == 0 {
		return exposure{}, nil
	}
	return e, tests
}

func (s *suite) relays() bool {
	legs := s.relayLegs.Load()
	return s.stateHeld && s.selfContained && s.oneThread && s.instrumented && s.calm() && (legs < legsOnTrial || s.relayTurns.Load() >= legs)
}

// relay leaves with each of a heat's mutants what came of its turn. Each process is a leg.
func (r *run) relay(ctx context.Context, h heat) {
	for jobs := h.jobs; len(jobs) > 1 && h.suite.relays(); {
		t := trial{suite: h.suite, bounded: true, count: 1}
		var entered []*job
		for _, j := range jobs {
			if e, tests := r.relayTests(ctx, j); e.suite == h.suite {
				turn := probelog.Turn{Mutant: j.index}
				for _, test := range tests {
					turn.Tests = append(turn.Tests, test.name)
				}
				entered, t.turns, t.count = append(entered, j), append(t.turns, turn), t.count+len(tests)+1
			}
		}
		if len(entered) == 0 {
			return
		}
		o, err := r.try(ctx, t)
		if err != nil { // a run of the mutant's own will meet it again
			return
		}
		done := 0
		for ; done < min(len(entered), len(o.log.Turns)) && o.log.Turns[done].Mutant == entered[done].index; done++ {
			entered[done].turn = &turnTaken{suite: h.suite, killer: o.log.Turns[done].Killer}
		}
		h.suite.relayLegs.Add(1)
		h.suite.relayTurns.Add(int64(done))
		jobs = entered[min(done+1, len(entered)):] // the next may be what ended the leg
	}
}

// A turnTaken is what a relay showed of a mutant.
type turnTaken struct {
	suite  *suite
	killer string // empty if its tests passed
}

// relayedKill gives a kill if a mutant failed, in a relay, a test whose one failure by itself is to be believed.
func (r *run) relayedKill(ctx context.Context, j *job) (*kill, error) {
	if j.turn == nil || j.turn.killer == "" {
		return nil, nil
	}
	s := j.turn.suite
	killer := s.byName[j.turn.killer]
	if killer == nil || s.isFlaky(killer.name) || !r.steady(ctx, s, killer) {
		return nil, nil
	}
	alone, err := r.isolate(ctx, s, killer)
	if err != nil || !alone.independent {
		return nil, err
	}
	s.credit(j, killer)
	return &kill{suite: s, test: killer.name, status: model.Killed}, nil
}

// relayClock ends a leg that has logged no turn for a while.
func (r *run) relayClock(s *suite, file string) func() (int, time.Duration) {
	return func() (lap int, allowed time.Duration) {
		if info, err := os.Stat(file); err == nil {
			lap = int(info.Size())
		}
		return lap, hastyFloor + clockFactor*s.outside.cost
	}
}
