// Package footprint describes the memory that a call may write, by types and field names.
package footprint

import (
	"go/types"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/generic"
)

// maxPlaces bounds a set. Past it, the set is all of memory.
const maxPlaces = 256

// A Set is a set of memory locations. The zero value is empty.
type Set struct {
	all    bool
	places []place
}

// A place is the locations of one type that are reached in one way.
type place struct {
	way  way
	name string // of a field or a global
	typ  types.Type
}

type way uint8

const (
	pointee way = iota // through a pointer, so any of the next three
	field
	element
	global
	mapEntry
)

// All returns the set of all memory.
func All() Set { return Set{all: true} }

// IsAll reports whether the set is all of memory.
func (s *Set) IsAll() bool { return s.all }

// IsEmpty reports whether the set holds nothing.
func (s *Set) IsEmpty() bool { return !s.all && len(s.places) == 0 }

// AddPointee adds what a pointer to t may point to.
func (s *Set) AddPointee(t types.Type) { s.add(place{way: pointee, typ: t}) }

// AddField adds a field of every struct that has it.
func (s *Set) AddField(v *types.Var) { s.add(place{field, v.Name(), v.Type()}) }

// AddElements adds the elements of all slices and arrays of t.
func (s *Set) AddElements(t types.Type) { s.add(place{way: element, typ: t}) }

// AddGlobal adds a package-level variable.
func (s *Set) AddGlobal(v *types.Var) { s.add(place{global, v.Name(), v.Type()}) }

// AddMap adds the entries of all maps of type t.
func (s *Set) AddMap(t types.Type) { s.insert(place{way: mapEntry, typ: t}) }

// AddSet adds all of another set.
func (s *Set) AddSet(other Set) {
	s.all = s.all || other.all
	for _, p := range other.places {
		s.insert(p)
	}
}

// AddReachable adds all that can be written by code that is given a value of type t.
func (s *Set) AddReachable(t types.Type) { s.reach(t, map[types.Type]bool{}) }

func (s *Set) reach(t types.Type, seen map[types.Type]bool) {
	if seen[t] || s.all || Plain(t) {
		return
	}
	seen[t] = true
	switch gcl.KindOf(t) {
	case gcl.KindPointer:
		s.AddPointee(gcl.ElemOf(t))
	case gcl.KindSlice:
		s.AddElements(gcl.ElemOf(t))
	case gcl.KindMap:
		s.AddMap(t)
		if m, ok := t.Underlying().(*types.Map); ok {
			s.reach(m.Key(), seen)
		}
	case gcl.KindArray:
	case gcl.KindStruct:
		for f := range gcl.StructOf(t).Fields() {
			s.reach(f.Type(), seen)
		}
		return
	default:
		s.all = true
		return
	}
	s.reach(gcl.ElemOf(t), seen)
}

// Plain reports whether t's values refer to no memory that can be written, and to no code.
func Plain(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Kind() != types.UnsafePointer
	case *types.Array:
		return Plain(u.Elem())
	case *types.Struct:
		for f := range u.Fields() {
			if !Plain(f.Type()) {
				return false
			}
		}
		return true
	}
	return false
}

func (s *Set) add(p place) {
	p.leaves(func(leaf place) bool {
		s.insert(leaf)
		return false
	})
}

func (s *Set) insert(p place) {
	same := func(q place) bool { return p.way == q.way && p.name == q.name && types.Identical(p.typ, q.typ) }
	if !s.all && !slices.ContainsFunc(s.places, same) {
		s.places = append(s.places, p)
		s.all = len(s.places) > maxPlaces
	}
}

// leaves reports whether one of the places within p that is no struct or array satisfies match.
func (p place) leaves(match func(place) bool) bool {
	switch gcl.KindOf(p.typ) {
	case gcl.KindArray:
		return place{way: element, typ: gcl.ElemOf(p.typ)}.leaves(match)
	case gcl.KindStruct:
		for f := range gcl.StructOf(p.typ).Fields() {
			if (place{field, f.Name(), f.Type()}).leaves(match) {
				return true
			}
		}
		return false
	}
	return match(p)
}

func (p place) overlaps(q place) bool {
	switch {
	case (p.way == mapEntry) != (q.way == mapEntry):
		return false
	case generic.IsParam(p.typ) || generic.IsParam(q.typ): // it may be a struct that holds the other
		return true
	case p.way != pointee && q.way != pointee && (p.way != q.way || p.name != q.name):
		return false
	}
	return types.IdenticalIgnoreTags(p.typ.Underlying(), q.typ.Underlying()) ||
		gcl.KindOf(p.typ) == gcl.KindOf(q.typ) && (generic.Mentions(p.typ) || generic.Mentions(q.typ))
}

// A Footprint is a Set less the package-level variables that nothing writes.
type Footprint struct {
	Set
	Fixed func(*types.Var) bool
}

// Writes implements gcl.Footprint. It also answers for a struct or an array, as for any part of it.
func (f *Footprint) Writes(address *gcl.Expr) bool {
	written := func(p place) bool { return f.all || slices.ContainsFunc(f.places, p.overlaps) }
	if gcl.KindOf(address.Type) == gcl.KindMap {
		return written(place{way: mapEntry, typ: address.Type})
	}
	if v := globalOf(address); v != nil && f.Fixed(v) {
		return false
	}
	p := place{way: pointee, typ: gcl.ElemOf(address.Type)}
	switch address.Op {
	case gcl.OpFieldAddr:
		p.way, p.name = field, gcl.StructOf(gcl.ElemOf(address.Args[0].Type)).Field(address.Index).Name()
	case gcl.OpElemAddr:
		p.way = element
	case gcl.OpGlobal:
		p.way, p.name = global, address.Name
	}
	return p.leaves(written)
}

// globalOf returns the package-level variable that an address is visibly within, or nil.
func globalOf(address *gcl.Expr) *types.Var {
	for address.Op == gcl.OpFieldAddr || address.Op == gcl.OpElemAddr || address.Op == gcl.OpArraySlice {
		address = address.Args[0]
	}
	return address.Object
}
