// Package intblast decides bit-vector formulas as formulas over integers, where it can.
//
// Addition, and multiplication, division, shifts and masks by constants, are
// linear once wrap-around is a case of its own. Any other operation is left
// open, and Refine pins it down at one value of an operand at a time. So Unsat
// is always right, and Sat has to be checked.
package intblast

import (
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/lia"
)

// A Solver keeps its translations and what it has learnt from one call to the next.
// It is not safe for concurrent use.
type Solver struct {
	b   *bv.Builder
	lia *lia.Solver

	formulas map[bv.Term]lia.Lit
	// residues holds for each bit vector a sum that equals it modulo 2 to its width.
	residues map[bv.Term]lia.Sum
	numbers  map[view]lia.Sum
	inputs   []input
	opens    []open
	quotient map[division]lia.Sum

	handles map[bv.Term]lia.Var // of the inputs that are bit vectors
	linked  map[bv.Pair]bool

	lemmas []lia.Lit // from Refine, for the query at hand
}

// A view is a bit vector read as a signed or an unsigned number.
type view struct {
	term   bv.Term
	signed bool
}

// An input is an application of a symbol, with the variable that stands for it.
type input struct {
	term    bv.Term
	number  lia.Var
	formula lia.Lit // True for a bit vector
}

// An open is an operation that is not translated, with the variable that stands for it.
type open struct {
	term   bv.Term
	number lia.Var
}

// New returns a Solver for the formulas of b.
func New(b *bv.Builder) *Solver {
	return &Solver{
		b: b, lia: lia.New(), formulas: map[bv.Term]lia.Lit{bv.True: lia.True, bv.False: lia.False},
		residues: map[bv.Term]lia.Sum{}, numbers: map[view]lia.Sum{}, quotient: map[division]lia.Sum{},
		handles: map[bv.Term]lia.Var{}, linked: map[bv.Pair]bool{},
	}
}

// Size is a measure of what s holds, all of which slows each query a little.
func (s *Solver) Size() int { return s.lia.Size() }

// Begin starts a new query.
func (s *Solver) Begin() { s.lemmas = nil }

// Solve decides a conjunction, and takes the work that it does from budget.
func (s *Solver) Solve(formulas []bv.Term, budget *int) (bv.Status, []bv.Binding) {
	goal := lia.True
	if !withoutOverflow(func() {
		lits := make([]lia.Lit, len(formulas))
		for i, f := range formulas {
			lits[i] = s.formula(f)
		}
		goal = s.lia.And(slices.Concat(s.lemmas, lits)...)
	}) {
		return bv.Unknown, nil
	}
	switch s.lia.Solve(goal, budget) {
	case lia.Impossible:
		return bv.Unsat, nil
	case lia.GaveUp:
		return bv.Unknown, nil
	}
	var bindings []bv.Binding
	for _, in := range s.inputs {
		if in.formula == lia.True {
			if v, ok := s.lia.Value(in.number); ok {
				bindings = append(bindings, bv.Binding{Term: in.term, Value: v.Low()})
			}
		} else if truth, ok := s.lia.Truth(in.formula); truth {
			bindings = append(bindings, bv.Binding{Term: in.term, Value: 1})
		} else if ok {
			bindings = append(bindings, bv.Binding{Term: in.term})
		}
	}
	return bv.Sat, bindings
}

// withoutOverflow runs f, and reports whether its numbers stayed in range.
func withoutOverflow(f func()) (ok bool) {
	defer func() {
		if r := recover(); r != nil && r != (lia.Overflow{}) {
			panic(r)
		}
	}()
	f()
	return true
}

// Link adds, for this query and later ones, that the pairs are congruent. It reports whether any was new.
func (s *Solver) Link(pairs []bv.Pair) bool {
	before := len(s.linked)
	return withoutOverflow(func() {
		for _, p := range pairs {
			if !s.linked[p] {
				s.linked[p] = true
				s.lia.Link(s.handle(p[0]), s.handle(p[1]), s.formula(s.b.Congruence(p)))
			}
		}
	}) && len(s.linked) > before
}

func (s *Solver) handle(input bv.Term) lia.Lit {
	if s.b.Width(input) == bv.Bool {
		return s.formula(input)
	}
	s.residue(input, false)
	return s.lia.Handle(s.handles[input])
}

// Refine finds the open operations that the last solution got wrong by m, the
// model made from it, and says what each is when an operand keeps its value in m.
// It reports whether it found any.
func (s *Solver) Refine(m *bv.Model) bool {
	var wrong, used []bv.Term
	for _, o := range s.opens {
		if v, ok := s.lia.Value(o.number); ok {
			used = append(used, o.term)
			if v.Low()&s.b.Width(o.term).Mask() != m.Eval(o.term) {
				wrong = append(wrong, o.term)
			}
		}
	}
	return len(wrong) > 0 && withoutOverflow(func() {
		for _, t := range wrong {
			s.pin(t, m)
			s.relate(t, used, m)
		}
	})
}

func (s *Solver) pin(t bv.Term, m *bv.Model) {
	b, n := s.b, s.b.Node(t)
	x, y := n.A, b.Const(n.Width, m.Eval(n.B))
	if y == n.B {
		x = b.Const(n.Width, m.Eval(n.A))
	}
	here := s.lia.And(s.formula(b.Eq(n.A, x)), s.formula(b.Eq(n.B, y)))
	// Staying here is tried first. Otherwise the search would only move on, for ever.
	s.lemmas = append(s.lemmas, s.lia.Try(here), s.lia.Or(here.Not(), s.formula(b.Eq(t, b.Binary(n.Op, x, y)))))
}

// relate says that t equals the operations like it that have its operands' values in m.
func (s *Solver) relate(t bv.Term, others []bv.Term, m *bv.Model) {
	b, n := s.b, s.b.Node(t)
	for _, other := range others {
		o := b.Node(other)
		if other != t && o.Op == n.Op && o.Width == n.Width && m.Eval(o.A) == m.Eval(n.A) && m.Eval(o.B) == m.Eval(n.B) {
			s.lemmas = append(s.lemmas, s.formula(b.Implies(b.And(b.Eq(n.A, o.A), b.Eq(n.B, o.B)), b.Eq(t, other))))
		}
	}
}

func (s *Solver) formula(t bv.Term) lia.Lit {
	l, ok := s.formulas[t]
	if ok {
		return l
	}
	switch n := s.b.Node(t); n.Op {
	case bv.Not:
		return s.formula(n.A).Not()
	case bv.And:
		l = s.lia.And(s.formula(n.A), s.formula(n.B))
	case bv.Eq:
		l = s.equal(n.A, n.B)
	case bv.Ult, bv.Slt:
		l = s.lia.Less(s.number(n.A, n.Op == bv.Slt), s.number(n.B, n.Op == bv.Slt))
	default:
		l = s.lia.NewBool(s.b.Preferred(t) != 0)
		s.inputs = append(s.inputs, input{term: t, formula: l})
	}
	s.formulas[t] = l
	return l
}
