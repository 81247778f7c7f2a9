package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A file is a source file of the audited module, and the code that goes into it.
type file struct {
	pkg        *packages.Package
	syntax     *ast.File
	tokens     *token.File
	source     string
	recorder   string // import path
	insertions []insertion
	unused     map[string]bool // standard packages that turned out not to be needed
	spans      []span          // of the last rendering
}

// An insertion is text for one offset of a file: the start of a function's body, the start of a
// unit that runs until another offset, or the end of one that runs from another.
type insertion struct {
	at, until, from int
	entry           bool
	claim           *claim // whose call of the recorder stands between before and after, if any
	before, after   string
}

// order sorts insertions so that the units nest.
func (i insertion) order() []int {
	switch {
	case i.claim == nil:
		return []int{i.at, 0, -i.from}
	case i.entry:
		return []int{i.at, 1}
	case i.after == beforeStatement.middle:
		return []int{i.at, 2, -i.until}
	}
	return []int{i.at, 3, -i.until}
}

// A span is where a snippet is in a rendered file.
type span struct {
	start, end int
	claim      *claim
	snippet    *snippet
}

// standard lists the packages that a condition may name though its file does not import them.
var standard = []string{"bytes", "errors", "fmt", "io", "math", "math/bits", "slices", "strconv", "strings", "unicode", "unicode/utf8"}

// render returns the file with its insertions, and every line where it was.
func (f *file) render() []byte {
	slices.SortStableFunc(f.insertions, func(a, b insertion) int { return slices.Compare(a.order(), b.order()) })
	done := f.tokens.Offset(f.syntax.Name.End())
	out := fmt.Appendf(nil, "%s; import _audit %q%s", f.source[:done], f.recorder, f.missingImports())
	f.spans = nil
	value := func(c *claim, s *snippet, format string) {
		if !s.live() {
			out = append(out, ", nil"...)
			return
		}
		before, after, _ := strings.Cut(format, "%s")
		out = append(out, ", func() interface{} { "+before...)
		f.spans = append(f.spans, span{len(out), len(out) + len(s.text), c, s})
		out = append(out, s.text+after+" }"...)
	}
	const condition, anything = "if (%s) { return 0 == 0 }; return 0 != 0", "return %s"
	for _, i := range f.insertions {
		out = append(append(out, f.source[done:i.at]...), i.before...)
		done = i.at
		switch c := i.claim; {
		case c == nil, i.entry && !c.onEntry.live():
		case i.entry:
			out = fmt.Appendf(out, "_audit%d := _audit.Enter(%[1]d", c.number)
			value(c, &c.onEntry, condition)
			out = fmt.Appendf(out, "); defer _audit%d.Leave(); ", c.number)
		default:
			call := "nil"
			if c.onEntry.live() {
				call = fmt.Sprint("_audit", c.number)
			}
			out = fmt.Appendf(out, "_audit.Visit(%d, %s", c.number, call)
			value(c, &c.atSite, condition)
			value(c, &c.infects, condition)
			value(c, &c.original, anything)
			value(c, &c.changed, anything)
			out = append(out, ")"+i.after...)
		}
	}
	return append(out, f.source[done:]...)
}

var qualifier = regexp.MustCompile(`(?:^|[^\w.])(\w+)\.[A-Z]`)

// missingImports returns declarations for the standard packages that the conditions name.
func (f *file) missingImports() (declarations string) {
	named := map[string]bool{}
	for _, i := range f.insertions {
		if c := i.claim; c != nil {
			for _, match := range qualifier.FindAllStringSubmatch(c.reach.Text+" "+c.infect.Text, -1) {
				named[match[1]] = true
			}
		}
	}
	for _, importPath := range standard {
		name := path.Base(importPath)
		if _, taken := f.pkg.TypesInfo.Scopes[f.syntax].LookupParent(name, token.NoPos); named[name] && taken == nil && !f.unused[name] {
			declarations += fmt.Sprintf("; import %q", importPath)
		}
	}
	return declarations
}

var unusedImport = regexp.MustCompile(`^"([\w/]+)" imported and not used`)

// vet drops the snippets that do not compile or may have effects, and reports whether it changed anything.
func vet(loaded []*packages.Package, files map[string]*file) (changed bool, err error) {
	for _, pkg := range loaded {
		for _, fault := range pkg.TypeErrors {
			at := pkg.Fset.PositionFor(fault.Pos, false)
			f := files[at.Filename]
			if f == nil {
				return false, fault
			}
			i := slices.IndexFunc(f.spans, func(s span) bool { return s.start-1 <= at.Offset && at.Offset <= s.end })
			if unused := unusedImport.FindStringSubmatch(fault.Msg); unused != nil && !f.unused[path.Base(unused[1])] {
				f.unused[path.Base(unused[1])] = true
			} else if i >= 0 {
				f.spans[i].drop(fault.Msg)
			} else {
				err = cmp.Or(err, fmt.Errorf("the instrumented code does not compile: %w", fault))
				continue
			}
			changed = true
		}
		for _, fault := range pkg.Errors {
			if fault.Kind == packages.ParseError {
				return false, fmt.Errorf("the instrumented code does not parse: %w", fault)
			}
		}
		changed = dropEffects(pkg, files) || changed
	}
	if changed {
		return true, nil
	}
	return false, err
}

// drop leaves a snippet out, and the other version with it if it is one of the two.
func (s span) drop(fault string) {
	s.snippet.dropped, s.snippet.fault = true, cmp.Or(s.snippet.fault, fault)
	if c := s.claim; s.snippet == &c.original || s.snippet == &c.changed {
		c.original.dropped, c.changed.dropped = true, true
	}
}

// dropEffects drops the snippets that it would change the tests' course to evaluate. Reach conditions
// stay: gorip claims that they have no effect.
func dropEffects(pkg *packages.Package, files map[string]*file) (changed bool) {
	pure := newPurity(pkg)
	for _, syntax := range pkg.Syntax {
		tokens := pkg.Fset.File(syntax.FileStart)
		f := files[tokens.Name()]
		if f == nil {
			continue
		}
		ast.Inspect(syntax, func(n ast.Node) bool {
			if n == nil {
				return false
			}
			i, found := slices.BinarySearchFunc(f.spans, tokens.Offset(n.Pos()), func(s span, at int) int { return s.start - at })
			if !found || tokens.Offset(n.End()) != f.spans[i].end {
				return true
			}
			if s := f.spans[i]; s.snippet != &s.claim.onEntry && s.snippet != &s.claim.atSite && !s.snippet.dropped && (s.snippet.compileOnly || !pure.of(n)) {
				s.drop("")
				changed = true
			}
			return false
		})
	}
	return changed
}
