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
	pkg    *model.Package
	tests  []*ast.File
	faults int // with no change: the tests' imports are not all loaded
}

func newPackageChecker(pkg *model.Package) *packageChecker {
	c := &packageChecker{pkg: pkg}
	for _, name := range pkg.Info.TestGoFiles {
		if file, err := parser.ParseFile(pkg.Typed.Fset, filepath.Join(pkg.Info.Dir, name), nil, parser.SkipObjectResolution); err == nil {
			c.tests = append(c.tests, file)
		}
	}
	c.faults = c.count(pkg.Typed.Syntax, nil)
	return c
}

func (c *packageChecker) compiles(file *model.File, edits []model.Edit) bool {
	changed, err := parser.ParseFile(c.pkg.Typed.Fset, file.Path, model.Apply(file.Source, edits), parser.SkipObjectResolution)
	if err != nil {
		return false
	}
	defer c.pkg.Typed.Fset.RemoveFile(c.pkg.Typed.Fset.File(changed.Pos()))
	others := slices.DeleteFunc(slices.Clone(c.pkg.Typed.Syntax), func(f *ast.File) bool { return f == file.Syntax })
	return c.count(others, []*ast.File{changed}) <= c.faults
}

func (c *packageChecker) count(files, changed []*ast.File) (faults int) {
	config := types.Config{Importer: c, Sizes: c.pkg.Typed.TypesSizes, Error: func(error) { faults++ }}
	_, _ = config.Check(c.pkg.Typed.PkgPath, c.pkg.Typed.Fset, slices.Concat(files, changed, c.tests), nil) // counted above
	return faults
}

// Import gives the type checker the packages that are already loaded.
func (c *packageChecker) Import(path string) (*types.Package, error) {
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
