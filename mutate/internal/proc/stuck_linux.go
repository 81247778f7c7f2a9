package proc

import (
	"os"
	"strconv"
	"strings"
	"syscall"
)

// stuck reports whether nothing inside a Go process can wake it. The runtime sees that for itself, except
// in a program that links cgo, as most do that import net. A thread that waits for a timer, a file or
// a child is in some other system call than futex, and only the runtime's monitor waits with a timeout.
// Where the system does not show what a thread waits for, the answer is no.
func stuck(pid int) bool {
	tasks := procDir(pid) + "/task/"
	threads, _ := os.ReadDir(tasks)
	timed := 0
	for _, thread := range threads {
		text, _ := os.ReadFile(tasks + thread.Name() + "/syscall")
		call := strings.Fields(string(text)) // its number, then its arguments
		if len(call) < 5 || call[0] != strconv.Itoa(syscall.SYS_FUTEX) {
			return false
		}
		if timeout := call[4]; timeout != "0x0" {
			timed++
		}
	}
	return len(threads) > 0 && timed <= 1
}
