package report

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
)

// sample reads a report saved in format 1. The file is never regenerated: it stands for the
// reports that users have kept. Its conditions are illustrations, and no output of the solver.
func sample(t testing.TB) *Report {
	t.Helper()
	r, err := Read("testdata/format1.json")
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *Report) mutant(id string) *Mutant {
	for _, m := range r.allPlaced() {
		if m.ID == id {
			return m.Mutant
		}
	}
	panic("no mutant " + id)
}

type writer = func(io.Writer, *Report) error

var writers = map[string]writer{
	"json": WriteJSON, "html": WriteHTML, "markdown": WriteMarkdown, "sarif": WriteSARIF, "gitlab": WriteGitLab, "github": WriteGitHub,
	"terminal": Terminal{}.Write, "list": Terminal{}.List, "explain": Terminal{}.Explain,
}

func render(t testing.TB, write writer, r *Report) string {
	t.Helper()
	var b bytes.Buffer
	if err := write(&b, r); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// addMutant adds a mutant that replaces the first occurrence of old in source.
func addMutant(r *Report, path, source, old, replacement string, status Status) *Mutant {
	start := strings.Index(source, old)
	end := start + len(old)
	m := &Mutant{
		ID: fmt.Sprintf("m%d", r.Summary().total()), Operator: "constant", Status: status,
		Location: Locate([]byte(source), start, end), Replacement: replacement,
		Detail: Detail{Function: "F", Edits: []Edit{{start, end, replacement}}},
	}
	r.Add(path, "example.com/p", []byte(source), m)
	return m
}

// hostileText holds what each format gives a meaning to.
const hostileText = "</script><img src=x onerror=alert(1)> `` ` ``` | %0A ::error ##[error]x @name #12 " +
	"[a](https://example.com) www.example.com **b** :smile: {0} \x1b[2J\a\r\u009b\u202e\n::error::x\n```\n# h <!--"

// hostileReport has text in every field that holds any.
func hostileReport(text string) *Report {
	r := New(text)
	r.Run = Run{
		Format: Format, Module: text, GoVersion: text, Patterns: []string{text}, Operators: []string{text},
		Diff: &Diff{Base: text, Lines: 1}, Incomplete: text,
		Warnings:  []Warning{{File: text, Line: 1, Message: text}, {Message: text}},
		Unmutated: []Unmutated{{File: text, Reason: text}},
	}
	source := "package p\n\nvar s = `" + text + "`\n"
	test := Test{Package: text, Name: text}
	condition := Condition{Text: text, Scope: Scope(text), Precision: Precision(text)}
	difference := Difference{Original: text, Mutant: text + "2", MutantEnd: Panics}
	for i, stage := range []Stage{NotRevealed, NotRevealed, NotInfected, NotPropagated, Stage(text), Equivalent, "", ""} {
		status := []Status{Survived, Survived, Survived, Survived, Survived, Ignored, RuntimeError, Killed}[i]
		r.Add("::"+text+".go", text, []byte(source), &Mutant{
			ID: fmt.Sprint(i, text), Operator: text, Description: text, Replacement: text, Status: status, StatusReason: text,
			Location:  Locate([]byte(source), strings.Index(source, "`"), len(source)-1),
			CoveredBy: []Test{test}, KilledBy: []Test{test},
			Detail: Detail{
				Function: text, Stage: stage, InfectedBy: []Test{test}, Proof: text + ".", Unsettled: text,
				Conditions:  &Conditions{Reach: condition, Infect: Condition{Reason: text}, Propagate: condition},
				Witness:     &Witness{Call: fmt.Sprint(text, i), Difference: difference, Test: text},
				NearMiss:    &NearMiss{Text: text, Closest: Test{Name: text}},
				Observation: &Observation{Test: test, Difference: difference},
				Derivation:  &Derivation{Original: text, Mutant: text, Steps: []Step{{text, text}}},
			},
		})
	}
	return r
}

// largeReport has a mutant in each function of each file. One in three survives, fully explained.
func largeReport(files, functions int) *Report {
	r := New("test")
	for f := range files {
		var source strings.Builder
		source.WriteString("package p\n")
		var starts []int
		for i := range functions {
			fmt.Fprintf(&source, "\nfunc F%dx%d(a, b int) bool {\n\treturn ", f, i)
			starts = append(starts, source.Len())
			source.WriteString("a < b\n}\n")
		}
		text := []byte(source.String())
		for i, start := range starts {
			name := fmt.Sprintf("F%dx%d", f, i)
			m := &Mutant{
				ID: strings.ToLower(name), Operator: "boundary", Replacement: "a <= b", Status: Killed, CoveredBy: []Test{{Name: "TestAll"}},
				Location: Location{Position{4*i + 4, 9}, Position{4*i + 4, 14}},
				Detail:   Detail{Function: name, Edits: []Edit{{start, start + 5, "a <= b"}}},
			}
			if i%3 == 0 {
				m.Status, m.Detail.Stage = Survived, NotInfected
				m.Detail.Conditions = &Conditions{Reach: Condition{"true", Entry, Exact, ""}, Infect: Condition{"a == b", Site, Exact, ""}}
				m.Detail.Witness = &Witness{Call: name + "(0, 0)", Difference: Difference{Original: "false", Mutant: "true"}}
				m.Detail.Derivation = &Derivation{Original: name + ": return(a < b)", Mutant: name + ": return(a <= b)"}
			}
			r.Add(fmt.Sprintf("p%d/f%d.go", f/10, f), fmt.Sprintf("example.com/p%d", f/10), text, m)
		}
	}
	return r
}

func writeFile(t testing.TB, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func wantAll(t testing.TB, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in:\n%s", want, head(got, 4000))
		}
	}
}

func wantNone(t testing.TB, got string, unwanted ...string) {
	t.Helper()
	for _, text := range unwanted {
		if strings.Contains(got, text) {
			t.Errorf("%q is in:\n%s", text, head(got, 4000))
		}
	}
}

func wantError(t testing.TB, err error, wanted ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", wanted)
	}
	wantAll(t, err.Error(), wanted...)
}
