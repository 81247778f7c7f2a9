package scratch

import "golang.org/x/sys/windows"

// Full reports whether the disk that holds dir has next to no room.
func Full(dir string) bool {
	name, err := windows.UTF16PtrFromString(dir)
	var free uint64
	return err == nil && windows.GetDiskFreeSpaceEx(name, &free, nil, nil) == nil && free < minRoom
}
