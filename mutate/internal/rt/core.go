// Package rt is the run-time helper that instrumented code calls. It switches one mutant on,
// records what the probe sees, and stops runaways by counting steps.
//
// Its source is overlaid into the user's module and compiled there as Go 1.21, whatever that module
// declares, so it imports only the standard library and uses nothing newer. A function that touches
// shared state on behalf of instrumented code is marked go:norace and takes no lock: the race
// detector must see neither a race nor an ordering that the plain code lacks.
//
// A process that finds no control file has no mutant active and records nothing.
package rt

// The state of the process, which is set before any instrumented package is initialised.
var (
	active   int32 = -1 // the mutant that is switched on
	observed int32 = -1 // the mutant whose function's outcomes are recorded
	probing  bool

	reached, infected []mark // by mutant; empty unless probing

	steps     int64
	stepLimit int64 = noLimit
)

const noLimit = 1<<63 - 1

// A mark says whether the running test has reached, or infected, a mutant.
type mark uint8

const (
	unseen mark = iota
	pending
	logged
)

// On reports whether mutant id is switched on. None is during the probe.
func On(id int32) bool { return active == id }

// Active returns the mutant that is switched on, or -1.
func Active() int32 { return active }

// Probing reports whether this is a probe run.
func Probing() bool { return probing }

// Live reports whether a site with the n mutants from first has anything to do but run the original.
func Live(first, n int32) bool { return probing || uint32(active-first) < uint32(n) }

// Observing reports whether this run records the outcomes of the function that holds
// one of the n mutants from first. That mutant may be on or off.
func Observing(first, n int32) bool { return uint32(observed-first) < uint32(n) }

// Reach notes that the running test got to mutant id. It does nothing outside the probe.
//
//go:norace
func Reach(id int32) {
	if uint(id) < uint(len(reached)) && reached[id] == unseen {
		note(&reached[id], FrameReach, id)
	}
}

// Infect notes that mutant id was reached and would have changed the state, or may have.
// It does nothing outside the probe.
//
//go:norace
func Infect(id int32) {
	if uint(id) < uint(len(infected)) && infected[id] == unseen {
		note(&infected[id], FrameInfect, id)
	}
}

// Infected reports whether the running test is known to infect mutant id,
// so that the probe can skip the comparison.
//
//go:norace
func Infected(id int32) bool { return uint(id) < uint(len(infected)) && infected[id] != unseen }

// Hit is [On] for a mutant that counts as infected whenever it is reached.
//
//go:norace
func Hit(id int32) bool {
	Infect(id)
	return active == id
}

// Step counts one call, goto or turn of a loop. Past the budget it ends the process.
// Goroutines may lose each other's counts, which only delays that.
//
//go:norace
func Step() {
	steps++
	if steps > stepLimit {
		passLimit()
	}
}

// note leaves a mark for the end of the test to log, or logs it now if no such end is sure to come.
//
//go:norace
//go:noinline
func note(m *mark, frame byte, id int32) {
	*m = pending
	if !insideTest {
		*m = logged
		write(frame, id)
	}
}
