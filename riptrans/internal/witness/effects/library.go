package effects

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/tools/go/packages"
)

// A Library reads dependencies from source, each once. It may be used from several goroutines.
type Library struct {
	Dir        string // where the go command runs
	Env        []string
	BuildFlags []string

	summaries sync.Map // from import path to func() (*summary, error)
}

func (l *Library) load(ctx context.Context, mode packages.LoadMode, path string) (*packages.Package, error) {
	config := &packages.Config{Context: ctx, Mode: mode, Dir: l.Dir, BuildFlags: l.BuildFlags}
	if l.Env != nil {
		config.Env = append(slices.Clip(l.Env), "GOPACKAGESDRIVER=off")
	}
	loaded, err := packages.Load(config, path)
	switch {
	case err != nil:
		return nil, err
	case len(loaded) != 1:
		return nil, errors.New("it was not found")
	case len(loaded[0].Errors) > 0:
		return nil, loaded[0].Errors[0]
	}
	return loaded[0], nil
}

// summary returns the summary of a package outside the standard library.
func (l *Library) summary(ctx context.Context, path string) (*summary, error) {
	const mode = packages.NeedName | packages.NeedImports | packages.NeedTypes | packages.NeedSyntax | packages.NeedTypesInfo
	read, _ := l.summaries.LoadOrStore(path, sync.OnceValues(func() (*summary, error) {
		pkg, err := l.load(ctx, mode, path)
		if err != nil {
			return nil, fmt.Errorf("reading %s: %w", path, err)
		}
		return summarise(Source{Files: pkg.Syntax, Types: pkg.Types, Info: pkg.TypesInfo}).summary, nil
	}))
	s, err := read.(func() (*summary, error))()
	if err != nil {
		l.summaries.Delete(path) // the cause may pass, as the end of another caller's context does
	}
	return s, err
}

// An importGraph holds the packages of a program, outside the standard library.
type importGraph struct {
	importers map[string][]string
	own       []string // those of the user's own modules, each after its imports
}

func (l *Library) importGraph(ctx context.Context, path string) (importGraph, error) {
	root, err := l.load(ctx, packages.NeedName|packages.NeedImports|packages.NeedDeps|packages.NeedModule, path)
	if err != nil {
		return importGraph{}, fmt.Errorf("listing the imports of %s: %w", path, err)
	}
	graph := importGraph{importers: map[string][]string{}}
	for pkg := range packages.Postorder([]*packages.Package{root}) {
		if pkg == root || pkg.Module != nil && pkg.Module.Main {
			graph.own = append(graph.own, pkg.PkgPath)
		}
		for _, imported := range pkg.Imports {
			if imported.Module != nil {
				graph.importers[imported.PkgPath] = append(graph.importers[imported.PkgPath], pkg.PkgPath)
			}
		}
	}
	return graph, nil
}

// above returns path and every package that imports it, directly or not.
func (g importGraph) above(path string) []string {
	found := []string{path}
	for i := 0; i < len(found); i++ {
		for _, importer := range g.importers[found[i]] {
			if !slices.Contains(found, importer) {
				found = append(found, importer)
			}
		}
	}
	return found
}
