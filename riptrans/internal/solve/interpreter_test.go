package solve

import (
	"go/types"
	"math"
	"testing"

	"github.com/gorip/gorip/riptrans/internal/solve/solvetest"
	"github.com/gorip/gorip/translate/gcl"
)

// An input is the arguments of one run, and the formula that the variables hold them.
type input struct {
	vars   []*gcl.Expr
	values []gcl.Value
	pinned *gcl.Expr
}

func randomInput(g solvetest.Generator, term *gcl.Expr) input {
	in := input{pinned: gcl.True}
	gcl.Walk(term, func(e *gcl.Expr) bool {
		if e.Op == gcl.OpVar {
			value, pinned := randomValue(g, e)
			in.vars, in.values, in.pinned = append(in.vars, e), append(in.values, value), gcl.And(in.pinned, pinned)
		}
		return true
	})
	return in
}

// randomValue returns a value for e, and the formula that e holds it.
func randomValue(g solvetest.Generator, e *gcl.Expr) (gcl.Value, *gcl.Expr) {
	var c *gcl.Expr
	switch gcl.KindOf(e.Type) {
	case gcl.KindInt:
		c = solvetest.Pick(g.Rand, g.Constant(e.Type), gcl.Integer(e.Type, g.Uint64N(3)))
	case gcl.KindFloat:
		c = gcl.Float(e.Type, solvetest.Pick(g.Rand, -1, math.Copysign(0, -1), 0, 0.5, math.Inf(1), math.NaN()))
	case gcl.KindString:
		c = gcl.String(e.Type, solvetest.Pick(g.Rand, "", "a", "b", "ab", "a\xff"))
	case gcl.KindSlice:
		capacity := g.IntN(4)
		elems, whole := make([]gcl.Value, capacity), gcl.Slice(e, nil, gcl.Cap(e), nil)
		pinned := gcl.And(gcl.Not(gcl.IsNil(e)), gcl.Same(gcl.Cap(e), gcl.Int(int64(capacity))))
		for i := range elems {
			var holds *gcl.Expr
			elems[i], holds = randomValue(g, gcl.Index(whole, gcl.Int(int64(i))))
			pinned = gcl.And(pinned, holds)
		}
		length := g.IntN(capacity + 1)
		return gcl.Value{Elems: elems[:length]}, gcl.And(pinned, gcl.Same(gcl.Len(e), gcl.Int(int64(length))))
	}
	return gcl.Value{Const: c}, gcl.Same(e, c)
}

// The encoding of a term, with its variables pinned, must allow what the interpreter does and nothing else.
func TestEncoderAgainstTheInterpreter(t *testing.T) {
	s := newSolver(t, Embedded)
	g := generator("x == y && u == uint64(i32) && i8 == int8(u8)", false, types.Int, types.Uint64, types.Int32, types.Uint16, types.Int8, types.Uint8)
	written := []string{
		"xs[i] + ys[j]", "xs[i:][j]", "len(xs[i:j])", "cap(xs[i:j:n])", "xs[:cap(xs)][i]", "xs[i:] == nil", "i < len(xs) && xs[i] > x",
		"s[i]", "s[i:j] + s2", "len(s + s2)", "s < s2", "s[i:] == s2", "f64 < -g64", "f64 != g64", "!(f64 >= g64)", "x / y", "x % y", "u8 << i8",
	}
	panics := map[bool]int{}
	for n := range 1000 * *scale {
		term := solvetest.Pick(g.Rand, parse(written[n%len(written)]), g.Term(solvetest.Pick(g.Rand, g.Types...), 2), parse(written[n%len(written)]), g.Formula(1))
		in, result := randomInput(g, term), gcl.Var(gcl.Temp, "result", 0, term.Type)
		f := &gcl.Func{Params: in.vars, Results: []*gcl.Expr{result}, Body: []gcl.Stmt{&gcl.Return{Values: []*gcl.Expr{term}}}}
		outcome, err := f.Run(in.values, 10)
		if err != nil {
			t.Fatalf("%v on %v: %v", term, in.values, err)
		}
		panics[outcome.Panicked]++
		asRun := gcl.Not(gcl.Defined(term))
		if !outcome.Panicked {
			asRun = gcl.And(gcl.Defined(term), gcl.Binary(gcl.OpSame, term, outcome.Results[0].Const))
		}
		for claim, want := range map[*gcl.Expr]Status{asRun: Sat, gcl.Not(asRun): Unsat} {
			if r := s.Check(t.Context(), gcl.And(in.pinned, claim)); r.Status != want {
				t.Fatalf("%v, given %v: got %+v, want status %d", claim, in.pinned, r, want)
			}
		}
	}
	if min(panics[true], panics[false]) < 100 {
		t.Errorf("too few runs panic, or too few return: %v", panics)
	}
}
