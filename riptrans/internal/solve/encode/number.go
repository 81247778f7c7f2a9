package encode

import (
	"math"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

func (e *Encoder) arithmetic(x *gcl.Expr) value {
	switch kind := gcl.KindOf(x.Type); {
	case kind == gcl.KindString:
		return one(e.concat(e.term(x.Args[0]), e.term(x.Args[1])))
	case kind == gcl.KindFloat && x.Op == gcl.OpNeg:
		f := e.term(x.Args[0])
		return one(e.b.Ite(e.isNaN(f), f, e.complement(f)))
	case kind == gcl.KindInt && gcl.KindOf(x.Args[len(x.Args)-1].Type) == gcl.KindInt:
		return one(e.integerArithmetic(x))
	}
	return e.uninterpreted(x)
}

// integerOps gives each operation's unsigned and signed operator.
var integerOps = [...][2]bv.Op{
	gcl.OpAdd: {bv.Add, bv.Add}, gcl.OpSub: {bv.Sub, bv.Sub}, gcl.OpMul: {bv.Mul, bv.Mul},
	gcl.OpQuo: {bv.Udiv, bv.Sdiv}, gcl.OpRem: {bv.Urem, bv.Srem},
	gcl.OpBitAnd: {bv.BitAnd, bv.BitAnd}, gcl.OpAndNot: {bv.BitAnd, bv.BitAnd},
	gcl.OpBitOr: {bv.BitOr, bv.BitOr}, gcl.OpXor: {bv.BitXor, bv.BitXor},
	gcl.OpShl: {bv.Shl, bv.Shl}, gcl.OpShr: {bv.Lshr, bv.Ashr},
}

func (e *Encoder) integerArithmetic(x *gcl.Expr) bv.Term {
	left, w := e.term(x.Args[0]), width(x.Type)
	switch x.Op {
	case gcl.OpNeg:
		return e.sub(e.b.Const(w, 0), left)
	case gcl.OpCompl:
		return e.complement(left)
	}
	right := e.term(x.Args[1])
	switch x.Op {
	case gcl.OpAndNot:
		right = e.complement(right)
	case gcl.OpShl, gcl.OpShr:
		right = e.shiftCount(right, w)
	}
	op := integerOps[x.Op][0]
	if gcl.IsSigned(x.Type) {
		op = integerOps[x.Op][1]
	}
	return e.b.Binary(op, left, right)
}

func (e *Encoder) complement(x bv.Term) bv.Term {
	return e.sub(e.b.Const(e.b.Width(x), math.MaxUint64), x)
}

// shiftCount converts a count to width w, so that one of w or more stays so.
func (e *Encoder) shiftCount(count bv.Term, w bv.Width) bv.Term {
	b, from := e.b, e.b.Width(count)
	if from <= w {
		return b.Resize(count, w, false)
	}
	return b.Ite(b.Less(count, b.Const(from, uint64(w)), false), b.Resize(count, w, false), b.Const(w, uint64(w)))
}

func (e *Encoder) convert(x *gcl.Expr) value {
	operand := x.Args[0]
	from, to := gcl.KindOf(operand.Type), gcl.KindOf(x.Type)
	switch {
	case from == gcl.KindInt && to == gcl.KindInt:
		return one(e.b.Resize(e.term(operand), width(x.Type), gcl.IsSigned(operand.Type)))
	case from == gcl.KindInt && to == gcl.KindFloat:
		f := e.uninterpreted(x)
		e.state(f.term, e.keepsSign(e.term(operand), gcl.IsSigned(operand.Type), f.term))
		return f
	case from == gcl.KindFloat && to == gcl.KindFloat && width(operand.Type) != width(x.Type):
		f := e.uninterpreted(x)
		e.state(f.term, e.b.Eq(e.isNaN(f.term), e.isNaN(e.term(operand))))
		return f
	case from == to && from != gcl.KindAbstract:
		return e.value(operand)
	}
	return e.uninterpreted(x)
}

// keepsSign returns what is known of the conversion f of the integer n.
func (e *Encoder) keepsSign(n bv.Term, signed bool, f bv.Term) bv.Term {
	b, w := e.b, e.b.Width(f)
	between := func(lo, hi float64) bv.Term { return e.ordered(e.float(w, lo), f, e.float(w, hi)) }
	zero := b.Const(b.Width(n), 0)
	return b.Ite(b.Eq(n, zero), between(0, 0), b.Ite(b.Less(n, zero, signed), between(-1<<63, -1), between(1, 1<<64)))
}

// A float is encoded by its place in the order of all floats, as a signed
// integer: +0 is 0, -0 is -1, and the one NaN comes straight after +Inf.

// float returns the constant f of width w.
func (e *Encoder) float(w bv.Width, f float64) bv.Term {
	if math.IsNaN(f) {
		return e.add(e.float(w, math.Inf(1)), e.b.Const(w, 1))
	}
	place := math.Float64bits(math.Abs(f))
	if w == 32 {
		place = uint64(math.Float32bits(float32(math.Abs(f))))
	}
	if math.Signbit(f) {
		place = ^place
	}
	return e.b.Const(w, place)
}

// floatAt returns the float at a place.
func floatAt(w bv.Width, place uint64) float64 {
	switch {
	case w.Signed(place) < 0:
		return -floatAt(w, ^place&w.Mask())
	case w == 32:
		return float64(math.Float32frombits(uint32(place)))
	}
	return math.Float64frombits(place)
}

func (e *Encoder) isFloat(x bv.Term) bv.Term {
	w := e.b.Width(x)
	return e.ordered(e.float(w, math.Inf(-1)), x, e.float(w, math.NaN()))
}

func (e *Encoder) isNaN(x bv.Term) bv.Term { return e.b.Eq(x, e.float(e.b.Width(x), math.NaN())) }

func (e *Encoder) bothZero(x, y bv.Term) bv.Term {
	w := e.b.Width(x)
	minus, plus := e.b.Const(w, math.MaxUint64), e.b.Const(w, 0)
	return e.b.And(e.ordered(minus, x, plus), e.ordered(minus, y, plus))
}

func (e *Encoder) floatEqual(x, y bv.Term) bv.Term {
	b := e.b
	return b.Or(b.And(b.Eq(x, y), b.Not(e.isNaN(min(x, y)))), e.bothZero(x, y))
}

// floatLess relies on NaN being last: it is less than nothing.
func (e *Encoder) floatLess(x, y bv.Term) bv.Term {
	b := e.b
	return b.All(b.Less(x, y, true), b.Not(e.isNaN(y)), b.Not(e.bothZero(x, y)))
}
