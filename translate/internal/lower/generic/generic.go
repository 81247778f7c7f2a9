// Package generic finds and replaces type parameters in types.
package generic

import (
	"go/types"
	"slices"
)

// Mentions reports whether t depends on a type parameter.
func Mentions(t types.Type) bool {
	return some(t, nil, func(t types.Type) bool {
		_, ok := t.(*types.TypeParam)
		return ok
	})
}

// IsParam reports whether t is a type parameter.
func IsParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

// some reports whether t, or a type that it is spelt with, matches. A local named type counts
// as spelt with its definition; open holds those being visited.
func some(t types.Type, open []types.Type, match func(types.Type) bool) bool {
	t = types.Unalias(t)
	if match(t) {
		return true
	}
	parts := partsOf(t)
	if named, ok := t.(*types.Named); ok && isLocal(named.Obj()) && !slices.Contains(open, t) {
		open, parts = append(open, t), append(parts, named.Underlying())
	}
	return slices.ContainsFunc(parts, func(part types.Type) bool { return some(part, open, match) })
}

func isLocal(name *types.TypeName) bool {
	return name.Pkg() != nil && name.Parent() != nil && name.Parent() != name.Pkg().Scope()
}

func partsOf(t types.Type) []types.Type {
	var parts []types.Type
	switch t := t.(type) {
	case *types.Named:
		return slices.Collect(t.TypeArgs().Types())
	case *types.Map:
		return []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{t.Elem()}
	case *types.Signature:
		return []types.Type{t.Params(), t.Results()}
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			parts = append(parts, field.Type())
		}
	case *types.Interface:
		for method := range t.Methods() {
			parts = append(parts, method.Type())
		}
	}
	return parts
}

// A Substitution replaces the type parameters and named types that are its keys.
type Substitution map[*types.TypeName]types.Type

func (s Substitution) replacement(t types.Type) types.Type {
	if named, ok := t.(interface{ Obj() *types.TypeName }); ok {
		return s[named.Obj()]
	}
	return nil
}

// Apply returns t with the substitution made.
func (s Substitution) Apply(t types.Type) types.Type {
	if len(s) == 0 || !some(t, nil, func(t types.Type) bool { return s.replacement(t) != nil }) {
		return t
	}
	t = types.Unalias(t)
	if replaced := s.replacement(t); replaced != nil {
		return replaced
	}
	parts := partsOf(t)
	for i, part := range parts {
		parts[i] = s.Apply(part)
	}
	return rebuild(t, parts)
}

// rebuild is the inverse of partsOf.
func rebuild(t types.Type, parts []types.Type) types.Type {
	switch t := t.(type) {
	case *types.Named:
		if len(parts) == 0 {
			return t
		}
		instance, err := types.Instantiate(nil, t.Origin(), parts, false)
		if err != nil {
			panic(err)
		}
		return instance
	case *types.Map:
		return types.NewMap(parts[0], parts[1])
	case *types.Pointer:
		return types.NewPointer(parts[0])
	case *types.Slice:
		return types.NewSlice(parts[0])
	case *types.Array:
		return types.NewArray(parts[0], t.Len())
	case *types.Chan:
		return types.NewChan(t.Dir(), parts[0])
	case *types.Signature:
		return types.NewSignatureType(nil, nil, nil, parts[0].(*types.Tuple), parts[1].(*types.Tuple), t.Variadic())
	case *types.Tuple:
		vars := make([]*types.Var, len(parts))
		for i, part := range parts {
			vars[i] = types.NewParam(t.At(i).Pos(), t.At(i).Pkg(), t.At(i).Name(), part)
		}
		return types.NewTuple(vars...)
	case *types.Struct:
		fields, tags := make([]*types.Var, len(parts)), make([]string, len(parts))
		for i, part := range parts {
			old := t.Field(i)
			fields[i], tags[i] = types.NewField(old.Pos(), old.Pkg(), old.Name(), part, old.Embedded()), t.Tag(i)
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		methods := make([]*types.Func, len(parts))
		for i, part := range parts {
			// A new signature, since the interface becomes its receiver.
			old, signature := t.Method(i), rebuild(part, partsOf(part)).(*types.Signature)
			methods[i] = types.NewFunc(old.Pos(), old.Pkg(), old.Name(), signature)
		}
		return types.NewInterfaceType(methods, nil).Complete()
	}
	return t
}
