package lia

import (
	"cmp"
	"math"
	"math/bits"
)

// An Int is a 128-bit integer, wide enough for sums of multiples of machine
// words. Arithmetic that would overflow panics with Overflow.
type Int struct {
	hi int64
	lo uint64
}

// Overflow is the panic value of arithmetic that outgrows an Int or a coefficient.
// Solve recovers from it; other callers must do so themselves.
type Overflow struct{}

// FromInt64 returns v as an Int.
func FromInt64(v int64) Int { return Int{v >> 63, uint64(v)} }

// FromUint64 returns v as an Int.
func FromUint64(v uint64) Int { return Int{0, v} }

// Pow2 returns 2 to the power n, for n up to 64.
func Pow2(n uint) Int { return Int{int64(n / 64), 1 << n} }

// Low returns x modulo 2 to the power 64.
func (x Int) Low() uint64 { return x.lo }

// Add returns x + y.
func (x Int) Add(y Int) Int {
	lo, carry := bits.Add64(x.lo, y.lo, 0)
	hi := x.hi + y.hi + int64(carry)
	if hi >= 1<<61 || hi <= -1<<61 {
		panic(Overflow{})
	}
	return Int{hi, lo}
}

// Plus returns x + k.
func (x Int) Plus(k int64) Int { return x.Add(FromInt64(k)) }

// Neg returns -x.
func (x Int) Neg() Int {
	lo, borrow := bits.Sub64(0, x.lo, 0)
	return Int{-x.hi - int64(borrow), lo}
}

// Sub returns x - y.
func (x Int) Sub(y Int) Int { return x.Add(y.Neg()) }

// Mul returns x * k.
func (x Int) Mul(k int64) Int {
	switch {
	case k == 1:
		return x
	case k == math.MinInt64:
		panic(Overflow{})
	case k < 0:
		return x.Mul(-k).Neg()
	case x.hi < 0:
		return x.Neg().Mul(k).Neg()
	}
	carry, lo := bits.Mul64(x.lo, uint64(k))
	over, hi := bits.Mul64(uint64(x.hi), uint64(k))
	if over != 0 || hi >= 1<<60 || carry >= 1<<60 {
		panic(Overflow{})
	}
	return Int{int64(hi + carry), lo}
}

// Div returns x / k rounded down, for k > 0.
func (x Int) Div(k int64) Int {
	switch {
	case k == 1:
		return x
	case x.hi < 0:
		q := Int{^x.hi, ^x.lo}.Div(k)
		return Int{^q.hi, ^q.lo}
	}
	lo, _ := bits.Div64(uint64(x.hi%k), x.lo, uint64(k))
	return Int{x.hi / k, lo}
}

// Shr returns x divided by 2 to the power n, rounded down, for n from 1 to 64.
func (x Int) Shr(n uint) Int { return Int{x.hi >> n, x.lo>>n | uint64(x.hi)<<(64-n)} }

// Cmp returns -1, 0 or 1 as x is less than, equal to or greater than y.
func (x Int) Cmp(y Int) int {
	if x.hi != y.hi {
		return cmp.Compare(x.hi, y.hi)
	}
	return cmp.Compare(x.lo, y.lo)
}

// Less reports whether x < y.
func (x Int) Less(y Int) bool { return x.hi < y.hi || x.hi == y.hi && x.lo < y.lo }

// Negative reports whether x < 0.
func (x Int) Negative() bool { return x.hi < 0 }

// A Range is the integers from Lo to Hi, both included.
type Range struct{ Lo, Hi Int }

// Covers reports whether r includes all of s.
func (r Range) Covers(s Range) bool { return !s.Lo.Less(r.Lo) && !r.Hi.Less(s.Hi) }

// Hull returns the least range that covers r and s.
func (r Range) Hull(s Range) Range {
	if s.Lo.Less(r.Lo) {
		r.Lo = s.Lo
	}
	if r.Hi.Less(s.Hi) {
		r.Hi = s.Hi
	}
	return r
}

// Nearest returns the member of r nearest to x.
func (r Range) Nearest(x Int) Int {
	switch {
	case x.Less(r.Lo):
		return r.Lo
	case r.Hi.Less(x):
		return r.Hi
	}
	return x
}

// plus returns the range of x + k*y, for x in r and y in s.
func (r Range) plus(k int64, s Range) Range {
	if k < 0 {
		s.Lo, s.Hi = s.Hi, s.Lo
	}
	return Range{r.Lo.Add(s.Lo.Mul(k)), r.Hi.Add(s.Hi.Mul(k))}
}
