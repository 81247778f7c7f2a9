package versions

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

const markName = "_goripMark"

// A unit is a piece of the package's own syntax that the marker can stand before.
type unit struct {
	node   ast.Node
	parent ast.Node // for a statement: the list, loop or if that holds it, labels aside
	tag    bool     // the site is in the header or a case of this switch, after its init statement
}

// units returns the evaluation units that hold the last node of path, smallest first, up to the
// innermost statement.
func units(info *types.Info, path []ast.Node) []unit {
	var found []unit
	for i := len(path) - 1; i > 1; i-- {
		node, parent := path[i], path[i-1]
		if e, ok := node.(ast.Expr); ok {
			if tv := info.Types[e]; tv.Value != nil || tv.IsType() {
				found = nil // a call inside it would stop it from being constant
			}
			if isCondition(e, path[:i]) {
				found = append(found, unit{node: e})
			}
			continue
		}
		for j := i - 1; is[*ast.LabeledStmt](parent); j-- {
			parent = path[j-1]
		}
		if standsAlone(node, parent) {
			return append(found, unit{node: node, parent: parent, tag: afterInit(node, path[len(path)-1])})
		}
	}
	return found
}

func is[N ast.Node](n ast.Node) bool {
	_, ok := n.(N)
	return ok
}

// isCondition reports whether e, whose ancestors are above, is a condition or a logical operand.
func isCondition(e ast.Expr, above []ast.Node) bool {
	switch parent := above[len(above)-1].(type) {
	case *ast.IfStmt, *ast.ForStmt:
		return true
	case *ast.BinaryExpr:
		return parent.Op == token.LAND || parent.Op == token.LOR
	case *ast.CaseClause:
		s, ok := above[len(above)-3].(*ast.SwitchStmt)
		return ok && s.Tag == nil && slices.Contains(parent.List, e)
	}
	return false
}

// standsAlone reports whether n is a statement that another can be put before.
func standsAlone(n, parent ast.Node) bool {
	stmt, ok := n.(ast.Stmt)
	if !ok || is[*ast.CaseClause](n) || is[*ast.CommClause](n) {
		return false
	}
	switch parent := parent.(type) {
	case *ast.BlockStmt, *ast.CaseClause:
		return true
	case *ast.CommClause:
		return stmt != parent.Comm
	case *ast.ForStmt:
		return stmt == parent.Post
	case *ast.IfStmt:
		return stmt == parent.Else
	}
	return false
}

// initOf returns the place of a switch's init statement, or nil if n is not a switch.
func initOf(n ast.Node) *ast.Stmt {
	switch n := n.(type) {
	case *ast.SwitchStmt:
		return &n.Init
	case *ast.TypeSwitchStmt:
		return &n.Init
	}
	return nil
}

func afterInit(n, site ast.Node) bool {
	init := initOf(n)
	return init != nil && *init != nil && (*init).End() <= site.Pos()
}

// mark puts the marker before the copy of u, and returns its call. It returns nil, having changed
// nothing, if the edits left no such place.
func (e *excerpt) mark(u unit) *ast.CallExpr {
	if u.parent == nil {
		return e.markCondition(u.node)
	}
	start, _, ok := e.image(u.node)
	if !ok {
		return nil
	}
	call := markCall(start)
	var list *[]ast.Stmt
	switch parent := u.parent.(type) {
	case *ast.ForStmt:
		if loop, _ := same(e, parent); loop != nil {
			loop.Post = block(start, marked(call, loop.Post, false))
			return call
		}
	case *ast.IfStmt:
		if branch, _ := same(e, parent); branch != nil {
			branch.Else = block(start, marked(call, branch.Else, false))
			return call
		}
	case *ast.BlockStmt:
		if b, _ := same(e, parent); b != nil {
			list = &b.List
		}
	case *ast.CaseClause:
		if c, _ := same(e, parent); c != nil {
			list = &c.Body
		}
	case *ast.CommClause:
		if c, _ := same(e, parent); c != nil {
			list = &c.Body
		}
	}
	if list == nil {
		return nil
	}
	*list = markInList(*list, call, u.tag)
	return call
}

// markInList puts the call before the first statement at or after its position. Labels stay in front
// of it, so that a goto passes it too.
func markInList(list []ast.Stmt, call *ast.CallExpr, tag bool) []ast.Stmt {
	i := slices.IndexFunc(list, func(s ast.Stmt) bool {
		return s.Pos() >= call.Pos() || is[*ast.LabeledStmt](s) && s.End() >= call.Pos()
	})
	if i < 0 {
		return append(list, &ast.ExprStmt{X: call})
	}
	var label *ast.LabeledStmt
	stmt := list[i]
	for stmt.Pos() < call.Pos() && is[*ast.LabeledStmt](stmt) {
		label = stmt.(*ast.LabeledStmt)
		stmt = label.Stmt
	}
	if label == nil {
		return slices.Replace(list, i, i+1, marked(call, stmt, tag)...)
	}
	stmts := marked(call, relabel(label), tag)
	label.Stmt = stmts[0]
	return slices.Insert(list, i+1, stmts[1:]...)
}

// marked returns the statements that replace stmt, which may be nil. With tag, `switch init; x {…}`
// becomes `{ init; mark(); switch x {…} }`.
func marked(call *ast.CallExpr, stmt ast.Stmt, tag bool) []ast.Stmt {
	stmts := []ast.Stmt{&ast.ExprStmt{X: call}}
	if stmt == nil {
		return stmts
	}
	stmts = append(stmts, stmt)
	if labelled, ok := stmt.(*ast.LabeledStmt); ok {
		stmt = labelled.Stmt
	}
	if init := initOf(stmt); tag && init != nil && *init != nil {
		stmts = slices.Insert(stmts, 0, *init)
		*init = nil
		return []ast.Stmt{block(call.Pos(), stmts)}
	}
	return stmts
}

// relabel returns the labelled statement under a new label, if a break or continue names the old one.
func relabel(l *ast.LabeledStmt) ast.Stmt {
	name, used := l.Label.Name+markName, false
	ast.Inspect(l.Stmt, func(n ast.Node) bool {
		if b, ok := n.(*ast.BranchStmt); ok && b.Tok != token.GOTO && b.Label != nil && b.Label.Name == l.Label.Name {
			b.Label, used = &ast.Ident{NamePos: b.Label.Pos(), Name: name}, true
		}
		return !is[*ast.FuncLit](n)
	})
	if !used {
		return l.Stmt
	}
	return &ast.LabeledStmt{Label: &ast.Ident{NamePos: l.Pos(), Name: name}, Colon: l.Colon, Stmt: l.Stmt}
}

func (e *excerpt) markCondition(original ast.Node) *ast.CallExpr {
	path := e.expr(original)
	if path == nil {
		return nil
	}
	x := path[len(path)-1].(ast.Expr)
	if !isCondition(x, path[:len(path)-1]) {
		return nil
	}
	pos := x.Pos()
	call := markCall(pos)
	zero := &ast.BasicLit{ValuePos: pos, Kind: token.INT, Value: "0"}
	test := &ast.BinaryExpr{X: call, OpPos: pos, Op: token.EQL, Y: zero}
	both := &ast.BinaryExpr{X: test, OpPos: pos, Op: token.LAND, Y: x}
	switch parent := path[len(path)-2].(type) {
	case *ast.IfStmt:
		parent.Cond = both
	case *ast.ForStmt:
		parent.Cond = both
	case *ast.CaseClause:
		parent.List[slices.Index(parent.List, x)] = both
	case *ast.BinaryExpr:
		if parent.X == x {
			parent.X = both
		} else {
			parent.Y = both
		}
	}
	return call
}

func markCall(pos token.Pos) *ast.CallExpr {
	return &ast.CallExpr{Fun: &ast.Ident{NamePos: pos, Name: markName}, Lparen: pos, Rparen: pos}
}

func block(pos token.Pos, stmts []ast.Stmt) *ast.BlockStmt {
	return &ast.BlockStmt{Lbrace: pos, List: stmts, Rbrace: max(pos, stmts[len(stmts)-1].End()-1)}
}
