package simplify

import (
	"go/types"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A sum is an integer term as multiples of other terms plus a constant, modulo 2 to the power 64.
type sum struct {
	parts    []part
	constant int64
	// cancelled is set if a term, or a constant, was met twice.
	cancelled bool
}

type part struct {
	times int64
	term  *gcl.Expr
}

// plus returns s + times*e.
func (s sum) plus(times int64, e *gcl.Expr) sum {
	switch {
	case e.Op == gcl.OpConst:
		s.cancelled = s.cancelled || s.constant != 0
		s.constant += times * e.Int64()
		return s
	case e.Op == gcl.OpAdd:
		return s.plus(times, e.Args[0]).plus(times, e.Args[1])
	case e.Op == gcl.OpSub:
		return s.plus(times, e.Args[0]).plus(-times, e.Args[1])
	case e.Op == gcl.OpNeg:
		return s.plus(-times, e.Args[0])
	case e.Op == gcl.OpMul && e.Args[1].Op == gcl.OpConst:
		return s.plus(times*e.Args[1].Int64(), e.Args[0])
	case e.Op == gcl.OpMul && e.Args[0].Op == gcl.OpConst:
		return s.plus(times*e.Args[0].Int64(), e.Args[1])
	}
	s.parts = slices.Clone(s.parts)
	if i := slices.IndexFunc(s.parts, func(p part) bool { return p.term == e }); i >= 0 {
		s.parts[i].times += times
		s.cancelled = true
	} else {
		s.parts = append(s.parts, part{times, e})
	}
	s.parts = slices.DeleteFunc(s.parts, func(p part) bool { return p.times == 0 })
	return s
}

// reduced divides s by the greatest factor of all its multiples, rounding the constant.
func (s sum) reduced() sum {
	var g int64
	for _, p := range s.parts {
		for a := p.times; a != 0; {
			g, a = a, g%a
		}
	}
	g = max(g, -g)
	reduced := sum{constant: s.constant / g}
	for _, p := range s.parts {
		reduced.parts = append(reduced.parts, part{p.times / g, p.term})
	}
	return reduced
}

// term writes s as a term of type t, with what is added before what is subtracted.
// It returns nil if a constant does not fit.
func (s sum) term(t types.Type) *gcl.Expr {
	var e *gcl.Expr
	add := func(sign int64, x *gcl.Expr) {
		switch {
		case e == nil && sign > 0:
			e = x
		case e == nil:
			e = gcl.Fold(gcl.Unary(gcl.OpNeg, x))
		case sign > 0:
			e = gcl.Arith(gcl.OpAdd, e, x)
		default:
			e = gcl.Arith(gcl.OpSub, e, x)
		}
	}
	constant := exactly(t, max(s.constant, -s.constant))
	for _, sign := range []int64{1, -1} {
		for _, p := range s.parts {
			if times := exactly(t, p.times*sign); p.times*sign > 0 && times != nil {
				add(sign, gcl.Arith(gcl.OpMul, times, p.term))
			} else if p.times*sign > 0 || p.times == -p.times {
				return nil
			}
		}
		if e == nil && s.constant > 0 && constant != nil {
			e, s.constant = constant, 0
		}
	}
	switch {
	case constant == nil:
		return nil
	case s.constant != 0:
		add(s.constant, constant)
	case e == nil:
		return gcl.Zero(t)
	}
	return e
}

// sides writes "s compared with 0" as two terms of type t in which nothing is subtracted
// but a constant. Its first term stays on the left.
func (s sum) sides(t types.Type) pair {
	sign := int64(1)
	if s.parts[0].times < 0 {
		sign = -1
	}
	left, right := sum{}, sum{constant: -sign * s.constant}
	for _, p := range s.parts {
		if p.times*sign > 0 {
			left.parts = append(left.parts, part{p.times * sign, p.term})
		} else {
			right.parts = append(right.parts, part{-p.times * sign, p.term})
		}
	}
	return pair{left.term(t), right.term(t)}
}
