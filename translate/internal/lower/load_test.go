package lower_test

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"sync"
	"testing"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower"
)

// A fixture is a package of one file.
type fixture struct {
	*lower.Package
	decls []*ast.FuncDecl
}

var (
	importing sync.Mutex
	imports   = importer.Default()
)

// load type-checks source, in which a function named mark is the marker.
func load(t testing.TB, source string) *fixture {
	t.Helper()
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	info := &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{}, Scopes: map[ast.Node]*types.Scope{},
		Instances: map[*ast.Ident]types.Instance{}, FileVersions: map[*ast.File]string{},
	}
	importing.Lock()
	defer importing.Unlock()
	pkg, err := (&types.Config{Importer: imports, GoVersion: "go1.26"}).Check("p", fset, []*ast.File{file}, info)
	if err != nil {
		t.Fatal(err)
	}
	f := &fixture{Package: lower.NewPackage(lower.Source{
		Fset: fset, Pkg: pkg, Files: []*ast.File{file}, Info: info,
		IsMarker: func(fn *types.Func) bool { return fn.Name() == "mark" },
	})}
	for _, decl := range file.Decls {
		if decl, ok := decl.(*ast.FuncDecl); ok && decl.Body != nil {
			f.decls = append(f.decls, decl)
		}
	}
	return f
}

// lower translates a declaration, and checks the result.
func (f *fixture) lower(t testing.TB, decl *ast.FuncDecl) *gcl.Func {
	t.Helper()
	fn, err := f.Lower(decl, nil, decl)
	if err != nil {
		t.Fatalf("%s: %v", decl.Name, err)
	}
	if err := fn.Check(); err != nil {
		t.Fatalf("%v\n%s", err, fn)
	}
	return fn
}

func (f *fixture) named(t testing.TB, name string) *ast.FuncDecl {
	t.Helper()
	for _, decl := range f.decls {
		if decl.Name.Name == name {
			return decl
		}
	}
	t.Fatalf("no function %s", name)
	return nil
}
