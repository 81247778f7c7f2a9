package solve

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gorip/gorip/riptrans/internal/solve/bitblast"
	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/encode"
	"github.com/gorip/gorip/riptrans/internal/solve/intblast"
	"github.com/gorip/gorip/translate/gcl"
)

const (
	linearWork     = 400_000 // for a query, in lia's units
	cheapWork      = 60_000  // the same for CheckCheaply
	maxRefinements = 8       // of operations that are not linear, in a query
	keptModels     = 12
)

// A Session answers related queries, such as those about one mutant. They share
// their encoding, what the search has learnt, and an allowance of time in solver
// processes. Neither it nor its Models are safe for concurrent use.
type Session struct {
	solver *Solver
	time   time.Duration // left to solver processes
	work   int
	*state
}

// state is what a session starts afresh when it has grown too large.
type state struct {
	b       *bv.Builder
	encoder *encode.Encoder
	linear  *intblast.Solver
	answers map[bv.Term]remembered
	models  []*bv.Model // the most recently useful first
}

type remembered struct {
	Result
	effort effort
}

// An effort is how far a query may go.
type effort uint8

const (
	cheap effort = iota
	full
)

// Session starts a session. It needs no closing.
func (s *Solver) Session() *Session { return &Session{solver: s, time: s.perSession} }

// Work returns how much the session has done in this process, in units of some
// tens of nanoseconds. It is the same from run to run.
func (s *Session) Work() int { return s.work }

// Check decides a formula.
func (s *Session) Check(ctx context.Context, formula *gcl.Expr) Result {
	return s.guarded(func() Result { return s.check(ctx, formula, full) })
}

// CheckCheaply is Check with little effort, and no other process.
func (s *Session) CheckCheaply(ctx context.Context, formula *gcl.Expr) Result {
	return s.guarded(func() Result { return s.check(ctx, formula, cheap) })
}

// CheckSmall is Check, and looks for a natural model: short slices and strings,
// small numbers, printable characters.
func (s *Session) CheckSmall(ctx context.Context, formula *gcl.Expr) Result {
	return s.guarded(func() Result {
		r := s.check(ctx, formula, full)
		if r.Status == Sat {
			r.Model = s.shrink(ctx, s.encoder.Formula(formula), r.Model)
		}
		return r
	})
}

// guarded runs a query, and turns a panic in it into Unknown.
func (s *Session) guarded(query func() Result) (result Result) {
	if s.state == nil || s.b.Len() > encode.MaxTerms/4 {
		b := bv.NewBuilder()
		s.state = &state{b: b, encoder: encode.New(b), linear: intblast.New(b), answers: map[bv.Term]remembered{}}
	}
	defer func() {
		switch r := recover(); r {
		case nil:
		case encode.TooLarge{}:
			s.state, s.work, result = nil, s.work+encode.MaxTerms*8, Result{Reason: bitblast.ErrTooLarge.Error()}
		default:
			s.state, result = nil, Result{Reason: fmt.Sprintf("a fault in gorip's solver: %v", r)}
		}
	}()
	return query()
}

func (s *Session) check(ctx context.Context, formula *gcl.Expr, effort effort) Result {
	f := s.encoder.Formula(formula)
	if f == bv.False {
		return Result{Status: Unsat}
	}
	known, asked := s.answers[f]
	if asked && (known.Status != Unknown || known.effort >= effort) {
		return known.Result
	}
	q := s.encoder.Query(f)
	s.work += len(q.Terms())
	a := s.reuse(q)
	if a.status == Unknown {
		a = s.search(ctx, q, effort)
	}
	r := Result{Status: a.status}
	switch a.status {
	case Sat:
		r.Model = &Model{s.encoder, q, a.model}
		s.keep(a.model)
	case Unknown:
		r.Reason = a.err.Error()
	}
	if ctx.Err() == nil {
		s.answers[f] = remembered{r, effort}
	}
	return r
}

// reuse tries the models of earlier queries.
func (s *Session) reuse(q *encode.Query) answer {
	for _, m := range s.models {
		if m.Holds(q.Asserted...) && len(q.Broken(m)) == 0 {
			return answer{status: Sat, model: m}
		}
	}
	return answer{}
}

func (s *Session) keep(m *bv.Model) {
	if i := slices.Index(s.models, m); i >= 0 {
		s.models = slices.Delete(s.models, i, i+1)
	}
	s.models = slices.Insert(s.models[:min(len(s.models), keptModels-1)], 0, m)
}

func (s *Session) search(ctx context.Context, q *encode.Query, effort effort) answer {
	a := s.searchLinear(ctx, q, effort)
	if a.status != Unknown || !errors.Is(a.err, errTooHard) {
		return a
	}
	if m := s.guess(q, a.nearest); m != nil {
		return answer{status: Sat, model: m}
	}
	if effort == cheap {
		return a
	}
	return s.searchRest(ctx, q, a.nearest)
}

// searchRest gives a solver process only the independent parts of q that a near miss gets wrong.
func (s *Session) searchRest(ctx context.Context, q *encode.Query, nearest []bv.Binding) answer {
	near := bv.NewModel(s.b, nearest)
	rest := s.encoder.Query(s.b.Entangled(s.b.Conjuncts(q.Asserted), func(f bv.Term) bool { return !near.Holds(f) })...)
	if len(rest.Asserted) == 0 {
		rest = q // only a fact that was held back is broken
	}
	if len(rest.Terms()) > s.solver.maxTerms {
		return answer{err: errTooHard}
	}
	rest.Clashes = q.Clashes
	a := s.searchBits(ctx, rest)
	if a.status != Sat {
		return a
	}
	if a.model = bv.NewModel(s.b, slices.Concat(nearest, a.nearest)); !a.model.Holds(q.Asserted...) {
		return answer{err: errTooHard}
	}
	return a
}

func (s *Session) searchLinear(ctx context.Context, q *encode.Query, effort effort) answer {
	// Everything that the linear solver holds takes part in its propagation.
	if s.linear.Size() > 4_000+16*len(q.Terms()) {
		s.linear = intblast.New(s.b)
	}
	allowed, refinements := linearWork, maxRefinements
	if effort == cheap {
		allowed, refinements = cheapWork, maxRefinements/2
	}
	budget, size := allowed, s.linear.Size()
	s.linear.Begin()
	a := decide(ctx, s.b, q, linearEngine{s.linear, &budget, &refinements})
	s.work += allowed - budget + 16*(s.linear.Size()-size)
	return a
}

func (s *Session) searchBits(ctx context.Context, q *encode.Query) answer {
	allowed := min(s.time, s.solver.perQuery)
	if allowed <= 0 {
		return answer{err: errors.New("the solver has used its time for this mutant")}
	}
	budget := allowed
	q.AssertRemembered()
	a := decide(ctx, s.b, q, s.solver.engine(s.b, &budget))
	s.time -= allowed - budget
	return a
}
