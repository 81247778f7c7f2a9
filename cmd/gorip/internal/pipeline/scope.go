package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/mutate"
)

// maxDiffSize bounds --diff-file.
const maxDiffSize = 256 << 20

func (r *run) findChanges(ctx context.Context) (err error) {
	switch s := r.Options.Selection; {
	case s.Diff != "":
		if r.changes, err = r.project.ChangesSince(ctx, s.Diff); err != nil {
			return requestErrorf("--diff: %w", err)
		}
	case s.DiffFile != "":
		diff, err := r.readDiff(ctx, s.DiffFile)
		if err == nil {
			r.changes, err = r.project.ChangesInDiff(diff)
		}
		if err != nil {
			return requestErrorf("--diff-file %s: %w", s.DiffFile, err)
		}
	}
	return nil
}

// readDiff gives up when ctx ends, since a terminal or a pipe may never do so.
func (r *run) readDiff(ctx context.Context, name string) ([]byte, error) {
	var diff []byte
	done := make(chan error, 1)
	go func() {
		var err error
		diff, err = readBounded(name, r.Stdin)
		done <- err
	}()
	select {
	case err := <-done:
		return diff, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func readBounded(name string, in io.Reader) ([]byte, error) {
	if name != options.Stream {
		f, err := os.Open(name)
		if err != nil {
			return nil, errors.Unwrap(err) // the caller names the file
		}
		defer f.Close()
		in = f
	}
	diff, err := io.ReadAll(io.LimitReader(in, maxDiffSize+1))
	if len(diff) > maxDiffSize {
		return nil, errors.New("it is over 256 MiB; make a diff of the Go files alone: git diff REV -- '*.go'")
	}
	return diff, err
}

// A scope is the code that the selection flags leave in, as far as can be told without loading any.
type scope struct {
	options.Selection
	project *mutate.Project
	changes *mutate.Changes

	packages  []*mutate.PackageInfo // those that may have a wanted mutant
	placeFile string                // Place.File from the project's root

	// Where a package's tests changed and none of the code that they see, the change is
	// judged by the mutants that those tests reach.
	changedTests []mutate.Test
	underChanged map[string]bool // import paths: the packages that those tests can reach
	lostTests    map[string]bool // import paths: what a removed test reached is unknown, so all of its package is run
}

func (r *run) newScope() (*scope, error) {
	s := &scope{
		Selection: r.Options.Selection, project: r.project, changes: r.changes,
		underChanged: map[string]bool{}, lostTests: map[string]bool{},
	}
	if s.Place != nil {
		if err := s.findPlace(r.Dir); err != nil {
			return nil, err
		}
	}
	if s.changes != nil {
		if err := s.findChangedTests(); err != nil {
			return nil, err
		}
	}
	var all []string
	for _, info := range r.project.Packages {
		files := codeFiles(info)
		all = append(all, files...)
		if slices.ContainsFunc(files, func(file string) bool { return s.wantsFile(info, r.project.Rel(file)) }) {
			s.packages = append(s.packages, info)
		}
	}
	for _, glob := range s.Exclude {
		if !glob.FromConfig && !slices.ContainsFunc(all, func(file string) bool { return glob.Match(r.project.Root, file) }) {
			r.warn(fmt.Sprintf("--exclude %s matches none of the packages' files", glob.Text))
		}
	}
	return s, nil
}

// findPlace looks for the file from the current folder, and then from the project's root.
func (s *scope) findPlace(dir string) error {
	candidates := []string{filepath.Join(dir, s.Place.File), s.project.Abs(s.Place.File)}
	for _, candidate := range candidates {
		wanted, err := os.Stat(candidate)
		if err != nil {
			continue
		}
		for _, info := range s.project.Packages {
			for _, file := range codeFiles(info) {
				if found, err := os.Stat(file); err == nil && os.SameFile(found, wanted) {
					s.placeFile = s.project.Rel(file)
					return nil
				}
			}
		}
		return requestErrorf("%s is not mutated: it is a test, is left out by build constraints (see --tags), or is in none of the packages", s.Place.File)
	}
	return requestErrorf("there is no file %s; give its path from here or from %s", s.Place.File, s.project.Root)
}

func (s *scope) findChangedTests() error {
	named := byImportPath(s.project.Packages)
	for _, info := range s.project.Packages {
		tests, removed, err := s.changes.Tests(info)
		if err != nil {
			return fmt.Errorf("the tests of %s do not compile: %w", info.ImportPath, err)
		}
		if len(tests) == 0 && !removed {
			continue
		}
		seen := seenByTests(info, named)
		if slices.ContainsFunc(seen, s.changes.AltersCode) {
			continue
		}
		s.lostTests[info.ImportPath] = removed
		for _, name := range tests {
			s.changedTests = append(s.changedTests, mutate.Test{Package: info.ImportPath, Name: name})
		}
		for _, other := range seen {
			s.underChanged[other.ImportPath] = s.underChanged[other.ImportPath] || len(tests) > 0
		}
	}
	return nil
}

func byImportPath(infos []*mutate.PackageInfo) map[string]*mutate.PackageInfo {
	named := map[string]*mutate.PackageInfo{}
	for _, info := range infos {
		named[info.ImportPath] = info
	}
	return named
}

// seenByTests returns the named packages that are linked into a package's tests.
func seenByTests(info *mutate.PackageInfo, named map[string]*mutate.PackageInfo) []*mutate.PackageInfo {
	paths := slices.Concat([]string{info.ImportPath}, info.TestImports, info.XTestImports)
	for _, path := range slices.Clone(paths) {
		if direct := named[path]; direct != nil {
			paths = append(paths, direct.Deps...)
		}
	}
	slices.Sort(paths)
	var seen []*mutate.PackageInfo
	for _, path := range slices.Compact(paths) {
		if named[path] != nil {
			seen = append(seen, named[path])
		}
	}
	return seen
}

// wantsFile reports whether a file, named from the project's root, may have a wanted mutant.
func (s *scope) wantsFile(info *mutate.PackageInfo, file string) bool {
	excluded := slices.ContainsFunc(s.Exclude, func(g options.Glob) bool { return g.Match(s.project.Root, s.project.Abs(file)) })
	if excluded || s.Place != nil && file != s.placeFile {
		return false
	}
	return s.changes == nil || s.changes.AddsTo(file) || s.underChanged[info.ImportPath] || s.lostTests[info.ImportPath]
}

func (s *scope) wantsFunction(name string) bool { return s.Func == nil || s.Func.MatchString(name) }

// isNarrow reports whether mutants are chosen by more than their file.
func (s *scope) isNarrow() bool { return s.changes != nil || s.Func != nil || len(s.Mutants) > 0 }

// fill gives a unit the wanted part of its package's mutation.
func (s *scope) fill(u *unit, all mutate.Mutation) {
	wanted := map[string]bool{}
	for _, file := range inDir(u.info, u.info.GoFiles, u.info.CgoFiles, u.info.IgnoredGoFiles, u.info.SFiles) {
		file = s.project.Rel(file)
		wanted[file] = s.wantsFile(u.info, file)
	}
	for _, m := range all.Mutants {
		if !wanted[m.File] || !s.wantsFunction(m.Function) || len(s.Mutants) > 0 && !slices.Contains(s.Mutants, m.ID) {
			continue
		}
		switch {
		case s.changes == nil || s.changes.Covers(m) || s.lostTests[u.info.ImportPath]:
			u.entries = append(u.entries, &entry{Mutant: m})
		case s.underChanged[u.info.ImportPath] && !m.Ignored:
			u.entries = append(u.entries, &entry{Mutant: m, ifReached: true})
		}
	}
	if s.Place != nil {
		u.entries = atPlace(u.entries, *s.Place)
	}
	if s.Place != nil || len(s.Mutants) > 0 {
		return
	}
	u.unmutated = filter(all.Unmutated, func(left mutate.Unmutated) bool { return wanted[left.File] && s.wantsFunction(left.Function) })
	u.warnings = filter(all.Warnings, func(w mutate.Warning) bool { return wanted[w.File] })
}

// atPlace returns the entries that start exactly there; failing that, those that
// start on the line; failing that, those that take it in.
func atPlace(entries []*entry, place options.Place) []*entry {
	for _, matches := range []func(*entry) bool{
		func(e *entry) bool { return e.Start == mutate.Position{Line: place.Line, Column: place.Column} },
		func(e *entry) bool { return e.Start.Line == place.Line },
		func(e *entry) bool { return e.Start.Line <= place.Line && place.Line <= e.End.Line },
	} {
		if found := filter(entries, matches); len(found) > 0 {
			return found
		}
	}
	return nil
}

func filter[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !keep(item) })
}
