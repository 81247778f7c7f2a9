//go:build go1.21

package harness

import (
	"math"
	"runtime"
)

// Active is the number of the mutant that is switched on, or zero for the original.
var Active int

// Int and Int64 let instrumented code convert where the usual names are shadowed.
type (
	Int   = int
	Int64 = int64
)

// An interruption is the panic that ends a trial early. The code under test may recover it, but
// it is remembered, and raised again at the next step.
type interruption int

const (
	notInterrupted interruption = iota
	outOfFuel
	tooDeep
	tooMuchMemory
	tooSlow
	atFence
)

const (
	maxSize  = 1 << 20 // of anything that is allocated by count
	maxDepth = 100_000
	slice    = 1 << 18 // steps between checks of the depth
)

var (
	fuel        int64 = math.MaxInt64 // steps until refuel
	reserve     int64                 // steps after those
	armed       bool                  // the package has been initialised
	interrupted interruption

	epoch uint32 = initEpoch // the number of the trial
	sites [MaxMutants + 1]uint32

	counts  [MaxBlocks]uint8
	touched []int // the blocks with a count
)

const initEpoch = 1

// Tick counts a step. It begins every function and loop body of a mutant, and precedes every goto.
func Tick() {
	if fuel--; fuel < 0 {
		refuel()
	}
}

// Block counts a step, and records that a block of the original has run.
func Block(n int) {
	Tick()
	if !armed {
		return
	}
	if counts[n] == 0 {
		touched = append(touched, n)
	}
	if counts[n] < math.MaxUint8 {
		counts[n]++
	}
}

// Pass is Block for the right side of && or ||. It returns true.
func Pass(n int) bool {
	Block(n)
	return true
}

// Site records that the original has reached the statement that each mutant changes, or that a mutant has been called.
func Site(mutants ...int) {
	for _, n := range mutants {
		sites[n] = epoch
	}
}

// Fence abandons the trial. It precedes every statement that could have an effect outside memory.
func Fence() {
	if armed {
		interrupt(atFence)
	}
}

// Size abandons the trial if n is too much to allocate.
func Size(n int64) int64 {
	if armed && n > maxSize {
		interrupt(tooMuchMemory)
	}
	return n
}

func refuel() {
	var frame [1]uintptr
	switch {
	case interrupted != notInterrupted || reserve <= 0:
		interrupt(outOfFuel)
	case runtime.Callers(maxDepth, frame[:]) > 0:
		interrupt(tooDeep)
	}
	fuel = min(reserve, slice)
	reserve -= fuel
}

func interrupt(why interruption) {
	if interrupted == notInterrupted {
		interrupted = why
	}
	reserve, fuel = reserve+fuel, 0
	panic(why)
}
