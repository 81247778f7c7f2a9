package operators

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// Options says which mutants to make.
type Options struct {
	// Operators are those to use; none means the default set. Unless all are chosen, logging,
	// capacity hints, the text of messages and long tables of constants are left alone.
	Operators []model.Operator
	// IgnoreCalls are patterns for more calls to leave alone, arguments included:
	// "metrics.Inc", "example.com/x/trace.*", "Tracer.Start" for a method, "*.Debugf". A * matches any text.
	IgnoreCalls []string
}

// Code past one of these limits is left unmutated, and counted with the reason.
const (
	MaxFileSize = 2 << 20 // bytes
	MaxMutants  = 10_000  // in one declaration
	MaxNesting  = 500     // levels of syntax in one declaration

	// maxRechecked bounds the source that is type-checked again for the doubtful mutants of one declaration.
	maxRechecked = 16 << 20
)

// A run is the mutation of one package.
type run struct {
	model.Mutation
	pkg          *model.Package
	chosen       []*operator
	everything   bool // every operator is chosen
	ignoredCalls *regexp.Regexp

	occurrences map[identity]int
	checker     *packageChecker // made when first needed
}

// Mutate returns the package's mutants. Within a file they are ordered by site, outer before inner.
func Mutate(pkg *model.Package, options Options) model.Mutation {
	r := &run{pkg: pkg, chosen: defaultSet, ignoredCalls: callPattern(options.IgnoreCalls), occurrences: map[identity]int{}}
	if len(options.Operators) > 0 {
		r.chosen = slices.DeleteFunc(slices.Clone(allSet), func(op *operator) bool { return !slices.Contains(options.Operators, op.name) })
	}
	r.everything = len(r.chosen) == len(allSet)
	for _, file := range pkg.Files {
		switch {
		case ast.IsGenerated(file.Syntax):
			r.leave(file.Name, "", "generated file", 0)
		case len(file.Source) > MaxFileSize:
			r.leave(file.Name, "", fmt.Sprintf("file of more than %d MiB", MaxFileSize>>20), 0)
		default:
			r.mutateFile(typed.NewFile(pkg, file))
		}
	}
	r.leaveFiles(slices.DeleteFunc(slices.Clone(pkg.Info.GoFiles), func(name string) bool {
		return pkg.File(path.Join(pkg.RelDir, name)) != nil
	}), "rewritten by the go command before it is compiled")
	r.leaveFiles(pkg.Info.CgoFiles, "cgo file")
	r.leaveFiles(pkg.Info.SFiles, "assembly")
	r.leaveFiles(pkg.Info.IgnoredGoFiles, "excluded by build constraints")
	return r.Mutation
}

func (r *run) leaveFiles(names []string, reason string) {
	for _, name := range names {
		if !strings.HasSuffix(name, "_test.go") {
			r.leave(path.Join(r.pkg.RelDir, name), "", reason, 0)
		}
	}
}

// leave counts unmutated code. All entries for one declaration are made together.
func (r *run) leave(file, function, reason string, mutants int) {
	for i := len(r.Unmutated) - 1; i >= 0 && r.Unmutated[i].File == file && r.Unmutated[i].Function == function; i-- {
		if r.Unmutated[i].Reason == reason {
			r.Unmutated[i].Mutants += mutants
			return
		}
	}
	r.Unmutated = append(r.Unmutated, model.Unmutated{File: file, Function: function, Reason: reason, Mutants: mutants})
}

// A fileRun is the mutation of one file.
type fileRun struct {
	*run
	*typed.File
	usage      usage
	directives []*directive
}

func (r *run) mutateFile(file *typed.File) {
	f := &fileRun{run: r, File: file, usage: findUsage(file)}
	var warnings []model.Warning
	if bytes.Contains(bytes.ToLower(file.Source), []byte("rip")) {
		f.directives, warnings = readDirectives(file)
	}
	for top := range file.Root.Children() {
		switch n := top.Node().(type) {
		case *ast.FuncDecl:
			if n.Body != nil && n.Name.Name != "_" {
				f.mutateDecl(top, functionName(n))
			}
		case *ast.GenDecl:
			for c := range top.Children() {
				if spec, ok := c.Node().(*ast.ValueSpec); ok && len(spec.Values) > 0 {
					f.mutateDecl(c, spec.Names[0].Name)
				}
			}
		}
	}
	for _, d := range f.directives {
		if !d.used {
			warnings = append(warnings, d.staleWarning(file.Name))
		}
	}
	slices.SortStableFunc(warnings, func(a, b model.Warning) int { return cmp.Compare(a.Position.Line, b.Position.Line) })
	r.Warnings = append(r.Warnings, warnings...)
}

// mutateDecl adds the mutants of one function, variable or constant. A panic costs only those.
func (f *fileRun) mutateDecl(root inspector.Cursor, name string) {
	defer func() {
		if fault := recover(); fault != nil {
			f.leave(f.Name, name, fmt.Sprintf("a fault in gorip: %v", fault), 0)
		}
	}()
	d := &decl{fileRun: f, root: root, name: name, constants: map[*ast.CompositeLit]int{}}
	if reason := d.gather(); reason != "" {
		f.leave(f.Name, name, reason, 0)
		return
	}
	mutants := d.mutants()
	slices.SortStableFunc(mutants, func(a, b model.Mutant) int {
		return cmp.Or(cmp.Compare(a.Site.Start, b.Site.Start), cmp.Compare(b.Site.End, a.Site.End))
	})
	f.Mutants = append(f.Mutants, mutants...)
}

// functionName returns F, or T.Method.
func functionName(fn *ast.FuncDecl) string {
	if fn.Recv == nil {
		return fn.Name.Name
	}
	for n := range ast.Preorder(fn.Recv.List[0].Type) {
		if id, ok := n.(*ast.Ident); ok {
			return id.Name + "." + fn.Name.Name
		}
	}
	return fn.Name.Name
}
