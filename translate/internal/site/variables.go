package site

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/gorip/gorip/translate/gcl"
)

// root returns the variable that a place is part of, or nil if the place is reached through a
// pointer, a slice or a map.
func (r *Reader) root(place ast.Expr) *types.Var {
	switch e := ast.Unparen(place).(type) {
	case *ast.Ident:
		v, _ := r.info.ObjectOf(e).(*types.Var)
		return v
	case *ast.SelectorExpr:
		if selection := r.info.Selections[e]; selection == nil {
			return r.root(e.Sel)
		} else if !selection.Indirect() {
			return r.root(e.X)
		}
	case *ast.IndexExpr:
		if kind := gcl.KindOf(r.typeOf(e.X)); kind == gcl.KindArray || kind == gcl.KindAbstract {
			return r.root(e.X)
		}
	}
	return nil
}

// exposes calls found for each variable that n itself assigns or takes the address of.
func (r *Reader) exposes(n ast.Node, found func(v *types.Var, addressed bool)) {
	report := func(place ast.Expr, addressed bool) {
		if id, ok := place.(*ast.Ident); ok && r.info.Defs[id] != nil {
			return // a declaration
		}
		if v := r.root(place); v != nil {
			found(v, addressed)
		}
	}
	switch n := n.(type) {
	case *ast.AssignStmt:
		for _, target := range n.Lhs {
			report(target, false)
		}
	case *ast.IncDecStmt:
		report(n.X, false)
	case *ast.RangeStmt:
		for _, target := range []ast.Expr{n.Key, n.Value} {
			if v := r.root(target); v != nil {
				found(v, false) // before Go 1.22 the iterations share it
			}
		}
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			report(n.X, true)
		}
	case *ast.SliceExpr:
		if kind := gcl.KindOf(r.typeOf(n.X)); kind == gcl.KindArray || kind == gcl.KindAbstract {
			report(n.X, true)
		}
	case *ast.SelectorExpr:
		selection := r.info.Selections[n]
		if selection == nil || selection.Kind() != types.MethodVal || gcl.KindOf(selection.Recv()) == gcl.KindPointer {
			return
		}
		if receiver := selection.Obj().(*types.Func).Signature().Recv(); receiver != nil && gcl.KindOf(receiver.Type()) == gcl.KindPointer {
			report(n.X, true)
		}
	}
}

// sharedVariables returns the variables of outer that can change while fn runs, other than by fn's
// own assignments: through a pointer, or in another function.
func (r *Reader) sharedVariables(outer, fn *ast.FuncLit) map[int]bool {
	shared := map[int]bool{}
	inside := func(v *types.Var, lit *ast.FuncLit) bool { return lit.Pos() <= v.Pos() && v.Pos() < lit.End() }
	ast.PreorderStack(outer, nil, func(n ast.Node, stack []ast.Node) bool {
		r.exposes(n, func(v *types.Var, addressed bool) {
			writer := outer
			for _, above := range stack {
				if lit, ok := above.(*ast.FuncLit); ok {
					writer = lit
				}
			}
			if isLocal(v) && (addressed || !inside(v, writer) || !inside(v, fn)) {
				shared[r.Offset(v.Pos())] = true
			}
		})
		return true
	})
	return shared
}

// globals is what the package does with package-level variables.
type globals struct {
	written  map[*types.Var]bool
	newError map[*types.Var]bool // initialised by errors.New or fmt.Errorf
}

func (r *Reader) findGlobals() *globals {
	if r.globals != nil {
		return r.globals
	}
	r.globals = &globals{written: map[*types.Var]bool{}, newError: map[*types.Var]bool{}}
	for _, file := range r.chunk.Files {
		ast.Inspect(file, func(n ast.Node) bool {
			r.exposes(n, func(v *types.Var, _ bool) { r.globals.written[v] = true })
			if spec, ok := n.(*ast.ValueSpec); ok && len(spec.Values) == len(spec.Names) {
				for i, value := range spec.Values {
					if v, ok := r.info.Defs[spec.Names[i]].(*types.Var); ok && r.makesError(value) {
						r.globals.newError[v] = true
					}
				}
			}
			return true
		})
	}
	return r.globals
}

func (r *Reader) makesError(e ast.Expr) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	fn := typeutil.StaticCallee(r.info, call)
	return fn != nil && (fn.FullName() == "errors.New" || fn.FullName() == "fmt.Errorf")
}

var errorType = types.Universe.Lookup("error").Type()

// isSentinel reports whether v is an error that exists to be returned and compared: never nil, and
// never changed. Of another package's, only the name can tell.
func (r *Reader) isSentinel(v *types.Var) bool {
	if !types.Identical(v.Type(), errorType) || r.findGlobals().written[v] {
		return false
	}
	if v.Pkg() == r.chunk.Types {
		return r.globals.newError[v]
	}
	return v.Name() == "EOF" || strings.HasPrefix(v.Name(), "Err") && v.Name() != "Err"
}

// isFixed reports whether no call can change a package-level variable.
func (r *Reader) isFixed(v *types.Var) bool {
	return r.isSentinel(v) || !v.Exported() && !r.findGlobals().written[v]
}
