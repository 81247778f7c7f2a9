package witness_test

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gorip/gorip/riptrans/internal/witness"
	"github.com/gorip/gorip/riptrans/internal/witness/emit"
	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// TestSearch holds the search against the fixtures' comments, and its witnesses against plain go test.
func TestSearch(t *testing.T) {
	for _, name := range []string{"modern", "old", "untested", "imported", "watched"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, name)
			for i, m := range f.pkg.Mutants {
				if strings.HasPrefix(f.wants[m.ID], "Hashed") {
					nonsense := harness.Seed{{Param: 7}, {Path: []harness.SeedStep{{Kind: harness.SeedIndex, Index: -1}}}}
					f.pkg.Mutants[i].Seeds = []harness.Seed{nonsense, {{Bits: 987654321}}}
				}
			}
			results, err := witness.NewSearcher(witness.Config{Dir: f.dir, Env: goEnv}).Search(t.Context(), f.pkg)
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range results {
				got, want := summary(r), f.wants[r.ID]
				if reason, none := strings.CutPrefix(want, "no: "); none && !strings.Contains(r.Reason, reason) || !none && got != want {
					t.Errorf("mutant %s:\n got %s\nwant %s", r.ID, got, want)
				}
			}
			if made := must(os.ReadDir(f.canary)); len(made) > 0 || bytes.Contains(f.output, []byte("LEAKED")) {
				t.Fatalf("the search had an effect outside memory: it printed, or made %v", made)
			}
			f.checkEmitted(results)
		})
	}
}

func summary(r witness.Result) string {
	w := r.Witness
	if w == nil {
		return "no: " + r.Reason
	}
	if r.FromTests {
		return "quotes the tests"
	}
	text := fmt.Sprintf("%s: %s %s / %s %s", strings.TrimSpace(w.Call+" "+w.Subject), w.OriginalEnd, w.Original, w.MutantEnd, w.Mutant)
	if w.Unexported {
		text += " unexported"
	}
	return strings.Join(strings.Fields(text), " ")
}

var testFunction = regexp.MustCompile(`func (Test\w+)\(`)

// checkEmitted checks that the emitted tests pass, and that they and the tests to copy fail for the real mutants.
// No mutated function calls another, so one build can have all the edits.
func (f *fixture) checkEmitted(results []witness.Result) {
	var cases []emit.Case
	mutated := map[string][]byte{}
	copied := map[string][]byte{}
	for i, r := range slices.Backward(results) {
		if r.Witness == nil {
			continue
		}
		m := f.pkg.Mutants[i]
		cases = append(cases, emit.Case{Source: m.File, Row: r.Witness.Row, Kills: []string{r.ID}})
		copied[filepath.Join(f.dir, r.ID+"_test.go")] = f.fileFor(r)
		if r.Witness.MutantEnd != harness.RunsAway {
			if mutated[m.File] == nil {
				mutated[m.File] = slices.Clone(f.pkg.Sources[m.File])
			}
			mutated[m.File] = slices.Replace(mutated[m.File], m.Edits[0].Start, m.Edits[0].End, []byte(m.Edits[0].Text)...)
		}
	}
	if len(must(emit.Write(cases, func(string, []byte) error { return nil }))) == 0 {
		return
	}
	for _, path := range slices.Sorted(maps.Keys(copied)) {
		f.write(path, copied[path])
	}
	if err := f.goCommand("test", "-trimpath", "."); err != nil {
		f.t.Fatalf("the emitted tests fail: %v", err)
	}
	binary := must(f.build(f.t.Context(), mutated))
	for _, r := range results {
		if r.Witness == nil || r.Witness.MutantEnd == harness.RunsAway {
			continue
		}
		copiedName := testFunction.FindStringSubmatch(r.Test)[1]
		for _, pattern := range []string{"^" + copiedName + "$", "^" + strings.TrimSuffix(copiedName, r.ID) + "gorip"} {
			if output := must(binary.Run(f.t.Context(), []string{"-test.run=" + pattern}, nil, 0)); !bytes.Contains(output, []byte("--- FAIL")) {
				f.t.Errorf("%s does not kill mutant %s:\n%s", pattern, r.ID, output)
			}
		}
	}
}

// fileFor returns a test file that holds a result's test to copy.
func (f *fixture) fileFor(r witness.Result) []byte {
	file := fmt.Appendf(nil, "package %s\n\n", f.pkg.Typed.Name)
	for path, name := range r.Witness.Row.Imports {
		file = fmt.Appendf(file, "import %s %q\n", name, path)
	}
	return append(file, r.Test...)
}
