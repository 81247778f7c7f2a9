// Package solve decides whether a gcl formula can be true.
//
// Unsat is a proof: the encoding never excludes what a Go program can do. Sat
// is only a candidate, because some things, such as float arithmetic and what
// calls return, are left open.
//
// A query goes through ever dearer stages until one settles it: the answers and
// models of earlier queries, linear arithmetic, concrete guesses, and last a
// solver in another process, which reasons about every bit.
package solve

import (
	"context"
	"fmt"
	"time"

	"github.com/gorip/gorip/riptrans/internal/solve/bitblast"
	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/satworker"
	"github.com/gorip/gorip/riptrans/internal/solve/smtlib"
	"github.com/gorip/gorip/translate/gcl"
)

// A Kind names the solver that gets the queries which cheaper means do not settle.
type Kind string

// The solvers.
const (
	Embedded Kind = "gophersat"
	Z3       Kind = "z3"
	CVC5     Kind = "cvc5"
)

// ParseKind returns the solver of a name. The empty name is Embedded's.
func ParseKind(name string) (Kind, error) {
	switch kind := Kind(name); kind {
	case "":
		return Embedded, nil
	case Embedded, Z3, CVC5:
		return kind, nil
	}
	return "", fmt.Errorf("unknown solver %q: use %s, %s or %s", name, Embedded, Z3, CVC5)
}

// A Status is the answer to a query.
type Status = bv.Status

// The answers.
const (
	Unknown = bv.Unknown
	Sat     = bv.Sat
	Unsat   = bv.Unsat
)

// A Result is the outcome of a query.
type Result struct {
	Status Status
	Model  *Model // if Sat
	Reason string // if Unknown
}

// ServeWorker must be the first call in main, or TestMain, of a program that
// uses the Embedded solver. If this process was started as a worker it does that
// work and exits; otherwise it returns at once.
func ServeWorker() { satworker.Serve() }

// A Solver owns the solver processes. It is safe for concurrent use.
type Solver struct {
	// engine starts a query in a solver process, which may spend the budget.
	engine func(b *bv.Builder, budget *time.Duration) engine
	close  func()
	// perQuery and perSession bound the time that solver processes spend.
	perQuery, perSession time.Duration
	// maxTerms is the size of query past which they have no hope in that time.
	maxTerms int
}

// New returns a solver. It starts no process until a query needs one.
func New(kind Kind) (*Solver, error) {
	kind, err := ParseKind(string(kind))
	if err != nil {
		return nil, err
	}
	switch kind {
	case Z3:
		return newExternal(smtlib.Z3)
	case CVC5:
		return newExternal(smtlib.CVC5)
	}
	pool := satworker.NewPool()
	return &Solver{
		engine: func(b *bv.Builder, budget *time.Duration) engine { return bitEngine{bitblast.New(b), pool, budget} },
		close:  pool.Close, perQuery: 250 * time.Millisecond, perSession: 500 * time.Millisecond, maxTerms: 1500,
	}, nil
}

func newExternal(dialect smtlib.Dialect) (*Solver, error) {
	pool, err := smtlib.NewPool(dialect)
	if err != nil {
		return nil, fmt.Errorf("cannot use the solver %s: install it, or use the embedded solver: %w", dialect.Program, err)
	}
	return &Solver{
		engine: func(b *bv.Builder, budget *time.Duration) engine { return smtEngine{b, pool, budget} },
		close:  pool.Close, perQuery: 3 * time.Second, perSession: 10 * time.Second, maxTerms: 20_000,
	}, nil
}

// Close ends the solver processes.
func (s *Solver) Close() { s.close() }

// Check decides one formula. Related formulas are cheaper in one Session.
func (s *Solver) Check(ctx context.Context, formula *gcl.Expr) Result {
	return s.Session().Check(ctx, formula)
}
