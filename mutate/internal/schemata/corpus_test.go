package schemata

import (
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/load"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/probelog"
)

var corpus = flag.String("corpus", "", "a module in `dir`, whose folders hold packages that must pass their tests once instrumented")

// TestCorpus instruments each package whose plain tests pass, with all the operators
// that schemata can hold. It runs the tests
// with no mutant on, and under the probe, which is when every switch is evaluated.
func TestCorpus(t *testing.T) {
	if *corpus == "" {
		t.Skip("no -corpus")
	}
	folders, err := os.ReadDir(*corpus)
	if err != nil {
		t.Fatal(err)
	}
	for _, folder := range slices.DeleteFunc(folders, func(e os.DirEntry) bool { return !e.IsDir() }) {
		t.Run(folder.Name(), func(t *testing.T) {
			pkg := loadOrSkip(t, filepath.Join(*corpus, folder.Name()))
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

func loadOrSkip(t *testing.T, dir string) *model.Package {
	project, err := load.Open(t.Context(), load.Config{Dir: dir})
	var loaded []*model.Package
	if err == nil {
		loaded, err = load.Check(t.Context(), project, project.Packages)
	}
	if err != nil {
		t.Skipf("the plain code does not build: %.200v", err)
	}
	return loaded[0]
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
