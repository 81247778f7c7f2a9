package derive

import (
	"fmt"

	"github.com/gorip/gorip/riptrans/internal/simplify"
	"github.com/gorip/gorip/riptrans/internal/wp"
	"github.com/gorip/gorip/translate/gcl"
)

const (
	// longest is the most characters that a condition may have.
	longest = 160
	// largestDescribed is the size of formula past which no short form is looked for.
	largestDescribed = 2500
)

// describe returns the most precise short condition within the bounds, where given holds, and
// adds the long form to the derivation.
//
// The simplifier only proposes. A condition means "it evaluates to true without panicking",
// and each half of its precision is proved here against the bounds.
func (a *analysis) describe(title string, given *gcl.Expr, bounds wp.Bounds, atSite bool) Condition {
	a.addLongForm(title, bounds, atSite)
	if wp.Size(bounds.Must) > largestDescribed {
		return unknown("it is too large to simplify")
	}
	given = gcl.And(a.always, given, bounds.Facts)
	isNecessary := func(f *gcl.Expr) bool { return a.impossible(gcl.And(given, bounds.May, gcl.Not(met(f)))) }

	if f, _ := simplify.Sufficient(a.ctx, a.solver, a.request(given, bounds.Must, atSite)); f != gcl.False &&
		a.impossible(gcl.And(given, met(f), gcl.Not(bounds.Must))) && a.possible(gcl.And(given, met(f))) {
		precision := gcl.Sufficient
		if f == gcl.True || isNecessary(f) {
			precision = gcl.Exact
		}
		if c := a.condition(f, precision, atSite); c.known() {
			return c
		}
	}
	if wp.Size(bounds.May) <= largestDescribed {
		if f, _ := simplify.Necessary(a.ctx, a.solver, a.request(given, bounds.May, atSite)); f != gcl.False && f != gcl.True && isNecessary(f) {
			if c := a.condition(f, gcl.Necessary, atSite); c.known() {
				return c
			}
		}
	}
	switch {
	case bounds.Calls:
		return unknown("it depends on calls that are not modelled")
	case bounds.Followed != gcl.True:
		return unknown("it depends on later iterations of a loop")
	}
	return unknown(fmt.Sprintf("it has no form in Go of at most %d characters", longest))
}

// met is the formula that a condition evaluates to true.
func met(condition *gcl.Expr) *gcl.Expr { return gcl.And(gcl.Defined(condition), condition) }

// request asks for a form of a formula that can be written in a scope.
func (a *analysis) request(given, formula *gcl.Expr, atSite bool) simplify.Request {
	scope := a.scope(atSite)
	return simplify.Request{
		Given: given, Formula: formula, Limit: longest, Order: a.mutant.Original.Params,
		Usable: func(atom *gcl.Expr) bool {
			_, err := scope.Go(atom)
			return err == nil
		},
		Size: func(e *gcl.Expr) int { return len(scope.Show(e)) },
	}
}

func (a *analysis) scope(atSite bool) *gcl.Scope {
	if atSite {
		return a.mutant.Site.Scope
	}
	return a.mutant.Entry
}

// condition spells a formula. It is unknown if the formula is too long, is not Go or says nothing.
func (a *analysis) condition(f *gcl.Expr, precision gcl.Precision, atSite bool) Condition {
	if f == nil || f == gcl.True && precision == gcl.Necessary || f == gcl.False && precision == gcl.Sufficient {
		return Condition{}
	}
	text, err := a.scope(atSite).Go(f)
	if err != nil || len(text) > longest {
		return Condition{}
	}
	return Condition{Text: text, AtSite: atSite, Precision: precision, formula: f}
}

// addLongForm shows a formula as wp or rc gave it, unless it is beyond reading.
func (a *analysis) addLongForm(title string, bounds wp.Bounds, atSite bool) {
	const largestShown = 120
	where := " on entry"
	if atSite {
		where = " at the site"
	}
	if size := wp.Size(bounds.Must); size > largestShown {
		a.step(title+where, fmt.Sprintf("a formula of %d operations", size))
	} else {
		a.step(title+where, a.scope(atSite).Show(bounds.Must))
	}
}
