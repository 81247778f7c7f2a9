package solve

import (
	"math/rand/v2"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/encode"
)

const (
	maxGuesses   = 200
	guessingWork = 40_000 // terms evaluated
)

// guess evaluates the query on variations of a near miss. That satisfies most
// formulas about hashes and products, which hold for nearly every input.
func (s *Session) guess(q *encode.Query, nearest []bv.Binding) *bv.Model {
	start := bv.NewModel(s.b, nearest)
	var inputs []bv.Binding
	var free []int
	constants := []uint64{0, 1, 2}
	for _, t := range q.Terms() {
		switch n := s.b.Node(t); {
		case n.Op == bv.Const && n.Width != bv.Bool:
			constants = append(constants, n.Val)
		case n.Op == bv.Apply:
			if !s.b.Symbol(t).Spread {
				free = append(free, len(inputs))
			}
			inputs = append(inputs, bv.Binding{Term: t, Value: start.Eval(t)})
		}
	}
	if len(free) == 0 {
		return nil
	}
	random := rand.New(rand.NewPCG(uint64(len(inputs)), uint64(len(constants))))
	for try := range min(maxGuesses, 4+guessingWork/len(q.Terms())) {
		s.work += len(q.Terms())
		bindings := slices.Clone(inputs)
		for range 1 + try%3 + try%5/4*len(free) {
			changed := &bindings[free[random.IntN(len(free))]]
			changed.Value = vary(random, changed.Value, s.b.Width(changed.Term), constants)
		}
		if m := bv.NewModel(s.b, bindings); m.Holds(q.Asserted...) && len(q.Broken(m)) == 0 {
			return m
		}
	}
	return nil
}

// vary returns a small number, a neighbour of v or of a constant, a boundary, or any number.
func vary(random *rand.Rand, v uint64, w bv.Width, constants []uint64) uint64 {
	step := random.Uint64N(3) - 1
	switch random.IntN(8) {
	case 0, 1:
		return random.Uint64N(12)
	case 2:
		return v + random.Uint64N(9) - 4
	case 3, 4:
		return constants[random.IntN(len(constants))] + step
	case 5:
		return 1<<random.UintN(uint(w)+1) + step
	case 6:
		return -random.Uint64N(12)
	}
	return random.Uint64() >> random.UintN(64)
}
