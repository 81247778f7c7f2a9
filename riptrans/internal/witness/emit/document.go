package emit

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A document is the content of a test file of gorip's.
type document struct {
	imports map[string]string // from path to name
	tests   []*test
}

// A test is a function with a table, as the text before its rows, of them, and after them.
type test struct {
	name                string
	before, rows, after string          // before begins just past the name
	has                 map[string]bool // its rows, without their comments
}

const preamble = `// These tests were written by gorip --emit-tests, from inputs that kill surviving mutants.
// They pin today's behaviour, right or wrong: check that each "want" is what you intend.
//
// Later runs add rows to this file until you edit it. From then on they leave it alone.
`

var checksumLine = regexp.MustCompile(`(?m)^// gorip checksum: (\w*)$`)

// checksum covers all of a file but the checksum itself. Line endings do not count, as git may change them.
func checksum(content []byte) string {
	sum := sha256.Sum256(checksumLine.ReplaceAll(content, nil))
	return fmt.Sprintf("%x", sum[:12])
}

// readOwn parses a file if gorip wrote it and nobody has changed it.
func readOwn(content []byte) (*document, bool) {
	content = bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
	if match := checksumLine.FindAllSubmatch(content, 2); len(match) != 1 || string(match[0][1]) != checksum(content) {
		return nil, false
	}
	doc, err := parseDocument(content)
	return doc, err == nil
}

func parseDocument(content []byte) (*document, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "", content, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	text := func(from, to token.Pos) string { return string(content[from-file.FileStart : to-file.FileStart]) }
	doc := &document{imports: map[string]string{}}
	for _, spec := range file.Imports {
		importPath, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
		if doc.imports[importPath] = path.Base(importPath); spec.Name != nil {
			doc.imports[importPath] = spec.Name.Name
		}
	}
	for _, decl := range file.Decls {
		f, ok := decl.(*ast.FuncDecl)
		if !ok {
			continue
		}
		table := firstLiteral(f)
		if table == nil {
			return nil, errors.New(f.Name.Name + " has no table")
		}
		t := &test{
			name: f.Name.Name, has: map[string]bool{},
			before: text(f.Name.End(), table.Lbrace+1), rows: strings.TrimSpace(text(table.Lbrace+1, table.Rbrace)), after: text(table.Rbrace, f.End()),
		}
		for _, row := range table.Elts {
			t.has[text(row.Pos(), row.End())] = true
		}
		doc.tests = append(doc.tests, t)
	}
	return doc, nil
}

func firstLiteral(f *ast.FuncDecl) *ast.CompositeLit {
	for n := range ast.Preorder(f) {
		if literal, ok := n.(*ast.CompositeLit); ok {
			return literal
		}
	}
	return nil
}

// accepts reports whether the cases' imports can stand beside the document's.
func (d *document) accepts(cases []Case) bool {
	for _, c := range cases {
		for path, name := range c.Row.Imports {
			for otherPath, otherName := range d.imports {
				if (path == otherPath) != (name == otherName) {
					return false
				}
			}
		}
	}
	return true
}

// add puts a case into the test with its table, or into a new one under a name that is not taken.
// It reports whether the row was new.
func (d *document) add(c Case, taken map[string]bool) (bool, error) {
	// Going through gofmt and the parser makes its text comparable with that of a file.
	source, err := format.Source([]byte("package p\n\n" + testFunction("Test", c.Row, killsComment(c.Kills))))
	if err != nil {
		return false, err
	}
	parsed, err := parseDocument(source)
	if err != nil {
		return false, err
	}
	fresh := parsed.tests[0]
	maps.Copy(d.imports, c.Row.Imports)
	base := testName(c.Row.Table) + "_gorip"
	i := slices.IndexFunc(d.tests, func(t *test) bool {
		return strings.HasPrefix(t.name, base) && t.before == fresh.before && t.after == fresh.after
	})
	if i < 0 {
		fresh.name = base
		for n := 2; taken[fresh.name]; n++ {
			fresh.name = base + strconv.Itoa(n)
		}
		taken[fresh.name], d.tests = true, append(d.tests, fresh)
		return true, nil
	}
	t, known := d.tests[i], len(d.tests[i].has)
	if maps.Copy(t.has, fresh.has); len(t.has) == known {
		return false, nil
	}
	t.rows += "\n" + fresh.rows
	return true, nil
}

// render returns the file, which belongs to the package and the build constraint of the source.
func (d *document) render(source sourceHeader) ([]byte, error) {
	var b bytes.Buffer
	fmt.Fprintf(&b, "%s// gorip checksum: 0\n\n%s\npackage %s\n\nimport (\n", preamble, source.constraint, source.packageName)
	paths := slices.Sorted(maps.Keys(d.imports))
	for _, standard := range []bool{true, false} {
		for _, path := range paths {
			if first, _, _ := strings.Cut(path, "/"); standard != strings.Contains(first, ".") {
				fmt.Fprintln(&b, importSpec(path, d.imports[path]))
			}
		}
		b.WriteString("\n")
	}
	b.WriteString(")\n")
	for _, t := range d.tests {
		fmt.Fprintf(&b, "\nfunc %s%s\n%s\n%s\n", t.name, t.before, t.rows, t.after)
	}
	content, err := format.Source(b.Bytes())
	if err != nil {
		return nil, err
	}
	return checksumLine.ReplaceAll(content, []byte("// gorip checksum: "+checksum(content))), nil
}
