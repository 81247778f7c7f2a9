// Package typed answers questions about type-checked source that the operators and schemata share.
package typed

import (
	"go/ast"
	"go/token"
	"go/types"
	"go/version"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/gorip/gorip/mutate/internal/model"
)

// A File is one file of a package, with its types. It never changes them, so others may read them meanwhile.
type File struct {
	*model.File
	Package *model.Package
	Info    *types.Info
	Root    inspector.Cursor // at the *ast.File
}

// NewFile returns a view of one of pkg's files.
func NewFile(pkg *model.Package, file *model.File) *File {
	root, _ := inspector.New([]*ast.File{file.Syntax}).Root().FirstChild()
	return &File{File: file, Package: pkg, Info: pkg.Typed.TypesInfo, Root: root}
}

// Offset returns the byte offset of pos.
func (f *File) Offset(pos token.Pos) int { return int(pos - f.Syntax.FileStart) }

// Pos is the inverse of Offset.
func (f *File) Pos(offset int) token.Pos { return f.Syntax.FileStart + token.Pos(offset) }

// Position returns the line and column of an offset, whatever //line directives say.
func (f *File) Position(offset int) model.Position {
	p := f.Package.Typed.Fset.PositionFor(f.Pos(offset), false)
	return model.Position{Line: p.Line, Column: p.Column}
}

// Text returns a node as the source spells it.
func (f *File) Text(n ast.Node) string { return f.Range(n).Text(f.Source) }

// AtLeast reports whether the file's language version is at least v, such as "go1.21".
func (f *File) AtLeast(v string) bool {
	own := f.Info.FileVersions[f.Syntax]
	if own == "" {
		own = "go" + f.Package.Info.Module.GoVersion
	}
	return version.Compare(version.Lang(own), v) >= 0
}

// Scope returns the innermost scope at pos.
func (f *File) Scope(pos token.Pos) *types.Scope {
	file := f.Info.Scopes[f.Syntax]
	if inner := file.Innermost(pos); inner != nil {
		return inner
	}
	return file
}

// Lookup returns what name means at pos, or nil.
func (f *File) Lookup(name string, pos token.Pos) types.Object {
	_, obj := f.Scope(pos).LookupParent(name, pos)
	return obj
}

// Predeclared reports whether name, such as len or true, has its usual meaning at pos.
func (f *File) Predeclared(name string, pos token.Pos) bool {
	return f.Lookup(name, pos) == types.Universe.Lookup(name)
}

// IsConstant reports whether e is a constant expression.
func (f *File) IsConstant(e ast.Expr) bool { return f.Info.Types[e].Value != nil }

// Local returns the variable of a function that e names, or nil.
func (f *File) Local(e ast.Expr) *types.Var {
	id, _ := ast.Unparen(e).(*ast.Ident)
	if v, ok := f.Info.ObjectOf(id).(*types.Var); ok && v.Kind() != types.PackageVar && v.Kind() != types.FieldVar {
		return v
	}
	return nil
}

// Builtin returns the name of the built-in function that is called, or "".
func (f *File) Builtin(call *ast.CallExpr) string {
	if b, ok := typeutil.Callee(f.Info, call).(*types.Builtin); ok {
		return b.Name()
	}
	return ""
}

// IsConversion reports whether call converts a value to a type.
func (f *File) IsConversion(call *ast.CallExpr) bool { return f.Info.Types[call.Fun].IsType() }

// Signature returns the type of the innermost function around c, or nil at package level.
func (f *File) Signature(c inspector.Cursor) (*types.Signature, *ast.FuncType) {
	for outer := range c.Parent().Enclosing((*ast.FuncLit)(nil), (*ast.FuncDecl)(nil)) {
		switch fn := outer.Node().(type) {
		case *ast.FuncLit:
			return f.Info.TypeOf(fn).Underlying().(*types.Signature), fn.Type
		case *ast.FuncDecl:
			return f.Info.Defs[fn.Name].Type().(*types.Signature), fn.Type
		}
	}
	return nil, nil
}

// Edge returns the field of its parent that holds c.
func Edge(c inspector.Cursor) edge.Kind {
	kind, _ := c.ParentEdge()
	return kind
}

// Outside returns the outermost parentheses around c, or c.
func Outside(c inspector.Cursor) inspector.Cursor {
	for Edge(c) == edge.ParenExpr_X {
		c = c.Parent()
	}
	return c
}

// Listed reports whether c is one of a block's or a clause's statements, labelled or not,
// and so stands where any statement may.
func Listed(c inspector.Cursor) bool {
	switch c.Node().(type) {
	case *ast.CaseClause, *ast.CommClause:
		return false
	}
	switch Edge(c) {
	case edge.BlockStmt_List, edge.CaseClause_Body, edge.CommClause_Body, edge.LabeledStmt_Stmt:
		return true
	}
	return false
}

// IsComparison reports whether op is one of == != < <= > >=.
func IsComparison(op token.Token) bool { return op.Precedence() == token.EQL.Precedence() }

// IsLogical reports whether op is && or ||.
func IsLogical(op token.Token) bool { return op == token.LAND || op == token.LOR }

// BinaryOf returns + for += and ++, and so on. Any other token is returned as it is.
func BinaryOf(op token.Token) token.Token {
	switch {
	case op == token.INC:
		return token.ADD
	case op == token.DEC:
		return token.SUB
	case op >= token.ADD_ASSIGN && op <= token.AND_NOT_ASSIGN:
		return op - token.ADD_ASSIGN + token.ADD
	}
	return op
}
