package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gorip/gorip/report"
)

const subject = `package p

var calls int

func next() int { calls++; return calls }

func Clamp(n, limit int) int {
	if n < 0 {
		return 0
	}
	for i := 0; i < 1; i++ {
		if n > 1 && n > limit {
			n = limit
		}
	}
	return n + next()
}
`

const subjectTest = `package p

import "testing"

func TestClamp(t *testing.T) {
	for _, n := range []int{-1, 0, 3, 5, 9} {
		Clamp(n, 5)
	}
	if calls != 4 {
		t.Errorf("a condition with an effect was evaluated")
	}
}
`

// claimed returns a survivor that replaces the text old, with conditions such as "site exact n > 0".
func claimed(id, old, replacement, reach, infect string) *report.Mutant {
	condition := func(text string) report.Condition {
		if parts := strings.SplitN(text, " ", 3); len(parts) == 3 {
			return report.Condition{Scope: report.Scope(parts[0]), Precision: report.Precision(parts[1]), Text: parts[2]}
		}
		return report.Condition{Reason: "unknown"}
	}
	start := strings.Index(subject, old)
	return &report.Mutant{
		ID: id, Operator: "test", Description: id, Status: report.Survived, Replacement: replacement,
		Location: report.Locate([]byte(subject), start, start+len(old)),
		Detail: report.Detail{
			Function: "Clamp", Stage: report.Infected, Edits: []report.Edit{{Start: start, End: start + len(old), Text: replacement}},
			Conditions: &report.Conditions{Reach: condition(reach), Infect: condition(infect)},
		},
	}
}

func reportOf(mutants ...*report.Mutant) *report.Report {
	r := report.New("test")
	for _, m := range mutants {
		r.Add("p.go", "p", []byte(subject), m)
	}
	return r
}

func staged(stage report.Stage, m *report.Mutant) *report.Mutant {
	m.Detail.Stage = stage
	return m
}

func TestConditionsFindsEachKindOfFalseClaim(t *testing.T) {
	boundary := func(id, reach, infect string) *report.Mutant {
		return claimed(id, "n > limit", "n >= limit", reach, infect)
	}
	truths := []*report.Mutant{
		boundary("true1", "entry exact n > 1", "site exact n == limit"),
		boundary("true2", "site necessary n > 0 && n != math.MinInt", "site necessary n >= limit"),
		claimed("true3", "n = limit", "", "entry sufficient n > 8 && limit < 8", "site exact true"),
		claimed("true4", "i++", "i--", "site necessary i < 1", "site exact true"),
		claimed("true5", "n + next()", "n - next()", "site exact n >= 0", "site exact next() != 0"),
	}
	lies := map[*report.Mutant]string{
		boundary("lie1", "site necessary n > 3", ""):                                             "reached the site without meeting it",
		boundary("lie2", "entry necessary n > 3", ""):                                            "reached the site without meeting it",
		boundary("lie3", "entry sufficient n >= 0", ""):                                          "returned without reaching",
		boundary("lie4", "site exact true", ""):                                                  "returned without reaching",
		boundary("lie5", "", "site sufficient n >= limit"):                                       "both versions gave the same value",
		boundary("lie6", "", "site necessary n > limit"):                                         "the versions differed",
		boundary("lie7", "", "site exact t12 == limit"):                                          "does not compile: undefined: t12",
		boundary("lie8", "site exact n >", ""):                                                   "not one line of Go",
		staged(report.NotInfected, boundary("lie9", "", "site exact n == limit")):                "the probe saw no infection",
		staged(report.NotRevealed, claimed("lie10", "i++", "i--", "", "site necessary i > 7")):   "no test met it",
		staged(report.NotReached, claimed("lie11", "n = limit", "", "site necessary n > 1", "")): "a test reached it",
	}
	r := reportOf(truths...)
	for m := range lies {
		r.Add("p.go", "p", nil, m)
	}

	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module p\n\ngo 1.12\n", "p.go": subject, "p_test.go": subjectTest} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	saved := filepath.Join(t.TempDir(), "report.json")
	if err := report.Save(saved, r, report.WriteJSON); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := run(t.Context(), []string{"conditions", "-report", saved, dir}, &out); !errors.Is(err, errFound) {
		t.Fatalf("got %v, want a failed audit\n%s", err, &out)
	}
	for m, want := range lies {
		_, after, _ := strings.Cut(out.String(), "("+m.ID+")")
		if line, _, _ := strings.Cut(after, "\n"); !strings.Contains(line, want) {
			t.Errorf("%s: got %q, want %q", m.ID, line, want)
		}
	}
	if strings.Contains(out.String(), "(true") || strings.Contains(out.String(), "the tests fail") {
		t.Errorf("a true claim was doubted, or the tests were disturbed:\n%s", &out)
	}
	if source, _ := os.ReadFile(filepath.Join(dir, "p.go")); string(source) != subject {
		t.Error("the module itself was changed")
	}
}

func TestEquivalentsFindsAKilledOne(t *testing.T) {
	mutant := func(id string, status report.Status, stage report.Stage) *report.Mutant {
		m := staged(stage, claimed(id, "n < 0", "n <= 0", "", ""))
		m.Status, m.KilledBy = status, []report.Test{{Name: "TestClamp"}}
		return m
	}
	analysed := reportOf(mutant("a", report.Ignored, report.Equivalent), mutant("b", report.NoCoverage, report.NotReached))
	for _, test := range []struct {
		a, b  report.Status
		fails bool
		want  string
	}{
		{report.Survived, report.Killed, false, "0 contradictions in 1"},
		{report.Killed, report.Killed, true, "killed by TestClamp"},
		{report.Timeout, report.Survived, true, "runs away"},
		{report.Survived, report.Survived, true, "0 contradictions in 0"},
	} {
		var out strings.Builder
		err := (&audit{out: &out}).compareEquivalents(reportOf(mutant("a", test.a, ""), mutant("b", test.b, "")), analysed)
		if errors.Is(err, errFound) != test.fails || !strings.Contains(out.String(), test.want) {
			t.Errorf("%s and %s: got %v\n%s", test.a, test.b, err, &out)
		}
	}
}

func TestOnlyTheCopyLosesItsTests(t *testing.T) {
	a := &audit{module: "../../../../testdata/paper", scratch: t.TempDir()}
	dir, err := a.copyModule("untested", false)
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]bool{dir + "/paper.go": true, dir + "/paper_test.go": false, a.module + "/paper_test.go": true} {
		if _, err := os.Stat(path); (err == nil) != want {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestSharesCountOnlyWhatSaysSomething(t *testing.T) {
	var mutants []*report.Mutant
	for i, reach := range []string{"site exact true", "site necessary true", "site sufficient false", "site exact " + strings.Repeat("a", longest+1), ""} {
		mutants = append(mutants, claimed(fmt.Sprint(i), "n < 0", "n <= 0", reach, "site exact n == 0"))
	}
	if got, want := sharesOf(reportOf(mutants...)), (shares{undetected: 5, reach: 1, infect: 5, reachAndInfect: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
