package site

import (
	"go/types"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/footprint"
)

// maxTerms bounds the size of a clue, which joins can make grow without end.
const maxTerms = 200

// A clue is something that holds at a point of the function.
type clue struct {
	formula *gcl.Expr // True if nothing is left of it
	// decision describes the choice that it records, for a reader. It is empty for a mere fact.
	decision string
	minor    bool // it is obvious or roundabout, and is left out if a later decision is shown
	weakened bool // formula says less than the decision did
}

// A state is what holds at a point, oldest first. It is nil where control cannot be, and is never
// changed in place. A clue keeps its position as the state evolves.
type state []clue

func (s state) with(c clue) state {
	if s == nil || c.decision == "" && (c.formula == gcl.True || slices.Contains(s, c)) {
		return s
	}
	return append(slices.Clip(s), c)
}

func (s state) withFact(formula *gcl.Expr) state { return s.with(clue{formula: formula}) }

// withUnknown adds a decision that no formula records, unless it is empty.
func (s state) withUnknown(decision string) state {
	return s.with(clue{formula: gcl.True, decision: decision, weakened: true})
}

func (s state) formula() *gcl.Expr {
	all := gcl.True
	for _, c := range s {
		all = gcl.And(all, c.formula)
	}
	return all
}

// taken returns the formula of the decisions alone.
func (s state) taken() *gcl.Expr {
	return slices.DeleteFunc(slices.Clone(s), func(c clue) bool { return c.decision == "" }).formula()
}

// weaken returns what is left of the state without the atoms that are stale.
func (s state) weaken(stale func(atom *gcl.Expr) bool) state {
	restate := s.synonyms(stale)
	s = slices.Clone(s)
	for i, c := range s {
		if left := weaken(c.formula, stale); left != c.formula && c.decision != "" {
			c.formula = restate(c.formula)
			s[i].formula = weaken(c.formula, stale)
			s[i].weakened = c.weakened || s[i].formula != c.formula
		} else {
			s[i].formula = left
		}
	}
	return s
}

// synonyms returns a rewriting that puts for a stale variable or location what an assignment has
// made it equal to, if that is not stale: after `t := r`, `r > 0` outlives r as `t > 0`.
func (s state) synonyms(stale func(*gcl.Expr) bool) func(*gcl.Expr) *gcl.Expr {
	return gcl.Substitution(func(e *gcl.Expr) *gcl.Expr {
		if e.Op != gcl.OpVar && e.Op != gcl.OpDeref {
			return nil
		}
		for _, c := range slices.Backward(s) {
			if i := slices.Index(c.formula.Args, e); i >= 0 && c.decision == "" && c.formula.Op == gcl.OpEq && gcl.EqualIsSame(e.Type) {
				if other := c.formula.Args[1-i]; other.Op != gcl.OpConst && other.Op != gcl.OpZero && stale(e) && !stale(other) {
					return other
				}
			}
		}
		return nil
	})
}

// weaken returns a formula that f implies and that has no stale atom. Where the stale left side of
// an && may be what kept the right from panicking, that goes too.
func weaken(f *gcl.Expr, stale func(*gcl.Expr) bool) *gcl.Expr {
	if f.Op != gcl.OpAnd && f.Op != gcl.OpOr {
		if f != gcl.True && stale(f) {
			return gcl.True
		}
		return f
	}
	x, y := weaken(f.Args[0], stale), weaken(f.Args[1], stale)
	switch {
	case x == f.Args[0] && y == f.Args[1]:
		return f
	case x != f.Args[0] && gcl.Defined(y) != gcl.True:
		y = gcl.True
	}
	return gcl.Fold(f.With(x, y))
}

// positive returns a formula, or its negation, with every negation on an atom.
func positive(f *gcl.Expr, holds bool) *gcl.Expr {
	switch {
	case f.Op == gcl.OpNot:
		return positive(f.Args[0], !holds)
	case f.Op != gcl.OpAnd && f.Op != gcl.OpOr:
		if holds {
			return f
		}
		return gcl.Not(f)
	case (f.Op == gcl.OpAnd) == holds:
		return gcl.And(positive(f.Args[0], holds), positive(f.Args[1], holds))
	}
	return gcl.Or(positive(f.Args[0], holds), positive(f.Args[1], holds))
}

// outlast returns what still holds after code with these effects.
func (v *view) outlast(s state, fx *effects) state {
	if !fx.writes() {
		return s
	}
	return s.weaken(v.staleAfter(fx))
}

// staleAfter returns a test for whether code with these effects may change a term's value.
func (v *view) staleAfter(fx *effects) func(*gcl.Expr) bool {
	memory := footprint.Footprint{Fixed: v.isFixed}
	memory.AddSet(fx.memory)
	assigned := map[int]bool{}
	for variable := range fx.variables {
		offset := v.Offset(variable.Pos())
		if assigned[offset] = true; v.shared[offset] {
			memory.AddPointee(variable.Type())
		}
	}
	if v.untyped && !memory.IsEmpty() {
		memory.Set = footprint.All()
	}
	changes := func(name string, offset int, t types.Type) bool {
		return assigned[offset] || v.shared[offset] && memory.Writes(gcl.Var(gcl.Cell, name, offset, types.NewPointer(t)))
	}
	changed := func(e *gcl.Expr) bool {
		switch e.Op {
		case gcl.OpVar:
			return changes(e.Name, e.Index, e.Type)
		case gcl.OpDeref, gcl.OpLookup, gcl.OpHas, gcl.OpMapLen:
			return memory.Writes(e.Args[0])
		case gcl.OpCall:
			return e.Symbol.ReadsMemory && !memory.IsEmpty()
		case gcl.OpSource:
			return v.sources[e].reads && !memory.IsEmpty() || slices.ContainsFunc(v.sources[e].names, func(obj types.Object) bool {
				return isLocal(obj) && changes(obj.Name(), v.Offset(obj.Pos()), obj.Type())
			})
		}
		return false
	}
	return func(term *gcl.Expr) bool { return gcl.Contains(term, changed) }
}

// join returns what holds where the paths from one state, before, meet again. If some path has left,
// decision describes the choice not to; otherwise it is empty, and the paths decide nothing.
func join(before state, decision string, paths ...state) state {
	paths = slices.DeleteFunc(slices.Clone(paths), func(s state) bool { return s == nil })
	switch {
	case len(paths) == 0:
		return nil
	case len(paths) == 1 && decision != "":
		return paths[0]
	}
	joined := slices.Clone(paths[0][:len(before)])
	some := clue{formula: gcl.False, decision: decision}
	for _, path := range paths {
		for i, c := range path[:len(before)] {
			if joined[i].weakened = joined[i].weakened || c.weakened; c.formula != joined[i].formula {
				common := gcl.Conjuncts(c.formula)
				joined[i].formula, joined[i].weakened = gcl.And(without(common, without(common, gcl.Conjuncts(joined[i].formula)))...), true
			}
		}
		own := path[len(before):]
		some.formula = either(some.formula, own.taken())
		some.weakened = some.weakened || slices.ContainsFunc(own, func(c clue) bool { return c.decision != "" && c.weakened })
	}
	if size(some.formula) > maxTerms {
		some.formula, some.weakened = gcl.True, true
	}
	if decision != "" {
		joined = joined.with(some)
	}
	return joined
}

// either is Or, which knows that a && b || !a is !a || b.
func either(x, y *gcl.Expr) *gcl.Expr {
	for range 2 {
		if parts := gcl.Conjuncts(y); len(parts) > 1 {
			for n := 1; n < len(parts); n++ {
				if positive(gcl.And(parts[:n]...), false) == x {
					return gcl.Or(x, gcl.And(parts[n:]...))
				}
			}
		}
		x, y = y, x
	}
	return gcl.Or(x, y)
}

func size(term *gcl.Expr) (n int) {
	gcl.Walk(term, func(*gcl.Expr) bool { n++; return true })
	return n
}

// decisions returns the decisions that can be written at the site, whether those are all there are,
// and the description of the last one that is lacking.
func (v *view) decisions(s state) (guards []*gcl.Expr, complete bool, past string) {
	if s == nil {
		return nil, false, "no path leads to it"
	}
	s = s.weaken(func(atom *gcl.Expr) bool { return !v.canWrite(atom) })
	says := func(c clue) bool { return c.decision != "" && c.formula != gcl.True }
	for i, c := range s {
		left := c.minor && slices.ContainsFunc(s[i+1:], says)
		if c.decision != "" && (c.weakened || left) {
			past = c.decision
		}
		if says(c) && !left {
			guards = append(guards, without(gcl.Conjuncts(c.formula), guards)...)
		}
	}
	return guards, past == "", past
}

// canWrite reports whether a term is Go that means the same at the site.
func (v *view) canWrite(term *gcl.Expr) bool {
	hidden := func(obj types.Object) bool { return !v.denotes(v.scope, obj) }
	if v.hasSource(term, func(s *source) bool { return slices.ContainsFunc(s.names, hidden) }) {
		return false
	}
	_, err := v.scope.Go(term)
	return err == nil
}
