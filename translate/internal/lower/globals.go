package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/gorip/gorip/translate/gcl"
)

// fixedGlobals returns a test for the package-level variables that no call writes: those that
// the package neither assigns nor takes the address of, if they are unexported or are errors.
// Their values stay unknown, since a test may set one before it calls.
func fixedGlobals(src Source) func(*types.Var) bool {
	written := map[types.Object]bool{}
	assembly := false
	mark := func(targets ...ast.Expr) {
		for _, target := range targets {
			written[holderOf(src.Info, target)] = true
		}
	}
	for _, file := range src.Files {
		for n := range ast.Preorder(file) {
			switch n := n.(type) {
			case *ast.FuncDecl:
				fn, _ := src.Info.Defs[n.Name].(*types.Func)
				assembly = assembly || n.Body == nil && !src.IsMarker(fn)
			case *ast.AssignStmt:
				mark(n.Lhs...)
			case *ast.IncDecStmt:
				mark(n.X)
			case *ast.RangeStmt:
				mark(n.Key, n.Value)
			case *ast.UnaryExpr:
				if n.Op == token.AND {
					mark(n.X)
				}
			case *ast.SliceExpr:
				if isArray(src.Info.TypeOf(n.X)) {
					mark(n.X)
				}
			case *ast.SelectorExpr:
				if takesAddress(src.Info.Selections[n]) {
					mark(n.X)
				}
			}
		}
	}
	return func(v *types.Var) bool { return !written[v] && (isError(v.Type()) || !v.Exported() && !assembly) }
}

func isArray(t types.Type) bool {
	_, ok := t.Underlying().(*types.Array)
	return ok
}

func isPointer(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}

// takesAddress reports whether a selection may be of a pointer's method, on a variable.
func takesAddress(s *types.Selection) bool {
	return s != nil && s.Kind() == types.MethodVal && !isPointer(s.Recv()) && isPointer(s.Obj().(*types.Func).Signature().Recv().Type())
}

// holderOf returns the variable whose own storage e may be part of, or nil.
func holderOf(info *types.Info, e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return info.Uses[e]
	case *ast.IndexExpr:
		if isArray(info.TypeOf(e.X)) {
			return holderOf(info, e.X)
		}
	case *ast.SelectorExpr:
		if selection := info.Selections[e]; selection == nil {
			return info.Uses[e.Sel]
		} else if !isPointer(selection.Recv()) {
			return holderOf(info, e.X)
		}
	}
	return nil
}

// sentinelFacts says that the error variables among globals that are fixed, and are known to be
// sentinels, are not nil, and that those which are known to be made apart differ.
func (p *Package) sentinelFacts(globals []*types.Var) *gcl.Expr {
	facts := gcl.True
	var earlier []*types.Var
	value := func(v *types.Var) *gcl.Expr { return gcl.Deref(gcl.Global(v)) }
	for _, v := range globals {
		if !isError(v.Type()) || !p.fixed()(v) || !p.isSentinel(v) {
			continue
		}
		facts = gcl.And(facts, gcl.Not(gcl.IsNil(value(v))))
		for _, other := range earlier {
			if v.Pkg() == p.Pkg || other.Pkg() == p.Pkg || v.Pkg() == other.Pkg() && v.Pkg().Path() == "io" {
				facts = gcl.And(facts, gcl.Compare(gcl.OpNe, value(other), value(v)))
			}
		}
		earlier = append(earlier, v)
	}
	if facts == gcl.True {
		return nil
	}
	return facts
}

// isSentinel reports whether v is initialised to a new error or, in another package, is named as one.
func (p *Package) isSentinel(v *types.Var) bool {
	if v.Pkg() != p.Pkg {
		return v.Name() == "EOF" || strings.HasPrefix(v.Name(), "Err")
	}
	for _, init := range p.Info.InitOrder {
		if call, ok := init.Rhs.(*ast.CallExpr); ok && init.Lhs[0] == v {
			fn := typeutil.StaticCallee(p.Info, call)
			return fn != nil && (fn.FullName() == "errors.New" || fn.FullName() == "fmt.Errorf")
		}
	}
	return false
}
