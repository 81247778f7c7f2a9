package schemata

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/typed"
)

// orderMatters reports whether putting the expression at c in a call could change what it gives.
// The compiler makes a statement's calls first, in order, and reads the variables between them afterwards.
// So in `return p.pos+1, p.next()` it reads pos after next has run, but before if p.pos+1 is in a call.
func (d *decl) orderMatters(c inspector.Cursor) bool {
	return d.callFollows(c) && d.volatile(c.Node())
}

// callFollows reports whether something with an effect comes after c, and before c's value is needed.
func (d *decl) callFollows(c inspector.Cursor) bool {
	for ; ; c = c.Parent() {
		last := true
		switch parent := c.Parent().Node().(type) {
		case *ast.BinaryExpr:
			if typed.IsLogical(parent.Op) {
				return false
			}
			last = false
		case *ast.CallExpr:
			last = !d.IsConversion(parent) && d.Builtin(parent) == ""
		case ast.Expr:
			last = false
		case *ast.AssignStmt, *ast.ReturnStmt, *ast.SendStmt, *ast.ValueSpec:
		default:
			return false
		}
		for next, ok := c.NextSibling(); ok; next, ok = next.NextSibling() {
			if d.risk(next.Node()) == effects {
				return true
			}
		}
		if last {
			return false
		}
	}
}

// volatile reports whether, outside the calls in it, n may panic or reads what a call could write.
func (d *decl) volatile(n ast.Node) (found bool) {
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.CallExpr:
			if !d.IsConversion(n) && d.Builtin(n) == "" {
				return false
			}
		}
		found = found || d.readsShared(n) || d.purity.ownRisk(d.File, n) == panics
		return !found
	})
	return found
}

// readsShared reports whether n itself reads what a call or another goroutine could write.
func (d *decl) readsShared(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.Ident:
		v, ok := d.Info.Uses[n].(*types.Var)
		return ok && (v.Kind() == types.PackageVar || d.shared[v])
	case *ast.StarExpr:
		return true
	case *ast.SelectorExpr:
		selection := d.Info.Selections[n]
		return selection != nil && selection.Indirect()
	case *ast.IndexExpr:
		t := d.Info.TypeOf(n.X)
		_, isArray := t.Underlying().(*types.Array)
		return !isArray && !typed.Is(t, types.IsString)
	case *ast.CallExpr: // all but the length of a slice or a string looks behind a reference
		return slices.ContainsFunc(n.Args, func(arg ast.Expr) bool {
			_, isSlice := d.Info.TypeOf(arg).Underlying().(*types.Slice)
			return typed.HasNil(d.Info.TypeOf(arg)) && (!isSlice || d.Builtin(n) != "len" && d.Builtin(n) != "cap")
		})
	}
	return false
}

// maySpeculate reports whether the probe may evaluate e where the original does not. What the original skips may be
// guarded by a lock or a flag; and then reading a map is fatal, and reading anything shared is a race.
func (d *decl) maySpeculate(e ast.Expr) bool {
	strict := d.options.Race || slices.ContainsFunc(d.Syntax.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"unsafe"` })
	for n := range ast.Preorder(e) {
		if index, ok := n.(*ast.IndexExpr); ok && !d.isSequence(index.X) || strict && d.readsShared(n) {
			return false
		}
	}
	return true
}

// mayRepeat reports whether x op= y means the same as x = x op y, with the operation in a call.
func (d *decl) mayRepeat(x, y ast.Expr) bool {
	for n := range ast.Preorder(x) {
		if call, ok := n.(*ast.CallExpr); ok && !d.IsConversion(call) && d.Builtin(call) != "len" {
			return false
		}
	}
	return d.risk(x) != effects && (d.risk(y) != effects || !d.volatile(x))
}

// findShared returns the declaration's locals whose address is taken, or that a function literal captures.
func (d *decl) findShared() map[*types.Var]bool {
	shared := map[*types.Var]bool{}
	for c := range d.root.Preorder((*ast.Ident)(nil)) {
		v := d.Local(c.Node().(*ast.Ident))
		if v == nil || shared[v] {
			continue
		}
		for literal := range c.Enclosing((*ast.FuncLit)(nil)) {
			shared[v] = !holds(literal.Node(), v.Pos())
			break
		}
		shared[v] = shared[v] || d.addressTaken(c)
	}
	return shared
}

// addressTaken reports whether the use of a variable at c may make a pointer to it, or to a part of it.
func (d *decl) addressTaken(c inspector.Cursor) bool {
	for ; ; c = c.Parent() {
		t := d.Info.TypeOf(c.Node().(ast.Expr))
		if typed.Edge(c) == edge.UnaryExpr_X {
			return c.Parent().Node().(*ast.UnaryExpr).Op == token.AND
		}
		if typed.Edge(c) != edge.ParenExpr_X && typed.Edge(c) != edge.SelectorExpr_X && (t == nil || typed.HasNil(t) || typed.Is(t, types.IsString)) {
			return false
		}
		switch typed.Edge(c) {
		case edge.ParenExpr_X, edge.IndexExpr_X:
		case edge.SliceExpr_X:
			return true
		case edge.SelectorExpr_X:
			if _, isPointer := t.Underlying().(*types.Pointer); isPointer {
				return false
			}
			if method, ok := d.Info.Selections[c.Parent().Node().(*ast.SelectorExpr)].Obj().(*types.Func); ok {
				_, byPointer := method.Signature().Recv().Type().Underlying().(*types.Pointer)
				return byPointer
			}
		default:
			return false
		}
	}
}

// mustStayBare reports whether even a harmless call at c would change what the code means.
func (d *decl) mustStayBare(c inspector.Cursor) bool {
	for outer := range c.Enclosing() {
		switch n := outer.Node().(type) {
		case ast.Stmt:
			return false
		case *ast.GenDecl:
			return n.Tok == token.CONST
		case *ast.CallExpr:
			// Between its conversions from and to unsafe.Pointer, an address must not be passed around.
			if outer != c && d.IsConversion(n) && types.Identical(d.Info.TypeOf(n).Underlying(), types.Typ[types.UnsafePointer]) {
				return true
			}
			if outer != c && d.options.KeepAllocations && d.Builtin(n) == "make" {
				return true
			}
		}
		if typed.Edge(outer) == edge.RangeStmt_X && arrayOf(d.Info.TypeOf(outer.Node().(ast.Expr))) != nil {
			return true // without a call in it, it may not be evaluated at all
		}
	}
	return false
}

// mustStayConstant reports whether the constant expression at c could not be a variable.
func (d *decl) mustStayConstant(c inspector.Cursor) bool {
	if typed.Edge(c) == edge.KeyValueExpr_Key {
		t := d.Info.TypeOf(c.Parent().Parent().Node().(ast.Expr)).Underlying()
		_, isMap := t.(*types.Map)
		return !isMap
	}
	return d.linkerMaySet(c)
}

// linkerMaySet reports whether c is the constant string that a package's variable starts with.
// With -ldflags=-X the linker replaces that, unless it is computed.
func (d *decl) linkerMaySet(c inspector.Cursor) bool {
	e, ok := c.Node().(ast.Expr)
	return ok && typed.Edge(c) == edge.ValueSpec_Values && c.Parent().Parent() == d.root && d.root.Node().(*ast.GenDecl).Tok == token.VAR &&
		d.IsConstant(e) && typed.Is(d.Info.TypeOf(e), types.IsString)
}
