package engine

import (
	"context"
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gorip/gorip/mutate/internal/schemata"
)

// This file gives up instrumentation, a little at a time, where it does not compile or changes what tests see.

// errAllocations says that a suite fails its probe, and may pass if its code is instrumented more lightly.
var errAllocations = errors.New("the instrumented code may allocate more than the tests allow")

// mayKeepAllocations reports whether a suite counts allocations in code that could be instrumented more lightly.
func (r *run) mayKeepAllocations(s *suite) bool {
	return s.Hints.CountsAllocations && slices.ContainsFunc(r.units, func(u *unit) bool {
		return s.Links(u.info.ImportPath) && !u.how.KeepAllocations
	})
}

// keepAllocations instruments again, more lightly, what the suites that asked for it hold.
func (r *run) keepAllocations(ctx context.Context) {
	for _, u := range r.units {
		if !u.how.KeepAllocations && slices.ContainsFunc(r.suites, func(s *suite) bool { return s.allocates && s.Links(u.info.ImportPath) }) {
			u.how.KeepAllocations = true
			r.reinstrument(ctx, u) // if it cannot, the probe fails again and falls back further
		}
	}
}

var errorLine = regexp.MustCompile(`(?m)^(.+?):(\d+):`)

// avoidDeclarations instruments again without the declarations that a failed build's output points to.
// It reports whether there were any that it had not already left alone.
func (r *run) avoidDeclarations(ctx context.Context, output string) (progress bool) {
	failed := failedPackages(output)
	for _, u := range r.units {
		if !slices.Contains(failed, u.info.ImportPath) {
			continue
		}
		before := len(u.how.Avoid)
		for _, match := range errorLine.FindAllStringSubmatch(output, -1) {
			number, _ := strconv.Atoi(match[2])
			for _, path := range u.files {
				line := schemata.Line{Path: path, Number: number}
				if r.names(match[1], path) && !slices.Contains(u.how.Avoid, line) {
					u.how.Avoid = append(u.how.Avoid, line)
				}
			}
		}
		if before < maxAvoided && len(u.how.Avoid) > before && r.reinstrument(ctx, u) {
			progress = true
			r.warnf("part of the instrumented form of %s does not compile, which is a fault in gorip; each mutant there gets a build of its own:\n%s",
				u.info.ImportPath, indent(output))
		}
	}
	return progress
}

// maxAvoided is the number of faulty lines in a package past which whole files are given up.
const maxAvoided = 30

// names reports whether a file that the compiler speaks of is the instrumented form of the user's path.
func (r *run) names(spoken, path string) bool {
	name := filepath.Base(spoken)
	return name == filepath.Base(path) || name == filepath.Base(r.overlay[path])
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
		return inPackage(u, path) && slices.ContainsFunc(errorLine.FindAllStringSubmatch(output, -1), func(match []string) bool {
			return r.names(match[1], path)
		})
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
