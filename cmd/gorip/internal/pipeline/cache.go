package pipeline

import (
	"encoding/json"
	"fmt"

	"github.com/gorip/gorip/mutate"
)

// A cache keeps one kind of value that follows from a package's code and some settings.
// Without a session, or with the session's cache off, it keeps nothing.
type cache[T any] struct {
	session *mutate.Session
	prefix  string
}

// cacheOf returns the cache for a kind of value. The settings must be plain data, without pointers.
func cacheOf[T, Settings any](session *mutate.Session, kind string, settings Settings) cache[T] {
	return cache[T]{session, fmt.Sprintf("%s %#v", kind, settings)}
}

func (c cache[T]) key(info *mutate.PackageInfo, name string) (key string, ok bool) {
	if c.session == nil {
		return "", false
	}
	fingerprint := c.session.Fingerprint(info.ImportPath)
	return fmt.Sprintf("%s %s %s %s", c.prefix, info.ImportPath, fingerprint, name), fingerprint != ""
}

func (c cache[T]) get(info *mutate.PackageInfo, name string) (value T, ok bool) {
	key, ok := c.key(info, name)
	if !ok {
		return value, false
	}
	data, ok := c.session.Get(key)
	ok = ok && json.Unmarshal(data, &value) == nil
	return value, ok
}

func (c cache[T]) put(info *mutate.PackageInfo, name string, value T) {
	if key, ok := c.key(info, name); ok {
		if data, err := json.Marshal(value); err == nil {
			c.session.Put(key, data)
		}
	}
}
