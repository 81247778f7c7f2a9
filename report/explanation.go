package report

import (
	"cmp"
	"fmt"
	"path"
	"slices"
)

// This file puts a mutant's facts into words, once, for every format.
// Each sentence is a claim, and says no more than was measured or proved.

// A row is one labelled line of an explanation.
type row struct {
	label  string
	body   phrase
	caveat string // limits the claim that body makes
	tests  phrase // what the tests did about it
}

// The labels of rows.
const (
	labelReach     = "reach"
	labelInfect    = "infect"
	labelPropagate = "propagate"
	labelKill      = "kill if"
	labelNearMiss  = "near miss"
	labelSeen      = "seen"
	labelKillIt    = "kill it"
	labelProof     = "proof"
	labelReason    = "reason"
)

// A brief explanation leaves out a kill condition longer than this.
const maxBriefKill = 100

// depth is how much of an explanation is wanted.
type depth bool

const (
	brief depth = false
	full  depth = true
)

// verdict returns the mutant's status as a word or two.
func (m *Mutant) verdict() string {
	switch m.Status {
	case Killed:
		return "killed"
	case Timeout:
		return "timed out"
	case Survived:
		return "survived"
	case NoCoverage:
		return "uncovered"
	case Pending:
		return "not run"
	case Ignored:
		if m.Detail.Stage == Equivalent {
			return "equivalent"
		}
		return "ignored"
	}
	return "not measured"
}

// stage returns the stage, which the status implies for a mutant that no test reaches.
func (m *Mutant) stage() Stage {
	if m.Status == NoCoverage {
		return NotReached
	}
	return m.Detail.Stage
}

// meaning says where the tests stop, and what the author should do about it.
func (s Stage) meaning() (why, advice string) {
	switch s {
	case NotReached:
		return "no test reaches it", "add a test that reaches this code"
	case NotInfected:
		return "no test infects it", "add an input on which the two versions of this line differ"
	case NotPropagated:
		return "no test carries the change to an outcome", "add an input on which the difference reaches the function's outcome"
	case NotRevealed:
		return "the outcome changes and no test checks it", "assert on that outcome"
	case Equivalent:
		return "no test can kill it", ""
	}
	return "tests run it and still pass", "add a test that checks the effect of this code"
}

// where returns " in F", or nothing for a mutant in no named declaration.
func (m *Mutant) where() phrase {
	if m.Detail.Function == "" {
		return nil
	}
	return sayf(" in %s", m.Detail.Function)
}

// headline returns, say, "survived in Min: no test infects it".
func (m placed) headline() phrase {
	line := prose(m.verdict()).then(m.where())
	switch {
	case m.Status.Undetected() || m.Detail.Stage == Equivalent:
		why, _ := m.stage().meaning()
		return line.then(prose(": " + why))
	case len(m.KilledBy) > 0:
		return line.then(prose(": by "), m.testNames(m.KilledBy, 0))
	}
	return line
}

// testNames names the first few of total tests, qualified where they are of another package.
func (m placed) testNames(tests []Test, total int) phrase {
	const maxNamed = 2
	total = max(total, len(tests))
	if total > maxNamed+1 {
		tests = tests[:min(len(tests), maxNamed)]
	}
	names := make([]string, len(tests))
	for i, test := range tests {
		names[i] = head(test.Name, 80)
		if test.Package != "" && test.Package != m.file.Info.Package {
			names[i] = path.Base(test.Package) + "." + names[i]
		}
	}
	return sayf(listOf(slices.Repeat([]string{"%s"}, len(names)), total), names...)
}

// explanation returns the rows that say why the mutant has its verdict, and how to kill it.
func (m placed) explanation(d depth) []row {
	var rows []row
	switch {
	case m.Detail.Stage == Equivalent:
		if d == full {
			rows = m.conditionRows(d)
		}
		rows = append(rows, row{label: labelProof, body: prose(m.Detail.Proof)})
	case m.Status.Undetected():
		rows = append(m.conditionRows(d), m.nearMissRow(), m.seenRow(), m.killItRow())
		if d == full && m.Detail.Witness == nil {
			rows = append(rows, row{label: "no witness", body: prose(m.Detail.Unsettled)})
		}
	case d == full:
		rows = m.conditionRows(d)
		if m.Detail.Witness != nil {
			rows = append(rows, m.killItRow())
		}
	}
	if (d == full || m.Status == Survived) && m.StatusReason != m.Detail.Proof {
		rows = append(rows, row{label: labelReason, body: prose(m.StatusReason)})
	}
	return slices.DeleteFunc(rows, func(r row) bool { return len(r.body) == 0 })
}

func (m placed) conditionRows(d depth) []row {
	var c Conditions
	if m.Detail.Conditions != nil {
		c = *m.Detail.Conditions
	}
	reach := conditionRow(labelReach, c.Reach, Entry)
	infect := conditionRow(labelInfect, c.Infect, Site)
	propagate := conditionRow(labelPropagate, c.Propagate, Site)
	kill := conditionRow(labelKill, c.Kill, Entry)

	// A test that gets past a step meets the step's condition only if that is necessary,
	// and one that does not get past fails it only if it is sufficient.
	if len(m.CoveredBy) > 0 {
		verb := "reached by "
		if c.Reach.isNecessary() {
			verb = "met by "
		}
		reach.tests = prose(verb).then(m.testNames(m.CoveredBy, m.Detail.ReachedCount))
		if len(reach.body) == 0 && m.stage() == NotInfected {
			reach = row{label: labelSeen, body: reach.tests}
		}
	}
	switch unmet := prose("met by no test"); {
	case m.stage() == NotReached && c.Reach.isSufficient() && c.Reach.Text != "true":
		reach.tests = unmet
	case m.stage() == NotInfected && c.Infect.isSufficient():
		infect.tests = unmet
	}

	rows := []row{reach, infect, propagate, kill}
	if d == full {
		return rows
	}
	if !killAddsSomething(c, m.Detail.Witness != nil) {
		rows = rows[:3]
	}
	return withoutRepeatedReasons(rows, []Condition{c.Reach, c.Infect, c.Propagate, c.Kill})
}

// killAddsSomething reports whether a brief explanation should show the kill condition.
func killAddsSomething(c Conditions, hasWitness bool) bool {
	kill := c.Kill.Text
	repeats := kill == c.Reach.Text || kill == c.Infect.Text || kill == c.Propagate.Text
	alwaysKills := c.Reach.Text == "true" && c.Infect.Text == "true" && c.Propagate.Text == "true"
	anotherExample := hasWitness && c.Kill.Precision == Sufficient
	return kill != "" && width(kill) <= maxBriefKill && !repeats && !alwaysKills && !anotherExample
}

// withoutRepeatedReasons drops the row of a condition that is unknown for the same reason as the one before.
func withoutRepeatedReasons(rows []row, conditions []Condition) (kept []row) {
	for i, r := range rows {
		if i == 0 || conditions[i].Text != "" || conditions[i] != conditions[i-1] {
			kept = append(kept, r)
		}
	}
	return kept
}

func (c Condition) isNecessary() bool  { return c.Precision == Exact || c.Precision == Necessary }
func (c Condition) isSufficient() bool { return c.Precision == Exact || c.Precision == Sufficient }

// conditionRow states a condition with whatever limits it: a precision short of exact,
// or a scope other than the usual one for its label.
func conditionRow(label string, c Condition, usual Scope) row {
	if c.Text == "" {
		if c.Reason == "" {
			return row{}
		}
		return row{label: label, body: prose("unknown: " + c.Reason)}
	}
	var scope, precision string
	if c.Scope != usual && c.Text != "true" && c.Text != "false" {
		scope = map[Scope]string{Entry: "on entry", Site: "at this line"}[c.Scope]
	}
	switch c.Precision {
	case Exact:
	case Sufficient:
		precision = "enough, maybe not the only way"
	case Necessary:
		precision = "needed, may not be enough"
	default:
		precision = "precision unknown"
	}
	return row{label: label, body: sayf("%s", c.Text), caveat: joinNonEmpty("; ", scope, precision)}
}

func (m placed) nearMissRow() row {
	miss := m.Detail.NearMiss
	if miss == nil {
		return row{}
	}
	r := row{label: labelNearMiss, body: prose(miss.Text)}
	if miss.Closest != (Test{}) && !slices.Equal(m.CoveredBy, []Test{miss.Closest}) {
		r.tests = prose("closest in ").then(m.testNames([]Test{miss.Closest}, 0))
	}
	return r
}

// seenRow says what became of the infection under the tests.
func (m placed) seenRow() row {
	function := cmp.Or(m.Detail.Function, "the function")
	infecting := m.testNames(m.Detail.InfectedBy, m.Detail.InfectedCount)
	var body phrase
	switch seen := m.Detail.Observation; {
	case seen != nil && m.stage() == NotRevealed:
		body = prose("under ").then(m.testNames([]Test{seen.Test}, 0), sayf(", the mutated %s ", cmp.Or(m.Detail.Function, "function")), seen.asObserved(), prose(", and the test passed"))
	case len(infecting) == 0:
	case m.stage() == NotPropagated:
		body = prose("under ").then(infecting, sayf(", %s had the same outcome with and without the change", function))
	case m.stage() == Infected:
		body = prose("infected, or maybe infected, by ").then(infecting, prose("; nothing further was observed"))
	}
	return row{label: labelSeen, body: body}
}

func (m placed) killItRow() row {
	w := m.Detail.Witness
	if w == nil {
		_, advice := m.stage().meaning()
		return row{label: labelKillIt, body: prose(advice)}
	}
	r := row{label: labelKillIt, body: sayf("%s ", w.Call).then(w.asPredicted())}
	if w.Unexported {
		r.caveat = "sets unexported fields; the public API may never make this state"
	}
	return r
}

// asPredicted returns, say, "returns 2; the mutant returns 3".
func (d Difference) asPredicted() phrase {
	if d.Subject != "" {
		return sayf("leaves %s as %s; the mutant leaves %s", d.Subject, d.Original, d.Mutant)
	}
	if d.OriginalEnd == Returns && d.MutantEnd == Returns {
		_, d.Mutant, _ = abridgeResults(d.Original, d.Mutant)
	}
	return ending(d.OriginalEnd, d.Original, present).then(prose("; the mutant "), ending(d.MutantEnd, d.Mutant, present))
}

// isShown is false if the values were withheld, or are alike as far as they were recorded.
func (d Difference) isShown() bool { return d.Original != d.Mutant || d.OriginalEnd != d.MutantEnd }

// asObserved returns, say, "returned 1 and not 0": what the mutant did, then the original.
func (d Difference) asObserved() phrase {
	switch {
	case !d.isShown():
		if d.Subject != "" {
			return sayf("left %s different", d.Subject)
		}
		return prose("had a different outcome")
	case d.Subject != "":
		return sayf("left %s as %s and not %s", d.Subject, d.Mutant, d.Original)
	case d.OriginalEnd == Returns && d.MutantEnd == Returns:
		original, mutant, several := abridgeResults(d.Original, d.Mutant)
		if several {
			original, mutant = "("+original+")", "("+mutant+")"
		}
		return sayf("returned %s and not %s", mutant, original)
	}
	return ending(d.MutantEnd, d.Mutant, past).then(prose(" where the original "), ending(d.OriginalEnd, d.Original, past))
}

type tense struct{ returns, panics, runsAway string }

var (
	present = tense{"returns", "panics", "runs on and on"}
	past    = tense{"returned", "panicked", "ran on and on"}
)

func ending(end Ending, value string, t tense) phrase {
	switch {
	case end == RunsAway:
		return prose(t.runsAway)
	case end == Panics && value == "":
		return prose(t.panics)
	case end == Panics:
		return sayf(t.panics+" with %s", value)
	case value == "":
		return prose(t.returns + " normally")
	}
	return sayf(t.returns+" %s", value)
}

// tag returns "(operator, id)".
func (m *Mutant) tag() string { return oneLine(fmt.Sprintf("(%s, %s)", m.Operator, m.ID)) }

// plain returns the row's body with its caveat and tests, as one line.
func (r row) plain() string {
	text := r.body.plain()
	if r.caveat != "" {
		text += " (" + r.caveat + ")"
	}
	return joinNonEmpty(" — ", text, r.tests.plain())
}
