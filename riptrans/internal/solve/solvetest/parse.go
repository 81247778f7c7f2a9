// Package solvetest makes formulas for tests of the solver and the simplifier,
// and evaluates them without either.
package solvetest

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"math"
	"sync"

	"github.com/gorip/gorip/translate/gcl"
)

// prelude declares what Parse knows. ite, same and exists stand for the
// operations that Go lacks; exists binds e. Calls of f, g and h are uninterpreted.
const prelude = `package p
type T struct { n, m int; next *T; name string; items []int }
type Empty struct{}
type Stringer interface{ String() string }
var (
	a, b, c, d, e, i, j, n, r, t, x, y int
	u, v uint64
	i8, j8 int8
	u8, v8 uint8
	i32 int32
	ch byte
	p, q, ok bool
	f64, g64, nan, negZero float64
	s, s2, s3 string
	xs, ys []int
	empties []Empty
	pt, qt *T
	pi, qi *int
	vt, wt T
	arr *[4]int
	m map[string]int
	err, err2 error
	val, val2 any
)
func ite[V any](bool, V, V) V
func same[V any](V, V) bool
func exists([]int, bool) bool
func f(int) int
func g(string) int
func h(any) int
`

var scope = sync.OnceValues(func() (*token.FileSet, *types.Package) {
	fset := token.NewFileSet()
	file := must(parser.ParseFile(fset, "", prelude, 0))
	// The errors are about the missing function bodies.
	pkg, _ := (&types.Config{Error: func(error) {}}).Check("p", fset, []*ast.File{file}, nil)
	return fset, pkg
})

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Parse returns the term for a Go expression over the variables of prelude, without folding it.
func Parse(text string) *gcl.Expr {
	fset, pkg := scope()
	syntax := must(parser.ParseExprFrom(fset, "", text, 0))
	r := reader{&types.Info{Types: map[ast.Expr]types.TypeAndValue{}}}
	if err := types.CheckExpr(fset, pkg, token.NoPos, syntax, r.Info); err != nil {
		panic(err)
	}
	return r.read(syntax, nil)
}

type reader struct{ *types.Info }

var binaryOps = map[token.Token]gcl.Op{
	token.LAND: gcl.OpAnd, token.LOR: gcl.OpOr, token.EQL: gcl.OpEq, token.NEQ: gcl.OpNe, token.LSS: gcl.OpLt,
	token.LEQ: gcl.OpLe, token.GTR: gcl.OpGt, token.GEQ: gcl.OpGe, token.ADD: gcl.OpAdd, token.SUB: gcl.OpSub,
	token.MUL: gcl.OpMul, token.QUO: gcl.OpQuo, token.REM: gcl.OpRem, token.AND: gcl.OpBitAnd, token.OR: gcl.OpBitOr,
	token.XOR: gcl.OpXor, token.AND_NOT: gcl.OpAndNot, token.SHL: gcl.OpShl, token.SHR: gcl.OpShr,
}

var unaryOps = map[token.Token]gcl.Op{token.NOT: gcl.OpNot, token.SUB: gcl.OpNeg, token.XOR: gcl.OpCompl}

// read translates an expression. nilType is its type if it is nil.
func (r reader) read(syntax ast.Expr, nilType types.Type) *gcl.Expr {
	if syntax == nil {
		return nil
	}
	tv := r.Types[syntax]
	t := types.Default(tv.Type)
	if tv.IsNil() {
		return gcl.Zero(nilType)
	} else if tv.Value != nil {
		return constantOf(t, tv.Value)
	}
	switch s := syntax.(type) {
	case *ast.ParenExpr:
		return r.read(s.X, nil)
	case *ast.Ident:
		if special, ok := map[string]float64{"nan": math.NaN(), "negZero": math.Copysign(0, -1)}[s.Name]; ok {
			return gcl.Float(t, special)
		}
		return gcl.Var(gcl.Local, s.Name, 0, t)
	case *ast.BinaryExpr:
		x := r.read(s.X, nil)
		return gcl.Binary(binaryOps[s.Op], x, r.read(s.Y, x.Type))
	case *ast.UnaryExpr:
		if s.Op == token.AND {
			return r.read(s.X, nil).Args[0]
		}
		return gcl.Unary(unaryOps[s.Op], r.read(s.X, nil))
	case *ast.StarExpr:
		return gcl.Deref(r.read(s.X, nil))
	case *ast.SelectorExpr:
		return field(r.read(s.X, nil), s.Sel.Name)
	case *ast.IndexExpr:
		return index(r.read(s.X, nil), r.read(s.Index, nil))
	case *ast.SliceExpr:
		return gcl.Slice(r.read(s.X, nil), r.read(s.Low, nil), r.read(s.High, nil), r.read(s.Max, nil))
	case *ast.TypeAssertExpr:
		return gcl.Unbox(r.read(s.X, nil), t)
	case *ast.CallExpr:
		return r.call(s, t)
	}
	panic(fmt.Sprintf("solvetest: cannot read a %T", syntax))
}

func constantOf(t types.Type, v constant.Value) *gcl.Expr {
	switch gcl.KindOf(t) {
	case gcl.KindBool:
		return gcl.Bool(constant.BoolVal(v))
	case gcl.KindString:
		return gcl.String(t, constant.StringVal(v))
	case gcl.KindFloat:
		f, _ := constant.Float64Val(v)
		return gcl.Float(t, f)
	}
	if n, ok := constant.Int64Val(v); ok {
		return gcl.Integer(t, uint64(n))
	}
	n, _ := constant.Uint64Val(v)
	return gcl.Integer(t, n)
}

func field(x *gcl.Expr, name string) *gcl.Expr {
	if gcl.KindOf(x.Type) == gcl.KindPointer {
		x = gcl.Deref(x)
	}
	i := 0
	for gcl.StructOf(x.Type).Field(i).Name() != name {
		i++
	}
	return gcl.Field(x, i)
}

func index(x, i *gcl.Expr) *gcl.Expr {
	switch gcl.KindOf(x.Type) {
	case gcl.KindMap:
		return gcl.Lookup(x, i)
	case gcl.KindPointer:
		return gcl.Deref(gcl.ElemAddr(x, i))
	}
	return gcl.Index(x, i)
}

func (r reader) call(call *ast.CallExpr, t types.Type) *gcl.Expr {
	args := make([]*gcl.Expr, len(call.Args))
	for i, arg := range call.Args {
		args[i] = r.read(arg, t)
	}
	if r.Types[call.Fun].IsType() {
		if gcl.KindOf(t) == gcl.KindInterface {
			return gcl.Box(t, args[0])
		}
		return gcl.Convert(t, args[0])
	}
	switch name := call.Fun.(*ast.Ident).Name; name {
	case "len":
		return gcl.Len(args[0])
	case "cap":
		return gcl.Cap(args[0])
	case "ite":
		return gcl.Choose(args[0], args[1], args[2])
	case "same":
		return gcl.Binary(gcl.OpSame, args[0], args[1])
	case "exists":
		return gcl.Exists(args[0], gcl.Var(gcl.Local, "e", 0, gcl.IntType), args[1])
	default:
		return gcl.Apply(&gcl.Symbol{Key: name, Format: name + "(%[1]s)"}, t, args...)
	}
}
