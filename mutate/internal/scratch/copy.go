package scratch

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// A Copy mirrors a [Tree] below a folder, whole paths and all, so that `replace ../x` and any other
// relative path lead to the copy of what they led to.
type Copy struct {
	tree *Tree
	top  string

	mu      sync.Mutex
	laid    map[string]state // by path in the copy
	entries int              // how many of the tree's it has
	watcher *watcher         // nil where the system cannot watch, or will not
	dirty   bool
	opened  map[string]bool // by the user's path
	blind   bool            // some openings were missed
}

// A state is how a file of the copy was left.
type state struct {
	mode     fs.FileMode
	size     int64
	modified time.Time
}

func stateOf(info fs.FileInfo) state {
	if info.IsDir() {
		return state{mode: info.Mode()}
	}
	return state{mode: info.Mode(), size: info.Size(), modified: info.ModTime()}
}

// NewCopy returns a copy that the first Repair will lay out below top.
func NewCopy(tree *Tree, top string) *Copy {
	return &Copy{tree: tree, top: top, laid: map[string]state{}, opened: map[string]bool{}, dirty: true}
}

// Close stops watching the copy.
func (c *Copy) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopWatching()
}

func (c *Copy) stopWatching() {
	if c.watcher != nil {
		c.watcher.close()
		c.watcher = nil
	}
}

// Locate returns where an absolute path of the user's lies in the copy.
func (c *Copy) Locate(path string) string {
	volume := filepath.VolumeName(path)
	return filepath.Join(c.top, strings.TrimSuffix(volume, ":"), path[len(volume):])
}

// Origin is the inverse of Locate. It reports false for a path that is not in the copy.
func (c *Copy) Origin(path string) (string, bool) {
	if !Within(path, c.top) || path == c.top {
		return "", false
	}
	rest := path[len(c.top):]
	if filepath.VolumeName(c.top) == "" {
		return rest, true
	}
	first, below, _ := strings.Cut(rest[1:], `\`)
	if len(first) == 1 {
		return first + `:\` + below, true
	}
	return `\` + rest, true // a network share
}

// Write replaces a file until the next repair. The path is the user's.
func (c *Copy) Write(path string, content []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.dirty = true
	path = c.Locate(path)
	delete(c.laid, path)
	if err := os.Remove(path); err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o644)
}

// Opened returns the user's paths of what any process has opened since the last repair.
// If complete is false, the system does not tell of all of them.
func (c *Copy) Opened() (paths []string, complete bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.catchUp()
	for path := range c.opened {
		paths = append(paths, path)
	}
	return paths, !c.blind
}

// Written reports whether a process is known to have changed the copy since the last repair.
func (c *Copy) Written() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.catchUp()
	return c.dirty && !c.blind
}

func (c *Copy) catchUp() {
	if c.watcher == nil {
		c.dirty, c.blind = true, true
		return
	}
	changed, complete := c.watcher.drain(func(path string) {
		if origin, ok := c.Origin(path); ok {
			c.opened[origin] = true
		}
	})
	c.dirty, c.blind = c.dirty || changed || !complete, c.blind || !complete
}

// Repair makes the copy what it was when first laid out, with all that the tree has gained since.
// Where the system reports changes, that costs nothing if there were none.
func (c *Copy) Repair() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.catchUp()
	defer func() {
		clear(c.opened)
		c.blind = false
	}()
	c.tree.mu.RLock()
	entries := c.tree.order
	c.tree.mu.RUnlock()
	if _, err := os.Lstat(c.top); err == nil && !c.dirty && len(entries) == c.entries {
		return nil
	}
	if c.entries == 0 && c.watcher == nil {
		c.watcher = newWatcher()
	}
	sound := map[string]bool{}
	if err := errors.Join(os.MkdirAll(filepath.Dir(c.top), 0o700), c.prune(c.top, sound)); err != nil {
		return err
	}
	for _, e := range entries {
		path := c.Locate(e.path)
		if !sound[path] {
			if err := c.lay(e, path); err != nil {
				return err
			}
		}
	}
	c.watchFolders(entries)
	c.entries, c.dirty = len(entries), false
	return nil
}

func (c *Copy) watchFolders(entries []*entry) {
	for _, e := range entries {
		if c.watcher != nil && e.mode.IsDir() && !c.watcher.add(c.Locate(e.path)) {
			c.stopWatching()
		}
	}
	if c.watcher != nil {
		c.watcher.drain(func(string) {}) // our own doing
	}
}

// prune removes all at and below path that is not as it was laid, and notes the rest as sound. It follows no link.
func (c *Copy) prune(path string, sound map[string]bool) error {
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if was, ok := c.laid[path]; err != nil || !ok || was != stateOf(info) {
		return RemoveAll(path)
	}
	sound[path] = true
	if !info.IsDir() {
		return nil
	}
	children, err := os.ReadDir(path)
	for _, child := range children {
		err = errors.Join(err, c.prune(filepath.Join(path, child.Name()), sound))
	}
	return err
}

func (c *Copy) lay(e *entry, path string) error {
	var err error
	switch rewrite := c.tree.layout.Rewrite[e.path]; {
	case e.mode.IsDir():
		if err = os.MkdirAll(path, e.mode.Perm()); err == nil && e.path == filepath.Dir(e.path) {
			err = c.noteWay(path)
		}
	case e.mode&fs.ModeSymlink != 0 && e.inTree:
		err = os.Symlink(c.Locate(e.target), path)
	case e.mode&fs.ModeSymlink != 0:
		err = os.Symlink(e.target, path)
	case rewrite != nil:
		err = os.WriteFile(path, rewrite(c.Locate), e.mode)
	default:
		if copied, err := c.copyFile(e, path); !copied {
			return err
		}
	}
	if err != nil {
		return err
	}
	return c.note(path)
}

func (c *Copy) note(path string) error {
	info, err := os.Lstat(path)
	if err == nil {
		c.laid[path] = stateOf(info)
	}
	return err
}

// noteWay notes the folders from the top down to the copy of a volume's root.
func (c *Copy) noteWay(root string) error {
	for dir := root; Within(dir, c.top); dir = filepath.Dir(dir) {
		if err := c.note(dir); err != nil {
			return err
		}
	}
	return nil
}

// copyFile keeps the file's old time, by which any later write shows.
// A file that the user has removed, or that cannot be read, is left out.
func (c *Copy) copyFile(e *entry, path string) (copied bool, err error) {
	from, err := os.Open(e.path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	defer from.Close()
	if info, err := from.Stat(); err == nil && (info.Size() != e.size || !info.ModTime().Equal(e.modified)) {
		c.tree.mu.Lock()
		c.tree.changed = true
		c.tree.mu.Unlock()
	}
	to, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, e.mode)
	if err != nil {
		return false, err
	}
	_, err = io.Copy(to, from)
	err = errors.Join(err, to.Chmod(e.mode), to.Close(), os.Chtimes(path, e.modified, e.modified))
	return err == nil, err
}
