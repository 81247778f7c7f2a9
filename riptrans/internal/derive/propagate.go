package derive

import (
	"github.com/gorip/gorip/riptrans/internal/simplify"
	"github.com/gorip/gorip/riptrans/internal/wp"
	"github.com/gorip/gorip/translate/gcl"
)

// propagate sets the propagate condition.
// Given reach and infect, to propagate is to kill, so a kill condition on entry will also serve.
func (a *analysis) propagate(reach Condition) {
	atSite := a.propagateAtSite()
	onEntry := a.Kill
	if onEntry.known() && reach.exact() && !atSite.exact() {
		shorter := simplify.Exact(a.ctx, a.solver, a.request(gcl.And(a.always, met(reach.formula)), met(onEntry.formula), false))
		if c := a.condition(shorter, onEntry.Precision, false); c.known() {
			onEntry = c
		} else if shorter == gcl.True {
			onEntry = Condition{}
		}
	}
	if a.Propagate = best(atSite, onEntry); !a.Propagate.AtSite {
		a.ByCalls = false
	}
}

func (a *analysis) propagateAtSite() (c Condition) {
	switch {
	case a.siteErr != nil:
		return unknown(a.siteErr.Error())
	case a.mutant.Site == nil || !a.mutant.MarkAtSite:
		return unknown("other parts of its statement act before it")
	}
	given := a.infectedAtSite()
	var q question
	for unroll := range 2 {
		bounds, err := a.site.Propagate(given, unroll)
		if err != nil && unroll == 0 {
			return unknown(err.Error())
		} else if err != nil || unroll > 0 && wp.Size(bounds.Must) > largestDescribed {
			break
		}
		q = question{title: "propagate", given: given, bounds: bounds, atSite: true}
		if a.Infect.known() {
			q.shownWith = a.site.FromSource(a.Infect.formula)
		}
		// The later of two equals wins: it knows more of the loops.
		found, byCalls := a.enoughWithCalls(q)
		if best(found, c) == found {
			c, a.ByCalls = found, byCalls
		}
		if c.exact() || !bounds.Loops {
			break
		}
	}
	if !c.known() {
		c = best(c, a.needed(q))
	}
	return c
}

// enoughWithCalls is enough, counting different calls as different outcomes if that says more.
func (a *analysis) enoughWithCalls(q question) (c Condition, byCalls bool) {
	c = a.enough(q)
	if q.bounds.ByCalls == gcl.False || c.exact() {
		return c, false
	}
	q.title, q.bounds.Must = "propagate, counting calls", gcl.Or(q.bounds.ByCalls, q.bounds.Must)
	counting := a.enough(q)
	if counting.exact() || !c.known() {
		return counting, counting.known()
	}
	return c, false
}

// infectedAtSite is what holds at the mark on a visit that infects.
func (a *analysis) infectedAtSite() *gcl.Expr {
	site := a.mutant.Site
	given := gcl.And(gcl.And(a.site.Facts...), a.site.FromSource(gcl.And(site.Guards...)))
	if site.Quiet {
		given = gcl.And(given, a.site.FromSource(site.Given))
	}
	if site.Infect != nil && site.Precision != gcl.Sufficient {
		// The site's own effects come between the mark and the values that infect speaks of.
		if infect := a.site.FromSource(gcl.Or(site.Panics, site.Infect)); site.Quiet || !gcl.Contains(infect, wp.ReadsMemory) {
			given = gcl.And(given, infect)
		}
	}
	return given
}
