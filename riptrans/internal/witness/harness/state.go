//go:build go1.21

package harness

import (
	"bytes"
	"reflect"
	"unsafe"
)

// A snapshot holds the memory that the package's variables could reach when the search began.
type snapshot struct {
	cells []cell
	maps  []savedMap
	size  int  // about how many bytes a check compares
	leaky bool // there is state that it could not save
}

type cell struct{ live, saved reflect.Value }

type savedMap struct {
	live       reflect.Value
	keys, kept []reflect.Value
}

const (
	maxSnapshot = 8 << 20
	entrySize   = 1000 // what checking one cell or map entry costs, in bytes compared
)

// A saver saves what one variable can reach.
type saver struct {
	snapshot
	seen map[address]bool
	lost bool // the variable is meant to change, or cannot be put back
	once bool // it holds a sync.Once
}

type address struct {
	at  unsafe.Pointer
	typ reflect.Type
	n   int
}

func takeSnapshot(variables []any) *snapshot {
	var all snapshot
	for _, pointer := range variables {
		s := saver{seen: map[address]bool{}}
		if s.walk(reflect.ValueOf(pointer)); s.once { // what it guards must not be undone without it
			return &snapshot{leaky: true}
		}
		if all.leaky = all.leaky || s.leaky || s.lost; !s.lost {
			all.cells, all.maps, all.size = append(all.cells, s.cells...), append(all.maps, s.maps...), all.size+s.size
		}
	}
	return &all
}

// walk saves all that v points to.
func (s *saver) walk(v reflect.Value) {
	if s.lost = s.lost || s.size > maxSnapshot; s.lost {
		return
	}
	switch v = unlocked(v); v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() && !isImmutable(v.Type().Elem()) && s.isNew(v, 0) {
			s.save(v.Elem())
		}
	case reflect.Slice:
		if v.Len() > 0 && s.isNew(v, v.Len()) {
			s.save(reflect.NewAt(reflect.ArrayOf(v.Len(), v.Type().Elem()), v.UnsafePointer()).Elem())
		}
	case reflect.Array:
		for i := 0; i < v.Len() && classOf(v.Type().Elem()) == composite; i++ {
			s.walk(v.Index(i))
		}
	case reflect.Struct:
		s.once = s.once || v.Type().PkgPath() == "sync" && v.Type().Name() == "Once"
		for i := 0; i < v.NumField(); i++ {
			s.walk(v.Field(i))
		}
	case reflect.Interface:
		if !v.IsNil() {
			s.walk(copyOf(v.Elem()))
		}
	case reflect.Map:
		if !v.IsNil() && s.isNew(v, 0) {
			s.saveMap(v)
		}
	case reflect.Func: // it may be a closure with variables of its own
		s.leaky = s.leaky || !v.IsNil()
	case reflect.Chan, reflect.UnsafePointer: // as in a sync.Pool
		s.lost = true
	}
}

func isImmutable(t reflect.Type) bool {
	switch t.PkgPath() {
	case "reflect", "internal/abi", "regexp", "unicode":
		return true
	}
	return t.String() == "strings.Replacer" || t.String() == "time.Location"
}

func (s *saver) isNew(v reflect.Value, length int) bool {
	a := address{v.UnsafePointer(), v.Type(), length}
	seen := s.seen[a]
	s.seen[a] = true
	return !seen
}

func (s *saver) save(v reflect.Value) {
	s.cells = append(s.cells, cell{v, copyOf(v)})
	s.size += int(v.Type().Size()) + entrySize
	s.walk(v)
}

func (s *saver) saveMap(v reflect.Value) {
	saved := savedMap{live: copyOf(v)}
	for entries := v.MapRange(); entries.Next(); {
		kept := copyOf(entries.Value())
		saved.keys, saved.kept = append(saved.keys, entries.Key()), append(saved.kept, kept)
		s.size += 5 * entrySize
		s.walk(kept)
	}
	s.maps = append(s.maps, saved)
}

func copyOf(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}

func sameMemory(a, b reflect.Value) bool {
	memory := func(v reflect.Value) []byte {
		return unsafe.Slice((*byte)(unsafe.Pointer(v.UnsafeAddr())), v.Type().Size())
	}
	return bytes.Equal(memory(a), memory(b))
}

// restore puts back whatever has changed, and reports whether anything had.
func (s *snapshot) restore() (changed bool) {
	for _, c := range s.cells {
		if !sameMemory(c.live, c.saved) {
			c.live.Set(c.saved)
			changed = true
		}
	}
	for _, m := range s.maps {
		if m.changed() {
			m.live.Clear()
			for i, key := range m.keys {
				m.live.SetMapIndex(key, m.kept[i])
			}
			changed = true
		}
	}
	return changed
}

func (m savedMap) changed() bool {
	for i, key := range m.keys {
		if now := m.live.MapIndex(key); !now.IsValid() || !sameMemory(copyOf(now), m.kept[i]) {
			return true
		}
	}
	return m.live.Len() != len(m.keys)
}
