package derive

import (
	"errors"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/riptrans/internal/wp"
	"github.com/gorip/gorip/translate/gcl"
)

// Loops are followed to each of these depths in turn, in search of a killing input. A proof
// is tried in between, since the deep ones are dear and find nothing for an equivalent mutant.
var shallow, deep = []int{1, 2}, []int{4, 8, 16}

// largestQuery is the size of formula past which unrolling stops.
const largestQuery = 3000

// searchForKill returns the bounds at the depth where it found a killing input, or gave up.
func (a *analysis) searchForKill(depths []int) (bounds wp.Bounds, killable bool, err error) {
	for i, depth := range depths {
		deeper, err := a.pair.Kill(depth)
		if err != nil && i == 0 {
			return bounds, false, err
		} else if errors.Is(err, wp.ErrTooLarge) {
			break // the shallower bounds stand
		}
		query := gcl.And(a.always, deeper.Facts, deeper.Followed, deeper.Must)
		tooLarge := wp.Size(query) > largestQuery
		if i == 0 || !tooLarge {
			bounds = deeper
		}
		if tooLarge {
			break
		}
		// Past one iteration a hard query is not worth its time: the search for a witness runs the code.
		result := a.solver.CheckCheaply(a.ctx, query)
		if result.Status == solve.Sat || result.Status == solve.Unknown && depth == 1 {
			result = a.solver.CheckSmall(a.ctx, query)
		}
		if result.Status == solve.Sat {
			if !a.mutant.Literal {
				a.Seeds = append(a.Seeds, seedOf(result.Model, a.mutant.Original.Params))
			}
			return bounds, true, nil
		}
		if result.Status == solve.Unknown || !a.pair.HasLoops() || deeper.Followed == gcl.True {
			break
		}
	}
	return bounds, false, nil
}

func (a *analysis) killOnEntry(reach Condition, bounds wp.Bounds, err error) Condition {
	switch {
	case a.mutant.Literal:
		return unknown("it is in a function literal, whose inputs are not the enclosing function's")
	case err != nil:
		return unknown(err.Error())
	}
	if reach.exact() {
		bounds.Must = gcl.And(met(reach.formula), bounds.Must) // implied, and it reads best first
	}
	return a.enough(question{title: "kill", given: gcl.True, bounds: bounds})
}

// whyUnsettled says why there is neither a proof nor a killing input.
func (a *analysis) whyUnsettled(bounds wp.Bounds, err error) string {
	switch {
	case err != nil:
		return err.Error()
	case bounds.Calls:
		return "the outcome depends on calls that are not modelled"
	case a.pair.HasLoops():
		return "no input kills it within the iterations tried, and its loops were not proved to keep in step"
	}
	return "the solver found neither a proof nor a killing input"
}

// prove fills in the explanation of an equivalent mutant, if it is proved to be one.
func (a *analysis) prove() bool {
	proof := a.pair.Prove()
	if proof == wp.NoProof {
		return false
	}
	a.Proof = a.sayWhy(proof)
	a.step("proof", proofMethods[proof])
	a.Propagate, a.Kill = never, never
	if proof == wp.Unreachable {
		a.Reach = never
		a.Reach.AtSite = a.mutant.Literal
	}
	a.Propagate.AtSite, a.Kill.AtSite = a.mutant.Literal, a.mutant.Literal
	return true
}

var proofMethods = map[wp.Proof]string{
	wp.Unreachable: "No state that meets the path's conditions and the loops' invariants comes to the site.",
	wp.SameValues:  "From any state that can arise there, both versions of the changed statement leave the same live variables and memory, or end the function alike.",
	wp.Lockstep:    "From any state that meets the loop's invariants, one iteration of each version leaves the same live variables and memory, so the versions agree for every number of iterations.",
	wp.SameOutcome: "From any state that can arise at the change, both versions come to the same live variables and memory, or end the function alike.",
}

func (a *analysis) sayWhy(proof wp.Proof) string {
	if proof == wp.Unreachable {
		return "no input reaches this code"
	}
	if a.Infect.exact() && a.Infect.formula == gcl.False {
		return "the changed code always has the same value here"
	}
	alike := map[wp.Proof]string{
		wp.SameValues:  "both versions leave the same values for the code that follows",
		wp.Lockstep:    "each iteration of the loop ends with the same values in both versions",
		wp.SameOutcome: "both versions go on to the same outcome",
	}[proof]
	if a.Infect.known() && a.Infect.Precision != gcl.Sufficient && a.Infect.formula != gcl.True && len(a.Infect.Text) <= 60 {
		return "it differs only when " + a.Infect.Text + ", and even then " + alike
	}
	return alike
}
