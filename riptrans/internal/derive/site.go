package derive

import (
	"github.com/gorip/gorip/riptrans/internal/local"
	"github.com/gorip/gorip/translate/gcl"
)

// readSite sets the reach and infect conditions that the code around the site gives.
func (a *analysis) readSite() {
	facts := a.always
	if a.site != nil && a.mutant.MarkAtSite {
		facts = gcl.And(facts, a.site.SourceFacts())
	}
	a.Reach = fromLocal(local.Reach(a.ctx, a.solver, a.mutant.Site))
	a.Infect = fromLocal(local.Infect(a.ctx, a.solver, a.mutant.Site, facts))
}

func fromLocal(c local.Condition) Condition {
	if c.Text == "" {
		return unknown(c.Reason)
	}
	return Condition{Text: c.Text, AtSite: true, Precision: c.Precision, formula: c.Formula}
}
