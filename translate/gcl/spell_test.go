package gcl

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const spellDeclarations = `
type state uint8
const (idle state = iota; busy)
const limit = 100
type flag bool
type inner struct{ n int }
type parser struct { inner; buf []byte; state state; names map[string]int; grid [3]int }
var total int
var (
	a, b int
	c, d uint8
	s, t int8
	u uint64
	r rune
	st state
	x, y float64
	z float32
	ok flag
	p *parser
	xs []int
	v any
)
`

// spellScope returns a scope in which the package's variables, but for total, are locals.
func spellScope(t *testing.T) (*Scope, func(string) *Expr) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", "package p"+spellDeclarations, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("p", fset, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	scope := &Scope{Package: pkg, Objects: map[string]types.Object{}, Variables: map[string]int{}}
	return scope, func(name string) *Expr {
		scope.Variables[name] = 1
		return Var(Local, name, 1, pkg.Scope().Lookup(name).Type())
	}
}

func TestSpelling(t *testing.T) {
	scope, local := spellScope(t)
	a, b, c, x, y, p, xs := local("a"), local("b"), local("c"), local("x"), local("y"), local("p"), local("xs")
	field := func(i int) *Expr { return Field(Deref(p), i) }
	newline := Integer(c.Type, '\n')
	scope.Constants = map[*Expr][]Spelling{
		newline:  {{Text: `'\n'`, Type: types.Typ[types.UntypedRune], Beside: "c"}},
		Int(100): {{Text: "limit", Type: types.Typ[types.UntypedInt]}},
		Int(1):   {{Text: "one", Type: types.Typ[types.UntypedInt], Beside: "q.n"}},
	}
	element := Var(Logical, "e", 0, IntType)
	for want, term := range map[string]*Expr{
		"a > b":                             Unary(OpNot, Binary(OpLe, a, b)),
		"!(x <= y)":                         Unary(OpNot, Binary(OpLe, x, y)),
		"a >= b || a == 0":                  Unary(OpNot, And(Compare(OpLt, a, b), Compare(OpNe, a, Int(0)))),
		"(a < b) != (a == 0)":               Binary(OpNe, Binary(OpLt, a, b), Binary(OpEq, a, Int(0))),
		"a - b*10":                          Binary(OpSub, a, Binary(OpMul, b, Int(10))),
		"a-(b-1) < -a":                      Binary(OpLt, Binary(OpSub, a, Binary(OpSub, b, Int(1))), Unary(OpNeg, a)),
		`p.buf[a+1] == '\n'`:                Binary(OpEq, Index(field(1), Binary(OpAdd, a, Int(1))), newline),
		"c == 'x'":                          Binary(OpEq, c, Integer(c.Type, 'x')),
		"len(p.buf) == limit":               Binary(OpEq, Len(field(1)), Int(100)),
		"p.n != one":                        Binary(OpNe, Field(field(0), 0), Int(1)),
		"p.state == busy":                   Binary(OpEq, field(2), Integer(field(2).Type, 1)),
		"p.grid[c] > total":                 Binary(OpGt, Deref(ElemAddr(field(4).Args[0], c)), Deref(Global(scope.Package.Scope().Lookup("total").(*types.Var)))),
		"0x20|c == d":                       Binary(OpEq, Binary(OpBitOr, Integer(c.Type, ' '), c), local("d")),
		`r != '"'`:                          Binary(OpNe, local("r"), Integer(local("r").Type, '"')),
		"xs[a:]":                            Slice(xs, a, nil, nil),
		"a < math.MaxInt-1":                 Binary(OpLt, a, Int(math.MaxInt-1)),
		"uint8(1<<a) == 0":                  Binary(OpEq, Binary(OpShl, Integer(c.Type, 1), a), Zero(c.Type)),
		"bool(ok)":                          local("ok"),
		"v == c":                            Binary(OpEq, local("v"), Box(local("v").Type, c)),
		"v == uint8(2)":                     Binary(OpEq, local("v"), Box(local("v").Type, Integer(c.Type, 2))),
		"x != 0 || math.Signbit(x)":         Not(Same(x, Zero(x.Type))),
		"slices.Contains(xs, a)":            Exists(xs, element, Binary(OpEq, a, element)),
		"a < b && b > 0 || a >= b && a > 0": Choose(Binary(OpLt, a, b), Binary(OpGt, b, Int(0)), Binary(OpGt, a, Int(0))),
		"slices.ContainsFunc(xs, func(e int) bool { return e > a })": Exists(xs, element, Binary(OpGt, element, a)),
	} {
		if got, err := scope.Go(term); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestSpellingRefusesWhatIsNotGo(t *testing.T) {
	scope, local := spellScope(t)
	a, xs := local("a"), local("xs")
	scope.Objects["cap"] = types.NewVar(token.NoPos, scope.Package, "cap", IntType)
	scope.Objects["math"] = types.NewVar(token.NoPos, scope.Package, "math", IntType)
	foreign := types.NewStruct([]*types.Var{types.NewField(token.NoPos, types.NewPackage("q", "q"), "hidden", IntType, false)}, nil)
	for want, term := range map[string]*Expr{
		"no name in the source":    Var(Temp, "a", 1, IntType),
		"a, which is not in scope": Var(Local, "a", 2, IntType),
		"conditional value":        Choose(Compare(OpLt, a, Int(0)), a, Int(0)),
		"cap is redeclared":        Cap(xs),
		"math.NaN cannot be named": Float(types.Typ[types.Float64], math.NaN()),
		"constant zero":            Binary(OpQuo, a, Int(0)),
		"out of range":             Index(xs, Int(-1)),
		"are the same":             Same(xs, Slice(xs, a, nil, nil)),
		"no expression for":        Apply(&Symbol{Key: "f"}, IntType, a),
		"not exported":             Field(Source("f()", 0, foreign), 0),
		"order of evaluation":      Unary(OpUnsure, a),
	} {
		if got, err := scope.Go(term); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %q, %v; want an error with %q", got, err, want)
		}
		if scope.Show(term) == "" {
			t.Errorf("%s: nothing is shown", want)
		}
	}
	huge := a
	for range 200 {
		huge = Binary(OpAdd, huge, huge)
	}
	if _, err := scope.Go(huge); !errors.Is(err, ErrTooLong) || len(huge.String()) > 100 {
		t.Errorf("a term of 2²⁰⁰ leaves gives %v", err)
	}
}

// A spellMaker makes random terms over variables of mixed types.
type spellMaker struct {
	*rand.Rand
	variables []*Expr
}

func (m spellMaker) constant(t types.Type) *Expr {
	if KindOf(t) == KindFloat {
		return Float(t, []float64{0, math.Copysign(0, -1), 1, -2, 0.1, 1e20, math.Inf(-1), math.NaN()}[m.IntN(8)])
	}
	return Integer(t, []uint64{0, 1, 2, 3, 'a', 100, 127, 200, 1 << 63, 1<<63 - 2, 1<<64 - 1}[m.IntN(11)])
}

func (m spellMaker) variable() *Expr { return m.variables[m.IntN(len(m.variables))] }

func (m spellMaker) number(t types.Type, depth int) *Expr {
	other := m.variable()
	switch choice := m.IntN(8); {
	case choice == 0:
		return m.constant(t)
	case depth == 0 || choice == 1:
		if KindOf(other.Type) == KindFloat && KindOf(t) == KindInt {
			return m.constant(t)
		}
		return Convert(t, other)
	case choice == 2:
		return Unary(OpNeg, m.number(t, depth-1))
	case KindOf(other.Type) == KindInt && choice == 3:
		return Convert(t, m.number(other.Type, depth-1))
	case KindOf(t) == KindFloat: // no product, which the compiler may fuse
		return Binary([]Op{OpAdd, OpSub, OpQuo}[m.IntN(3)], m.number(t, depth-1), m.number(t, depth-1))
	case KindOf(other.Type) == KindInt && choice == 4:
		return Binary(OpShl+Op(m.IntN(2)), m.number(t, depth-1), m.number(other.Type, depth-1))
	}
	return Binary(OpAdd+Op(m.IntN(int(OpAndNot-OpAdd)+1)), m.number(t, depth-1), m.number(t, depth-1))
}

func (m spellMaker) formula(depth int) *Expr {
	switch choice := m.IntN(6); {
	case depth == 0 || choice < 3:
		t := m.variable().Type
		return Binary(OpSame+Op(m.IntN(7)), m.number(t, 2), m.number(t, 2))
	case choice == 3:
		return Unary(OpNot, m.formula(depth-1))
	}
	return Binary([]Op{OpAnd, OpOr, OpNe}[m.IntN(3)], m.formula(depth-1), m.formula(depth-1))
}

// TestSpeltTermsMeanTheSameWhenCompiled holds the text of random terms against the compiler.
func TestSpeltTermsMeanTheSameWhenCompiled(t *testing.T) {
	scope, local := spellScope(t)
	m := spellMaker{Rand: rand.New(rand.NewPCG(1, 2))}
	for name := range strings.FieldsSeq("a b c d s t u st x y z") {
		m.variables = append(m.variables, local(name))
	}
	program := "package main\nimport \"math\"\n" + spellDeclarations + "func main() {\n_ = math.Pi\n"
	checked := 0
	for range 20 {
		values := map[*Expr]*Expr{}
		for _, v := range m.variables {
			values[v] = m.constant(v.Type)
			text, _ := scope.Go(Box(local("v").Type, values[v]))
			typeName := types.TypeString(v.Type, types.RelativeTo(scope.Package))
			program += fmt.Sprintf("%s = %s.(%s)\n", v.Name, text, typeName)
		}
		evaluate := Substitution(func(e *Expr) *Expr { return values[e] })
		for range 40 {
			f := m.formula(2)
			text, err := scope.Go(f)
			if want := evaluate(f); err == nil && evaluate(Defined(f)) == True && want.Op == OpConst {
				checked++
				program += fmt.Sprintf("if (%s) != %v { println(%q) }\n", text, want == True, text)
			}
		}
	}
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, []byte(program+"}\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.CommandContext(t.Context(), "go", "run", "-gcflags=-N -l", path).CombinedOutput(); err != nil || len(out) > 0 {
		t.Errorf("%v\n%s", err, out)
	}
	if checked < 400 {
		t.Errorf("only %d of 800 terms could be checked", checked)
	}
}
