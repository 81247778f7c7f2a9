package operators

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

var variable = operator{"variable", "read another local number, string or boolean of the same type", func(s *spot) {
	v := s.read()
	if v == nil || !typed.Is(v.Type(), types.IsOrdered|types.IsBoolean) {
		return
	}
	uses, ok := s.keepInUse(s.node)
	if !ok {
		return
	}
	for _, other := range s.neighbours(v) {
		p := s.replace(model.NewVariable, fmt.Sprintf("read %s in place of %s", other.Name(), v.Name()), other.Name())
		p.edits = append(p.edits, uses...)
	}
}}

var target = operator{"target", "assign to another local variable of the same type", func(s *spot) {
	if typed.Edge(s.at) != edge.AssignStmt_Lhs {
		return
	}
	assignment, v := s.at.Parent().Node().(*ast.AssignStmt), s.Local(s.node.(ast.Expr))
	if v == nil || assignment.Tok != token.ASSIGN {
		return
	}
	for _, other := range s.neighbours(v) {
		s.replace(model.OtherChange, fmt.Sprintf("assign to %s in place of %s", other.Name(), v.Name()), other.Name()).site = assignment
	}
}}

var unary = operator{"unary", "negate a local number or boolean where it is read", func(s *spot) {
	switch v := s.read(); {
	case v == nil || typed.Edge(s.at) == edge.UnaryExpr_X:
	case typed.IsSigned(v.Type()):
		s.replace(model.Negate, "negate "+v.Name(), "-"+v.Name())
	case typed.Is(v.Type(), types.IsBoolean):
		s.replace(model.Invert, "negate "+v.Name(), "!"+v.Name())
	}
}}

var abs = operator{"abs", "take the magnitude of a local number where it is read", func(s *spot) {
	v := s.read()
	if v == nil || !typed.IsSigned(v.Type()) {
		return
	}
	description, pos := "take the magnitude of "+v.Name(), s.node.Pos()
	if s.AtLeast("go1.21") && s.Predeclared("max", pos) {
		s.replace(model.Absolute, description, fmt.Sprintf("max(%s, -%[1]s)", v.Name()))
	} else if name, ok := s.Spell(v.Type(), pos); ok && typed.Is(v.Type(), types.IsInteger) {
		s.replace(model.Absolute, description, fmt.Sprintf("func(v %s) %[1]s { if v < 0 { return -v }; return v }(%s)", name, v.Name()))
	}
}}

// read returns the local variable whose value, and nothing more, the node takes; or nil.
func (s *spot) read() *types.Var {
	id, ok := s.node.(*ast.Ident)
	if !ok || s.Info.Uses[id] == nil {
		return nil
	}
	switch outer := typed.Outside(s.at); typed.Edge(outer) {
	case edge.AssignStmt_Lhs, edge.IncDecStmt_X, edge.RangeStmt_Key, edge.RangeStmt_Value, edge.SelectorExpr_X:
		return nil
	case edge.UnaryExpr_X:
		if outer.Parent().Node().(*ast.UnaryExpr).Op == token.AND {
			return nil
		}
	}
	return s.Local(id)
}

// maxNeighbours bounds the variables that are tried in the place of one.
const maxNeighbours = 3

// neighbours returns the variables that could stand for v at the node, the last declared first.
// It leaves out the one beside the node, since `a < a` and `a = a` test little.
func (s *spot) neighbours(v *types.Var) []*types.Var {
	var beside []*types.Var
	switch parent := s.at.Parent().Node().(type) {
	case *ast.BinaryExpr:
		beside = append(beside, s.Local(parent.X), s.Local(parent.Y))
	case *ast.AssignStmt:
		beside = append(beside, s.Local(parent.Lhs[0]), s.Local(parent.Rhs[0]))
	}
	var found []*types.Var
	pos := s.node.Pos()
	for scope := s.Scope(pos); scope != s.Info.Scopes[s.Syntax]; scope = scope.Parent() {
		for _, name := range scope.Names() {
			other, ok := scope.Lookup(name).(*types.Var)
			if ok && other != v && types.Identical(other.Type(), v.Type()) && !slices.Contains(beside, other) && s.Lookup(name, pos) == other {
				found = append(found, other)
			}
		}
	}
	slices.SortFunc(found, func(a, b *types.Var) int { return cmp.Compare(b.Pos(), a.Pos()) })
	return found[:min(len(found), maxNeighbours)]
}
