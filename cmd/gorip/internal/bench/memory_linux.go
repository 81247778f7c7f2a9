package main

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"time"
)

// watchMemory follows the peak resident size of one process, which the kernel forgets
// when the process ends. The function that it returns stops it and gives the peak.
func watchMemory(pid int) (peak func() int64) {
	result := make(chan int64)
	go func() {
		var kilobytes int64
		for {
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
			if _, rest, ok := strings.Cut(string(status), "VmHWM:"); ok {
				_, _ = fmt.Sscan(rest, &kilobytes) // on an error the last reading stands
			}
			select {
			case result <- kilobytes << 10:
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
	}()
	return func() int64 { return <-result }
}

func largestMemory(state *os.ProcessState) int64 {
	return int64(state.SysUsage().(*syscall.Rusage).Maxrss) << 10 //nolint:unconvert // it is 32 bits on some processors
}
