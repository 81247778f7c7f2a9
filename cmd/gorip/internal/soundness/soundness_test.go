package soundness

import (
	"flag"
	"fmt"
	"go/format"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gorip/gorip/cmd/gorip/internal/cli"
	"github.com/gorip/gorip/report"
	"github.com/gorip/gorip/riptrans"
)

var (
	seed      = flag.Uint64("seed", 1, "the first round's seed")
	rounds    = flag.Uint64("rounds", 1, "how many files to generate")
	functions = flag.Int("functions", 8, "how many functions each file has")
	operators = flag.String("operators", "default", "as for gorip")
)

// asGorip, in the environment, makes the test binary act as gorip.
const asGorip = "GORIP_SOUNDNESS_MAIN"

func TestMain(m *testing.M) {
	riptrans.ServeWorker()
	if os.Getenv(asGorip) != "" {
		os.Exit(cli.Main(os.Args[1:]))
	}
	m.Run()
}

func TestClaimsHoldAgainstCompiledGo(t *testing.T) {
	var all, kills, propagates, witnesses, proofs int
	for round := *seed; round < *seed+*rounds; round++ {
		s, mutants := explain(t, generate(rand.New(rand.NewPCG(round, 0)), *functions))
		for _, fault := range falseClaims(t, s, mutants) {
			m := mutants[slices.IndexFunc(mutants, func(m *report.Mutant) bool { return strings.HasPrefix(fault, m.ID) })]
			t.Errorf("seed %d: %s\n%+v\n%s%s", round, fault, m.Detail.Conditions,
				s.function(m.Detail.Function, "original", nil), s.function(m.Detail.Function, "mutant", m.Detail.Edits))
		}
		count := func(has func(report.Detail) bool) int {
			return len(slices.DeleteFunc(slices.Clone(mutants), func(m *report.Mutant) bool { return !has(m.Detail) }))
		}
		all += len(mutants)
		kills += count(func(d report.Detail) bool { return d.Conditions.Kill.Text != "" })
		propagates += count(func(d report.Detail) bool { return d.Conditions.Propagate.Text != "" })
		witnesses += count(func(d report.Detail) bool { return d.Witness != nil })
		proofs += count(func(d report.Detail) bool { return d.Stage == report.Equivalent })
	}
	t.Logf("%d mutants: %d kill and %d propagate conditions, %d witnesses, %d proofs", all, kills, propagates, witnesses, proofs)
	if min(kills, propagates, witnesses, proofs) == 0 {
		t.Error("a kind of claim was never made, and so never checked")
	}
}

func TestFalseClaimsAreCaught(t *testing.T) {
	s := parse(t, prelude+"\nfunc F0("+parameters+") (r int8) {\n\treturn a + b\n}\n")
	plus := strings.LastIndex(s.source, "+")
	at := report.Position{Line: strings.Count(s.source[:plus], "\n") + 1, Column: len("\treturn a +")}
	claim := func(text string, scope report.Scope) report.Condition {
		return report.Condition{Text: text, Scope: scope, Precision: report.Exact}
	}
	infect := claim("2*b != 0", report.Site)
	lies := []report.Detail{
		{Stage: report.Equivalent},
		{Witness: &report.Witness{Args: strings.Fields("1 0 0 0 nil nil nil nil nil")}},
		{Conditions: &report.Conditions{Reach: claim("a > 0", report.Entry)}},
		{Conditions: &report.Conditions{Reach: claim("a > 0", report.Site)}},
		{Conditions: &report.Conditions{Infect: claim("b > 0", report.Site)}},
		{Conditions: &report.Conditions{Infect: infect, Propagate: claim("a > 0", report.Site)}},
		{Conditions: &report.Conditions{Kill: claim("b != 0", report.Entry)}},
	}
	truth := report.Detail{Conditions: &report.Conditions{Infect: infect, Propagate: claim("true", report.Site), Kill: claim("2*b != 0", report.Entry)}}
	var mutants []*report.Mutant
	for i, detail := range append(lies, truth) {
		detail.Function, detail.Edits = "F0", []report.Edit{{Start: plus, End: plus + 1, Text: "-"}}
		end := report.Position{Line: at.Line, Column: at.Column + 1}
		mutants = append(mutants, &report.Mutant{ID: fmt.Sprint(i), Location: report.Location{Start: at, End: end}, Detail: detail})
	}
	if faults := falseClaims(t, s, mutants); len(faults) != len(lies) || strings.HasPrefix(faults[len(faults)-1], fmt.Sprint(len(lies))) {
		t.Errorf("want a fault for each of %d lies and none for the truth, got:\n%s", len(lies), strings.Join(faults, "\n"))
	}
}

// explain runs gorip on a file with no tests, so that it analyses every mutant.
func explain(t *testing.T, generated string) (subject, []*report.Mutant) {
	source, err := format.Source([]byte(generated))
	if err != nil {
		t.Fatal(err, generated)
	}
	dir := module(t, map[string]string{"subject.go": string(source)})
	gorip := exec.CommandContext(t.Context(), os.Args[0], "--no-cache", "--func", `^F\d`, "--operators", *operators, "--json", "report.json", ".")
	gorip.Dir, gorip.Env = dir, append(os.Environ(), asGorip+"=1")
	if output, err := gorip.CombinedOutput(); err != nil {
		t.Fatalf("gorip: %v\n%s\n%s", err, output, source)
	}
	saved, err := report.Read(filepath.Join(dir, "report.json"))
	if err != nil {
		t.Fatal(err)
	}
	for _, warning := range saved.Run.Warnings {
		t.Logf("%+v", warning)
	}
	var mutants []*report.Mutant
	for _, m := range saved.Files["subject.go"].Mutants {
		if m.Detail.Conditions == nil {
			t.Fatalf("%s is %s, and was not explained: %s", m.ID, m.Status, m.StatusReason)
		}
		mutants = append(mutants, m)
	}
	return parse(t, string(source)), mutants
}

func falseClaims(t *testing.T, s subject, mutants []*report.Mutant) []string {
	harness, err := os.ReadFile("testdata/harness.go")
	if err != nil {
		t.Fatal(err)
	}
	run := exec.CommandContext(t.Context(), "go", "run", "-gcflags=-N -l", ".")
	run.Dir = module(t, map[string]string{"harness.go": string(harness), "checks.go": s.checks(mutants)})
	output, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("the checks: %v\n%s", err, withLines(string(output), s.checks(mutants)))
	}
	return strings.FieldsFunc(string(output), func(r rune) bool { return r == '\n' })
}

// withLines adds to each of the compiler's messages the line that it is about.
func withLines(messages, source string) string {
	var out strings.Builder
	for message := range strings.Lines(messages) {
		out.WriteString(message)
		var line int
		if _, err := fmt.Sscanf(message, "./checks.go:%d:", &line); err == nil {
			out.WriteString(strings.Split(source, "\n")[line-1] + "\n")
		}
	}
	return out.String()
}

func module(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	files["go.mod"] = "module example.com/subject\n\ngo 1.23\n"
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
