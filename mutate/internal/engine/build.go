package engine

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/depgraph"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/proc"
)

// maySee reports whether a suite's tests could notice a change to a package.
func maySee(s *depgraph.Suite, importPath string) bool {
	return s.Links(importPath) || s.Hints.RunsGo || s.Hints.ReadsGo
}

// build compiles the test binary of each named package that may see a mutant of the batch.
func (r *run) build(ctx context.Context) error {
	var packages []*model.PackageInfo
	r.suites = nil
	for _, made := range r.graph.Suites {
		if slices.ContainsFunc(r.units, func(u *unit) bool { return maySee(made, u.info.ImportPath) }) {
			r.suites, packages = append(r.suites, newSuite(made)), append(packages, made.Info)
		}
	}
	if len(packages) == 0 {
		return nil
	}
	if err := r.holdState(); err != nil {
		return err
	}
	warmed := make(chan struct{})
	go func() {
		defer close(warmed)
		r.layOutBenches(ctx)
	}()
	defer func() { <-warmed }()

	for attempt := 0; ; attempt++ {
		dir, binaries, err := r.compile(ctx, compilation{packages: packages, overlay: r.overlay})
		if err == nil {
			r.dirs = append(r.dirs, dir)
			for i, s := range r.suites {
				s.binary = binaries[i]
				s.instrumented = slices.ContainsFunc(r.units, func(u *unit) bool { return len(u.files) > 0 && s.Links(u.info.ImportPath) })
			}
			r.settleBinaries()
			r.stale = r.stale || r.cache() != nil && r.sourcesChanged()
			return nil
		}
		var broken *compileError
		if !errors.As(err, &broken) {
			return err
		}
		if attempt == 0 {
			if err := r.checkPlainBuild(ctx, packages); err != nil {
				return err
			}
		}
		if !r.dropState() && !r.avoidDeclarations(ctx, broken.output) && !r.dropInstrumentation(broken.output) {
			return err
		}
	}
}

// worthSettling is how many mutants a suite needs, on average, for cheaper starts to repay a copy of its binary.
const worthSettling = 10

func (r *run) settleBinaries() {
	leave, err := r.enter()
	if err != nil {
		return
	}
	defer leave()
	if len(r.jobs) >= worthSettling*len(r.suites) {
		for _, s := range r.suites {
			proc.Settle(s.binary)
		}
	}
}

// layOutBenches makes the copies that the first probes need, so that those start together.
func (r *run) layOutBenches(ctx context.Context) {
	for range min(r.options.Jobs, 2*len(r.suites), len(r.jobs)) {
		b, release, err := r.take(ctx, needs{})
		if err != nil {
			return
		}
		if leave, err := r.enter(); err == nil {
			_ = b.repair() // it is tried again, and reported, before the bench is used
			leave()
		}
		release()
	}
}

// sourcesChanged reports whether any file that goes into a build differs from what the cache's keys were made of.
func (r *run) sourcesChanged() bool {
	return slices.ContainsFunc(r.graph.Files(), func(path string) bool {
		content, _ := os.ReadFile(path)
		return !r.graph.Matches(path, content)
	})
}

// checkPlainBuild gives a [*Failure] if the tests do not compile as the user has them.
func (r *run) checkPlainBuild(ctx context.Context, packages []*model.PackageInfo) error {
	dir, _, err := r.compile(ctx, compilation{packages: packages})
	os.RemoveAll(dir)
	var broken *compileError
	if !errors.As(err, &broken) {
		return err
	}
	failure := &Failure{Package: packages[0].ImportPath, Build: true, Output: broken.output, Cure: "gorip needs `go test` to pass first."}
	if !r.options.InPlace {
		failure.Cure += " If it does, the build needs files from outside the module: use --in-place."
	}
	if named := failedPackages(broken.output); len(named) > 0 {
		failure.Package = strings.TrimSuffix(named[0], "_test")
	}
	return failure
}

// buildAlone compiles a suite from the plain code with one mutant's edits. The caller removes dir.
func (r *run) buildAlone(ctx context.Context, j *job, s *suite) (dir, binary string, err error) {
	source, err := j.edited()
	if err != nil {
		return "", "", err
	}
	file, err := r.keep(source)
	if err != nil {
		return "", "", err
	}
	defer os.Remove(file)
	dir, binaries, err := r.compile(ctx, compilation{
		packages:  []*model.PackageInfo{s.Info},
		overlay:   overlay{r.project.Abs(j.mutant.File): file},
		throwaway: true,
	})
	if err != nil {
		return "", "", err
	}
	return dir, binaries[0], nil
}
