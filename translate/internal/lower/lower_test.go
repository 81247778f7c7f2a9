package lower_test

import (
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower"
)

const declarations = `package p

import (
	"errors"
	"io"
	"sort"
	"strings"
	"sync"
	"unsafe"
)

type T struct {
	a, b int
	xs   []int
	m    map[int]int
	mu   sync.Mutex
}

var (
	limit, count, Exported int
	errOwn                 = errors.New("own")
	errUnset               error
	_                      = []any{io.EOF, sort.Ints, strings.Cut, unsafe.Pointer(nil)}
)

func mark() int

// Loops keep these from being inlined.
func setA(t *T)        { for range 2 { t.a++ } }
func viaSetA(t *T)     { for range 2 { setA(t) } }
func fill(t *T)        { for i := range t.xs { t.xs[i] = 0 } }
func forget(t *T)      { for range 2 { delete(t.m, 0) } }
func through(p *int)   { for range 2 { *p = 1 } }
func counts()          { for range 2 { count++ } }
func reads(t *T) int   { for t.a > 0 {}; return t.b }
func builds(n int) int { xs := make([]int, n); for i := range xs { xs[i] = i }; return len(xs) }
func anyKey(t *T) int  { for k := range t.m { return k }; return 0 }
func again(t *T)       { for range 2 { f(t, nil, nil) } }
`

func lowerBody(t *testing.T, body string) (*fixture, *gcl.Func) {
	t.Helper()
	f := load(t, declarations+"func f(t *T, w io.Writer, c chan int) { "+body+" }")
	return f, f.lower(t, f.named(t, "f"))
}

func firstCall(t *testing.T, fn *gcl.Func) *gcl.Call {
	t.Helper()
	for stmt := range gcl.All(fn.Body) {
		if call, ok := stmt.(*gcl.Call); ok {
			return call
		}
	}
	t.Fatalf("no opaque call in\n%s", fn)
	return nil
}

func TestCallsForgetOnlyWhatTheyMayWrite(t *testing.T) {
	const everything = "t.a t.b t.xs[0] t.m count p.Exported"
	for _, test := range []struct {
		body, writes string
		effect       gcl.Effect
	}{
		{"setA(t)", "t.a", gcl.Visible},
		{"viaSetA(t)", "t.a", gcl.Visible},
		{"var own T; setA(&own)", "t.a", gcl.Hidden},
		{"fill(t)", "t.xs[0]", gcl.Visible},
		{"forget(t)", "t.m", gcl.Visible},
		{"through(&t.b)", "t.a t.b t.xs[0] count p.Exported", gcl.Visible},
		{"counts()", "count", gcl.Visible},
		{"reads(t)", "", gcl.NoEffect},
		{"builds(3)", "", gcl.NoEffect},
		{"anyKey(t)", "", gcl.Hidden},
		{"sort.Ints(t.xs)", "t.xs[0]", gcl.Visible},
		{`strings.Split("a", "")`, "", gcl.Hidden},
		{"var b strings.Builder; b.WriteByte(1)", "", gcl.Hidden},
		{"t.mu.Unlock()", "", gcl.Visible},
		{"t.mu.Lock()", everything, gcl.Visible},
		{"w.Write(nil)", everything, gcl.Visible},
		{"<-c", everything, gcl.Visible},
		{"go reads(t)", everything, gcl.Visible},
		{"sort.Slice(t.xs, nil)", everything, gcl.Visible},
		{"again(t)", everything, gcl.Visible},
	} {
		t.Run(test.body, func(t *testing.T) {
			f, fn := lowerBody(t, test.body)
			call, field := firstCall(t, fn), func(i int) *gcl.Expr { return gcl.FieldAddr(fn.Params[0], i) }
			locations := []*gcl.Expr{field(0), field(1), gcl.ElemAddr(gcl.Deref(field(2)), gcl.Int(0)), gcl.Deref(field(3))}
			for _, name := range []string{"limit", "count", "Exported", "errOwn"} {
				locations = append(locations, gcl.Global(f.Pkg.Scope().Lookup(name).(*types.Var)))
			}
			var written []string
			for _, location := range locations {
				if call.Writes != nil && call.Writes.Writes(location) {
					written = append(written, strings.TrimPrefix(location.String(), "&"))
				}
			}
			if got := strings.Join(written, " "); got != test.writes || call.Effect != test.effect {
				t.Errorf("it writes %q with effect %d, want %q with effect %d", got, call.Effect, test.writes, test.effect)
			}
			if call.Reenters != (test.body == "again(t)") {
				t.Errorf("Reenters is %t", call.Reenters)
			}
		})
	}
}

func mentions(fn *gcl.Func, op gcl.Op) bool {
	for stmt := range gcl.All(fn.Body) {
		for _, e := range slices.Concat(gcl.Operands(stmt), gcl.Targets(stmt)) {
			if gcl.Contains(e, func(e *gcl.Expr) bool { return e.Op == op }) {
				return true
			}
		}
	}
	return false
}

func TestReadsBesideCallsThatMayWriteThemAreUnsure(t *testing.T) {
	const next = "next := func() int { setA(t); return 1 }; "
	for body, want := range map[string]bool{
		next + "count = t.a + next()":                            true,
		next + "count = next() + t.a":                            false,
		next + "t.a += next()":                                   false,
		next + "t.xs[0] = next()":                                true,
		next + "count = builds(t.a) + next()":                    false,
		next + "for range t.xs {}; if t.a > 0 && next() > 0 { }": false,
		"count = t.a + reads(t)":                                 false,
		"count, Exported = t.a, <-c":                             true,
		"n := 0; count = n + func() int { n++; return n }()":     true,
		"n := 0; count = n + <-c":                                false,
	} {
		if _, fn := lowerBody(t, body); mentions(fn, gcl.OpUnsure) != want {
			t.Errorf("%s: unsure is %t, want %t\n%s", body, !want, want, fn)
		}
	}
}

func TestDoubt(t *testing.T) {
	for body, want := range map[string]string{
		"*(*uint8)(unsafe.Pointer(t)) = 1":                 "package unsafe",
		"_ = unsafe.Slice(&t.a, 2)":                        "package unsafe",
		"s := func() string { return \"\" }; _ = s()[<-c]": "wrong order",
		"count = int(unsafe.Sizeof(*t))":                   "",
	} {
		if _, fn := lowerBody(t, body); !strings.Contains(fn.Doubt, want) || (want == "") != (fn.Doubt == "") {
			t.Errorf("%s: the doubt is %q, want %q", body, fn.Doubt, want)
		}
	}
}

func TestFactsOfSentinels(t *testing.T) {
	_, fn := lowerBody(t, "if errOwn == io.EOF || errUnset == nil { count++ }")
	if got, want := fmt.Sprint(fn.Facts), "errOwn != nil && EOF != nil && errOwn != EOF"; strings.ReplaceAll(got, "io.", "") != want {
		t.Errorf("the facts are %s, want %s", got, want)
	}
}

func TestSiteInAnOpaqueLiteral(t *testing.T) {
	f := load(t, declarations+"func f(t *T, w io.Writer, c chan int) { n := 0; go func() { mark(); n++ }() }")
	decl := f.named(t, "f")
	if _, err := f.Lower(decl, nil, decl); !errors.Is(err, lower.ErrHiddenSite) {
		t.Errorf("lowering the declaration gives %v", err)
	}
	fn, err := f.Lower(decl, bodiesIn(decl)[1], decl)
	if err != nil {
		t.Fatal(err)
	}
	if _, visits := fn.Body[0].(*gcl.Visit); !visits || len(fn.Params) != 1 || fn.Params[0].Role != gcl.Cell {
		t.Errorf("the literal does not start at its site, with a cell for n:\n%s", fn)
	}
}

// A declared variable keeps its offset, and a temporary its name, whatever is edited before it.
func TestAnEditLeavesOtherCommandsAlone(t *testing.T) {
	const rest = `
		for _, x := range t.xs { if x > 0 && reads(t) > x { break }; t.xs = append(t.xs, builds(x)) }
		if p := new(int); func() bool { return *p > 0 }() { counts() }`
	identities := func(first string) (all []string) {
		_, fn := lowerBody(t, fmt.Sprintf("%-70s; mark(); %s", first, rest))
		site := slices.IndexFunc(fn.Body, func(stmt gcl.Stmt) bool { _, ok := stmt.(*gcl.Visit); return ok })
		for stmt := range gcl.All(fn.Body[site:]) {
			switch stmt := stmt.(type) {
			case *gcl.Do:
				all = append(all, fmt.Sprint(stmt.Key))
			case *gcl.Alloc:
				all = append(all, fmt.Sprint(stmt.Key))
			case *gcl.Append:
				all = append(all, fmt.Sprint(stmt.Key))
			}
			for _, e := range slices.Concat(gcl.Targets(stmt), gcl.Operands(stmt)) {
				all = append(all, fmt.Sprint(e, e.Hash()))
			}
		}
		return all
	}
	want := identities("")
	for _, first := range []string{"t.a = reads(t) + builds(1)", "for range *new([]int) { if reads(t) > 0 { break } }", "t.xs = append(t.xs, 1)"} {
		if got := identities(first); !slices.Equal(got, want) || len(got) < 20 {
			t.Errorf("after %s the commands are\n%q, want\n%q", first, got, want)
		}
	}
}

func TestRangeDoesNotEvaluateAnArrayForItsLength(t *testing.T) {
	f := load(t, "package p\nfunc f() (n int) { var p *struct{ a [3]int }; for i := range p.a { n += i }; return }")
	outcome, err := f.lower(t, f.decls[0]).Run(nil, 100)
	if got := fmt.Sprint(outcome.Results); err != nil || got != "[3]" {
		t.Errorf("got %s, %v, want [3]", got, err)
	}
}

func TestConcurrentUse(t *testing.T) {
	source := readFile(t, "testdata/everyday.go")
	alone, shared := load(t, source), load(t, source)
	var group sync.WaitGroup
	for i, decl := range shared.decls {
		want := alone.lower(t, alone.decls[i]).String()
		for range 3 {
			group.Go(func() {
				if fn, err := shared.Lower(decl, nil, decl); err != nil || fn.String() != want {
					t.Errorf("got %v, %v, want %s", fn, err, want)
				}
			})
		}
	}
	group.Wait()
}

func BenchmarkLower(b *testing.B) {
	f := load(b, readFile(b, "testdata/everyday.go"))
	for i := 0; b.Loop(); i++ {
		var decl ast.Decl = f.decls[i%len(f.decls)]
		if _, err := f.Lower(decl, nil, decl); err != nil {
			b.Fatal(err)
		}
	}
}
