//go:build !linux

package main

import "os"

// Memory is measured only on Linux.

func watchMemory(int) (peak func() int64) { return func() int64 { return 0 } }

func largestMemory(*os.ProcessState) int64 { return 0 }
