package load

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/gorip/gorip/mutate/internal/model"
)

const checkMode = packages.NeedName | packages.NeedFiles | packages.NeedCompiledGoFiles | packages.NeedImports |
	packages.NeedTypes | packages.NeedTypesSizes | packages.NeedSyntax | packages.NeedTypesInfo | packages.NeedModule

// Check type-checks a batch of the project's packages, and returns them in the same order.
// Their dependencies come from export data, and nothing is kept from one batch to the next.
// Code that does not compile gives an [*Error].
func Check(ctx context.Context, project *model.Project, batch []*model.PackageInfo) ([]*model.Package, error) {
	if len(batch) == 0 {
		return nil, nil
	}
	paths := make([]string, len(batch))
	for i, info := range batch {
		paths[i] = info.ImportPath
	}
	var read sources
	loaded, err := packages.Load(&packages.Config{
		Context:    ctx,
		Mode:       checkMode,
		Dir:        project.Dir,
		Env:        append(project.Env[:len(project.Env):len(project.Env)], "GOPACKAGESDRIVER=off"),
		BuildFlags: project.BuildFlags,
		ParseFile:  read.parse,
	}, paths...)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, noBuild(strings.Join(paths, ", "), err.Error())
	}
	if err := firstFault(loaded); err != nil {
		return nil, err
	}
	byPath := map[string]*packages.Package{}
	for _, typed := range loaded {
		byPath[typed.PkgPath] = typed
	}
	result := make([]*model.Package, len(batch))
	for i, info := range batch {
		typed := byPath[info.ImportPath]
		if typed == nil {
			return nil, errorf(NoBuild, "%s went missing while gorip was running; run it again", info.ImportPath)
		}
		result[i] = &model.Package{Info: info, Typed: typed, RelDir: project.Rel(info.Dir)}
		for _, name := range info.GoFiles {
			if file := read.files[filepath.Join(info.Dir, name)]; file != nil {
				file.Name = project.Rel(file.Path)
				result[i].Files = append(result[i].Files, file)
			}
		}
	}
	return result, nil
}

// sources keeps the bytes that were parsed, so that ranges stay right if a file is saved during the run.
type sources struct {
	mu    sync.Mutex
	files map[string]*model.File
}

func (s *sources) parse(fset *token.FileSet, path string, source []byte) (*ast.File, error) {
	syntax, err := parser.ParseFile(fset, path, source, parser.ParseComments|parser.SkipObjectResolution)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.files == nil {
		s.files = map[string]*model.File{}
	}
	s.files[path] = &model.File{Path: path, Source: source, Syntax: syntax}
	return syntax, err
}

// firstFault reports the deepest package that does not compile, in the compiler's words if there are any.
func firstFault(roots []*packages.Package) error {
	for pkg := range packages.Postorder(roots) {
		var compiler, checker []string
		for _, e := range pkg.Errors {
			if e.Kind == packages.ListError {
				compiler = append(compiler, strings.TrimPrefix(e.Msg, "# "+pkg.PkgPath+"\n"))
			} else {
				checker = append(checker, e.Error())
			}
		}
		if len(compiler) > 0 {
			return noBuild(pkg.PkgPath, strings.Join(compiler, "\n"))
		}
		if len(checker) > 0 {
			return noBuild(pkg.PkgPath, strings.Join(checker, "\n"))
		}
	}
	return nil
}
