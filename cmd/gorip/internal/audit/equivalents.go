package main

import (
	"fmt"
	"strings"

	"github.com/gorip/gorip/report"
)

func (a *audit) equivalents() error {
	tested, err := a.withTests("--no-explain")
	if err != nil {
		return err
	}
	analysed, err := a.withoutTests()
	if err != nil {
		return err
	}
	return a.compareEquivalents(tested, analysed)
}

// compareEquivalents holds the proofs of one report against the verdicts of another.
func (a *audit) compareEquivalents(tested, analysed *report.Report) error {
	verdicts := verdictsOf(tested)
	var contradictions []string
	var detected, proved int
	for _, m := range mutantsOf(analysed) {
		verdict, ok := verdicts[m.ID]
		if !ok {
			return fmt.Errorf("%s is in only one of the two runs; a saved report must be of the same code and operators", m)
		}
		equivalent := m.Detail.Stage == report.Equivalent
		if equivalent {
			proved++
		}
		if !isDetected(verdict) {
			continue
		}
		if detected++; equivalent {
			contradictions = append(contradictions, fmt.Sprintf("%s: called equivalent (%s), but %s", m, m.Detail.Proof, howDetected(verdict)))
		}
	}
	fmt.Fprintf(a.out, "%d mutants were proved equivalent without the tests\n", proved)
	return a.conclude(contradictions, detected, "mutants that the tests detect")
}

func verdictsOf(r *report.Report) map[string]*report.Mutant {
	verdicts := map[string]*report.Mutant{}
	for _, m := range mutantsOf(r) {
		verdicts[m.ID] = m.Mutant
	}
	return verdicts
}

func isDetected(m *report.Mutant) bool {
	return m.Status == report.Killed || m.Status == report.Timeout
}

// howDetected names the tests, so that a reader can set aside those of time or allocation.
func howDetected(m *report.Mutant) string {
	if m.Status == report.Timeout {
		return "it runs away under the tests"
	}
	var names []string
	for _, test := range m.KilledBy {
		names = append(names, test.Name)
	}
	if len(names) == 0 {
		return "the tests kill it"
	}
	return "it is killed by " + strings.Join(names, ", ")
}
