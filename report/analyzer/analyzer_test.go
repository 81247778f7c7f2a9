package analyzer_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/golangci/plugin-module-register/register"
	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/gorip/gorip/report"
	"github.com/gorip/gorip/report/analyzer"
	_ "github.com/gorip/gorip/report/golangci"
)

const measured = `package main

func Kept(a int) bool {
	return a < 1
}

func Changed(a int) bool {
	return a < 2
}

func Tested(a int) bool {
	return a < 3
}

func main() {}
`

// module writes a module whose package cmd/x now reads as current, with a report about it as it was measured.
func module(t *testing.T, current string) (dir string) {
	dir = t.TempDir()
	if err := errors.Join(
		os.MkdirAll(filepath.Join(dir, "cmd", "x"), 0o777),
		os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module example.com/m\n\ngo 1.22\n"), 0o666),
		os.WriteFile(filepath.Join(dir, "cmd", "x", "x.go"), []byte(current), 0o666),
	); err != nil {
		t.Fatal(err)
	}
	saveReport(t, dir, report.Killed)
	return dir
}

func saveReport(t *testing.T, dir string, third report.Status) {
	r := report.New("test")
	for i, status := range []report.Status{report.Survived, report.Survived, third} {
		number := string(rune('1' + i))
		start := strings.Index(measured, "a < "+number)
		r.Add("cmd/x/x.go", "example.com/m/cmd/x", []byte(measured), &report.Mutant{
			ID: "m" + number, Status: status, Location: report.Locate([]byte(measured), start, start+5), Replacement: "a <= " + number,
			Detail: report.Detail{Stage: report.NotInfected},
		})
	}
	if err := report.Save(filepath.Join(dir, "gorip.json"), r, report.WriteJSON); err != nil {
		t.Fatal(err)
	}
}

// edited moves Kept down a line and changes Changed.
var edited = strings.NewReplacer("package main\n", "package main\n// new\n", "\treturn a < 2", "\ta++\n\treturn a < 2").Replace(measured)

// A complaintList takes what analysistest would fail a test for. Its "want" comments
// are of no use here: one inside a function makes the function count as changed.
type complaintList []string

func (l *complaintList) Errorf(format string, args ...any) {
	*l = append(*l, fmt.Sprintf(format, args...))
}

func TestFindingsFollowUnchangedCode(t *testing.T) {
	t.Setenv("GORIP_REPORT", "")
	for name, current := range map[string]string{"LF": edited, "CRLF": strings.ReplaceAll(edited, "\n", "\r\n")} {
		results := analysistest.Run(new(complaintList), module(t, current), analyzer.Analyzer, "./...")
		if len(results) != 1 || results[0].Err != nil || len(results[0].Diagnostics) != 1 {
			t.Fatalf("%s: got %+v", name, results)
		}
		d, fset := results[0].Diagnostics[0], results[0].Pass.Fset
		if code := current[fset.Position(d.Pos).Offset:fset.Position(d.End).Offset]; code != "a < 1" || !strings.Contains(d.Message, "m1: a < 1 → a <= 1") {
			t.Errorf("%s: %q at %q", name, d.Message, code)
		}
	}
}

func TestAMissingReportIsAnError(t *testing.T) {
	var complaints complaintList
	analysistest.Run(&complaints, module(t, measured), analyzer.New("absent.json"), "./...")
	if len(complaints) != 1 || !strings.Contains(complaints[0], "write it with gorip --json absent.json") {
		t.Errorf("got %q", complaints)
	}
}

func TestGoVetShowsTheCurrentReport(t *testing.T) {
	t.Setenv("GORIP_REPORT", "")
	tool := filepath.Join(t.TempDir(), "gorip-vet.exe")
	if output, err := exec.Command("go", "build", "-o", tool, "../gorip-vet").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	dir := module(t, edited)
	for _, third := range []report.Status{report.Killed, report.Survived, report.Killed} {
		saveReport(t, dir, third)
		vet := exec.Command("go", "vet", "-vettool="+tool, "./...")
		vet.Dir = dir
		output, err := vet.CombinedOutput()
		if err == nil || !strings.Contains(string(output), "x.go:5:9: Survived") || strings.Contains(string(output), "m3:") != third.Undetected() {
			t.Errorf("with the third mutant %s: %v\n%s", third, err, output)
		}
	}
}

func TestThePluginsIdentityFollowsTheReport(t *testing.T) {
	dir := module(t, measured)
	newPlugin, err := register.GetPlugin("gorip")
	if err != nil {
		t.Fatal(err)
	}
	identity := func() string {
		plugin, err := newPlugin(map[string]any{"report": filepath.Join(dir, "gorip.json")})
		if err != nil {
			t.Fatal(err)
		}
		analyzers, err := plugin.BuildAnalyzers()
		if err := errors.Join(err, analysis.Validate(analyzers)); err != nil {
			t.Fatal(err)
		}
		return fmt.Sprint(analyzers)
	}
	before, again := identity(), identity()
	saveReport(t, dir, report.Survived)
	if after := identity(); before != again || before == after {
		t.Errorf("got %s, %s and then %s", before, again, after)
	}
	if _, err := newPlugin(map[string]any{"reprot": "x"}); err == nil {
		t.Error("an unknown setting was accepted")
	}
}
