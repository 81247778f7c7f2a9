package operators

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"

	"github.com/gorip/gorip/mutate/internal/model"
)

// A packageChecker says whether a package still compiles once a package-level constant has changed.
// That can show anywhere, as an overflow or a duplicate case, so it checks the package and its tests again.
type packageChecker struct {
	pkg                  *model.Package
	tests, externalTests []*ast.File
	checked              *types.Package // the last, for the external tests to import
	faults               int            // with no change: the tests' imports are not all loaded
}

func newPackageChecker(pkg *model.Package) *packageChecker {
	c := &packageChecker{pkg: pkg}
	c.tests, c.externalTests = c.parse(pkg.Info.TestGoFiles), c.parse(pkg.Info.XTestGoFiles)
	c.faults = c.count(pkg.Typed.Syntax)
	return c
}

// parse leaves out a file that does not parse, of which building the tests will tell.
func (c *packageChecker) parse(names []string) (files []*ast.File) {
	for _, name := range names {
		if file, err := parser.ParseFile(c.pkg.Typed.Fset, filepath.Join(c.pkg.Info.Dir, name), nil, parser.SkipObjectResolution); err == nil {
			files = append(files, file)
		}
	}
	return files
}

func (c *packageChecker) compiles(file *model.File, edits []model.Edit) bool {
	changed, err := parser.ParseFile(c.pkg.Typed.Fset, file.Path, model.Apply(file.Source, edits), parser.SkipObjectResolution)
	if err != nil {
		return false
	}
	defer c.pkg.Typed.Fset.RemoveFile(c.pkg.Typed.Fset.File(changed.Pos()))
	files := slices.Clone(c.pkg.Typed.Syntax)
	files[slices.Index(files, file.Syntax)] = changed
	return c.count(files) <= c.faults
}

func (c *packageChecker) count(files []*ast.File) (faults int) {
	config := types.Config{Importer: c, Sizes: c.pkg.Typed.TypesSizes, Error: func(error) { faults++ }}
	c.checked, _ = config.Check(c.pkg.Typed.PkgPath, c.pkg.Typed.Fset, slices.Concat(files, c.tests), nil)
	_, _ = config.Check(c.pkg.Typed.PkgPath+"_test", c.pkg.Typed.Fset, c.externalTests, nil)
	return faults
}

// Import gives the type checker the packages that are already loaded.
func (c *packageChecker) Import(path string) (*types.Package, error) {
	if path == c.pkg.Typed.PkgPath && c.checked != nil {
		return c.checked, nil
	}
	if imported := c.pkg.Typed.Imports[path]; imported != nil && imported.Types != nil {
		return imported.Types, nil
	}
	return nil, errors.New("not loaded")
}

// isConstDecl reports whether n declares constants.
func isConstDecl(n ast.Node) bool {
	group, ok := n.(*ast.GenDecl)
	return ok && group.Tok == token.CONST
}
