//go:build go1.21

package harness

// A Seed is a candidate input, such as a solver's model. What it leaves out is zero.
// A seed is only a hint: one that is wrong or ill-typed costs a trial.
type Seed []SeedValue

// A SeedValue sets one scalar, string, length or nilness within a parameter.
type SeedValue struct {
	Param int        // from 0; the receiver, if there is one, is first
	Path  []SeedStep // from the parameter to the part that is set; pointers are followed without a step

	// Bits is an integer in two's complement, a float as math.Float64bits gives it (for float32 too),
	// 0 or 1 for a bool, the length after a SeedLen step, and 1 for nil after a SeedNil step.
	Bits uint64
	Text []byte // a whole string, where Path ends at one
}

// A SeedStep goes from a value to a part of it.
type SeedStep struct {
	Kind  SeedStepKind
	Field string // for SeedField
	Index int    // for SeedIndex
}

// A SeedStepKind says which part a SeedStep takes.
type SeedStepKind int

// The kinds of step. SeedLen and SeedNil end a path.
const (
	SeedField SeedStepKind = iota // of a struct
	SeedIndex                     // of a slice, array or string
	SeedLen                       // of a slice or string
	SeedNil                       // whether a pointer, slice, map, function or interface is nil
)
