package operators

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ast/edge"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// swaps maps an operator token to its replacement.
type swaps map[token.Token]token.Token

var (
	boundaries = swaps{token.LSS: token.LEQ, token.LEQ: token.LSS, token.GTR: token.GEQ, token.GEQ: token.GTR}
	opposites  = swaps{
		token.EQL: token.NEQ, token.NEQ: token.EQL, token.LSS: token.GEQ,
		token.GEQ: token.LSS, token.GTR: token.LEQ, token.LEQ: token.GTR,
	}
	sums        = swaps{token.ADD: token.SUB, token.SUB: token.ADD, token.MUL: token.QUO, token.QUO: token.MUL, token.REM: token.MUL}
	connectives = swaps{token.LAND: token.LOR, token.LOR: token.LAND}
	masks       = swaps{
		token.AND: token.OR, token.OR: token.AND, token.XOR: token.AND,
		token.AND_NOT: token.AND, token.SHL: token.SHR, token.SHR: token.SHL,
	}
)

var boundary = operator{"boundary", "swap < with <=, and > with >=", func(s *spot) { s.swap(boundaries) }}

var negate = operator{"negate", "replace a comparison with its opposite", func(s *spot) { s.swap(opposites) }}

var arithmetic = operator{"arithmetic", "swap + with - and * with /, and replace % with *; also in += and the like", func(s *spot) {
	if left, _, _ := operands(s.node); left != nil && typed.Is(s.Info.TypeOf(left), types.IsNumeric) {
		s.swap(sums)
	}
}}

var sign = operator{"sign", "drop a minus sign", func(s *spot) { s.dropUnary(token.SUB, model.Negate) }}

var logical = operator{"logical", "swap && with ||, and drop a !", func(s *spot) {
	s.swap(connectives)
	s.dropUnary(token.NOT, model.Invert)
}}

var bitwise = operator{"bitwise", "swap & with | and << with >>, replace ^ and &^ with &, and drop a complement", func(s *spot) {
	s.swap(masks)
	s.dropUnary(token.XOR, model.Complement)
}}

var relational = operator{"relational", "replace a comparison with each of the others", func(s *spot) {
	e, ok := s.node.(*ast.BinaryExpr)
	if !ok || !typed.IsComparison(e.Op) || !s.ordered(e.X) || !s.ordered(e.Y) {
		return
	}
	for _, to := range []token.Token{token.EQL, token.NEQ, token.LSS, token.LEQ, token.GTR, token.GEQ} {
		if to != e.Op && to != boundaries[e.Op] && to != opposites[e.Op] {
			s.swap(swaps{e.Op: to})
		}
	}
}}

var operand = operator{"operand", "replace a op b with a, and with b", func(s *spot) {
	if e, ok := s.node.(*ast.BinaryExpr); ok && !typed.IsComparison(e.Op) && !s.IsConstant(e) {
		s.keepOperand(model.KeepLeft, "left", e.X, e.Y)
		s.keepOperand(model.KeepRight, "right", e.Y, e.X)
	}
}}

var condition = operator{"condition", "force the condition of an if or a case true or false, and that of a loop false", func(s *spot) {
	e, ok := s.node.(ast.Expr)
	if !ok || s.IsConstant(e) {
		return
	}
	switch typed.Edge(s.at) {
	case edge.CaseClause_List:
		if owner, ok := s.at.Parent().Parent().Parent().Node().(*ast.SwitchStmt); !ok || owner.Tag != nil || !typed.Is(s.Info.TypeOf(e), types.IsBoolean) {
			return
		}
		fallthrough
	case edge.IfStmt_Cond:
		s.force(true)
		s.force(false)
	case edge.ForStmt_Cond:
		s.force(false)
	}
}}

func (d *decl) ordered(e ast.Expr) bool { return typed.Is(d.Info.TypeOf(e), types.IsOrdered) }

// operands returns the two sides of a binary expression, or of an assignment such as x += y.
func operands(n ast.Node) (left, right ast.Expr, op token.Token) {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return n.X, n.Y, n.Op
	case *ast.AssignStmt:
		if op := typed.BinaryOf(n.Tok); op != n.Tok {
			return n.Lhs[0], n.Rhs[0], op
		}
	}
	return nil, nil, token.ILLEGAL
}

// swap proposes the table's replacement for the node's operator.
func (s *spot) swap(table swaps) {
	_, right, from := operands(s.node)
	to, ok := table[from]
	if !ok {
		return
	}
	if divisor := s.Info.Types[right].Value; to == token.QUO && divisor != nil && constant.Sign(divisor) == 0 {
		return
	}
	var edits []model.Edit
	switch n := s.node.(type) {
	case *ast.BinaryExpr:
		edits = append(s.regroup(n, to), s.swapToken(n.OpPos, from, to.String()))
	case *ast.AssignStmt:
		from, to = n.Tok, to-token.ADD+token.ADD_ASSIGN
		edits = append(edits, s.swapToken(n.TokPos, from, to.String()))
	}
	s.edit(model.SwapOperator, fmt.Sprintf("replace %s with %s", from, to), edits...).change.Token = to
}

// regroup returns the parentheses that keep e's operands its own once its operator has the precedence of to.
func (s *spot) regroup(e *ast.BinaryExpr, to token.Token) []model.Edit {
	var edits []model.Edit
	if outer, ok := s.at.Parent().Node().(*ast.BinaryExpr); ok {
		if gap := to.Precedence() - outer.Op.Precedence(); gap < 0 || gap == 0 && outer.Y == e {
			edits = s.around(e, "(", ")")
		}
	}
	if left, ok := e.X.(*ast.BinaryExpr); ok && left.Op.Precedence() < to.Precedence() {
		edits = append(edits, s.around(left, "(", ")")...)
	}
	if right, ok := e.Y.(*ast.BinaryExpr); ok && right.Op.Precedence() <= to.Precedence() {
		edits = append(edits, s.around(right, "(", ")")...)
	}
	return edits
}

func (s *spot) dropUnary(op token.Token, kind model.ChangeKind) {
	if e, ok := s.node.(*ast.UnaryExpr); ok && e.Op == op {
		s.replace(kind, "drop the "+op.String(), s.Text(e.X))
	}
}

func (s *spot) keepOperand(kind model.ChangeKind, side string, kept, dropped ast.Expr) {
	whole := s.Info.TypeOf(s.node.(ast.Expr))
	if !types.Identical(types.Default(s.Info.TypeOf(kept)), types.Default(whole)) {
		return
	}
	text := s.Text(kept)
	if s.Untyped(kept) && !typed.IsPlainBool(whole) && !s.defaultsTo(kept, whole) {
		name, ok := s.Spell(whole, kept.Pos())
		if !ok {
			return
		}
		text = name + "(" + text + ")"
	}
	if uses, ok := s.keepInUse(dropped); ok {
		p := s.replace(kind, "keep only the "+side+" operand", text)
		p.edits, p.doubtful = append(p.edits, uses...), s.IsConstant(kept) || s.Untyped(kept)
	}
}

// defaultsTo reports whether an untyped constant has type t where nothing else gives it one.
func (d *decl) defaultsTo(e ast.Expr, t types.Type) bool {
	alone, err := d.evaluate(e, d.Text(e))
	return err == nil && alone.Value != nil && types.Identical(types.Default(alone.Type), t)
}

// force proposes a constant for a condition. Where that would leave a name unused, the condition stays, unevaluated.
func (s *spot) force(value bool) {
	kind, guard := model.ForceFalse, " && ("
	if value {
		kind, guard = model.ForceTrue, " || ("
	}
	text := s.truth(value, s.node.Pos())
	p := s.replace(kind, fmt.Sprintf("force the condition %t", value), text)
	if len(s.lastUses(s.node)) > 0 {
		p.edits = []model.Edit{s.spaced(s.Range(s.node), text+guard+s.Text(s.node)+")")}
	}
}
