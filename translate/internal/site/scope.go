package site

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/versions"
)

// maxSpelling bounds the text of a constant that is worth showing as the source has it.
const maxSpelling = 40

// scopeAt returns the scope at pos, which the nodes of path enclose.
func (r *Reader) scopeAt(pair *versions.Pair, path []ast.Node, pos token.Pos) *gcl.Scope {
	var block *types.Scope
	for _, n := range path {
		if lit, ok := n.(*ast.FuncLit); ok && lit.Body.Lbrace <= pos {
			n = lit.Type
		}
		if inner := r.info.Scopes[n]; inner != nil {
			block = inner
		}
	}
	scope := &gcl.Scope{
		Package: r.chunk.Types, GoVersion: r.info.FileVersions[pair.File],
		Objects: map[string]types.Object{}, Variables: map[string]int{}, Constants: map[*gcl.Expr][]gcl.Spelling{},
	}
	for outer := block; outer != nil && outer != r.chunk.Types.Scope(); outer = outer.Parent() {
		for _, name := range outer.Names() {
			if where, obj := block.LookupParent(name, pos); where == outer && !r.isHoistedFromElsewhere(pair, obj, pos) {
				scope.Objects[name] = obj
				if isLocal(obj) {
					scope.Variables[name] = r.Offset(obj.Pos())
				}
			}
		}
	}
	// The nearest spelling comes first.
	r.addSpellings(scope, pair.Site, nil)
	for _, n := range pair.Changed {
		r.addSpellings(scope, n, is[*ast.BasicLit])
	}
	r.addSpellings(scope, pair.Original.Outer.Body, nil)
	return scope
}

// isHoistedFromElsewhere reports whether obj is a local type that the copies share, and so is in
// scope throughout them, though the source does not have it in scope at pos.
func (r *Reader) isHoistedFromElsewhere(pair *versions.Pair, obj types.Object, pos token.Pos) bool {
	if body := pair.Host.Body; !is[*types.TypeName](obj) || !slices.ContainsFunc(body.List, func(s ast.Stmt) bool { return declares(s, obj, r.info) }) {
		return false
	}
	declared, visible := r.chunk.Origin(obj.Pos()), false
	ast.PreorderStack(pair.Original.Outer, nil, func(n ast.Node, stack []ast.Node) bool {
		if stmt, ok := n.(*ast.DeclStmt); ok && r.chunk.Origin(stmt.Pos()) <= declared && declared <= r.chunk.Origin(stmt.End()-1) {
			visible = stmt.End() <= pos && pos < stack[len(stack)-1].End()
		}
		return true
	})
	return !visible
}

// declares reports whether a statement is the declaration of the one type obj.
func declares(stmt ast.Stmt, obj types.Object, info *types.Info) bool {
	decl, ok := stmt.(*ast.DeclStmt)
	return ok && slices.ContainsFunc(decl.Decl.(*ast.GenDecl).Specs, func(spec ast.Spec) bool {
		typeSpec, ok := spec.(*ast.TypeSpec)
		return ok && info.Defs[typeSpec.Name] == obj
	})
}

// isLocal reports whether obj is a variable of a function.
func isLocal(obj types.Object) bool {
	v, ok := obj.(*types.Var)
	return ok && !v.IsField() && v.Pkg() != nil && v.Parent() != v.Pkg().Scope()
}

// denotes reports whether an object's name means it in the scope.
func (r *Reader) denotes(scope *gcl.Scope, obj types.Object) bool {
	inner := scope.Objects[obj.Name()]
	if inner == nil {
		_, outer := r.chunk.Types.Scope().LookupParent(obj.Name(), token.NoPos)
		return outer == obj
	}
	return r.chunk.Origin(inner.Pos()) == r.chunk.Origin(obj.Pos()) && types.Identical(inner.Type(), obj.Type())
}

// freeNames returns what the unqualified names in n denote, but for those that n declares.
func (r *Reader) freeNames(n ast.Node) []types.Object {
	var found []types.Object
	var visit func(ast.Node) bool
	visit = func(part ast.Node) bool {
		switch part := part.(type) {
		case *ast.SelectorExpr:
			ast.Inspect(part.X, visit)
			return false
		case *ast.Ident:
			obj := r.info.Uses[part]
			if obj != nil && obj.Parent() != nil && (obj.Pos() < n.Pos() || obj.Pos() >= n.End()) && !slices.Contains(found, obj) {
				found = append(found, obj)
			}
		}
		return !versions.IsMark(part)
	}
	ast.Inspect(n, visit)
	return found
}

// addSpellings records how root spells its constants: all of them, or those that only accepts.
func (r *Reader) addSpellings(scope *gcl.Scope, root ast.Node, only func(any) bool) {
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		e, ok := n.(ast.Expr)
		if !ok || r.info.Types[e].Value == nil || is[*ast.ParenExpr](e) {
			return true
		}
		value := gcl.Constant(types.Default(r.info.TypeOf(e)), r.info.Types[e].Value)
		spelling := gcl.Spelling{Text: r.chunk.Text(e), Type: r.ownType(e), Beside: r.beside(e, stack)}
		if value == nil || spelling.Type == nil || only != nil && !only(e) || !r.readsAsItself(e, spelling.Text) {
			return false
		}
		hidden := func(obj types.Object) bool { return obj.Name() == "iota" || !r.denotes(scope, obj) }
		if !slices.Contains(scope.Constants[value], spelling) && !slices.ContainsFunc(r.freeNames(e), hidden) {
			scope.Constants[value] = append(scope.Constants[value], spelling)
		}
		return false
	})
}

// readsAsItself reports whether text is short, on one line, and e's own: the marker has none.
func (r *Reader) readsAsItself(e ast.Expr, text string) bool {
	if lit, ok := e.(*ast.BasicLit); ok && lit.Value != text {
		return false
	}
	return text != "" && len(text) <= maxSpelling && !strings.ContainsAny(text, "\n\r") && !strings.Contains(text, "/*")
}

// beside returns the source of what a constant is compared with, combined with or assigned to.
func (r *Reader) beside(e ast.Expr, stack []ast.Node) string {
	for len(stack) > 0 && is[*ast.ParenExpr](stack[len(stack)-1]) {
		e, stack = stack[len(stack)-1].(ast.Expr), stack[:len(stack)-1]
	}
	if len(stack) == 0 {
		return ""
	}
	switch parent := stack[len(stack)-1].(type) {
	case *ast.BinaryExpr:
		if parent.X == e {
			return r.chunk.Text(parent.Y)
		}
		return r.chunk.Text(parent.X)
	case *ast.AssignStmt:
		if i := slices.Index(parent.Rhs, e); i >= 0 {
			return r.chunk.Text(parent.Lhs[i])
		}
	case *ast.CaseClause:
		if s, ok := stack[max(len(stack)-3, 0)].(*ast.SwitchStmt); ok && s.Tag != nil {
			return r.chunk.Text(s.Tag)
		}
	}
	return ""
}

var literalTypes = map[token.Token]types.BasicKind{
	token.INT: types.UntypedInt, token.FLOAT: types.UntypedFloat, token.CHAR: types.UntypedRune, token.STRING: types.UntypedString,
}

// ownType returns the type that a constant expression has before its context gives it one,
// or nil if that is not plain.
func (r *Reader) ownType(e ast.Expr) types.Type {
	switch e := e.(type) {
	case *ast.BasicLit:
		if kind, ok := literalTypes[e.Kind]; ok {
			return types.Typ[kind]
		}
	case *ast.Ident:
		return r.info.Uses[e].Type()
	case *ast.SelectorExpr:
		return r.info.Uses[e.Sel].Type()
	case *ast.ParenExpr:
		return r.ownType(e.X)
	case *ast.UnaryExpr:
		return r.ownType(e.X)
	case *ast.CallExpr:
		if r.info.Types[e.Fun].IsType() || r.builtin(e) == "len" {
			return r.info.TypeOf(e)
		}
	case *ast.BinaryExpr:
		x, y := r.ownType(e.X), r.ownType(e.Y)
		switch {
		case x == nil || y == nil || e.Op.Precedence() <= token.EQL.Precedence():
			return nil
		case e.Op == token.SHL || e.Op == token.SHR:
			if gcl.KindOf(x) != gcl.KindInt {
				return nil
			}
		case isUntyped(x) && (!isUntyped(y) || y.(*types.Basic).Kind() > x.(*types.Basic).Kind()):
			return y
		}
		return x
	}
	return nil
}

func isUntyped(t types.Type) bool {
	basic, ok := t.(*types.Basic)
	return ok && basic.Info()&types.IsUntyped != 0
}

// builtin returns the name of the built-in function that a call calls, or "".
func (r *Reader) builtin(call *ast.CallExpr) string {
	fun := ast.Unparen(call.Fun)
	if selector, ok := fun.(*ast.SelectorExpr); ok {
		fun = selector.Sel // of package unsafe
	}
	if id, ok := fun.(*ast.Ident); ok && is[*types.Builtin](r.info.Uses[id]) {
		return id.Name
	}
	return ""
}
