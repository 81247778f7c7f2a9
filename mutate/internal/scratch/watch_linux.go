package scratch

import (
	"bytes"
	"encoding/binary"
	"errors"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// A watcher learns from inotify what any process does in some folders.
type watcher struct {
	fd     int
	dirs   map[int32]string
	buffer [16 << 10]byte
}

const changeEvents = unix.IN_MODIFY | unix.IN_ATTRIB | unix.IN_CLOSE_WRITE | unix.IN_CREATE | unix.IN_DELETE |
	unix.IN_MOVE | unix.IN_DELETE_SELF | unix.IN_MOVE_SELF

// newWatcher returns nil if the system has no more to give.
func newWatcher() *watcher {
	fd, err := unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
	if err != nil {
		return nil
	}
	return &watcher{fd: fd, dirs: map[int32]string{}}
}

// close does not wait, since the kernel takes milliseconds over it.
func (w *watcher) close() { go unix.Close(w.fd) }

// add reports whether it could watch dir. Adding one again does no harm.
func (w *watcher) add(dir string) bool {
	id, err := unix.InotifyAddWatch(w.fd, dir, changeEvents|unix.IN_OPEN|unix.IN_DONT_FOLLOW)
	w.dirs[int32(id)] = dir
	return err == nil
}

// drain goes through the events since it was last called. They are incomplete if the queue overflowed.
func (w *watcher) drain(opened func(path string)) (changed, complete bool) {
	complete = true
	for {
		n, err := unix.Read(w.fd, w.buffer[:])
		if errors.Is(err, unix.EINTR) {
			continue
		} else if err != nil || n == 0 {
			return changed, complete && errors.Is(err, unix.EAGAIN)
		}
		for events := w.buffer[:n]; len(events) >= unix.SizeofInotifyEvent; {
			id, mask := int32(binary.NativeEndian.Uint32(events)), binary.NativeEndian.Uint32(events[4:])
			end := unix.SizeofInotifyEvent + int(binary.NativeEndian.Uint32(events[12:]))
			name := bytes.TrimRight(events[unix.SizeofInotifyEvent:end], "\x00")
			events = events[end:]
			switch {
			case mask&unix.IN_Q_OVERFLOW != 0:
				complete = false
			case mask&unix.IN_IGNORED != 0:
				delete(w.dirs, id)
				changed = true
			case mask&unix.IN_OPEN != 0:
				opened(filepath.Join(w.dirs[id], string(name)))
			default:
				changed = true
			}
		}
	}
}
