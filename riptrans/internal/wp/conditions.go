package wp

import (
	"errors"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A Bounds encloses a condition that may have no exact formula. Its terms may hold
// uninterpreted functions, of which Facts holds.
type Bounds struct {
	Must *gcl.Expr // implies the condition
	May  *gcl.Expr // is implied by it
	// ByCalls, if not nil, also implies that the outcomes differ: in the visible calls made.
	ByCalls *gcl.Expr
	Facts   *gcl.Expr
	// Followed holds where nothing opaque was met, so that a model of it is a real run.
	Followed *gcl.Expr
	// Calm holds where the original does not panic.
	Calm *gcl.Expr
	// Calls is set if either version makes an opaque call, and Loops if a loop was summarised.
	Calls, Loops bool
}

// ErrUnmarked is returned when the site has no single place in the guarded commands.
var ErrUnmarked = errors.New("the change has no single place in the guarded commands")

// HasLoops reports whether unrolling further can make a difference.
func (p *Pair) HasLoops() bool {
	return count[*gcl.Do](p.original.Body...)+count[*gcl.Do](p.mutant.Body...) > 0
}

// Reach is the condition on entry under which the original comes to the site:
// rc(before), and for each enclosing branch its guard and rc of what precedes the site in it.
func (p *Pair) Reach(unroll int) (bounds Bounds, err error) {
	if marks(p.original.Body...) == 0 {
		return bounds, ErrUnmarked
	}
	finishes := map[*gcl.Do]bool{}
	if sv, err := p.surveyOriginal(); err == nil {
		for do, loop := range sv.loops {
			finishes[do] = loop.finishes
		}
	}
	err = p.bounded(func() {
		r := p.newRun(p.original, "entry", mode{unroll: unroll, searches: true, countsVisits: true, wholeCall: true, finishes: finishes})
		if start := p.entry(); mayReenter(p.original.Body) {
			r.finish(start, r.block(start, p.original.Body))
		} else {
			r.block(start, throughSite(p.original.Body))
		}
		bounds = Bounds{Must: r.visited, May: r.visited, Facts: r.facts, Followed: gcl.Not(r.inexact), Calm: gcl.True, Calls: len(r.calls) > 0}
	})
	return bounds, err
}

func mayReenter(stmts []gcl.Stmt) bool {
	for stmt := range gcl.All(stmts) {
		if call, ok := stmt.(*gcl.Call); ok && call.MayReenter {
			return true
		}
	}
	return false
}

// throughSite drops the statements that follow the last one to hold the site.
func throughSite(stmts []gcl.Stmt) []gcl.Stmt {
	for marks(stmts[len(stmts)-1]) == 0 {
		stmts = stmts[:len(stmts)-1]
	}
	return stmts
}

// Kill is the condition on entry under which the versions' outcomes differ:
// wp(body, Q) differs from wp(body', Q) for some Q.
func (p *Pair) Kill(unroll int) (bounds Bounds, err error) {
	err = p.bounded(func() {
		start := p.entry()
		m := mode{unroll: unroll, searches: true, wholeCall: true}
		original, mutant := p.newRun(p.original, "entry", m), p.newRun(p.mutant, "entry", m)
		a := original.finish(start, original.block(start, p.original.Body))
		b := mutant.finish(start, mutant.block(start, p.mutant.Body))
		bounds = p.difference(start, original, mutant, a, b, p.isInput)
	})
	return bounds, err
}

// isInput reports whether a term of the entry state is something that the caller supplied.
func (p *Pair) isInput(e *gcl.Expr) bool {
	return reachedFrom(e, func(e *gcl.Expr) bool { return slices.Contains(p.params(), e) })
}

// difference bounds the condition under which two final states differ.
func (p *Pair) difference(start state, original, mutant *run, a, b state, isShared func(*gcl.Expr) bool) Bounds {
	c := p.compare(start, original, mutant, a, b)
	contrast := c.contrast(isShared)
	bounds := Bounds{
		Must: contrast.outcomes(), May: gcl.Not(c.sameOutcome(nil)),
		Facts:    gcl.And(original.facts, mutant.facts),
		Followed: gcl.Not(gcl.Or(original.inexact, mutant.inexact)),
		Calm:     gcl.Not(a.get(panicking)),
		Calls:    len(original.calls)+len(mutant.calls) > 0,
		Loops:    original.summarised || mutant.summarised,
	}
	if original.log != nil {
		bounds.ByCalls = contrast.calls(original.log)
	}
	return bounds
}
