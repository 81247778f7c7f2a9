package operators

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

var incdec = operator{"incdec", "swap ++ with --", func(s *spot) {
	if n, ok := s.node.(*ast.IncDecStmt); ok {
		to := swaps{token.INC: token.DEC, token.DEC: token.INC}[n.Tok]
		s.edit(model.SwapOperator, fmt.Sprintf("replace %s with %s", n.Tok, to), s.swapToken(n.TokPos, n.Tok, to.String())).change.Token = to
	}
}}

var statement = operator{"statement", "delete a call, an assignment, a send or a defer", func(s *spot) {
	if !typed.Listed(s.at) {
		return
	}
	switch n := s.node.(type) {
	case *ast.ExprStmt:
		if call, ok := ast.Unparen(n.X).(*ast.CallExpr); ok {
			p := s.delete("the call of " + s.brief(call.Fun, "a function"))
			p.doubtful = s.Builtin(call) == "panic" // it may be what ends the function
		}
	case *ast.AssignStmt:
		_, calls := ast.Unparen(n.Rhs[0]).(*ast.CallExpr)
		written := slices.IndexFunc(n.Lhs, func(e ast.Expr) bool { return s.Text(e) != "_" })
		switch {
		case n.Tok == token.DEFINE:
		case written >= 0:
			s.delete("the assignment to " + s.brief(n.Lhs[written], "a variable"))
		case calls:
			s.delete("the call")
		}
	case *ast.SendStmt:
		s.delete("the send")
	case *ast.DeferStmt:
		s.delete("the defer")
	}
}}

var branch = operator{"branch", "swap break with continue", func(s *spot) {
	n, ok := s.node.(*ast.BranchStmt)
	if !ok {
		return
	}
	if to, ok := (swaps{token.BREAK: token.CONTINUE, token.CONTINUE: token.BREAK})[n.Tok]; ok {
		// There may be no loop to continue, and a loop with a break no longer ends its function.
		s.edit(model.OtherChange, fmt.Sprintf("replace %s with %s", n.Tok, to), s.swapToken(n.TokPos, n.Tok, to.String())).doubtful = true
	}
}}

var returnZero = operator{"return", "return a nil error, or a zero value", func(s *spot) {
	n, ok := s.node.(*ast.ReturnStmt)
	if !ok {
		return
	}
	signature, syntax := s.Signature(s.at)
	if len(n.Results) != signature.Results().Len() {
		return
	}
	var declared []ast.Expr
	for i := 0; len(declared) < len(n.Results); i++ {
		group := syntax.Results.List[i]
		declared = append(declared, slices.Repeat([]ast.Expr{group.Type}, max(1, len(group.Names)))...)
	}
	for i, result := range n.Results {
		if t := signature.Results().At(i).Type(); !s.isZero(result, t) {
			s.move(s.at.ChildAt(edge.ReturnStmt_Results, i)).zeroResult(n, t, declared[i])
		}
	}
}}

// delete proposes to drop a statement. Where that would leave a name unused, it stays in an `if false`.
func (s *spot) delete(what string) *proposal {
	edits := []model.Edit{s.blank(s.Range(s.node))}
	if len(s.lastUses(s.node)) > 0 || typed.Edge(s.at) == edge.LabeledStmt_Stmt {
		edits = s.around(s.node, "if "+s.truth(false, s.node.Pos())+" { ", " }")
	}
	return s.propose(model.Delete, "delete "+what, "", edits...)
}

// zeroResult proposes the zero value of t, which the signature spells as declared, for a result of ret.
func (s *spot) zeroResult(ret *ast.ReturnStmt, t types.Type, declared ast.Expr) {
	zero, doubtful := typed.OneLine(s.Text(ast.Unparen(declared)))+"{}", true // the type's name may be shadowed here
	switch pos := s.node.Pos(); {
	case typed.IsTypeParam(t):
		zero = "*new(" + s.Text(declared) + ")"
		if !s.Predeclared("new", pos) {
			return
		}
	case typed.HasNil(t):
		zero, doubtful = "nil", false
		if !s.Predeclared("nil", pos) {
			return
		}
	case typed.Is(t, types.IsBoolean):
		zero, doubtful = s.truth(false, pos), false
	case typed.Is(t, types.IsString):
		zero, doubtful = `""`, false
	case typed.Is(t, types.IsNumeric):
		zero, doubtful = "0", false
	}
	p := s.replace(model.ZeroResult, "return "+zero+" in place of "+s.brief(s.node, "the value"), zero)
	p.doubtful = doubtful
	if len(s.lastUses(s.node)) > 0 {
		unevaluated := fmt.Sprintf("if %s { _ = %s }; ", s.truth(false, ret.Pos()), typed.OneLine(s.Text(s.node)))
		p.edits = append(p.edits, s.insert(ret.Pos(), unevaluated))
		p.doubtful = true // 1<<n, or a generic function, may need the result's type
	}
}
