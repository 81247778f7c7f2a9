package awkward

import (
	"errors"
	"fmt"
	"strconv"
	. "unicode"
)

func Order(a, b int) (int, int) {
	c := &cursor{a}
	x := c.pos + c.next()
	y, z := c.pos+1, c.next()
	c.pos += c.next()
	if c.pos-1 > c.next()+b*20 {
		note(c.pos*2 + c.next())
	}
	for i := c.pos - 1 + c.next(); i < 0; i += c.next() {
		tick()
	}
	return c.pos + x + y + z, c.next()
}

func OrderOfPanics(a, b int) (int, int) {
	s := "ab"
	return int(s[a]) + 1, note(b)
}

func Redeclared(a, b int) (n int, err error) {
	c := &cursor{a}
	defer func() { n += 100 }()
	m, n := c.pos+1, c.next()
	k, err := pair(m - b)
	n += k
	return
}

func Labels(a, b int) int {
	total := 0
outer:
	for i := 0; i < 3; i++ {
		tick()
		for j := range 3 {
			switch {
			case j == a:
				continue outer
			case j == b:
				break outer
			case i == j:
				break
			default:
				continue
			}
			total += i + j
		}
	}
again:
	total++
	tick()
	if total < 3 {
		goto again
	}
	return total
}

func Endless(a, b int) int {
	for {
		tick()
		if a++; a < b {
			continue
		}
		if a > 3 {
			panic("too big")
		}
		return a
	}
}

func Terminates(a, b int) int {
	switch a {
	case 1:
		note(1)
		fallthrough
	case 2:
		return b
	default:
		panic(b - 1)
	}
}

func LastUses(a, b int) (string, error) {
	x, y, z := a+1, b-1, a*b
	note(x)
	if y > 0 {
		return strconv.Itoa(z), nil
	}
	if v := a - b; IsDigit(rune(v)) {
		return "", errors.New("digit")
	}
	switch w := any(a).(type) {
	case int:
		return "", fmt.Errorf("%d%%w: %w", w, errors.ErrUnsupported)
	}
	return "", nil
}

func Maps(a, b int) map[int]int {
	var m map[int]int
	if a >= 0 {
		m = map[int]int{}
	}
	m[b]++
	m[note(a)]--
	m[1] += a
	m[2] = 0
	delete(m, a)
	return m
}

func Assignments(a, b int) (int, int, []int, bool) {
	s, list := []int{0, 1}, chain(b)
	x := 0
	x = a
	x += b
	a, b = b, a
	s[x] = 1
	list.value = 0
	list.next = nil
	_ = x
	return a, b, s, list.next == nil
}

func Recovers(a, b int) (result int) {
	defer func() {
		if r := recover(); r != nil && a > 0 {
			result = -1
		}
	}()
	defer note(a + b)
	return a / b
}

func Closures(a, b int) int {
	var calls []func() int
	for i := 0; i < 2; i++ {
		tick()
		calls = append(calls, func() int { a++; return i * b })
	}
	return a + 1 + calls[0]() + calls[1]()
}

func Iterators(a, b int) (total int) {
	for i := range upTo(a + 2) {
		if i == b {
			break
		}
		if i > 2 {
			return -i
		}
		total += i
	}
	return total
}

func Channels(a, b int) int {
	c := make(chan int, 4)
	c <- a + 1
	select {
	case c <- b - 1:
	default:
	}
	select {
	case v, ok := <-c:
		if ok {
			return v + len(c)
		}
	default:
	}
	return -1
}

func Structs(a, b int) (cursor, [1]int) {
	if a > b {
		cursor := cursor{pos: a}
		return cursor, [1]int{b}
	} else if n := a * 2; n == b {
		note(n)
	}
	return cursor{b}, [1]int{}
}

func ManyLines(a, b int) (int, bool) {
	note(
		a,
	)
	if a > 0 && // first
		b > 0 {
		return a +
			b, true
	}
	return 0, false
}

const (
	first = iota
	second
	width = 4
)

var (
	limit   = width*2 + 1
	version = "dev"
	origin  = node{value: limit - 1}
	offset  = func() int { return limit + second }()
	grid    [width]int
	sparse  = [...]int{1: 5, 3: 7}
)

func Globals(a, b int) (int, string) {
	switch a {
	case first:
		return limit + grid[3] + sparse[3], version
	case second:
		return origin.value, ""
	}
	return offset + b, ""
}
