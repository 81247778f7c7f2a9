// Package sites holds one site of each kind, and the ways in which a guard goes stale.
//
// A comment `operator: reach | infect` says what some mutant of its line must get at site scope.
// A `?` stands for a reason in place of a condition, and `*` for anything. The tests run every
// function on many inputs and check nothing, for the audit of conditions.
package sites

import (
	"errors"
	"io"
	"strings"
)

const (
	limit   = 120
	verbose = 1 << 3
)

var (
	ErrFull = errors.New("full")
	weights = []int{limit + 1} // arithmetic: true | true
)

type state int

const (
	idle state = iota // declaration: true | true
	busy
)

type parser struct {
	buf   []byte
	limit int
	pos   int
	flags uint
	state state
	names map[string]int
	next  *parser
}

func (p *parser) advance() byte { p.pos++; return byte(p.pos) }

func (p *parser) rename() { p.state = busy }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (p *parser) add(c byte) error {
	if len(p.buf) > p.limit { // boundary: true | len(p.buf) == p.limit
		return ErrFull // return: len(p.buf) > p.limit | true
	}
	if c == '\n' { // condition: len(p.buf) <= p.limit | c == '\n'
		p.state = idle // statement: len(p.buf) <= p.limit && c == '\n' | p.state != idle
	}
	p.flags |= verbose       // statement: * | p.flags&verbose != verbose
	p.buf = append(p.buf, c) // statement: * | true
	return nil
}

func (p *parser) stores(key string, more []byte, n int) {
	p.pos = 0
	p.buf = append(p.buf, more...) // statement: true | len(more) > 0
	p.buf = p.buf[:0]              // statement: true | len(p.buf) != 0
	p.names[key] = 1               // statement: true | p.names[key] != 1
	p.names[key] = n               // statement: true | sufficient: p.names[key] != n
	delete(p.names, key)           // statement: true | func() bool { _, ok := p.names[key]; return ok }()
	p.pos += n                     // statement: true | n != 0
	p.advance()                    // statement: true | true
	copy(p.buf, more)              // statement: true | *
}

func (p *parser) stale(other *parser, c byte) int {
	if p.pos > 3 {
		p.rename()
		p.limit++ // incdec: p.pos > 3 | true
		p.advance()
		p.limit-- // incdec: ? | true
	}
	if p.limit > 3 && c > 3 {
		other.limit = 0
		p.pos++ // incdec: necessary: c > 3 | true
	}
	if p.advance() == c {
		p.flags++ // incdec: ? | true
	}
	if isDigit(c) {
		return int(c) // return: isDigit(c) | int(c) != 0
	}
	return 0
}

func (p *parser) marks(n int) {
	p.pos = n - 2                        // nothing comes between the mark and the site
	p.limit = int(p.advance()) * (n - 3) // an effect does
	p.pos = weights[n&1] * (n - 4)       // a panic may
}

func escapes(a, b, c int) int {
	p := &a
	bump := func() { b++ }
	if a > 0 && b > 0 && c > 0 {
		*p = -1
		bump()
		return 1 // constant: necessary: c > 0 | true
	}
	return 0
}

func restated(n int, m map[int]bool) int {
	if _, ok := m[n]; ok {
		return 1
	}
	old := n * 1 // constant: !func() bool { _, ok := m[n]; return ok }() | true
	if n > 5 {
		n = 0
		return old // return: necessary: old > 5 | old != 0
	}
	return 0
}

func shadowed(x int) int {
	if x > 0 {
		x := -x
		return x // return: ? | x != 0
	}
	return 0
}

func counted(i, n int) int {
	if i < n {
		i++
		return 7 // constant: i-1 < n | true
	}
	return 0
}

func loops(xs []int, n int) (total int) {
	if n > 0 {
		for i := 0; i < len(xs); i++ { // incdec: necessary: i < len(xs) | true
			if xs[i] < 0 {
				continue // branch: necessary: i < len(xs) && xs[i] < 0 | true
			}
			total += xs[i] // statement: necessary: i < len(xs) && xs[i] >= 0 | xs[i] != 0
			n = 0
		}
	}
	for range xs {
		total++ // incdec: necessary: len(xs) > 0 | true
	}
	return total
}

func jumps(n int) int {
	if n > 2 {
		goto end
	}
again:
	n++ // incdec: ? | true
	if n < 0 && n > -9 {
		goto again
	}
end:
	return n // return: ? | n != 0
}

func switches(c byte, s state) int {
	switch c {
	case 'a', 'b':
		return 1 // constant: c == 'a' || c == 'b' | true
	case 7: // constant: true | c == 7 || c == 8
		s = busy
		fallthrough
	case 'd':
		return 2 // constant: c == 7 || c == 'd' | true
	}
	switch {
	case s == idle:
		if c > limit {
			break
		}
		return 3
	case c > limit: // boundary: * | c == limit
		return 4
	}
	return 0
}

func kinds(v any, err error) (int, error) {
	switch v := v.(type) {
	case nil:
		return 1, nil // constant: v == nil | true
	case string:
		return len(v), nil // return: ? | len(v) != 0
	}
	if err == io.EOF {
		return 0, err // return: * | err != nil
	}
	return 0, err // return: * | err != nil
}

func shortCircuits(p *parser, a, b int) bool {
	if p != nil && p.pos > 0 { // logical: true | p == nil || p.pos <= 0
		return a > 0 && p.advance() > 1 // logical: p != nil && p.pos > 0 | true
	}
	return b != 0 && a/b > 2 // boundary: (p == nil || p.pos <= 0) && b != 0 | a/b == 2
}

func numbers(a, b int8, x, y float64) (int8, bool, float64) {
	sum := a + b           // arithmetic: true | b != 0 && b != -128
	sum = sum * a          // arithmetic: true | *
	less := x < y          // negate: true | !math.IsNaN(x) && !math.IsNaN(y)
	less = less && x > 1.5 // boundary: less | x == 1.5
	return sum, less, -x   // sign: true | !math.IsNaN(x)
}

func literal(n int, s string) parser {
	trim := func(t string) string {
		if strings.HasPrefix(t, s) {
			return t[len(s):] // return: strings.HasPrefix(t, s) | *
		}
		return t
	}
	return parser{
		limit: n, // field: true | n != 0
		buf:   []byte(trim("ab")),
		next:  &parser{}, // field: true | true
	}
}

func smaller[T ~int | ~string](a, b T) T {
	if a < b { // negate: true | true
		return a // return: a < b | a != *new(T)
	}
	return b
}

func lengthOnly(p *struct{ grid [2]int }, n int) bool {
	for range p.grid {
		n++
	}
	return p == nil // return: true | p == nil
}

func largest[T int | float64](xs ...T) (best T) {
	type pair struct{ a, b T }
	for _, x := range xs {
		if both := (pair{x, best}); both.a > both.b { // boundary: * | both.a == both.b
			best = x
		}
	}
	return best
}
