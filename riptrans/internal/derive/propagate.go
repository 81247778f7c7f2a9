package derive

import (
	"github.com/gorip/gorip/riptrans/internal/simplify"
	"github.com/gorip/gorip/riptrans/internal/wp"
	"github.com/gorip/gorip/translate/gcl"
)

// propagate sets the propagate condition, and the kill condition too if the site has a better one.
// Given reach and infect, to propagate is to kill, so a kill condition on entry will also serve.
func (a *analysis) propagate(reach Condition) {
	atSite, standsAlone := a.propagateAtSite()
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
	if standsAlone && !a.Kill.known() && atSite.known() && a.Infect.exact() && a.mutant.Site.Quiet {
		kill := a.condition(gcl.And(a.site.FromSource(a.Infect.formula), atSite.formula), atSite.Precision, true)
		a.Kill = best(a.Kill, kill)
	}
}

// propagateAtSite also reports whether the condition needs no assumption about other visits
// to the site or about opaque calls.
func (a *analysis) propagateAtSite() (c Condition, standsAlone bool) {
	switch {
	case a.siteErr != nil:
		return unknown(a.siteErr.Error()), false
	case a.mutant.Site == nil || !a.mutant.MarkAtSite:
		return unknown("other parts of its statement act before it"), false
	}
	given := a.infectedAtSite()
	bounds, err := a.site.Propagate(given, 1)
	if err != nil {
		return unknown(err.Error()), false
	}
	c = a.describe("propagate", given, bounds, true)
	if bounds.ByCalls != gcl.False && !c.exact() {
		withCalls := wp.Bounds{Must: gcl.Or(bounds.ByCalls, bounds.Must), May: bounds.May, Facts: bounds.Facts, Calls: true}
		if better := best(c, a.describe("propagate, counting calls", given, withCalls, true)); better != c {
			c, a.ByCalls = better, true
		}
	}
	return c, !a.site.InLoop && !bounds.Calls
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
