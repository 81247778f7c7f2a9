package versions

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const fileName = "p.go"

// chunks checks a package and yields its chunks. Each «old→new» in the source is a change of
// old, and `‹…›` around one makes its site larger than its edit.
func chunks(t *testing.T, marked string, visit func(*Chunk)) {
	t.Helper()
	source, changes, siteStart := "", []Change(nil), -1
	for rest := "package p\n" + marked; rest != ""; {
		at := strings.IndexAny(rest, "«‹›")
		if at < 0 {
			source += rest
			break
		}
		source, rest = source+rest[:at], rest[at:]
		if after, ok := strings.CutPrefix(rest, "‹"); ok {
			siteStart, rest = len(source), after
		} else if after, ok := strings.CutPrefix(rest, "›"); ok {
			changes[len(changes)-1].Site, rest = Range{siteStart, len(source)}, after
		} else {
			var edit string
			edit, rest, _ = strings.Cut(strings.TrimPrefix(rest, "«"), "»")
			old, text, _ := strings.Cut(edit, "→")
			at := Range{len(source), len(source) + len(old)}
			changes, source = append(changes, Change{File: fileName, Edits: []Edit{{at.Start, at.End, text}}, Site: at}), source+old
		}
	}
	pkg := &packages.Package{Fset: token.NewFileSet(), TypesInfo: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}}
	file, err := parser.ParseFile(pkg.Fset, fileName, source, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg.Syntax = []*ast.File{file}
	if pkg.Types, err = new(types.Config).Check("p", pkg.Fset, pkg.Syntax, pkg.TypesInfo); err != nil {
		t.Fatal(err)
	}
	before := oneLine(t, file)
	for chunk := range Chunks(pkg, map[string][]byte{fileName: []byte(source)}, changes) {
		visit(chunk)
	}
	if after := oneLine(t, file); after != before {
		t.Errorf("the caller's syntax became %s", after)
	}
}

// oneLine prints a tree without the spaces and semicolons that its positions would decide.
func oneLine(t *testing.T, n ast.Node) string {
	var text strings.Builder
	if err := format.Node(&text, token.NewFileSet(), n); err != nil {
		t.Fatal(err)
	}
	return squeeze(strings.ReplaceAll(text.String(), markName, "M"))
}

func squeeze(text string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(text, ";", "")), "")
}

func TestMarkerStandsAtTheSmallestUnit(t *testing.T) {
	for _, test := range []struct{ name, body, want string }{
		{"statement", "a++; b = «a→b» + 1", "a++; M(); b = b + 1"},
		{"deleted statement", "«a++→»; b++", "M(); b++"},
		{"deleted last statement", "a++; «b++→»", "a++; M()"},
		{"condition", "if ‹a «<→<=» b› {}", "if M() == 0 && a <= b {}"},
		{"right operand", "_ = a > 0 || ‹a «<→<=» b›", "_ = a > 0 || M() == 0 && a <= b"},
		{"operator that regroups", "_ = ‹a > 0 «&&→||» b > 0› && a > b", "M(); _ = a > 0 || b > 0 && a > b"},
		{"constant operand", "const c = true && «false→true»", "M(); const c = true && true"},
		{"tagless case", "switch { case ‹a «<→>» b›: }", "switch { case M() == 0 && a > b: }"},
		{"tag after an init", "switch c := a; «c→b» { case c: }", "{ c := a; M(); switch b { case c: } }"},
		{"post statement", "for ; a < b; ‹a«++→--»› {}", "for a < b { M(); a-- } {}"},
		{"init of an else", "if a > b {} else if c := «a→b»; c > 0 {}", "if a > b {} else { M(); if c := b; c > 0 {} }"},
		{"label", "L: for range «a→b» { if a > 0 { continue L }; goto L }", "L: M(); LM: for range b { if a > 0 { continue LM }; goto L }"},
		{"select", "select { case make(chan int) <- «a→b»: }", "M(); select { case make(chan int) <- b: }"},
	} {
		t.Run(test.name, func(t *testing.T) {
			chunks(t, "func f(a, b int) {\n"+test.body+"\n}", func(c *Chunk) {
				pair := c.Pairs[0]
				if pair.Err != nil {
					t.Fatal(pair.Err)
				}
				if got := oneLine(t, pair.Mutant.Outer.Body); got != squeeze("{"+test.want+"}") {
					t.Errorf("the mutant is %s, want %s", got, test.want)
				}
				if got := oneLine(t, pair.Original.Outer.Body); strings.Count(got, "M()") != 1 {
					t.Errorf("the original is %s", got)
				}
			})
		})
	}
}

// variables returns the variables that a copy declares, in order.
func variables(c *Chunk, v *Version) (found []types.Object) {
	for n := range ast.Preorder(v.Outer) {
		if id, ok := n.(*ast.Ident); ok && c.Info.Defs[id] != nil && id.Name != "_" {
			found = append(found, c.Info.Defs[id])
		}
	}
	return found
}

func TestVersionsShareTypesAndOrigins(t *testing.T) {
	for _, test := range []struct {
		source, name string
		kind         Kind
		doubt        bool
	}{
		{"func f[T any](x T) { n := «1→1000»; y := x; _, _ = n, y }", "f", Function, false},
		{"type L[K, V any] struct{}\nfunc (l *L[_, V]) M(V, int) { n := «1→22»; var v V; _, _ = n, v }", "L.M", Function, false},
		{"func f[T any]() { type a struct{ t T }; type b []a; x := make(b, «1→2»); _ = x }", "f", Function, false},
		{"func f() { const n = 2; type a [n]int; x := a{«1→2»}; _ = x }", "f", Function, true},
		{"var a int\nfunc f() { _ = a; type a int; x := a(«1→2»); _ = x }", "f", Function, true},
		{"func f(a int) { _ = func(b int) int { c := «a→b»; return c } }", "f", Literal, false},
		{"var (\n a = 1\n b = a + «2→3»\n)", "b", Initialiser, false},
		{"const (\n a = iota\n b = iota + «2→3»\n)", "b", Constant, false},
	} {
		chunks(t, test.source, func(c *Chunk) {
			p := c.Pairs[0]
			if p.Err != nil || p.Name != test.name || p.Kind != test.kind || (p.Doubt != "") != test.doubt {
				t.Fatalf("%s: got %+v", test.source, p)
			}
			if (p.Mutant.Func != p.Mutant.Outer) != (test.kind == Literal) {
				t.Errorf("%s: the wrong function holds the site", test.source)
			}
			same := func(a, b types.Object) bool {
				return a != b && c.Origin(a.Pos()) == c.Origin(b.Pos()) && (test.doubt || types.Identical(a.Type(), b.Type()))
			}
			if a, b := variables(c, p.Original), variables(c, p.Mutant); len(a) == 0 || !slices.EqualFunc(a, b, same) {
				t.Errorf("%s: the versions have %v and %v", test.source, a, b)
			}
		})
	}
}

func TestABadCopyCostsOnlyItsMutant(t *testing.T) {
	chunks(t, `func f(a int) int { return «a→1» + «a→"s"» + «a→)» + «a→2» }`, func(c *Chunk) {
		for i, want := range []string{"", "does not type-check", "does not parse", ""} {
			if err := c.Pairs[i].Err; (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
				t.Errorf("change %d: got %v, want %q", i, err, want)
			}
		}
		if got := c.Text(c.Pairs[3].Changed[0]); got != "2" || c.Pairs[0].Original != c.Pairs[3].Original {
			t.Errorf("the last change is %q, or does not share its original", got)
		}
	})
}

func TestChunksAreBounded(t *testing.T) {
	const changes = 60
	source := fmt.Sprintf("func f(a int) {\n%s_ = %q\n}", strings.Repeat("a += «1→2»\n", changes), strings.Repeat("x", chunkBytes/40))
	var indexes []int
	chunks(t, source, func(c *Chunk) {
		if len(c.Pairs) > changes/2 {
			t.Errorf("one chunk has %d pairs", len(c.Pairs))
		}
		for _, p := range c.Pairs {
			if p.Err == nil {
				indexes = append(indexes, p.Index)
			}
		}
	})
	if slices.Sort(indexes); len(slices.Compact(indexes)) != changes {
		t.Errorf("the pairs are %v", indexes)
	}
}
