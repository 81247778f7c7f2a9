package riptrans_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/gorip/gorip/riptrans"
	"github.com/gorip/gorip/translate"
	"github.com/gorip/gorip/translate/gcl"
)

func TestMain(m *testing.M) {
	riptrans.ServeWorker()
	m.Run()
}

var expectation = regexp.MustCompile(`(?m)^(\t.*) // (.+) => (.+?): (.+)$`)

func TestKnownAnswers(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Dir: "testdata/cases", Mode: packages.LoadSyntax | packages.NeedModule}, ".")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the cases do not load: ", err)
	}
	file := loaded[0].CompiledGoFiles[0]
	source, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	var changes []translate.Change
	var claims []string
	for _, at := range expectation.FindAllSubmatchIndex(source, -1) {
		group := func(i int) string { return string(source[at[2*i]:at[2*i+1]]) }
		start := at[2] + strings.Index(group(1), group(2))
		site := translate.Range{Start: start, End: start + len(group(2))}
		changes = append(changes, translate.Change{
			ID: strings.TrimSpace(group(0)), File: file, Site: site,
			Edits: []translate.Edit{{Start: site.Start, End: site.End, Text: group(3)}},
		})
		claims = append(claims, group(4))
	}
	analyzer, err := riptrans.NewAnalyzer("")
	if err != nil {
		t.Fatal(err)
	}
	defer analyzer.Close()
	checked := 0
	for i, mutant := range translate.Mutants(loaded[0], map[string][]byte{file: source}, changes) {
		if mutant.Original == nil && !strings.HasPrefix(claims[i], "propagate") {
			t.Errorf("%s: not translated: %s", changes[i].ID, mutant.Reason)
		} else if got := claimOf(analyzer.Explain(t.Context(), mutant), claims[i]); got != claims[i] {
			t.Errorf("%s: got %s", changes[i].ID, got)
		}
		checked++
	}
	if want := strings.Count(string(source), " => ") - 1; checked != want {
		t.Errorf("checked %d cases of %d", checked, want)
	}
}

// claimOf words what an explanation says on the subject of an expected claim.
func claimOf(found riptrans.Explanation, expected string) string {
	name, _, _ := strings.Cut(expected, " ")
	c, isCondition := map[string]riptrans.Condition{"reach": found.Reach, "infect": found.Infect, "propagate": found.Propagate, "kill": found.Kill}[name]
	switch {
	case found.Fault != "":
		return found.Fault
	case found.Proof != "":
		return "equivalent"
	case !isCondition:
		return "killable"
	case c.Text == "":
		return name + " unknown"
	}
	precision := map[gcl.Precision]string{gcl.Exact: "exact", gcl.Sufficient: "sufficient", gcl.Necessary: "necessary"}[c.Precision]
	if name == "reach" && c.AtSite {
		precision += " at the site"
	}
	return name + " " + precision + " " + c.Text
}
