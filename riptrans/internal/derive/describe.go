package derive

import (
	"cmp"
	"fmt"

	"github.com/gorip/gorip/riptrans/internal/simplify"
	"github.com/gorip/gorip/riptrans/internal/wp"
	"github.com/gorip/gorip/translate/gcl"
)

const (
	// longest is the most characters that a condition may have.
	longest = 160
	// comfortable is the length of a condition that a reader takes in at a glance.
	comfortable = 80
	// largestDescribed is the size of formula past which no short form is looked for.
	largestDescribed = 2500
)

// A question asks for the condition that some bounds enclose.
type question struct {
	title  string
	given  *gcl.Expr // may be assumed
	bounds wp.Bounds
	atSite bool
	// shownWith, if not nil, is what a reader takes to hold, and is more than may be assumed.
	shownWith *gcl.Expr
}

// The simplifier only proposes. A condition means "it evaluates to true without panicking",
// and each half of its precision is proved here against the bounds.

// enough returns an exact or a sufficient condition, and adds the long form to the derivation.
func (a *analysis) enough(q question) Condition {
	a.addLongForm(q)
	if wp.Size(q.bounds.Must) > largestDescribed {
		return unknown("it is too large to simplify")
	}
	c := a.implying(q, q.bounds.Must, longest)
	// An example of many is worth showing only if it is short, and a test could meet it.
	if c.known() && !c.exact() && (len(c.Text) > comfortable || !a.isNatural(q, c.formula)) {
		if c = a.implying(q, gcl.And(q.bounds.Calm, q.bounds.Must), comfortable); c.known() && !a.isNatural(q, c.formula) {
			c = Condition{}
		}
	}
	if c.known() {
		return c
	}
	switch {
	case q.bounds.Calls:
		return unknown("it depends on calls that are not modelled")
	case q.bounds.Followed != gcl.True:
		return unknown("it depends on later iterations of a loop")
	}
	return unknown("it has no short form in Go")
}

// implying returns a condition of at most limit characters that implies a formula.
func (a *analysis) implying(q question, formula *gcl.Expr, limit int) Condition {
	given := gcl.And(a.always, q.given, q.bounds.Facts)
	request := a.request(given, formula, q.atSite)
	request.Limit = limit
	f, _ := simplify.Sufficient(a.ctx, a.solver, request)
	if f == gcl.False || !a.impossible(gcl.And(given, met(f), gcl.Not(formula))) || !a.possible(gcl.And(given, met(f))) {
		return Condition{}
	}
	if f == gcl.True || a.isNecessary(q, f) {
		return a.condition(f, gcl.Exact, q.atSite)
	}
	return a.condition(f, gcl.Sufficient, q.atSite)
}

// isNatural reports whether a condition can be met together with those printed above it, by an
// input on which the original does not panic.
func (a *analysis) isNatural(q question, f *gcl.Expr) bool {
	return a.possible(gcl.And(q.given, q.bounds.Facts, q.bounds.Calm, cmp.Or(q.shownWith, gcl.True), met(f)))
}

// needed returns a necessary condition, if there is one that says more than that the code
// does not panic.
func (a *analysis) needed(q question) Condition {
	if wp.Size(q.bounds.May) > largestDescribed {
		return Condition{}
	}
	given := gcl.And(a.always, q.given, q.bounds.Facts)
	f, _ := simplify.Necessary(a.ctx, a.solver, a.request(gcl.And(given, q.bounds.Calm), q.bounds.May, q.atSite))
	if f == gcl.True || f == gcl.False || !a.isNecessary(q, f) {
		return Condition{}
	}
	return a.condition(f, gcl.Necessary, q.atSite)
}

func (a *analysis) isNecessary(q question, f *gcl.Expr) bool {
	return wp.Size(q.bounds.May) <= largestDescribed && a.impossible(gcl.And(q.given, q.bounds.Facts, q.bounds.May, gcl.Not(met(f))))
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
func (a *analysis) addLongForm(q question) {
	const largestShown = 120
	where := " on entry"
	if q.atSite {
		where = " at the site"
	}
	if size := wp.Size(q.bounds.Must); size > largestShown {
		a.step(q.title+where, fmt.Sprintf("a formula of %d operations", size))
	} else {
		a.step(q.title+where, a.scope(q.atSite).Show(q.bounds.Must))
	}
}
