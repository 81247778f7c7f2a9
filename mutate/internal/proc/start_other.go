//go:build !linux

package proc

func coarsenTimers() (restore func()) { return func() {} }

// Settle makes a newly linked program cheaper to start, where the system has a way to.
func Settle(string) {}
