//go:build !linux

package scratch

// Without a watcher, every repair looks at every file of the copy.
type watcher struct{}

func newWatcher() *watcher { return nil }

func (*watcher) close()                                      {}
func (*watcher) add(string) bool                             { return false }
func (*watcher) drain(func(string)) (changed, complete bool) { return true, false }
