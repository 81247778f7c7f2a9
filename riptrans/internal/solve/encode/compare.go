package encode

import (
	"go/types"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

func (e *Encoder) compare(op gcl.Op, x, y *gcl.Expr) bv.Term {
	b, t := e.b, x.Type
	switch op {
	case gcl.OpNe:
		return b.Not(e.compare(gcl.OpEq, x, y))
	case gcl.OpGt, gcl.OpGe:
		return e.compare(op.Swapped(), y, x)
	case gcl.OpEq:
		if x.Op == gcl.OpZero {
			t = y.Type // x may be an untyped nil
		}
		if isSentinel(x) || isSentinel(y) {
			return e.same(t, e.value(x), e.value(y))
		}
		return e.equal(t, e.operand(t, x), e.operand(t, y))
	}
	left, right := e.value(x), e.value(y)
	switch kind := gcl.KindOf(t); {
	case op == gcl.OpLt:
		return e.less(t, left.term, right.term)
	case kind == gcl.KindInt || kind == gcl.KindString:
		return b.Not(e.less(t, right.term, left.term))
	}
	return b.Or(e.less(t, left.term, right.term), e.equal(t, left, right))
}

func (e *Encoder) operand(t types.Type, x *gcl.Expr) value {
	if x.Op == gcl.OpZero {
		return e.zero(t)
	}
	return e.value(x)
}

// isSentinel reports whether x reads a package-level error variable. As in
// gcl.Defined, it is taken to hold a value that exists to be compared.
func isSentinel(x *gcl.Expr) bool {
	return x.Op == gcl.OpDeref && x.Args[0].Op == gcl.OpGlobal && types.Identical(x.Type, types.Universe.Lookup("error").Type())
}

func (e *Encoder) less(t types.Type, x, y bv.Term) bv.Term {
	switch gcl.KindOf(t) {
	case gcl.KindInt:
		return e.b.Less(x, y, gcl.IsSigned(t))
	case gcl.KindFloat:
		return e.floatLess(x, y)
	case gcl.KindString:
		return e.stringLess(x, y)
	}
	return e.b.All(e.reflexive(x), e.reflexive(y), e.b.Less(e.class(x), e.class(y), false))
}

// equal encodes Go's x == y.
func (e *Encoder) equal(t types.Type, x, y value) bv.Term {
	switch kind := gcl.KindOf(t); {
	case kind == gcl.KindFloat:
		return e.floatEqual(x.term, y.term)
	case kind == gcl.KindSlice: // one of them is nil
		return e.b.And(e.isNull(x.slice().base), e.isNull(y.slice().base))
	case kind == gcl.KindStruct:
		all := bv.True
		for i := range x.parts {
			if field := gcl.StructOf(t).Field(i); field.Name() != "_" {
				all = e.b.And(all, e.equal(field.Type(), x.parts[i], y.parts[i]))
			}
		}
		return all
	case kind == gcl.KindInterface:
		return e.interfacesEqual(x.term, y.term)
	case kind == gcl.KindAbstract, kind == gcl.KindArray && !gcl.EqualIsSame(t):
		return e.looselyEqual(x.term, y.term)
	}
	return e.same(t, x, y)
}

// looselyEqual encodes == on values that may hold floats. All that is known is that
// it splits the values that equal themselves into classes, which < puts in order.
func (e *Encoder) looselyEqual(x, y bv.Term) bv.Term {
	return e.b.All(e.reflexive(x), e.reflexive(y), e.b.Eq(e.class(x), e.class(y)))
}

func (e *Encoder) reflexive(x bv.Term) bv.Term { return e.b.Not(e.own("holds NaN", boolSort, x)) }
func (e *Encoder) class(x bv.Term) bv.Term     { return e.own("class", refSort, x) }

// same encodes OpSame.
func (e *Encoder) same(t types.Type, x, y value) bv.Term {
	switch gcl.KindOf(t) {
	case gcl.KindString:
		return e.stringsEqual(x.term, y.term)
	case gcl.KindSlice:
		return e.sameSlice(gcl.ElemOf(t), x.slice(), y.slice())
	case gcl.KindPointer:
		return e.samePointer(gcl.ElemOf(t), x.term, y.term)
	case gcl.KindMap:
		return e.sameAddress(x.term, y.term)
	case gcl.KindInterface:
		return e.sameInterface(x.term, y.term)
	case gcl.KindStruct:
		all := bv.True
		for i := range x.parts {
			all = e.b.And(all, e.same(gcl.StructOf(t).Field(i).Type(), x.parts[i], y.parts[i]))
		}
		return all
	}
	return e.b.Eq(x.term, y.term)
}

// A relation is a symmetric comparison of references that looks at how they were made.
type relation int

const (
	relationAddress relation = iota
	relationEqual
	relationSame
)

// relate pushes a relation into the arms of x and y, and applies leaf to the rest.
func (e *Encoder) relate(r relation, x, y bv.Term, leaf func(x, y bv.Term) bv.Term) bv.Term {
	x, y = max(x, y), min(x, y)
	key := memoKey{op: gcl.OpEq, x: x, y: y, kind: int(r)}
	if v, ok := e.memo[key]; ok {
		return v.term
	}
	e.checkSize()
	var result bv.Term
	switch m, n := e.b.Node(x), e.b.Node(y); {
	case x == y && r != relationEqual:
		result = bv.True
	case len(e.memo) > MaxTerms:
		panic(TooLarge{})
	case m.Op == bv.Ite && n.Op == bv.Ite && m.A == n.A:
		result = e.b.Ite(m.A, e.relate(r, m.B, n.B, leaf), e.relate(r, m.C, n.C, leaf))
	case m.Op == bv.Ite:
		result = e.b.Ite(m.A, e.relate(r, m.B, y, leaf), e.relate(r, m.C, y, leaf))
	case n.Op == bv.Ite:
		result = e.b.Ite(n.A, e.relate(r, x, n.B, leaf), e.relate(r, x, n.C, leaf))
	default:
		result = leaf(x, y)
	}
	e.memo[key] = one(result)
	return result
}
