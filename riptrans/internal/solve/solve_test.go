package solve

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/gorip/gorip/riptrans/internal/solve/encode"
	"github.com/gorip/gorip/riptrans/internal/solve/solvetest"
	"github.com/gorip/gorip/translate/gcl"
)

func TestMain(m *testing.M) {
	ServeWorker()
	os.Exit(m.Run())
}

var parse = solvetest.Parse

func newSolver(t testing.TB, kind Kind) *Solver {
	t.Helper()
	if _, err := exec.LookPath(string(kind)); kind != Embedded && err != nil {
		t.Skipf("%s is not installed", kind)
	}
	s, err := New(kind)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	// The tests are about answers, not speed.
	s.perQuery, s.perSession = 10*s.perQuery, 1000*s.perSession
	return s
}

// checkBits decides f in the solver process alone, with none of the cheaper stages.
func checkBits(t testing.TB, s *Solver, f *gcl.Expr) Result {
	session := s.Session()
	return session.guarded(func() Result {
		q := session.encoder.Query(session.encoder.Formula(f))
		a := session.searchBits(t.Context(), q)
		if a.err != nil {
			return Result{Reason: a.err.Error()}
		}
		return Result{Status: a.status, Model: &Model{session.encoder, q, a.model}}
	})
}

// impossible formulas are false in every Go program.
var impossible = []string{
	"a < b && b < c && c < d && d < a",
	"i < n && i+1 > n",
	"x+y-y != x",
	"x < 0 && x%2 == 1",
	"x >= 0 && x < 1000 && x/10*10+x%10 != x",
	"i8 == -128 && j8 == -1 && i8/j8 != -128",
	"u8<<8 != 0", "u8>>v8 > u8", "i8 < 0 && x > 300 && i8>>x != -1",
	"int(u8) < 0", "uint64(i8) == 200", "int8(x) == 0 && x > 0 && x < 256",
	"u&7 > 7", "u8&v8 > u8|v8", "u^v == 0 && u != v",
	"x == y && f(x) != f(y)", "x == y && f(f(x)+1) != f(f(y)+1)",
	"f64 < g64 && g64 < f64", "f64 != f64 && f64 <= g64", "f64 == 0 && !same(f64, 0) && !same(f64, negZero)",
	"f64 > 1 && -f64 > -1", "x > 0 && float64(x) < 1", "f64 == g64 && f64 != 0 && !same(f64, g64)",
	"len(s) < 0", "len(s)+1 < 0", `s == "" && len(s) > 0`, `s == "ab" && s[1] != 'b'`, `s == "a" && s == "b"`,
	`len(s) == 1 && s[0] == 'a' && s != "a"`, `s == "ab" && g(s) != g("ab")`, `s == "" && g(s) != g("")`,
	"s == s2 && s2 == s3 && s != s3", "s == s2 && len(s) > 3 && s[3] != s2[3]",
	"0 <= i && i <= len(s) && s[:i]+s[i:] != s", "len(s) > 2 && s[1:][0] != s[1]", `s+"x" == s2+"y"`,
	`s < s2 && s2 < s3 && s3 <= s`, `s < ""`, `s <= s2 && s >= s2 && s != s2`, `len(s) > 0 && s[0] == 'b' && s < "a"`,
	`0 <= i && i < 3 && "abc"[i] == 'd'`,
	"len(xs) > cap(xs)", "xs == nil && len(xs) > 0", "xs == nil && cap(xs) > 0", "i == j && xs[i] != xs[j]",
	"len(xs) > 3 && xs[1:][i] != xs[i+1]", "&xs[i] == &xs[j] && i != j", "same(xs, ys) && len(xs) > 0 && xs[0] != ys[0]",
	"pt == qt && pt.n != qt.n", "&pt.n == &qt.m", "&pt.n == &qt.n && pt != qt", "pt.next == qt && pt.next.name != qt.name",
	"same(vt, wt) && vt.n != wt.n", "same(*pt, vt) && pt.name != vt.name", "&arr[0] == &arr[1]",
	"m == nil && m[s] != 0", "m[s] != 0 && len(m) == 0", "s == s2 && m[s] != m[s2]",
	"err == nil && err2 == nil && err != err2", "err == err2 && err == nil && err2 != nil",
	"any(x) == any(s)", "any(x) == any(y) && x != y", "val == any(x) && val.(int) != x", "val == any(x) && val == nil",
	"any(nan) == any(nan)", "x == y && h(any(x)) != h(any(y))",
	"exists(xs, e == x) && !exists(xs, e >= x)", "exists(xs, e == x) && len(xs) == 0",
	"0 <= i && i < len(xs) && xs[i] == x && !exists(xs, e == x)",
	"len(xs) > 0 && exists(xs[1:], e == x) && !exists(xs, e == x)",
}

// possible formulas are true in some Go program, most of them in a corner.
var possible = []string{
	"x+1 < x", "x != 0 && -x == x", "x*2 == 0 && x != 0", "u-1 > u", "i8/j8 == -128 && j8 < 0", "x%10 < 0",
	"x*y == 91 && x > 1 && y > 1 && x < 20 && y < 20", "(u*31+v)^(u>>7) == 12345", "u8<<v8 == 128 && v8 > 1",
	"f64 != f64", "f64 == g64 && !same(f64, g64)", "!(f64 < g64) && !(f64 >= g64)", "f64+1 == f64",
	"s != s2 && len(s) == len(s2) && len(s) == 2 && s[0] == s2[0]", `s+s2 == "ab" && s != ""`, `s > "a" && s < "b"`,
	"xs != nil && len(xs) == 0", "len(empties)+1 < 0", "&xs[1] == &ys[0]", "&empties[0] == &empties[1]",
	"pi == &pt.n", "pi == &xs[2] && *pi == 3", "pt.next == pt", "&arr[0] == &xs[1]",
	"val != val", "val == val2 && !same(val, val2)", "m != nil && len(m) == 0",
	"exists(xs, e > x) && !exists(xs, e == x) && len(xs) == 2",
	// A slice expression out of range stands in a branch that is not taken.
	"len(s) == 0 && (ok || s[5:] == s2[3:] || g(s[5:]) > 0) && ok",
	"len(xs) == 0 && (ok || h(any(xs[5:len(xs)])) > 0) && ok",
	`s[:1] == s2[:1] && s[1] != s2[1] && len(s) == 2 && len(s2) == 2 && (ok || s[:1][:2] == s2[:1][:2])`,
}

func TestKnownAnswers(t *testing.T) {
	check := func(t *testing.T, decide func(*gcl.Expr) Result) {
		for _, text := range impossible {
			if r := decide(parse(text)); r.Status != Unsat {
				t.Errorf("%s: got %+v, want Unsat", text, r)
			}
		}
		for _, text := range possible {
			if r := decide(parse(text)); r.Status != Sat || !r.Model.Holds(parse(text)) {
				t.Errorf("%s: got %+v, want a model", text, r)
			}
		}
	}
	t.Run("alone", func(t *testing.T) {
		s := newSolver(t, Embedded)
		check(t, func(f *gcl.Expr) Result { return s.Check(t.Context(), f) })
	})
	t.Run("session", func(t *testing.T) {
		session := newSolver(t, Embedded).Session()
		check(t, func(f *gcl.Expr) Result { return session.CheckSmall(t.Context(), f) })
	})
	for _, kind := range []Kind{Embedded, Z3, CVC5} {
		t.Run(string(kind), func(t *testing.T) {
			s := newSolver(t, kind)
			check(t, func(f *gcl.Expr) Result { return checkBits(t, s, f) })
		})
	}
}

func TestSmallModels(t *testing.T) {
	s := newSolver(t, Embedded)
	for _, test := range []struct{ formula, want string }{
		{"b > a", "a == 0 && b == 1"},
		{"x < 0 && x%2 != 0", "x == -1"},
		{"x > 1000 && y != 0", "x == 1001 && y == 1"},
		{"len(xs) > 1 && xs[1] > xs[0]", "len(xs) == 2 && xs[0] == 0 && xs[1] == 1"},
		{`len(s) > 1 && s[0] == '#' && s[1] < 100`, `len(s) == 2 && s[1] >= 'a'`},
		{"f64 > g64", "f64 == 1 && g64 == 0"},
		{"b > 1 && b <= 10 && a >= 10 && a%10 < b && a/10%10 < b && a/100 == 0", "a == 10 && b == 2"},
	} {
		r := s.Session().CheckSmall(t.Context(), parse(test.formula))
		if r.Status != Sat || !r.Model.Holds(parse(test.formula)) || !r.Model.Holds(parse(test.want)) {
			t.Errorf("%s: got %+v, want a model with %s", test.formula, r, test.want)
		}
	}
}

func TestModelValues(t *testing.T) {
	r := newSolver(t, Embedded).Check(t.Context(), parse(`s[1:] == "bc" && s[0] == 'a' && len(s) > 0 && pt.next == nil && f64 == -2.5`))
	if r.Status != Sat {
		t.Fatalf("got %+v", r)
	}
	for term, want := range map[string]string{"s": `"abc"`, "len(s) + 1": "4", "f64": "-2.5", "pt.next.next == nil": "false"} {
		if got := r.Model.Value(parse(term)); got != parse(want) {
			t.Errorf("%s is %+v, want %s", term, got, want)
		}
	}
	if r.Model.Value(parse("pt")) != nil || !r.Model.Constrains(parse("pt.next")) || r.Model.Constrains(parse("pt.n")) {
		t.Error("a pointer has no constant, and the formula speaks of pt.next but not of pt.n")
	}
}

func TestFreshObjects(t *testing.T) {
	s := newSolver(t, Embedded)
	pointer := parse("pt").Type
	fresh := gcl.Fresh("new", pointer)
	for other, want := range map[*gcl.Expr]Status{
		parse("pt"): Unsat, parse("pt.next.next"): Unsat, gcl.Fresh("other", pointer): Unsat, gcl.Zero(pointer): Unsat,
		gcl.Var(gcl.Logical, "any", 0, pointer): Sat, gcl.Apply(&gcl.Symbol{Key: "call"}, pointer): Sat,
	} {
		if r := s.Check(t.Context(), gcl.Binary(gcl.OpEq, fresh, other)); r.Status != want {
			t.Errorf("%+v: got %+v, want status %d", other, r, want)
		}
	}
}

func TestFactsHoldOfSaneArgumentsOnly(t *testing.T) {
	s := newSolver(t, Embedded)
	index := &gcl.Symbol{Key: "index", Facts: func(call *gcl.Expr) *gcl.Expr {
		return gcl.And(gcl.Compare(gcl.OpGe, call, gcl.Int(-1)), gcl.Compare(gcl.OpLt, call, gcl.Len(call.Args[0])))
	}}
	found := func(in string) *gcl.Expr {
		return gcl.Compare(gcl.OpGe, gcl.Apply(index, gcl.IntType, parse(in)), gcl.Int(0))
	}
	if r := s.Check(t.Context(), gcl.And(parse(`s == ""`), found("s"))); r.Status != Unsat {
		t.Errorf("found in the empty string: got %+v", r)
	}
	if r := s.Check(t.Context(), gcl.And(parse(`s == ""`), gcl.Or(parse("len(s) < 5"), found("s[5:]")))); r.Status != Sat {
		t.Errorf("a call that is not evaluated: got %+v", r)
	}
}

func TestTooLarge(t *testing.T) {
	session := newSolver(t, Embedded).Session()
	text := parse("s")
	for i := range 24 { // a graph with 2^24 paths, each of which reads another byte
		text = gcl.Choose(parse("ok"), gcl.Slice(text, gcl.Int(1<<i), nil, nil), gcl.Binary(gcl.OpAdd, text, parse("s2")))
	}
	if r := session.Check(t.Context(), gcl.Binary(gcl.OpEq, gcl.Index(text, parse("i")), parse("ch"))); !strings.Contains(r.Reason, "too large") {
		t.Errorf("got %+v, want a refusal past %d terms", r, encode.MaxTerms)
	}
	if r := session.Check(t.Context(), parse("x < y && y < x")); r.Status != Unsat {
		t.Errorf("the next query: got %+v", r)
	}
}

func TestUnknownKind(t *testing.T) {
	if _, err := New("yices"); err == nil || !strings.Contains(err.Error(), "gophersat, z3 or cvc5") {
		t.Errorf("got %v", err)
	}
	t.Setenv("PATH", t.TempDir())
	if _, err := New(Z3); err == nil || !strings.Contains(err.Error(), "install it") {
		t.Errorf("got %v", err)
	}
}
