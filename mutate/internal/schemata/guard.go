package schemata

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/typed"
)

// maxGuard bounds the length of a guard, which can grow with the square of its expression's.
const maxGuard = 1000

// guard returns a condition under which evaluating the expressions has no effect and does not panic; "" if that is
// always so. The condition itself does neither. For s[p.i] it is p != nil && Within(p.i, len(s)).
func (d *decl) guard(expressions ...ast.Expr) (condition string, ok bool) {
	g := &guard{decl: d, ok: true}
	for _, e := range expressions {
		g.visit(e)
	}
	condition = and(g.terms...)
	return condition, g.ok && len(condition) <= maxGuard
}

type guard struct {
	*decl
	terms []string
	ok    bool
}

// and joins conditions, of which an empty one is true.
func and(terms ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(terms), func(t string) bool { return t == "" }), " && ")
}

// plain returns an expression as the original has it, ready to be an operand on one line.
func (d *decl) plain(e ast.Expr) string { return "(" + typed.OneLine(d.Text(e)) + ")" }

func (g *guard) require(term string) {
	if !slices.Contains(g.terms, term) {
		g.terms = append(g.terms, term)
	}
}

// visit adds the terms for e after those for its operands, which they evaluate.
func (g *guard) visit(e ast.Expr) {
	if e == nil || !g.ok || g.IsConstant(e) {
		return
	}
	switch e := e.(type) {
	case *ast.Ident:
	case *ast.ParenExpr:
		g.visit(e.X)
	case *ast.UnaryExpr:
		g.visit(e.X)
		g.ok = g.ok && e.Op != token.ARROW
	case *ast.StarExpr:
		g.visit(e.X)
		g.notNil(g.plain(e.X), e.Pos())
	case *ast.SelectorExpr:
		g.selector(e)
	case *ast.IndexExpr:
		g.index(e)
	case *ast.BinaryExpr:
		g.binary(e)
	case *ast.CallExpr:
		g.ok = g.purity.ownRisk(g.File, e) == harmless && g.Builtin(e) != "new"
		for _, arg := range e.Args {
			g.visit(arg)
			g.ok = g.ok && !g.mayAllocate(e, arg)
		}
	default:
		g.ok = false
	}
}

// mayAllocate reports whether a call, which is otherwise harmless, may copy its argument. The probe must not.
func (g *guard) mayAllocate(call *ast.CallExpr, arg ast.Expr) bool {
	if g.IsConversion(call) {
		to, from := g.Info.TypeOf(call), g.Info.TypeOf(arg)
		return !typed.Is(to, types.IsNumeric) && !types.Identical(to.Underlying(), from.Underlying())
	}
	callee, _ := g.Callee(call)
	return callee.Path != "unicode" && strings.HasPrefix(callee.Name, "To")
}

func (g *guard) notNil(text string, pos token.Pos) {
	g.ok = g.ok && g.Predeclared("nil", pos)
	g.require(text + " != nil")
}

// selector requires each pointer on the way to a field, embedded ones included.
func (g *guard) selector(e *ast.SelectorExpr) {
	selection := g.Info.Selections[e]
	if selection == nil { // a name from another package
		return
	}
	g.visit(e.X)
	g.ok = g.ok && selection.Kind() == types.FieldVal
	t, text := selection.Recv(), g.plain(e.X)
	for i := 0; g.ok && i < len(selection.Index()); i++ {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			g.notNil(text, e.Pos())
			t = pointer.Elem()
		}
		owner, isStruct := t.Underlying().(*types.Struct)
		if g.ok = g.ok && isStruct; g.ok {
			field := owner.Field(selection.Index()[i])
			t, text, g.ok = field.Type(), text+"."+field.Name(), field.Exported() || field.Pkg() == g.Package.Typed.Types
		}
	}
}

func (g *guard) index(e *ast.IndexExpr) {
	g.visit(e.X)
	g.visit(e.Index)
	if g.purity.ownRisk(g.File, e) != harmless {
		g.ok = g.ok && g.isSequence(e.X) && g.Predeclared("len", e.Pos()) && (!g.Untyped(e.Index) || g.defaultsToInt(e.Index))
		g.require(g.call("Within", g.plain(e.Index), "len"+g.plain(e.X)))
	}
}

// defaultsToInt reports whether an untyped index is an integer wherever it stands, as 1e3 is not.
func (g *guard) defaultsToInt(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		switch n := n.(type) {
		case *ast.BasicLit:
			if n.Kind == token.FLOAT || n.Kind == token.IMAG {
				return false
			}
		case *ast.Ident:
			if c, ok := g.Info.Uses[n].(*types.Const); ok && !typed.Is(c.Type(), types.IsInteger) {
				return false
			}
		}
	}
	return true
}

func (g *guard) binary(e *ast.BinaryExpr) {
	g.visit(e.X)
	if typed.IsLogical(e.Op) {
		right, ok := g.guard(e.Y)
		if g.ok = g.ok && ok && typed.IsPlainBool(g.Info.TypeOf(e.X)); right != "" {
			skipped := map[token.Token]string{token.LAND: "!", token.LOR: ""}[e.Op] + g.plain(e.X)
			g.require("(" + skipped + " || " + right + ")")
		}
		return
	}
	g.visit(e.Y)
	switch {
	case e.Op == token.ADD && !typed.Is(g.Info.TypeOf(e), types.IsNumeric): // joining strings allocates
		g.ok = false
	case !binaryMayPanic(g.File, e):
	case typed.IsComparison(e.Op):
		g.require(g.call("Comparable", g.plain(e.Y)))
	case g.Untyped(e.Y):
		g.ok = false
	case e.Op == token.QUO || e.Op == token.REM:
		g.require(g.plain(e.Y) + " != 0")
	default:
		g.require(g.plain(e.Y) + " >= 0")
	}
}
