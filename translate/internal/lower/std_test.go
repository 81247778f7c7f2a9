package lower_test

import (
	"flag"
	"go/ast"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower"
)

var patterns = flag.String("packages", "std", "the packages that TestStandardLibrary translates")

// TestStandardLibrary translates and checks every function and function literal.
func TestStandardLibrary(t *testing.T) {
	if testing.Short() {
		*patterns = "bufio container/... encoding/json go/scanner maps slices strconv sync text/template/parse"
	}
	pkgs, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax}, strings.Fields(*patterns)...)
	if err != nil {
		t.Fatal(err)
	}
	functions, opaque := 0, 0
	for _, pkg := range pkgs {
		if len(pkg.Errors) > 0 {
			t.Fatalf("%s: %v", pkg.PkgPath, pkg.Errors)
		}
		p := lower.NewPackage(lower.Source{Fset: pkg.Fset, Pkg: pkg.Types, Files: pkg.Syntax, Info: pkg.TypesInfo, Sizes: pkg.TypesSizes})
		for _, file := range pkg.Syntax {
			for _, decl := range file.Decls {
				for _, literal := range bodiesIn(decl) {
					fn, err := p.Lower(decl, literal, decl)
					if err == nil {
						err = fn.Check()
					}
					if functions++; err != nil {
						t.Errorf("%s: %v", pkg.Fset.Position(decl.Pos()), err)
					} else if hasOpaqueStep(fn) {
						opaque++
					}
				}
			}
		}
	}
	if functions == 0 {
		t.Fatal("no functions")
	}
	t.Logf("%d functions and literals in %d packages; %d have an opaque step", functions, len(pkgs), opaque)
}

// bodiesIn returns a declaration's literals, and nil for its own body.
func bodiesIn(decl ast.Decl) []*ast.FuncLit {
	var literals []*ast.FuncLit
	if fn, ok := decl.(*ast.FuncDecl); ok {
		if fn.Body == nil || fn.Name.Name == "_" {
			return nil
		}
		literals = append(literals, nil)
	}
	for n := range ast.Preorder(decl) {
		if literal, ok := n.(*ast.FuncLit); ok {
			literals = append(literals, literal)
		}
	}
	return literals
}

func hasOpaqueStep(fn *gcl.Func) bool {
	for stmt := range gcl.All(fn.Body) {
		if _, ok := stmt.(*gcl.Call); ok {
			return true
		}
	}
	return false
}
