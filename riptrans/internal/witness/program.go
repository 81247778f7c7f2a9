package witness

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"go/version"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/gorip/gorip/riptrans/internal/witness/effects"
	"github.com/gorip/gorip/riptrans/internal/witness/emit"
)

// A program is the user's package with a mutated copy of a function for each subject.
// The copies are type-checked with the rest, so the analysis sees exactly what will run.
type program struct {
	given     *packages.Package
	fset      *token.FileSet
	dir       string
	goVersion string // such as go1.21
	testFiles []string

	files     []*file
	generated []*ast.File // by cgo: they are analysed, and cannot be changed
	types     *types.Package
	info      *types.Info
	names     map[string]string // for each path that a test may import
	imports   map[string]string // the registry's own names for those that it uses
}

type file struct {
	path   string
	source []byte
	syntax *ast.File
}

func offset(f *ast.File, pos token.Pos) int { return int(pos - f.FileStart) }

const copyPrefix = "goripMutant"

func (s *subject) copyName() string { return copyPrefix + strconv.Itoa(s.number) }

// locate finds the function that the mutant changes and applies the edits to its text, or says why not.
func (s *subject) locate(pkg Package) (reason string) {
	i := slices.IndexFunc(pkg.Typed.Syntax, func(f *ast.File) bool { return pkg.Typed.Fset.File(f.FileStart).Name() == s.File })
	if i < 0 || pkg.Sources[s.File] == nil || len(s.Edits) == 0 {
		return "its source was not found"
	}
	syntax := pkg.Typed.Syntax[i]
	for _, decl := range syntax.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Body != nil && !slices.ContainsFunc(s.Edits, func(e Edit) bool {
			return e.Start <= offset(syntax, f.Body.Lbrace) || e.End < e.Start || e.End > offset(syntax, f.Body.Rbrace)
		}) {
			s.decl = f
		}
	}
	switch {
	case s.decl == nil:
		return "it is not in a function's body, so there is nothing to call"
	case s.decl.Name.Name == "_" || s.decl.Recv == nil && (s.decl.Name.Name == "init" || s.decl.Name.Name == "main" && pkg.Typed.Name == "main"):
		return "a test does not call " + s.decl.Name.Name
	case s.decl.End()-s.decl.Pos() > maxFunctionBytes:
		return fmt.Sprintf("its function is longer than the %d KiB that the witness search takes", maxFunctionBytes>>10)
	}
	s.source = applyEdits(pkg.Sources[s.File], offset(syntax, s.decl.Pos()), offset(syntax, s.decl.End()), s.Edits)
	return ""
}

// rename numbers the subject, and names its copy of the function after that.
func (s *subject) rename(number int) {
	s.number = number
	start := int(s.decl.Name.Pos() - s.decl.Pos())
	s.source = applyEdits(s.source, 0, len(s.source), []Edit{{start, start + len(s.decl.Name.Name), s.copyName()}})
}

// applyEdits returns source[start:end] with those of the edits made that lie within it.
// Insertions at one place keep their order.
func applyEdits(source []byte, start, end int, edits []Edit) []byte {
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b Edit) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End)) })
	var out []byte
	for _, e := range edits {
		if start <= e.Start && e.End <= end {
			out = append(append(out, source[start:e.Start]...), e.Text...)
			start = e.End
		}
	}
	return append(out, source[start:end]...)
}

// newProgram adds the subjects' copies to the package. It settles those that do not compile.
func newProgram(pkg Package, subjects []*subject) (*program, error) {
	p := &program{
		given:     pkg.Typed,
		fset:      pkg.Typed.Fset,
		dir:       filepath.Dir(subjects[0].File),
		goVersion: version.Lang("go" + cmp.Or(pkg.Typed.Module.GoVersion, "1.16")),
		imports:   map[string]string{},
	}
	entries, err := os.ReadDir(p.dir)
	if err != nil {
		return nil, fmt.Errorf("listing its package's tests: %w", err)
	}
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), "_test.go") && !entry.IsDir() {
			p.testFiles = append(p.testFiles, filepath.Join(p.dir, entry.Name()))
		}
	}
	for {
		if err := p.parse(pkg.Sources, unsettled(subjects)); err != nil {
			return nil, err
		}
		faults := p.check()
		if len(faults) == 0 {
			inTests, err := emit.NamesInTests(p.dir)
			if err == nil {
				p.names = importNames(p.types, inTests)
			}
			return p, err
		}
		if !blameCopies(faults, unsettled(subjects)) {
			return nil, fmt.Errorf("its package could not be type-checked for the witness search: %w", faults[0])
		}
	}
}

func (p *program) parse(sources map[string][]byte, subjects []*subject) error {
	p.files, p.generated = nil, nil
	for _, given := range p.given.Syntax {
		f := &file{path: p.fset.File(given.FileStart).Name(), syntax: given}
		if f.source = slices.Clone(sources[f.path]); f.source == nil {
			p.generated = append(p.generated, given)
			continue
		}
		p.files = append(p.files, f)
		own := slices.DeleteFunc(slices.Clone(subjects), func(s *subject) bool { return s.File != f.path })
		if len(own) == 0 {
			continue
		}
		for _, s := range own {
			f.source = append(append(f.source, "\n\n"...), s.source...)
		}
		var err error
		if f.syntax, err = parser.ParseFile(p.fset, f.path, f.source, parser.ParseComments|parser.SkipObjectResolution); err != nil {
			return fmt.Errorf("its package's mutants could not be parsed: %w", err)
		}
		for i, s := range own {
			s.copy = f.syntax.Decls[len(given.Decls)+i].(*ast.FuncDecl)
		}
	}
	return nil
}

func (p *program) syntax() []*ast.File {
	all := slices.Clone(p.generated)
	for _, f := range p.files {
		all = append(all, f.syntax)
	}
	return all
}

func (p *program) check() (faults []types.Error) {
	p.info = &types.Info{
		Types:     map[ast.Expr]types.TypeAndValue{},
		Defs:      map[*ast.Ident]types.Object{},
		Uses:      map[*ast.Ident]types.Object{},
		Instances: map[*ast.Ident]types.Instance{},
	}
	config := types.Config{
		GoVersion: p.goVersion,
		Sizes:     p.given.TypesSizes,
		Importer:  p,
		Error:     func(err error) { faults = append(faults, err.(types.Error)) }, //nolint:errorlint // as go/types documents
	}
	p.types, _ = config.Check(p.given.PkgPath, p.fset, p.syntax(), p.info) // the faults are collected above
	return faults
}

// Import implements types.Importer.
func (p *program) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	if imported := p.given.Imports[path]; imported != nil && imported.Types != nil {
		return imported.Types, nil
	}
	for _, imported := range p.given.Types.Imports() {
		if imported.Path() == path {
			return imported, nil
		}
	}
	return nil, fmt.Errorf("%s was not loaded", path)
}

// blameCopies settles the subjects whose copies hold a fault, and reports whether there were any.
func blameCopies(faults []types.Error, subjects []*subject) (blamed bool) {
	for _, fault := range faults {
		for _, s := range subjects {
			if s.copy.Pos() <= fault.Pos && fault.Pos < s.copy.End() {
				s.result.Reason, blamed = "a copy of the mutant does not compile: "+fault.Msg, true
			}
		}
	}
	return blamed
}

func (p *program) effectsSource() effects.Source {
	fenceable := map[*ast.File]bool{}
	for _, f := range p.files {
		fenceable[f.syntax] = true
	}
	return effects.Source{Files: p.syntax(), Types: p.types, Info: p.info, Fenceable: fenceable}
}

// targets groups the subjects by function.
func (p *program) targets(subjects []*subject) []*target {
	var targets []*target
	byDecl := map[*ast.FuncDecl]*target{}
	for _, s := range subjects {
		if byDecl[s.decl] == nil {
			f := p.files[slices.IndexFunc(p.files, func(f *file) bool { return f.path == s.File })]
			at := p.fset.File(s.decl.Pos()).Offset(s.decl.Pos())
			decl := f.syntax.Decls[slices.IndexFunc(f.syntax.Decls, func(d ast.Decl) bool { return offset(f.syntax, d.Pos()) == at })].(*ast.FuncDecl)
			byDecl[s.decl] = &target{file: f, decl: decl, object: p.info.Defs[decl.Name].(*types.Func)}
			targets = append(targets, byDecl[s.decl])
		}
		byDecl[s.decl].subjects = append(byDecl[s.decl].subjects, s)
	}
	return targets
}

func (p *program) goMinor() int {
	minor, _ := strconv.Atoi(strings.TrimPrefix(p.goVersion, "go1."))
	return minor
}
