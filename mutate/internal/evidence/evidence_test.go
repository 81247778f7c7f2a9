package evidence

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/operators"
	"github.com/gorip/gorip/mutate/internal/probelog"
	"github.com/gorip/gorip/mutate/internal/rt"
	"github.com/gorip/gorip/mutate/internal/schemata"
)

// expectation matches `// mutant "replacement": what is seen`, on the mutant's line.
var expectation = regexp.MustCompile("// mutant `(.*)`: (.*)")

// TestEvidence runs the fixture's tests on each mutant that has an expectation beside it.
func TestEvidence(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/seen")); err != nil {
		t.Fatal(err)
	}
	pkg := fixture.Load(t, dir)[0]
	source := pkg.Files[0].Source
	all, _ := operators.Parse("all")
	mutants := operators.Mutate(pkg, operators.Options{Operators: all}).Mutants
	var numbered []schemata.Numbered
	for i := range mutants {
		numbered = append(numbered, schemata.Numbered{Index: i, Mutant: &mutants[i]})
	}
	binary, err := fixture.Build(t, pkg, schemata.Instrument(pkg, numbered, schemata.Options{Runtime: fixture.Helper(pkg)}).Files)
	if err != nil {
		t.Fatal(err)
	}
	probe, err := binary.Run(t, fixture.Probe(len(mutants)))
	if err != nil {
		t.Fatal(err)
	}
	lineEnds := regexp.MustCompile("\n")
	for _, match := range expectation.FindAllSubmatchIndex(source, -1) {
		line := 1 + len(lineEnds.FindAllIndex(source[:match[0]], -1))
		replacement, want := string(source[match[2]:match[3]]), string(source[match[4]:match[5]])
		index := slices.IndexFunc(mutants, func(m model.Mutant) bool { return m.Start.Line == line && m.Replacement == replacement })
		if index < 0 {
			t.Errorf("line %d has no mutant %q", line, replacement)
			continue
		}
		if got := examine(t, binary, probe, mutants, index); got != want {
			t.Errorf("line %d:\n got %s\nwant %s", line, got, want)
		}
	}
}

func examine(t *testing.T, binary *fixture.Binary, probe *probelog.Log, mutants []model.Mutant, index int) string {
	if !slices.ContainsFunc(probe.Spans(), func(s *probelog.Span) bool { return slices.Contains(s.Infected, int32(index)) }) {
		miss := NearMiss(&mutants[index], sightings(probe, index))
		if miss == nil {
			return "no near miss"
		}
		return fmt.Sprintf("%s [%s]", miss.Text, miss.Closest.Name)
	}
	stage, seen := Outcome(func(mutantOn bool) ([]Sighting, bool) {
		control := probelog.Control{Active: probelog.None, Observed: index, Mutants: len(mutants)}
		if mutantOn {
			control.Active = index
		}
		log, err := binary.Run(t, control, "-test.run=Test"+regexp.MustCompile(`\..*`).ReplaceAllString(mutants[index].Function, ""))
		if err != nil {
			t.Errorf("%s: %v", mutants[index].Function, err)
		}
		return sightings(log, index), err == nil
	})
	if seen == nil {
		return string(stage)
	}
	ending := map[bool]string{true: "panic "}
	return fmt.Sprintf("%s under %s: %s=%s%s, not %s%s", stage, seen.Test.Name, seen.Subject,
		ending[seen.MutantPanics], seen.Mutant, ending[seen.OriginalPanics], seen.Original)
}

func sightings(log *probelog.Log, index int) []Sighting {
	var seen Sighting
	for _, span := range log.Spans() {
		for _, record := range span.Records {
			if record.Index == index {
				seen.Records = append(seen.Records, record)
			}
		}
	}
	return []Sighting{seen}
}

func TestFailedRunGivesNoStage(t *testing.T) {
	if stage, seen := Outcome(func(bool) ([]Sighting, bool) { return nil, false }); stage != model.Infected || seen != nil {
		t.Errorf("got %s and %v", stage, seen)
	}
}

// The records come from a process that a mutant may have damaged.
func FuzzRecords(f *testing.F) {
	f.Add(byte(rt.RecordCall), []byte("0123456789abcdef\x0001234567\x06return\x011\x00"))
	f.Add(byte(rt.RecordOperands), make([]byte, 41))
	f.Fuzz(func(t *testing.T, kind byte, data []byte) {
		seen := []Sighting{{Records: []probelog.Record{{Kind: kind, Data: data}}}}
		NearMiss(&model.Mutant{Original: "x"}, seen)
		if stage, _ := Outcome(func(bool) ([]Sighting, bool) { return seen, true }); stage == model.NotRevealed {
			t.Error("a run differs from itself")
		}
	})
}
