package solve

import (
	"context"
	"errors"
	"time"

	"github.com/gorip/gorip/riptrans/internal/solve/bitblast"
	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/encode"
	"github.com/gorip/gorip/riptrans/internal/solve/intblast"
	"github.com/gorip/gorip/riptrans/internal/solve/satworker"
	"github.com/gorip/gorip/riptrans/internal/solve/smtlib"
)

// An engine decides a conjunction, perhaps leaving congruence and hard operations out.
type engine interface {
	// solve returns an error along with Unknown.
	solve(ctx context.Context, formulas []bv.Term) (Status, []bv.Binding, error)
	// link adds that the pairs are congruent, and reports whether that is news.
	link(q *encode.Query, pairs []bv.Pair) bool
	// Refine puts in something that the engine left out and that makes m, the
	// model made from its last solution, wrong. It reports whether it did.
	Refine(m *bv.Model) bool
}

var errTooHard = errors.New("the formula is too hard for the solver")

type linearEngine struct {
	*intblast.Solver
	budget      *int
	refinements *int
}

func (e linearEngine) solve(_ context.Context, formulas []bv.Term) (Status, []bv.Binding, error) {
	status, bindings := e.Solve(formulas, e.budget)
	if status == Unknown {
		return Unknown, nil, errTooHard
	}
	return status, bindings, nil
}

func (e linearEngine) link(q *encode.Query, pairs []bv.Pair) bool {
	q.Clashes = append(q.Clashes, pairs...)
	// A link is followed only where the solution depends on both its ends.
	return e.Link(pairs) || q.AssertCongruent(pairs)
}

func (e linearEngine) Refine(m *bv.Model) bool {
	*e.refinements--
	return *e.refinements >= 0 && e.Solver.Refine(m)
}

type bitEngine struct {
	*bitblast.Blaster
	pool   satworker.Pool
	budget *time.Duration
}

func (e bitEngine) solve(ctx context.Context, formulas []bv.Term) (Status, []bv.Binding, error) {
	cnf, err := e.CNF(formulas)
	if err != nil {
		return Unknown, nil, err
	}
	solution, err := e.pool.Solve(ctx, cnf, e.budget)
	switch {
	case err != nil:
		return Unknown, nil, err
	case solution == nil:
		return Unsat, nil, nil
	}
	return Sat, e.Bindings(solution), nil
}

func (bitEngine) link(q *encode.Query, pairs []bv.Pair) bool { return q.AssertCongruent(pairs) }

type smtEngine struct {
	b      *bv.Builder
	pool   smtlib.Pool
	budget *time.Duration
}

func (e smtEngine) solve(ctx context.Context, formulas []bv.Term) (Status, []bv.Binding, error) {
	return e.pool.Solve(ctx, e.b, formulas, e.budget)
}

func (smtEngine) link(*encode.Query, []bv.Pair) bool { return false }
func (smtEngine) Refine(*bv.Model) bool              { return false }

const (
	maxRounds     = 40 // of solving and adding what the solution broke
	maxFactRounds = 12 // of those, the ones that add the encoding's facts
)

// An answer is a Result at the level of bit vectors.
type answer struct {
	status Status
	model  *bv.Model
	err    error
	// nearest is the last solution, even if it was wrong.
	nearest []bv.Binding
}

// decide runs an engine until it finds a proof, or a solution that is true of the query when evaluated.
func decide(ctx context.Context, b *bv.Builder, q *encode.Query, e engine) answer {
	var nearest []bv.Binding
	for round, factRounds := 0, 0; round < maxRounds; round++ {
		if err := context.Cause(ctx); err != nil {
			return answer{err: err}
		}
		status, bindings, err := e.solve(ctx, q.Asserted)
		if status != Sat {
			return answer{status: status, err: err, nearest: nearest}
		}
		nearest = bindings
		m := bv.NewModel(b, bindings)
		if !m.Holds(q.Asserted...) {
			if !e.link(q, m.Clashes()) && !e.Refine(m) {
				break
			}
			continue
		}
		// Facts about long strings and slices may never run out. Sat is only a candidate anyway.
		if factRounds++; factRounds > maxFactRounds || !q.Assert(q.Broken(m)...) {
			return answer{status: Sat, model: m, nearest: nearest}
		}
	}
	return answer{err: errTooHard, nearest: nearest}
}
