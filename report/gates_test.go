package report

import (
	"strings"
	"testing"
)

// withVerdicts returns a report whose mutants m0, m1 and so on have the given statuses.
func withVerdicts(statuses ...Status) *Report {
	r := New("")
	for _, status := range statuses {
		addMutant(r, "p.go", "package p\nvar x = 1\n", "1", "2", status)
	}
	return r
}

func TestGates(t *testing.T) {
	proved := withVerdicts(Ignored)
	proved.mutant("m0").Detail.Stage = Equivalent
	provedOfOtherCode := withVerdicts(Ignored)
	provedOfOtherCode.mutant("m0").Detail.Stage = Equivalent
	provedOfOtherCode.Files["p.go"].Source += "// changed"
	interrupted := withVerdicts(Killed)
	interrupted.Run.Incomplete = "interrupted"
	strictest := Gates{MinScore: 100, FailOnSurvivor: true, Baseline: New("")}

	for name, c := range map[string]struct {
		gates  Gates
		report *Report
		want   string
	}{
		"no gate":                  {Gates{}, withVerdicts(Survived, Pending), ""},
		"at the minimum":           {Gates{MinScore: 50}, withVerdicts(Timeout, Survived), ""},
		"just below":               {Gates{MinScore: 66.7}, withVerdicts(Killed, Killed, NoCoverage), "the score is 66.6% (2 of 3), below --min-score 66.7"},
		"uncovered counts":         {Gates{FailOnSurvivor: true}, withVerdicts(Killed, NoCoverage), "--fail-on-survivor: 1 undetected mutant"},
		"no mutants":               {strictest, New(""), ""},
		"equivalent":               {strictest, proved, ""},
		"ignored":                  {strictest, withVerdicts(Killed, Ignored), ""},
		"interrupted":              {strictest, interrupted, "an incomplete run passes no gate: interrupted"},
		"pending":                  {Gates{MinScore: 1}, withVerdicts(Killed, Pending), "an incomplete run passes no gate: 1 mutant did not run"},
		"unmeasured":               {Gates{FailOnSurvivor: true}, withVerdicts(RuntimeError), "an incomplete run passes no gate: 1 mutant could not be measured"},
		"in the baseline":          {Gates{FailOnSurvivor: true, Baseline: withVerdicts(NoCoverage)}, withVerdicts(Survived), ""},
		"not in the baseline":      {Gates{Baseline: withVerdicts(Survived)}, withVerdicts(Survived, Survived), "--baseline lacks 1 undetected mutant: m1"},
		"killed in the baseline":   {Gates{Baseline: withVerdicts(Killed)}, withVerdicts(Survived), "--baseline lacks 1 undetected mutant: m0"},
		"proved in the baseline":   {Gates{Baseline: proved}, withVerdicts(Survived), ""},
		"proved before a change":   {Gates{Baseline: provedOfOtherCode}, withVerdicts(Survived), "--baseline lacks 1 undetected mutant: m0"},
		"baseline and score apart": {Gates{MinScore: 1, Baseline: withVerdicts(Survived)}, withVerdicts(Survived), "the score is 0.0% (0 of 1), below --min-score 1"},
	} {
		if got := strings.Join(c.gates.Check(c.report), "\n"); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestKnownSurvivorsGiveWayToNewOnes(t *testing.T) {
	r, baseline := sample(t), sample(t)
	baseline.mutant("min00001").Status = Killed
	r.MarkKnown(baseline)
	for _, format := range []string{"terminal", "markdown", "github"} {
		got := render(t, writers[format], r)
		wantAll(t, got, "min00001", "(1 new, 8 in the baseline)")
		wantNone(t, got, "search01")
	}
	results := decoded[sarifLog](t, WriteSARIF, r).Runs[0].Results
	if results[0].BaselineState != "new" || results[1].BaselineState != "unchanged" {
		t.Errorf("got %+v", results[:2])
	}
}
