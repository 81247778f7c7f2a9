package gitdiff

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/linediff"
)

// testName matches the functions that go test runs.
var testName = regexp.MustCompile(`^(Test|Example|Fuzz)($|\P{Ll})`)

// RemovesTest reports whether a test file lost a test; a renamed test is not lost.
func RemovesTest(f File) bool {
	count := func(lines []string) (tests int) {
		for _, line := range lines {
			if name, ok := strings.CutPrefix(line, "func "); ok && testName.MatchString(name) {
				tests++
			}
		}
		return tests
	}
	balance := 0
	for _, h := range f.Hunks {
		balance += count(h.Added) - count(h.Removed)
	}
	return f.Deleted || balance < 0
}

// A declaration is a top-level function, type, variable or constant of a test file.
type declaration struct {
	names   []string
	uses    map[string]bool
	isTest  bool
	changed bool
}

// ChangedTests returns the tests whose code changed, or that mention a declaration
// whose code did, however indirectly. It is given every test file of a package.
// Going by names alone can only add tests.
func ChangedTests(files map[string][]linediff.Hunk) ([]string, error) {
	var all []*declaration
	for name, hunks := range files {
		declarations, err := declarationsOf(name, hunks)
		if err != nil {
			return nil, err
		}
		all = append(all, declarations...)
	}
	changed := map[string]bool{}
	for spread := true; spread; {
		spread = false
		for _, d := range all {
			for name := range changed {
				d.changed = d.changed || d.uses[name]
			}
			for _, name := range d.names {
				if d.changed && !changed[name] {
					changed[name], spread = true, true
				}
			}
		}
	}
	// These run for every test; Ginkgo's specs are declared as "var _ = Describe(...)".
	everyTest := changed["TestMain"] || changed["init"] || changed["_"]
	var tests []string
	for _, d := range all {
		if d.isTest && (d.changed || everyTest) {
			tests = append(tests, d.names[0])
		}
	}
	slices.Sort(tests)
	return slices.Compact(tests), nil
}

func declarationsOf(name string, hunks []linediff.Hunk) ([]*declaration, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, name, nil, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	var all []*declaration
	add := func(node ast.Node, declared ...ast.Node) *declaration {
		first, last := fset.PositionFor(node.Pos(), false).Line, fset.PositionFor(node.End(), false).Line
		d := &declaration{uses: map[string]bool{}}
		// This holds for a removal strictly inside the node, too.
		d.changed = slices.ContainsFunc(hunks, func(h linediff.Hunk) bool { return h.Line <= last && first < h.Line+len(h.Added) })
		for _, n := range declared {
			d.names = append(d.names, identifiers(n)...)
		}
		for _, used := range identifiers(node) {
			d.uses[used] = used != "_"
		}
		all = append(all, d)
		return d
	}
	for _, node := range topLevel(file) {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if node.Recv != nil && len(node.Recv.List) > 0 {
				add(node, node.Recv.List[0].Type) // a method changes its type, through which a suite is run
			} else {
				add(node, node.Name).isTest = testName.MatchString(node.Name.Name) && node.Name.Name != "TestMain"
			}
		case *ast.TypeSpec:
			add(node, node.Name)
		case *ast.ValueSpec:
			d := add(node)
			for _, name := range node.Names {
				if assertion := name.Name == "_" && node.Type != nil; !assertion {
					d.names = append(d.names, name.Name)
				}
			}
		}
	}
	return all, nil
}

// topLevel returns a file's functions, and the specs of its other declarations.
func topLevel(file *ast.File) []ast.Node {
	var nodes []ast.Node
	for _, decl := range file.Decls {
		group, ok := decl.(*ast.GenDecl)
		if !ok {
			nodes = append(nodes, decl)
			continue
		}
		for _, spec := range group.Specs {
			nodes = append(nodes, spec)
		}
	}
	return nodes
}

func identifiers(node ast.Node) []string {
	var names []string
	for n := range ast.Preorder(node) {
		if id, ok := n.(*ast.Ident); ok {
			names = append(names, id.Name)
		}
	}
	return names
}
