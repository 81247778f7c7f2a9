package pipeline

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gorip/gorip/mutate"
)

// choose makes the units: the mutants that the request is about.
func (r *run) choose(ctx context.Context, s *scope) error {
	defer func() { r.loadTime = time.Since(r.began) }()
	var err error
	if s.Shard.Count > 0 {
		r.units, err = r.shardUnits(ctx, s)
	} else {
		r.units, err = r.mutateAll(ctx, s, s.packages)
	}
	if err != nil || s.Shard.Count > 0 {
		return err
	}
	var ids []string
	for _, e := range r.entries() {
		ids = append(ids, e.ID)
	}
	for _, id := range s.Mutants {
		if !slices.Contains(ids, id) {
			return requestErrorf("there is no mutant %s in %s; an id changes with the code that it is about, so see gorip list", id, strings.Join(r.patterns, " "))
		}
	}
	if s.Place != nil && len(ids) == 0 {
		return requestErrorf("there is no mutant at %s; gorip list shows where there are, and --operators all makes more", s.Place)
	}
	if s.Func != nil && len(ids) == 0 && s.changes == nil {
		r.warn(fmt.Sprintf("--func %s matches no function with a mutant; a method is named T.Method", s.Func))
	}
	return nil
}

func (r *run) entries() []*entry {
	var all []*entry
	for _, u := range r.units {
		all = append(all, u.entries...)
	}
	return all
}

// A savedMutation is a package's mutation as it is cached.
type savedMutation struct {
	mutate.Mutation
	Sources map[string][]byte // the SHA-256 of each file that it was made from
}

// mutateAll returns a unit for each package, in the same order.
func (r *run) mutateAll(ctx context.Context, s *scope, infos []*mutate.PackageInfo) ([]*unit, error) {
	settings := mutate.MutantOptions{Operators: s.Operators, IgnoreCalls: s.IgnoreCalls}
	cache := cacheOf[savedMutation](r.session, "mutants", settings)
	units := make([]*unit, len(infos))
	unloaded := map[string]*unit{}
	for i, info := range infos {
		u := &unit{info: info, sources: map[string][]byte{}}
		units[i] = u
		if saved, ok := cache.get(info, ""); ok && r.readSources(u, saved.Sources) {
			s.fill(u, saved.Mutation)
		} else {
			unloaded[info.ImportPath] = u
		}
	}
	infos = filter(infos, func(info *mutate.PackageInfo) bool { return unloaded[info.ImportPath] != nil })
	return units, r.loader.each(ctx, infos, func(pkg *mutate.Package) error {
		u := unloaded[pkg.Info.ImportPath]
		saved := savedMutation{Sources: map[string][]byte{}}
		for _, file := range pkg.Files {
			u.sources[file.Name], saved.Sources[file.Name] = file.Source, digest(file.Source)
		}
		if err := contain(func() error { saved.Mutation = pkg.Mutants(settings); return nil }); err != nil {
			r.incomplete = "a package could not be mutated"
			r.warn(fmt.Sprintf("%s could not be mutated: %v", u.info.ImportPath, err))
		} else {
			cache.put(u.info, "", saved)
			s.fill(u, saved.Mutation)
		}
		return ctx.Err()
	})
}

// readSources reads a unit's files from disk, and reports whether they have the given digests.
func (r *run) readSources(u *unit, digests map[string][]byte) bool {
	for name, want := range digests {
		source, err := os.ReadFile(r.project.Abs(name))
		if err != nil || !bytes.Equal(digest(source), want) {
			return false
		}
		u.sources[name] = source
	}
	return true
}

func digest(content []byte) []byte {
	sum := sha256.Sum256(content)
	return sum[:]
}

// checkUnchanged makes sure that a package, loaded again, is still what the unit's mutants were made from.
func (u *unit) checkUnchanged(pkg *mutate.Package) error {
	for _, file := range pkg.Files {
		if !bytes.Equal(file.Source, u.sources[file.Name]) {
			return fmt.Errorf("%s was edited during the run; run gorip again", file.Name)
		}
	}
	return nil
}
