// Package gitdiff finds the changed lines of Go files, from a git repository or
// from a unified diff. It is the only package that uses go-git.
//
// A repository is read with go-git where that is known to give git's answer, so
// that no git binary is needed, and with the binary otherwise. Either one only
// says which files may differ; renames and lines are worked out here, so both
// give the same result. Nothing is written to the repository.
package gitdiff

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/linediff"
)

// A File is a Go file that changed.
type File struct {
	Path    string // slash-separated, relative to the folder asked about
	Deleted bool
	Hunks   []linediff.Hunk // in order; none if Deleted
}

// A reader compares a repository's work tree with a commit.
type reader interface {
	// suspects returns the Go files that may differ from the merge base of rev
	// and HEAD: at least those below prefix that do, and all that are gone.
	suspects(ctx context.Context, rev, prefix string) ([]suspect, error)
	blob(ctx context.Context, s suspect) ([]byte, error)
}

// A suspect is a file that may have changed.
type suspect struct {
	path string // from the repository's root
	blob string // its id in the merge base; empty if it is not there
}

// Since returns the Go files below dir that differ from the merge base of rev
// and HEAD, counting staged, unstaged and untracked work. A change of line
// endings is no change.
func Since(ctx context.Context, dir, rev string) ([]File, error) {
	rev, err := singleRevision(rev)
	if err != nil {
		return nil, err
	}
	if dir, err = realPath(dir); err != nil {
		return nil, err
	}
	files, libraryErr := sinceByLibrary(ctx, dir, rev)
	if libraryErr == nil || ctx.Err() != nil {
		return files, libraryErr
	}
	if _, err := exec.LookPath("git"); err == nil {
		return sinceByBinary(ctx, dir, rev)
	}
	if _, ok := errors.AsType[*baseError](libraryErr); ok || errors.Is(libraryErr, errNoRepository) {
		return nil, libraryErr
	}
	return nil, fmt.Errorf("%w; put git on PATH, or give the change as a unified diff with --diff-file", libraryErr)
}

// singleRevision accepts "main...HEAD" for "main", since it means the same here.
func singleRevision(rev string) (string, error) {
	base, head, isRange := strings.Cut(rev, "..")
	if head = strings.TrimPrefix(head, "."); isRange && head != "" && head != "HEAD" {
		return "", fmt.Errorf("%q is a range, but the work tree is what gets tested: check out %s and give only %s", rev, head, base)
	}
	if base == "" || strings.HasPrefix(base, "-") {
		return "", fmt.Errorf("%q is not a revision; give a branch, a tag or a commit", rev)
	}
	return base, nil
}

var errNoRepository = errors.New("not in a git repository; give the change as a unified diff with --diff-file")

// A baseError says that the repository holds no merge base with a revision.
type baseError struct {
	rev      string
	resolved bool // the revision itself is there
	shallow  bool
}

func (e *baseError) Error() string {
	problem := fmt.Sprintf("there is no revision %q", e.rev)
	if e.resolved {
		problem = fmt.Sprintf("%s and HEAD have no common ancestor", e.rev)
	}
	switch {
	case e.shallow:
		return problem + " in this shallow clone; fetch it with\n" +
			"\tgit fetch --unshallow origin '+refs/heads/*:refs/remotes/origin/*'\n" +
			"or clone in full (actions/checkout: fetch-depth: 0; GitLab: GIT_DEPTH: 0)"
	case e.resolved:
		return problem + "; give the branch that this one started from"
	case strings.HasPrefix(e.rev, "origin/"):
		return problem + " in this repository; run git fetch origin, or see the branches with git branch -a"
	}
	return problem + " in this repository; check the spelling (a remote branch is origin/NAME), or run git fetch"
}

// Prefix returns the slash-separated path of dir from the root of the
// repository that holds it; empty at the root, and outside a repository.
func Prefix(dir string) string {
	dir, err := realPath(dir)
	if err != nil {
		return ""
	}
	root, ok := findRoot(dir)
	if !ok {
		return ""
	}
	return prefixOf(root, dir)
}

func realPath(dir string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(dir)
}

func findRoot(dir string) (root string, ok bool) {
	for !exists(filepath.Join(dir, ".git")) {
		parent := filepath.Dir(dir)
		if parent == dir {
			return "", false
		}
		dir = parent
	}
	return dir, true
}

func prefixOf(root, dir string) string {
	return strings.Trim(filepath.ToSlash(strings.TrimPrefix(dir, root)), "/")
}

func exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

// below returns name relative to the folder prefix, if it lies in there.
func below(prefix, name string) (string, bool) {
	if prefix == "" {
		return name, true
	}
	return strings.CutPrefix(name, prefix+"/")
}

func isGo(name string) bool { return path.Ext(name) == ".go" }

// versions holds a file's text in the merge base and in the work tree.
type versions struct {
	path          string
	before, after []byte
}

// compare turns the suspects of the repository at root into changed files.
func compare(ctx context.Context, r reader, root, prefix, rev string) ([]File, error) {
	suspects, err := r.suspects(ctx, rev, prefix)
	if err != nil {
		return nil, err
	}
	var modified, added, deleted []*versions
	for _, s := range suspects {
		after, present, err := readWorkFile(filepath.Join(root, filepath.FromSlash(s.path)))
		if err != nil {
			return nil, err
		}
		v := &versions{path: s.path, after: after}
		if s.blob == "" {
			if present {
				added = append(added, v)
			}
			continue
		}
		if v.before, err = r.blob(ctx, s); err != nil {
			return nil, err
		}
		if v.before = unixLines(v.before); present {
			modified = append(modified, v)
		} else {
			deleted = append(deleted, v)
		}
	}
	deleted = followRenames(added, deleted)

	var files []File
	for _, v := range slices.Concat(modified, added) {
		if name, ok := below(prefix, v.path); ok && !bytes.Equal(v.before, v.after) {
			files = append(files, File{Path: name, Hunks: linediff.Diff(v.before, v.after)})
		}
	}
	for _, v := range deleted {
		if name, ok := below(prefix, v.path); ok {
			files = append(files, File{Path: name, Deleted: true})
		}
	}
	slices.SortFunc(files, func(a, b File) int { return cmp.Compare(a.Path, b.Path) })
	return files, ctx.Err()
}

// readWorkFile returns a regular file's text with Unix line endings.
func readWorkFile(name string) (text []byte, present bool, err error) {
	info, err := os.Lstat(name)
	if errors.Is(err, fs.ErrPermission) {
		return nil, false, err
	}
	if present = err == nil && info.Mode().IsRegular(); !present {
		return nil, false, nil
	}
	text, err = os.ReadFile(name)
	return unixLines(text), true, err
}

func unixLines(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }

// followRenames gives each added file the old text of the deleted file that it
// most resembles, and returns the deleted files that are left. As in git, half
// the text must be the same, and a file is the source of one rename at most.
func followRenames(added, deleted []*versions) []*versions {
	const minSimilarity, maxPairs = 0.5, 1_000_000
	type pair struct {
		from, to   *versions
		similarity float64
	}
	// Among very many files, only those that kept their name are compared.
	tooMany := len(added)*len(deleted) > maxPairs
	profiles := make([]linediff.Profile, len(deleted))
	for i, from := range deleted {
		profiles[i] = linediff.NewProfile(from.before)
	}
	var pairs []pair
	for _, to := range added {
		profile := linediff.NewProfile(to.after)
		for i, from := range deleted {
			if tooMany && path.Base(from.path) != path.Base(to.path) {
				continue
			}
			if s := linediff.Similarity(profiles[i], profile); s >= minSimilarity {
				pairs = append(pairs, pair{from, to, s})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.similarity, a.similarity) })
	taken := map[*versions]bool{}
	for _, p := range pairs {
		if !taken[p.from] && !taken[p.to] {
			taken[p.from], taken[p.to] = true, true
			p.to.before = p.from.before
		}
	}
	return slices.DeleteFunc(deleted, func(v *versions) bool { return taken[v] })
}
