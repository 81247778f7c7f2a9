// Package mutate loads Go packages, makes their mutants, and finds out which of them the tests detect.
package mutate

import (
	"context"

	"github.com/gorip/gorip/mutate/internal/load"
	"github.com/gorip/gorip/mutate/internal/model"
)

type (
	// Config says which packages to take, and how they are built.
	Config = load.Config
	// LoadError is a fault in the project or its surroundings. Its message names the cause and the cure.
	LoadError = load.Error
	// PackageInfo is what `go list` says of a package.
	PackageInfo = model.PackageInfo
	// File is one Go file of a [Package].
	File = model.File
)

// A Project is the packages named on the command line, and how the go command builds them.
type Project struct{ *model.Project }

// A Package is a type-checked package, without its tests.
type Package struct{ *model.Package }

// Open resolves package patterns as `go test` would. It neither compiles nor type-checks.
// A fault of the project or the machine is a [*LoadError].
func Open(ctx context.Context, config Config) (*Project, error) {
	project, err := load.Open(ctx, config)
	if err != nil {
		return nil, err
	}
	return &Project{project}, nil
}

// Load type-checks a batch of the project's packages, and returns them in the same order.
// Nothing is kept from one batch to the next, so memory grows with the batch and not with the project.
// Code that does not compile gives a [*LoadError].
func (p *Project) Load(ctx context.Context, batch []*PackageInfo) ([]*Package, error) {
	checked, err := load.Check(ctx, p.Project, batch)
	if err != nil {
		return nil, err
	}
	loaded := make([]*Package, len(checked))
	for i, pkg := range checked {
		loaded[i] = &Package{pkg}
	}
	return loaded, nil
}
