package engine

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/depgraph"
	"github.com/gorip/gorip/mutate/internal/model"
)

// maySee reports whether a suite's tests could notice a change to a package.
func maySee(s *depgraph.Suite, importPath string) bool {
	return s.Links(importPath) || s.Hints.RunsGo || s.Hints.ReadsGo
}

// build compiles the test binary of each named package that may see a mutant of the batch.
func (r *run) build(ctx context.Context) error {
	var packages []*model.PackageInfo
	for _, made := range r.graph.Suites {
		if slices.ContainsFunc(r.units, func(u *unit) bool { return maySee(made, u.info.ImportPath) }) {
			r.suites, packages = append(r.suites, newSuite(made)), append(packages, made.Info)
		}
	}
	if len(packages) == 0 {
		return nil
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
		if !r.dropInstrumentation(broken.output) {
			return err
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

// failedPackages returns the packages that head the sections of a failed build's output.
func failedPackages(output string) []string {
	var packages []string
	for line := range strings.Lines(output) {
		if fields := strings.Fields(line); len(fields) > 1 && fields[0] == "#" {
			packages = append(packages, fields[1])
		}
	}
	return packages
}

// dropInstrumentation goes back to the plain code for as little as the output of a failed build allows:
// the files that it names, or else the packages, or else everything. It reports whether anything was left to drop.
func (r *run) dropInstrumentation(output string) bool {
	failed := failedPackages(output)
	inPackage := func(u *unit, _ string) bool { return slices.Contains(failed, u.info.ImportPath) }
	inFile := func(u *unit, path string) bool {
		return inPackage(u, path) && (strings.Contains(output, filepath.Base(path)+":") || strings.Contains(output, r.overlay[path]+":"))
	}
	for _, atFault := range []func(*unit, string) bool{inFile, inPackage, func(*unit, string) bool { return true }} {
		var dropped []string
		for _, u := range r.units {
			for _, path := range slices.Clone(u.files) {
				if atFault(u, path) {
					r.dropFile(u, path)
					dropped = append(dropped, r.project.Rel(path))
				}
			}
		}
		if len(dropped) > 0 {
			slices.Sort(dropped)
			r.warnf("the instrumented form of %s does not compile, which is a fault in gorip; each mutant there gets a build of its own:\n%s",
				joinNames(dropped), indent(output))
			return true
		}
	}
	return false
}

func (r *run) dropFile(u *unit, path string) {
	delete(r.overlay, path)
	u.files = slices.DeleteFunc(u.files, func(other string) bool { return other == path })
	for _, j := range u.jobs {
		if r.project.Abs(j.mutant.File) == path {
			j.separate, j.unprobed = true, true
		}
	}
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
