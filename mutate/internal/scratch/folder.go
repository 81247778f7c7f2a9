// Package scratch keeps tests away from the user's files. It makes copies of the project in a
// temporary folder, notices what a test run did to one, and puts it right.
package scratch

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// A Folder is a session's temporary folder. A lock inside it tells later runs whether its owner still lives.
type Folder struct {
	Path string // with no symbolic link
	Lock *os.File
}

const (
	lockName = "lock"
	// maxFolders bounds the sessions that may work on one project at a time.
	maxFolders = 1000
	// minRoom is the free bytes below which a disk counts as full.
	minRoom = 1 << 20
)

var folderName = regexp.MustCompile(`^gorip-[0-9a-f]{8}-[0-9]+$`)

// NewFolder makes a folder in temp, and removes those that dead sessions left there.
// A project gets the same path each time if it is free, since Go's build cache is keyed by path.
func NewFolder(temp, project string) (*Folder, error) {
	temp, err := filepath.Abs(temp)
	if err == nil {
		temp, err = filepath.EvalSymlinks(temp)
	}
	if err != nil {
		return nil, err
	}
	sweep(temp)
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %s", os.Getuid(), project))
	for n := range maxFolders {
		path := filepath.Join(temp, fmt.Sprintf("gorip-%x-%d", sum[:4], n))
		if err = os.Mkdir(path, 0o700); errors.Is(err, fs.ErrExist) {
			continue
		} else if err != nil {
			break
		}
		lock, err := createLock(filepath.Join(path, lockName))
		if err != nil {
			return nil, errors.Join(err, RemoveAll(path))
		}
		return &Folder{Path: path, Lock: lock}, nil
	}
	return nil, err
}

// Remove deletes the folder.
func (f *Folder) Remove() error { return removeLocked(f.Path, f.Lock) }

func sweep(temp string) {
	entries, _ := os.ReadDir(temp)
	for _, entry := range entries {
		if !entry.IsDir() || !folderName.MatchString(entry.Name()) {
			continue
		}
		path := filepath.Join(temp, entry.Name())
		if lock := takeLock(filepath.Join(path, lockName)); lock != nil {
			_ = removeLocked(path, lock) // what stays is tried again next time
		}
	}
}

// removeLocked deletes the lock last, so that a folder that is left half removed is still known for a dead one.
func removeLocked(path string, lock *os.File) error {
	entries, _ := os.ReadDir(path)
	var err error
	for _, entry := range entries {
		if entry.Name() != lockName {
			err = errors.Join(err, RemoveAll(filepath.Join(path, entry.Name())))
		}
	}
	if err != nil {
		lock.Close()
		return err
	}
	return releaseAnd(lock, func() error { return RemoveAll(path) })
}

// RemoveAll is [os.RemoveAll] for a tree in which a test may have taken permissions away.
func RemoveAll(path string) error {
	if os.RemoveAll(path) == nil {
		return nil
	}
	_ = filepath.WalkDir(path, func(path string, entry fs.DirEntry, _ error) error {
		if entry != nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700)
		}
		return nil
	})
	return os.RemoveAll(path)
}

// Empty makes path an empty folder, whatever it was.
func Empty(path string) error {
	if info, err := os.Lstat(path); err == nil && info.IsDir() && info.Mode()&0o700 == 0o700 {
		if entries, err := os.ReadDir(path); err == nil && len(entries) == 0 {
			return nil
		}
	}
	if err := RemoveAll(path); err != nil {
		return err
	}
	return os.MkdirAll(path, 0o700)
}

// Within reports whether path is dir or lies below it. Both must be clean.
func Within(path, dir string) bool {
	rest, ok := strings.CutPrefix(path, dir)
	return ok && dir != "" && (rest == "" || os.IsPathSeparator(rest[0]) || os.IsPathSeparator(dir[len(dir)-1]))
}
