//go:build linux || darwin

package scratch

import "syscall"

// Full reports whether the disk that holds dir has next to no room.
func Full(dir string) bool {
	var disk syscall.Statfs_t
	if syscall.Statfs(dir, &disk) != nil || disk.Blocks == 0 {
		return false
	}
	free := disk.Bavail
	if syscall.Geteuid() == 0 {
		free = disk.Bfree
	}
	return free*uint64(disk.Bsize) < minRoom || disk.Files > 0 && disk.Ffree == 0
}
