// Package derive turns the formulas that package wp computes into a mutant's explanation:
// conditions short enough to read, each with the precision that the solver proves of it.
package derive

import (
	"context"
	"fmt"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/riptrans/internal/wp"
	"github.com/gorip/gorip/translate/gcl"
)

// An analysis is the work on one mutant.
type analysis struct {
	ctx     context.Context
	solver  *solve.Session
	mutant  *gcl.Mutant
	pair    *wp.Pair
	site    *wp.Site // nil if siteErr
	siteErr error
	// always holds in every state.
	always *gcl.Expr

	Explanation
}

// Explain analyses one mutant.
func Explain(ctx context.Context, solver *solve.Session, mutant *gcl.Mutant) (explanation Explanation) {
	a := &analysis{ctx: ctx, solver: solver, mutant: mutant, always: gcl.True}
	defer func() {
		if r := recover(); r != nil {
			a.Fault = fmt.Sprintf("a fault in gorip's analysis: %v", r)
			a.giveUp(a.Fault)
		}
		explanation = a.Explanation
	}()
	a.run()
	return a.Explanation
}

func (a *analysis) run() {
	if a.mutant.Original != nil && a.mutant.Mutated != nil {
		a.Original, a.Mutant = a.mutant.Entry.Function(a.mutant.Original), a.mutant.Entry.Function(a.mutant.Mutated)
	}
	if reason := obstacle(a.mutant); reason != "" {
		a.readSite()
		if a.mutant.Stored {
			a.Propagate = Condition{Text: "true", AtSite: true, formula: gcl.True}
		}
		a.giveUp(reason)
		return
	}
	for _, f := range []*gcl.Func{a.mutant.Original, a.mutant.Mutated} {
		if f.Facts != nil {
			a.always = gcl.And(a.always, f.Facts)
		}
	}
	a.pair = wp.NewPair(a.mutant.Original, a.mutant.Mutated, a.impossible)
	a.site, a.siteErr = a.pair.Site(a.inScope)
	a.readSite()
	a.describeLoops()
	reach := a.reachOnEntry()
	a.Reach = preferredReach(reach, a.Reach)

	kill, killable, err := a.searchForKill(shallow)
	if !killable && a.prove() {
		return
	}
	if !killable && err == nil && !kill.Calls && a.pair.HasLoops() {
		if deeper, found, _ := a.searchForKill(deep); found {
			kill, killable = deeper, true
		}
	}
	a.Kill = a.killOnEntry(reach, kill, err)
	if !killable {
		a.Unknown = a.whyUnsettled(kill, err)
	}
	a.propagate(reach)
}

// obstacle says why no claim can rest on a mutant's guarded commands, if none can.
func obstacle(m *gcl.Mutant) string {
	switch {
	case m.Original == nil || m.Mutated == nil:
		return m.Reason
	case m.Original.Doubt != "":
		return m.Original.Doubt
	}
	return m.Mutated.Doubt
}

// giveUp makes reason the reason for all that is still open.
func (a *analysis) giveUp(reason string) {
	for _, c := range []*Condition{&a.Reach, &a.Infect, &a.Propagate, &a.Kill} {
		if !c.known() && c.Reason == "" {
			*c = unknown(reason)
		}
	}
	if a.Proof == "" && a.Unknown == "" {
		a.Unknown = reason
	}
}

func (a *analysis) impossible(formula *gcl.Expr) bool {
	return a.solver.Check(a.ctx, gcl.And(a.always, formula)).Status == solve.Unsat
}

// possible reports whether the solver has a model of the formula.
func (a *analysis) possible(formula *gcl.Expr) bool {
	return a.solver.Check(a.ctx, gcl.And(a.always, formula)).Status == solve.Sat
}

func (a *analysis) inScope(v *gcl.Expr) bool {
	if a.mutant.Site == nil {
		return false
	}
	index, ok := a.mutant.Site.Scope.Variables[v.Name]
	return ok && index == v.Index
}

// step adds to the derivation, in place of any earlier step with that title.
func (a *analysis) step(title, text string) {
	a.Steps = append(slices.DeleteFunc(a.Steps, func(s Step) bool { return s.Title == title }), Step{title, text})
}
