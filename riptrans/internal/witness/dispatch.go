package witness

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// dispatch returns the edits that make a function hand over to the copy of the active mutant.
// Every call goes through them, recursive ones too:
//
//	func F(a int) int { switch goripHarness.Active { case 3: …; return goripMutant3(a) }; …
func (in *instrumenter) dispatch(t *target) (edits []Edit) {
	if !t.inline {
		edits = in.nameParameters(t.decl)
	}
	var cases strings.Builder
	for _, s := range t.subjects {
		var action string
		switch hasResults := t.object.Signature().Results().Len() > 0; {
		case t.inline:
			action = string(applyEdits(in.source, offset(in.syntax, s.copy.Body.Pos()), offset(in.syntax, s.copy.Body.End()), in.edits))
			if !hasResults {
				action += "; return"
			}
		case hasResults:
			action = "return " + callOfCopy(t.decl, s.copyName())
		default:
			action = callOfCopy(t.decl, s.copyName()) + "; return"
		}
		fmt.Fprintf(&cases, "case %d: %s.Site(%[1]d); %[3]s;", s.number, hooks, action)
	}
	start := t.decl.Body.Lbrace + 1
	return append(edits, in.edit(start, start, "switch "+hooks+".Active {"+cases.String()+"};"))
}

// nameOf returns the name by which the dispatcher knows the i-th of a field's names, which may be blank or missing.
func nameOf(field *ast.Field, i int) string {
	if i < len(field.Names) && field.Names[i].Name != "_" {
		return field.Names[i].Name
	}
	return fmt.Sprintf("goripParam%d_%d", field.Pos(), i)
}

func namesOf(fields *ast.FieldList) (names []string) {
	for _, field := range fieldsOf(fields) {
		for i := range max(len(field.Names), 1) {
			names = append(names, nameOf(field, i))
		}
	}
	return names
}

func fieldsOf(list *ast.FieldList) []*ast.Field {
	if list == nil {
		return nil
	}
	return list.List
}

func (in *instrumenter) nameParameters(decl *ast.FuncDecl) (edits []Edit) {
	for _, field := range slices.Concat(fieldsOf(decl.Recv), fieldsOf(decl.Type.TypeParams), fieldsOf(decl.Type.Params)) {
		if len(field.Names) == 0 {
			edits = append(edits, in.edit(field.Pos(), field.Pos(), nameOf(field, 0)+" "))
		}
		for i, name := range field.Names {
			edits = append(edits, in.edit(name.Pos(), name.End(), nameOf(field, i)))
		}
	}
	return edits
}

func callOfCopy(decl *ast.FuncDecl, callee string) string {
	if decl.Recv != nil {
		callee = namesOf(decl.Recv)[0] + "." + callee
	}
	if decl.Type.TypeParams != nil {
		callee += "[" + strings.Join(namesOf(decl.Type.TypeParams), ", ") + "]"
	}
	args := strings.Join(namesOf(decl.Type.Params), ", ")
	if params := decl.Type.Params.List; len(params) > 0 {
		if _, variadic := params[len(params)-1].Type.(*ast.Ellipsis); variadic {
			args += "..."
		}
	}
	return callee + "(" + args + ")"
}

// checkRecover notices a function that calls recover itself. That works only in the very function
// that was deferred, so its mutants' bodies become blocks within it, where that keeps their meaning.
func (t *target) checkRecover(p *program) {
	recovers := func(s *subject) bool { return p.callsRecover(s.copy) }
	if t.inline = slices.ContainsFunc(t.subjects, recovers); !t.inline {
		return
	}
	for _, s := range t.subjects {
		if !p.canBeBlock(s.copy) {
			s.result.Reason = t.name() + " calls recover, and has labels or redeclares a parameter, so its mutants cannot be switched at run time"
		}
	}
}

// inspectOwn visits the body of a function, but not those of the function literals in it.
func inspectOwn(decl *ast.FuncDecl, visit func(ast.Node)) {
	ast.Inspect(decl.Body, func(n ast.Node) bool {
		visit(n)
		_, literal := n.(*ast.FuncLit)
		return !literal
	})
}

func (p *program) callsRecover(decl *ast.FuncDecl) (calls bool) {
	inspectOwn(decl, func(n ast.Node) {
		if name, ok := n.(*ast.Ident); ok && p.info.Uses[name] == types.Universe.Lookup("recover") {
			calls = true
		}
	})
	return calls
}

func (p *program) canBeBlock(decl *ast.FuncDecl) bool {
	can := true
	inspectOwn(decl, func(n ast.Node) {
		switch n := n.(type) {
		case *ast.LabeledStmt:
			can = false
		case *ast.AssignStmt:
			for _, left := range n.Lhs {
				if name, ok := left.(*ast.Ident); ok && n.Tok == token.DEFINE && p.info.Uses[name] != nil && p.info.Uses[name].Pos() < decl.Body.Pos() {
					can = false
				}
			}
		}
	})
	return can
}
