package schemata

import (
	"fmt"
	"go/ast"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/rt"
)

// TestEachMutantBehavesLikeItsEdit compiles the instrumented fixture beside a plain copy of each function with each
// edit made, and has testdata/harness compare them on a grid of inputs.
func TestEachMutantBehavesLikeItsEdit(t *testing.T) {
	for _, names := range []string{"default", "all"} {
		t.Run(names, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS("../../testdata/awkward")); err != nil {
				t.Fatal(err)
			}
			pkg := fixture.Load(t, dir)[0]
			var mutants []Numbered
			for _, m := range numbered(t, pkg, names) {
				if m.Mutant.Original != "tick()" { // without it a runaway would not end
					mutants = append(mutants, Numbered{Index: len(mutants), Mutant: m.Mutant})
				}
			}
			result := Instrument(pkg, mutants, Options{Runtime: "example.com/awkward/rt"})
			separate := map[int]bool{}
			for _, s := range result.Separate {
				m := mutants[s.Index].Mutant
				if separate[s.Index] = true; m.Operator != "declaration" && m.Function != "version" {
					t.Errorf("%s:%d: %s needs a build of its own: %s", m.File, m.Start.Line, m.Description, s.Reason)
				}
			}
			writeFiles(t, dir, result.Files)
			writeFiles(t, filepath.Join(dir, "rt"), helperFiles(t))
			writeFiles(t, dir, plainCopies(pkg, mutants, separate))
			writeFiles(t, dir, map[string][]byte{"harness_test.go": readFile(t, "testdata/harness/harness_test.go")})
			t.Log(goCommand(t, dir, "test", "-vet=off", "-v", "-timeout=120s", "."))
		})
	}
}

// helperFiles returns the helper, with a way for a test to work its switches.
func helperFiles(t *testing.T) map[string][]byte {
	files := rt.Files()
	files["control.go"] = readFile(t, "testdata/harness/control.go")
	return files
}

// plainCopies returns files that hold each exported function as it is, and with each of its mutants' edits made.
// A generic function is copied along with those that call it.
func plainCopies(pkg *model.Package, mutants []Numbered, separate map[int]bool) map[string][]byte {
	files := map[string][]byte{}
	for _, file := range pkg.Files {
		if ast.IsGenerated(file.Syntax) {
			continue
		}
		text := append([]byte(nil), file.Source[:file.Range(file.Syntax.Decls[0]).End]...)
		text = append(text, "\n"...)
		var cases []byte
		for _, declaration := range file.Syntax.Decls {
			fn, ok := declaration.(*ast.FuncDecl)
			if !ok || !fn.Name.IsExported() {
				continue
			}
			text = append(text, copyOf(file, fn, nil, "Plain")...)
			for _, m := range mutants {
				if suffix := fmt.Sprint("Mutant", m.Index); !separate[m.Index] && m.Mutant.File == file.Name && calls(file, fn, m.Mutant.Function) {
					text = append(text, copyOf(file, fn, m.Mutant, suffix)...)
					cases = fmt.Appendf(cases, "{%d, %q, %s, %[3]sPlain, %[3]s%s},\n", m.Index,
						fmt.Sprintf("%s:%d: %s", file.Name, m.Mutant.Start.Line, m.Mutant.Description), fn.Name.Name, suffix)
				}
			}
		}
		text = fmt.Appendf(text, "\nfunc init() { cases = append(cases, []testCase{\n%s}...) }\n", cases)
		files[strings.TrimSuffix(file.Name, ".go")+"_test.go"] = text
	}
	return files
}

func calls(file *model.File, fn *ast.FuncDecl, name string) bool {
	return strings.Contains(file.Range(fn).Text(file.Source), " "+name+"(")
}

// copyOf returns fn and the unexported functions of its file that it calls, renamed, with m's edits made.
func copyOf(file *model.File, fn *ast.FuncDecl, m *model.Mutant, suffix string) string {
	var text string
	var names []string
	for _, declaration := range file.Syntax.Decls {
		other, ok := declaration.(*ast.FuncDecl)
		if !ok || !calls(file, fn, other.Name.Name) {
			continue
		}
		whole := file.Range(other)
		var edits []model.Edit
		if m != nil && m.Function == other.Name.Name {
			for _, e := range m.Edits {
				edits = append(edits, model.Edit{Start: e.Start - whole.Start, End: e.End - whole.Start, Text: e.Text})
			}
		}
		text += string(model.Apply([]byte(whole.Text(file.Source)), edits)) + "\n"
		names = append(names, other.Name.Name)
	}
	return regexp.MustCompile(`\b(`+strings.Join(names, "|")+`)\b`).ReplaceAllString(text, "${1}"+suffix)
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// writeFiles writes files whose names are absolute, or relative to dir.
func writeFiles(t testing.TB, dir string, files map[string][]byte) {
	t.Helper()
	for name, data := range files {
		if !filepath.IsAbs(name) {
			name = filepath.Join(dir, name)
		}
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func goCommand(t testing.TB, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("go %s: %v\n%.6000s", strings.Join(args, " "), err, out)
	}
	return string(out)
}
