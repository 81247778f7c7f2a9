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
	turns    []turn // the first is in progress
	tests    map[string][]testing.InternalTest
	budgets  map[string]int64
	fresh    *state // as the first test found it
	checking bool   // the test has failed with the mutant, and now runs without
}

// A turn is a mutant, with the tests that it has still to face.
type turn struct {
	mutant int32
	tests  []string
}

// maxRelayed bounds the state that is compared before each test.
const maxRelayed = 1 << 20

var relaying bool

// startRelay takes the header's lines for the turns.
func startRelay(lines []string, budgets map[string]int64) {
	relaying = true
	r := &relay{tests: map[string][]testing.InternalTest{}, budgets: budgets}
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
		r.fresh = freeze(held, maxRelayed)
	}
	if !r.fresh.intact() {
		os.Exit(ExitRelayOver)
	}
	name := r.turns[0].tests[0]
	if !r.checking {
		active = r.turns[0].mutant
	}
	setBudget(baseBudget + r.budgets[name])
	t.Cleanup(func() { // the first runs last
		active = -1
		r.advance(t.Failed())
		r.announce()
	})
	defer func() {
		if recover() != nil {
			t.Fail()
		}
	}()
	r.tests[name][0].F(t)
}

// advance takes the result of a test, and logs the turn if that ends it. A failure counts only if
// the test then passes with no mutant, which shows that no unseen trace of an earlier one was the cause.
func (r *relay) advance(failed bool) {
	current, killer := &r.turns[0], ""
	switch {
	case r.checking && failed:
		os.Exit(ExitRelayOver)
	case r.checking:
		r.checking, killer = false, current.tests[0]
	case failed:
		r.checking = true
		return
	case len(current.tests) > 1:
		current.tests = current.tests[1:]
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
