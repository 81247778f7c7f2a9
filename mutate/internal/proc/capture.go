package proc

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"sync"
)

const defaultKeep = 64 << 10

// A capture keeps the two ends of a stream.
type capture struct {
	keep int

	mu         sync.Mutex
	head, tail []byte
	total      int64
}

func (c *capture) half() int { return cmp.Or(c.keep, defaultKeep) / 2 }

var buffers = sync.Pool{New: func() any { return new([32 << 10]byte) }}

func (c *capture) readFrom(r io.Reader) {
	buffer := buffers.Get().(*[32 << 10]byte)
	defer buffers.Put(buffer)
	for {
		n, err := r.Read(buffer[:])
		c.add(buffer[:n])
		if err != nil {
			return
		}
	}
}

func (c *capture) add(p []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.total += int64(len(p))
	half := c.half()
	fits := min(len(p), half-len(c.head))
	c.head, c.tail = append(c.head, p[:fits]...), append(c.tail, p[fits:]...)
	if len(c.tail) > 2*half {
		c.tail = c.tail[:copy(c.tail, c.tail[len(c.tail)-half:])]
	}
}

func (c *capture) size() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.total
}

// contents returns what was kept, with a line in place of what was not, and the size of the whole.
func (c *capture) contents() ([]byte, int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	tail := c.tail[max(0, len(c.tail)-c.half()):]
	var gap []byte
	if dropped := c.total - int64(len(c.head)+len(tail)); dropped > 0 {
		gap = fmt.Appendf(nil, "\n(%d bytes left out)\n", dropped)
	}
	return slices.Concat(c.head, gap, tail), c.total
}
