package lia

import "math/bits"

// A Var is an integer variable of a Solver.
type Var int32

type monomial struct {
	coef int64 // never zero
	v    Var
}

// A form is a sum of monomials in increasing order of variable. It is never changed in place.
type form []monomial

// A Sum is a linear combination of variables plus a constant. The zero Sum is 0.
type Sum struct {
	form form
	k    Int
}

// Constant returns the sum k.
func Constant(k Int) Sum { return Sum{k: k} }

// Sum returns the sum v.
func (v Var) Sum() Sum { return Sum{form: form{{1, v}}} }

// Plus returns s + k.
func (s Sum) Plus(k Int) Sum { return Sum{s.form, s.k.Add(k)} }

// Add returns s + t.
func (s Sum) Add(t Sum) Sum { return s.AddTimes(1, t) }

// Sub returns s - t.
func (s Sum) Sub(t Sum) Sum { return s.AddTimes(-1, t) }

// Times returns k * s.
func (s Sum) Times(k int64) Sum { return Sum{}.AddTimes(k, s) }

// AddTimes returns s + k*t.
func (s Sum) AddTimes(k int64, t Sum) Sum {
	if k == 0 || len(t.form) == 0 {
		return s.Plus(t.k.Mul(k))
	}
	merged := make(form, 0, len(s.form)+len(t.form))
	return Sum{combine(merged, 1, s.form, k, t.form), s.k.Add(t.k.Mul(k))}
}

// combine appends a*f + b*g to dst.
func combine(dst form, a int64, f form, b int64, g form) form {
	for len(f) > 0 || len(g) > 0 {
		var m monomial
		switch {
		case len(g) == 0 || len(f) > 0 && f[0].v < g[0].v:
			m, f = monomial{product(a, f[0].coef), f[0].v}, f[1:]
		case len(f) == 0 || g[0].v < f[0].v:
			m, g = monomial{product(b, g[0].coef), g[0].v}, g[1:]
		default:
			m, f, g = monomial{product(a, f[0].coef) + product(b, g[0].coef), f[0].v}, f[1:], g[1:]
		}
		if m.coef != 0 {
			dst = append(dst, m)
		}
	}
	return dst
}

// product returns a * b, small enough for two such to be added.
func product(a, b int64) int64 {
	if hi, lo := bits.Mul64(uint64(abs(a)), uint64(abs(b))); hi != 0 || lo >= 1<<62 {
		panic(Overflow{})
	}
	return a * b
}

func abs(a int64) int64 { return max(a, -a) }

// coef returns the coefficient of v, which is 0 if f lacks it.
func (f form) coef(v Var) int64 {
	for _, m := range f {
		if m.v == v {
			return m.coef
		}
	}
	return 0
}

// gcd returns the greatest common divisor of the coefficients.
func (f form) gcd() int64 {
	var g int64
	for _, m := range f {
		for a := abs(m.coef); a != 0; {
			g, a = a, g%a
		}
		if g == 1 {
			break
		}
	}
	return g
}

// divided returns f / d, where d divides every coefficient.
func (f form) divided(d int64) form {
	if d == 1 {
		return f
	}
	g := make(form, len(f))
	for i, m := range f {
		g[i] = monomial{m.coef / d, m.v}
	}
	return g
}

func (f form) hash() uint64 {
	var h uint64
	for _, m := range f {
		h = (h^uint64(m.v))*0x9e3779b97f4a7c15 + uint64(m.coef)
		h = bits.RotateLeft64(h, 23) * 0xff51afd7ed558ccd
	}
	return h
}
