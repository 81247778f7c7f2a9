package report

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

func TestOutputMeetsItsSchema(t *testing.T) {
	folder := os.Getenv("GORIP_SCHEMAS")
	if folder == "" {
		t.Skip("set GORIP_SCHEMAS to a folder with mutation-testing-report.json and sarif-2.1.0.json")
	}
	baselined := sample(t)
	baselined.MarkKnown(sample(t))
	reports := map[string]*Report{"sample": sample(t), "empty": New(""), "hostile": hostileReport(hostileText), "baselined": baselined}
	for file, write := range map[string]writer{"mutation-testing-report.json": WriteJSON, "sarif-2.1.0.json": WriteSARIF} {
		compiler := jsonschema.NewCompiler()
		compiler.AssertFormat()
		schema, err := compiler.Compile(filepath.Join(folder, file))
		if err != nil {
			t.Fatal(err)
		}
		for name, r := range reports {
			document, err := jsonschema.UnmarshalJSON(strings.NewReader(render(t, write, r)))
			if err == nil {
				err = schema.Validate(document)
			}
			if err != nil {
				t.Errorf("%s against %s: %v", name, file, err)
			}
		}
	}
}

func decoded[T sarifLog | []gitLabIssue](t *testing.T, write writer, r *Report) (document T) {
	t.Helper()
	if err := json.Unmarshal([]byte(render(t, write, r)), &document); err != nil {
		t.Fatal(err)
	}
	return document
}

func TestFormatsKeepToTheirLimits(t *testing.T) {
	r := largeReport(170, 90) // 5,100 findings
	best := r.mutant("f169x87")
	best.Detail.Stage, best.Detail.Observation = NotRevealed, &Observation{Difference: best.Detail.Witness.Difference}
	best.Detail.NearMiss = &NearMiss{Text: strings.Repeat("long ", 1000)}
	for range 500 {
		r.Run.Warnings = append(r.Run.Warnings, Warning{Message: strings.Repeat("é", 5000)})
	}

	perLevel := map[string]int{}
	annotations := parseAnnotations(t, render(t, WriteGitHub, r))
	for _, a := range annotations {
		if perLevel[a.level]++; len(a.message) > 4096 {
			t.Errorf("a message of %d bytes", len(a.message))
		}
	}
	if perLevel["warning"] != 10 || perLevel["notice"] != 10 {
		t.Errorf("annotations by level: %v", perLevel)
	}
	wantAll(t, annotations[0].message, "F169x87(0, 0) returns false", "the rest: gorip explain f169x87")
	wantAll(t, annotations[10].message, "The first 10 of 5100 findings")

	markdown := render(t, WriteMarkdown, r)
	if len(markdown) > 65536 || len(markdown) < 60000 {
		t.Errorf("%d bytes of Markdown, want nearly 65,536", len(markdown))
	}
	wantAll(t, markdown, "F169x87", "did not fit here", "Score by package", "500 warnings")

	run := decoded[sarifLog](t, WriteSARIF, r).Runs[0]
	if len(run.Results) != 5000 || run.Results[0].RuleID != "not-revealed" {
		t.Errorf("%d results, the first %+v", len(run.Results), run.Results[0])
	}

	fingerprints := map[string]bool{}
	for _, issue := range decoded[[]gitLabIssue](t, WriteGitLab, r) {
		fingerprints[issue.Fingerprint] = true
	}
	if len(fingerprints) != 5100 {
		t.Errorf("%d fingerprints, want 5100", len(fingerprints))
	}
}

func TestSARIFPlacesAResultOnOneLineOfTheRepository(t *testing.T) {
	r := New("")
	r.Run.RepositoryDir = "my services"
	addMutant(r, "p.go", "package p\nfunc F() {\n\tg(1,\n\t\t2)\n}\n", "g(1,\n\t\t2)", "", Survived)
	run := decoded[sarifLog](t, WriteSARIF, r).Runs[0]
	want := sarifPhysical{sarifArtifact{"my%20services/p.go", "%SRCROOT%"}, sarifRegion{3, 2, 3, 6}}
	if got := run.Results[0].Locations[0].Physical; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if rule := run.Tool.Driver.Rules[run.Results[0].RuleIndex]; rule.ID != run.Results[0].RuleID || rule.Help.Text == "" {
		t.Errorf("the result's rule is %+v", rule)
	}
}

func TestIsOutput(t *testing.T) {
	for _, format := range []string{"json", "html", "markdown", "sarif", "gitlab"} {
		for _, r := range []*Report{New(""), sample(t), hostileReport(hostileText)} {
			if output := render(t, writers[format], r); !IsOutput([]byte(output[:min(len(output), 4096)])) {
				t.Errorf("not recognised as %s: %s", format, head(output, 300))
			}
		}
	}
	for _, other := range []string{"# gorip\n\n<!-- gorip -->", `{"name": "gorip"}`, "[]\nmore", "[1]", "<!doctype html><title>gorip</title>", "package p"} {
		if IsOutput([]byte(other)) {
			t.Errorf("%q is taken for a report", other)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWritersReturnWriteErrors(t *testing.T) {
	for format, write := range writers {
		if write(fullDisk{}, sample(t)) == nil {
			t.Errorf("%s lost the error", format)
		}
	}
}

func BenchmarkWrite20000Mutants(b *testing.B) {
	r := largeReport(200, 100)
	for format, write := range writers {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				if err := write(io.Discard, r); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
