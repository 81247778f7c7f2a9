package effects

import (
	"go/types"
	"iter"
	"slices"
	"strings"
)

// typeNode returns the node of t, whose parts are the types that can be had from a value of t.
func (s *summariser) typeNode(t types.Type) *typeNode {
	t = types.Unalias(t)
	if n := s.typeNodes[t]; n != nil {
		return n
	}
	n := &typeNode{}
	s.typeNodes[t] = n
	for part := range s.parts(t) {
		n.parts = append(n.parts, s.typeNode(part))
	}
	if named, ok := t.(*types.Named); ok && named == named.Origin() {
		for m := range named.Methods() {
			n.methods = append(n.methods, method{m.Name(), shapeOf(m), s.refTo(m)})
		}
	}
	return n
}

// parts is like components, but stays finite on generic types and out of the standard library's insides.
func (s *summariser) parts(t types.Type) iter.Seq[types.Type] {
	named, ok := t.(*types.Named)
	if !ok {
		return slices.Values(components(t))
	}
	if named != named.Origin() {
		return slices.Values(append(slices.Collect(named.TypeArgs().Types()), named.Origin()))
	}
	fields, isStruct := named.Underlying().(*types.Struct)
	if pkg := named.Obj().Pkg(); isStruct && pkg != nil && pkg != s.Types && isListed(pkg.Path()) {
		var visible []types.Type
		for field := range fields.Fields() {
			if field.Exported() || field.Embedded() {
				visible = append(visible, field.Type())
			}
		}
		return slices.Values(visible)
	}
	return slices.Values([]types.Type{named.Underlying()})
}

func isListed(path string) bool {
	_, listed := standard[path]
	return listed
}

// components returns the types of the values that an unnamed type holds or gives.
func components(t types.Type) (parts []types.Type) {
	switch t := t.(type) {
	case *types.Map:
		return []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{t.Elem()}
	case *types.Struct:
		for field := range t.Fields() {
			parts = append(parts, field.Type())
		}
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
	case *types.Signature:
		return []types.Type{t.Params(), t.Results()}
	}
	return parts
}

// holdsCode reports whether a function or a method can be had from a value of t other than by its static types.
func holdsCode(t types.Type, seen map[types.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t := t.Underlying().(type) {
	case *types.Signature, *types.Interface:
		return true
	case *types.Basic:
		return t.Kind() == types.UnsafePointer
	default:
		return slices.ContainsFunc(components(t), func(part types.Type) bool { return holdsCode(part, seen) })
	}
}

// parameterMethods returns the methods that a function of the standard library may call on its arguments,
// as far as its signature tells.
func parameterMethods(t types.Type) (names []string) {
	signature, ok := t.(*types.Signature)
	if !ok {
		return nil
	}
	pending := []types.Type{signature.Params()}
	for depth := 0; depth < 4; depth++ {
		var next []types.Type
		for _, t := range pending {
			if methods, ok := t.Underlying().(*types.Interface); ok {
				for m := range methods.Methods() {
					names = append(names, shapeOf(m))
				}
			} else if _, named := types.Unalias(t).(*types.Named); !named {
				next = append(next, components(t.Underlying())...)
			}
		}
		pending = next
	}
	if slices.Contains(names, "Read/1/2") || slices.Contains(names, "Write/1/2") {
		names = append(names, strings.Fields(streamMethods)...)
	}
	return names
}
