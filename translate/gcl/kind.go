package gcl

import "go/types"

// The types of formulas and of lengths.
var (
	BoolType types.Type = types.Typ[types.Bool]
	IntType  types.Type = types.Typ[types.Int]
)

// A Kind is how the values of a type are modelled.
type Kind uint8

// The kinds.
const (
	// KindAbstract values are only moved and compared, and every operation on them is
	// uninterpreted: type parameters, complex numbers, unsafe.Pointer. == need not be reflexive.
	KindAbstract Kind = iota
	KindBool
	KindInt
	KindFloat
	KindString
	KindPointer
	KindSlice
	KindMap
	KindChan
	KindFunc
	KindInterface
	KindStruct
	KindArray
)

// underlying is t's underlying type. For a type parameter whose constraint is a single
// slice or map term, as in S ~[]E, it is that term's. For any other it is nil.
func underlying(t types.Type) types.Type {
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok {
		return t.Underlying()
	}
	constraint, ok := param.Underlying().(*types.Interface)
	if !ok || constraint.NumEmbeddeds() != 1 {
		return nil
	}
	if union, ok := constraint.EmbeddedType(0).(*types.Union); ok && union.Len() == 1 {
		switch core := union.Term(0).Type().Underlying().(type) {
		case *types.Slice, *types.Map:
			return core
		}
	}
	return nil
}

// KindOf classifies a type.
func KindOf(t types.Type) Kind {
	switch u := underlying(t).(type) {
	case *types.Basic:
		switch info := u.Info(); {
		case info&types.IsBoolean != 0:
			return KindBool
		case info&types.IsInteger != 0:
			return KindInt
		case info&types.IsFloat != 0:
			return KindFloat
		case info&types.IsString != 0:
			return KindString
		}
	case *types.Pointer:
		return KindPointer
	case *types.Slice:
		return KindSlice
	case *types.Map:
		return KindMap
	case *types.Chan:
		return KindChan
	case *types.Signature:
		return KindFunc
	case *types.Interface:
		return KindInterface
	case *types.Struct:
		return KindStruct
	case *types.Array:
		return KindArray
	}
	return KindAbstract
}

// Width is the number of bits in an integer or float type.
func Width(t types.Type) uint {
	switch t.Underlying().(*types.Basic).Kind() {
	case types.Int8, types.Uint8:
		return 8
	case types.Int16, types.Uint16:
		return 16
	case types.Int32, types.Uint32, types.Float32, types.UntypedRune:
		return 32
	}
	return 64
}

// IsSigned reports whether an integer type has negative values.
func IsSigned(t types.Type) bool { return t.Underlying().(*types.Basic).Info()&types.IsUnsigned == 0 }

// ElemOf is the element type of a pointer, slice, array, map, channel or string.
func ElemOf(t types.Type) types.Type {
	if container, ok := underlying(t).(interface{ Elem() types.Type }); ok {
		return container.Elem()
	}
	if KindOf(t) != KindString {
		panic("gcl: " + t.String() + " has no elements")
	}
	return types.Universe.Lookup("byte").Type()
}

// StructOf is the struct under a type of KindStruct.
func StructOf(t types.Type) *types.Struct { return t.Underlying().(*types.Struct) }

// ArrayLen is the length of a type of KindArray.
func ArrayLen(t types.Type) int64 { return t.Underlying().(*types.Array).Len() }

// EqualIsSame reports whether == on t's values is defined, never panics, and means OpSame.
func EqualIsSame(t types.Type) bool {
	switch KindOf(t) {
	case KindBool, KindInt, KindString, KindPointer, KindChan:
		return true
	case KindArray:
		return EqualIsSame(ElemOf(t))
	case KindStruct:
		for field := range StructOf(t).Fields() {
			if field.Name() == "_" || !EqualIsSame(field.Type()) {
				return false
			}
		}
		return true
	}
	return false
}
