package solve

import (
	"context"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/encode"
	"github.com/gorip/gorip/translate/gcl"
)

// A Model gives values that make a formula true, as far as it is modelled.
// It has a value for every term, also for one that the formula does not hold.
type Model struct {
	encoder *encode.Encoder
	query   *encode.Query
	values  *bv.Model
}

// Value returns the constant that a Boolean, number or string term equals.
// It returns nil for any other term, and for a string of thousands of bytes.
func (m *Model) Value(e *gcl.Expr) (constant *gcl.Expr) {
	defer ignoreTooLarge()
	return m.encoder.Value(m.values, e)
}

// Holds reports whether a formula is true.
func (m *Model) Holds(formula *gcl.Expr) bool { return m.Value(formula) == gcl.True }

// Constrains reports whether the formula depends on a variable or a location.
// If not, any value will do; the model's is zero, or for a reference is not nil.
func (m *Model) Constrains(e *gcl.Expr) bool {
	defer ignoreTooLarge()
	return m.query.Mentions(e)
}

func ignoreTooLarge() {
	if r := recover(); r != nil && r != (encode.TooLarge{}) {
		panic(r)
	}
}

// maxSingleWishes is how many values are made natural one by one, when they cannot all be.
const maxSingleWishes = 6

// A shrinker improves a model by granting wishes.
type shrinker struct {
	*Session
	granted []bv.Term // with the formula
	best    *Model
	effort  effort
}

// shrink returns a model of f that is more natural than m, or else m.
func (s *Session) shrink(ctx context.Context, f bv.Term, m *Model) *Model {
	sh := shrinker{Session: s, granted: []bv.Term{f}, best: m, effort: full}
	// A model of this formula alone, unlike a reused one, has the preferred values wherever it can.
	q := s.encoder.Query(m.query.Asserted...)
	if a := s.searchLinear(ctx, q, cheap); a.status == Sat {
		sh.best, sh.effort = &Model{s.encoder, q, a.model}, cheap
	}
	for _, alternatives := range sh.best.query.Wishes() {
		i := slices.IndexFunc(alternatives, func(wish encode.Wish) bool { return sh.grant(ctx, wish...) })
		if first := alternatives[0]; i != 0 && 1 < len(first) && len(first) <= maxSingleWishes {
			sh.effort = cheap
			for j := range first {
				_ = slices.ContainsFunc(alternatives, func(wish encode.Wish) bool { return sh.grant(ctx, wish[j]) })
			}
		}
	}
	return sh.best
}

func (sh *shrinker) grant(ctx context.Context, wishes ...bv.Term) bool {
	if !sh.best.values.Holds(wishes...) {
		q := sh.encoder.Query(slices.Concat(wishes, sh.granted, sh.best.query.Asserted)...)
		a := sh.search(ctx, q, sh.effort)
		if a.status != Sat {
			return false
		}
		sh.best = &Model{sh.encoder, q, a.model}
	}
	sh.granted = append(sh.granted, wishes...)
	return true
}
