package solvetest

import (
	"fmt"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A Program evaluates a term over integer variables as Go does, left to right.
// Values are extended to 64 bits as their type's sign says. ok is false if it panics.
type Program func(values []uint64) (result uint64, ok bool)

// Holds reports whether a formula is true, and does not panic.
func (p Program) Holds(values []uint64) bool {
	v, ok := p(values)
	return ok && v != 0
}

// Compile returns the program for e, which takes the values of vars in order.
func Compile(e *gcl.Expr, vars []*gcl.Expr) Program {
	args := make([]Program, len(e.Args))
	for i, arg := range e.Args {
		args[i] = Compile(arg, vars)
	}
	yes, no := func([]uint64) (uint64, bool) { return 1, true }, func([]uint64) (uint64, bool) { return 0, true }
	switch e.Op {
	case gcl.OpConst:
		return func([]uint64) (uint64, bool) { return e.Bits, true }
	case gcl.OpVar:
		i := slices.Index(vars, e)
		return func(values []uint64) (uint64, bool) { return values[i], true }
	case gcl.OpNot:
		return choose(args[0], no, yes)
	case gcl.OpAnd:
		return choose(args[0], args[1], no)
	case gcl.OpOr:
		return choose(args[0], yes, args[1])
	case gcl.OpIte:
		return choose(args[0], args[1], args[2])
	}
	signed := func(e *gcl.Expr) bool { return gcl.KindOf(e.Type) == gcl.KindInt && gcl.IsSigned(e.Type) }
	operate, spare := operation[uint64], uint(63)
	if signed(e.Args[0]) {
		operate = operation[int64]
	}
	if gcl.KindOf(e.Type) == gcl.KindInt {
		spare = 64 - gcl.Width(e.Type)
	}
	args = append(args, no)
	signedResult, signedCount := signed(e), (e.Op == gcl.OpShl || e.Op == gcl.OpShr) && signed(e.Args[1])
	return func(values []uint64) (uint64, bool) {
		x, xOK := args[0](values)
		y, yOK := args[1](values)
		if !xOK || !yOK || y == 0 && (e.Op == gcl.OpQuo || e.Op == gcl.OpRem) || signedCount && int64(y) < 0 {
			return 0, false
		}
		v := operate(e.Op, x, y) << spare
		if signedResult {
			return uint64(int64(v) >> spare), true
		}
		return v >> spare, true
	}
}

func choose(cond, yes, no Program) Program {
	return func(values []uint64) (uint64, bool) {
		if v, ok := cond(values); !ok {
			return 0, false
		} else if v != 0 {
			return yes(values)
		}
		return no(values)
	}
}

func operation[T int64 | uint64](op gcl.Op, left, right uint64) uint64 {
	x, y := T(left), T(right)
	switch op {
	case gcl.OpSame, gcl.OpEq, gcl.OpNe, gcl.OpLt, gcl.OpLe, gcl.OpGt, gcl.OpGe:
		if [...]bool{x == y, x == y, x != y, x < y, x <= y, x > y, x >= y}[op-gcl.OpSame] {
			return 1
		}
		return 0
	case gcl.OpQuo:
		return uint64(x / y)
	case gcl.OpRem:
		return uint64(x % y)
	case gcl.OpAdd, gcl.OpSub, gcl.OpMul:
		return uint64([...]T{x + y, x - y, x * y}[op-gcl.OpAdd])
	case gcl.OpBitAnd, gcl.OpBitOr, gcl.OpXor, gcl.OpAndNot, gcl.OpShl, gcl.OpShr, gcl.OpNeg, gcl.OpCompl, gcl.OpConvert:
		return uint64([...]T{x & y, x | y, x ^ y, x &^ y, x << right, x >> right, -x, ^x, x}[op-gcl.OpBitAnd])
	}
	panic(fmt.Sprintf("solvetest: cannot evaluate operation %d", op))
}

// Counterexample tries every value of two 8-bit variables, and returns a pair
// for which claim is false, or nil.
func Counterexample(vars []*gcl.Expr, claim func(values []uint64) bool) []uint64 {
	var all [2][256]uint64
	for i := range all {
		for n := range all[i] {
			all[i][n] = gcl.Integer(vars[i].Type, uint64(n)).Bits
		}
	}
	values := make([]uint64, 2)
	for _, values[0] = range all[0] {
		for _, values[1] = range all[1] {
			if !claim(values) {
				return values
			}
		}
	}
	return nil
}
