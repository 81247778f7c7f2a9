//go:build go1.21

package harness

import (
	"reflect"
	"slices"
	"unsafe"
)

// A value is a recipe for a Go value of some domain. Nil is the zero value. Values are never changed.
type value struct {
	Form   form   `json:",omitempty"`
	Bits   uint64 `json:",omitempty"` // of a bool or a number
	Text   []byte `json:",omitempty"` // of a string or a slice of bytes
	Choice int    `json:",omitempty"` // which maker, step, concrete type or behaviour
	// Items are the elements, the keys and elements in turn, one value for each of the domain's fields,
	// what is pointed to or held, or a function's constants.
	Items []*value `json:",omitempty"`
}

type form int

const (
	literal form = iota
	made         // by a maker, of Items
	stepped      // Items[0], after a step with the other items
)

// A slot is a value with its domain.
type slot struct {
	*domain
	*value
}

func (s slot) child(i int) slot { return slot{s.item(s.value, i), s.Items[i]} }

func (s slot) isLiteral() bool { return s.value != nil && s.Form == literal }

func number(d *domain, bits uint64) *value {
	if bits = fit(d.typ, bits); bits == 0 {
		return nil
	}
	return &value{Bits: bits}
}

func text(d *domain, s []byte) *value {
	if len(s) == 0 && d.class == textual {
		return nil
	}
	return &value{Text: s}
}

func (v *value) withItems(items []*value) *value {
	changed := *v
	changed.Items = items
	return &changed
}

func (v *value) withItem(i int, item *value) *value {
	items := slices.Clone(v.Items)
	items[i] = item
	return v.withItems(items)
}

// visit calls f for s and everything within it.
func (s slot) visit(f func(slot)) {
	f(s)
	if s.value != nil {
		for i := range s.Items {
			s.child(i).visit(f)
		}
	}
}

// setsUnexported reports whether s sets an unexported field by a literal.
func (s slot) setsUnexported() (sets bool) {
	s.visit(func(s slot) {
		if s.isLiteral() && s.typ.Kind() == reflect.Struct {
			for i, item := range s.Items {
				sets = sets || item != nil && !s.fields[i].IsExported()
			}
		}
	})
	return sets
}

// A badInput is the panic for a recipe that does not stand for a Go value.
type badInput struct{}

// build follows the recipe. It runs the package's constructors and methods, so it is part of a trial.
func (s slot) build() reflect.Value {
	v := reflect.New(s.typ).Elem()
	s.buildInto(v)
	return v
}

func (s slot) buildInto(v reflect.Value) {
	switch {
	case s.value == nil:
	case s.Form == made:
		results := call(s.makers[s.Choice].call, s.buildItems())
		if len(results) > 1 && !results[1].IsNil() {
			panic(badInput{})
		}
		v.Set(results[0])
	case s.Form == stepped:
		items := s.buildItems()
		if step := s.steps[s.Choice]; step.call.IsValid() {
			call(step.call, items)
		} else {
			items[0].Elem().Field(step.field).Set(items[1])
		}
		v.Set(items[0])
	case s.class == textual:
		v.SetString(string(s.Text))
	case s.bytes: // as a conversion of a constant, it has no spare capacity
		v.SetBytes(append(make([]byte, 0, len(s.Text)), s.Text...))
	case s.class != composite:
		setBits(v, s.Bits)
	default:
		s.buildComposite(v)
	}
}

func (s slot) buildItems() []reflect.Value {
	items := make([]reflect.Value, len(s.Items))
	for i := range items {
		items[i] = s.child(i).build()
	}
	return items
}

func (s slot) buildComposite(v reflect.Value) {
	switch s.typ.Kind() {
	case reflect.Slice:
		v.Set(reflect.MakeSlice(s.typ, len(s.Items), len(s.Items)))
		fallthrough
	case reflect.Array:
		for i := range s.Items {
			s.child(i).buildInto(v.Index(i))
		}
	case reflect.Map:
		v.Set(reflect.MakeMap(s.typ))
		for i := 0; i < len(s.Items); i += 2 {
			v.SetMapIndex(s.child(i).build(), s.child(i+1).build())
		}
		if 2*v.Len() != len(s.Items) { // a literal may not repeat a key
			panic(badInput{})
		}
	case reflect.Struct:
		for i, item := range s.Items {
			if item != nil {
				s.child(i).buildInto(unlocked(v.Field(s.fields[i].Index[0])))
			}
		}
	case reflect.Pointer:
		v.Set(s.child(0).build().Addr())
	case reflect.Interface:
		v.Set(s.child(0).build())
	case reflect.Func:
		v.Set(reflect.MakeFunc(s.typ, s.behave))
	case reflect.Chan:
		v.Set(reflect.MakeChan(reflect.ChanOf(reflect.BothDir, s.typ.Elem()), 1))
	}
}

// unlocked returns an addressable value without the restrictions of an unexported field.
func unlocked(v reflect.Value) reflect.Value {
	if v.CanInterface() || !v.CanAddr() {
		return v
	}
	return reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem()
}

// call calls f. A variadic function is given its last argument's elements, so none makes it nil.
func call(f reflect.Value, args []reflect.Value) []reflect.Value {
	if !f.Type().IsVariadic() {
		return f.Call(args)
	}
	if last := args[len(args)-1]; last.Len() == 0 {
		last.SetZero()
	}
	return f.CallSlice(args)
}
