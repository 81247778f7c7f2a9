// Package versions makes type-checked copies of the code around each mutant: one as it is and one
// as the mutant has it.
//
// The copies of a declaration become function literals inside one new function, their host, which
// is added to the declaration's file:
//
//	func _gorip1[T any]() {
//		type local struct{ … }              // hoisted, so that the copies share it
//		_ = func(p *Parser, x T) int { … }  // an original; a receiver is the first parameter
//		_ = func(p *Parser, x T) int { … }  // a mutant
//	}
//
// So both versions have identical types, in generic code too. The package is checked again with its
// hosts, once per [Chunk]. The caller's syntax and types are never changed.
//
// Each copy calls the marker, [Chunk.Mark], once, at the start of the smallest evaluation unit that
// holds the site: as a statement before a statement, or as `mark() == 0 && X` for a condition or an
// operand of && and ||. The marker is put into the tree and not the text, so a copy may have shapes
// that the parser never makes, such as a block for the post statement of a loop.
package versions

import (
	"go/ast"
	"go/token"
	"go/types"
)

// A Range is the bytes [Start, End) of a file.
type Range struct {
	Start, End int
}

// An Edit replaces the bytes [Start, End) of a file with Text.
type Edit struct {
	Start, End int
	Text       string
}

// A Change is one mutant.
type Change struct {
	ID    string
	File  string // the file's name in the package's FileSet
	Edits []Edit // within one top-level declaration
	// Site is the smallest whole expression or statement whose value or effect the edits change.
	// Edits outside it must have no effect.
	Site Range
}

// A Chunk is the package, checked with the copies for some of its changes. It has no type errors.
// Its types are its own: they are identical neither to the caller's nor to those of another chunk,
// except for imported ones.
type Chunk struct {
	Fset  *token.FileSet
	Types *types.Package
	Files []*ast.File // all the package's files, with function bodies and hosts
	Info  *types.Info // everything that go/ssa needs
	Sizes types.Sizes
	Mark  *types.Func // the marker: a func() int that returns 0 and does nothing
	Pairs []*Pair

	sources map[string][]byte
	copies  map[*token.File]*excerpt
}

// Kind is the kind of code that a site is in.
type Kind int

// The kinds.
const (
	Function    Kind = iota // the body of a function or method
	Literal                 // the body of a function literal
	Initialiser             // the value of a package-level variable; the copy is func() { var x = … }
	Constant                // the value of a package-level constant; the copy is func() { const c = … }
)

// A Pair is the two versions of the code around one change.
type Pair struct {
	Index int   // of the change, among those given to [Chunks]
	Err   error // why there are no versions; if set, the fields below are not

	Kind Kind
	Name string // of the top-level declaration: F, T.Method, or a variable or constant
	// Declared is the package's own function or method that was copied, or nil. A recursive call in
	// either copy calls it, so it stands for the original in one version and the mutant in the other.
	Declared *types.Func
	Decl     ast.Decl      // the package's own declaration
	Host     *ast.FuncDecl // holds both copies; a method if their receiver is generic
	File     *ast.File     // holds Host

	// Original may be shared with other pairs whose marker is in the same place.
	Original, Mutant *Version
	// Site is the changed code in Original, and Changed what stands in its place in Mutant:
	// one expression, or any number of statements.
	Site    ast.Node
	Changed []ast.Node

	// Doubt, if set, says why the two versions may not have the same types.
	Doubt string
}

// A Version is one copy.
type Version struct {
	Outer *ast.FuncLit  // the copy of the top-level declaration
	Func  *ast.FuncLit  // the innermost function that holds the site; Outer unless the Kind is Literal
	Mark  *ast.CallExpr // the call of the marker
}

// Origin returns the position in the package's own files that pos, in a copy, was copied from.
// The two versions of a variable have the same origin. A position in text that an edit wrote has the
// edit's start as its origin. Any other position is its own origin.
func (c *Chunk) Origin(pos token.Pos) token.Pos {
	if e := c.copies[c.Fset.File(pos)]; e != nil {
		return e.origin(pos)
	}
	return pos
}

// Text returns the source of a node of the chunk, with a mutant's edits and without the marker.
// It is empty if the source is not known.
func (c *Chunk) Text(n ast.Node) string {
	file := c.Fset.File(n.Pos())
	if file == nil {
		return ""
	}
	text := c.sources[file.Name()]
	if e := c.copies[file]; e != nil {
		text = e.text
	}
	start, end := int(n.Pos())-file.Base(), int(n.End())-file.Base()
	if len(text) != file.Size() || start > end || end > len(text) {
		return ""
	}
	return string(text[start:end])
}

// IsMark reports whether n is a call of the marker.
func IsMark(n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return false
	}
	name, ok := call.Fun.(*ast.Ident)
	return ok && name.Name == markName
}

// Unmark returns X if e is `mark() == 0 && X`, and otherwise e.
func Unmark(e ast.Expr) ast.Expr {
	if and, ok := e.(*ast.BinaryExpr); ok && and.Op == token.LAND {
		if test, ok := and.X.(*ast.BinaryExpr); ok && IsMark(test.X) {
			return and.Y
		}
	}
	return e
}

// Path returns the nodes from root down to target, both included, or nil if root does not hold it.
func Path(root, target ast.Node) []ast.Node {
	return find(root, func(n ast.Node) bool { return n == target })
}

// find returns the nodes from root down to the first node, in preorder, that matches.
func find(root ast.Node, matches func(ast.Node) bool) []ast.Node {
	var path []ast.Node
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		if path == nil && matches(n) {
			path = append(append(path, stack...), n)
		}
		return path == nil
	})
	return path
}
