//go:build go1.21

package harness

import (
	"cmp"
	"math"
	"reflect"
)

// A behaviour is what an invented function does.
type behaviour int

const (
	constant behaviour = iota // returns its items
	identity                  // returns its first argument
	equals                    // reports whether its first argument is its item
	less                      // orders its first two arguments
	compares                  // the same, as cmp.Compare does
)

// behaviours returns those that suit a function type.
func (d *domain) behaviours() []behaviour {
	t, all := d.typ, []behaviour{constant}
	if t.NumIn() == 0 || t.NumOut() != 1 || t.IsVariadic() {
		return all
	}
	if t.In(0) == t.Out(0) {
		all = append(all, identity)
	}
	if !d.key.class.isInteger() && d.key.class != textual {
		return all
	}
	if t.Out(0) == boolType {
		all = append(all, equals)
	}
	if t.NumIn() == 2 && t.In(0) == t.In(1) {
		switch t.Out(0) {
		case boolType:
			all = append(all, less)
		case intType:
			all = append(all, compares)
		}
	}
	return all
}

// behave is the function that s stands for. Its cases match those of spellFunction.
func (s slot) behave(args []reflect.Value) []reflect.Value {
	Tick()
	switch behaviour(s.Choice) {
	case identity:
		return args[:1]
	case equals:
		return []reflect.Value{reflect.ValueOf(order(args[0], s.child(0).build()) == 0)}
	case less:
		return []reflect.Value{reflect.ValueOf(order(args[0], args[1]) < 0)}
	case compares:
		return []reflect.Value{reflect.ValueOf(order(args[0], args[1]))}
	}
	return s.buildItems()
}

func (n *namer) spellFunction(s slot) string {
	names, body := []string{"a", "b"}, ""
	switch behaviour(s.Choice) {
	case identity:
		names, body = names[:1], " return a "
	case equals:
		names, body = names[:1], " return a == "+n.spell(s.child(0), false)+" "
	case less:
		body = " return a < b "
	case compares:
		body = " if a < b { return -1 }; if a > b { return 1 }; return 0 "
	default:
		if names = nil; len(s.Items) > 0 {
			body = " return " + list(n.spellItems(s, 0)) + " "
		}
	}
	return "func" + n.signature(s.typ, names) + " {" + body + "}"
}

// order compares two bools, numbers or strings of one type.
func order(a, b reflect.Value) int {
	switch classOf(a.Type()) {
	case textual:
		return cmp.Compare(a.String(), b.String())
	case signed:
		return cmp.Compare(a.Int(), b.Int())
	case floating:
		return cmp.Compare(math.Float64frombits(bitsOf(a)), math.Float64frombits(bitsOf(b)))
	}
	return cmp.Compare(bitsOf(a), bitsOf(b))
}
