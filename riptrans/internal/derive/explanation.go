package derive

import (
	"github.com/gorip/gorip/riptrans/internal/witness/harness"
	"github.com/gorip/gorip/translate/gcl"
)

// An Explanation is what follows from a mutant's code, whatever the tests do.
type Explanation struct {
	// Infect assumes Reach, Propagate assumes both, and Kill assumes nothing.
	Reach, Infect, Propagate, Kill Condition
	// ByCalls is set if Propagate counts on the versions making different opaque calls, which
	// need not show in the results or in memory.
	ByCalls bool

	// Proof says in a line why the mutant is equivalent. It is empty unless that was proved.
	Proof string
	// Unknown says why there is no proof, where the solver found no killing input either.
	Unknown string
	// Seeds are the solver's killing inputs. They have not been run.
	Seeds []harness.Seed

	// Original and Mutant are the versions as guarded commands, and Steps the derivation.
	Original, Mutant string
	Steps            []Step

	// Fault is set if the analysis broke down. What it had found by then stands.
	Fault string
}

// A Step is a titled part of a derivation.
type Step struct{ Title, Text string }

// A Condition is a Go expression with its scope and precision, or the reason that there is none.
type Condition struct {
	Text string
	// AtSite is set if Text is over what is in scope at the site, and not on entry to the function.
	AtSite    bool
	Precision gcl.Precision
	Reason    string

	formula *gcl.Expr
}

func (c Condition) known() bool { return c.Text != "" }
func (c Condition) exact() bool { return c.known() && c.Precision == gcl.Exact }

func unknown(reason string) Condition { return Condition{Reason: reason} }

var never = Condition{Text: "false", formula: gcl.False}

// best returns the most precise of the conditions, and of those the first. If none is known,
// it is the first.
func best(conditions ...Condition) Condition {
	chosen := conditions[0]
	for _, c := range conditions[1:] {
		if c.known() && (!chosen.known() || c.Precision < chosen.Precision) {
			chosen = c
		}
	}
	return chosen
}
