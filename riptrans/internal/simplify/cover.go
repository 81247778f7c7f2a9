package simplify

import (
	"cmp"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

// A cube is a conjunction of literals, each after its guards.
type cube []*literal

// newCube puts literals in the formula's order, with their guards. The two ends of a range stay together.
func newCube(literals []*literal) cube {
	var c cube
	order := func(a, b *literal) int { return cmp.Or(a.position-b.position, a.operand-b.operand) }
	sorted := slices.SortedStableFunc(slices.Values(literals), order)
	for i, first := range sorted {
		for _, l := range sorted[i:] {
			for _, part := range append(slices.Clip(l.guards), l) {
				if (l == first || l.related(first)) && !slices.Contains(c, part) {
					c = append(c, part)
				}
			}
		}
	}
	return c
}

func (c cube) tree() *tree {
	leaves := make([]*tree, len(c))
	for i, l := range c {
		leaves[i] = l.leaf
	}
	return join(gcl.OpAnd, leaves...)
}

// withoutLongest drops the dearest literal that is no guard of another.
func (c cube) withoutLongest() cube {
	longest := len(c) - 1
	for i, l := range c {
		if l.cost > c[longest].cost && !slices.ContainsFunc(c[i:], func(m *literal) bool { return slices.Contains(m.guards, l) }) {
			longest = i
		}
	}
	return slices.Delete(slices.Clone(c), longest, longest+1)
}

const (
	maxCubes = 12
	maxGaps  = 5 // places in a set that a cover may fail to describe before it gives up
)

// A cover is a growing list of cubes, each proved to lie within a set.
type cover struct {
	*search
	set   *gcl.Expr
	cubes []cube
	// open is what is left of the set: outside the cubes, and outside the gaps given up on.
	open *gcl.Expr
	gaps int
}

func (s *search) newCover(set *gcl.Expr) *cover { return &cover{search: s, set: set, open: set} }

// complete reports whether it can make the cubes cover the whole set.
func (c *cover) complete() bool {
	for c.gaps == 0 && len(c.cubes) < maxCubes && !c.tired() {
		if status := c.grow(gcl.True); status != solve.Sat {
			return status == solve.Unsat
		}
	}
	return false
}

// extend adds cubes around the points of the set that lie in a region.
func (c *cover) extend(region *gcl.Expr) {
	for c.gaps < maxGaps && len(c.cubes) <= maxParts && !c.tired() && c.grow(region) == solve.Sat {
	}
}

// grow picks an open point of a region, and either covers it or counts it as a gap.
// It returns whether there was one.
func (c *cover) grow(region *gcl.Expr) solve.Status {
	open := gcl.And(c.open, region)
	if c.truth(open).empty() {
		if status := c.insist(open); status != solve.Sat {
			return status
		}
	}
	points := c.truth(open)
	if points.empty() {
		return solve.Unknown
	}
	point := points.first()
	c.words.learn(point)
	found := c.cubeAround(point, c.set, func() []*literal { return c.words.trueAt(point) })
	if found == nil {
		c.gaps++
		c.open = gcl.And(c.open, gcl.Not(c.words.describe(point)))
		return solve.Sat
	}
	c.cubes = append(c.cubes, found)
	c.open = gcl.And(c.open, gcl.Not(found.tree().holds()))
	return solve.Sat
}

// best returns up to n cubes, the ones that hold most samples for their cost first.
func (c *cover) best(n int) []cube {
	worth := func(k cube) float64 {
		return float64(c.truth(k.tree().holds()).count()) / float64(k.tree().cost()+8*nodeCost)
	}
	sorted := slices.SortedStableFunc(slices.Values(c.cubes), func(a, b cube) int { return cmp.Compare(worth(b), worth(a)) })
	return sorted[:min(n, len(sorted))]
}

// cubeAround returns a short cube of the candidates, which hold at the point, that is proved to lie within set.
// Each time the solver finds a place where the cube leaves the set, the next cube has to exclude that too.
func (s *search) cubeAround(point int, set *gcl.Expr, candidates func() []*literal) cube {
	for !s.tired() {
		inside := s.truth(set)
		inside.add(point)
		chosen, left := s.separate(candidates(), inside, s.all.without(inside))
		if !left.empty() {
			// The formula may take another path there, whose atoms tell the two apart.
			known := len(s.words.literals)
			if s.words.learn(left.first()); len(s.words.literals) == known {
				return nil
			}
			continue
		}
		// The formula's own atoms mark its true edges, which the samples may not show.
		own := slices.DeleteFunc(slices.Clone(candidates()), func(l *literal) bool { return !l.fromFormula() })
		if plain, left := s.separate(own, inside, s.all.without(inside)); left.empty() && cube(plain).tree().cost() <= cube(chosen).tree().cost()+5*nodeCost {
			chosen = plain
		}
		found := append(cube{}, newCube(chosen)...)
		switch s.insist(gcl.And(found.tree().holds(), gcl.Not(set))) {
		case solve.Unsat:
			return found
		case solve.Unknown:
			return nil
		}
	}
	return nil
}

// separate picks few candidates that between them are false in all the samples
// outside, favouring those that are true in many inside. If it cannot, it returns samples that are left.
func (s *search) separate(candidates []*literal, inside, outside mask) (chosen []*literal, left mask) {
	for left = outside; !left.empty(); {
		var best *literal
		bestWorth := 0.0
		for _, l := range candidates {
			holds := s.strictly(l)
			kept := float64(holds.and(inside).count())
			if worth := float64(left.without(holds).count()) * kept * kept / float64(l.cost+l.narrowness()+6*nodeCost); worth > bestWorth {
				best, bestWorth = l, worth
			}
		}
		if best == nil {
			return nil, left
		}
		chosen, left = append(chosen, best), left.and(s.strictly(best))
	}
	for i := len(chosen) - 1; i >= 0; i-- {
		others, left := slices.Delete(slices.Clone(chosen), i, i+1), outside
		for _, l := range others {
			left = left.and(s.strictly(l))
		}
		if left.empty() {
			chosen = others
		}
	}
	return chosen, mask{}
}

// strictly returns the samples in which l is true and does not panic.
func (o *oracle) strictly(l *literal) mask { return o.read(l.truth).and(o.read(l.defined)) }

// implied returns a short cube that says all that the formula implies of single literals.
func (s *search) implied() cube {
	if s.truth(s.Formula).empty() {
		return nil
	}
	point := s.truth(s.Formula).first()
	s.words.learn(point)
	candidates := s.words.trueAt(point)
	for !s.tired() {
		inside, all := s.truth(s.Formula), gcl.True
		candidates = slices.DeleteFunc(candidates, func(l *literal) bool { return !inside.without(s.strictly(l)).empty() })
		for _, l := range candidates {
			all = gcl.And(all, l.defined.formula, l.formula)
		}
		switch s.insist(gcl.And(s.Formula, gcl.Not(all))) {
		case solve.Unsat:
			s.allow(phaseWork / 2)
			return s.cubeAround(point, all, func() []*literal { return candidates })
		case solve.Unknown:
			return nil
		}
	}
	return nil
}

// factor returns the disjunction of cubes, with the literals that several share taken out.
// A guard is in every cube that its literal is in, and earlier, so it is taken out first.
func factor(cubes []cube) *tree {
	var shared *literal
	most := 1
	for _, c := range cubes {
		for _, l := range c {
			n := 0
			for _, other := range cubes {
				if slices.Contains(other, l) {
					n++
				}
			}
			if n > most {
				shared, most = l, n
			}
		}
	}
	if shared == nil {
		trees := make([]*tree, len(cubes))
		for i, c := range cubes {
			trees[i] = c.tree()
		}
		return inOrder(trees...)
	}
	var with, without []cube
	for _, c := range cubes {
		if i := slices.Index(c, shared); i >= 0 {
			with = append(with, slices.Delete(slices.Clone(c), i, i+1))
		} else {
			without = append(without, c)
		}
	}
	return inOrder(join(gcl.OpAnd, shared.leaf, factor(with)), factor(without))
}

// inOrder returns the disjunction of trees in the formula's order.
func inOrder(trees ...*tree) *tree {
	return join(gcl.OpOr, slices.SortedStableFunc(slices.Values(join(gcl.OpOr, trees...).disjuncts()),
		func(a, b *tree) int { return a.position() - b.position() })...)
}

func (t *tree) disjuncts() []*tree {
	if t.op == gcl.OpOr {
		return t.operands
	}
	return []*tree{t}
}

// position is that of t's last literal.
func (t *tree) position() int {
	if t.literal != nil {
		return t.literal.position
	}
	last := 0
	for _, operand := range t.operands {
		last = max(last, operand.position())
	}
	return last
}
