package operators

import (
	"bytes"
	"flag"
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/model"
)

var (
	standard = flag.String("std", "container/list,path", "the standard packages whose mutants are type-checked")
	stride   = flag.Int("stride", 1, "type-check only every `n`th mutant of the standard packages and of -module")
	module   = flag.String("module", "", "a module in `dir` whose mutants are type-checked")
)

func all(t testing.TB) Options {
	t.Helper()
	operators, err := Parse("all")
	if err != nil {
		t.Fatal(err)
	}
	return Options{Operators: operators}
}

func TestEveryMutantCompiles(t *testing.T) {
	checkMutants(t, fixture.Load(t, "../../testdata/awkward")[0], 1)
	for _, pkg := range fixture.Standard(t, strings.Split(*standard, ",")...) {
		checkMutants(t, pkg, *stride)
	}
}

func TestResultThatNeedsItsType(t *testing.T) {
	checkMutants(t, fixture.Source(t, "package p\n\nimport \"cmp\"\n\nfunc Order(n int) (func(a, b int) int, int) { return cmp.Compare, n }\n"), 1)
}

func TestModuleCompiles(t *testing.T) {
	if *module == "" {
		t.Skip("no -module")
	}
	for _, pkg := range fixture.Load(t, *module) {
		if len(Mutate(pkg, all(t)).Mutants) > 0 {
			checkMutants(t, pkg, *stride)
		}
	}
}

// checkMutants holds a package's mutants to all that model.Mutant promises.
func checkMutants(t *testing.T, pkg *model.Package, stride int) {
	t.Helper()
	mutation := Mutate(pkg, all(t))
	for _, left := range mutation.Unmutated {
		if strings.Contains(left.Reason, "fault") {
			t.Errorf("%+v", left)
		}
	}
	if len(mutation.Mutants) == 0 {
		t.Errorf("%s has no mutants", pkg.Info.ImportPath)
	}
	ids, results := map[string]bool{}, map[string]bool{}
	for i := 0; i < len(mutation.Mutants); i += stride {
		m := mutation.Mutants[i]
		file := pkg.File(m.File)
		mutated := model.Apply(file.Source, m.Edits)
		fail := func(what any) { t.Errorf("%s:%d: %s (%s): %v", m.File, m.Start.Line, m.Description, m.Operator, what) }
		if err := fixture.TypeCheck(pkg, map[string][]byte{file.Path: mutated}); err != nil {
			fail(err)
		}
		if ids[m.ID] || results[string(mutated)] || bytes.Equal(mutated, file.Source) {
			fail("the same as another mutant, or as the original")
		}
		ids[m.ID], results[string(mutated)] = true, true
		if bytes.Count(mutated, []byte("\n")) != bytes.Count(file.Source, []byte("\n")) {
			fail("lines move")
		}
		if !m.Site.Contains(m.Range) || m.Range.Text(file.Source) != m.Original {
			fail("wrong ranges")
		}
	}
}
