package encode

import (
	"go/types"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

// A pointer is a reference that stands for a location and its underlying type,
// so a struct and its first field have different ones.

// An address says how a pointer that is never nil was made.
type address struct {
	form   addressForm
	parent bv.Term // the struct, or the elements' base
	field  int
	index  bv.Term
}

type addressForm uint8

const (
	wholeObject addressForm = iota + 1
	fieldOf
	elementOf
)

// An origin is the allocation that a reference points into, if it is not nil.
// The zero origin is unknown, and each Fresh name has one after old.
type origin int

const old origin = 1 // anything that existed on entry

// object returns the address of a variable that is part of no other.
func (e *Encoder) object(from origin) bv.Term {
	return e.located(e.newVar(refSort), address{form: wholeObject}, from)
}

func (e *Encoder) located(p bv.Term, a address, from origin) bv.Term {
	if _, ok := e.addresses[p]; !ok {
		e.state(p, e.b.Not(e.isNull(p)))
		e.addresses[p], e.origins[p] = a, from
	}
	return p
}

func (e *Encoder) markOld(v value) {
	for _, t := range v.flatten(nil) {
		if e.b.Width(t) == refWidth && e.b.Node(t).Op == bv.Apply {
			e.origins[t] = old
		}
	}
}

// fresh encodes OpFresh. Terms of one Name are one allocation.
func (e *Encoder) fresh(x *gcl.Expr) value {
	from, ok := e.freshes[x.Name]
	if !ok {
		from = old + 1 + origin(len(e.freshes))
		e.freshes[x.Name] = from
	}
	p := e.located(e.apply(symbolKey{op: gcl.OpFresh, name: x.Name}, refSort), address{form: wholeObject}, from)
	if gcl.KindOf(x.Type) == gcl.KindSlice {
		return slice{p, e.int(0), e.term(x.Args[0]), e.term(x.Args[1])}.value()
	}
	return one(p)
}

func (e *Encoder) fieldAddress(p bv.Term, field int) bv.Term {
	return e.distribute(memoKey{op: gcl.OpFieldAddr, x: p, kind: field}, func(p bv.Term) value {
		q := e.apply(symbolKey{op: gcl.OpFieldAddr, index: field}, refSort, p)
		return one(e.located(q, address{form: fieldOf, parent: p, field: field}, e.origins[p]))
	}).term
}

func (e *Encoder) elementAddress(base, index bv.Term) bv.Term {
	return e.distribute(memoKey{op: gcl.OpElemAddr, x: base, y: index}, func(base bv.Term) value {
		q := e.apply(symbolKey{op: gcl.OpElemAddr}, refSort, base, index)
		return one(e.located(q, address{form: elementOf, parent: base, index: index}, e.origins[base]))
	}).term
}

// samePointer compares pointers to values of type elem.
func (e *Encoder) samePointer(elem types.Type, p, q bv.Term) bv.Term {
	if mayTakeNoSpace(elem) && p != e.null() && q != e.null() {
		return e.b.Eq(p, q)
	}
	return e.sameAddress(p, q)
}

// sameAddress compares references to things that take space.
func (e *Encoder) sameAddress(p, q bv.Term) bv.Term {
	return e.relate(relationAddress, p, q, func(p, q bv.Term) bv.Term {
		b := e.b
		x, y := e.addresses[p], e.addresses[q]
		from, to := e.origins[p], e.origins[q]
		switch {
		case x.form != 0 && q == e.null(), y.form != 0 && p == e.null(), from != 0 && to != 0 && from != to:
			return bv.False // one of different origins is Fresh, and so not nil
		case x.form == 0 || y.form == 0:
			return b.Eq(p, q)
		case x.form != y.form || x.form == wholeObject || x.field != y.field:
			return bv.False
		case x.form == fieldOf:
			return e.sameAddress(x.parent, y.parent)
		}
		return b.And(e.sameAddress(x.parent, y.parent), b.Eq(x.index, y.index))
	})
}

// load returns the value of type t at p.
func (e *Encoder) load(t types.Type, p bv.Term) value {
	if gcl.KindOf(t) == gcl.KindStruct {
		return e.eachField(t, func(i int, field types.Type) value { return e.load(field, e.fieldAddress(p, i)) })
	}
	return e.distribute(memoKey{op: gcl.OpDeref, x: p, kind: e.typeNumber(t)}, func(p bv.Term) value {
		v := e.function(t, symbolKey{op: gcl.OpDeref, types: e.shape(t)}, p)
		if e.origins[p] == old {
			e.markOld(v)
		}
		if gcl.KindOf(t) == gcl.KindArray {
			e.arrays[v.term] = p
		}
		return v
	})
}

// arrayElement indexes an array value.
func (e *Encoder) arrayElement(elem types.Type, array, i bv.Term) value {
	return e.distribute(memoKey{op: gcl.OpIndex, x: array, y: i, kind: e.typeNumber(elem)}, func(array bv.Term) value {
		if array == e.null() {
			return e.zero(elem)
		}
		if p, ok := e.arrays[array]; ok {
			return e.element(elem, e.arraySlice(p, 0), i)
		}
		return e.function(elem, symbolKey{op: gcl.OpIndex, types: e.shape(elem)}, array, i)
	})
}

// mapOperation encodes OpLookup, OpHas and OpMapLen.
func (e *Encoder) mapOperation(x *gcl.Expr, m bv.Term) value {
	b := e.b
	size := b.Resize(e.own("map size", sort{use: useLength, width: lengthWidth}, m), 64, false)
	if x.Op == gcl.OpMapLen {
		return one(b.Ite(e.isNull(m), e.int(0), size))
	}
	args := e.value(x.Args[1]).flatten([]bv.Term{m})
	key := symbolKey{op: gcl.OpHas, types: e.shape(x.Args[1].Type)}
	entry := e.apply(key, boolSort, args...)
	e.remember(entry, b.Implies(entry, b.Less(e.int(0), size, true)))
	has := b.And(b.Not(e.isNull(m)), entry)
	if x.Op == gcl.OpHas {
		return one(has)
	}
	key.op, key.types = gcl.OpLookup, key.types+e.shape(x.Type)
	v := e.function(x.Type, key, args...)
	if e.origins[m] == old {
		e.markOld(v)
	}
	return e.choose(has, v, e.zero(x.Type))
}
