package lower

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A function may be entered again while it runs, by a way that no static call shows: through an
// interface that it helps to implement, or through a function value that it hands out.

// mentions is which of the package's functions name which, in a call or otherwise.
type mentions struct {
	by      map[*types.Func][]*types.Func // the functions that name each function or interface method
	escapes map[*types.Func][]*types.Func // what each names in a literal, or other than to call it
	// abstract holds the interface methods that are named, by their names.
	abstract map[string][]*types.Func
}

func (p *Package) readMentions() *mentions {
	m := &mentions{by: map[*types.Func][]*types.Func{}, escapes: map[*types.Func][]*types.Func{}, abstract: map[string][]*types.Func{}}
	for fn, decl := range p.decls {
		ast.PreorderStack(decl.Body, nil, func(n ast.Node, stack []ast.Node) bool {
			id, _ := n.(*ast.Ident)
			named, ok := p.Info.Uses[id].(*types.Func)
			if !ok {
				return true
			}
			named = named.Origin()
			if interfaceOf(named) != nil && m.by[named] == nil {
				m.abstract[named.Name()] = append(m.abstract[named.Name()], named)
			}
			if m.by[named] = append(m.by[named], fn); !isCalledAtOnce(id, stack) {
				m.escapes[fn] = append(m.escapes[fn], named)
			}
			return true
		})
	}
	return m
}

// isCalledAtOnce reports whether a function's name, under these nodes, is called outside any literal.
func isCalledAtOnce(id *ast.Ident, stack []ast.Node) bool {
	called := false
	for _, n := range stack {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.CallExpr:
			called = n.Fun.Pos() <= id.Pos() && id.Pos() < n.Fun.End()
		}
	}
	return called
}

// interfaceOf returns the interface that declares a method, or nil for any other function.
func interfaceOf(fn *types.Func) *types.Interface {
	if receiver := fn.Signature().Recv(); receiver != nil {
		declaring, _ := receiver.Type().Underlying().(*types.Interface)
		return declaring
	}
	return nil
}

// leadingTo returns the functions and interface methods that may lead to fn, itself included.
// A method may be any interface's of its name, since a type that embeds its own may add the rest.
func (p *Package) leadingTo(fn *types.Func) map[*types.Func]bool {
	m, found := p.mentions(), map[*types.Func]bool{}
	for work := []*types.Func{fn}; len(work) > 0; work = work[1:] {
		next := work[0]
		if found[next] {
			continue
		}
		found[next], work = true, append(work, m.by[next]...)
		if next.Signature().Recv() != nil && interfaceOf(next) == nil {
			work = append(work, m.abstract[next.Name()]...)
		}
	}
	return found
}

// mayReenter reports whether the package shows a way from a call that runs unknown code to the
// mutated function.
func (f *frame) mayReenter(call *ssa.CallCommon) bool {
	if f.mutated == nil {
		return false
	}
	leads, callee := f.leading.get(f.mutated, f.leadingTo), call.Method
	if !call.IsInvoke() {
		callee = declaredCallee(call)
	}
	if callee != nil && (leads[callee.Origin()] || callee.Pkg() != nil && callee.Pkg().Path() == "fmt" && isFormatter(f.mutated)) {
		return true
	}
	return slices.ContainsFunc(f.mentions().escapes[f.mutated], func(fn *types.Func) bool { return leads[fn] })
}

// isFormatter reports whether fn is a method that fmt calls.
func isFormatter(fn *types.Func) bool {
	return fn.Signature().Recv() != nil && slices.Contains([]string{"Error", "Format", "GoString", "String"}, fn.Name())
}
