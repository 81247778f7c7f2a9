package derive

import (
	"strings"

	"github.com/gorip/gorip/translate/gcl"
)

// comfortable is the length of a condition that a reader takes in at a glance.
const comfortable = 80

func (a *analysis) reachOnEntry() Condition {
	if a.mutant.Literal {
		return Condition{}
	}
	bounds, err := a.pair.Reach(1)
	if err != nil {
		return unknown(err.Error())
	}
	if !a.mutant.MarkAtSite {
		bounds.Must = gcl.False // the mark comes first, and the site may not follow
	}
	return a.describe("reach", gcl.True, bounds, false)
}

// preferredReach chooses the condition on entry if it is exact and no harder to read, and
// otherwise the one at the site, which a reader can check against the code around it.
func preferredReach(onEntry, atSite Condition) Condition {
	if onEntry.exact() && len(onEntry.Text) <= max(comfortable, len(atSite.Text)) || onEntry.known() && !atSite.known() {
		return onEntry
	}
	return atSite
}

// describeLoops adds each loop's well-definedness conditions to the derivation.
func (a *analysis) describeLoops() {
	for _, loop := range a.pair.Loops() {
		var lines []string
		if len(loop.Invariants) > 0 {
			lines = append(lines, "invariant  "+a.show(gcl.And(loop.Invariants...)))
		}
		if loop.Variant != nil {
			lines = append(lines, "variant    "+a.show(loop.Variant))
		} else {
			lines = append(lines, "no variant was found, so it is not known to end")
		}
		a.step("do "+a.show(loop.Guard), strings.Join(lines, "\n"))
	}
}

func (a *analysis) show(e *gcl.Expr) string { return a.mutant.Entry.Show(e) }
