package scratch

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

// A folder or file that the build does not need is left out if it passes one of these sizes.
const (
	largeFiles = 1000
	largeBytes = 16 << 20
	// A folder with more entries than this, and no code of its own, keeps only the subfolders that are needed.
	crowded = 200
)

// What a test is seen to ask for is brought in after all, up to these sizes.
const (
	hugeFiles = 100_000
	hugeBytes = 1 << 30
)

// A Layout says which of the user's files to copy. Its paths are absolute.
type Layout struct {
	Roots  []string // folders to copy, but for what is large
	Needed []string // files and folders to copy whatever their size; a folder's subfolders may still be left out
	Never  []string // folders to stay out of, such as caches
	// Rewrite may give other content for a file, given where a path of the user's lies in the copy.
	Rewrite map[string]func(locate func(string) string) []byte
}

// A Tree lists the user's files that every [Copy] holds.
type Tree struct {
	layout Layout
	needed map[string]bool // with all their ancestors

	mu      sync.RWMutex
	entries map[string]*entry // by the user's path
	order   []*entry          // each folder before what it holds
	changed bool
}

type entry struct {
	path     string
	mode     fs.FileMode
	size     int64
	modified time.Time
	target   string // of a symbolic link: as written if local, and otherwise absolute
	inTree   bool   // the target is an absolute path that the copy holds
	listed   bool   // of a folder: its content was looked at, and it is not just on the way to something
}

// Scan lists the files of a layout.
func Scan(layout Layout) *Tree {
	t := &Tree{layout: layout, needed: map[string]bool{}, entries: map[string]*entry{}}
	for _, path := range slices.Concat(layout.Roots, layout.Needed) {
		for ; !t.needed[path]; path = filepath.Dir(path) {
			t.needed[path] = true
		}
	}
	for _, path := range slices.Concat(layout.Roots, layout.Needed) {
		t.include(path, false)
	}
	return t
}

// Bring adds what the user has at a path that was left out, and reports whether there was anything to add.
// Copies get it at their next repair.
func (t *Tree) Bring(path string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.entries[path] != nil {
		return false
	}
	// A test that uses one file of a folder is likely to use the others, perhaps through another program.
	top := path
	for parent := filepath.Dir(top); t.entries[parent] == nil && parent != top; parent = filepath.Dir(top) {
		top = parent
	}
	if _, err := os.Lstat(path); err != nil || t.forbidden(path) {
		return false
	}
	before := len(t.order)
	for _, candidate := range []string{top, path} {
		if !exceeds(candidate, hugeFiles, hugeBytes) {
			t.include(candidate, true)
			break
		}
	}
	return len(t.order) > before
}

// Holds reports whether the copies have the user's file or folder, and not merely a folder on the way to one.
func (t *Tree) Holds(path string) bool {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.holds(path)
}

func (t *Tree) holds(path string) bool {
	e := t.entries[path]
	return e != nil && (e.listed || !e.mode.IsDir())
}

// Changed reports whether a file was found to differ, when it was copied, from what Scan saw.
func (t *Tree) Changed() bool {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.changed
}

func (t *Tree) forbidden(path string) bool {
	return !t.needed[path] && slices.ContainsFunc(t.layout.Never, func(dir string) bool { return Within(path, dir) })
}

// include adds a path, and the way to it. With whole, nothing below it is left out for its size.
func (t *Tree) include(path string, whole bool) {
	if t.holds(path) {
		return
	}
	parent := filepath.Dir(path)
	if resolved, err := filepath.EvalSymlinks(parent); err == nil && resolved != parent {
		// Nothing may be written through a link: list the link, and the file where it really is.
		t.include(filepath.Join(resolved, filepath.Base(path)), whole)
		for link := parent; link != filepath.Dir(link); link = filepath.Dir(link) {
			if info, err := os.Lstat(link); err == nil && info.Mode()&fs.ModeSymlink != 0 {
				t.include(link, whole)
				break
			}
		}
		return
	}
	if info, err := os.Lstat(path); err == nil {
		t.addWay(parent)
		t.add(path, info, whole)
	}
}

func (t *Tree) addWay(dir string) {
	if t.entries[dir] != nil {
		return
	}
	if parent := filepath.Dir(dir); parent != dir {
		t.addWay(parent)
	}
	t.record(&entry{path: dir, mode: fs.ModeDir | 0o755})
}

func (t *Tree) record(e *entry) *entry {
	t.entries[e.path], t.order = e, append(t.order, e)
	return e
}

func (t *Tree) add(path string, info fs.FileInfo, whole bool) {
	e := t.entries[path]
	switch mode := info.Mode(); {
	case mode.IsDir():
		if e == nil {
			e = t.record(&entry{path: path, mode: fs.ModeDir | mode.Perm() | 0o700})
		}
		if !e.listed {
			e.listed = true
			t.addContent(path, whole)
		}
	case e != nil:
	case mode.IsRegular() && filepath.Base(path) != ".git": // such a file points at the user's repository
		t.record(&entry{path: path, mode: mode.Perm(), size: info.Size(), modified: info.ModTime()})
	case mode&fs.ModeSymlink != 0:
		t.addLink(path)
	}
}

func (t *Tree) addContent(dir string, whole bool) {
	children, _ := os.ReadDir(dir) // what we cannot read, the tests cannot either
	onlyNeeded := len(children) > crowded && !slices.ContainsFunc(children, func(child fs.DirEntry) bool {
		return !child.IsDir() && t.needed[filepath.Join(dir, child.Name())]
	})
	for _, child := range children {
		path := filepath.Join(dir, child.Name())
		info, err := child.Info()
		if err != nil || t.forbidden(path) {
			continue
		}
		switch {
		case whole || child.Name() == "testdata":
			t.add(path, info, true)
		case t.needed[path]:
			t.add(path, info, false)
		case isRepository(child.Name()), onlyNeeded && info.IsDir():
		case info.IsDir() && !exceeds(path, largeFiles, largeBytes):
			t.add(path, info, true)
		case !info.IsDir() && info.Size() <= largeBytes:
			t.add(path, info, false)
		}
	}
}

func isRepository(name string) bool {
	return name == ".git" || name == ".hg" || name == ".svn" || name == ".jj"
}

// addLink lists a symbolic link so that it leads to a copy, and never back to the user's files.
// Only a link to a device, to a cache or to something large outside the roots stays as it is.
func (t *Tree) addLink(path string) {
	written, err := os.Readlink(path)
	if err != nil {
		return
	}
	e := t.record(&entry{path: path, mode: fs.ModeSymlink, target: written})
	target, err := filepath.EvalSymlinks(path)
	if err != nil { // it dangles, and a test may create its target
		e.inTree = filepath.IsAbs(written)
		return
	}
	info, err := os.Lstat(target)
	inRoots := slices.ContainsFunc(t.layout.Roots, func(root string) bool { return Within(target, root) })
	aboveRoots := t.needed[target] && !inRoots
	switch {
	case err != nil || !info.IsDir() && !info.Mode().IsRegular() || t.forbidden(target):
		e.target = target
		return
	case aboveRoots:
	case !exceeds(target, largeFiles, largeBytes):
		t.include(target, true)
	case inRoots:
		t.include(target, false)
	default:
		e.target = target
		return
	}
	if filepath.IsAbs(written) || filepath.Join(filepath.Dir(path), written) != target {
		e.target, e.inTree = target, true
	}
}

// exceeds reports whether a tree passes a number of entries or of bytes. It stops as soon as it knows.
func exceeds(root string, files int, bytes int64) bool {
	_ = filepath.WalkDir(root, func(_ string, child fs.DirEntry, err error) error {
		if err == nil && child.Type().IsRegular() {
			if info, err := child.Info(); err == nil {
				bytes -= info.Size()
			}
		}
		if files--; files < 0 || bytes < 0 {
			return filepath.SkipAll
		}
		return nil
	})
	return files < 0 || bytes < 0
}
