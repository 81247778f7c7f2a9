package rt

import (
	"reflect"
	"sync/atomic"
)

// Each function here stands for one site. It gives the original's value, or the active mutant's; and in the probe
// it marks the site's mutants as reached or infected. None allocates, lets an argument escape,
// or panics where the code that it stands for would not. They are not inlined, which keeps the build quick.

// Yes and No are true and false under names that the instrumented code cannot have shadowed.
const (
	Yes = true
	No  = false
)

// Try reports whether mutant id is on. The probe counts it as infected unless it would leave everything the same.
//
//go:noinline
func Try(id int32, same bool) bool {
	if probing {
		found(id, same)
	}
	return active == id
}

func found(id int32, same bool) {
	if same {
		Reach(id)
	} else {
		Infect(id)
	}
}

// Force stands for a condition that has no effect and cannot panic, and that two mutants make true and false.
// Either number may be NoMutant.
//
//go:noinline
func Force(toTrue, toFalse int32, value bool) bool {
	if probing {
		found(toTrue, value)
		found(toFalse, !value)
	}
	return active == toTrue || value && active != toFalse
}

// NoMutant is a number that is never active.
const NoMutant = -2

// unfinished counts, by mutant, the evaluations that have passed Begin and not End.
var unfinished []int32

// Begin and End stand around a condition that has no effect but may panic, which its mutants would not:
//
//	On(toTrue) || Begin(toTrue, toFalse) && End(toTrue, toFalse, condition)
//
//go:norace
//go:noinline
func Begin(toTrue, toFalse int32) bool {
	if probing {
		for _, id := range [...]int32{toTrue, toFalse} {
			if !insideTest { // no end of a test will come to count them
				Infect(id)
			}
			count(id, 1)
		}
	}
	return active != toFalse
}

// End is described with [Begin].
//
//go:noinline
func End(toTrue, toFalse int32, value bool) bool {
	if probing {
		count(toTrue, -1)
		count(toFalse, -1)
		found(toTrue, value)
		found(toFalse, !value)
	}
	return value
}

func count(id, change int32) {
	if uint(id) < uint(len(unfinished)) && !Infected(id) {
		atomic.AddInt32(&unfinished[id], change)
	}
}

func infectUnfinished() {
	for id := range unfinished {
		if atomic.LoadInt32(&unfinished[id]) != 0 {
			atomic.StoreInt32(&unfinished[id], 0)
			Infect(int32(id))
		}
	}
}

// Logic stands for the left operand of && or ||, which mutant id swaps. By De Morgan's law that is to negate
// both operands and the result. If known, right is the right operand, which has no effect and does not panic.
//
//go:noinline
func Logic(id int32, left, known, right bool) bool {
	if probing {
		found(id, known && left == right)
	}
	return left != (active == id)
}

// Zero stands for a value that mutant id drops.
//
//go:noinline
func Zero[T any](id int32, value T) T {
	if Hit(id) {
		var zero T
		return zero
	}
	return value
}

// Delta stands for the 1 or -1 that ++ or -- adds.
//
//go:noinline
func Delta[T number](id int32, up bool) T {
	one := T(1)
	if up == Hit(id) {
		return -one
	}
	return one
}

// Within reports whether i is an index of something of that length.
func Within[T integer](i T, length int) bool { return i >= 0 && uint64(i) < uint64(length) }

// Comparable reports whether comparing x with any other interface value is sure not to panic.
//
//go:noinline
func Comparable(x any) bool {
	if x == nil {
		return true
	}
	t := reflect.TypeOf(x)
	return t.Comparable() && (t.Kind() != reflect.Struct && t.Kind() != reflect.Array || t.Size() == 0)
}

// Same reports whether no code could tell two numbers apart. A NaN is the same as nothing.
func Same[T number](a, b T) bool { return a == b && (a != 0 || !isFloat[T]() || 1/a == 1/b) }

func isFloat[T number]() bool {
	half := T(1)
	return half/2 != 0
}
