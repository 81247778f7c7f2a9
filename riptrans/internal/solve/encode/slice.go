package encode

import (
	"go/types"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

// A slice is a window on the elements of an array. Its base is null if it is nil.
type slice struct{ base, offset, length, capacity bv.Term }

func (s slice) value() value {
	return value{parts: []value{one(s.base), one(s.offset), one(s.length), one(s.capacity)}}
}

func (v value) slice() slice {
	return slice{v.parts[0].term, v.parts[1].term, v.parts[2].term, v.parts[3].term}
}

func sizeWidth(elem types.Type) bv.Width {
	if mayTakeNoSpace(elem) {
		return 63
	}
	return lengthWidth
}

func (e *Encoder) unknownSlice(elem types.Type, next func(sort) bv.Term) slice {
	b, w := e.b, sizeWidth(elem)
	size := func(u use) bv.Term { return b.Resize(next(sort{use: u, width: w}), 64, false) }
	s := slice{next(refSort), size(useOffset), size(useLength), size(useCapacity)}
	zeroIfNil := func(n bv.Term) bv.Term { return b.Implies(e.isNull(s.base), b.Eq(n, e.int(0))) }
	e.state(s.base, zeroIfNil(s.length))
	e.state(s.capacity, b.And(e.ordered(s.length, s.capacity), zeroIfNil(s.capacity)))
	return s
}

func (e *Encoder) saneSlice(elem types.Type, s slice) bv.Term {
	b, w := e.b, sizeWidth(elem)
	isUnknown := func(n bv.Term) bool { return b.Node(n).Op == bv.ZeroExt && b.Width(b.Node(n).A) == w }
	if isUnknown(s.offset) && isUnknown(s.length) && isUnknown(s.capacity) && e.siblings(s.length, s.capacity) {
		return bv.True
	}
	return b.All(e.fits(s.offset, w), e.ordered(e.int(0), s.length, s.capacity), e.fits(s.capacity, w),
		b.Implies(e.isNull(s.base), b.Eq(s.capacity, e.int(0))))
}

// siblings reports whether unknownSlice made length and capacity for one slice.
func (e *Encoder) siblings(length, capacity bv.Term) bool {
	m, n := e.b.Node(e.b.Node(length).A), e.b.Node(e.b.Node(capacity).A)
	return m.Op == bv.Apply && n.Op == bv.Apply && m.A == n.A && m.Val+1 == n.Val && e.sorts[n.Val].use == useCapacity
}

// sliceOperation encodes OpLen, OpCap, OpElemAddr and OpSlice.
func (e *Encoder) sliceOperation(x *gcl.Expr, s slice) value {
	switch x.Op {
	case gcl.OpLen:
		return one(s.length)
	case gcl.OpCap:
		return one(s.capacity)
	case gcl.OpElemAddr:
		return one(e.elementAddress(s.base, e.add(s.offset, e.term(x.Args[1]))))
	}
	low, high, limit := e.term(x.Args[1]), e.term(x.Args[2]), e.term(x.Args[3])
	return slice{s.base, e.add(s.offset, low), e.sub(high, low), e.sub(limit, low)}.value()
}

func (e *Encoder) element(elem types.Type, s slice, i bv.Term) value {
	return e.load(elem, e.elementAddress(s.base, e.add(s.offset, i)))
}

// arraySlice returns p[:]. A pointer that came from a slice may point into a longer array.
func (e *Encoder) arraySlice(p bv.Term, length int64) slice {
	start := e.distribute(memoKey{op: gcl.OpArraySlice, x: p}, func(p bv.Term) value {
		if e.addresses[p].form != 0 {
			return value{parts: []value{one(p), one(e.int(0))}}
		}
		base := e.own("array base", refSort, p)
		e.state(base, e.b.Not(e.isNull(base)))
		e.origins[base] = e.origins[p]
		offset := e.own("array offset", sort{use: useOffset, width: 63}, p)
		return value{parts: []value{one(base), one(e.b.Resize(offset, 64, false))}}
	})
	return slice{start.parts[0].term, start.parts[1].term, e.int(length), e.int(length)}
}

// sameSlice ignores where a slice with no capacity points, which no program can tell.
func (e *Encoder) sameSlice(elem types.Type, s, t slice) bv.Term {
	b := e.b
	return b.All(b.Eq(s.length, t.length), b.Eq(s.capacity, t.capacity), b.Eq(e.isNull(s.base), e.isNull(t.base)),
		b.Or(b.Eq(s.capacity, e.int(0)), b.And(e.samePointer(elem, s.base, t.base), b.Eq(s.offset, t.offset))))
}

// exists encodes OpExists as a Boolean variable. Where it is true, the body
// holds at an index of its own; where it is false, instances say that the body
// fails at each index that the query reads, and at the first few.
func (e *Encoder) exists(x *gcl.Expr) bv.Term {
	b, found := e.b, e.newVar(boolSort)
	if gcl.KindOf(x.Args[0].Type) != gcl.KindSlice {
		return found
	}
	s := e.value(x.Args[0]).slice()
	holdsAt := map[bv.Term]bv.Term{}
	at := func(i bv.Term) bv.Term {
		if holdsAt[i] == 0 {
			holdsAt[i] = b.And(e.inRange(i, s.length), e.instance(x, e.element(x.Args[1].Type, s, i)))
		}
		return holdsAt[i]
	}
	e.state(found, b.Implies(found, at(e.newVar(intSort))))
	a := e.about(found)
	a.instances = append(a.instances, func(q *Query, m *bv.Model) []bv.Term {
		if m.Holds(found) {
			return nil
		}
		var lemmas []bv.Term
		for _, i := range e.indexesRead(q, m, s) {
			lemmas = append(lemmas, b.Implies(at(i), found))
		}
		return lemmas
	})
	return found
}

// instance encodes the body of an OpExists with its variable bound to v.
func (e *Encoder) instance(exists *gcl.Expr, v value) bv.Term {
	bound := exists.Args[1]
	e.placeholders++
	placeholder := gcl.Var(gcl.Logical, "the solver's element", e.placeholders, bound.Type)
	e.values[placeholder] = v
	return e.term(gcl.Subst(exists.Args[2], func(x *gcl.Expr) *gcl.Expr {
		if x == bound {
			return placeholder
		}
		return nil
	}))
}

// firstIndexes is how many elements of a string or slice are instantiated just for being there.
const firstIndexes = 8

// indexesRead returns the indexes of s at which, in m, the query reads an element, and the first few.
func (e *Encoder) indexesRead(q *Query, m *bv.Model, s slice) []bv.Term {
	var indexes []bv.Term
	length := int64(m.Eval(s.length))
	for _, t := range q.cone.Terms {
		if a := e.addresses[t]; a.form == elementOf && m.Eval(a.parent) == m.Eval(s.base) {
			if i := e.sub(a.index, s.offset); m.Holds(e.inRange(i, s.length)) && !slices.Contains(indexes, i) {
				indexes = append(indexes, i)
			}
		}
	}
	for i := range min(length, firstIndexes) {
		indexes = append(indexes, e.int(i))
	}
	return indexes
}
