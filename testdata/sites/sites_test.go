package sites

import (
	"io"
	"math"
	"testing"
)

// TestExercise checks nothing, so that the mutants survive.
func TestExercise(t *testing.T) {
	ints := []int{math.MinInt, -128, -3, -1, 0, 1, 2, 3, 4, 6, 7, 8, 10, '0', 'a', 'd', 120, 121, 127, math.MaxInt}
	floats := []float64{math.NaN(), math.Copysign(0, -1), 0, 1.5, 2, math.Inf(1)}
	for i, a := range ints {
		for j, b := range ints {
			fresh := func() *parser {
				return &parser{buf: make([]byte, i%4), limit: b, pos: a, flags: uint(j), state: state(j % 2), names: map[string]int{"k": a}}
			}
			p, key := fresh(), []string{"", "k", "a"}[j%3]
			_ = fresh().add(byte(a))
			fresh().stores(key, make([]byte, i%2), b)
			p.stale(p, byte(b))
			fresh().stale(p, byte(a+1))
			p.marks(2 * a)
			escapes(a, b, a-b)
			restated(a, map[int]bool{b: true})
			shadowed(a)
			counted(a, b)
			loops([]int{a, b}[:j%3], b)
			jumps(a)
			switches(byte(a), state(j%2))
			_, _ = kinds([]any{nil, key, a}[i%3], []error{nil, io.EOF, ErrFull}[j%3])
			shortCircuits([]*parser{nil, fresh()}[(i+j)%2], a, b)
			numbers(int8(a), int8(b), floats[i%len(floats)], floats[j%len(floats)])
			literal(a, key)
			smaller(a, b)
			lengthOnly(nil, a)
			largest(a, b, weights[0])
			largest(floats[i%len(floats)], floats[j%len(floats)])
		}
	}
}
