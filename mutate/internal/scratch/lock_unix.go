//go:build unix

package scratch

import (
	"os"
	"syscall"
)

// createLock makes a lock that is held from the moment it has its name.
// On a file system without locks it never gets that name, so nothing takes the folder for a dead one.
func createLock(path string) (*os.File, error) {
	lock, err := os.Create(path + ".new")
	if err != nil {
		return nil, err
	}
	if tryLock(lock) {
		if err := os.Rename(lock.Name(), path); err != nil {
			lock.Close()
			return nil, err
		}
	}
	return lock, nil
}

// takeLock returns the lock if it is this user's and nothing holds it, and otherwise nil.
func takeLock(path string) *os.File {
	lock, err := os.OpenFile(path, os.O_RDWR|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return nil
	}
	if held, err := lock.Stat(); err == nil && int(held.Sys().(*syscall.Stat_t).Uid) == os.Geteuid() && tryLock(lock) {
		// Another run may have removed the folder since it was opened, and made a new one.
		if named, err := os.Lstat(path); err == nil && os.SameFile(held, named) {
			return lock
		}
	}
	lock.Close()
	return nil
}

func tryLock(f *os.File) bool {
	return syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil
}

// releaseAnd gives up a lock and removes it, in the order that the system needs.
func releaseAnd(lock *os.File, remove func() error) error {
	defer lock.Close()
	return remove()
}
