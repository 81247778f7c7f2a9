package local_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate"
	"github.com/gorip/gorip/riptrans/internal/local"
	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate"
	"github.com/gorip/gorip/translate/gcl"
)

var (
	surveyed  = flag.String("survey", "", "print the conditions of every mutant of the module in this folder")
	operators = flag.String("operators", "default", "the operators of -survey")
	every     = flag.Int("every", 1, "take only one in this many of -survey's mutants")
)

func TestMain(m *testing.M) {
	solve.ServeWorker()
	os.Exit(m.Run())
}

// A reading is a mutant with its site-scope conditions.
type reading struct {
	mutate.Mutant
	translated    *gcl.Mutant
	reach, infect local.Condition
}

// readAll calls visit with one in every few mutants of the module in dir.
func readAll(t *testing.T, dir, operators string, every int, visit func(reading)) {
	t.Helper()
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	project, err := mutate.Open(t.Context(), mutate.Config{Dir: dir, Patterns: []string{"./..."}})
	must(err)
	packages, err := project.Load(t.Context(), project.Packages)
	must(err)
	chosen, err := mutate.ParseOperators(operators)
	must(err)
	solver, err := solve.New(solve.Embedded)
	must(err)
	defer solver.Close()

	for _, pkg := range packages {
		var mutants []mutate.Mutant
		var changes []translate.Change
		sources := map[string][]byte{}
		for i, m := range pkg.Mutants(mutate.MutantOptions{Operators: chosen}).Mutants {
			if i%every != 0 {
				continue
			}
			file := pkg.File(m.File)
			change := translate.Change{ID: m.ID, File: file.Path, Site: translate.Range(m.Site)}
			for _, edit := range m.Edits {
				change.Edits = append(change.Edits, translate.Edit(edit))
			}
			mutants, changes, sources[file.Path] = append(mutants, m), append(changes, change), file.Source
		}
		for i, m := range translate.Mutants(pkg.Typed, sources, changes) {
			session := solver.Session()
			visit(reading{mutants[i], m, local.Reach(t.Context(), session, m.Site), local.Infect(t.Context(), session, m.Site, nil)})
		}
	}
}

func show(c local.Condition) string {
	if c.Text == "" {
		return "unknown: " + c.Reason
	}
	return map[gcl.Precision]string{gcl.Sufficient: "sufficient: ", gcl.Necessary: "necessary: "}[c.Precision] + c.Text
}

func TestSurvey(t *testing.T) {
	if *surveyed == "" {
		t.Skip("needs -survey")
	}
	var all, reach, infect int
	readAll(t, *surveyed, *operators, *every, func(r reading) {
		all++
		reach += min(len(r.reach.Text), 1)
		infect += min(len(r.infect.Text), 1)
		fmt.Printf("%s:%d\t%s → %s\tR %s\tI %s\t%s\n", r.File, r.Start.Line,
			strings.Join(strings.Fields(r.Original), " "), strings.Join(strings.Fields(r.Replacement), " "), show(r.reach), show(r.infect), r.translated.Reason)
		if r.translated.Site == nil || strings.Contains(r.infect.Reason, "a fault") {
			t.Errorf("%s:%d: %s %s", r.File, r.Start.Line, r.translated.Reason, r.infect.Reason)
		}
	})
	t.Logf("of %d mutants, %d have a site-scope reach condition and %d an infect condition", all, reach, infect)
}
