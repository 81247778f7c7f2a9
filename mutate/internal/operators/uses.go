package operators

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// A usage holds, for each name that Go wants used, the first and last places where it surely is.
// That is enough to tell whether one stretch of code holds them all.
type usage map[types.Object]struct{ first, last token.Pos }

func findUsage(f *typed.File) usage {
	found := usage{}
	for c := range f.Root.Preorder((*ast.Ident)(nil)) {
		obj := mustBeUsed(f, c)
		switch typed.Edge(typed.Outside(c)) {
		case edge.AssignStmt_Lhs, edge.IncDecStmt_X, edge.RangeStmt_Key, edge.RangeStmt_Value:
			continue
		}
		if obj != nil {
			span, seen := found[obj]
			if span.last = c.Node().Pos(); !seen {
				span.first = span.last
			}
			found[obj] = span
		}
	}
	return found
}

// mustBeUsed returns the local variable or import that the identifier at c keeps in use, or nil.
func mustBeUsed(f *typed.File, c inspector.Cursor) types.Object {
	obj := f.Info.Uses[c.Node().(*ast.Ident)]
	if v, ok := obj.(*types.Var); ok && v.Kind() == types.LocalVar {
		return v
	}
	if name, ok := obj.(*types.PkgName); ok {
		return name
	}
	if obj == nil || obj.Pkg() == nil || obj.Pkg() == f.Package.Typed.Types || typed.Edge(c) == edge.SelectorExpr_Sel || obj.Parent() != obj.Pkg().Scope() {
		return nil
	}
	for _, spec := range f.Syntax.Imports {
		if name := f.Info.PkgNameOf(spec); name != nil && name.Name() == "." && name.Imported() == obj.Pkg() {
			return name
		}
	}
	return nil
}

// lastUses returns the variables and imports that may be left unused if a node under the spot's is dropped.
func (s *spot) lastUses(dropped ast.Node) []types.Object {
	within := func(pos token.Pos) bool { return dropped.Pos() <= pos && pos < dropped.End() }
	root, _ := s.at.FindNode(dropped)
	var last []types.Object
	for c := range root.Preorder((*ast.Ident)(nil)) {
		obj := mustBeUsed(s.File, c)
		if obj == nil || within(obj.Pos()) || slices.Contains(last, obj) {
			continue
		}
		if span, ok := s.usage[obj]; !ok || within(span.first) && within(span.last) {
			last = append(last, obj)
		}
	}
	return last
}

// keepInUse returns the edits that keep variables in use once an expression is dropped: `_ = v` where the scope
// of each begins. If the expression holds the last use of an import, no edit of the function will do.
func (s *spot) keepInUse(dropped ast.Node) (edits []model.Edit, ok bool) {
	for _, obj := range s.lastUses(dropped) {
		if _, isVariable := obj.(*types.Var); !isVariable {
			return nil, false
		}
		edit, ok := s.useAtStart(obj)
		if !ok {
			return nil, false
		}
		edits = append(edits, edit)
	}
	return edits, true
}

func (d *decl) useAtStart(v types.Object) (model.Edit, bool) {
	name, _ := d.root.FindByPos(v.Pos(), v.Pos()+token.Pos(len(v.Name())))
	use := "_ = " + v.Name()
	for c := range name.Enclosing() {
		var body *ast.BlockStmt
		switch n := c.Node().(type) {
		case *ast.AssignStmt, *ast.DeclStmt:
			if typed.Listed(c) {
				return d.insert(n.End(), "; "+use), true
			}
			continue
		case *ast.CommClause:
			return d.insert(n.Colon+1, " "+use+";"), true
		case *ast.IfStmt:
			body = n.Body
		case *ast.ForStmt:
			body = n.Body
		case *ast.RangeStmt:
			body = n.Body
		case *ast.SwitchStmt:
			body = n.Body
		case *ast.TypeSwitchStmt:
			body = n.Body
		default:
			continue
		}
		switch c.Node().(type) {
		case *ast.SwitchStmt, *ast.TypeSwitchStmt:
			if len(body.List) == 0 {
				break
			}
			start := body.List[0].(*ast.CaseClause).Colon + 1
			return d.insert(start, " "+use+";"), d.sameVariable(v, start)
		default:
			return d.insert(body.Lbrace+1, " "+use+";"), d.sameVariable(v, body.Lbrace+1)
		}
		break
	}
	return model.Edit{}, false
}

// sameVariable reports whether v's name still means v at pos. Each clause of a type switch has its own object
// for the one variable, at the same position.
func (d *decl) sameVariable(v types.Object, pos token.Pos) bool {
	found := d.Lookup(v.Name(), pos)
	return found != nil && found.Pos() == v.Pos()
}
