package engine

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorip/gorip/mutate/internal/depgraph"
	"github.com/gorip/gorip/mutate/internal/probelog"
)

// A suite is the test binary of one named package, and what is known of it.
type suite struct {
	*depgraph.Suite
	binary string

	// The probe sets these, and they do not change after it.
	instrumented  bool // the binary holds the run-time helper
	fallback      bool // its instrumented form failed, so the binary is plain and each mutant is built alone
	atHome        bool // its tests use the paths that are compiled into them
	allocates     bool // it failed, and is to be built again with lighter instrumentation
	oneThread     bool // it does the same on one thread, where it is cheaper
	stateHeld     bool // the helper knows the package-level variables of its code and tests
	selfContained bool // its tests can leave a trace nowhere else
	profile
	footprint

	tracing   sync.Once
	traceless map[string]bool // by test; see [run.traceless]

	relayLegs, relayTurns atomic.Int64

	shared    atomic.Bool // its tests use something outside their bench, so two runs of them may collide
	unbounded atomic.Bool // it passes its step budgets with no mutant, so it runs without them

	mu       sync.Mutex
	flaky    map[string]flakiness // by test; the empty name stands for a failure outside any
	lastKill map[string]*test     // by the function that the mutant was in
	broken   error                // why its tests now fail with no mutant
	bounds   onceCheck            // that it keeps to its budgets with no mutant
}

// A profile is what the probe measured.
type profile struct {
	tests  []*test // in the suite's order
	byName map[string]*test
	// outside stands for what no one test can be charged with: initialisation, TestMain,
	// and parallel tests that could not be told apart.
	outside *test
	touches map[int32]*touch // by mutant

	timingMatters bool // some test varies, or runs in parallel

	wall, cpu  time.Duration // of the quickest whole run
	longest    time.Duration // the wall time of the slowest
	memory     int64
	childSteps int64
	printed    int64
	faultTexts map[string]bool // the signs of a machine's fault that the tests print even when they pass
}

// A test is a top-level test, fuzz target or example.
type test struct {
	name   string
	order  int
	steps  int64
	cost   time.Duration // the least that it took
	slow   time.Duration // the most
	before time.Duration // the cost of all that runs before it can end
	varies bool          // it takes different paths from run to run
	// reached and infected are sorted. For a parallel test they may include what others did beside it.
	reached, infected []int32
	parallel          bool

	isolation struct {
		sync.Mutex
		known bool
		isolated
	}

	steadiness struct {
		sync.Mutex
		repeats       int // of its failures
		tried, steady bool
	}

	kills, misses int // guarded by the suite's mu
}

// isolated says how a test behaves with no other before it, and no mutant.
type isolated struct {
	passes      bool
	independent bool // it also does just what it does in the whole suite
}

// A touch is what a suite's tests do to one mutant.
type touch struct {
	reachedBy, infectedBy []*test
	records               []probelog.Record // kept only while nothing infects it
}

// A onceCheck remembers that something was found to hold.
type onceCheck struct {
	sync.Mutex
	done bool
}

func newSuite(made *depgraph.Suite) *suite {
	s := &suite{Suite: made, atHome: made.Hints.FindsSelf, flaky: map[string]flakiness{}, lastKill: map[string]*test{}}
	s.shared.Store(made.Hints.FixedPort())
	return s
}

// calm reports whether nothing suggests that chance, or anything outside its copy, has a say in the suite.
func (s *suite) calm() bool { return !s.Hints.Chance && !s.reachesOut && !s.shared.Load() }

func (s *suite) isFlaky(name string) bool { return s.flakinessOf(name) > 0 }

func (s *suite) flakinessOf(name string) flakiness {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.flaky[name]
}

func (s *suite) setBroken(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.broken = err
}

func (s *suite) brokenBy() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.broken
}

// affordable says how many runs of that cost fit in a second, within bounds.
func affordable(cost time.Duration, least, most int) int {
	return min(most, max(least, int(time.Second/max(cost, time.Millisecond))))
}

// costOf estimates a run of some tests; nil stands for all.
func (s *suite) costOf(tests []*test) time.Duration {
	if tests == nil {
		return s.wall
	}
	cost := s.outside.cost
	for _, t := range tests {
		cost += t.cost
	}
	return cost
}
