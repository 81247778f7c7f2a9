package intblast

import (
	"math/bits"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/lia"
)

// maxFactorBits bounds the constants that become coefficients.
const maxFactorBits = 40

// residue returns a sum that equals t modulo 2 to its width. signed hints at how it will be read.
func (s *Solver) residue(t bv.Term, signed bool) lia.Sum {
	n := s.b.Node(t)
	if n.Op == bv.Const {
		return lia.Constant(constant(n.Width, n.Val, signed))
	}
	x, ok := s.residues[t]
	if !ok {
		if x, ok = s.translate(t, n, signed); !ok {
			x = s.leaveOpen(t, n, signed)
		}
		s.residues[t] = x
	}
	return x
}

func (s *Solver) translate(t bv.Term, n bv.Node, signed bool) (lia.Sum, bool) {
	switch n.Op {
	case bv.Apply:
		signed = s.b.Symbol(t).Signed
		v := s.lia.NewVar(rangeOf(n.Width, signed), constant(n.Width, s.b.Preferred(t), signed))
		s.inputs, s.handles[t] = append(s.inputs, input{term: t, number: v}), v
		return v.Sum(), true
	case bv.Ite:
		return s.choose(s.formula(n.A), s.tame(n.B, signed), s.tame(n.C, signed)), true
	case bv.ZeroExt, bv.SignExt:
		return s.number(n.A, n.Op == bv.SignExt), true
	case bv.Trunc:
		return s.residue(n.A, usuallySigned(s.b.Width(n.A))), true
	case bv.Add:
		return s.summand(n.A, signed).Add(s.summand(n.B, signed)), true
	case bv.Sub:
		return s.summand(n.A, signed).Sub(s.summand(n.B, signed)), true
	}
	if k, ok := s.b.Value(n.B); ok {
		return s.byConstant(n, k, signed)
	}
	return lia.Sum{}, false
}

// summand is residue, with a constant read as the nearest number to zero.
func (s *Solver) summand(t bv.Term, signed bool) lia.Sum {
	if v, ok := s.b.Value(t); ok {
		return lia.Constant(constant(s.b.Width(t), v, true))
	}
	return s.residue(t, signed)
}

// tame returns a residue of t that is not much wider than t itself.
func (s *Solver) tame(t bv.Term, signed bool) lia.Sum {
	x, w := s.residue(t, signed), s.b.Width(t)
	if r := s.lia.Bounds(x); lia.Pow2(uint(w)).Mul(2).Less(r.Hi.Sub(r.Lo)) {
		return s.number(t, signed)
	}
	return x
}

func (s *Solver) choose(cond lia.Lit, x, y lia.Sum) lia.Sum {
	l := s.lia
	switch cond {
	case lia.True:
		return x
	case lia.False:
		return y
	}
	prefer := y
	if l.Guess(cond) {
		prefer = x
	}
	v := l.NewVar(l.Bounds(x).Hull(l.Bounds(y)), l.Preferred(prefer))
	l.Define(v, l.Or(l.And(cond, l.Equal(v.Sum(), x)), l.And(cond.Not(), l.Equal(v.Sum(), y))))
	return v.Sum()
}

// byConstant translates a product, quotient, shift or mask whose second operand is k.
func (s *Solver) byConstant(n bv.Node, k uint64, signed bool) (lia.Sum, bool) {
	const limit = 1 << maxFactorBits
	w := n.Width
	switch factor := w.Signed(k); {
	case n.Op == bv.Mul && -limit < factor && factor < limit:
		return s.tame(n.A, signed).Times(factor), true
	case n.Op == bv.Shl && k < maxFactorBits:
		return s.tame(n.A, signed).Times(1 << k), true
	case n.Op == bv.Lshr || n.Op == bv.Ashr:
		return s.shiftRight(s.number(n.A, n.Op == bv.Ashr), view{n.A, n.Op == bv.Ashr}, min(k, uint64(w))), true
	case (n.Op == bv.Udiv || n.Op == bv.Urem) && 0 < k && k < limit:
		x := s.number(n.A, false)
		q := s.divide(division{view{n.A, false}, int64(k), 0}, x)
		if n.Op == bv.Urem {
			return s.bounded(x.AddTimes(-int64(k), q), lia.Range{Hi: lia.FromUint64(k - 1)}), true
		}
		return q, true
	case (n.Op == bv.Sdiv || n.Op == bv.Srem) && factor != 0 && -limit < factor && factor < limit:
		return s.signedDivision(n, factor), true
	case n.Op == bv.BitAnd || n.Op == bv.BitOr || n.Op == bv.BitXor:
		return s.mask(n, k)
	}
	return lia.Sum{}, false
}

// A division names a quotient, so that it is shared with its remainder.
type division struct {
	dividend view
	divisor  int64
	variant  int // 0 rounds down; towardZero; or the shift that has been done already
}

const towardZero = -1

// divide returns x / d.divisor, for a positive divisor.
func (s *Solver) divide(d division, x lia.Sum) lia.Sum {
	l, r := s.lia, s.lia.Bounds(x)
	if d.variant == towardZero && !r.Lo.Negative() {
		d.variant = 0
	}
	if q, ok := s.quotient[d]; ok {
		return q
	}
	round := func(x lia.Int) lia.Int {
		if d.variant == towardZero && x.Negative() {
			return x.Neg().Div(d.divisor).Neg()
		}
		return x.Div(d.divisor)
	}
	bounds := lia.Range{Lo: round(r.Lo), Hi: round(r.Hi)}
	if bounds.Lo == bounds.Hi {
		return lia.Constant(bounds.Lo)
	}
	q := l.NewVar(bounds, round(l.Preferred(x)))
	rest, most := x.AddTimes(-d.divisor, q.Sum()), lia.FromInt64(d.divisor-1)
	definition := l.Within(rest, lia.Range{Hi: most})
	if d.variant == towardZero {
		negative := l.Less(x, lia.Sum{})
		definition = l.Or(l.And(negative.Not(), definition), l.And(negative, l.Within(rest, lia.Range{Lo: most.Neg()})))
	}
	l.Define(q, definition)
	s.quotient[d] = q.Sum()
	return q.Sum()
}

func (s *Solver) signedDivision(n bv.Node, divisor int64) lia.Sum {
	x, size := s.number(n.A, true), max(divisor, -divisor)
	q := s.divide(division{view{n.A, true}, size, towardZero}, x)
	if n.Op == bv.Sdiv {
		return q.Times(divisor / size)
	}
	r := lia.Range{Hi: lia.FromInt64(size - 1)}
	if s.lia.Bounds(x).Lo.Negative() {
		r.Lo = r.Hi.Neg()
	}
	return s.bounded(x.AddTimes(-size, q), r)
}

// shiftRight divides x, the number of a view, by 2^k, in steps that keep coefficients small.
func (s *Solver) shiftRight(x lia.Sum, of view, k uint64) lia.Sum {
	for done := uint64(0); done < k; done += 32 {
		x = s.divide(division{of, 1 << min(k-done, 32), int(done)}, x)
	}
	return x
}

// bounded returns a variable for x, which is known to lie in r though its own bounds are wider.
func (s *Solver) bounded(x lia.Sum, r lia.Range) lia.Sum {
	if r.Covers(s.lia.Bounds(x)) {
		return x
	}
	v := s.lia.NewVar(r, s.lia.Preferred(x))
	s.lia.Define(v, s.lia.Equal(v.Sum(), x))
	return v.Sum()
}

// maxRuns is the most runs of ones in a mask that is translated.
const maxRuns = 4

// mask translates a bitwise operation with the constant k, by way of x & k.
func (s *Solver) mask(n bv.Node, k uint64) (lia.Sum, bool) {
	w := n.Width
	x, inverted := s.number(n.A, usuallySigned(w)), w.Signed(k) < 0
	runs := k
	if inverted {
		runs = ^k & w.Mask()
	}
	if bits.Len64(runs) > maxFactorBits || bits.OnesCount64(runs&^(runs<<1)) > maxRuns {
		return lia.Sum{}, false
	}
	var and lia.Sum
	for runs != 0 {
		start := uint64(bits.TrailingZeros64(runs))
		length := uint64(bits.TrailingZeros64(^(runs >> start)))
		runs &^= (1<<length - 1) << start
		of := view{n.A, usuallySigned(w)}
		field := s.shiftRight(x, of, start).AddTimes(-1<<length, s.shiftRight(x, of, start+length))
		and = and.AddTimes(1<<start, s.bounded(field, lia.Range{Hi: lia.FromUint64(1<<length - 1)}))
	}
	if inverted {
		and = x.Sub(and)
	}
	sum := x.Plus(constant(w, k, true))
	switch n.Op {
	case bv.BitOr:
		return sum.Sub(and), true
	case bv.BitXor:
		return sum.AddTimes(-2, and), true
	}
	return and, true
}

// leaveOpen returns a variable for an operation that is not linear, with the simplest facts about it.
func (s *Solver) leaveOpen(t bv.Term, n bv.Node, signed bool) lia.Sum {
	switch n.Op {
	case bv.Sdiv, bv.Srem, bv.Ashr:
		signed = true
	case bv.Udiv, bv.Urem, bv.Lshr:
		signed = false
	}
	l := s.lia
	x, y := s.number(n.A, signed), s.number(n.B, signed)
	prefer := bv.Compute(n.Op, n.Width, l.Preferred(x).Low()&n.Width.Mask(), l.Preferred(y).Low()&n.Width.Mask())
	v := l.NewVar(rangeOf(n.Width, signed), constant(n.Width, prefer, signed))
	l.Define(v, s.facts(n.Op, v.Sum(), x, y))
	s.opens = append(s.opens, open{t, v})
	return v.Sum()
}

// facts returns what is known of r = x op y, all three read alike.
func (s *Solver) facts(op bv.Op, r, x, y lia.Sum) lia.Lit {
	l, zero := s.lia, lia.Sum{}
	implies := func(p, q lia.Lit) lia.Lit { return l.Or(p.Not(), q) }
	between := func(lo, mid, hi lia.Sum) lia.Lit { return l.And(l.LessEq(lo, mid), l.LessEq(mid, hi)) }
	natural := func(x lia.Sum) lia.Lit { return l.LessEq(zero, x) }
	usual := l.And(natural(x), l.Less(zero, y))
	switch op {
	case bv.Udiv, bv.Sdiv:
		return implies(usual, l.And(between(zero, r, x), l.Or(l.And(l.Less(x, y), l.LessEq(r, zero)), l.And(l.LessEq(y, x), l.Less(zero, r)))))
	case bv.Urem, bv.Srem:
		return implies(usual, l.And(natural(r), l.Less(r, y), l.Or(l.And(l.Less(x, y), l.Equal(r, x)), l.LessEq(r, x.Sub(y)))))
	case bv.Lshr, bv.Ashr:
		return implies(natural(x), between(zero, r, x))
	case bv.BitAnd:
		return l.And(implies(natural(x), between(zero, r, x)), implies(natural(y), between(zero, r, y)))
	case bv.BitOr:
		return implies(l.And(natural(x), natural(y)), l.And(l.LessEq(x, r), between(y, r, x.Add(y))))
	case bv.BitXor:
		return implies(l.And(natural(x), natural(y)), l.And(l.LessEq(x.Sub(y), r), between(y.Sub(x), r, x.Add(y))))
	case bv.Mul:
		return implies(l.Or(l.Equal(x, zero), l.Equal(y, zero)), l.Equal(r, zero))
	}
	return lia.True
}
