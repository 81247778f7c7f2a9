package gitdiff

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/object"
	"github.com/go-git/go-git/v5/storage/filesystem"
)

// A library reads a repository through go-git. Where go-git might be wrong
// without noticing, it returns an error, and the git binary takes over.
type library struct {
	root    string
	repo    *git.Repository
	storage *filesystem.Storage
}

func sinceByLibrary(ctx context.Context, dir, rev string) (files []File, err error) {
	defer func() {
		if r := recover(); r != nil {
			files, err = nil, fmt.Errorf("go-git failed on this repository: %v", r)
		}
	}()
	root, ok := findRoot(dir)
	if !ok {
		return nil, errNoRepository
	}
	repo, err := git.PlainOpenWithOptions(root, &git.PlainOpenOptions{EnableDotGitCommonDir: true})
	if err != nil {
		return nil, fmt.Errorf("go-git cannot open this repository: %w", err)
	}
	l := &library{root: root, repo: repo, storage: repo.Storer.(*filesystem.Storage)}
	defer l.storage.Close()
	if feature := l.unseenFeature(); feature != "" {
		return nil, fmt.Errorf("go-git cannot read a repository with %s", feature)
	}
	return compare(ctx, l, root, prefixOf(root, dir), rev)
}

// unseenFeature names something in use that go-git would silently pass over.
func (l *library) unseenFeature() string {
	for _, name := range []string{"GIT_WORK_TREE", "GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES"} {
		if os.Getenv(name) != "" {
			return name + " set"
		}
	}
	gitDir := l.storage.Filesystem()
	packs, _ := gitDir.ReadDir("objects/pack") // there may be none
	for _, pack := range packs {
		switch name := pack.Name(); {
		case path.Ext(name) == ".promisor":
			return "objects left out by a partial clone"
		case path.Ext(name) == ".pack" && !strings.HasPrefix(name, "pack-"):
			return "packs written by git maintenance"
		}
	}
	if len(l.gitFile("objects/info/alternates")) > 0 {
		return "objects borrowed from another"
	}
	replaced, _ := gitDir.ReadDir("refs/replace")
	if len(replaced) > 0 || len(l.gitFile("info/grafts")) > 0 || bytes.Contains(l.gitFile("packed-refs"), []byte(" refs/replace/")) {
		return "replaced commits"
	}
	return ""
}

// gitFile returns the content of an optional file of the git directory.
func (l *library) gitFile(name string) []byte {
	f, err := l.storage.Filesystem().Open(filepath.FromSlash(name))
	if err != nil {
		return nil
	}
	defer f.Close()
	content, _ := io.ReadAll(f)
	return content
}

func (l *library) suspects(ctx context.Context, rev, prefix string) ([]suspect, error) {
	base, err := l.mergeBase(ctx, rev)
	if err != nil {
		return nil, err
	}
	blobs := map[string]plumbing.Hash{} // the zero hash for a file that the base lacks
	untracked, err := l.unignoredFiles(ctx, prefix)
	if err != nil {
		return nil, err
	}
	for _, name := range untracked {
		blobs[name] = plumbing.ZeroHash
	}
	index, err := l.storage.Index()
	if err != nil {
		return nil, fmt.Errorf("go-git cannot read this repository's index: %w", err)
	}
	for _, entry := range index.Entries {
		if entry.SkipWorktree {
			return nil, errors.New("go-git cannot read a sparse checkout")
		}
		if isGo(entry.Name) {
			blobs[entry.Name] = plumbing.ZeroHash
		}
	}
	if err := l.addTree(ctx, blobs, "", base.TreeHash); err != nil {
		return nil, err
	}

	var suspects []suspect
	for _, name := range slices.Sorted(maps.Keys(blobs)) {
		_, wanted := below(prefix, name)
		file := filepath.Join(l.root, filepath.FromSlash(name))
		switch id := blobs[name]; {
		case id.IsZero():
			suspects = append(suspects, suspect{path: name})
		case wanted && !holdsBlob(file, id), !wanted && !exists(file):
			suspects = append(suspects, suspect{path: name, blob: id.String()})
		}
	}
	return suspects, ctx.Err()
}

func holdsBlob(file string, id plumbing.Hash) bool {
	text, present, err := readWorkFile(file)
	return err == nil && present && plumbing.ComputeHash(plumbing.BlobObject, text) == id
}

// addTree records the Go files of a tree. go-git's own walker takes a missing
// subtree for the end of the walk, which would make files look new.
func (l *library) addTree(ctx context.Context, blobs map[string]plumbing.Hash, dir string, id plumbing.Hash) error {
	tree, err := object.GetTree(l.storage, id)
	if err != nil {
		return fmt.Errorf("go-git cannot read tree %s: %w", id, err)
	}
	for _, entry := range tree.Entries {
		name := path.Join(dir, entry.Name)
		switch {
		case !filepath.IsLocal(entry.Name):
		case entry.Mode == filemode.Dir:
			if err := l.addTree(ctx, blobs, name, entry.Hash); err != nil {
				return err
			}
		case isGo(name) && entry.Mode.IsFile() && entry.Mode != filemode.Symlink:
			blobs[name] = entry.Hash
		}
	}
	return ctx.Err()
}

func (l *library) blob(_ context.Context, s suspect) ([]byte, error) {
	blob, err := l.repo.BlobObject(plumbing.NewHash(s.blob))
	if err != nil {
		return nil, fmt.Errorf("go-git cannot read the old %s: %w", s.path, err)
	}
	text, err := object.NewFile(s.path, filemode.Regular, blob).Contents()
	if strings.ContainsRune(text, 0) || strings.HasPrefix(text, "version https://git-lfs") {
		return nil, fmt.Errorf("go-git cannot undo the filter that %s is stored through", s.path)
	}
	return []byte(text), err
}
