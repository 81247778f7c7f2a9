package everyday

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"unicode/utf8"
)

var errFull = errors.New("full")

type point struct{ x, y int }

type parser struct {
	mu    sync.Mutex
	buf   []byte
	pos   int
	limit int
	seen  map[string]point
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (p *parser) done() bool { return p.pos >= len(p.buf) }

func (p *parser) next() byte {
	p.pos++
	return p.buf[p.pos-1]
}

func (p *parser) skipDigits() {
	for !p.done() && isDigit(p.buf[p.pos]) {
		p.next()
	}
}

func (p *parser) push(c byte) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.buf) == p.limit {
		return errFull
	}
	p.buf = append(p.buf, c)
	return nil
}

func (p *parser) unordered() int { return p.pos + int(p.next()) }

func (p *parser) find(name string) (*point, error) {
	at, ok := p.seen[name]
	if !ok {
		return nil, fmt.Errorf("no %q", name)
	}
	delete(p.seen, name)
	return &point{x: at.y, y: 1}, nil
}

func swap(xs []int, i, j int, at point) point {
	xs[i], xs[j] = xs[j], xs[i]
	at.x++
	return at
}

func read(r io.Reader) (string, error) {
	buf := make([]byte, 8)
	n, err := r.Read(buf)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", fmt.Errorf("read: %w", err)
	}
	return strings.TrimSpace(string(buf[:n])), nil
}

func width(v any) int {
	switch v := v.(type) {
	case nil:
		return 0
	case string:
		_, n := utf8.DecodeRuneInString(v)
		return n
	case int, uint:
		return 8
	}
	return min(-1, v.(point).x)
}

func guarded(xs []int, i int) (x int, err error) {
	defer func() {
		if recover() != nil {
			err = errFull
		}
	}()
	return xs[i], nil
}

func closures(n int) (func() int, int) {
	total := 0
	add := func(by int) { total += by }
	add(1)
	add(n)
	return func() int { return n }, total
}

func closeAll(all []io.Closer, done chan bool) {
	for _, c := range all {
		defer c.Close()
	}
	done <- true
}

func last[S ~[]E, E any](s S) E { return s[len(s)-1] }

func lastIsZero(xs []int) bool { return last(xs) == 0 }
