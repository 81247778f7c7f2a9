package witness

import (
	"go/types"
	"slices"
	"strings"
)

// An instance is a function or method with types chosen for any type parameters.
type instance struct {
	source   string       // an expression for it in the registry: the function, or a method expression
	callee   string       // as a test calls it
	params   []*types.Var // the receiver first
	results  *types.Tuple
	typeArgs []types.Type
}

func receiverType(f *types.Func) *types.Named {
	if f.Signature().Recv() == nil {
		return nil
	}
	named, _ := withoutPointer(f.Signature().Recv().Type()).(*types.Named)
	return named
}

func withoutPointer(t types.Type) types.Type {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	return types.Unalias(t)
}

// instantiate returns a way to call f, if a test can name all that this takes.
func (p *program) instantiate(f *types.Func) (instance, bool) {
	var in instance
	if named := receiverType(f); named != nil {
		receiver, typeArgs := p.chooseTypes(named.Origin(), named.Origin().TypeParams())
		if receiver == nil {
			return in, false
		}
		if _, isPointer := types.Unalias(f.Signature().Recv().Type()).(*types.Pointer); isPointer {
			receiver = types.NewPointer(receiver)
		}
		in = p.method(receiver, f.Name())
		in.typeArgs = typeArgs
	} else {
		signature, typeArgs := p.chooseTypes(f.Type(), f.Signature().TypeParams())
		if signature == nil {
			return in, false
		}
		in = newInstance(signature.(*types.Signature))
		in.source, in.callee, in.typeArgs = f.Name()+p.spellTypeArgs(typeArgs), f.Name()+p.spellTypeArgs(typeArgs), typeArgs
	}
	return in, !slices.ContainsFunc(in.params, func(v *types.Var) bool { return !p.canName(v.Type()) })
}

func newInstance(signature *types.Signature) instance {
	return instance{params: slices.Collect(signature.Params().Variables()), results: signature.Results()}
}

func (p *program) method(receiver types.Type, name string) instance {
	object, _, _ := types.LookupFieldOrMethod(receiver, false, p.types, name)
	signature := object.(*types.Func).Signature()
	in := newInstance(signature)
	in.source, in.callee = "("+p.spell(receiver)+")."+name, name
	in.params = slices.Insert(in.params, 0, types.NewParam(object.Pos(), p.types, signature.Recv().Name(), receiver))
	return in
}

func (p *program) spellTypeArgs(typeArgs []types.Type) string {
	if len(typeArgs) == 0 {
		return ""
	}
	texts := make([]string, len(typeArgs))
	for i, t := range typeArgs {
		texts[i] = p.spell(t)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

// chooseTypes instantiates a generic type or signature with the plainest types that suit it, or returns nil.
func (p *program) chooseTypes(generic types.Type, params *types.TypeParamList) (types.Type, []types.Type) {
	if params.Len() == 0 {
		return generic, nil
	}
	candidates := []types.Type{types.Typ[types.Int], types.Typ[types.String], types.Typ[types.Float64], types.Typ[types.Uint]}
	for _, named := range p.namedTypes() {
		candidates = append(candidates, named, types.NewPointer(named))
	}
	args := make([]types.Type, params.Len())
	for range params.Len() { // as often as one choice can wait on another, as S does on E in [S ~[]E, E any]
		for i := range args {
			if args[i] == nil {
				args[i] = chooseType(params.At(i), candidates, args)
			}
		}
	}
	if slices.ContainsFunc(args, func(t types.Type) bool { return t == nil || !p.isOwnOrBasic(t) }) {
		return nil, nil
	}
	instantiated, err := types.Instantiate(nil, generic, args, true)
	if err != nil {
		return nil, nil
	}
	return instantiated, args
}

func (p *program) isOwnOrBasic(t types.Type) bool {
	return p.canName(t) && !strings.Contains(types.TypeString(t, func(other *types.Package) string {
		if other == p.types {
			return ""
		}
		return "/"
	}), "/")
}

func chooseType(param *types.TypeParam, candidates, chosen []types.Type) types.Type {
	constraint := param.Constraint().Underlying().(*types.Interface)
	if i := slices.IndexFunc(candidates, func(t types.Type) bool { return types.Satisfies(t, constraint) }); i >= 0 {
		return candidates[i]
	}
	for t := types.Type(constraint); ; { // take the first term of the constraint
		switch u := t.Underlying().(type) {
		case *types.Interface:
			if u.NumEmbeddeds() == 0 {
				return nil
			}
			t = u.EmbeddedType(0)
		case *types.Union:
			t = u.Term(0).Type()
		default:
			return substitute(t, chosen)
		}
	}
}

// substitute replaces the type parameters within slices, maps and pointers. It returns nil if one is not chosen yet.
func substitute(t types.Type, chosen []types.Type) types.Type {
	switch t := t.(type) {
	case *types.TypeParam:
		return chosen[t.Index()]
	case *types.Slice:
		if elem := substitute(t.Elem(), chosen); elem != nil {
			return types.NewSlice(elem)
		}
	case *types.Pointer:
		if elem := substitute(t.Elem(), chosen); elem != nil {
			return types.NewPointer(elem)
		}
	case *types.Map:
		if key, elem := substitute(t.Key(), chosen), substitute(t.Elem(), chosen); key != nil && elem != nil {
			return types.NewMap(key, elem)
		}
	default:
		return t
	}
	return nil
}

// namedTypes returns the package's own types that are neither generic nor interfaces.
func (p *program) namedTypes() (all []*types.Named) {
	for _, name := range p.types.Scope().Names() {
		if object, ok := p.types.Scope().Lookup(name).(*types.TypeName); ok && !object.IsAlias() && !strings.HasPrefix(name, "_") {
			if named, ok := object.Type().(*types.Named); ok && named.TypeParams().Len() == 0 && !types.IsInterface(named) {
				all = append(all, named)
			}
		}
	}
	return all
}
