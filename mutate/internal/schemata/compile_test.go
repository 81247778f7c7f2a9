package schemata

import (
	"flag"
	"go/types"
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/operators"
)

const helperPath = "github.com/gorip/gorip/mutate/internal/rt"

var standard = flag.String("std", "bufio,container/list,encoding/json,go/scanner,maps,regexp/syntax,slices,sync,text/tabwriter",
	"the standard packages whose instrumented form is type-checked")

// numbered returns a package's mutants under the named operators.
func numbered(t testing.TB, pkg *model.Package, names string) []Numbered {
	t.Helper()
	chosen, err := operators.Parse(names)
	if err != nil {
		t.Fatal(err)
	}
	var mutants []Numbered
	for i, m := range operators.Mutate(pkg, operators.Options{Operators: chosen}).Mutants {
		mutants = append(mutants, Numbered{Index: i, Mutant: &m})
	}
	return mutants
}

// allButDeclarations names the operators whose mutants schemata should be able to hold.
func allButDeclarations() string {
	var names []string
	for _, op := range operators.List() {
		if op.Name != "declaration" {
			names = append(names, string(op.Name))
		}
	}
	return strings.Join(names, ",")
}

func helperTypes(t testing.TB) *types.Package {
	return fixture.Load(t, "../rt")[0].Typed.Types
}

func TestStandardLibraryTypeChecks(t *testing.T) {
	helper, total, separate := helperTypes(t), 0, map[string]int{}
	for _, pkg := range fixture.Standard(t, strings.Split(*standard, ",")...) {
		for _, names := range []string{"default", allButDeclarations()} {
			mutants := numbered(t, pkg, names)
			result := Instrument(pkg, mutants, Options{Runtime: helperPath})
			if err := fixture.TypeCheck(pkg, result.Files, helper); err != nil {
				t.Errorf("%s: %.2000v", pkg.Info.ImportPath, err)
			}
			total += len(mutants)
			for _, s := range result.Separate {
				if separate[s.Reason]++; strings.Contains(s.Reason, "fault") {
					m := mutants[s.Index].Mutant
					t.Errorf("%s:%d: %s", m.File, m.Start.Line, s.Reason)
					break
				}
			}
		}
	}
	t.Logf("%d mutants; those that need a build of their own: %v", total, separate)
	all := 0
	for _, n := range separate {
		all += n
	}
	if all*100 > total {
		t.Errorf("%d of %d mutants need a build of their own; want at most 1%%", all, total)
	}
}
