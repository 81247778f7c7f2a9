package solvetest

import (
	"go/types"
	"math/rand/v2"

	"github.com/gorip/gorip/translate/gcl"
)

// A Generator makes random formulas over integer variables.
type Generator struct {
	*rand.Rand
	Vars []*gcl.Expr
	// Types are the types that terms are converted to.
	Types []types.Type
	// Linear leaves out the operations that are hard on wide variables.
	Linear bool
}

// Types returns basic types by kind.
func Types(kinds ...types.BasicKind) []types.Type {
	ts := make([]types.Type, len(kinds))
	for i, kind := range kinds {
		ts[i] = types.Typ[kind]
	}
	return ts
}

// Pick returns one of the choices.
func Pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// Formula returns a formula whose connectives nest at most depth deep.
func (g Generator) Formula(depth int) *gcl.Expr {
	if depth > 0 && g.IntN(5) > 0 {
		if op := Pick(g.Rand, gcl.OpAnd, gcl.OpAnd, gcl.OpAnd, gcl.OpOr, gcl.OpOr, gcl.OpNe, gcl.OpNot); op != gcl.OpNot {
			return gcl.Binary(op, g.Formula(depth-1), g.Formula(depth-1))
		}
		return gcl.Unary(gcl.OpNot, g.Formula(depth-1))
	}
	t := Pick(g.Rand, g.Vars...).Type
	if g.IntN(5) == 0 {
		t = Pick(g.Rand, g.Types...)
	}
	op := gcl.OpEq + gcl.Op(g.IntN(6))
	if g.IntN(2) == 0 {
		return gcl.Binary(op, g.Term(t, g.IntN(3)), g.Constant(t))
	}
	return gcl.Binary(op, g.Term(t, g.IntN(3)), g.Term(t, g.IntN(2)))
}

// Constant returns a small or a boundary value.
func (g Generator) Constant(t types.Type) *gcl.Expr {
	switch g.IntN(6) {
	case 0:
		return gcl.Integer(t, 1<<g.UintN(gcl.Width(t))-g.Uint64N(2))
	case 1:
		return gcl.Integer(t, 1<<(gcl.Width(t)-1)+g.Uint64N(4)-2)
	case 2:
		return gcl.Integer(t, -g.Uint64N(4))
	}
	return gcl.Integer(t, g.Uint64N(11))
}

// Term returns a term of an integer type.
func (g Generator) Term(t types.Type, depth int) *gcl.Expr {
	if depth == 0 {
		return gcl.Convert(t, Pick(g.Rand, g.Vars...))
	}
	switch g.IntN(10) {
	case 0:
		return gcl.Unary(Pick(g.Rand, gcl.OpNeg, gcl.OpCompl), g.Term(t, depth-1))
	case 1:
		return gcl.Convert(t, g.Term(Pick(g.Rand, g.Types...), depth-1))
	case 2:
		return gcl.Choose(g.Formula(0), g.Term(t, depth-1), Pick(g.Rand, g.Term(t, 0), g.Constant(t)))
	case 3, 4, 5:
		return gcl.Binary(Pick(g.Rand, gcl.OpAdd, gcl.OpSub), g.Term(t, depth-1), Pick(g.Rand, g.Term(t, depth-1), g.Constant(t)))
	}
	op, other := gcl.OpMul+gcl.Op(g.IntN(int(gcl.OpShr-gcl.OpMul)+1)), t
	if op == gcl.OpShl || op == gcl.OpShr {
		other = Pick(g.Rand, g.Types...)
	}
	if g.Linear || g.IntN(3) > 0 {
		return gcl.Binary(op, g.Term(t, depth-1), g.Constant(other))
	}
	return gcl.Binary(op, g.Term(t, depth-1), g.Term(other, depth-1))
}
