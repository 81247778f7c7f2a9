// Package simplify rewrites a formula for a reader.
//
// A result is read as Go: left to right, with a panic counting as false. So its
// claim is about gcl.Defined(g) && g, and the solver has proved that claim before
// the result is returned. An index or a division stands after the tests that
// make it safe. A nil test is left out where a later dereference implies it.
//
// The search works on samples: models of the context, on which every candidate
// is evaluated before the solver is asked about it. It tries the formula's own
// shape, a disjunction of conjunctions and a conjunction of disjunctions, prunes
// each, and keeps the shortest.
package simplify

import (
	"context"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

// A Request is a formula to simplify. All its fields but Formula are optional.
type Request struct {
	// Given is the context, which may be assumed.
	Given, Formula *gcl.Expr
	// Usable says whether the result may hold an atom: a formula with no connective at its root.
	Usable func(atom *gcl.Expr) bool
	// Size measures a result, which may be at most Limit if that is positive.
	Size  func(*gcl.Expr) int
	Limit int
	// Order lists variables. Where the formula compares two terms both ways round,
	// the one with the later variable goes on the left.
	Order []*gcl.Expr
}

// Exact returns a short equivalent of the formula, or nil if it finds none that the request allows.
func Exact(ctx context.Context, session *solve.Session, r Request) *gcl.Expr {
	return newSearch(ctx, session, r).exact().formula()
}

// Sufficient returns an equivalent if it finds one, and otherwise a formula that
// implies the request's, which is False at worst.
func Sufficient(ctx context.Context, session *solve.Session, r Request) (g *gcl.Expr, exact bool) {
	s := newSearch(ctx, session, r)
	if t := s.exact(); t != nil {
		return t.formula(), true
	}
	return s.sufficient().formula(), false
}

// Necessary returns an equivalent if it finds one, and otherwise a formula that
// the request's implies, which is True at worst.
func Necessary(ctx context.Context, session *solve.Session, r Request) (g *gcl.Expr, exact bool) {
	s := newSearch(ctx, session, r)
	if t := s.exact(); t != nil {
		return t.formula(), true
	}
	return s.necessary().formula(), false
}

// A search holds the work on one request.
type search struct {
	Request
	*oracle
	words *vocabulary
	// on and off are the covers of where the formula is true and false.
	on, off *cover
}

func newSearch(ctx context.Context, session *solve.Session, r Request) *search {
	if r.Given == nil {
		r.Given = gcl.True
	}
	s := &search{Request: r, oracle: newOracle(ctx, session, r.Given)}
	s.words = newVocabulary(s.oracle, r)
	s.on, s.off = s.newCover(r.Formula), s.newCover(gcl.Not(r.Formula))
	return s
}

// exact returns the shortest equivalent that it finds, or nil.
func (s *search) exact() *tree {
	s.allow(phaseWork)
	switch {
	case s.provesEmpty(s.Formula):
		return never
	case s.provesEmpty(gcl.Not(s.Formula)):
		return always
	}
	var best *tree
	consider := func(t *tree) {
		if t == nil || !s.means(t, s.Formula) {
			return
		}
		if t = s.prune(t); s.fits(t) && (best == nil || t.cost() < best.cost()) {
			best = t
		}
	}
	consider(s.words.outline(s.Formula))
	if best != nil && best.literal != nil {
		return best
	}
	s.allow(phaseWork)
	if s.on.complete() {
		consider(factor(s.on.cubes))
	}
	// Where the formula depends on something unusable, a cover of the other side fails as well.
	if s.on.gaps == 0 && (best == nil || best.leaves() > 2) {
		s.allow(phaseWork)
		if s.off.complete() {
			consider(factor(s.off.cubes).negated())
		}
	}
	return best
}

// A condition that is not exact has at most maxParts alternatives if it is sufficient,
// or disjunctions if it is necessary, and has several only within maxLeaves literals.
// More would be harder to read, and say little more.
const (
	maxParts  = 3
	maxLeaves = 4
)

func (s *search) sufficient() *tree {
	s.allow(phaseWork)
	s.on.extend(s.words.within(s.Formula))
	s.on.extend(gcl.True)
	s.allow(phaseWork / 2)
	for cubes := s.on.best(maxParts); len(cubes) > 0; cubes = cubes[:len(cubes)-1] {
		if t := s.prune(factor(cubes)); (len(cubes) == 1 || t.leaves() <= maxLeaves) && s.fits(t) && s.implies(t.holds(), s.Formula) {
			return t
		}
	}
	if len(s.on.cubes) > 1 {
		t := s.prune(slices.MinFunc(s.on.cubes, func(a, b cube) int { return a.tree().cost() - b.tree().cost() }).tree())
		if s.fits(t) && s.implies(t.holds(), s.Formula) {
			return t
		}
	}
	return never
}

func (s *search) necessary() *tree {
	s.allow(phaseWork)
	implied := s.implied()
	s.allow(phaseWork / 2)
	s.off.extend(gcl.And(implied.tree().holds(), s.words.within(s.off.set)))
	s.allow(phaseWork / 2)
	for cubes := s.off.best(maxParts); len(cubes) > 0; cubes = cubes[:len(cubes)-1] {
		t := s.prune(join(gcl.OpAnd, implied.tree(), factor(cubes).negated()))
		if t.leaves() <= len(implied)+maxLeaves && s.fits(t) && s.implies(s.Formula, t.holds()) {
			return t
		}
	}
	s.allow(phaseWork / 2)
	for ; len(implied) > 0; implied = implied.withoutLongest() {
		if t := s.prune(implied.tree()); s.fits(t) && s.implies(s.Formula, t.holds()) {
			return t
		}
	}
	return always
}

func (s *search) fits(t *tree) bool {
	return s.Size == nil || s.Limit <= 0 || s.Size(t.formula()) <= s.Limit
}
