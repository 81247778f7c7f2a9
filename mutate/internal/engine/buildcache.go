package engine

import (
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"
)

// A buildCache stands in for Go's own while one mutant is built, so that the real one does not grow
// with the number of mutants. It starts as links to the real one's recent entries, and is cut back
// to those now and then.
type buildCache struct {
	mu     sync.RWMutex // held for reading while it is in use
	dir    string
	seeded map[string]bool // by path within it
	uses   atomic.Int64    // since it was last cut back
}

const (
	usesPerCut = 40
	// The go command renews the time of an entry that it uses, if that is over an hour old.
	recentUse = time.Hour + 5*time.Minute
)

// use returns the folder for GOCACHE, which may be used until release is called.
func (c *buildCache) use(l *lab) (dir string, release func()) {
	if uses := c.uses.Add(1); uses%usesPerCut == 0 {
		c.mu.Lock()
		c.cutBack()
		c.mu.Unlock()
	}
	for {
		c.mu.RLock()
		if c.dir != "" {
			return c.dir, c.mu.RUnlock
		}
		c.mu.RUnlock()
		c.mu.Lock()
		if c.dir == "" {
			c.dir = filepath.Join(l.dir, "gocache")
			c.seed(l.project.GoEnv.GOCACHE, l.began.Add(-recentUse))
		}
		c.mu.Unlock()
	}
}

// entries calls visit with each entry of a Go build cache, and its path within it.
func entries(dir string, visit func(name string, entry os.DirEntry)) {
	folders, _ := os.ReadDir(dir)
	for _, folder := range folders {
		if len(folder.Name()) != 2 {
			continue
		}
		files, _ := os.ReadDir(filepath.Join(dir, folder.Name()))
		for _, file := range files {
			visit(filepath.Join(folder.Name(), file.Name()), file)
		}
	}
}

// seed links what it can: an entry that is missing is only built again.
func (c *buildCache) seed(from string, since time.Time) {
	c.seeded = map[string]bool{}
	made := ""
	entries(from, func(name string, entry os.DirEntry) {
		if info, err := entry.Info(); err != nil || !info.Mode().IsRegular() || info.ModTime().Before(since) {
			return
		}
		source, link := filepath.Join(from, name), filepath.Join(c.dir, name)
		if folder := filepath.Dir(link); folder != made {
			_, made = os.MkdirAll(folder, 0o700), folder
		}
		c.seeded[name] = os.Link(source, link) == nil || os.Symlink(source, link) == nil
	})
}

func (c *buildCache) cutBack() {
	if c.dir == "" {
		return
	}
	entries(c.dir, func(name string, _ os.DirEntry) {
		if !c.seeded[name] {
			os.RemoveAll(filepath.Join(c.dir, name))
		}
	})
}
