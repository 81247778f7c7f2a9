//go:build !linux && !darwin && !windows

package scratch

// Full reports whether the disk that holds dir has next to no room, which this system does not say.
func Full(string) bool { return false }
