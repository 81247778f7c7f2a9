package schemata

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// countSteps plans a step at the start of each function and turn of a loop, and before each goto.
func (d *decl) countSteps() {
	step := d.call("Step") + ";"
	for c := range d.root.Preorder((*ast.BlockStmt)(nil), (*ast.BranchStmt)(nil)) {
		switch typed.Edge(c) {
		case edge.FuncDecl_Body, edge.FuncLit_Body, edge.ForStmt_Body, edge.RangeStmt_Body:
			d.atStart(d.common, c.Node().(*ast.BlockStmt), step)
		}
		if jump, ok := c.Node().(*ast.BranchStmt); ok && jump.Tok == token.GOTO {
			d.common.wrap(jump, noteRank, step, "")
		}
	}
}

// atStart plans text just inside a block's opening brace.
func (d *decl) atStart(p plan, block *ast.BlockStmt, text string) {
	start := d.Offset(block.Lbrace) + 1
	p.replace(block, model.Range{Start: start, End: start}, text)
}

// frameFunction adds to the edits of a function with mutants the hook that observes its outcome, and its twin:
//
//	func F(x T) (_r0 R) {
//		if Observing(first, n) { v := Values{x, &_r0}; defer Leave(Enter("x", v), v) }
//		if !Live(first, n) { the body, with only steps counted } else { the body, with its mutants }
//	}
//
// The twin lets all but the mutated function run at nearly full speed.
func (d *decl) frameFunction(fn *ast.FuncDecl, edits []model.Edit) []model.Edit {
	first, n := d.numbers(fn)
	body := d.root.ChildAt(edge.FuncDecl_Body, -1)
	inside := model.Range{Start: d.Offset(fn.Body.Lbrace) + 1, End: d.Offset(fn.Body.Rbrace)}
	hook, renames := d.observerHook(fn, first, n)
	opening, closing := hook, ""
	if d.mayHaveTwin(body) {
		twin := d.edited(inside, slices.Concat(d.render(body, d.common), d.renameLabels(body, "twin")))
		at := d.Position(inside.Start)
		opening += fmt.Sprintf("if !%s {%s} else { /*line :%d:%d*/", d.call("Live", first, n), twin, at.Line, at.Column)
		closing = "}"
	}
	return slices.Concat(renames, []model.Edit{{Start: inside.Start, End: inside.Start, Text: opening}},
		edits, []model.Edit{{Start: inside.End, End: inside.End, Text: closing}})
}

// mayHaveTwin reports whether a second copy of the body is harmless, and worth compiling.
// It would change the names of function literals, which a stack trace shows.
func (d *decl) mayHaveTwin(body inspector.Cursor) bool {
	for range body.Preorder((*ast.FuncLit)(nil)) {
		return false
	}
	return d.mayUseLineDirectives() && !d.redeclaresParameter(body)
}

// redeclaresParameter reports whether a function's body has a := that assigns to a parameter or result.
// Inside one more block it would declare a new variable.
func (d *decl) redeclaresParameter(body inspector.Cursor) bool {
	for c := range body.Preorder((*ast.AssignStmt)(nil)) {
		assignment := c.Node().(*ast.AssignStmt)
		for _, left := range assignment.Lhs {
			if v := d.Local(left); assignment.Tok == token.DEFINE && v != nil && v.Pos() < body.Node().Pos() {
				return true
			}
		}
	}
	return false
}

// observerHook returns the statement that observes a function's outcome, and the edits that name its results.
func (d *decl) observerHook(fn *ast.FuncDecl, first, n int) (hook string, renames []model.Edit) {
	if d.options.Unobserved {
		return "", nil
	}
	var names []string
	for _, list := range []*ast.FieldList{fn.Recv, fn.Type.Params} {
		for i := 0; list != nil && i < len(list.List); i++ {
			for _, name := range list.List[i].Names {
				if name.Name != "_" {
					names = append(names, name.Name)
				}
			}
		}
	}
	values := slices.Clone(names)
	results, renames := d.nameResults(fn.Type.Results)
	for _, result := range results {
		values = append(values, "&"+result)
	}
	v := d.temporary("v")
	return fmt.Sprintf("if %s { %s := %sValues{%s}; defer %s };", d.call("Observing", first, n), v, d.rt, strings.Join(values, ", "),
		d.call("Leave", d.call("Enter", strconv.Quote(strings.Join(names, " ")), v), v)), renames
}

// nameResults returns a name for each result, and the edits that declare those that were missing or blank.
func (d *decl) nameResults(results *ast.FieldList) (names []string, edits []model.Edit) {
	if results == nil {
		return nil, nil
	}
	put := func(r model.Range, text string) {
		edits = append(edits, model.Edit{Start: r.Start, End: r.End, Text: text})
	}
	for _, group := range results.List {
		if len(group.Names) == 0 {
			name, whole := d.temporary(fmt.Sprint("r", len(names))), d.Range(group)
			before, after := name+" ", ""
			if !results.Opening.IsValid() {
				before, after = "("+before, ")"
			}
			put(model.Range{Start: whole.Start, End: whole.Start}, before)
			put(model.Range{Start: whole.End, End: whole.End}, after)
			names = append(names, name)
		}
		for _, id := range group.Names {
			name := id.Name
			if name == "_" {
				name = d.temporary(fmt.Sprint("r", len(names)))
				put(d.Range(id), name)
			}
			names = append(names, name)
		}
	}
	return names, edits
}

// temporary returns a name that the package does not use.
func (f *file) temporary(suffix string) string { return strings.TrimSuffix(f.rt, ".") + suffix }

// maxInlined is a generous bound on the syntax nodes of a function that the compiler may inline.
const maxInlined = 120

// inliningSavesAllocations reports whether a function is small, and could make something that stays
// on its caller's stack, or call a method that becomes known, only because it is inlined.
func (f *file) inliningSavesAllocations(root inspector.Cursor) bool {
	fn, size := root.Node().(*ast.FuncDecl), 0
	for range root.ChildAt(edge.FuncDecl_Body, -1).Preorder() {
		size++
	}
	if size > maxInlined {
		return false
	}
	signature := f.Info.Defs[fn.Name].Type().(*types.Signature)
	for result := range signature.Results().Variables() {
		if t := result.Type(); !typed.Is(t, types.IsNumeric|types.IsBoolean) && !isError(t) {
			return true
		}
	}
	for parameter := range signature.Params().Variables() {
		switch parameter.Type().Underlying().(type) {
		case *types.Interface, *types.Signature:
			return true
		}
	}
	return false
}

func isError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }
