package encode

import (
	"go/types"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

// An interface value is a reference that stands for a dynamic type and a value of it.

// A box is what an interface value was made from. Its type has no type parameter.
type box struct {
	dynamic types.Type
	payload value
}

func (e *Encoder) box(dynamic types.Type, payload value) bv.Term {
	b := e.b
	ref := e.apply(symbolKey{op: gcl.OpBox, index: e.typeNumber(dynamic)}, refSort, payload.flatten(nil)...)
	if _, done := e.boxes[ref]; done || isTypeParam(dynamic) { // which may be an interface, and nil
		return ref
	}
	e.state(ref, b.Not(e.isNull(ref)))
	if generic(dynamic) {
		return ref
	}
	e.remember(ref, b.Eq(e.tag(ref), e.tagOf(dynamic)))
	e.remember(ref, b.Implies(e.sane(dynamic, payload), e.same(dynamic, e.payload(ref, dynamic), payload)))
	e.boxes[ref] = box{dynamic, payload}
	return ref
}

func (e *Encoder) tag(x bv.Term) bv.Term      { return e.own("dynamic type", refSort, x) }
func (e *Encoder) tagOf(t types.Type) bv.Term { return e.b.Const(refWidth, uint64(e.typeNumber(t))) }

func (e *Encoder) payload(x bv.Term, t types.Type) value {
	return e.function(t, symbolKey{op: gcl.OpUnbox, index: e.typeNumber(t)}, x)
}

func (e *Encoder) is(x bv.Term, target types.Type) bv.Term {
	b, number := e.b, e.typeNumber(target)
	iface, isInterface := target.Underlying().(*types.Interface)
	return e.distribute(memoKey{op: gcl.OpIs, x: x, kind: number}, func(x bv.Term) value {
		made, isBox := e.boxes[x]
		notNil := b.Not(e.isNull(x))
		switch {
		case generic(target):
		case isBox && isInterface:
			return one(bv.Truth(types.Implements(made.dynamic, iface)))
		case isBox:
			return one(bv.Truth(types.Identical(made.dynamic, target)))
		case !isInterface:
			return one(b.And(notNil, b.Eq(e.tag(x), e.tagOf(target))))
		case iface.Empty():
			return one(notNil)
		}
		return one(b.And(notNil, e.apply(symbolKey{op: gcl.OpIs, index: number}, boolSort, e.tag(x))))
	}).term
}

func (e *Encoder) unbox(x bv.Term, t types.Type) value {
	if gcl.KindOf(t) == gcl.KindInterface {
		return one(x)
	}
	return e.distribute(memoKey{op: gcl.OpUnbox, x: x, kind: e.typeNumber(t)}, func(x bv.Term) value {
		if made, ok := e.boxes[x]; ok && types.Identical(made.dynamic, t) {
			return made.payload
		}
		return e.payload(x, t)
	})
}

func (e *Encoder) interfacesEqual(x, y bv.Term) bv.Term {
	return e.relate(relationEqual, x, y, func(x, y bv.Term) bv.Term {
		if known := e.compareBoxes(x, y, e.equal); known != 0 {
			return known
		}
		b := e.b
		return b.Ite(b.Or(e.isNull(x), e.isNull(y)), b.Eq(x, y), b.And(b.Eq(e.tag(x), e.tag(y)), e.looselyEqual(x, y)))
	})
}

func (e *Encoder) sameInterface(x, y bv.Term) bv.Term {
	return e.relate(relationSame, x, y, func(x, y bv.Term) bv.Term {
		if known := e.compareBoxes(x, y, e.same); known != 0 {
			return known
		}
		return e.b.Eq(x, y)
	})
}

// compareBoxes compares two interface values if one is nil or was made by box. Otherwise it returns no term.
func (e *Encoder) compareBoxes(x, y bv.Term, compare func(types.Type, value, value) bv.Term) bv.Term {
	if _, isBox := e.boxes[x]; !isBox {
		x, y = y, x
	}
	made, isBox := e.boxes[x]
	switch {
	case isBox && y == e.null():
		return bv.False
	case isBox:
		if is := e.is(y, made.dynamic); is != bv.False {
			return e.b.And(is, compare(made.dynamic, made.payload, e.unbox(y, made.dynamic)))
		}
		return bv.False
	case x == e.null() || y == e.null():
		return e.b.Eq(x, y)
	}
	return 0
}

// generic reports whether t may mention a type parameter, and so be the same type as another at run time.
func generic(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return false
	case *types.Named:
		return slices.ContainsFunc(slices.Collect(t.TypeArgs().Types()), generic)
	case *types.Map:
		return generic(t.Key()) || generic(t.Elem())
	case interface{ Elem() types.Type }:
		return generic(t.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return generic(f.Type()) })
	case *types.Signature:
		return generic(t.Params()) || generic(t.Results())
	case *types.Tuple:
		return slices.ContainsFunc(slices.Collect(t.Variables()), func(v *types.Var) bool { return generic(v.Type()) })
	case *types.Interface:
		return slices.ContainsFunc(slices.Collect(t.ExplicitMethods()), func(m *types.Func) bool { return generic(m.Type()) }) ||
			slices.ContainsFunc(slices.Collect(t.EmbeddedTypes()), generic)
	}
	return true
}
