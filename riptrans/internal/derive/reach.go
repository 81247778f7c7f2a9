package derive

import (
	"fmt"
	"strings"

	"github.com/gorip/gorip/translate/gcl"
)

func (a *analysis) reachOnEntry() Condition {
	// Where the mark only comes before the site, the site may not follow.
	if a.mutant.Literal || !a.mutant.MarkAtSite {
		return Condition{}
	}
	bounds, err := a.pair.Reach(1)
	if err != nil {
		return unknown(err.Error())
	}
	return a.enough(question{title: "reach", given: gcl.True, bounds: bounds})
}

// preferredReach chooses the condition on entry if it is exact and no harder to read, and
// otherwise the one at the site, which a reader can check against the code around it.
func preferredReach(onEntry, atSite Condition) Condition {
	if onEntry.exact() && atSite.exact() && atSite.formula == gcl.True && onEntry.formula != gcl.True {
		return atSite // all that the other adds is that nothing panics first
	}
	if onEntry.known() && atSite.known() && gcl.Contains(onEntry.formula, isElement) && len(atSite.Text) < len(onEntry.Text) {
		return atSite // the other is padded with checks of bounds
	}
	if onEntry.exact() && len(onEntry.Text) <= max(comfortable, len(atSite.Text)) || onEntry.known() && !atSite.known() {
		return onEntry
	}
	return atSite
}

func isElement(e *gcl.Expr) bool { return e.Op == gcl.OpElemAddr && e.Args[1].Op != gcl.OpConst }

// describeLoops adds each loop's well-definedness conditions to the derivation.
func (a *analysis) describeLoops() {
	for i, loop := range a.pair.Loops() {
		var lines []string
		if len(loop.Invariants) > 0 {
			lines = append(lines, "invariant  "+a.show(gcl.And(loop.Invariants...)))
		}
		if loop.Variant != nil {
			lines = append(lines, "variant    "+a.show(loop.Variant))
		} else {
			lines = append(lines, "no variant was found, so it is not known to end")
		}
		a.step(fmt.Sprintf("loop %d: do %s", i+1, a.show(loop.Guard)), strings.Join(lines, "\n"))
	}
}

func (a *analysis) show(e *gcl.Expr) string { return a.mutant.Entry.Show(e) }
