package engine

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/load"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/rt"
	"github.com/gorip/gorip/mutate/internal/schemata"
)

// A batch is the mutants of one run, and the instrumented code that holds them.
type batch struct {
	jobs    []*job // by index
	units   []*unit
	overlay overlay
	helper  string // the import path of the run-time helper
	// stale says that the files have changed since the session read them, so no verdict may be stored.
	stale bool
}

// A unit is a mutated package.
type unit struct {
	info  *model.PackageInfo
	jobs  []*job
	files []string // those that are instrumented, by the user's path
	how   schemata.Options
}

// A job is a mutant that awaits its verdict.
type job struct {
	index  int
	mutant *model.Mutant
	unit   *unit
	source string // a scratch file that holds the mutant's file as it was loaded

	separate   bool // it needs a build of its own
	unprobed   bool // the probe cannot see it
	readsClock bool // its declaration does

	turn  *turnTaken // nil unless it has had one in a relay
	doubt string     // why a survivor might not be one on another run, if the tests have failed with it

	conditional bool
	onlyIf      []model.Test
}

// Add instruments a package for the next run.
func (s *Session) Add(pkg *model.Package, selection Selection) error {
	mutants := slices.Concat(selection.Mutants, selection.Conditional)
	if len(mutants) == 0 {
		return nil
	}
	l, err := s.lab()
	if err != nil {
		return err
	}
	if s.next == nil {
		if s.next, err = l.newBatch(); err != nil {
			return err
		}
	}
	b, u := s.next, &unit{info: pkg.Info}
	if slices.ContainsFunc(b.units, func(other *unit) bool { return other.info.ImportPath == u.info.ImportPath }) {
		return fmt.Errorf("%s was added twice to one run", u.info.ImportPath)
	}
	for i := range mutants {
		u.jobs = append(u.jobs, &job{mutant: &mutants[i], unit: u, conditional: i >= len(selection.Mutants), onlyIf: selection.If})
	}
	if len(selection.Conditional) > 0 { // a site's mutants are numbered together
		slices.SortStableFunc(u.jobs, func(x, y *job) int {
			return cmp.Or(cmp.Compare(x.mutant.File, y.mutant.File), cmp.Compare(x.mutant.Range.Start, y.mutant.Range.Start))
		})
	}
	for i, j := range u.jobs {
		j.index = len(b.jobs) + i
	}
	if err := l.keepSources(pkg, u); err != nil {
		return err
	}
	markClockReaders(pkg, u.jobs)
	u.how = schemata.Options{Runtime: b.helper, Toolchain: l.project.GoVersion, Race: l.race, Unobserved: !l.options.Observe}
	if err := l.overlayUnit(b, pkg, u); err != nil {
		return err
	}
	b.stale = b.stale || l.changed(pkg)
	b.jobs, b.units = append(b.jobs, u.jobs...), append(b.units, u)
	return nil
}

// newBatch overlays the run-time helper into one main module, from where all the others can import it.
func (l *lab) newBatch() (*batch, error) {
	host := l.project.Packages[0].Module
	for _, info := range l.project.Packages {
		if strings.Contains("/"+host.Path+"/", "/internal/") {
			host = info.Module
		}
	}
	name := "goriprt"
	for exists(filepath.Join(host.Dir, name)) {
		name += "x"
	}
	b := &batch{overlay: overlay{}, helper: host.Path + "/" + name}
	for file, content := range rt.Files() {
		kept, err := l.keep(content)
		if err != nil {
			return nil, err
		}
		b.overlay[filepath.Join(host.Dir, name, file)] = kept
	}
	return b, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// keepSources saves each mutated file, so that edits still fit if the user saves it during the run.
func (l *lab) keepSources(pkg *model.Package, u *unit) error {
	kept := map[string]string{}
	for _, j := range u.jobs {
		name := j.mutant.File
		if kept[name] == "" {
			file := pkg.File(name)
			if file == nil {
				return fmt.Errorf("mutant %s is in %s, which is not a file of %s", j.mutant.ID, name, pkg.Info.ImportPath)
			}
			path, err := l.keep(file.Source)
			if err != nil {
				return err
			}
			kept[name] = path
		}
		j.source = kept[name]
	}
	return nil
}

// overlayUnit instruments a package as u.how says, in place of any earlier form.
func (l *lab) overlayUnit(b *batch, pkg *model.Package, u *unit) (err error) {
	for _, path := range u.files {
		delete(b.overlay, path)
	}
	u.files = nil
	for path, content := range l.instrument(pkg, u) {
		if b.overlay[path], err = l.keep(content); err != nil {
			return err
		}
		u.files = append(u.files, path)
	}
	return nil
}

// reinstrument loads a package again, after u.how has changed. It reports false if it is no longer what it was.
func (r *run) reinstrument(ctx context.Context, u *unit) bool {
	loaded, err := load.Check(ctx, r.project, []*model.PackageInfo{u.info})
	return err == nil && !r.changed(loaded[0]) && r.overlayUnit(r.batch, loaded[0], u) == nil
}

// changed reports whether a package's files differ from what the session read when it began.
func (l *lab) changed(pkg *model.Package) bool {
	return slices.ContainsFunc(pkg.Files, func(f *model.File) bool { return !l.graph.Matches(f.Path, f.Source) })
}

// instrument returns the package's instrumented files, and marks the jobs that they cannot serve.
func (l *lab) instrument(pkg *model.Package, u *unit) (files map[string][]byte) {
	defer func() {
		if fault := recover(); fault != nil {
			l.warnf("gorip could not instrument %s (%v), so each of its mutants gets a build of its own", u.info.ImportPath, fault)
			files = nil
			for _, j := range u.jobs {
				j.separate, j.unprobed = true, true
			}
		}
	}()
	numbered := make([]schemata.Numbered, len(u.jobs))
	for i, j := range u.jobs {
		numbered[i] = schemata.Numbered{Index: j.index, Mutant: j.mutant}
		j.separate, j.unprobed = false, false
	}
	result := instrumentPackage(pkg, numbered, u.how)
	for _, separate := range result.Separate {
		j := u.jobs[separate.Index-u.jobs[0].index]
		j.separate, j.unprobed = true, !separate.Probed
	}
	return result.Files
}

// instrumentPackage is a variable so that a test can make the instrumented code faulty.
var instrumentPackage = schemata.Instrument

// edited returns the mutant's file with its edits made.
func (j *job) edited() ([]byte, error) {
	source, err := os.ReadFile(j.source)
	if err != nil {
		return nil, err
	}
	return model.Apply(source, j.mutant.Edits), nil
}
