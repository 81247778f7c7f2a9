package intblast

import (
	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/lia"
)

// maxWraps is the most ways of wrapping around that are spelt out as cases.
const maxWraps = 5

// rangeOf returns the numbers that a bit vector can be read as.
func rangeOf(w bv.Width, signed bool) lia.Range {
	if signed {
		half := lia.Pow2(uint(w) - 1)
		return lia.Range{Lo: half.Neg(), Hi: half.Plus(-1)}
	}
	return lia.Range{Hi: lia.FromUint64(w.Mask())}
}

func constant(w bv.Width, v uint64, signed bool) lia.Int {
	if signed {
		return lia.FromInt64(w.Signed(v))
	}
	return lia.FromUint64(v)
}

// usuallySigned guesses how values of a width are read. A wrong guess costs only time.
func usuallySigned(w bv.Width) bool { return w == 32 || w == 64 }

// number returns the sum that equals t read as a signed or an unsigned number.
func (s *Solver) number(t bv.Term, signed bool) lia.Sum {
	w := s.b.Width(t)
	if v, ok := s.b.Value(t); ok {
		return lia.Constant(constant(w, v, signed))
	}
	x, ok := s.numbers[view{t, signed}]
	if !ok {
		x = s.wrap(s.residue(t, signed), w, rangeOf(w, signed))
		s.numbers[view{t, signed}] = x
	}
	return x
}

// wraps returns the least and the greatest k for which x - k*2^w may lie in target.
func (s *Solver) wraps(x lia.Sum, w bv.Width, target lia.Range) lia.Range {
	r := s.lia.Bounds(x)
	return lia.Range{Lo: target.Hi.Sub(r.Lo).Shr(uint(w)).Neg(), Hi: r.Hi.Sub(target.Lo).Shr(uint(w))}
}

// multiples returns k*2^w for each k in ks, the nearest to zero first, or nil if there are too many.
func multiples(ks lia.Range, w bv.Width) []lia.Int {
	const far = 1 << 30
	if !ks.Hi.Sub(ks.Lo).Less(lia.FromInt64(maxWraps)) || ks.Lo.Less(lia.FromInt64(-far)) || lia.FromInt64(far).Less(ks.Hi) {
		return nil
	}
	lo, hi, start := int64(ks.Lo.Low()), int64(ks.Hi.Low()), int64(ks.Nearest(lia.Int{}).Low())
	all := []lia.Int{}
	for k := max(lo, start); k <= hi; k++ {
		all = append(all, lia.Pow2(uint(w)).Mul(k))
	}
	for k := min(hi, start-1); k >= lo; k-- {
		all = append(all, lia.Pow2(uint(w)).Mul(k))
	}
	return all
}

// wrap returns the member of target, a range of 2^w numbers, that equals x modulo 2^w.
func (s *Solver) wrap(x lia.Sum, w bv.Width, target lia.Range) lia.Sum {
	l, ks := s.lia, s.wraps(x, w, target)
	shifts := multiples(ks, w)
	if len(shifts) == 1 {
		return x.Plus(shifts[0].Neg())
	}
	turns := l.Preferred(x).Sub(target.Lo).Shr(uint(w))
	if shifts == nil && w <= 32 {
		k := l.NewVar(ks, turns)
		v := l.NewVar(target, l.Preferred(x.AddTimes(-1<<w, k.Sum())))
		l.Define(v, l.Equal(v.Sum(), x.AddTimes(-1<<w, k.Sum())))
		return v.Sum()
	}
	v := l.NewVar(target, constant(w, l.Preferred(x).Low()&w.Mask(), target.Lo.Negative()))
	var cases []lia.Lit
	far := lia.False
	if shifts == nil {
		// What a wide product comes to is left open if it wraps around more than once.
		turn := lia.Pow2(uint(w))
		shifts = []lia.Int{{}, turn, turn.Neg()}
		far = l.Within(x, lia.Range{Lo: target.Lo.Sub(turn), Hi: target.Hi.Add(turn)}).Not()
	}
	for _, shift := range shifts {
		shifted := x.Plus(shift.Neg())
		cases = append(cases, l.And(l.Within(shifted, target), l.Equal(v.Sum(), shifted)))
	}
	l.Define(v, l.Or(append(cases, far)...))
	return v.Sum()
}

// equal returns the formula that two bit vectors are equal: that their difference is a multiple of 2^w.
func (s *Solver) equal(x, y bv.Term) lia.Lit {
	w := s.b.Width(x)
	signed := usuallySigned(w)
	difference := s.residue(x, signed).Sub(s.residue(y, signed))
	shifts := multiples(s.wraps(difference, w, lia.Range{}), w)
	if shifts == nil {
		return s.lia.Equal(s.wrap(difference, w, rangeOf(w, true)), lia.Sum{})
	}
	cases := make([]lia.Lit, len(shifts))
	for i, shift := range shifts {
		cases[i] = s.lia.Equal(difference, lia.Constant(shift))
	}
	return s.lia.Or(cases...)
}
