package mutate

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/gitdiff"
	"github.com/gorip/gorip/mutate/internal/linediff"
)

// Changes are the lines of a project's Go files that a change adds, alters or removes.
type Changes struct {
	project *Project
	byDir   map[string][]gitdiff.File // keyed by slash path from the project's root
}

// ChangesSince returns what differs from the merge base of rev and HEAD, counting
// staged, unstaged and untracked work. It needs no git binary for most repositories.
func (p *Project) ChangesSince(ctx context.Context, rev string) (*Changes, error) {
	files, err := gitdiff.Since(ctx, p.Root, rev)
	if err != nil {
		return nil, err
	}
	return p.changes(files), nil
}

// ChangesInDiff returns what a unified diff changes. The diff must already be applied.
func (p *Project) ChangesInDiff(diff []byte) (*Changes, error) {
	files, err := gitdiff.FromUnified(p.Root, diff)
	if err != nil {
		return nil, err
	}
	return p.changes(files), nil
}

// RepositoryDir returns the slash path from the root of the git repository to the
// project's root. It is empty if they are one folder, or there is no repository.
func (p *Project) RepositoryDir() string { return gitdiff.Prefix(p.Root) }

func (p *Project) changes(files []gitdiff.File) *Changes {
	c := &Changes{project: p, byDir: map[string][]gitdiff.File{}}
	for _, f := range files {
		dir := path.Dir(f.Path)
		c.byDir[dir] = append(c.byDir[dir], f)
	}
	return c
}

func (c *Changes) in(pkg *PackageInfo) []gitdiff.File { return c.byDir[c.project.Rel(pkg.Dir)] }

func (c *Changes) hunks(file string) []linediff.Hunk {
	for _, f := range c.byDir[path.Dir(file)] {
		if f.Path == file {
			return f.Hunks
		}
	}
	return nil
}

// Lines counts the changed lines in the project's packages, tests included.
// An altered line counts once, and so does a deleted file.
func (c *Changes) Lines() int {
	lines := 0
	for _, pkg := range c.project.Packages {
		for _, f := range c.in(pkg) {
			if f.Deleted {
				lines++
			}
			for _, h := range f.Hunks {
				lines += max(len(h.Added), len(h.Removed))
			}
		}
	}
	return lines
}

// String lists where the project's packages changed, a file to a line.
func (c *Changes) String() string {
	var b strings.Builder
	for _, pkg := range c.project.Packages {
		for _, f := range c.in(pkg) {
			b.WriteString(f.Path)
			for _, h := range f.Hunks {
				fmt.Fprintf(&b, " %d+%d-%d", h.Line, len(h.Added), len(h.Removed))
			}
			b.WriteByte('\n')
		}
	}
	return b.String()
}

// AddsTo reports whether the file, a slash path from the project's root, has new or altered lines.
func (c *Changes) AddsTo(file string) bool {
	return slices.ContainsFunc(c.hunks(file), func(h linediff.Hunk) bool { return len(h.Added) > 0 })
}

// Covers reports whether the mutant alters a new or altered line. One that takes
// in a whole block, as when a deferred function is deleted, goes by its first line.
func (c *Changes) Covers(m Mutant) bool {
	last := m.End.Line
	if strings.Contains(m.Original, "{\n") || strings.Contains(m.Original, "{\r\n") {
		last = m.Start.Line
	}
	return slices.ContainsFunc(c.hunks(m.File), func(h linediff.Hunk) bool {
		return len(h.Added) > 0 && h.Line <= last && m.Start.Line < h.Line+len(h.Added)
	})
}

// AltersCode reports whether any file of the package changed that is not a test.
func (c *Changes) AltersCode(pkg *PackageInfo) bool {
	return slices.ContainsFunc(c.in(pkg), func(f gitdiff.File) bool { return !isTestFile(f.Path) })
}

// Tests returns the package's top-level tests that changed, or that use a helper or
// table which did. It also reports whether a test was removed.
func (c *Changes) Tests(pkg *PackageInfo) (changed []string, removed bool, err error) {
	for _, f := range c.in(pkg) {
		removed = removed || isTestFile(f.Path) && gitdiff.RemovesTest(f)
	}
	if !slices.ContainsFunc(c.in(pkg), func(f gitdiff.File) bool { return isTestFile(f.Path) }) {
		return nil, false, nil
	}
	files := map[string][]linediff.Hunk{}
	for _, name := range slices.Concat(pkg.TestGoFiles, pkg.XTestGoFiles) {
		name = filepath.Join(pkg.Dir, name)
		files[name] = c.hunks(c.project.Rel(name))
	}
	changed, err = gitdiff.ChangedTests(files)
	return changed, removed, err
}

func isTestFile(name string) bool { return strings.HasSuffix(name, "_test.go") }
