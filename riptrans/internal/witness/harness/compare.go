//go:build go1.21

package harness

import (
	"bufio"
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// A difference is something that a test can look at, on which two values disagree.
// Spare capacity and addresses are never one.
type difference struct {
	path []hop
	view view
	a, b reflect.Value // what the view gives, which is always flat or a float
	char bool
	weak bool // it is only that one is nil and the other empty
}

// A view is a Go expression, with %s for a value.
type view struct {
	format string
	pkg    string // if set, format begins with a member of this package
}

var (
	itself   = view{format: "%s"}
	nilness  = view{format: "%s == nil"}
	length   = view{format: "len(%s)"}
	asString = view{format: "string(%s)"}
	message  = view{format: "%s.Error()"}
	typeOf   = view{format: `Sprintf("%%T", %s)`, pkg: "fmt"}
	printed  = view{format: "Sprint(%s)", pkg: "fmt"}
	wraps    = view{format: "Unwrap(%s) != nil", pkg: "errors"}
)

// A hop goes from a value to a part of it.
type hop struct {
	kind  reflect.Kind // of the whole
	whole reflect.Type
	index int           // of a field or an element
	key   reflect.Value // of a map
	held  reflect.Type  // by an interface
}

// A comparer looks for the first difference between two values.
type comparer struct {
	*namer
	maxDepth int
	public   bool // look only at what the package's users could see
	strict   bool // nil and empty differ
	always   bool // everything differs, so that the first thing to look at is found

	path []hop
	seen map[[2]unsafe.Pointer]int // the depth at which two pointers were compared
}

func (c *comparer) found(v view, a, b any) *difference {
	return &difference{path: slices.Clone(c.path), view: v, a: reflect.ValueOf(a), b: reflect.ValueOf(b)}
}

func differ[T comparable](c *comparer, v view, a, b T) *difference {
	if a == b && !c.always {
		return nil
	}
	return c.found(v, a, b)
}

func (c *comparer) compare(a, b reflect.Value) *difference {
	switch class := classOf(a.Type()); {
	case class == textual && a.String() == b.String() && !c.always:
		return nil
	case class != composite && class != textual && bitsOf(a) == bitsOf(b) && !c.always:
		return nil
	case class != composite:
		return &difference{path: slices.Clone(c.path), view: itself, a: a, b: b}
	}
	switch a.Kind() {
	case reflect.Slice, reflect.Array:
		return c.compareLists(a, b)
	case reflect.Struct:
		return c.compareStructs(a, b)
	case reflect.Map:
		return c.compareMaps(a, b)
	case reflect.Complex64, reflect.Complex128:
		return differ(c, printed, showComplex(a), showComplex(b))
	case reflect.UnsafePointer:
		return nil
	}
	if a.IsNil() || b.IsNil() || c.always || a.Kind() == reflect.Func {
		return differ(c, nilness, a.IsNil(), b.IsNil())
	}
	switch a.Kind() {
	case reflect.Chan:
		return differ(c, length, a.Len(), b.Len())
	case reflect.Interface:
		return c.compareHeld(a.Elem(), b.Elem())
	}
	pair := [2]unsafe.Pointer{a.UnsafePointer(), b.UnsafePointer()}
	if depth, seen := c.seen[pair]; pair[0] == pair[1] || seen && depth < len(c.path) {
		return nil
	}
	if c.seen == nil {
		c.seen = map[[2]unsafe.Pointer]int{}
	}
	c.seen[pair] = len(c.path)
	return c.enter(hop{kind: reflect.Pointer, whole: a.Type()}, a.Elem(), b.Elem())
}

func showComplex(v reflect.Value) string {
	if v.Kind() == reflect.Complex64 {
		return fmt.Sprint(complex64(v.Complex()))
	}
	return fmt.Sprint(v.Complex())
}

func (c *comparer) enter(h hop, a, b reflect.Value) *difference {
	if len(c.path) >= c.maxDepth {
		return nil
	}
	c.path = append(c.path, h)
	d := c.compare(a, b)
	c.path = c.path[:len(c.path)-1]
	return d
}

func (c *comparer) compareHeld(a, b reflect.Value) *difference {
	switch t := a.Type(); {
	case t != b.Type():
		if t.String() == b.Type().String() {
			return nil
		}
		return c.found(typeOf, t.String(), b.Type().String())
	case t.String() == "*errors.errorString" || t.String() == "*fmt.wrapError":
		if a.IsNil() || b.IsNil() || !c.isError() {
			return nil
		}
		return differ(c, message, a.Elem().Field(0).String(), b.Elem().Field(0).String())
	}
	d := c.enter(hop{kind: reflect.Interface, held: a.Type()}, a, b)
	if d != nil && !c.canName(a.Type()) {
		return nil
	}
	return d
}

// isError reports whether the path ends at a field of type error.
func (c *comparer) isError() bool {
	if len(c.path) == 0 {
		return false
	}
	last := c.path[len(c.path)-1]
	if last.kind == reflect.Struct {
		return last.whole.Field(last.index).Type == errorType
	}
	return last.whole != nil && last.whole.Elem() == errorType
}

func (c *comparer) compareLists(a, b reflect.Value) *difference {
	isSlice, ofBytes := a.Kind() == reflect.Slice, a.Type().Elem() == byteType
	if ofBytes && isSlice && (c.always || !bytes.Equal(a.Bytes(), b.Bytes())) {
		return c.found(asString, string(a.Bytes()), string(b.Bytes()))
	}
	if ofBytes && !c.always && (isSlice || a.CanAddr() && b.CanAddr() && bytes.Equal(a.Bytes(), b.Bytes())) {
		return c.compareEmpty(a, b)
	}
	var d *difference
	if isSlice {
		d = differ(c, length, a.Len(), b.Len())
	}
	for i := 0; d == nil && i < a.Len(); i++ {
		d = c.enter(hop{kind: a.Kind(), whole: a.Type(), index: i}, a.Index(i), b.Index(i))
	}
	if d == nil {
		return c.compareEmpty(a, b)
	}
	if isSlice && isFlat(a.Type()) && c.isShort(a) && c.isShort(b) {
		return &difference{path: slices.Clone(c.path), view: itself, a: a, b: b, weak: d.weak}
	}
	return d
}

func (c *comparer) isShort(v reflect.Value) bool {
	n := c.fresh()
	n.typeName(v.Type())
	return len(n.show(v, false, 0)) <= maxShown && !n.failed
}

func (c *comparer) compareEmpty(a, b reflect.Value) *difference {
	if !c.strict || isNil(a) == isNil(b) {
		return nil
	}
	d := c.found(nilness, isNil(a), isNil(b))
	d.weak = true
	return d
}

func (c *comparer) compareMaps(a, b reflect.Value) *difference {
	if d := differ(c, length, a.Len(), b.Len()); d != nil {
		return d
	}
	if key := a.Type().Key(); a.Len() > 0 && a.UnsafePointer() != b.UnsafePointer() && isFlat(key) {
		keys := a.MapKeys()
		slices.SortFunc(keys, order)
		for _, key := range keys {
			other := b.MapIndex(key)
			if !other.IsValid() { // what a test gets is zero
				other = reflect.Zero(a.Type().Elem())
			}
			if d := c.enter(hop{kind: reflect.Map, whole: a.Type(), key: key}, a.MapIndex(key), other); d != nil {
				return d
			}
		}
	}
	return c.compareEmpty(a, b)
}

func (c *comparer) compareStructs(a, b reflect.Value) *difference {
	t := a.Type()
	if t.PkgPath() != c.own {
		if method, x := c.lookAt(a); method != "" {
			if _, y := c.lookAt(b); y != nil {
				return differ(c, view{format: "%s." + method + "()"}, x, y)
			}
		}
	}
	for _, f := range c.fieldsOf(t) {
		// An interface may hold what the caller put there, such as a buffer to write to.
		if c.public && !f.IsExported() && f.Type.Kind() != reflect.Interface && !f.Anonymous {
			continue
		}
		i := f.Index[0]
		if d := c.enter(hop{kind: reflect.Struct, whole: t, index: i}, a.Field(i), b.Field(i)); d != nil {
			d.char = d.char || len(d.path) == len(c.path)+1 && slices.Contains(c.CharFields, f.Name)
			return d
		}
	}
	return nil
}

var accessibleFields = map[reflect.Type][]reflect.StructField{}

func (c *comparer) fieldsOf(t reflect.Type) []reflect.StructField {
	fields, known := accessibleFields[t]
	if !known {
		for i := 0; i < t.NumField(); i++ {
			if f := t.Field(i); c.canAccess(f) {
				fields = append(fields, f)
			}
		}
		accessibleFields[t] = fields
	}
	return fields
}

// lookAt returns the method by which a test would look into a value of the standard library, and what it gives.
func (c *comparer) lookAt(v reflect.Value) (method string, result any) {
	if v = unlocked(v); !v.CanAddr() {
		if !v.CanInterface() || v.Type() != reflect.TypeOf(time.Time{}) {
			return "", nil
		}
		v = copyOf(v)
	}
	switch p := v.Addr().Interface().(type) {
	case *bytes.Buffer:
		return "String", p.String()
	case *strings.Builder:
		return "String", p.String()
	case *bytes.Reader:
		return "Len", p.Len()
	case *strings.Reader:
		return "Len", p.Len()
	case *bufio.Reader:
		return "Buffered", p.Buffered()
	case *bufio.Writer:
		return "Buffered", p.Buffered()
	case *time.Time:
		return "UTC().String", p.UTC().String()
	case *atomic.Bool:
		return "Load", p.Load()
	case *atomic.Int32:
		return "Load", p.Load()
	case *atomic.Int64:
		return "Load", p.Load()
	case *atomic.Uint32:
		return "Load", p.Load()
	case *atomic.Uint64:
		return "Load", p.Load()
	case *sync.Mutex:
		return c.lookAtLock(p)
	case *sync.RWMutex:
		return c.lookAtLock(p)
	case fmt.Stringer:
		if path := v.Type().PkgPath(); path == "math/big" || path == "regexp" || path == "net/netip" {
			return "String", p.String()
		}
	}
	return "", nil
}

func (c *comparer) lookAtLock(lock interface {
	TryLock() bool
	Unlock()
}) (method string, result any) {
	if c.GoMinor < 18 {
		return "", nil
	}
	free := lock.TryLock()
	if free {
		lock.Unlock()
	}
	return "TryLock", free
}

// expression returns what a test must evaluate to see the difference, given the expression for the whole value.
func (n *namer) expression(root string, path []hop, v view) string {
	for i, h := range path {
		switch h.kind {
		case reflect.Struct:
			root += "." + h.whole.Field(h.index).Name
		case reflect.Interface:
			root += ".(" + n.typeName(h.held) + ")"
		case reflect.Map:
			root += "[" + n.show(h.key, false, 0) + "]"
		case reflect.Pointer:
			switch {
			case h.whole.Elem().Kind() == reflect.Struct && h.whole.Name() == "": // a selector follows
			case i == len(path)-1 && !strings.HasPrefix(v.format, "%s."):
				root = "*" + root
			default:
				root = "(*" + root + ")"
			}
		default:
			root += fmt.Sprintf("[%d]", h.index)
		}
	}
	text := fmt.Sprintf(v.format, root)
	if member, rest, _ := strings.Cut(text, "("); v.pkg != "" {
		return n.qualified(v.pkg, member) + "(" + rest
	}
	return text
}
