package report

import (
	"flag"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func TestGolden(t *testing.T) {
	for _, format := range []string{"terminal", "list", "explain", "markdown", "github", "gitlab"} {
		t.Run(format, func(t *testing.T) {
			got := strings.ReplaceAll(render(t, writers[format], sample(t)), `buf\buf.go`, "buf/buf.go")
			golden := filepath.Join("testdata", format+".golden")
			if *update {
				writeFile(t, golden, got)
			}
			if diff := cmp.Diff(strings.ReplaceAll(readFile(t, golden), "\r\n", "\n"), got); diff != "" {
				t.Errorf("-want +got (go test -update accepts it):\n%s", diff)
			}
		})
	}
}

func TestASurvivorReadsAsDocumented(t *testing.T) {
	wantAll(t, render(t, Terminal{}.Write, sample(t)), `
paper.go:35:5: survived in Chkdig: no test infects it  (logical, k3f9a2c1)
    - if d < b && r == 0 {
    + if d < b || r == 0 {
    reach      b > 1 && b <= 10 && a >= 0    met by TestChkdig
    infect     (d < b) != (r == 0)           met by no test
    propagate  true
    kill it    Chkdig(2, 2) returns 2; the mutant returns 3
`)
}

func TestPositionsAreFromTheWorkingDirectory(t *testing.T) {
	root := t.TempDir()
	got := render(t, Terminal{Root: root, WorkDir: filepath.Join(root, "buf")}.List, sample(t))
	wantAll(t, got, "\nbuf.go:16:3: ", "\n"+filepath.FromSlash("../paper.go:6:7: "))
}

func TestColourOnlyAddsEscapes(t *testing.T) {
	plain, coloured := render(t, Terminal{}.Write, sample(t)), render(t, Terminal{Color: true}.Write, sample(t))
	wantNone(t, plain, "\x1b")
	wantAll(t, coloured, "\x1b[31m")
	if diff := cmp.Diff(plain, regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAllString(coloured, "")); diff != "" {
		t.Error(diff)
	}
}

func TestEachFormatCountsColumnsItsOwnWay(t *testing.T) {
	for _, c := range []struct{ name, source, terminal, json, github, sarif string }{
		{"non-ASCII", "package p\nvar é, 𝑥 = 1, 77", ":2:19:", `"line":2,"column":16`, "col=16,endColumn=18", `"startColumn": 16`},
		{"CRLF", "package p\r\nvar x = 77\r\n", ":2:9:", `"line":2,"column":9`, "col=9,endColumn=11", `"startColumn": 9`},
		{"byte-order mark", "\uFEFFpackage p; var x = 77\n", ":1:23:", `"line":1,"column":21`, "col=20,endColumn=22", `"startColumn": 20`},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := New("")
			addMutant(r, "p.go", c.source, "77", "78", Survived)
			wantAll(t, render(t, Terminal{}.Write, r), c.terminal, " 77\n", " 78\n")
			wantAll(t, render(t, WriteJSON, r), c.json)
			wantAll(t, render(t, WriteGitHub, r), c.github)
			wantAll(t, render(t, WriteSARIF, r), c.sarif)
		})
	}
}

func TestTestsAreSaidToMeetAConditionOnlyWhereThatFollows(t *testing.T) {
	for precision, want := range map[Precision][2]string{
		Exact:      {"r met by TestF", "i met by no test"},
		Sufficient: {"r (enough, maybe not the only way) reached by TestF", "i (enough, maybe not the only way) met by no test"},
		Necessary:  {"r (needed, may not be enough) met by TestF", "i (needed, may not be enough)"},
	} {
		r := New("")
		m := addMutant(r, "p.go", "package p\nvar x = 1\n", "1", "2", Survived)
		m.CoveredBy, m.Detail.Stage = []Test{{Name: "TestF"}}, NotInfected
		m.Detail.Conditions = &Conditions{Reach: Condition{"r", Entry, precision, ""}, Infect: Condition{"i", Site, precision, ""}}
		got := regexp.MustCompile(" +").ReplaceAllString(render(t, Terminal{}.Write, r), " ")
		wantAll(t, got, "reach "+want[0]+"\n", "infect "+want[1]+"\n")
	}
}

func TestAFormulaIsWholeOrAbsent(t *testing.T) {
	for _, terms := range []int{30, 20000} {
		formula := "first" + strings.Repeat(" && x", terms) + " && last"
		r := sample(t)
		r.mutant("k3f9a2c1").Detail.Conditions.Infect.Text = formula
		for format, write := range writers {
			got := render(t, write, r)
			if format == "html" {
				got = strings.ReplaceAll(got, `\u0026`, "&")
			}
			mustHave := format != "list" && terms == 30
			if (mustHave || strings.Contains(got, "first && x")) && !strings.Contains(got, formula) {
				t.Errorf("%s lacks part of a formula of %d terms", format, terms)
			}
		}
	}
}

func TestLongChangesAreShortened(t *testing.T) {
	r := New("")
	call := "f(\n" + strings.Repeat("\t\t1,\n", 50) + "\t)"
	addMutant(r, "a.go", "package p\nfunc F() {\n\t"+call+"\n}\n", call, "", Survived)
	addMutant(r, "b.go", "package p\nvar x = "+strings.Repeat("1 + ", 5000)+"77"+strings.Repeat(" + 1", 5000), "77", "78", Survived)
	got := render(t, Terminal{}.Write, r)
	wantAll(t, got, "    - f(\n    -     1,\n", "    - … 47 more lines\n    kill it", "+ 77 + 1", "+ 78 + 1")
	if len(got) > 1500 {
		t.Errorf("%d bytes for two mutants", len(got))
	}
}

func TestRunsWithNothingToScore(t *testing.T) {
	for want, run := range map[string]Run{
		"No mutants.\n": {},
		"Nothing changed in Go code since main: no mutants.\n":        {Diff: &Diff{Base: "main"}},
		"No mutants for the changes since main.\n":                    {Diff: &Diff{Base: "main", Lines: 3}},
		"No mutants in shard 2/3.\n":                                  {Shard: &Shard{Index: 2, Count: 3}},
		"No mutants to score.\nThe run is incomplete: interrupted.\n": {Incomplete: "interrupted"},
	} {
		if got := render(t, Terminal{}.Write, &Report{Run: run}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOutcomesInWords(t *testing.T) {
	for _, c := range []struct {
		d                   Difference
		predicted, observed string
	}{
		{Difference{Original: "0", Mutant: "1"}, "returns 0; the mutant returns 1", "returned 1 and not 0"},
		{Difference{Subject: "p.n", Original: "0", Mutant: "1"}, "leaves p.n as 0; the mutant leaves 1", "left p.n as 1 and not 0"},
		{Difference{MutantEnd: RunsAway}, "returns normally; the mutant runs on and on", "ran on and on where the original returned normally"},
		{Difference{Original: "x", OriginalEnd: Panics, Mutant: "1"}, "panics with x; the mutant returns 1", "returned 1 where the original panicked with x"},
	} {
		if got := c.d.asPredicted().plain(); got != c.predicted {
			t.Errorf("got %q, want %q", got, c.predicted)
		}
		if got := c.d.asObserved().plain(); got != c.observed {
			t.Errorf("got %q, want %q", got, c.observed)
		}
	}
}

func TestStripValues(t *testing.T) {
	r := sample(t)
	r.mutant("search01").Detail.Observation.Mutant = "secret"
	r.mutant("chk00001").Detail.NearMiss.Text = "secret"
	r.mutant("min00003").StatusReason = "secret"
	r.mutant("chk00001").Detail.Witness = &Witness{Call: `Chkdig("secret")`, FromTests: true}
	r.Run.Warnings = append(r.Run.Warnings, Warning{Message: "TestMin is flaky\n    got secret"})
	r.Add("broken.go", "broken", []byte("x"), &Mutant{
		ID: "broken01", Location: Locate([]byte("x"), 0, 1), Status: RuntimeError, StatusReason: "the tests fail\n    got secret",
	})
	wantAll(t, render(t, Terminal{}.Write, r), "secret")
	r.StripValues()
	for _, write := range writers {
		wantNone(t, render(t, write, r), "secret")
	}
	wantAll(t, render(t, Terminal{}.Write, r), "under TestSearch, the mutated Search had a different outcome, and the test passed", "Min(0, 1) returns 0")
}

func TestAKilledMutantIsExplainedInFull(t *testing.T) {
	r := sample(t)
	m := r.mutant("chk00001")
	m.Status, m.Detail.Stage, m.KilledBy = Killed, "", m.CoveredBy
	explained := render(t, Terminal{}.Explain, r)
	wantAll(t, explained, "killed in Chkdig", m.Detail.Conditions.Infect.Text, m.Detail.Witness.Call+" returns")
}
