package schemata

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// maxCopied bounds the source that is copied for one declaration. Past it, separate builds are cheaper.
const maxCopied = 512 << 10

// copyAround plans a copy, with m's edit made, of the smallest part of the code around m that can be copied.
func (d *decl) copyAround(m mutant) {
	// Once the copy would hold more than the mutant's own statement, a mark before that keeps the probe precise.
	var mark ast.Node
	reason := "no copy of the code around it would keep its meaning"
	if d.linkerMaySet(m.site) {
		d.separate = append(d.separate, Separate{Index: m.id, Reason: "the linker may set its variable"})
		return
	}
	for c := range m.site.Enclosing() {
		size := d.Range(c.Node()).End - d.Range(c.Node()).Start
		if m.Change.Kind != model.Delete && d.copied+size > maxCopied {
			reason = "too much of its declaration is copied already"
			break
		}
		on := d.call("Hit", m.id)
		if mark != nil {
			on = d.call("On", m.id)
		}
		if d.copyCondition(c, m, on) || d.copyStatement(c, m, on) || d.copyDefinition(c, m, on) || d.copyBody(c, m, on) || d.copyInitialiser(c, m, on) {
			reason = ""
			break
		}
		if mark == nil && typed.Listed(c) && typed.Edge(c) != edge.LabeledStmt_Stmt && !isLabel(c) && !declaresConstants(c) {
			mark = c.Node()
		}
	}
	if mark != nil {
		d.switches.wrap(mark, outerRank, d.call("Infect", m.id)+";", "")
	}
	if reason != "" {
		d.separate = append(d.separate, Separate{Index: m.id, Reason: reason, Probed: mark != nil})
	}
}

func isLabel(c inspector.Cursor) bool {
	_, ok := c.Node().(*ast.LabeledStmt)
	return ok
}

func declaresConstants(c inspector.Cursor) bool {
	n, ok := c.Node().(*ast.DeclStmt)
	return ok && n.Decl.(*ast.GenDecl).Tok == token.CONST
}

// mutated returns the code of r, which lies within c, on one line: with m's edit made, and its steps counted.
func (d *decl) mutated(c inspector.Cursor, r model.Range, m mutant) string {
	edits := slices.DeleteFunc(slices.Concat(d.render(c, d.common), d.renameLabels(c, fmt.Sprint(m.id))), func(e model.Edit) bool {
		return slices.ContainsFunc(m.Edits, func(own model.Edit) bool { return own.Start < e.End && e.Start < own.End })
	})
	text := typed.OneLine(d.edited(r, append(edits, m.Edits...)))
	d.copied += len(text)
	return text
}

// renameLabels returns the edits that give the labels declared under c other names, since a function may have each once.
func (d *decl) renameLabels(c inspector.Cursor, suffix string) (edits []model.Edit) {
	for name := range c.Preorder((*ast.Ident)(nil)) {
		if label, ok := d.Info.ObjectOf(name.Node().(*ast.Ident)).(*types.Label); ok && label.Name() != "_" && holds(c.Node(), label.Pos()) {
			end := d.Range(name.Node()).End
			edits = append(edits, model.Edit{Start: end, End: end, Text: d.temporary(suffix)})
		}
	}
	return edits
}

func holds(n ast.Node, pos token.Pos) bool { return n.Pos() <= pos && pos < n.End() }

// copyCondition: e becomes (on && (copy) || !On(id) && (e)).
func (d *decl) copyCondition(c inspector.Cursor, m mutant, on string) bool {
	e, ok := c.Node().(ast.Expr)
	if !ok || !typed.IsPlainBool(d.Info.TypeOf(e)) || d.IsConstant(e) || m.Change.Kind == model.ZeroResult {
		return false
	}
	_, isBinary := e.(*ast.BinaryExpr)
	switch typed.Edge(c) {
	case edge.IfStmt_Cond, edge.ForStmt_Cond, edge.BinaryExpr_X, edge.BinaryExpr_Y, edge.CaseClause_List:
	default:
		if !isBinary { // it may be assigned to, or be a statement
			return false
		}
	}
	if d.orderMatters(c) || d.mustStayBare(c) {
		return false
	}
	if same := d.sameValue(c, m); same != "" {
		on = d.call("Try", m.id, same)
	}
	d.switches.wrap(e, copyRank, fmt.Sprintf("(%s && (%s) || !%s && (", on, d.mutated(c, d.Range(e), m), d.call("On", m.id)), "))")
	return true
}

// copyStatement: s becomes if on { copy } else { s }.
func (d *decl) copyStatement(c inspector.Cursor, m mutant, on string) bool {
	if !typed.Listed(c) && typed.Edge(c) != edge.IfStmt_Else || !d.mayNest(c) || d.mayBeDeadPanic(c, m) {
		return false
	}
	text := ""
	if c != m.site || m.Change.Kind != model.Delete {
		text = d.mutated(c, d.Range(c.Node()), m)
	}
	if same := d.sameEffect(c, m); same != "" {
		on = d.call("Try", m.id, same)
	}
	d.switches.wrap(c.Node(), copyRank, fmt.Sprintf("if %s { %s } else {", on, text), "}")
	return true
}

// mayNest reports whether a statement means the same inside a block of its own.
func (d *decl) mayNest(c inspector.Cursor) bool {
	switch n := c.Node().(type) {
	case *ast.DeclStmt:
		return false
	case *ast.AssignStmt:
		return n.Tok != token.DEFINE
	case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return typed.Edge(c) != edge.LabeledStmt_Stmt // break and continue need the label right before it
	case *ast.LabeledStmt:
		for jump := range d.root.Preorder((*ast.BranchStmt)(nil)) {
			if label := jump.Node().(*ast.BranchStmt).Label; label != nil && d.Info.Uses[label] == d.Info.Defs[n.Label] && !holds(n, label.Pos()) {
				return false
			}
		}
		inner := c.ChildAt(edge.LabeledStmt_Stmt, -1)
		switch inner.Node().(type) {
		case *ast.DeclStmt, *ast.AssignStmt, *ast.LabeledStmt:
			return d.mayNest(inner)
		}
	}
	return true
}

// mayBeDeadPanic reports whether m deletes a panic that may follow what really ends a function.
// Made conditional, it would leave the function without a terminating statement.
func (d *decl) mayBeDeadPanic(c inspector.Cursor, m mutant) bool {
	isPanic := func(n ast.Node) bool {
		statement, ok := n.(*ast.ExprStmt)
		if !ok {
			return false
		}
		call, ok := ast.Unparen(statement.X).(*ast.CallExpr)
		return ok && d.Builtin(call) == "panic"
	}
	previous, ok := c.PrevSibling()
	if c != m.site || m.Change.Kind != model.Delete || !ok || !isPanic(c.Node()) {
		return false
	}
	if signature, _ := d.Signature(c); signature.Results().Len() == 0 {
		return false
	}
	switch n := previous.Node().(type) {
	case *ast.IfStmt:
		return n.Else != nil
	case *ast.ForStmt:
		return n.Cond == nil
	case *ast.ReturnStmt, *ast.BranchStmt, *ast.BlockStmt, *ast.LabeledStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return true
	}
	return isPanic(previous.Node())
}

// copyDefinition: x, y := e becomes var t0 X; var t1 Y; if on { t0, t1 = copy } else { t0, t1 = e }; x, y := t0, t1.
func (d *decl) copyDefinition(c inspector.Cursor, m mutant, on string) bool {
	n, ok := c.Node().(*ast.AssignStmt)
	if !ok || n.Tok != token.DEFINE || !typed.Listed(c) {
		return false
	}
	var declarations string
	var targets, names, temporaries []string
	for _, left := range n.Lhs {
		id := left.(*ast.Ident)
		if id.Name == "_" {
			targets = append(targets, "_")
			continue
		}
		name, ok := d.Spell(d.Info.TypeOf(id), n.Pos())
		if !ok {
			return false
		}
		temporary := d.temporary(fmt.Sprint("t", d.Offset(id.Pos())))
		declarations += "var " + temporary + " " + name + ";"
		targets, names, temporaries = append(targets, temporary), append(names, id.Name), append(temporaries, temporary)
	}
	assign := strings.Join(targets, ", ") + " ="
	left := model.Range{Start: d.Offset(n.Pos()), End: d.tokenRange(n.TokPos, n.Tok).End}
	if len(d.switches.inside[n]) == 0 { // the statement's first copy
		d.switches.replace(n, left, assign+strings.Repeat("\n", strings.Count(left.Text(d.Source), "\n")))
		d.switches.wrap(n, outerRank, declarations, "; "+strings.Join(names, ", ")+" := "+strings.Join(temporaries, ", "))
	}
	right := d.mutated(c, model.Range{Start: left.End, End: d.Offset(n.End())}, m)
	d.switches.wrap(n, copyRank, fmt.Sprintf("if %s { %s %s %s } else {", on, d.notesBefore(n), assign, right), "}")
	return true
}

// copyBody: a function's body { s } becomes { if on { copy } else { s } }.
func (d *decl) copyBody(c inspector.Cursor, m mutant, on string) bool {
	if kind := typed.Edge(c); kind != edge.FuncDecl_Body && kind != edge.FuncLit_Body || d.redeclaresParameter(c) {
		return false
	}
	body := c.Node().(*ast.BlockStmt)
	d.atStart(d.switches, body, fmt.Sprintf("if %s %s else {", on, d.mutated(c, d.Range(body), m)))
	d.switches.wrap(body, outerRank, "", "}")
	return true
}

// copyInitialiser: outside any function, e becomes func() T { if on { return copy }; return e }().
func (d *decl) copyInitialiser(c inspector.Cursor, m mutant, on string) bool {
	switch typed.Edge(c) {
	case edge.ValueSpec_Values, edge.CompositeLit_Elts, edge.KeyValueExpr_Value:
	default:
		return false
	}
	e := c.Node().(ast.Expr)
	if literal, ok := e.(*ast.CompositeLit); ok && literal.Type == nil {
		return false
	}
	if _, isPair := e.(*ast.KeyValueExpr); isPair {
		return false
	}
	if signature, _ := d.Signature(c); signature != nil || d.root.Node().(*ast.GenDecl).Tok != token.VAR || d.orderMatters(c) {
		return false
	}
	name, ok := d.Spell(types.Default(d.Info.TypeOf(e)), e.Pos())
	if ok {
		d.switches.wrap(e, copyRank, fmt.Sprintf("func() %s { if %s { return %s }; return ", name, on, d.mutated(c, d.Range(e), m)), " }()")
	}
	return ok
}
