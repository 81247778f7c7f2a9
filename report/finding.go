package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A finding is the undetected mutants that one missing test accounts for.
type finding struct {
	lead    placed   // the one that is explained
	members []placed // all of them, the lead too, in source order
	bond    bond
	effort  int // the least of any member
}

// A bond is what the mutants of a finding have in common.
type bond int

const (
	alone         bond = iota
	untestedBlock      // no test runs the block that they are in
	sameAssertion      // one test sees the same outcome of one function change, and passes
	sameWitness        // one call was run against each, and told it from the original
	sameKill           // one condition on the inputs is enough to kill each
	sameLine           // they are on one line, and the tests stop at the same point
)

type groupKey struct {
	bond     bond
	known    bool
	function string
	shared   string
}

// findings groups the undetected mutants, and puts the most actionable first.
func (r *Report) findings() []finding {
	var all []finding
	for _, path := range r.paths() {
		all = append(all, groupFile(r.placedIn(path))...)
	}
	slices.SortStableFunc(all, func(a, b finding) int {
		return cmp.Or(
			compareBool(a.lead.Detail.Known, b.lead.Detail.Known),
			cmp.Compare(a.effort, b.effort),
			cmp.Compare(len(b.members), len(a.members)),
		)
	})
	return all
}

// newFindings leaves out what a baseline excuses.
func (r *Report) newFindings() []finding {
	return slices.DeleteFunc(r.findings(), func(f finding) bool { return f.lead.Detail.Known })
}

func compareBool(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// groupFile takes all the mutants of one file, in source order. It tries the bonds from the
// strongest, and a mutant that finds no company under one goes on to the next.
func groupFile(mutants []placed) (findings []finding) {
	blocks := untestedBlocks(mutants)
	left := slices.DeleteFunc(slices.Clone(mutants), func(m placed) bool { return !m.Status.Undetected() })
	for _, b := range []bond{untestedBlock, sameAssertion, sameWitness, sameKill, sameLine} {
		key := func(m placed) groupKey {
			return groupKey{bond: b, known: m.Detail.Known, function: m.Detail.Function, shared: m.sharedUnder(b, blocks)}
		}
		groups := map[groupKey][]placed{}
		for _, m := range left {
			if k := key(m); k.shared != "" {
				groups[k] = append(groups[k], m)
			}
		}
		for _, members := range groups {
			if len(members) > 1 {
				findings = append(findings, newFinding(b, members))
			}
		}
		left = slices.DeleteFunc(left, func(m placed) bool { return len(groups[key(m)]) > 1 })
	}
	for _, m := range left {
		findings = append(findings, newFinding(alone, []placed{m}))
	}
	slices.SortFunc(findings, func(a, b finding) int {
		return cmp.Or(a.lead.Location.Start.compare(b.lead.Location.Start), cmp.Compare(a.lead.ID, b.lead.ID))
	})
	return findings
}

// sharedUnder returns what another mutant must match to have the bond with m, or nothing.
func (m placed) sharedUnder(b bond, blocks map[*Mutant]int) string {
	detail := m.Detail
	switch {
	case b == untestedBlock && m.Status == NoCoverage:
		return fmt.Sprint(blocks[m.Mutant])
	case b == sameAssertion && m.stage() == NotRevealed && detail.Observation != nil:
		seen := detail.Observation
		return strings.Join([]string{seen.Test.id(), seen.Subject, seen.Original}, "\x00")
	case b == sameWitness && detail.Witness != nil:
		return detail.Witness.Call
	case b == sameKill && detail.Conditions != nil:
		if kill := detail.Conditions.Kill; kill.Scope == Entry && kill.isSufficient() {
			return kill.Text
		}
	case b == sameLine && detail.Witness == nil:
		if m.stage() == NotInfected && detail.Conditions != nil { // each infect condition needs an input of its own
			return fmt.Sprint(m.Location.Start.Line, m.stage(), detail.Conditions.Infect.Text)
		}
		return fmt.Sprint(m.Location.Start.Line, m.stage())
	}
	return ""
}

func newFinding(b bond, members []placed) finding {
	lead := slices.MinFunc(members, func(a, b placed) int {
		return cmp.Or(compareBool(a.Detail.Witness == nil, b.Detail.Witness == nil), cmp.Compare(a.effort(), b.effort()))
	})
	effort := lead.effort()
	for _, m := range members {
		effort = min(effort, m.effort())
	}
	return finding{lead: lead, members: members, bond: b, effort: effort}
}

// effort ranks a mutant by the work that is left to the reader who wants to kill it.
// A difference in results counts for more than one in state, which may be private and harmless.
func (m placed) effort() int {
	const maxPlainCall = 80
	detail := m.Detail
	seen, witness := detail.Observation, detail.Witness
	public := witness != nil && !witness.Unexported
	switch {
	case m.stage() == NotRevealed && seen != nil && seen.Subject == "" && seen.isShown():
		return 0 // the test exists, and lacks an assertion
	case public && witness.Subject == "" && width(witness.Call) <= maxPlainCall:
		return 1 // the test can be copied
	case public:
		return 2
	case m.stage() == NotReached:
		return 3 // the gap is plain
	case m.stage() == NotRevealed, witness != nil:
		return 4
	case detail.NearMiss != nil, detail.Conditions != nil && detail.Conditions.Kill.isSufficient():
		return 5
	case m.stage() == NotInfected:
		return 6
	}
	return 7
}

// others returns the members other than the lead.
func (f finding) others() []placed {
	return slices.DeleteFunc(slices.Clone(f.members), func(m placed) bool { return m.Mutant == f.lead.Mutant })
}

func (f finding) headline() phrase {
	if f.bond != untestedBlock {
		return f.lead.headline()
	}
	first, last := f.members[0].Location.Start.Line, f.members[len(f.members)-1].Location.Start.Line
	lines := fmt.Sprintf("lines %d to %d", first, last)
	if first == last {
		lines = fmt.Sprintf("line %d", first)
	}
	return prose("uncovered").then(f.lead.where(), prose(fmt.Sprintf(": no test reaches %d mutants on %s", len(f.members), lines)))
}

// explanation explains the lead. Of an untested block, the first thing to know is how to get there.
func (f finding) explanation() []row {
	rows := f.lead.explanation(brief)
	if f.bond != untestedBlock {
		return rows
	}
	return slices.DeleteFunc(rows, func(r row) bool { return r.label != labelReach && r.label != labelKillIt })
}

// company introduces the members other than the lead.
func (f finding) company() string {
	more := len(f.members) - 1
	switch f.bond {
	case untestedBlock:
		return fmt.Sprintf("%d more in this block", more)
	case sameAssertion:
		return fmt.Sprintf("the same test lets %d more through", more)
	case sameWitness:
		return fmt.Sprintf("the same call kills %d more", more)
	case sameKill:
		return fmt.Sprintf("the same condition kills %d more", more)
	case sameLine:
		return fmt.Sprintf("%d more on this line, at the same stage", more)
	}
	return ""
}

// maxListedOthers bounds how many members are named beside the lead.
const maxListedOthers = 5

// listedOthers returns the members worth a line each, and how many that leaves unnamed.
func (f finding) listedOthers() (listed []placed, unnamed int) {
	others := f.others()
	switch {
	case f.bond == untestedBlock:
		return nil, 0
	case len(others) <= maxListedOthers+1:
		return others, 0
	}
	return others[:maxListedOthers], len(others) - maxListedOthers
}

// plainLines returns the change and its explanation for a format that has no markup.
func (f finding) plainLines() []string {
	var lines []string
	for _, line := range f.lead.diff() {
		lines = append(lines, line.text())
	}
	for _, r := range f.explanation() {
		lines = append(lines, r.label+": "+r.plain())
	}
	listed, unnamed := f.listedOthers()
	if len(listed) > 0 {
		changes := make([]string, len(listed))
		for i, m := range listed {
			changes[i] = fmt.Sprintf("%s (line %d)", m.change().plain(), m.Location.Start.Line)
		}
		lines = append(lines, f.company()+": "+listOf(changes, len(listed)+unnamed))
	}
	return lines
}

// paragraph returns the finding as one line, for places that show no more.
func (f finding) paragraph() string {
	const maxBytes = 2000
	parts := []string{sentence(f.headline().plain()), "Mutant " + oneLine(f.lead.ID) + ": " + f.lead.change().plain()}
	for _, r := range f.explanation() {
		parts = append(parts, sentence(r.label)+": "+r.plain())
	}
	if f.bond != alone && f.bond != untestedBlock {
		parts = append(parts, sentence(f.company()))
	}
	return f.fitLines(parts, ". ", maxBytes)
}

// fitLines joins the lines that fit in limit bytes. A line is never cut: it may hold a formula.
func (f finding) fitLines(lines []string, separator string, limit int) string {
	if all := strings.Join(lines, separator); len(all) <= limit {
		return all
	}
	pointer := "the rest: gorip explain " + oneLine(head(f.lead.ID, 64))
	room := limit - len(pointer)
	var kept []string
	for _, line := range lines {
		if need := len(line) + len(separator); need <= room {
			kept = append(kept, line)
			room -= need
		}
	}
	return strings.Join(append(kept, pointer), separator)
}
