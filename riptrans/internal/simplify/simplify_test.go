package simplify

import (
	"flag"
	"go/types"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/riptrans/internal/solve/solvetest"
	"github.com/gorip/gorip/translate/gcl"
)

func TestMain(m *testing.M) {
	solve.ServeWorker()
	os.Exit(m.Run())
}

var (
	scale = flag.Int("scale", 1, "run this many times more random formulas")
	seed  = flag.Uint64("seed", 1, "seed of the random formulas")
	parse = solvetest.Parse
)

func newSolver(t testing.TB) *solve.Solver {
	s, err := solve.New(solve.Embedded)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// request accepts what Go can write, but for calls of f.
func request(given, formula string) Request {
	return Request{
		Given: parse(given), Formula: parse(formula), Order: []*gcl.Expr{parse("a"), parse("b")},
		Usable: func(atom *gcl.Expr) bool {
			return !gcl.Contains(atom, func(e *gcl.Expr) bool {
				return e.Op == gcl.OpCall && e.Symbol.Package == nil || e.Op == gcl.OpSame
			})
		},
		Size: func(e *gcl.Expr) int { return len(e.String()) }, Limit: 100,
	}
}

var exactCases = []struct{ given, formula, want string }{
	{"true", "ite(b < a, b, a) != b", "b > a"},
	{"true", "x < 0 && ((0-x)%2 == 0) != (0%2 == 0)", "x < 0 && x%2 != 0"},
	{"true", "!(b <= 1 || b > 10 || a < 0) && a != 0", "b > 1 && b <= 10 && a > 0"},
	{"true", "(x == y) != (x <= y)", "x < y"},
	{"true", "(a < b) != (a <= b)", "a == b"},
	{"r >= 0 && r <= 922337203685477580", "t-r*10 != t+r*10", "r != 0"},
	{"true", "t-r != t+r", "2*r != 0"},
	{"true", "0-x != 0", "x != 0"},
	{"true", "(p && q) != (p || q)", "p != q"},
	{"true", "(d < b && r == 0) != (d < b || r == 0)", "(d < b) != (r == 0)"},
	{"true", "a != b && a <= b", "a < b"},
	{"true", "x > 0 && x > 5 && x < 7", "x == 6"},
	{"x > 3", "x > 0 && y > 0", "y > 0"},
	{"x > 3", "x < 0", "false"},
	{"true", "x+1 > x || x > 0", "true"},
	{"true", "!(len(s) > 0)", "len(s) == 0"},
	{"true", "len(xs)-1 >= 0 && xs[0] == x", "len(xs) > 0 && xs[0] == x"},
	{"true", "xs[0] == x && len(xs) > 2", "len(xs) > 2 && xs[0] == x"},
	{"true", "x/y > 2 && y != 0", "y != 0 && x/y > 2"},
	{"true", "pt != nil && pt.n > 0", "pt.n > 0"},
	{"true", "pt == nil || pt.n > 0", "pt == nil || pt.n > 0"},
	{"a >= 0", "a/10 != 0 && a/10/10 == 0", "a >= 10 && a < 100"},
	{"true", "a-a/10*10 < b", "a%10 < b"},
	{"true", "(ch >= 'a' && ch <= 'z' || ch == '_') != (ch > 'a' && ch <= 'z' || ch == '_')", "ch == 97"},
	{"true", "(p || q) && x > 0", "(p || q) && x > 0"},
	{"true", "x > 0 && f(x) > 0 || x > 0 && f(x) <= 0", "x > 0"},
	{"true", "exists(xs, x == e) != exists(xs, x <= e)", "!slices.Contains(xs, x) && slices.ContainsFunc(xs, func(v int) bool { return x <= v })"},
	{"true", "(f64 < g64) != (f64 <= g64)", "f64 == g64"},
	{"true", "!same(ite(f64 > g64, f64, g64), ite(f64 >= g64, f64, g64))", "f64 == g64 && math.Signbit(g64) != math.Signbit(f64)"},
	{"true", "!(f64 < g64)", "!(f64 < g64)"},
	{"true", `(s < s2) != (s <= s2)`, "s == s2"},
	{"true", "!same(ite(x > 9, err, error(nil)), ite(x >= 9, err, error(nil)))", "x == 9 && err != nil"},
}

func TestExact(t *testing.T) {
	solver := newSolver(t)
	for _, test := range exactCases {
		got := Exact(t.Context(), solver.Session(), request(test.given, test.formula))
		if got == nil || got.String() != test.want {
			t.Errorf("%s given %s:\n got %v\nwant %s", test.formula, test.given, got, test.want)
		}
	}
}

func TestApproximations(t *testing.T) {
	solver := newSolver(t)
	for _, test := range []struct{ formula, sufficient, necessary string }{
		{"x > 0 && (y == 1 || f(y) > 0)", "x > 0 && y == 1", "x > 0"},
		{"f(x) > 0", "false", "true"},
		{"f(x) != f(y)", "false", "x != y"},
		{"ite(f(x) > 0, a, b) > 3", "a > 3 && b > 3", "a > 3 || b > 3"},
		{"len(xs) > 0 && (xs[0] == 1 || f(xs[0]) > 0 && xs[0] > 0)", "len(xs) > 0 && xs[0] == 1", "len(xs) > 0 && xs[0] > 0"},
		{"x < 0 && f(x) == 1 || y < 0 && f(y) == 1", "false", "x < 0 || y < 0"},
	} {
		r := request("true", test.formula)
		if got := Exact(t.Context(), solver.Session(), r); got != nil {
			t.Errorf("%s: got the equivalent %v", test.formula, got)
		}
		if got, exact := Sufficient(t.Context(), solver.Session(), r); exact || got.String() != parse(test.sufficient).String() {
			t.Errorf("%s: got sufficient %v (exact: %v), want %s", test.formula, got, exact, test.sufficient)
		}
		if got, exact := Necessary(t.Context(), solver.Session(), r); exact || got.String() != parse(test.necessary).String() {
			t.Errorf("%s: got necessary %v (exact: %v), want %s", test.formula, got, exact, test.necessary)
		}
	}
}

// A graph with 2^200 paths, most of them through calls.
func TestLargeGraph(t *testing.T) {
	r, total := request("true", "true"), parse("x")
	for i := range int64(200) {
		call := parse("f(x)").With(gcl.Binary(gcl.OpAdd, total, gcl.Int(i)))
		total = gcl.Choose(gcl.Binary(gcl.OpGt, call, gcl.Int(i)), call, total)
	}
	r.Formula = gcl.And(parse("n > 3"), gcl.Or(gcl.Binary(gcl.OpEq, total, parse("y")), parse("n == 7")))
	session := newSolver(t).Session()
	sufficient, _ := Sufficient(t.Context(), session, r)
	if necessary, _ := Necessary(t.Context(), session, r); sufficient != parse("n == 7") || necessary != parse("n > 3") {
		t.Errorf("got %v and %v, want n == 7 and n > 3", sufficient, necessary)
	}
}

func TestClaimsAgainstBruteForce(t *testing.T) {
	solver := newSolver(t)
	g := solvetest.Generator{
		Rand: rand.New(rand.NewPCG(*seed, 0)), Vars: []*gcl.Expr{parse("i8"), parse("u8")},
		Types: solvetest.Types(types.Int8, types.Uint8, types.Int16),
	}
	random := func(depth int) *gcl.Expr { f := g.Formula(depth); return gcl.Binary(gcl.OpAnd, gcl.Defined(f), f) }
	run := func(e *gcl.Expr) solvetest.Program { return solvetest.Compile(e, g.Vars) }
	exacts, approximations := 0, 0
	for range 100 * *scale {
		banned := solvetest.Pick(g.Rand, gcl.OpSource, gcl.OpAdd, gcl.OpConvert, gcl.OpSub)
		isBanned := func(e *gcl.Expr) bool { return e.Op == banned || e.Op == gcl.OpIte }
		r := Request{
			Given: solvetest.Pick(g.Rand, gcl.True, random(1)), Formula: random(3),
			Usable: func(atom *gcl.Expr) bool { return !gcl.Contains(atom, isBanned) },
			Size:   func(e *gcl.Expr) int { return len(e.String()) }, Limit: solvetest.Pick(g.Rand, 40, 160),
		}
		session := solver.Session()
		sufficient, sufficientIsExact := Sufficient(t.Context(), session, r)
		necessary, necessaryIsExact := Necessary(t.Context(), session, r)
		given, formula, enough, needed := run(r.Given), run(r.Formula), run(sufficient), run(necessary)
		if at := solvetest.Counterexample(g.Vars, func(values []uint64) bool {
			if !given.Holds(values) {
				return true
			} else if formula.Holds(values) {
				return needed.Holds(values) && (!sufficientIsExact || enough.Holds(values))
			}
			return !enough.Holds(values) && (!necessaryIsExact || !needed.Holds(values))
		}); at != nil {
			t.Fatalf("%v given %v, at %v:\nsufficient %v (exact: %v)\nnecessary %v (exact: %v)",
				r.Formula, r.Given, at, sufficient, sufficientIsExact, necessary, necessaryIsExact)
		}
		for _, result := range []*gcl.Expr{sufficient, necessary} {
			if r.Size(result) > r.Limit || gcl.Contains(result, isBanned) {
				t.Fatalf("%v is longer than %d or holds operation %d", result, r.Limit, banned)
			}
			if sufficientIsExact {
				exacts++
			} else if result.Op != gcl.OpConst {
				approximations++
			}
		}
	}
	if exacts < 40 || approximations < 20 {
		t.Errorf("only %d exact results and %d approximations", exacts, approximations)
	}
}

func BenchmarkExact(b *testing.B) {
	solver := newSolver(b)
	var requests []Request
	for _, test := range exactCases {
		requests = append(requests, request(test.given, test.formula))
	}
	for i := 0; b.Loop(); i++ {
		Exact(b.Context(), solver.Session(), requests[i%len(requests)])
	}
}
