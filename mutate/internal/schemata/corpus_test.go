package schemata

import (
	"flag"
	"path"
	"runtime"
	"testing"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/load"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/probelog"
)

var corpus = flag.String("corpus", "", "a module in `dir`, whose packages must pass their tests once instrumented")

// TestCorpus instruments each package whose plain tests pass, with all operators. It runs the tests
// with no mutant on, and under the probe, which is when every switch is evaluated.
func TestCorpus(t *testing.T) {
	if *corpus == "" {
		t.Skip("no -corpus")
	}
	for _, info := range openCorpus(t).Packages {
		t.Run(path.Base(info.ImportPath), func(t *testing.T) {
			pkg := fixture.Load(t, info.Dir)[0]
			plain, err := fixture.Build(t, pkg, nil)
			if err == nil {
				_, err = plain.Run(t, fixture.Active(probelog.None, 0), "-test.short")
			}
			if err != nil {
				t.Skipf("the plain tests fail: %.200v", err)
			}
			options := Options{Runtime: fixture.Helper(pkg), Toolchain: runtime.Version()}
			if err = passesInstrumented(t, pkg, options); err != nil {
				t.Logf("trying again with KeepAllocations, after %.600v", err)
				options.KeepAllocations = true
				err = passesInstrumented(t, pkg, options)
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func openCorpus(t testing.TB) *model.Project {
	project, err := load.Open(t.Context(), load.Config{Dir: *corpus, Patterns: []string{"./..."}})
	if err != nil {
		t.Fatal(err)
	}
	return project
}

func passesInstrumented(t *testing.T, pkg *model.Package, options Options) error {
	mutants := numbered(t, pkg, allButDeclarations())
	result := Instrument(pkg, mutants, options)
	t.Logf("%d mutants, of which %d need a build of their own", len(mutants), len(result.Separate))
	binary, err := fixture.Build(t, pkg, result.Files)
	for _, control := range []probelog.Control{fixture.Active(probelog.None, len(mutants)), fixture.Probe(len(mutants))} {
		if err == nil {
			_, err = binary.Run(t, control, "-test.short")
		}
	}
	return err
}

func BenchmarkInstrument(b *testing.B) {
	pkg := fixture.Standard(b, "text/tabwriter")[0]
	mutants := numbered(b, pkg, "default")
	for b.Loop() {
		Instrument(pkg, mutants, Options{Runtime: helperPath})
	}
}
