package operators

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/model"
)

var update = flag.Bool("update", false, "rewrite the lists of mutants in testdata")

// TestLists holds each archive's mutants against its file named want. Its comment gives the operators,
// and then the calls to leave alone.
func TestLists(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no archives")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			words := strings.Fields(string(archive.Comment))
			chosen, err := Parse(words[0])
			if err != nil {
				t.Fatal(err)
			}
			pkg := fixture.Load(t, fixture.Write(t, "-- go.mod --\nmodule example.com/p\n\ngo 1.24\n"+string(txtar.Format(&txtar.Archive{Files: archive.Files}))))[0]
			got, want := listing(Mutate(pkg, Options{Operators: chosen, IgnoreCalls: words[1:]})), &archive.Files[len(archive.Files)-1]
			if *update {
				want.Data = []byte(got)
				if err := os.WriteFile(path, txtar.Format(archive), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(string(want.Data), got); diff != "" {
				t.Error(diff)
			}
			checkMutants(t, pkg, 1)
		})
	}
}

func listing(mutation model.Mutation) string {
	var text strings.Builder
	for _, m := range mutation.Mutants {
		fmt.Fprintf(&text, "%s:%d: %s: %s => %s", m.Function, m.Start.Line, m.Operator, m.Original, m.Replacement)
		if m.Ignored {
			fmt.Fprintf(&text, " (ignored: %s)", m.IgnoreReason)
		}
		text.WriteString("\n")
	}
	for _, left := range mutation.Unmutated {
		fmt.Fprintf(&text, "left %s %s: %s (%d)\n", left.File, left.Function, left.Reason, left.Mutants)
	}
	for _, warning := range mutation.Warnings {
		fmt.Fprintf(&text, "%s:%d: %s\n", warning.File, warning.Position.Line, warning.Message)
	}
	return strings.ReplaceAll(text.String(), " \n", "\n")
}

func TestPaper(t *testing.T) {
	got := listing(Mutate(fixture.Load(t, "../../../testdata/paper")[0], all(t)))
	for _, want := range []string{
		"Min:6: variable: a => b\n",
		"Min:7: variable: a => m\n",
		"IsEven:16: operand: 0 - x => 0\n",
		"Chkdig:33: arithmetic: t - r*10 => t + r*10\n",
		"Chkdig:35: logical: d < b && r == 0 => d < b || r == 0\n",
		"Search:44: relational: x == b[i] => x <= b[i]\n",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no mutant %s", want)
		}
	}
}

const idSource = `package p

func F(a, b int) int {
	a++
	if a < b { // é
		return a + 1
	}
	a++
	return b
}
`

func ids(t *testing.T, source string, options Options) (ids []string) {
	for _, m := range Mutate(fixture.Source(t, source), options).Mutants {
		if m.Function == "F" {
			ids = append(ids, m.ID)
		}
	}
	return ids
}

func TestIDsAreStable(t *testing.T) {
	want := ids(t, idSource, Options{})
	for name, source := range map[string]string{
		"moved down":  strings.Replace(idSource, "func F", "func G(a, b int) bool { a++; return a < b }\n\nfunc F", 1),
		"reformatted": strings.NewReplacer("a < b", "a</* why */b", "a + 1", "a +\n1").Replace(idSource),
		"for Windows": "\ufeff" + strings.TrimSpace(strings.ReplaceAll(idSource, "\n", "\r\n")),
	} {
		if got := ids(t, source, Options{}); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	for name, got := range map[string][]string{
		"with all operators": ids(t, idSource, all(t)),
		"with more code":     ids(t, strings.Replace(idSource, "a++", "b = a*2 + 1\n\ta++", 1), Options{}),
	} {
		if lost := slices.DeleteFunc(slices.Clone(want), func(id string) bool { return slices.Contains(got, id) }); len(lost) > 0 {
			t.Errorf("%s: lost %v", name, lost)
		}
	}
}

func TestPositionsAreOfTheFileOnDisk(t *testing.T) {
	pkg := fixture.Source(t, "\ufeffpackage p\r\n\r\n//line other.y:70\r\nfunc F(é, b int) bool { return é < b }")
	m := Mutate(pkg, Options{Operators: []model.Operator{"boundary"}}).Mutants[0]
	if m.File != "p.go" || m.Start != (model.Position{Line: 4, Column: 33}) || m.End != (model.Position{Line: 4, Column: 39}) || m.Original != "é < b" {
		t.Errorf("got %+v", m)
	}
}

func TestLimits(t *testing.T) {
	small := "func Small(a int) int { return -a }\n"
	for reason, source := range map[string]string{
		"nested more than 500 deep":                  "func F(a int) int { return a" + strings.Repeat("+a", MaxNesting) + " }\n",
		"more than 10000 mutants in one declaration": "func F(a int) {\n" + strings.Repeat("a = -a\n", MaxMutants/2+1) + "}\n",
		"file of more than 2 MiB":                    strings.Repeat("// padding\n", MaxFileSize/10),
	} {
		mutation := Mutate(fixture.Source(t, "package p\n"+small+source), Options{})
		if len(mutation.Unmutated) != 1 || mutation.Unmutated[0].Reason != reason {
			t.Errorf("got %+v, want %s", mutation.Unmutated, reason)
		}
		if wholeFile := strings.HasPrefix(reason, "file"); wholeFile != (len(mutation.Mutants) == 0) || len(mutation.Mutants) > 2 {
			t.Errorf("%s: %d mutants", reason, len(mutation.Mutants))
		}
	}
}

func TestPanicCostsOneDeclaration(t *testing.T) {
	pkg := fixture.Source(t, "package p\nfunc Broken() int { return 1 }\nfunc Fine() int { return 1 }\n")
	for id := range pkg.Typed.TypesInfo.Defs {
		if id.Name == "Broken" {
			delete(pkg.Typed.TypesInfo.Defs, id)
		}
	}
	if got := listing(Mutate(pkg, Options{})); !strings.HasPrefix(got, "Fine:3: constant: 1 => 0\nleft p.go Broken: a fault in gorip") {
		t.Error(got)
	}
}

func TestParse(t *testing.T) {
	if got, err := Parse("sign, default,abs"); err != nil || len(got) != len(defaultSet)+1 {
		t.Errorf("got %v, %v", got, err)
	}
	for list, want := range map[string]string{"boundarx": `did you mean "boundary"`, "sign,": "choose from default, all", "colour": "choose from"} {
		if _, err := Parse(list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", list, err, want)
		}
	}
}

func TestEveryOperatorIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/operators.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, op := range List() {
		if !strings.Contains(string(page), "| `"+string(op.Name)+"` |") {
			t.Errorf("docs/operators.md lacks %s", op.Name)
		}
	}
}

func FuzzDirective(f *testing.F) {
	for _, seed := range []string{"", " why", " sign,abs why", " [sign abs]: why", " [", " sing why", " all, ", "d", " ,", " sign, \xff"} {
		f.Add(directivePrefix + seed)
	}
	f.Fuzz(func(t *testing.T, comment string) {
		d, err := parseDirective(comment)
		if err != nil {
			return
		}
		if strings.HasPrefix(comment, directivePrefix) != (d != nil) {
			t.Fatalf("got %v", d)
		}
		if d == nil {
			return
		}
		canonical := fmt.Sprintf("%s %v %s", directivePrefix, d.operators, d.reason)
		if again, err := parseDirective(canonical); err != nil || !slices.Equal(again.operators, d.operators) || again.reason != d.reason {
			t.Errorf("%q reads as %+v, but %q as %+v, %v", comment, d, canonical, again, err)
		}
	})
}

func BenchmarkMutate(b *testing.B) {
	pkg := fixture.Standard(b, "text/tabwriter")[0]
	for b.Loop() {
		Mutate(pkg, Options{})
	}
}
