//go:build go1.21

package harness

import (
	"fmt"
	"reflect"
	"strings"
)

// spell returns the Go expression for what s builds. Unless typed is set, it may rely on its context for its type.
func (n *namer) spell(s slot, typed bool) string {
	switch {
	case s.value == nil:
		return n.zero(s.domain, typed)
	case s.Form == made:
		return n.spellMade(s)
	case s.Form == stepped:
		name := n.unusedName("v")
		return n.block(s.typ, append(n.statements(s, name), "return "+name))
	case s.class == textual:
		return n.text(s.typ, string(s.Text), typed)
	case s.bytes:
		return n.convert(s.typ, quote(string(s.Text)))
	case s.class != composite:
		return n.scalar(s.typ, s.Bits, s.char, typed)
	}
	switch s.typ.Kind() {
	case reflect.Pointer:
		return n.spellPointer(s.child(0))
	case reflect.Interface:
		return n.spell(s.child(0), true)
	case reflect.Func:
		if typed && s.typ.Name() != "" {
			return n.convert(s.typ, n.spellFunction(s))
		}
		return n.spellFunction(s)
	case reflect.Chan:
		return "make(" + n.typeName(s.typ) + ", 1)"
	}
	return n.typeName(s.typ) + "{" + list(n.elements(s)) + "}"
}

func (n *namer) zero(d *domain, typed bool) string {
	switch kind := d.typ.Kind(); {
	case d.class == textual:
		return n.text(d.typ, "", typed)
	case d.class != composite:
		return n.scalar(d.typ, 0, false, typed)
	case kind == reflect.Struct || kind == reflect.Array:
		return n.typeName(d.typ) + "{}"
	case kind == reflect.Complex64 || kind == reflect.Complex128:
		return n.convert(d.typ, "0")
	case typed:
		return n.convert(d.typ, "nil")
	}
	return "nil"
}

func (n *namer) spellItems(s slot, first int) (items []string) {
	for i := first; i < len(s.Items); i++ {
		items = append(items, n.spell(s.child(i), false))
	}
	return items
}

// arguments spells a call's arguments, with the elements of the last if the callee is variadic.
func (n *namer) arguments(args []slot, variadic bool) (texts []string) {
	for i, arg := range args {
		switch {
		case !variadic || i < len(args)-1:
			texts = append(texts, n.spell(arg, false))
		case arg.value == nil:
		case arg.bytes:
			for _, b := range arg.Text {
				texts = append(texts, n.scalar(byteType, uint64(b), true, false))
			}
		default:
			texts = append(texts, n.spellItems(arg, 0)...)
		}
	}
	return texts
}

func (s slot) children() []slot {
	children := make([]slot, len(s.Items))
	for i := range children {
		children[i] = s.child(i)
	}
	return children
}

func (n *namer) spellMade(s slot) string {
	m := s.makers[s.Choice]
	for _, path := range m.Imports {
		n.imports[path] = n.Imports[path]
	}
	t := m.call.Type()
	text := m.Format
	if strings.Contains(text, "%s") {
		text = fmt.Sprintf(m.Format, list(n.arguments(s.children(), t.IsVariadic())))
	}
	if t.NumOut() == 1 {
		return text
	}
	name := n.unusedName("v")
	return n.block(t.Out(0), []string{name + ", _ := " + text, "return " + name})
}

// statements returns those that declare a variable with the value of s.
func (n *namer) statements(s slot, name string) []string {
	if s.value == nil || s.Form != stepped {
		return []string{name + " := " + n.spell(s, true)}
	}
	before, step := n.statements(s.child(0), name), s.steps[s.Choice]
	if !step.call.IsValid() {
		return append(before, name+"."+step.name+" = "+n.spell(s.child(1), false))
	}
	return append(before, name+"."+step.name+"("+list(n.arguments(s.children()[1:], step.call.Type().IsVariadic()))+")")
}

// block returns an expression that runs statements, the last of which returns a t.
func (n *namer) block(t reflect.Type, statements []string) string {
	return "func() " + n.typeName(t) + " { " + strings.Join(statements, "; ") + " }()"
}

// unusedName returns a name for a local variable that hides nothing.
func (n *namer) unusedName(name string) string {
	for _, declared := range n.Declared { // they are sorted, so one pass will do
		if declared == name {
			name += "0"
		}
	}
	return name
}

func (n *namer) spellPointer(to slot) string {
	switch kind := to.typ.Kind(); {
	case to.value == nil && kind != reflect.Struct:
		return "new(" + n.typeName(to.typ) + ")"
	case to.isBraced():
		return "&" + n.spell(to, true)
	}
	name := n.unusedName("v")
	declaration := "var " + name + " " + n.typeName(to.typ) + " = " + n.spell(to, false)
	return n.block(reflect.PointerTo(to.typ), []string{declaration, "return &" + name})
}

// isBraced reports whether s is spelt as a composite literal.
func (s slot) isBraced() bool {
	switch s.typ.Kind() {
	case reflect.Struct, reflect.Array:
		return s.value == nil || s.Form == literal
	case reflect.Slice, reflect.Map:
		return s.isLiteral() && !s.bytes
	}
	return false
}

// elements returns what stands between the braces of a composite literal.
func (n *namer) elements(s slot) (elements []string) {
	if s.value == nil {
		return nil
	}
	for i := 0; i < len(s.Items); i++ {
		switch s.typ.Kind() {
		case reflect.Struct:
			if s.Items[i] != nil {
				elements = append(elements, s.fields[i].Name+": "+n.spell(s.child(i), false))
			}
		case reflect.Map:
			elements = append(elements, n.element(s.child(i))+": "+n.element(s.child(i+1)))
			i++
		default:
			elements = append(elements, n.element(s.child(i)))
		}
	}
	return elements
}

// element spells an element of a slice, array or map, where a literal needs no type.
func (n *namer) element(s slot) string {
	if s.isLiteral() && s.typ.Kind() == reflect.Pointer && s.child(0).isBraced() {
		s = s.child(0)
	}
	if s.isBraced() {
		return "{" + list(n.elements(s)) + "}"
	}
	return n.spell(s, false)
}
