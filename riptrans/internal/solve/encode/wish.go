package encode

import (
	"math"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
)

// A Wish is a list of formulas that would make a model more natural, one for each value concerned.
type Wish []bv.Term

// Wishes returns what would make a model of q natural, the most important first.
// Each entry lists alternatives, the best first.
func (q *Query) Wishes() [][]Wish {
	e := q.e
	byUse := map[use][]bv.Term{}
	for _, t := range q.cone.Terms {
		if n := e.b.Node(t); n.Op == bv.Apply {
			byUse[e.sorts[n.Val].use] = append(byUse[e.sorts[n.Val].use], t)
		}
	}
	wish := func(formula func(bv.Term) bv.Term, uses ...use) Wish {
		var w Wish
		for _, u := range uses {
			for _, t := range byUse[u] {
				w = append(w, formula(t))
			}
		}
		return w
	}
	within := func(lo, hi int64, uses ...use) Wish {
		return wish(func(t bv.Term) bv.Term {
			return e.ordered(e.int(lo), e.b.Resize(t, 64, e.b.Symbol(t).Signed), e.int(hi))
		}, uses...)
	}
	among := func(floats ...float64) Wish {
		return wish(func(t bv.Term) bv.Term {
			some := bv.False
			for _, f := range floats {
				some = e.b.Or(some, e.b.Eq(t, e.float(e.b.Width(t), f)))
			}
			return some
		}, useFloat)
	}
	sizes, numbers := []use{useLength, useCapacity}, []use{useSigned, useUnsigned}
	minusZero := math.Copysign(0, -1)
	return [][]Wish{
		{within(0, 2, sizes...), within(0, firstIndexes, sizes...), within(0, 64, sizes...), within(0, maxString, sizes...)},
		{within(0, 0, useOffset)},
		{within(0, 3, numbers...), within(0, 20, numbers...), within(-20, 20, numbers...), within(-1000, 1000, numbers...), within(-1<<20, 1<<20, numbers...)},
		{within('a', 'z', useCharacter), within(' ', '~', useCharacter), within(0, 0xd7ff, useCharacter)},
		{among(0, 1), among(0, 1, 2, 3, -1, -2, 0.5, 10, 100), among(0, 1, 2, -1, 0.5, 1e6, -1e6, minusZero, math.NaN(), math.Inf(1), math.Inf(-1))},
	}
}
