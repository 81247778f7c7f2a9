package rt

import (
	"os"
	"strconv"
	"strings"
	"testing"
)

// A relay gives several mutants a turn in one process, for as long as the tests leave no trace in it.
// The table of tests holds one entry, which is rewritten between the rounds of -test.count.
type relay struct {
	turns   []turn // the first is in progress
	tests   map[string][]testing.InternalTest
	budgets map[string]int64
	fresh   *state     // as the first test found it
	running testing.TB // nil between tests
}

// A turn is a mutant, with the tests that it has still to face.
type turn struct {
	mutant int32
	tests  []string
}

var (
	relaying  bool
	thisRelay relay
)

// startRelay takes the header's lines for the turns.
func startRelay(lines []string, budgets map[string]int64) {
	r := &thisRelay
	relaying, r.tests, r.budgets = true, map[string][]testing.InternalTest{}, budgets
	for _, test := range mainTests {
		r.tests[test.Name] = append(r.tests[test.Name], test)
	}
	for _, line := range lines {
		words := strings.Fields(line)
		mutant, _ := strconv.ParseInt(words[0], 10, 32)
		r.turns = append(r.turns, turn{int32(mutant), words[1:]})
	}
	mainTests, mainFuzz, mainExamples = make([]testing.InternalTest, 1), nil, nil
	r.announce()
}

// announce puts the next test in the table, and ends the process if there is none.
func (r *relay) announce() {
	if len(r.turns) == 0 || len(r.tests[r.turns[0].tests[0]]) != 1 { // an external test may share an internal one's name
		os.Exit(ExitRelayOver)
	}
	mainTests[0] = testing.InternalTest{Name: r.turns[0].tests[0], F: r.run}
}

func (r *relay) run(t *testing.T) {
	if r.fresh == nil {
		r.fresh = freeze(held)
	}
	if !r.fresh.intact() {
		os.Exit(ExitRelayOver)
	}
	name := r.turns[0].tests[0]
	r.running, active = t, r.turns[0].mutant
	setBudget(baseBudget + r.budgets[name])
	t.Cleanup(func() { // the first runs last
		r.pass()
		r.announce()
	})
	defer func() {
		if recover() != nil {
			t.Fail()
		}
	}()
	r.tests[name][0].F(t)
}

// pass moves on from the running test, and logs the turn if that ends it.
func (r *relay) pass() {
	current, killer := &r.turns[0], ""
	if r.running.Failed() {
		killer = current.tests[0]
	}
	r.running, active, current.tests = nil, -1, current.tests[1:]
	if killer == "" && len(current.tests) > 0 {
		return
	}
	flush(append(appendHeader(nil, FrameTurn, current.mutant, len(killer)), killer...))
	if r.turns = r.turns[1:]; len(r.turns) > 0 {
		preferTest(r.turns[0].tests, killer)
	}
}

// preferTest moves a test to the front, since what killed one mutant is likely to kill its neighbour.
func preferTest(tests []string, name string) {
	for i := range tests {
		if tests[i] == name {
			copy(tests[1:], tests[:i])
			tests[0] = name
			return
		}
	}
}

// abandon logs a failure that came before a runaway.
func (r *relay) abandon() {
	if r.running != nil && r.running.Failed() {
		r.pass()
	}
}
