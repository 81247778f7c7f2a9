// Package schemata rewrites a package so that one build holds all its mutants, switched at run time.
//
// Each mutant takes the first of these forms that keeps the meaning of both the original and the edit:
//
//  1. A call of the run-time helper in the place of its site (wrap.go): a < b becomes rt.Compare(7, "ACF", a, b).
//  2. A copy of the smallest condition or statement around it that can be copied (copy.go):
//     if rt.Hit(7) { copy with the edit } else { original }.
//  3. None: it is reported as needing a build of its own.
//
// The rewriting is done on the text, and never adds or removes a line end, so that every call keeps its line.
package schemata

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/version"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// A Numbered is a mutant with the number that the run-time helper knows it by.
type Numbered struct {
	Index  int
	Mutant *model.Mutant
}

// Options says how to instrument.
type Options struct {
	// Runtime is the import path at which the helper is overlaid.
	Runtime string
	// Toolchain is the version of the go command, such as "go1.26.8". Without it the code is slower in old modules.
	Toolchain string
	// Race says that the race detector will watch, so the probe must read nothing shared that the original does not.
	Race bool
	// KeepAllocations leaves alone the code whose allocations instrumenting could change: small functions that
	// have to be inlined, and sizes given to make. It is for tests that count allocations and fail without it.
	KeepAllocations bool
	// Unobserved leaves out the hooks that record outcomes, which makes the build quicker.
	Unobserved bool
	// Avoid names declarations to leave as they are, each by one of its lines: those where a build failed.
	Avoid []Line
}

// A Line is a line of a file.
type Line struct {
	Path   string // absolute
	Number int
}

// A Result is the instrumented form of a package.
type Result struct {
	// Files maps the absolute path of each file that changes to its new content. Lines stay where they were.
	Files map[string][]byte
	// Separate lists the mutants that Files cannot switch on. Each needs a build of its own.
	Separate []Separate
}

// A Separate is a mutant that needs a build of its own.
type Separate struct {
	Index  int
	Reason string
	// Probed says that the probe still records which tests reach the mutant; each of them counts as infecting it.
	// If it is false, nothing is known and every test has to run.
	Probed bool
}

// Instrument rewrites pkg to hold the given mutants of it, and to count steps in all its functions.
// With no mutants it only counts steps. The mutants should be numbered in the order in which they were made.
func Instrument(pkg *model.Package, mutants []Numbered, options Options) *Result {
	result := &Result{Files: map[string][]byte{}}
	byFile := map[string][]Numbered{}
	for _, m := range mutants {
		byFile[m.Mutant.File] = append(byFile[m.Mutant.File], m)
	}
	purity, helper := newPurity(pkg), unusedName(pkg)
	for _, source := range pkg.Files {
		f := &file{File: purity.files[source], options: options, purity: purity, rt: helper + ".", result: result}
		if edits := f.instrument(byFile[source.Name]); len(edits) > 0 {
			result.Files[source.Path] = model.Apply(source.Source, append(f.header(helper), edits...))
		}
		delete(byFile, source.Name)
	}
	for _, unknown := range byFile {
		result.separate(unknown, "its file is not in the package")
	}
	slices.SortFunc(result.Separate, func(a, b Separate) int { return a.Index - b.Index })
	return result
}

func (r *Result) separate(mutants []Numbered, reason string) {
	for _, m := range mutants {
		r.Separate = append(r.Separate, Separate{Index: m.Index, Reason: reason})
	}
}

// unusedName returns a name for the helper that begins no name in the package.
func unusedName(pkg *model.Package) string {
	name := "_gorip"
	for slices.ContainsFunc(pkg.Files, func(f *model.File) bool { return bytes.Contains(f.Source, []byte(name)) }) {
		name += "_"
	}
	return name
}

// A file is the instrumentation of one file.
type file struct {
	*typed.File
	options Options
	purity  *purity
	rt      string // what stands before a name of the helper
	result  *Result
}

// instrument returns the edits of all the file's declarations.
func (f *file) instrument(mutants []Numbered) (edits []model.Edit) {
	slices.SortStableFunc(mutants, func(a, b Numbered) int { return a.Mutant.Site.Start - b.Mutant.Site.Start })
	for top := range f.Root.Children() {
		if _, ok := top.Node().(ast.Decl); !ok {
			continue
		}
		n := 0
		for n < len(mutants) && mutants[n].Mutant.Site.Start < f.Range(top.Node()).End {
			n++
		}
		edits = append(edits, f.instrumentDecl(top, mutants[:n])...)
		mutants = mutants[n:]
	}
	f.result.separate(mutants, "it is in no declaration")
	return edits
}

// instrumentDecl returns the edits of one declaration. A panic costs its mutants a build each, and nothing else.
func (f *file) instrumentDecl(root inspector.Cursor, mutants []Numbered) (edits []model.Edit) {
	defer func() {
		if fault := recover(); fault != nil {
			edits = nil
			f.result.separate(mutants, fmt.Sprintf("a fault in gorip: %v", fault))
		}
	}()
	if reason := f.untouchable(root); reason != "" {
		f.result.separate(mutants, reason)
		return nil
	}
	d := newDecl(f, root, mutants)
	edits = d.rewrite()
	f.result.Separate = append(f.result.Separate, d.separate...)
	return edits
}

// untouchable returns why a declaration has to stay as it is, or "".
func (f *file) untouchable(root inspector.Cursor) string {
	whole := f.Range(root.Node())
	for _, line := range f.options.Avoid {
		if line.Path == f.Path && f.Position(whole.Start).Line <= line.Number && line.Number <= f.Position(whole.End).Line {
			return "its instrumented form does not compile"
		}
	}
	fn, ok := root.Node().(*ast.FuncDecl)
	if !ok || fn.Body == nil {
		return ""
	}
	if fn.Doc != nil && slices.ContainsFunc(fn.Doc.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//go:nosplit") }) {
		return "its function may not grow the stack"
	}
	if f.options.KeepAllocations && f.inliningSavesAllocations(root) {
		return "the tests count allocations, which depend on its function being inlined"
	}
	return ""
}

// header returns the edits that import the helper and, in an old module, allow its generics.
// Go 1.21 gives all older code its old meaning; 1.22 does not.
func (f *file) header(helper string) []model.Edit {
	name := f.Offset(f.Syntax.Name.End())
	edits := []model.Edit{{Start: name, End: name, Text: "; import " + helper + " " + strconv.Quote(f.options.Runtime)}}
	if f.AtLeast("go1.21") {
		return edits
	}
	// Only comments stand above the package clause. The file is known to be built, so its constraint can go.
	above := f.Source[:f.Offset(f.Syntax.Package)]
	lines := []string{"//go:build go1.21"}
	for _, group := range f.Syntax.Comments {
		for _, c := range group.List {
			if c.Pos() < f.Syntax.Package && (strings.HasPrefix(c.Text, "//go:debug") || strings.HasPrefix(c.Text, "//line ")) {
				line := f.Position(f.Offset(c.Pos())).Line
				lines = append(append(lines, make([]string, max(0, line-1-len(lines)))...), c.Text)
			}
		}
	}
	spare := bytes.Count(above, []byte("\n")) - len(lines)
	lines = append(lines, make([]string, max(0, spare)+1)...)
	edits = append(edits, model.Edit{End: len(above), Text: strings.Join(lines, "\n")})
	if rest, next, ok := bytes.Cut(f.Source[name:], []byte("\n")); ok && spare < 0 && joinable(rest, next) {
		edits = append(edits, model.Edit{Start: name, End: name + len(rest) + 1, Text: ";"}) // win the line back
	}
	return edits
}

// joinable reports whether the rest of the package clause's line can go, and the next line take its place.
func joinable(rest, next []byte) bool {
	rest = bytes.TrimSpace(rest)
	return (len(rest) == 0 || bytes.HasPrefix(rest, []byte("//"))) &&
		!bytes.HasPrefix(next, []byte("//go:")) && !bytes.HasPrefix(next, []byte("//line "))
}

// mayUseLineDirectives reports whether a line directive is harmless in this file. It would undo one of the
// file's own; and some toolchains give the loops that follow one the meaning of Go 1.22 (golang/go#77248).
func (f *file) mayUseLineDirectives() bool {
	own := bytes.Contains(f.Source, []byte("//line ")) || bytes.Contains(f.Source, []byte("/*line "))
	return !own && (f.AtLeast("go1.22") || version.Compare(f.options.Toolchain, "go1.26.8") >= 0)
}
