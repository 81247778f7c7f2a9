package gcl

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A Value is a Go value, for the interpreter. The zero Value is nil.
type Value struct {
	// Const is the OpConst of a boolean, number or string.
	Const *Expr
	// Elems is a slice, with its length, capacity and nilness; writes to the slice show in it.
	Elems []Value

	parts   []Value // the fields of a struct or the elements of an array
	pointer *Value
	entries map[string]Value // by the String of the key
	dynamic types.Type       // of an interface that is not nil, which has its value in parts[0]
}

// SliceOf returns a new slice of constants, whose capacity is its length.
func SliceOf(constants ...*Expr) Value {
	elems := make([]Value, len(constants))
	for i, c := range constants {
		elems[i].Const = c
	}
	return Value{Elems: elems}
}

// String spells v much as fmt's %v does, with strings quoted and pointers as addresses.
func (v Value) String() string {
	switch {
	case v.Const != nil:
		return spellValue(v.Const)
	case v.dynamic != nil:
		return fmt.Sprintf("%s(%s)", v.dynamic, v.parts[0])
	case v.parts != nil:
		return "{" + strings.Trim(fmt.Sprint(v.parts), "[]") + "}"
	case v.Elems != nil:
		return fmt.Sprint(v.Elems)
	case v.pointer != nil:
		return fmt.Sprintf("%p", v.pointer)
	case v.entries != nil:
		return fmt.Sprint(v.entries)
	}
	return "nil"
}

func spellValue(c *Expr) string {
	switch kind := KindOf(c.Type); {
	case kind == KindBool:
		return fmt.Sprint(c == True)
	case kind == KindString:
		return fmt.Sprintf("%q", c.Name)
	case kind == KindFloat:
		return fmt.Sprint(c.Float64())
	case IsSigned(c.Type):
		return fmt.Sprint(c.Int64())
	}
	return fmt.Sprint(c.Bits)
}

func zeroValue(t types.Type) Value {
	switch KindOf(t) {
	case KindBool, KindInt, KindFloat, KindString:
		return Value{Const: Zero(t)}
	case KindArray:
		return Value{parts: zeroValues(ElemOf(t), ArrayLen(t))}
	case KindStruct:
		parts := []Value{}
		for field := range StructOf(t).Fields() {
			parts = append(parts, zeroValue(field.Type()))
		}
		return Value{parts: parts}
	case KindAbstract:
		stop(ErrOpaque)
	}
	return Value{}
}

// maxElements bounds an allocation of the interpreter's. Going past it counts as running out of fuel.
const maxElements = 1 << 16

func zeroValues(t types.Type, n int64) []Value {
	if n > maxElements {
		stop(ErrOutOfFuel)
	}
	values := make([]Value, n)
	for i := range values {
		values[i] = zeroValue(t)
	}
	return values
}

// clone returns a copy of v that shares no variable with it.
func (v Value) clone() Value {
	v.parts = cloneAll(v.parts)
	return v
}

func cloneAll(values []Value) []Value {
	values = slices.Clone(values)
	for i, v := range values {
		values[i] = v.clone()
	}
	return values
}

// set assigns in place, so that pointers to v's parts stay good.
func (v *Value) set(to Value) {
	if v.dynamic != nil || to.dynamic != nil || len(v.parts) != len(to.parts) || to.parts == nil {
		*v = to
		return
	}
	for i, part := range to.parts {
		v.parts[i].set(part)
	}
}

func (v Value) isNil() bool {
	return v.Elems == nil && v.pointer == nil && v.entries == nil && v.dynamic == nil
}

// equal is Go's == on values of type t.
func equal(t types.Type, x, y Value) bool {
	switch KindOf(t) {
	case KindBool, KindInt, KindFloat, KindString:
		return compareConstants(OpEq, x.Const, y.Const)
	case KindPointer:
		return x.pointer == y.pointer
	case KindArray:
		return slices.EqualFunc(x.parts, y.parts, func(x, y Value) bool { return equal(ElemOf(t), x, y) })
	case KindStruct:
		for i := range x.parts {
			if field := StructOf(t).Field(i); field.Name() != "_" && !equal(field.Type(), x.parts[i], y.parts[i]) {
				return false
			}
		}
		return true
	case KindInterface:
		if x.dynamic == nil || y.dynamic == nil || !types.Identical(x.dynamic, y.dynamic) {
			return x.dynamic == nil && y.dynamic == nil
		}
		demand(types.Comparable(x.dynamic))
		return equal(x.dynamic, x.parts[0], y.parts[0])
	}
	return x.isNil() && y.isNil()
}

// elementsOf returns copies of the elements of a slice or a string.
func elementsOf(v Value) []Value {
	if v.Const == nil {
		return cloneAll(v.Elems)
	}
	bytes := make([]Value, len(v.Const.Name))
	for i := range bytes {
		bytes[i].Const = Integer(ElemOf(v.Const.Type), uint64(v.Const.Name[i]))
	}
	return bytes
}
