package operators

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math/big"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/edge"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

var constantValue = operator{"constant", "change a number (0 to 1, 1 to 0, n to n+1), and swap true with false", (*spot).changeNumber}

var stringValue = operator{"string", "empty a string literal, or fill an empty one", (*spot).changeString}

// declaration is the only operator that is shown the inside of a const declaration.
var declaration = operator{"declaration", "change a literal or iota in a const declaration", func(s *spot) {
	s.changeNumber()
	s.changeString()
	if id, ok := s.node.(*ast.Ident); ok && s.Info.Uses[id] == types.Universe.Lookup("iota") {
		text := "iota + 1"
		if kind := typed.Edge(s.at); kind != edge.ValueSpec_Values && kind != edge.ParenExpr_X {
			text = "(" + text + ")"
		}
		s.replace(model.NewConstant, "replace iota with iota + 1", text)
	}
}}

var errwrap = operator{"errwrap", "replace %w with %v in fmt.Errorf", func(s *spot) {
	format, ok := s.node.(*ast.BasicLit)
	if kind, index := s.at.ParentEdge(); !ok || kind != edge.CallExpr_Args || index != 0 {
		return
	}
	if callee, _ := s.Callee(s.at.Parent().Node().(*ast.CallExpr)); callee.String() != "fmt.Errorf" {
		return
	}
	text, start := s.Text(format), s.Offset(format.Pos())
	for i := 0; i+1 < len(text); i++ {
		if text[i] != '%' {
			continue
		}
		if i = len(text) - len(strings.TrimLeft(text[i+1:], "+-# []0123456789")); text[i] == 'w' {
			s.edit(model.NewConstant, "replace %w with %v", model.Edit{Start: start + i, End: start + i + 1, Text: "v"})
		}
	}
}}

var field = operator{"field", "drop a field from a struct literal", func(s *spot) {
	pair, ok := s.node.(*ast.KeyValueExpr)
	if !ok {
		return
	}
	key, _ := pair.Key.(*ast.Ident)
	member, ok := s.Info.Uses[key].(*types.Var)
	if !ok || !member.IsField() || s.isZero(pair.Value, member.Type()) {
		return
	}
	uses, ok := s.keepInUse(pair.Value)
	if !ok {
		return
	}
	literal, dropped := s.at.Parent().Node().(*ast.CompositeLit), s.Range(pair)
	dropped.End = s.Offset(literal.Rbrace) // up to the next element, so that the comma goes too
	if next, ok := s.at.NextSibling(); ok {
		dropped.End = s.Offset(next.Node().Pos())
	}
	p := s.propose(model.DropField, "drop the field "+key.Name, "", append(uses, s.blank(dropped))...)
	if p.site = literal; s.Source[p.shown.End] == ',' {
		p.shown.End++
	}
}}

func (s *spot) changeNumber() {
	var text string
	switch n := s.node.(type) {
	case *ast.Ident:
		for _, value := range []bool{false, true} {
			if s.Info.Uses[n] == types.Universe.Lookup(strconv.FormatBool(value)) {
				text = s.truth(!value, n.Pos())
			}
		}
	case *ast.BasicLit:
		outer, _ := s.at.Parent().Node().(*ast.UnaryExpr)
		text = nextNumber(n, outer != nil && outer.Op == token.SUB)
	}
	if text != "" {
		s.replace(model.NewConstant, fmt.Sprintf("replace %s with %s", s.brief(s.node, "the number"), text), text)
	}
}

// nextNumber returns another literal of the same kind and base, or "" if n is not a number.
func nextNumber(n *ast.BasicLit, negated bool) string {
	if n.Kind != token.INT && n.Kind != token.FLOAT {
		return ""
	}
	value, one, step := constant.MakeFromLiteral(n.Value, n.Kind, 0), constant.MakeInt64(1), token.ADD
	if constant.Compare(value, token.EQL, one) && !negated {
		step = token.SUB
	}
	value = constant.BinaryOp(value, step, one)
	if n.Kind == token.FLOAT {
		f, _ := constant.Float64Val(value)
		text := strconv.FormatFloat(f, 'g', -1, 64)
		if !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
		return text
	}
	next, ok := new(big.Int).SetString(value.ExactString(), 10)
	switch {
	case !ok:
		return ""
	case len(n.Value) < 2 || n.Value[0] != '0':
		return next.String()
	}
	switch prefix := n.Value[:2]; strings.ToLower(prefix) {
	case "0x":
		if strings.ContainsAny(n.Value, "ABCDEF") {
			return prefix + strings.ToUpper(next.Text(16))
		}
		return prefix + next.Text(16)
	case "0b":
		return prefix + next.Text(2)
	case "0o":
		return prefix + next.Text(8)
	}
	return "0" + next.Text(8)
}

func (s *spot) changeString() {
	switch n, ok := s.node.(*ast.BasicLit); {
	case !ok || n.Kind != token.STRING:
	case len(n.Value) == len(`""`):
		s.replace(model.NewConstant, "fill the empty string", `"gorip"`)
	default:
		s.replace(model.NewConstant, "empty the string", `""`)
	}
}

// isZero reports whether e is plainly the zero value of t, to which it is assigned.
func (d *decl) isZero(e ast.Expr, t types.Type) bool {
	value := d.Info.Types[e]
	if typed.HasNil(t) {
		return value.IsNil()
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.CompositeLit:
		return len(e.Elts) == 0
	case *ast.StarExpr:
		call, ok := e.X.(*ast.CallExpr)
		return ok && d.Builtin(call) == "new" && d.Info.Types[call.Args[0]].IsType()
	}
	switch {
	case value.Value == nil:
		return false
	case value.Value.Kind() == constant.Bool:
		return !constant.BoolVal(value.Value)
	case value.Value.Kind() == constant.String:
		return constant.StringVal(value.Value) == ""
	}
	return constant.Sign(value.Value) == 0
}
