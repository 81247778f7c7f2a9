package engine

import (
	"cmp"
	"os"
	"time"

	"github.com/gorip/gorip/mutate/internal/probelog"
)

// A mutant runs away if it goes this far past what the probe measured.
const (
	stepFloor  = 3_000_000 // enough for a 16-bit counter to wrap and finish many times over
	stepFactor = 16
	// A test that varies may owe its count to timing, so it gets this many times more, on a second try.
	varyingFactor = 8

	clockFloor  = 3 * time.Second
	clockFactor = 5

	stackFloor  = 64 << 20
	stackFactor = 4
	goMaxStack  = 1_000_000_000

	outputFloor  = 16 << 20
	outputFactor = 16

	memoryFactor = 3
)

// unmutatedClock is go test's default timeout.
const unmutatedClock = 10 * time.Minute

// control returns what the helper is to do in a trial.
func (r *run) control(t *trial) probelog.Control {
	s := t.suite
	c := probelog.Control{Probing: t.probing, Tracing: t.tracing, Active: probelog.None, Observed: probelog.None, Mutants: len(r.jobs), Selected: t.tests != nil, Turns: t.turns}
	if t.mutant != nil {
		c.Active = t.mutant.index
	}
	if t.observed != nil {
		c.Observed = t.observed.index
	}
	scale := int64(0)
	if t.bounded && !s.unbounded.Load() {
		scale = max(1, t.leeway)
		c.Budget = scale * (stepFloor + stepFactor*s.outside.steps)
		if t.turns != nil {
			c.Budget = relayStepFloor + stepFactor*s.outside.steps
		}
		c.ChildBudget = scale * (stepFloor + stepFactor*s.childSteps)
		if stack := max(stackFloor, stackFactor*s.memory); stack < goMaxStack {
			c.MaxStack = stack
		}
		// TestMain has the last word on a failure, and a test that uses files may have to say that the disk is full.
		c.Impatient = t.mutant != nil && t.observed == nil && s.calm() && !s.Hints.HasMain && !s.anyFile && !r.race
	}
	tests := t.tests
	if tests == nil && scale > 0 {
		tests = s.tests
	}
	for _, test := range tests {
		c.Tests = append(c.Tests, probelog.TestBudget{Name: test.name, Steps: scale * stepFactor * test.steps})
	}
	return c
}

// memoryCap leaves room, unless the user set it, for tests that need much even with no mutant.
func (r *run) memoryCap(s *suite) int64 {
	return cmp.Or(r.options.Memory, max(DefaultMemory, memoryFactor*s.memory))
}

// allowance is the clock for something that took this long in the probe.
func (r *run) allowance(t *trial, probed time.Duration) time.Duration {
	s := t.suite
	if s.cpu > s.wall { // on a loaded machine its threads may have to take turns
		probed = time.Duration(float64(probed) * float64(s.cpu) / float64(s.wall))
	}
	if r.options.Timeout > 0 {
		return max(r.options.Timeout, 2*probed)
	}
	return clockFloor + clockFactor*probed
}

// clock times each test of a trial by itself, where the log in the control file says which is running.
func (r *run) clock(t *trial, file string, header int) func() (int, time.Duration) {
	s := t.suite
	t.hurried = false
	if t.turns != nil {
		return r.relayClock(s, file)
	}
	if !t.bounded && !t.limited {
		return func() (int, time.Duration) { return 0, max(unmutatedClock, r.options.Timeout) }
	}
	lap, size := 0, int64(header)
	allowed := r.allowance(t, s.longest)
	if t.observed != nil { // its log may be long
		return func() (int, time.Duration) { return 0, allowed + clockFloor }
	}
	return func() (int, time.Duration) {
		if info, err := os.Stat(file); err != nil || info.Size() == size || info.Size() > maxLog {
			return lap, allowed
		}
		data, err := os.ReadFile(file)
		if err != nil || len(data) < header {
			return lap, allowed
		}
		size = int64(len(data))
		log, _ := probelog.Parse(data[header:], len(r.jobs)) // a frame may be half written
		if len(log.Tests) == 0 {
			return lap, allowed
		}
		probed, open := s.outside.slow, log.Unfinished()
		for _, span := range open {
			if test := s.byName[span.Name]; test != nil {
				probed += test.slow
			}
		}
		lap, allowed = 2*len(log.Tests)-len(open), r.allowance(t, min(probed, s.longest))
		allowed, t.hurried = hurry(t, open, allowed)
		return lap, allowed
	}
}
