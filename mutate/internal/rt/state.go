package rt

import (
	"reflect"
	"strings"
	"sync"
	"unsafe"
)

// held has a pointer to each package-level variable of the user's, in a relay or a tracing run.
var held []any

// Hold is given a package's variables, by their addresses, so that the helper can tell when any has changed.
func Hold(pointers ...any) {
	if relaying || tracing {
		held = append(held, pointers...)
	}
}

// A state is a copy of all the memory that some variables lead to. While every byte of that
// is as it was, so is every pointer, and so they lead to nothing else.
type state struct {
	regions []region
	tables  []table
	seen    map[object]bool
	pinned  []any // immutable values, kept so that no other takes their address
	room    int   // for more bytes; negative if some were left out
	opaque  bool  // they also lead to memory that cannot be read
}

type region struct {
	live []byte
	then string
}

// A table is a map, whose memory cannot be read as it lies.
type table struct {
	live         reflect.Value
	keys, values []reflect.Value
	scratch      reflect.Value // of the values' type
}

// An object is some values of one type that lie in a row.
type object struct {
	at    unsafe.Pointer
	t     reflect.Type
	count int
}

// objectCost is what each object counts for on top of its size.
const objectCost = 128

func freeze(pointers []any, room int) *state {
	s := &state{seen: map[object]bool{}, room: room}
	for _, pointer := range pointers {
		v := reflect.ValueOf(pointer)
		s.keep(object{v.UnsafePointer(), v.Type().Elem(), 1})
	}
	return s
}

// keep copies an object, and all that it leads to.
func (s *state) keep(p object) {
	size := p.count * int(p.t.Size())
	if p.at == nil || size == 0 || p.t == poolType || !s.admit(p, size) {
		return
	}
	live := unsafe.Slice((*byte)(p.at), size)
	s.regions = append(s.regions, region{live, string(live)})
	s.followEach(p)
}

// admit reports whether an object is new, and there is room for it.
func (s *state) admit(p object, size int) bool {
	if s.seen[p] || s.room < 0 {
		return false
	}
	s.seen[p], s.room = true, s.room-size-objectCost
	return s.room >= 0
}

func (s *state) followEach(p object) {
	if p.t.Kind() <= reflect.Complex128 {
		return
	}
	for i := 0; i < p.count; i++ {
		s.follow(unsafe.Add(p.at, i*int(p.t.Size())), p.t)
	}
}

var (
	typeOfType = reflect.TypeOf(reflect.TypeOf(0))
	poolType   = reflect.TypeOf((*sync.Pool)(nil)).Elem() // no code can count on what one holds
)

// follow keeps what the value at an address leads to.
func (s *state) follow(at unsafe.Pointer, t reflect.Type) {
	switch t.Kind() {
	case reflect.Struct:
		if t.PkgPath() == "sync/atomic" && strings.HasPrefix(t.Name(), "Pointer[") { // its first field is a [0]*T
			s.keep(object{*(*unsafe.Pointer)(at), t.Field(0).Type.Elem().Elem(), 1})
		}
		for i := 0; i < t.NumField(); i++ {
			field := t.Field(i)
			s.follow(unsafe.Add(at, field.Offset), field.Type)
		}
	case reflect.Array:
		s.followEach(object{at, t.Elem(), t.Len()})
	case reflect.Pointer:
		if t != typeOfType {
			s.keep(object{*(*unsafe.Pointer)(at), t.Elem(), 1})
		}
	case reflect.Slice:
		v := reflect.NewAt(t, at).Elem()
		s.keep(object{v.UnsafePointer(), t.Elem(), v.Cap()})
	case reflect.Interface:
		if v := reflect.NewAt(t, at).Elem(); !v.IsNil() {
			s.pinned = append(s.pinned, v.Interface())
			s.followCopy(v.Elem())
		}
	case reflect.String:
		s.pinned = append(s.pinned, unsafe.StringData(*(*string)(at)))
	case reflect.Map:
		s.keepMap(reflect.NewAt(t, at).Elem())
	case reflect.Func:
		s.opaque = s.opaque || !capturesNothing(*(**uintptr)(at))
	case reflect.Chan, reflect.UnsafePointer:
		s.opaque = s.opaque || *(*unsafe.Pointer)(at) != nil
	default: // it leads to nothing that can change
	}
}

// followCopy is follow for a value with no address. It returns the copy, which has one.
func (s *state) followCopy(v reflect.Value) reflect.Value {
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	s.follow(pointer.UnsafePointer(), v.Type())
	return pointer.Elem()
}

func (s *state) keepMap(v reflect.Value) {
	if v.IsNil() || !s.admit(object{at: v.UnsafePointer(), t: v.Type()}, v.Len()*objectCost) {
		return
	}
	t := table{live: v, scratch: reflect.New(v.Type().Elem()).Elem()}
	for entries := v.MapRange(); entries.Next(); {
		t.keys, t.values = append(t.keys, s.followCopy(entries.Key())), append(t.values, s.followCopy(entries.Value()))
	}
	s.tables = append(s.tables, t)
}

// capturesNothing reports whether a func value is nil or a constant of the program, which lies between
// its code and its variables. A closure over variables lies on the heap, where nothing says what it holds.
func capturesNothing(closure *uintptr) bool {
	at := uintptr(unsafe.Pointer(closure))
	return closure == nil || *closure < at && at < uintptr(unsafe.Pointer(&held))
}

// intact reports whether all is known to be as it was.
func (s *state) intact() bool { return !s.opaque && s.room >= 0 && s.unchanged() }

// unchanged reports whether all that was copied is as it was.
func (s *state) unchanged() bool {
	for _, r := range s.regions {
		if string(r.live) != r.then {
			return false
		}
	}
	for _, t := range s.tables {
		if t.live.Len() != len(t.keys) {
			return false
		}
		for i, key := range t.keys {
			value := t.live.MapIndex(key)
			if !value.IsValid() {
				return false
			}
			if t.scratch.Set(value); string(bytesOf(t.scratch)) != string(bytesOf(t.values[i])) {
				return false
			}
		}
	}
	return true
}

func bytesOf(v reflect.Value) []byte {
	return unsafe.Slice((*byte)(v.Addr().UnsafePointer()), v.Type().Size())
}
