package solve

import (
	"flag"
	"go/types"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gorip/gorip/riptrans/internal/solve/solvetest"
	"github.com/gorip/gorip/translate/gcl"
)

var (
	scale = flag.Int("scale", 1, "run this many times more random formulas")
	seed  = flag.Uint64("seed", 1, "seed of the random formulas")
)

func generator(vars string, linear bool, kinds ...types.BasicKind) solvetest.Generator {
	g := solvetest.Generator{Rand: rand.New(rand.NewPCG(*seed, 0)), Types: solvetest.Types(kinds...), Linear: linear}
	gcl.Walk(parse(vars), func(e *gcl.Expr) bool {
		if e.Op == gcl.OpVar {
			g.Vars = append(g.Vars, e)
		}
		return true
	})
	return g
}

// defined returns a random formula that is true only where it does not panic. About half can be true.
func defined(g solvetest.Generator) (literal, total *gcl.Expr) {
	f := gcl.Binary(gcl.OpAnd, gcl.Binary(gcl.OpAnd, g.Formula(2), g.Formula(1)), gcl.Binary(gcl.OpAnd, g.Formula(1), g.Formula(0)))
	return f, gcl.And(gcl.Defined(f), f)
}

// checkModel evaluates f on a model without the solver.
func checkModel(t *testing.T, f *gcl.Expr, vars []*gcl.Expr, r Result) {
	t.Helper()
	if r.Status != Sat {
		return
	}
	values := make([]uint64, len(vars))
	for i, v := range vars {
		values[i] = r.Model.Value(v).Bits
	}
	if !solvetest.Compile(f, vars).Holds(values) {
		t.Fatalf("%v is false of its model %v", f, values)
	}
}

func TestAgainstBruteForce(t *testing.T) {
	s := newSolver(t, Embedded)
	session := s.Session()
	g := generator("i8 == int8(u8)", false, types.Int8, types.Uint8, types.Int16, types.Uint32)
	counts := map[Status]int{}
	for i := range 300 * *scale {
		f, total := defined(g)
		program, want := solvetest.Compile(f, g.Vars), Sat
		if solvetest.Counterexample(g.Vars, func(values []uint64) bool { return !program.Holds(values) }) == nil {
			want = Unsat
		}
		counts[want]++
		results := []Result{session.Check(t.Context(), total)}
		if i%3 == 0 {
			results = append(results, checkBits(t, s, total))
		}
		for _, r := range results {
			if r.Status != want {
				t.Fatalf("%v: got %+v, want status %d", f, r, want)
			}
			checkModel(t, f, g.Vars, r)
		}
	}
	if min(counts[Sat], counts[Unsat]) < 50 {
		t.Errorf("the formulas are one-sided: %v", counts)
	}
}

func TestAgainstZ3(t *testing.T) {
	z3, session := newSolver(t, Z3), newSolver(t, Embedded).Session()
	g := generator("x == y && u == uint64(i32)", true, types.Int, types.Uint64, types.Int32, types.Uint8)
	proofs := 0
	for range 300 * *scale {
		f, total := defined(g)
		total = gcl.And(total, g.Formula(0), g.Formula(0))
		r := session.CheckCheaply(t.Context(), total)
		checkModel(t, f, g.Vars, r)
		if r.Status == Unsat {
			proofs++
			if checkBits(t, z3, total).Status == Sat {
				t.Fatalf("z3 has a model of %v", total)
			}
		}
	}
	if proofs < 30 {
		t.Errorf("only %d formulas were refuted", proofs)
	}
}

// checkAt checks that, with its variables held to constants, a term can have the value that folding gives, and no other.
func checkAt(t *testing.T, decide func(*gcl.Expr) Result, term *gcl.Expr, at map[*gcl.Expr]*gcl.Expr) {
	t.Helper()
	put := gcl.Substitution(func(e *gcl.Expr) *gcl.Expr { return at[e] })
	if put(gcl.Defined(term)) != gcl.True {
		return
	}
	pinned := gcl.True
	gcl.Walk(term, func(e *gcl.Expr) bool {
		if at[e] != nil {
			pinned = gcl.And(pinned, gcl.Same(e, at[e]))
		}
		return true
	})
	right := gcl.Binary(gcl.OpSame, term, put(term))
	if r := decide(gcl.And(pinned, right)); r.Status != Sat {
		t.Fatalf("%v: got %+v, want Sat", gcl.And(pinned, right), r)
	}
	if r := decide(gcl.And(pinned, gcl.Not(right))); r.Status != Unsat {
		t.Fatalf("%v: got %+v, want Unsat", gcl.And(pinned, gcl.Not(right)), r)
	}
}

func TestWideOperationsAgainstFolding(t *testing.T) {
	s := newSolver(t, Embedded)
	g := generator("x == y && u == uint64(i32)", false, types.Int, types.Uint64, types.Int32, types.Uint16, types.Int8)
	for i := range 400 * *scale {
		at := map[*gcl.Expr]*gcl.Expr{}
		for _, v := range g.Vars {
			at[v] = solvetest.Pick(g.Rand, g.Constant(v.Type), gcl.Integer(v.Type, g.Uint64()))
		}
		decide := func(f *gcl.Expr) Result { return s.Check(t.Context(), f) }
		if i%10 == 0 {
			decide = func(f *gcl.Expr) Result { return checkBits(t, s, f) }
		}
		checkAt(t, decide, g.Term(solvetest.Pick(g.Rand, g.Types...), 1+i%2), at)
	}
}

func TestFloatComparisonsAgainstFolding(t *testing.T) {
	session := newSolver(t, Embedded).Session()
	decide := func(f *gcl.Expr) Result { return session.Check(t.Context(), f) }
	floats := []float64{math.Inf(-1), -1, math.Copysign(0, -1), 0, math.SmallestNonzeroFloat64, 1, math.Inf(1), math.NaN()}
	for _, float := range solvetest.Types(types.Float32, types.Float64) {
		x, y := gcl.Var(gcl.Local, "x", 0, float), gcl.Var(gcl.Local, "y", 0, float)
		for op := gcl.OpSame; op <= gcl.OpGe; op++ {
			for i := range len(floats) * len(floats) {
				at := map[*gcl.Expr]*gcl.Expr{x: gcl.Float(float, floats[i/len(floats)]), y: gcl.Float(float, floats[i%len(floats)])}
				checkAt(t, decide, gcl.Binary(op, x, gcl.Unary(gcl.OpNeg, y)), at)
			}
		}
	}
}

func TestStringsAgainstFolding(t *testing.T) {
	s := newSolver(t, Embedded)
	r := rand.New(rand.NewPCG(*seed, 0))
	constant := func() *gcl.Expr { return parse(solvetest.Pick(r, `""`, `"a"`, `"b"`, `"ab"`, `"ba"`, `"a\xff"`)) }
	var text func(depth int) *gcl.Expr
	text = func(depth int) *gcl.Expr {
		switch r.IntN(2 + 2*depth) {
		case 0:
			return constant()
		case 1:
			return parse(solvetest.Pick(r, "s", "s2"))
		case 2, 4:
			return gcl.Slice(text(depth-1), parse(solvetest.Pick(r, "i", "0", "1")), solvetest.Pick(r, nil, parse("j")), nil)
		}
		return gcl.Binary(gcl.OpAdd, text(depth-1), text(0))
	}
	for range 400 * *scale {
		at := map[*gcl.Expr]*gcl.Expr{parse("s"): constant(), parse("s2"): constant(), parse("i"): gcl.Int(r.Int64N(2)), parse("j"): gcl.Int(r.Int64N(3))}
		compare := func() *gcl.Expr { return gcl.Binary(gcl.OpEq+gcl.Op(r.IntN(6)), text(2), text(1)) }
		term := solvetest.Pick(r, gcl.Index(text(2), parse("i")), gcl.Len(text(2)), compare(), gcl.Binary(gcl.OpOr, compare(), compare()))
		checkAt(t, func(f *gcl.Expr) Result { return s.Check(t.Context(), f) }, term, at)
	}
}

// The tests above lean on gcl's folding and on Defined, so those are held against plain evaluation.
func TestFoldingAgainstBruteForce(t *testing.T) {
	g := generator("i8 == int8(u8)", false, types.Int8, types.Uint8, types.Int64, types.Uint32)
	for range 200 * *scale {
		f := g.Formula(1)
		literal := solvetest.Compile(f, g.Vars)
		folded := solvetest.Compile(gcl.Subst(f, func(*gcl.Expr) *gcl.Expr { return nil }), g.Vars)
		defined := solvetest.Compile(gcl.Defined(f), g.Vars)
		if at := solvetest.Counterexample(g.Vars, func(values []uint64) bool {
			v, ok := literal(values)
			return defined.Holds(values) == ok && (!ok || folded.Holds(values) == (v != 0))
		}); at != nil {
			t.Fatalf("%v is folded wrongly, or has the wrong domain, at %v", f, at)
		}
	}
}
