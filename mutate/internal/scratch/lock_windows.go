package scratch

import (
	"os"

	"golang.org/x/sys/windows"
)

// createLock makes a file that nothing else can open while it is held.
func createLock(path string) (*os.File, error) { return openUnshared(path, windows.CREATE_NEW) }

// takeLock returns the lock if nothing holds it, and otherwise nil.
func takeLock(path string) *os.File {
	lock, _ := openUnshared(path, windows.OPEN_EXISTING)
	return lock
}

func openUnshared(path string, disposition uint32) (*os.File, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	handle, err := windows.CreateFile(name, windows.GENERIC_WRITE, 0, nil, disposition, windows.FILE_ATTRIBUTE_NORMAL, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(handle), path), nil
}

// releaseAnd gives up a lock and removes it, in the order that the system needs.
func releaseAnd(lock *os.File, remove func() error) error {
	lock.Close()
	return remove()
}
