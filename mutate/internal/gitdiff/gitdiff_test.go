package gitdiff

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSince(t *testing.T) {
	edit := func(r *repo) { r.write("a.go", text("a", 3)) }
	commitEdit := func(r *repo) { edit(r); r.commit() }
	for _, c := range []struct {
		name      string
		initFlags []string
		change    func(*repo)
		rev, dir  string // "main" and the root, if empty
		want      string
		needsGit  bool
	}{
		{name: "nothing changed", change: func(r *repo) { r.write("README", "x") }},
		{name: "two edits a few lines apart", change: func(r *repo) { r.write("a.go", text("a", 3, 6)) }, want: "a.go:3,6"},
		{name: "committed, staged, unstaged and untracked", want: "a.go:2,4,8 new.go:1 sub/é x.go:1,2", change: func(r *repo) {
			r.write("a.go", text("a", 2))
			r.commit()
			r.write("a.go", text("a", 2, 4))
			r.write("new.go", "package a")
			r.git("add", "-A")
			r.write("a.go", text("a", 2, 4, 8))
			r.write("sub/é x.go", "package a\nvar x int\n")
		}},
		{name: "an edit undone in the work tree", change: func(r *repo) { commitEdit(r); r.write("a.go", text("a")) }},
		{name: "a file removed from the index alone", change: func(r *repo) { r.git("rm", "--cached", "a.go") }},
		{name: "ignored files", want: "forced_gen.go:1 sub/kept.go:1", change: func(r *repo) {
			r.write(".gitignore", "*_gen.go\r\n/build/\r\n")
			r.write("sub/.gitignore", "*.go\n!kept.go\n")
			r.write(".git/info/exclude", "private.go\n")
			(&repo{r.T, os.Getenv("HOME")}).write(".config/git/ignore", "personal.go\n")
			for _, name := range []string{"x_gen.go", "forced_gen.go", "build/b.go", "sub/s.go", "sub/kept.go", "private.go", "personal.go"} {
				r.write(name, "package a\n")
			}
			r.git("add", "-f", "forced_gen.go")
		}},
		{name: "a repository inside", change: func(r *repo) { r.git("init", "inner"); r.write("inner/x.go", "package x\n") }},
		{name: "the base has moved on", want: "a.go:3", change: func(r *repo) {
			commitEdit(r)
			r.git("checkout", "main")
			r.write("a.go", text("a", 9))
			r.commit()
			r.git("checkout", "topic")
		}},
		{name: "the base was merged in", want: "a.go:3", change: func(r *repo) {
			commitEdit(r)
			r.git("checkout", "main")
			r.write("a.go", text("a", 9))
			r.commit()
			r.git("checkout", "topic")
			r.git("merge", "--no-edit", "main")
		}},
		{name: "a module below the root", dir: "mod", want: "p/b.go:5 u.go:1", change: func(r *repo) {
			r.onMain(func() { r.write("mod/p/b.go", text("b")); r.write("mod2/c.go", text("c")) })
			edit(r)
			r.write("mod/p/b.go", text("b", 5))
			r.write("mod/u.go", "package u\n")
			r.write("mod2/c.go", text("c", 5))
		}},
		{name: "a rename", change: func(r *repo) { r.git("mv", "a.go", "b.go") }},
		{name: "a rename with an edit, unstaged, into the module", dir: "mod", want: "b.go:7", change: func(r *repo) {
			os.Remove(filepath.Join(r.dir, "a.go"))
			r.write("mod/b.go", text("a", 7))
		}},
		{name: "a deleted file", want: "a.go:deleted b.go:1", change: func(r *repo) { r.git("rm", "a.go"); r.write("b.go", "package b\n") }},
		{name: "a deleted line", want: "a.go:-4", change: func(r *repo) { r.write("a.go", strings.Replace(text("a"), "var a4 = 4\n", "", 1)) }},
		{name: "autocrlf", want: "a.go:3", change: func(r *repo) {
			r.onMain(func() { r.write("b.go", text("b")) })
			r.clone("-c", "core.autocrlf=true")
			r.write("a.go", strings.ReplaceAll(text("a", 3), "\n", "\r\n"))
		}, rev: "origin/main"},
		{name: "a linked worktree", want: "a.go:3", change: func(r *repo) {
			linked := filepath.Join(r.TempDir(), "linked")
			r.git("worktree", "add", "-b", "other", linked)
			r.dir = linked
			commitEdit(r)
		}},
		{name: "in a hook", dir: "mod", want: "u.go:1", change: func(r *repo) {
			r.write("mod/u.go", "package u\n")
			r.Setenv("GIT_DIR", ".git")
			r.Setenv("GIT_INDEX_FILE", ".git/index")
		}},
		{name: "packed", want: "a.go:3", change: func(r *repo) { commitEdit(r); r.git("gc") }},
		{name: "an annotated tag", rev: "v1.0", want: "a.go:3", change: func(r *repo) { r.git("tag", "-am", "v", "v1.0"); commitEdit(r) }},
		{name: "an ancestor", rev: "HEAD~1", want: "a.go:3", change: commitEdit},
		{name: "three dots", rev: "main...HEAD", want: "a.go:3", change: commitEdit},
		{name: "a shallow clone with the base", rev: "HEAD^", want: "a.go:5", change: func(r *repo) {
			commitEdit(r)
			r.write("a.go", text("a", 3, 5))
			r.commit()
			r.clone("--depth=2")
		}},

		{name: "the reflog", rev: "HEAD@{1}", want: "a.go:3", needsGit: true, change: commitEdit},
		{name: "the upstream", rev: "@{u}", want: "a.go:3", needsGit: true, change: func(r *repo) { r.git("branch", "-u", "main"); commitEdit(r) }},
		{name: "SHA-256", initFlags: []string{"--object-format=sha256"}, want: "a.go:3", needsGit: true, change: commitEdit},
		{name: "reftable", initFlags: []string{"--ref-format=reftable"}, want: "a.go:3", needsGit: true, change: commitEdit},
		{name: "a split index", want: "a.go:3", needsGit: true, change: func(r *repo) { commitEdit(r); r.git("update-index", "--split-index") }},
		{name: "a sparse checkout and index", want: "a.go:3", needsGit: true, change: func(r *repo) {
			r.onMain(func() { r.write("far/b.go", text("b")) })
			r.git("sparse-checkout", "set", "--sparse-index", "near")
			edit(r)
		}},
		{name: "a partial clone", rev: "origin/main", want: "a.go:3", needsGit: true, change: func(r *repo) {
			commitEdit(r)
			r.git("config", "uploadpack.allowFilter", "true")
			r.clone("--filter=blob:none")
		}},
		{name: "borrowed objects", rev: "origin/main", want: "a.go:3", needsGit: true, change: func(r *repo) { commitEdit(r); r.clone("--reference", r.dir) }},
		{name: "packs of git maintenance", want: "a.go:3", needsGit: true, change: func(r *repo) {
			commitEdit(r)
			r.git("maintenance", "run", "--task=loose-objects")
			r.git("prune-packed")
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRepo(t, c.initFlags...)
			c.change(r)
			dir, rev := filepath.Join(r.dir, c.dir), cmp.Or(c.rev, "main")

			files, err := Since(t.Context(), dir, rev)
			check(t, "Since", files, err, c.want)
			single, _ := singleRevision(rev)
			files, err = sinceByBinary(t.Context(), dir, single)
			check(t, "with the binary alone", files, err, c.want)

			t.Setenv("PATH", "")
			if files, err = Since(t.Context(), dir, rev); c.needsGit {
				checkError(t, "without git", err, "put git on PATH")
			} else {
				check(t, "without git", files, err, c.want)
			}
		})
	}
}

func TestBranchNamedLikeACommit(t *testing.T) {
	r := newRepo(t)
	r.write("a.go", text("a", 3))
	r.commit()
	name := r.git("rev-parse", "HEAD")[:8]
	r.git("branch", name, "main")
	files, err := Since(t.Context(), r.dir, name)
	check(t, "Since", files, err, "a.go:3")
}

func TestSinceRefuses(t *testing.T) {
	diverge := func(r *repo) {
		r.write("a.go", text("a", 3))
		r.commit()
		r.git("checkout", "main")
		r.write("a.go", text("a", 9))
		r.commit()
		r.git("checkout", "topic")
	}
	for _, c := range []struct {
		name, rev, want string
		change          func(*repo)
	}{
		{"a misspelt branch", "mian", `no revision "mian"`, func(*repo) {}},
		{"a branch that was not fetched", "origin/trunk", "run git fetch origin", func(*repo) {}},
		{"too far back", "HEAD~5", `no revision "HEAD~5"`, func(*repo) {}},
		{"a flag", "--output=x", "not a revision", func(*repo) {}},
		{"a range", "main..topic", "is a range", func(*repo) {}},
		{"unrelated history", "main", "no common ancestor", func(r *repo) { r.git("checkout", "--orphan", "alone"); r.write("b", ""); r.commit() }},
		{"a shallow clone without the branch", "origin/main", "git fetch --unshallow", func(r *repo) { diverge(r); r.clone("--depth=1") }},
		{"a shallow clone without the merge base", "origin/main", "git fetch --unshallow", func(r *repo) { diverge(r); r.clone("--depth=1", "--no-single-branch") }},
		{"no repository", "main", "not in a git repository", func(r *repo) { r.dir = r.TempDir() }},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRepo(t)
			c.change(r)
			_, err := Since(t.Context(), r.dir, c.rev)
			checkError(t, "with git", err, c.want)
			path := os.Getenv("PATH")
			t.Setenv("PATH", "")
			_, err = Since(t.Context(), r.dir, c.rev)
			checkError(t, "without git", err, c.want)

			if t.Setenv("PATH", path); strings.Contains(c.want, "--unshallow") {
				cure := strings.Fields(strings.ReplaceAll(strings.Split(err.Error(), "\n")[1], "'", ""))
				r.git(cure[1:]...)
				files, err := Since(t.Context(), r.dir, c.rev)
				check(t, "after the cure", files, err, "a.go:3")
			}
		})
	}
}

func TestPrefix(t *testing.T) {
	r := newRepo(t)
	r.write("x/mod/a.go", "")
	link := filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(filepath.Join(r.dir, "x", "mod"), link); err != nil {
		t.Skip(err)
	}
	for dir, want := range map[string]string{r.dir: "", link: "x/mod", t.TempDir(): ""} {
		if got := Prefix(dir); got != want {
			t.Errorf("Prefix(%s) = %q, want %q", dir, got, want)
		}
	}
}
