package gitdiff

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// FromUnified returns the Go files below dir that a unified diff changes. The
// diff must already be applied. Its names may start at the repository's root,
// at dir or at the current folder, after a prefix such as "b/".
func FromUnified(dir string, diff []byte) ([]File, error) {
	patches, err := parseUnified(diff)
	if err != nil {
		return nil, err
	}
	if dir, err = realPath(dir); err != nil {
		return nil, err
	}
	patches = slices.DeleteFunc(patches, func(p patch) bool { return !isGo(p.name) })
	base, err := findLayout(dir, patches)
	if err != nil {
		return nil, err
	}
	var files []File
	seen := map[string]bool{}
	for _, p := range patches {
		file := base.locate(p.name)
		rel, err := filepath.Rel(dir, file)
		if err != nil || !filepath.IsLocal(rel) {
			continue
		}
		if seen[rel] {
			return nil, fmt.Errorf("%s is changed twice, as in a series of patches; make one diff of the whole change", p.name)
		}
		seen[rel] = true
		if err := p.check(file); err != nil {
			return nil, err
		}
		files = append(files, File{Path: filepath.ToSlash(rel), Deleted: p.deleted, Hunks: p.hunks})
	}
	slices.SortFunc(files, func(a, b File) int { return cmp.Compare(a.Path, b.Path) })
	return files, nil
}

// A layout says how a diff's names map to files, like the -d and -p flags of patch.
type layout struct {
	dir   string
	strip int // leading elements to drop
}

func (l layout) locate(name string) string {
	if name := filepath.FromSlash(name); filepath.IsAbs(name) {
		if folder, err := realPath(filepath.Dir(name)); err == nil {
			return filepath.Join(folder, filepath.Base(name))
		}
		return name
	}
	parts := strings.Split(name, "/")
	return filepath.Join(l.dir, filepath.FromSlash(path.Join(parts[min(l.strip, len(parts)-1):]...)))
}

// findLayout returns the layout under which most patches fit the files.
func findLayout(dir string, patches []patch) (layout, error) {
	var starts []string
	if root, ok := findRoot(dir); ok {
		starts = append(starts, root)
	}
	if cwd, err := realPath("."); err == nil {
		starts = append(starts, cwd)
	}
	for d := dir; d != filepath.Dir(d); d = filepath.Dir(d) {
		starts = append(starts, d)
	}
	kept := slices.DeleteFunc(slices.Clone(patches), func(p patch) bool { return p.deleted })
	best, bestScore := layout{starts[0], 1}, 0
	for _, strip := range []int{1, 0} {
		for _, start := range starts {
			if l := (layout{start, strip}); l.score(kept) > bestScore {
				best, bestScore = l, l.score(kept)
			}
		}
	}
	if bestScore == 0 && len(kept) > 0 {
		return layout{}, fmt.Errorf("none of its Go files, such as %s, is in %s; make the diff at the root of the repository or the module", kept[0].name, dir)
	}
	return best, nil
}

// score gives a point for each file that exists, and another if its patch fits.
func (l layout) score(patches []patch) int {
	score := 0
	for _, p := range patches {
		if file := l.locate(p.name); exists(file) {
			score++
			if p.check(file) == nil {
				score++
			}
		}
	}
	return score
}

// check makes sure that the lines which the patch adds are where it says.
func (p patch) check(file string) error {
	if p.deleted {
		return nil
	}
	const cure = "the diff must lead to the files as they are now: apply it, or make it again"
	text, err := os.ReadFile(file)
	if err != nil {
		return fmt.Errorf("%w; %s", err, cure)
	}
	lines := strings.Split(string(text), "\n")
	for _, hunk := range p.hunks {
		for i, added := range hunk.Added {
			if n := hunk.Line + i; n > len(lines) || asciiPart(lines[n-1]) != asciiPart(added) {
				return fmt.Errorf("line %d of %s is not the line that the diff adds there; %s", n, p.name, cure)
			}
		}
	}
	return nil
}

// asciiPart keeps what survives a shell that recodes the diff, and an editor that trims it.
func asciiPart(line string) string {
	return strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' || r == '?' {
			return -1
		}
		return r
	}, line)
}
