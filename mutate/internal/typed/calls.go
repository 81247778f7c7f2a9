package typed

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"
)

// A Callee names a function or method that is called by name.
type Callee struct {
	Path, Package string // of the package that declares it
	Type          string // the receiver's, for a method
	Name          string
}

// Callee returns what call calls. If that is a function value, a built-in or a conversion, ok is false.
func (f *File) Callee(call *ast.CallExpr) (callee Callee, ok bool) {
	fn, ok := typeutil.Callee(f.Info, call).(*types.Func)
	if !ok {
		return Callee{}, false
	}
	callee.Name = fn.Name()
	if pkg := fn.Pkg(); pkg != nil {
		callee.Path, callee.Package = pkg.Path(), pkg.Name()
	}
	if receiver := fn.Signature().Recv(); receiver != nil {
		t := types.Unalias(receiver.Type())
		if pointer, ok := t.(*types.Pointer); ok {
			t = types.Unalias(pointer.Elem())
		}
		callee.Type = "interface"
		if named, ok := t.(*types.Named); ok {
			callee.Type = named.Obj().Name()
		}
	}
	return callee, true
}

// Member returns the callee's name within its package: F or T.Method.
func (c Callee) Member() string {
	if c.Type == "" {
		return c.Name
	}
	return c.Type + "." + c.Name
}

// String returns the callee's full name, such as "strings.Builder.Grow".
func (c Callee) String() string { return c.Path + "." + c.Member() }
