// Package probelog is the runner's side of the file that it shares with the run-time helper:
// it writes the header that controls a run, and parses the log that the run appends.
package probelog

import (
	"fmt"
	"strings"
)

// None stands for no mutant.
const None = -1

// A Control tells the run-time helper what to do in one run.
type Control struct {
	Probing  bool
	Tracing  bool // log which tests change the state of the process
	Active   int  // the mutant to switch on, or None
	Observed int  // the mutant whose function's outcomes are recorded, or None
	Mutants  int  // one more than the highest mutant's number

	MaxStack    int64 // in bytes; zero for Go's default
	Budget      int64 // steps from one test boundary to the next; zero for no limit
	ChildBudget int64 // steps for each process that a test starts; zero for no limit

	Tests    []TestBudget
	Selected bool // run only Tests, in their order

	Turns []Turn // make the process a relay, which needs a -test.count above the sum of their tests, and one more for each

	// Impatient ends the process as soon as a test has failed, with no cleanup and no output.
	// It needs a Budget, and must not be set under the race detector.
	Impatient bool
}

// A TestBudget is the steps that a test may take on top of [Control.Budget].
type TestBudget struct {
	Name  string
	Steps int64
}

// A Turn is a mutant in a relay, and at least one test to try it on.
type Turn struct {
	Mutant int
	Tests  []string
}

// Header returns what the control file holds when the run starts.
func (c *Control) Header() []byte {
	header := fmt.Appendf(nil, "%d %d %d %d %d %d %d %d %d %d\n",
		bit(c.Probing), c.Active, c.Observed, c.Mutants, c.MaxStack, c.Budget, c.ChildBudget, bit(c.Selected), bit(c.Impatient), bit(c.Tracing))
	for _, test := range c.Tests {
		header = fmt.Appendf(header, "%s %d\n", test.Name, test.Steps)
	}
	for _, turn := range c.Turns {
		header = fmt.Appendf(header, ">%d %s\n", turn.Mutant, strings.Join(turn.Tests, " "))
	}
	return append(header, '\n')
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
