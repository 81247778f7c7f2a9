//go:build unix

package scratch

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"
)

func TestCopyHasTheUsersContentModeAndTime(t *testing.T) {
	root := project(t, "run.sh", "go.mod", "cache/entry")
	script, goMod, then := filepath.Join(root, "run.sh"), filepath.Join(root, "go.mod"), time.Now().Add(-time.Hour).Truncate(time.Second)
	must(t, os.Chmod(script, 0o777))
	must(t, os.Chtimes(script, then, then))
	c := newCopy(t, Scan(Layout{
		Roots: []string{root}, Never: []string{filepath.Join(root, "cache")},
		Rewrite: map[string]func(func(string) string) []byte{goMod: func(locate func(string) string) []byte { return []byte(locate(root)) }},
	}))
	info, err := os.Stat(c.Locate(script))
	must(t, err)
	if text, _ := os.ReadFile(c.Locate(script)); string(text) != "run.sh" || info.Mode() != 0o777 || !info.ModTime().Equal(then) {
		t.Errorf("the script holds %q, with mode %v and time %v", text, info.Mode(), info.ModTime())
	}
	if text, _ := os.ReadFile(c.Locate(goMod)); string(text) != c.Locate(root) {
		t.Errorf("the rewritten file holds %q", text)
	}
	if _, err := os.Stat(c.Locate(filepath.Join(root, "cache"))); err == nil {
		t.Error("a folder to stay out of was copied")
	}
	must(t, c.Write(script, []byte("edited")))
	if text, _ := os.ReadFile(c.Locate(script)); string(text) != "edited" {
		t.Errorf("the edited script holds %q", text)
	}
}

func TestOriginUndoesLocate(t *testing.T) {
	c := NewCopy(nil, "/bench/src")
	if origin, ok := c.Origin(c.Locate("/home/a.go")); !ok || origin != "/home/a.go" {
		t.Errorf("got %q, %v", origin, ok)
	}
	for _, path := range []string{"/bench/src", "/bench/src2/a.go", "/home/a.go"} {
		if origin, ok := c.Origin(path); ok {
			t.Errorf("%s is taken for a copy of %s", path, origin)
		}
	}
}

func TestFileSavedAfterTheScanIsNoticed(t *testing.T) {
	root := project(t, "a.go")
	tree := Scan(Layout{Roots: []string{root}})
	if newCopy(t, tree); tree.Changed() {
		t.Error("nothing has changed yet")
	}
	must(t, os.WriteFile(filepath.Join(root, "a.go"), []byte("saved again"), 0o644))
	if newCopy(t, tree); !tree.Changed() {
		t.Error("the change went unseen")
	}
}

func TestCopyTellsWhatWasOpenedAndWritten(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux reports it")
	}
	root := project(t, "read", "unread")
	c, read := newCopy(t, Scan(Layout{Roots: []string{root}})), filepath.Join(root, "read")
	expect := func(when string, opened []string, written bool) {
		t.Helper()
		if got, complete := c.Opened(); !slices.Equal(got, opened) || !complete || c.Written() != written {
			t.Errorf("%s: opened %q, complete %v, written %v", when, got, complete, c.Written())
		}
	}
	_, err := os.ReadFile(c.Locate(read))
	must(t, err)
	expect("after reading", []string{read}, false)
	must(t, os.WriteFile(c.Locate(read), nil, 0o644))
	expect("after writing", []string{read}, true)
	must(t, c.Repair())
	expect("after a repair", nil, false)
	c.Close()
	if _, complete := c.Opened(); complete || c.Written() {
		t.Error("a copy that is not watched claims to know")
	}
}

func TestEmpty(t *testing.T) {
	root := project(t, "file", "full/below/file")
	must(t, os.Chmod(filepath.Join(root, "full", "below"), 0))
	for _, name := range []string{"file", "full", "absent"} {
		must(t, Empty(filepath.Join(root, name)))
		if entries, err := os.ReadDir(filepath.Join(root, name)); err != nil || len(entries) > 0 {
			t.Errorf("%s holds %v (%v)", name, entries, err)
		}
	}
}

func TestStrangersFolderWithALockIsNotSwept(t *testing.T) {
	temp := project(t, "gorip-notes/"+lockName)
	folder, err := NewFolder(temp, "project")
	must(t, err)
	must(t, folder.Remove())
	_, err = os.Stat(filepath.Join(temp, "gorip-notes", lockName))
	must(t, err)
}
