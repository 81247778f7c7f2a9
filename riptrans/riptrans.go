// Package riptrans computes what an input must do to kill a mutant: reach it, infect the state
// and propagate the difference. It proves a mutant equivalent where it can, and otherwise looks
// for a witness, which it confirms by running both versions.
package riptrans

import (
	"context"

	"github.com/gorip/gorip/riptrans/internal/derive"
	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

type (
	// An Explanation is what follows from a mutant's code, whatever the tests do.
	Explanation = derive.Explanation
	// A Condition is a Go expression with its scope and precision, or the reason that there is none.
	Condition = derive.Condition
)

// ServeWorker must be the first call in main. If the process was started as one of the
// embedded solver's workers, it does that work and exits.
func ServeWorker() { solve.ServeWorker() }

// An Analyzer explains mutants. It is safe for concurrent use.
type Analyzer struct{ solver *solve.Solver }

// NewAnalyzer returns an analyzer that uses the named solver: "z3", "cvc5", or "" for the embedded one.
func NewAnalyzer(solver string) (*Analyzer, error) {
	kind, err := solve.ParseKind(solver)
	if err != nil {
		return nil, err
	}
	s, err := solve.New(kind)
	if err != nil {
		return nil, err
	}
	return &Analyzer{s}, nil
}

// Close ends the solver's processes.
func (a *Analyzer) Close() { a.solver.Close() }

// Explain analyses one mutant. Whatever it cannot tell, by a fault of its own too, is a reason
// in the result.
func (a *Analyzer) Explain(ctx context.Context, mutant *gcl.Mutant) Explanation {
	return derive.Explain(ctx, a.solver.Session(), mutant)
}
