package schemata

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// A risk is the most that evaluating something may do besides giving a value.
type risk int

const (
	harmless risk = iota
	panics
	effects // it may write, communicate or block
)

// A purity knows which of a package's functions have no effect.
type purity struct {
	files     map[*model.File]*typed.File
	functions map[*types.Func]function
	pure      map[*types.Func]bool
}

type function struct {
	file *typed.File
	body *ast.BlockStmt
}

func newPurity(pkg *model.Package) *purity {
	p := &purity{files: map[*model.File]*typed.File{}, functions: map[*types.Func]function{}, pure: map[*types.Func]bool{}}
	for _, source := range pkg.Files {
		f := typed.NewFile(pkg, source)
		p.files[source] = f
		for _, declaration := range source.Syntax.Decls {
			if fn, ok := declaration.(*ast.FuncDecl); ok && fn.Body != nil {
				if obj, ok := f.Info.Defs[fn.Name].(*types.Func); ok {
					p.functions[obj] = function{f, fn.Body}
				}
			}
		}
	}
	return p
}

// risk judges an expression, or a statement as its function's caller would.
func (f *file) risk(n ast.Node) risk { return f.purity.risk(f.File, n) }

func (p *purity) risk(f *typed.File, root ast.Node) (worst risk) {
	ast.Inspect(root, func(n ast.Node) bool {
		if e, ok := n.(ast.Expr); ok && (f.IsConstant(e) || f.Info.Types[e].IsType()) {
			return false
		}
		_, isLiteral := n.(*ast.FuncLit)
		worst = max(worst, p.ownRisk(f, n))
		return worst < effects && !isLiteral
	})
	return worst
}

// ownRisk judges what a node does itself, its children aside.
func (p *purity) ownRisk(f *typed.File, n ast.Node) risk {
	switch n := n.(type) {
	case *ast.CallExpr:
		return p.callRisk(f, n)
	case *ast.UnaryExpr:
		return when(n.Op == token.ARROW, effects)
	case *ast.BinaryExpr:
		return when(binaryMayPanic(f, n), panics)
	case *ast.SelectorExpr:
		selection := f.Info.Selections[n]
		return when(selection != nil && (selection.Indirect() || selection.Kind() == types.MethodVal), panics)
	case *ast.IndexExpr:
		m, isMap := f.Info.TypeOf(n.X).Underlying().(*types.Map)
		return when(!isMap || !comparesSafely(m.Key()), panics)
	case *ast.CompositeLit:
		t := f.Info.TypeOf(n)
		m, isMap := t.Underlying().(*types.Map)
		return when(isMap && !comparesSafely(m.Key()) || typed.IsTypeParam(t), panics)
	case *ast.StarExpr, *ast.SliceExpr, *ast.TypeAssertExpr:
		return panics
	case *ast.GoStmt, *ast.DeferStmt, *ast.SendStmt, *ast.SelectStmt:
		return effects
	case *ast.IncDecStmt:
		return when(!isOwnVariable(f, n.X), effects)
	case *ast.AssignStmt:
		return when(slices.ContainsFunc(n.Lhs, func(e ast.Expr) bool { return !isOwnVariable(f, e) }), effects)
	case *ast.RangeStmt:
		return when(rangeMayAct(f, n) || n.Key != nil && !isOwnVariable(f, n.Key) || n.Value != nil && !isOwnVariable(f, n.Value), effects)
	}
	return harmless
}

func when(condition bool, r risk) risk {
	if condition {
		return r
	}
	return harmless
}

// isOwnVariable reports whether assigning to e changes no more than a local variable.
func isOwnVariable(f *typed.File, e ast.Expr) bool {
	id, ok := ast.Unparen(e).(*ast.Ident)
	return ok && (f.Info.ObjectOf(id) == nil || id.Name == "_" || f.Local(id) != nil)
}

// rangeMayAct reports whether a loop may range over a channel or a function.
func rangeMayAct(f *typed.File, n *ast.RangeStmt) bool {
	switch f.Info.TypeOf(n.X).Underlying().(type) {
	case *types.Chan, *types.Signature, *types.Interface:
		return true
	}
	return false
}

func binaryMayPanic(f *typed.File, e *ast.BinaryExpr) bool {
	left, right := f.Info.Types[e.X], f.Info.Types[e.Y]
	switch e.Op {
	case token.QUO, token.REM:
		return right.Value == nil && !typed.Is(right.Type, types.IsFloat|types.IsComplex)
	case token.SHL, token.SHR:
		return right.Value == nil && !typed.Is(right.Type, types.IsUnsigned)
	case token.EQL, token.NEQ:
		return !left.IsNil() && !right.IsNil() && !comparesSafely(left.Type) && !comparesSafely(right.Type)
	}
	return false
}

// comparesSafely reports whether comparing or hashing a value of type t never panics.
func comparesSafely(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Basic, *types.Pointer, *types.Chan:
		return true
	}
	return typed.Is(t, types.IsOrdered|types.IsBoolean)
}

func (p *purity) callRisk(f *typed.File, call *ast.CallExpr) risk {
	if f.IsConversion(call) { // a slice may be too short for an array
		t := f.Info.TypeOf(call)
		return when(arrayOf(t) != nil || typed.IsTypeParam(t) && !typed.Is(t, types.IsOrdered), panics)
	}
	switch f.Builtin(call) {
	case "len", "cap", "min", "max", "real", "imag", "complex", "new":
		return harmless
	case "make", "panic":
		return panics
	}
	if r, ok := libraryRisk(f, call); ok {
		return r
	}
	if fn := typeutil.StaticCallee(f.Info, call); fn != nil && p.isPure(fn.Origin()) {
		return panics
	}
	return effects
}

// isPure reports whether a function of the package has no effect. A recursive one counts as having some.
func (p *purity) isPure(fn *types.Func) bool {
	pure, known := p.pure[fn]
	if declared, ok := p.functions[fn]; ok && !known {
		p.pure[fn] = false
		pure = p.risk(declared.file, declared.body) != effects
		p.pure[fn] = pure
	}
	return pure
}

// harmlessFunctions and pureFunctions are of the standard library. The latter may panic.
var (
	harmlessFunctions = strings.Fields(`Compare Contains ContainsAny ContainsRune Count Equal EqualFold HasPrefix HasSuffix
		Index IndexAny IndexByte IndexRune LastIndex LastIndexAny LastIndexByte TrimPrefix TrimSuffix TrimSpace Trim TrimLeft TrimRight
		IsControl IsDigit IsGraphic IsLetter IsLower IsMark IsNumber IsPrint IsPunct IsSpace IsSymbol IsTitle IsUpper ToLower ToUpper
		FullRune FullRuneInString RuneCount RuneCountInString RuneLen RuneStart Valid ValidRune ValidString`)
	pureFunctions = strings.Fields(`bytes.Buffer.Len strings.Builder.Len time.Time.IsZero time.Time.Before time.Time.After time.Time.Equal
		reflect.Value.Kind reflect.Value.IsValid reflect.Value.IsNil reflect.Value.Len slices.Contains slices.Index slices.Equal unicode.Is
		unicode/utf8.DecodeRune unicode/utf8.DecodeRuneInString unicode/utf8.DecodeLastRune unicode/utf8.DecodeLastRuneInString`)
)

func libraryRisk(f *typed.File, call *ast.CallExpr) (r risk, known bool) {
	callee, _ := f.Callee(call)
	switch callee.Path {
	case "math":
		return harmless, true
	case "math/bits":
		return panics, true
	case "strings", "bytes", "unicode", "unicode/utf8":
		if callee.Type == "" && slices.Contains(harmlessFunctions, callee.Name) {
			return harmless, true
		}
	}
	return panics, slices.Contains(pureFunctions, callee.String())
}

// arrayOf returns the array that t is or points to, or nil.
func arrayOf(t types.Type) *types.Array {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	array, _ := t.Underlying().(*types.Array)
	return array
}

// isSequence reports whether e is a string, a slice or an array.
func (f *file) isSequence(e ast.Expr) bool {
	switch f.Info.TypeOf(e).Underlying().(type) {
	case *types.Basic, *types.Slice, *types.Array:
		return true
	}
	return false
}
