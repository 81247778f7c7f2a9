package rt

import (
	"encoding/binary"
	"math"
	"reflect"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A reader digests and shows values of any shape, cyclic ones included, without calling any of their methods.
// The values may be on the stack (see hide), so it keeps addresses only as numbers.
type reader struct {
	work  int // values visited, ever
	types map[reflect.Type]*typeInfo

	limit   int // of work, for the snapshot being taken
	visited map[visit]int
	hidden  uint64 // see snapshot
	partial bool
}

type visit struct {
	address uintptr
	t       reflect.Type
}

// The bounds on one snapshot.
const (
	maxValues = 1 << 17
	maxDepth  = 2000
)

func (r *reader) reset() {
	if r.visited == nil || len(r.visited) > 64 {
		r.visited = map[visit]int{}
	}
	clear(r.visited)
	r.limit, r.hidden, r.partial = r.work+maxValues, 0, false
	r.work += 16
}

// ordinal returns zero when it first meets a pointer or map, and after that its place in the order of meeting.
func (r *reader) ordinal(v reflect.Value) int {
	key := visit{v.Pointer(), v.Type()}
	n := r.visited[key]
	if n == 0 {
		r.visited[key] = len(r.visited) + 1
		r.work += 2
	}
	return n
}

// met is like ordinal for a pointer, which may be in an interface, but does not count as meeting it.
func (r *reader) met(v reflect.Value) int {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if v.Kind() != reflect.Pointer {
		return 0
	}
	return r.visited[visit{v.Pointer(), v.Type()}]
}

// A class says how the values of a struct type are read.
type class uint8

const (
	plain   class = iota
	ignored       // its state is no part of an outcome
	outside       // it stands for something outside the process, or for the test itself
	instant       // time.Time
)

type typeInfo struct {
	class   class
	foreign bool // declared by the standard library, so that a reader does not know its fields
	name    uint64
	fields  []string
}

func (r *reader) describe(t reflect.Type) *typeInfo {
	if info := r.types[t]; info != nil {
		return info
	}
	info := &typeInfo{name: digestBytes(0, []byte(t.String()))}
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		info.fields = append(info.fields, t.Field(i).Name)
	}
	switch t.PkgPath() + "." + t.Name() {
	case "sync.Pool", "time.Location", "regexp.Regexp", "reflect.rtype":
		info.class = ignored
	case "os.File", "os.Process", "net.netFD", "testing.common", "time.Timer", "time.Ticker", "reflect.Value":
		info.class = outside
	case "time.Time":
		info.class = instant
	}
	switch t.PkgPath() {
	case "sync", "sync/atomic", "bytes", "strings", "bufio", "math/big":
		info.foreign = true
	}
	if r.types == nil {
		r.types = map[reflect.Type]*typeInfo{}
	}
	r.types[t] = info
	return info
}

func mix(h, x uint64) uint64 {
	h = (h ^ x + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>31) * 0x94d049bb133111eb
	return h ^ h>>29
}

func digestBytes(h uint64, b []byte) uint64 {
	for h = mix(h, uint64(len(b))); len(b) >= 8; b = b[8:] {
		h = mix(h, binary.LittleEndian.Uint64(b))
	}
	var tail [8]byte
	copy(tail[:], b)
	return mix(h, binary.LittleEndian.Uint64(tail[:]))
}

// digest hashes all that v leads to. Addresses play no part, and nor does spare capacity.
func (r *reader) digest(v reflect.Value, depth int) uint64 {
	if r.work++; r.work > r.limit || depth > maxDepth {
		r.partial = true
		return 0
	}
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
		return 0
	case kind == reflect.Bool:
		if v.Bool() {
			return 1
		}
		return 0
	case kind == reflect.Uintptr:
		r.hidden += v.Uint()
		return 0
	case v.CanInt():
		return uint64(v.Int())
	case v.CanUint():
		return v.Uint()
	case v.CanFloat():
		return math.Float64bits(v.Float())
	case v.CanComplex():
		return mix(mix(0, math.Float64bits(real(v.Complex()))), math.Float64bits(imag(v.Complex())))
	case kind == reflect.String:
		r.work += v.Len() / 64
		return digestBytes(0, []byte(v.String()))
	case kind == reflect.Struct:
		return r.digestStruct(v, depth)
	case kind == reflect.Array:
		return r.digestList(v, depth)
	case v.IsNil():
		return 0
	}
	return r.digestReference(v, depth)
}

// digestReference hashes a value that is not nil, and could be.
func (r *reader) digestReference(v reflect.Value, depth int) uint64 {
	switch v.Kind() {
	case reflect.Slice:
		return r.digestList(v, depth)
	case reflect.Interface:
		return mix(r.describe(v.Elem().Type()).name, r.digest(v.Elem(), depth+1))
	case reflect.Pointer, reflect.Map:
		if v.Kind() == reflect.Pointer && v.Type().Elem().Size() == 0 { // such pointers may or may not be equal
			return 1
		}
		if n := r.ordinal(v); n != 0 {
			return mix(1, uint64(n))
		}
		if v.Kind() == reflect.Map {
			return r.digestMap(v, depth)
		}
		return mix(2, r.digest(v.Elem(), depth+1))
	case reflect.Func, reflect.Chan:
		r.hidden += uint64(v.Pointer())
	default: // an unsafe.Pointer, as in sync.Map
		r.partial = true
	}
	return 1
}

func (r *reader) digestStruct(v reflect.Value, depth int) (h uint64) {
	switch r.describe(v.Type()).class {
	case ignored:
		return 0
	case outside:
		r.partial = true
		return 0
	case instant:
		if wall := v.Field(0).Uint(); wall&SignBit != 0 { // it was read from the clock
			r.hidden += wall
			return 1
		}
	}
	for i := 0; i < v.NumField(); i++ {
		h = mix(h, r.digest(v.Field(i), depth+1))
	}
	return h
}

func (r *reader) digestList(v reflect.Value, depth int) uint64 {
	if isBytes(v) {
		r.work += v.Len() / 64
		return digestBytes(0, v.Bytes())
	}
	h := mix(3, uint64(v.Len()))
	for i := 0; i < v.Len() && r.work <= r.limit; i++ {
		h = mix(h, r.digest(v.Index(i), depth+1))
	}
	r.partial = r.partial || r.work > r.limit
	return h
}

func isBytes(v reflect.Value) bool {
	return v.Type().Elem().Kind() == reflect.Uint8 && (v.Kind() == reflect.Slice || v.CanAddr())
}

// digestMap takes the entries in the order of their keys' digests. What a map holds is never on the stack.
func (r *reader) digestMap(v reflect.Value, depth int) uint64 {
	type entry struct {
		key   uint64
		value reflect.Value
	}
	h := mix(4, uint64(v.Len()))
	if r.work += 8 * v.Len(); r.work > r.limit {
		r.partial = true
		return h
	}
	entries := make([]entry, 0, v.Len())
	var iterator reflect.MapIter
	for iterator.Reset(v); iterator.Next(); {
		entries = append(entries, entry{r.digest(iterator.Key(), depth+1), iterator.Value()})
	}
	sort.Slice(entries, func(i, j int) bool { return entries[i].key < entries[j].key })
	for _, e := range entries {
		h = mix(mix(h, e.key), r.digest(e.value, depth+1))
	}
	return h
}

// The bounds on what is shown of one value.
const (
	maxShown      = 48 // bytes, after which no further element is begun
	maxShownDepth = 4
)

// show appends v roughly as Go spells it.
func (r *reader) show(text []byte, v reflect.Value, depth int) []byte {
	r.work += 2
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
		return append(text, "nil"...)
	case kind == reflect.Uintptr:
		return append(text, "an address"...)
	case kind == reflect.Bool || v.CanInt() || v.CanUint() || v.CanFloat():
		return showScalar(text, v, r.digest(v, 0))
	case v.CanComplex():
		return append(text, strconv.FormatComplex(v.Complex(), 'g', -1, v.Type().Bits())...)
	case kind == reflect.String:
		return showString(text, v.String())
	case kind == reflect.Struct || kind == reflect.Array:
		return r.showElements(text, v, depth)
	case v.IsNil():
		return append(text, "nil"...)
	case kind == reflect.Slice:
		return r.showElements(text, v, depth)
	case kind == reflect.Map:
		return append(strconv.AppendInt(append(text, "a map of "...), int64(v.Len()), 10), " entries"...)
	case kind == reflect.Interface:
		return r.show(text, v.Elem(), depth)
	case kind != reflect.Pointer:
		return append(append(text, "a "...), kind.String()...)
	case depth > maxShownDepth:
		return append(text, "&…"...)
	}
	switch v.Type().String() {
	case "*errors.errorString", "*fmt.wrapError", "*fmt.wrapErrors":
		return append(showString(append(text, "error("...), v.Elem().Field(0).String()), ')')
	}
	return r.show(append(text, '&'), v.Elem(), depth+1)
}

// showScalar appends the boolean or number, of v's type, that has the given digest. For any other type it appends nothing.
func showScalar(text []byte, v reflect.Value, digest uint64) []byte {
	switch {
	case v.Kind() == reflect.Bool:
		return strconv.AppendBool(text, digest != 0)
	case v.CanInt():
		return strconv.AppendInt(text, int64(digest), 10)
	case v.CanUint() && v.Kind() != reflect.Uintptr:
		return strconv.AppendUint(text, digest, 10)
	case v.CanFloat():
		return strconv.AppendFloat(text, math.Float64frombits(digest), 'g', -1, v.Type().Bits())
	}
	return text
}

func showString(text []byte, s string) []byte {
	width := 0
	for i, c := range s {
		if width > maxShown {
			return append(strconv.AppendQuote(text, s[:i]), "…"...)
		}
		if width++; c == utf8.RuneError || !strconv.IsPrint(c) {
			width += len(`x00`)
		}
	}
	return strconv.AppendQuote(text, s)
}

// showElements appends a struct's fields that are not zero, or the elements of an array or slice.
func (r *reader) showElements(text []byte, v reflect.Value, depth int) []byte {
	var names []string
	var count int
	brackets := "[]"
	switch {
	case v.Kind() == reflect.Struct:
		names, count, brackets = r.describe(v.Type()).fields, v.NumField(), "{}"
		name, _, _ := strings.Cut(v.Type().Name(), "[")
		text = append(text, name...)
	case isBytes(v):
		return showString(text, string(v.Bytes()[:min(v.Len(), utf8.UTFMax*(maxShown+2))]))
	default:
		count = v.Len()
	}
	text = append(text, brackets[0])
	for i, separator := 0, ""; i < count; i++ {
		if names != nil && v.Field(i).IsZero() {
			continue
		}
		text, separator = append(text, separator...), ", "
		if len(text) > maxShown || depth >= maxShownDepth {
			text = append(text, "…"...)
			break
		}
		if names != nil {
			text = r.show(append(append(text, names[i]...), ": "...), v.Field(i), depth+1)
		} else {
			text = r.show(text, v.Index(i), depth+1)
		}
	}
	return append(text, brackets[1])
}
