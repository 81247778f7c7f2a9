//go:build unix

package scratch

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func project(t *testing.T, names ...string) string {
	top, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	for _, name := range names {
		path := filepath.Join(top, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		must(t, os.WriteFile(path, []byte(name), 0o644))
	}
	return top
}

func contents(t *testing.T, top string) map[string]string {
	files := map[string]string{}
	must(t, filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		if err == nil {
			info, _ := entry.Info()
			text, _ := os.ReadFile(path)
			files[path] = fmt.Sprint(info.Mode(), string(text))
		}
		return err
	}))
	return files
}

func newCopy(t *testing.T, tree *Tree) *Copy {
	c := NewCopy(tree, filepath.Join(project(t), "bench", "src"))
	t.Cleanup(c.Close)
	must(t, c.Repair())
	return c
}

func TestRepair(t *testing.T) {
	root := project(t, "a.go", "sub/b.txt")
	user := contents(t, root)
	for _, watched := range []bool{true, false} {
		c := newCopy(t, Scan(Layout{Roots: []string{root}}))
		if !watched {
			c.Close()
		}
		at := func(name string) string { return c.Locate(filepath.Join(root, name)) }
		want := contents(t, c.top)
		for name, damage := range map[string]func() error{
			"overwrite": func() error { return os.WriteFile(at("a.go"), []byte("same"), 0o644) },
			"edit":      func() error { return c.Write(filepath.Join(root, "a.go"), []byte("edit")) },
			"add":       func() error { return os.MkdirAll(at("sub/new/deep"), 0o755) },
			"chmod":     func() error { return os.Chmod(at("sub"), 0) },
			"rename":    func() error { return os.Rename(at("sub"), at("other")) },
			"wipe":      func() error { return os.RemoveAll(filepath.Dir(c.top)) },
			"link to the user's folder": func() error {
				os.RemoveAll(at("sub"))
				return os.Symlink(filepath.Join(root, "sub"), at("sub"))
			},
		} {
			must(t, damage())
			must(t, c.Repair())
			if got := contents(t, c.top); !maps.Equal(got, want) {
				t.Errorf("watched %v, after %s:\ngot  %v\nwant %v", watched, name, got, want)
			}
		}
	}
	if !maps.Equal(user, contents(t, root)) {
		t.Error("the user's files changed")
	}
}

func TestLinksNeverLeadBack(t *testing.T) {
	top := project(t, "root/data/file", "beside/file")
	root := filepath.Join(top, "root")
	must(t, os.Symlink(root, filepath.Join(top, "alias")))
	links := map[string]string{
		"absolute": root + "/data", "relative": "data", "out": "../beside", "outAbsolute": top + "/beside",
		"roundabout": "../alias/data", "up": top,
	}
	for name, target := range links {
		must(t, os.Symlink(target, filepath.Join(root, name)))
	}
	c := newCopy(t, Scan(Layout{Roots: []string{root}}))
	for name := range links {
		want, err := filepath.EvalSymlinks(filepath.Join(root, name))
		must(t, err)
		if got, err := filepath.EvalSymlinks(c.Locate(filepath.Join(root, name))); err != nil || got != c.Locate(want) {
			t.Errorf("%s leads to %s (%v), want %s", name, got, err, c.Locate(want))
		}
	}
}

func TestLargeFoldersStayOutUntilAskedFor(t *testing.T) {
	root := project(t, ".git/HEAD", "small/file", "large/file", "large/blob", "mixed/code.go", "mixed/blob", "testdata/blob")
	for _, name := range []string{"large/blob", "mixed/blob", "testdata/blob"} {
		must(t, os.Truncate(filepath.Join(root, name), largeBytes+1))
	}
	tree := Scan(Layout{Roots: []string{root}, Needed: []string{filepath.Join(root, "mixed/code.go")}})
	for name, want := range map[string]bool{
		".git": false, "small/file": true, "large": false, "mixed/code.go": true, "mixed/blob": false, "testdata/blob": true,
	} {
		if tree.Holds(filepath.Join(root, name)) != want {
			t.Errorf("%s: held is not %v", name, want)
		}
	}
	c := newCopy(t, tree)
	wanted := filepath.Join(root, "large/file")
	if tree.Bring(filepath.Join(root, "absent")) || !tree.Bring(wanted) || tree.Bring(wanted) {
		t.Error("Bring must report true just once, for a file that exists")
	}
	must(t, c.Repair())
	_, err := os.Stat(c.Locate(wanted))
	must(t, err)
}

func TestCrowdedFolderKeepsOnlyItsCode(t *testing.T) {
	var names []string
	for i := range crowded + 1 {
		names = append(names, fmt.Sprintf("node_modules/%d/file", i))
	}
	root := project(t, names...)
	needed := filepath.Join(root, names[0])
	if tree := Scan(Layout{Roots: []string{root}, Needed: []string{needed}}); !tree.Holds(needed) || tree.Holds(filepath.Join(root, names[1])) {
		t.Error("want just the folder that is needed")
	}
}

func TestOnlyDeadFoldersAreSwept(t *testing.T) {
	temp := project(t, "gorip-00000000-0/not a lock")
	live, err := NewFolder(temp, "project")
	must(t, err)
	dead, err := NewFolder(temp, "project")
	must(t, err)
	left := filepath.Join(dead.Path, "left")
	must(t, os.Mkdir(left, 0))
	dead.Lock.Close()

	next, err := NewFolder(temp, "project")
	must(t, err)
	if _, err := os.Stat(left); err == nil || next.Path != dead.Path {
		t.Errorf("the dead folder was not cleared for %s", next.Path)
	}
	must(t, next.Remove())
	if entries, _ := os.ReadDir(temp); len(entries) != 2 {
		t.Errorf("got %v, want the live folder and the stranger", entries)
	}
	must(t, live.Remove())
}
