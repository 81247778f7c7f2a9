//go:build go1.21

package harness

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// maxShown is the length of the longest value that is shown whole.
const maxShown = 72

// isFlat reports whether a type's values can be spelt exactly and compared with reflect.DeepEqual.
func isFlat(t reflect.Type) bool {
	for depth := 0; t.Kind() == reflect.Slice && depth < 3; depth++ {
		t = t.Elem()
	}
	return classOf(t) != composite && classOf(t) != floating
}

// show renders a live value for a reader. That is a Go expression if its type is flat.
// It fails the namer on what is too large or has no plain form.
func (n *namer) show(v reflect.Value, char bool, depth int) string {
	t := v.Type()
	switch c := classOf(t); {
	case c == textual:
		return n.text(stringType, v.String(), false)
	case c == floating && depth == 0:
		return strconv.FormatFloat(v.Float(), 'g', -1, t.Bits())
	case c != composite:
		return n.scalar(t, bitsOf(v), char, false)
	case depth > 4:
	case isNil(v):
		return "nil"
	case t.Kind() == reflect.Interface && classOf(v.Elem().Type()) != composite && classOf(v.Elem().Type()) != textual:
		return n.scalar(v.Elem().Type(), bitsOf(v.Elem()), false, true)
	case t.Kind() == reflect.Interface && isNil(v.Elem()):
		return n.convert(v.Elem().Type(), "nil")
	case t.Kind() == reflect.Interface && classOf(v.Elem().Type()) == textual:
		return n.text(v.Elem().Type(), v.Elem().String(), true)
	case t.Kind() == reflect.Interface:
		return n.show(v.Elem(), false, depth+1)
	case t.Kind() == reflect.Pointer:
		return "&" + n.show(v.Elem(), char, depth+1)
	case t.Kind() == reflect.Slice && t.Elem() == byteType:
		return n.convert(t, quote(string(v.Bytes())))
	case t.Kind() == reflect.Struct || t.Kind() == reflect.Map || t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		return n.typeName(t) + "{" + list(n.showElements(v, char, depth+1)) + "}"
	}
	n.failed = true
	return ""
}

func (n *namer) showElements(v reflect.Value, char bool, depth int) (elements []string) {
	const maxElements = 16
	element := func(e reflect.Value) string {
		text := n.show(e, char, depth)
		if classOf(e.Type()) == composite && e.Kind() != reflect.Interface {
			if rest, ok := strings.CutPrefix(text, n.typeName(e.Type())+"{"); ok {
				return "{" + rest
			}
		}
		return text
	}
	switch {
	case v.Kind() == reflect.Struct:
		for i := 0; i < v.NumField() && !n.failed; i++ {
			if f := v.Type().Field(i); !v.Field(i).IsZero() {
				n.failed = !n.canAccess(f)
				elements = append(elements, f.Name+": "+n.show(v.Field(i), slices.Contains(n.CharFields, f.Name), depth))
			}
		}
	case v.Len() > maxElements:
		n.failed = true
	case v.Kind() == reflect.Map:
		for entries := v.MapRange(); entries.Next() && !n.failed; {
			elements = append(elements, element(entries.Key())+": "+element(entries.Value()))
		}
		slices.Sort(elements)
	default:
		for i := 0; i < v.Len() && !n.failed; i++ {
			elements = append(elements, element(v.Index(i)))
		}
	}
	return elements
}

func isNil(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Func, reflect.Chan, reflect.Interface:
		return v.IsNil()
	}
	return false
}

// showResults renders a call's results, and reports whether that is short and complete.
func (n *namer) showResults(o *outcome, chars []bool) (text string, ok bool) {
	n = n.fresh()
	texts := make([]string, len(o.results))
	for i, result := range o.results {
		if o.errors[i].known {
			texts[i] = "error(" + quote(o.errors[i].message) + ")"
		} else {
			texts[i] = n.show(result, chars[i], 0)
		}
	}
	text = list(texts)
	return text, !n.failed && len(text) <= maxShown+maxShown/2
}

// showPanic renders the value of a panic.
func (n *namer) showPanic(p panicFacts) string {
	switch {
	case p.runtime:
		return "a runtime error"
	case p.known:
		return "error(" + abridge(quote(p.message)) + ")"
	}
	n = n.fresh()
	if text := n.show(p.value, false, 0); !n.failed {
		return abridge(text)
	}
	return "a " + p.value.Type().String()
}

func abridge(s string) string {
	if runes := []rune(s); len(runes) > maxShown {
		return string(runes[:maxShown-1]) + "…"
	}
	return s
}

// abridgeBoth shortens two long texts to the part where they first differ.
func abridgeBoth(a, b string) (string, string) {
	x, y := []rune(a), []rune(b)
	same := 0
	for same < len(x) && same < len(y) && x[same] == y[same] {
		same++
	}
	if max(len(x), len(y)) > maxShown && same > maxShown/2 {
		a, b = "…"+string(x[same-maxShown/3:]), "…"+string(y[same-maxShown/3:])
	}
	return abridge(a), abridge(b)
}
