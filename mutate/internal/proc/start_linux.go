package proc

import (
	"os"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// coarsenTimers raises the timer slack of the processes that this goroutine starts, until restore is called.
// They inherit it from the thread that starts them.
func coarsenTimers() (restore func()) {
	runtime.LockOSThread()
	before, err := unix.PrctlRetInt(unix.PR_GET_TIMERSLACK, 0, 0, 0, 0)
	if err != nil || unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(time.Millisecond), 0, 0, 0) != nil {
		return runtime.UnlockOSThread
	}
	return func() {
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(before), 0, 0, 0) // it has just been allowed
		runtime.UnlockOSThread()
	}
}

// maxSettled bounds the programs that are worth holding in memory to be written again.
const maxSettled = 64 << 20

// Settle makes a newly linked program, which nothing is running, about a tenth cheaper to start.
// The linker writes through a mapping, which leaves the file cached in single pages. After one large write
// many file systems cache it in large runs, and each start takes fewer page faults.
// If that fails the program is left as it was.
func Settle(path string) {
	info, err := os.Stat(path)
	if err != nil || info.Size() > maxSettled {
		return
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return
	}
	// A child that was forked meanwhile would hold the file open for writing, and then it could not be run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	fresh := path + ".new"
	if os.WriteFile(fresh, content, info.Mode().Perm()) != nil || os.Rename(fresh, path) != nil {
		os.Remove(fresh)
	}
}
