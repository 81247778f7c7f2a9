package schemata

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// The functions here return a condition, to be evaluated just before a copied part of the code, under which
// a mutant is sure to make no difference to it. The condition has no effect and does not panic.
// Where they know of none they return "", and then the mutant is infected whenever it is reached.

// sameValue is for a boolean expression that is the mutant's site.
func (d *decl) sameValue(c inspector.Cursor, m mutant) string {
	e, ok := c.Node().(*ast.BinaryExpr)
	if !ok || c != m.site || m.Change.Kind != model.KeepLeft && m.Change.Kind != model.KeepRight {
		return ""
	}
	kept := e.X
	if m.Change.Kind == model.KeepRight {
		kept = e.Y
	}
	safe, ok := d.guard(e.X, e.Y)
	if !ok || !d.maySpeculate(e.Y) {
		return ""
	}
	return and(d.call("Probing"), safe, d.plain(e)+" == "+d.plain(kept))
}

// sameEffect is for the statement at c.
func (d *decl) sameEffect(c inspector.Cursor, m mutant) string {
	switch n := c.Node().(type) {
	case *ast.ReturnStmt:
		if m.Change.Kind == model.ZeroResult && m.site.Parent() == c {
			return d.alreadyZero(n, m.site)
		}
	case *ast.AssignStmt:
		if m.Change.Kind == model.Delete && m.site == c && len(n.Lhs) == len(n.Rhs) {
			return d.changesNothing(n)
		}
	}
	return ""
}

// alreadyZero is for a result that a mutant replaces with the zero value.
func (d *decl) alreadyZero(ret *ast.ReturnStmt, result inspector.Cursor) string {
	e := result.Node().(ast.Expr)
	_, index := result.ParentEdge()
	signature, _ := d.Signature(result)
	declared := signature.Results().At(index).Type()
	safe, ok := d.guard(e)
	if !ok || d.IsConstant(e) || d.Untyped(e) && !typed.Is(declared, types.IsBoolean) || d.risk(ret) == effects && d.volatile(e) ||
		types.IsInterface(declared) != types.IsInterface(d.Info.TypeOf(e)) || typed.IsTypeParam(declared) != typed.IsTypeParam(d.Info.TypeOf(e)) {
		return ""
	}
	if zero := d.isZero(e, declared); zero != "" {
		return and(safe, zero)
	}
	return ""
}

// isZero returns the condition that e, of type t, is zero.
func (d *decl) isZero(e ast.Expr, t types.Type) string {
	switch {
	case typed.HasNil(t) && d.Predeclared("nil", e.Pos()):
		return d.plain(e) + " == nil"
	case typed.IsPlainBool(t):
		return "!" + d.plain(e)
	case typed.Is(t, types.IsString):
		return d.plain(e) + ` == ""`
	case typed.Is(t, types.IsInteger):
		return d.plain(e) + " == 0"
	case typed.Is(t, realNumber):
		return d.call("Same", d.plain(e), 0)
	}
	return ""
}

// changesNothing is for an assignment that a mutant deletes.
func (d *decl) changesNothing(n *ast.AssignStmt) string {
	safe, ok := d.guard(slices.Concat(n.Lhs, n.Rhs)...)
	if !ok {
		return ""
	}
	for i, left := range n.Lhs {
		same := d.leavesAlone(left, n.Tok, n.Rhs[i])
		if same == "" {
			return ""
		}
		safe = and(safe, same)
	}
	return safe
}

func (d *decl) leavesAlone(left ast.Expr, op token.Token, right ast.Expr) string {
	t := d.Info.TypeOf(left)
	if index, ok := ast.Unparen(left).(*ast.IndexExpr); t == nil || ok && !d.isSequence(index.X) {
		return "" // blank; or in a map, where it may add a key
	}
	switch _, isPointer := t.Underlying().(*types.Pointer); {
	case op != token.ASSIGN:
		if isNeutral := slices.Contains(leftAloneByZero, op); isNeutral && !d.Untyped(right) && typed.Is(t, types.IsInteger|types.IsString) {
			return d.isZero(right, d.Info.TypeOf(right))
		}
	case d.Info.Types[right].IsNil():
		return d.isZero(left, t)
	case typed.Is(t, types.IsInteger|types.IsString|types.IsBoolean) || isPointer:
		return fmt.Sprintf("%s == %s", d.plain(left), d.plain(right))
	case typed.Is(t, realNumber):
		return d.call("Same", d.plain(left), d.plain(right))
	}
	return ""
}

var leftAloneByZero = []token.Token{
	token.ADD_ASSIGN, token.SUB_ASSIGN, token.OR_ASSIGN, token.XOR_ASSIGN, token.AND_NOT_ASSIGN, token.SHL_ASSIGN, token.SHR_ASSIGN,
}
