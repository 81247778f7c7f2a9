//go:build !unix

package satworker

import "time"

var started = time.Now()

// cpuTime stands in for processor time with the time since this process started.
func cpuTime() time.Duration { return time.Since(started) }
