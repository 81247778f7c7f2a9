package witness

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/gorip/gorip/riptrans/internal/witness/effects"
)

// A helper is something that the harness may use to make a function's inputs.
type helper struct {
	field  string // of harness.Function
	source string // an element of that field
	run    effects.Run
	order  int // the harness prefers the earlier
}

// Limits on the helpers for one function.
const (
	maxTypes        = 120
	maxConstructors = 6 // of one type
	maxMethods      = 16
	maxImplementers = 10
	maxParams       = 7
)

// A supplier gathers helpers for the types that a function's inputs are made of.
type supplier struct {
	*program
	target  *target
	pending []types.Type
	seen    map[string]bool // types and helpers, as text
	helpers []helper
}

func (p *program) helpersFor(t *target) []helper {
	s := &supplier{program: p, target: t, seen: map[string]bool{}}
	s.needAll(t.instance.params)
	for i := 0; i < min(len(s.pending), maxTypes); i++ {
		s.supply(s.pending[i])
	}
	slices.SortStableFunc(s.helpers, func(a, b helper) int { return cmp.Compare(a.order, b.order) })
	return s.helpers
}

func (s *supplier) isNew(key string) bool {
	seen := s.seen[key]
	s.seen[key] = true
	return !seen
}

func (s *supplier) need(t types.Type) {
	t = types.Unalias(t)
	if _, basic := t.(*types.Basic); !basic && s.canName(t) && s.isNew(t.String()) {
		s.pending = append(s.pending, t)
	}
}

func (s *supplier) needAll(variables []*types.Var) {
	for _, v := range variables {
		s.need(v.Type())
	}
}

func (s *supplier) add(field, source string, run effects.Run) {
	if s.isNew(field + source) {
		s.helpers = append(s.helpers, helper{field: field, source: source, run: run})
	}
}

func (s *supplier) supply(t types.Type) {
	if named, ok := withoutPointer(t).(*types.Named); ok && named.Obj().Pkg() == s.types {
		s.addConstructors(t)
		if _, isPointer := t.(*types.Pointer); isPointer {
			s.addMethods(t, named)
		}
	}
	s.addStandard(func(m standardMaker) bool { return m.resultPath() == t.String() })
	switch u := t.Underlying().(type) {
	case *types.Interface:
		s.supplyInterface(t, u)
	case *types.Struct:
		for field := range u.Fields() {
			if field.Exported() || field.Pkg() == s.types {
				s.need(field.Type())
			}
		}
	case *types.Signature:
		s.needAll(slices.Collect(u.Results().Variables()))
	case *types.Map:
		s.need(u.Key())
		s.need(u.Elem())
	case interface{ Elem() types.Type }:
		s.need(u.Elem())
	}
}

var errorType = types.Universe.Lookup("error").Type()

// exportedFirst sorts what the package's users can call before the rest.
func exportedFirst(functions []*types.Func) {
	slices.SortStableFunc(functions, func(a, b *types.Func) int {
		return cmp.Compare(boolRank(!a.Exported()), boolRank(!b.Exported()))
	})
}

func boolRank(b bool) int {
	if b {
		return 1
	}
	return 0
}

// isUsable reports whether a function may serve to set up an input.
// One like Printf may not, as `go test` would vet its invented format.
func (s *supplier) isUsable(f *types.Func) bool {
	params := f.Signature().Params()
	if f.Signature().Variadic() {
		rest := params.At(params.Len() - 1).Type().(*types.Slice)
		if methods, ok := rest.Elem().Underlying().(*types.Interface); ok && methods.Empty() {
			return false
		}
	}
	return params.Len() <= maxParams && !strings.HasPrefix(f.Name(), copyPrefix) && !strings.HasPrefix(f.Name(), "_")
}

func (s *supplier) addConstructors(t types.Type) {
	origin := withoutPointer(t).(*types.Named).Origin()
	var constructors []*types.Func
	for _, name := range s.types.Scope().Names() {
		f, ok := s.types.Scope().Lookup(name).(*types.Func)
		if !ok || f == s.target.object || !s.isUsable(f) {
			continue
		}
		results := f.Signature().Results()
		if results.Len() == 1 || results.Len() == 2 && results.At(1).Type() == errorType {
			if named, ok := withoutPointer(results.At(0).Type()).(*types.Named); ok && named.Origin() == origin {
				constructors = append(constructors, f)
			}
		}
	}
	slices.SortStableFunc(constructors, func(a, b *types.Func) int { return cmp.Compare(constructorRank(a), constructorRank(b)) })
	added := 0
	for _, f := range constructors {
		if in, ok := s.instantiate(f); ok && added < maxConstructors && types.Identical(in.results.At(0).Type(), t) {
			added++
			source := fmt.Sprintf("{Func: %s, Format: %q, Chars: %s, Boxed: true}", in.source, in.callee+"(%s)", spellChars(in.params))
			s.add("Makers", source, effects.Run{Objects: []types.Object{f}, Types: in.typeArgs})
			s.needAll(in.params)
		}
	}
}

// constructorRank puts first those that are named as constructors are, and then those that are exported.
func constructorRank(f *types.Func) int {
	named := slices.ContainsFunc([]string{"new", "parse", "make", "from"}, func(prefix string) bool {
		return strings.HasPrefix(strings.ToLower(f.Name()), prefix)
	})
	return 2*boolRank(!f.Exported()) + boolRank(!named)
}

// addMethods offers the methods that can change a value. For an exported type, these are only what
// its users can call, so that the state which they lead to is a natural one.
func (s *supplier) addMethods(pointer types.Type, named *types.Named) {
	var methods []*types.Func
	for m := range named.Origin().Methods() {
		_, changes := types.Unalias(m.Signature().Recv().Type()).(*types.Pointer)
		if changes && s.isUsable(m) && (m.Exported() || !named.Obj().Exported()) {
			methods = append(methods, m)
		}
	}
	exportedFirst(methods)
	for _, m := range methods[:min(len(methods), maxMethods)] {
		in := s.method(pointer, m.Name())
		if !slices.ContainsFunc(in.params, func(v *types.Var) bool { return !s.canName(v.Type()) }) {
			source := fmt.Sprintf("{Name: %q, Func: %s, Chars: %s}", m.Name(), in.source, spellChars(in.params))
			s.add("Methods", source, effects.Run{Objects: []types.Object{m}})
			s.needAll(in.params)
		}
	}
}

func (s *supplier) supplyInterface(t types.Type, methods *types.Interface) {
	added := 0
	for _, candidate := range s.implementerCandidates(methods.Empty()) {
		if added < maxImplementers && !types.IsInterface(candidate) && s.canName(candidate) && types.Implements(candidate, methods) {
			added++
			s.add("Concrete", "(*"+s.spell(candidate)+")(nil)", effects.Run{Types: []types.Type{candidate}})
			s.need(candidate)
		}
	}
	if t == errorType {
		s.addErrorVariables()
	}
	if !methods.Empty() {
		s.addStandard(func(m standardMaker) bool {
			return !slices.ContainsFunc(slices.Collect(methods.Methods()), func(f *types.Func) bool { return !m.hasMethod(f.Name()) })
		})
	}
}

// implementerCandidates returns the types that the function asserts, and then, unless only those
// are wanted, the package's own. A pointer is offered only where the plain type would not do.
func (s *supplier) implementerCandidates(onlyAsserted bool) (candidates []types.Type) {
	asserted := func(e ast.Expr) {
		if recorded := s.info.Types[e]; recorded.IsType() {
			candidates = append(candidates, types.Unalias(recorded.Type))
		}
	}
	for n := range ast.Preorder(s.target.decl) {
		switch n := n.(type) {
		case *ast.TypeAssertExpr:
			asserted(n.Type)
		case *ast.CaseClause:
			for _, e := range n.List {
				asserted(e)
			}
		}
	}
	if onlyAsserted {
		return candidates
	}
	for _, named := range s.namedTypes() {
		if pointer := types.NewPointer(named); types.NewMethodSet(pointer).Len() > types.NewMethodSet(named).Len() {
			candidates = append(candidates, pointer)
		} else {
			candidates = append(candidates, named)
		}
	}
	return candidates
}

// addErrorVariables offers the errors that the function names, such as io.EOF.
func (s *supplier) addErrorVariables() {
	for n := range ast.Preorder(s.target.decl) {
		name, _ := n.(*ast.Ident)
		v, ok := s.info.Uses[name].(*types.Var)
		if !ok || v.Type() != errorType || v.Parent() != v.Pkg().Scope() {
			continue
		}
		source, format, imports := v.Name(), v.Name(), ""
		if path := v.Pkg().Path(); v.Pkg() != s.types {
			source, format, imports = s.registryName(path)+"."+source, s.names[path]+"."+format, fmt.Sprintf("%q", path)
		}
		s.add("Makers", fmt.Sprintf("{Func: func() error { return %s }, Format: %q, Imports: []string{%s}}", source, format, imports),
			effects.Run{Objects: []types.Object{v}})
	}
}

// isChar reports whether a type is declared with byte or rune, and not with uint8 or int32.
func isChar(t types.Type) bool {
	switch t := t.(type) {
	case *types.Basic:
		return t.Name() == "byte" || t.Name() == "rune"
	case *types.Map:
		return isChar(t.Key())
	case interface{ Elem() types.Type }:
		return isChar(t.Elem())
	}
	return false
}

func chars(variables []*types.Var) []bool {
	all := make([]bool, len(variables))
	for i, v := range variables {
		all[i] = isChar(v.Type())
	}
	return all
}

func spellChars(variables []*types.Var) string { return fmt.Sprintf("%#v", chars(variables)) }
