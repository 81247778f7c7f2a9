// Package cases holds mutants with known answers. A comment "OLD => NEW: CLAIM" changes the
// first OLD on its line. CLAIM is "equivalent", "killable", or a condition's name and then
// its precision and text, or "unknown".
package cases

import (
	"errors"
	"io"
	"math"
	"unsafe"
)

type node struct {
	value, max int
	next       *node
	buf        []byte
}

var limits = map[string][]int{
	"small": {1, 20}, // 20 => 21: propagate exact true
}

var counted = []int{
	len([]int{7}), // 7 => 8: propagate unknown
}

func sameStore(n *node, v int) {
	if v > n.max { // v > n.max => v >= n.max: equivalent
		n.max = v
	}
}

func aliasedFields(p, q *node) int {
	p.value = 1
	q.value = 2
	return p.value // p.value => 1: kill exact p != nil && p == q
}

func separateFields(p, q *node) int {
	p.value = 1
	q.max = 2
	return p.value // p.value => 1: equivalent
}

func pointerToField(p *node, v *int) int {
	p.value = 1
	*v = 2
	return p.value // p.value => 1: killable
}

func overlappingSlices(a, b []int) int {
	a[0] = 1
	b[1] = 2
	return a[0] // a[0] => 1: killable
}

func privateBuffer(x int) int {
	scratch := make([]int, 2)
	scratch[1] = x // x => 0: equivalent
	return scratch[0]
}

func returnedBuffer(x int) []int {
	buffer := make([]int, 2)
	buffer[1] = x // x => 0: kill exact x != 0
	return buffer
}

func writeBeforePanic(n *node) {
	n.value = 1 // 1 => 2: killable
	panic("stop")
}

func readByCallee(n *node, visit func(*node)) {
	n.value = 1 // 1 => 2: killable
	visit(n)
	n.value = 0
}

func writtenByCallee(n *node, visit func(*node)) int {
	n.value = 1
	visit(n)
	return n.value // n.value => 1: killable
}

func otherCall(w io.Writer, a, b []byte) {
	if len(a) > 0 {
		_, _ = w.Write(a) // w.Write(a) => w.Write(b): killable
	}
}

func onlyHangs(n int) int {
	for i := 0; i < n; i++ { // i++ => i += 0: killable
	}
	return 0
}

func exactBound(xs []int) (sum int) {
	for i := 0; i < len(xs); i++ { // i < len(xs) => i != len(xs): equivalent
		sum += xs[i]
	}
	return sum
}

func skippedBound(xs []int) (sum int) {
	for i := 0; i < len(xs); i += 2 { // i < len(xs) => i != len(xs): killable
		sum += xs[i]
	}
	return sum
}

func veryLate(n int) (total int) {
	for i := 0; i < n; i++ {
		if i == 1000 {
			total += 3 // 3 => 4: killable
		}
	}
	return total
}

func longest(n *node) (most int) {
	for ; n != nil; n = n.next {
		if len(n.buf) > most { // len(n.buf) > most => len(n.buf) >= most: equivalent
			most = len(n.buf)
		}
	}
	return most
}

func lastLargest(xs []int) (at int) {
	for i, x := range xs {
		if x > xs[at] { // x > xs[at] => x >= xs[at]: killable
			at = i
		}
	}
	return at
}

func contains(xs []int, x int) bool {
	for _, v := range xs {
		if v == x {
			return true // true => false: kill exact slices.Contains(xs, x)
		}
	}
	return false
}

func recovered(xs []int) (n int) {
	defer func() { _ = recover() }()
	n = 1 // 1 => 2: kill exact len(xs) == 0
	n = xs[0]
	return n
}

func recursive(n int) int {
	if n <= 0 {
		return 0 // 0 => 1: killable
	}
	return recursive(n-1) + 1
}

func unreachable(n uint8) int {
	if n > 200 && n < 100 {
		return 1 // 1 => 2: equivalent
	}
	return 0
}

func sentinel(n *node) error {
	if n.value == n.max {
		return io.EOF // io.EOF => nil: propagate exact true
	}
	return nil
}

func table(m map[string]int, a, b string) int {
	m[a] = 1
	delete(m, b)
	return m[a] // m[a] => 1: killable
}

func otherCapture(a, b int) func() int {
	return func() int {
		return a + 1 // a => b: propagate exact true
	}
}

func lostCapture(n int, keep func(func() int)) int {
	n++
	keep(func() int { return n }) // func() int { return n } => nil: killable
	return n
}

func twoErrors() bool {
	a, b := errors.New("x"), errors.New("x")
	return a == b // a == b => b == b || a == b: killable
}

func newErrors(same bool) bool {
	a, b := errors.New("x"), errors.New("x")
	if same {
		b = a
	}
	return a == b // a == b => a != a: kill unknown
}

func baseCase(n int) int {
	if n <= 0 {
		return 0 // 0 => 1: reach exact at the site n <= 0
	}
	return baseCase(n-1) + 1 // baseCase(n-1) + 1 => baseCase(n-1) + 2: reach exact n > 0
}

func throughLiteral(n int, run func(func() int) int) int {
	if n <= 0 {
		return 0 // 0 => 1: kill sufficient n <= 0
	}
	return run(func() int { return throughLiteral(n-1, run) })
}

func notReentered(n int, run func() int) int {
	if n <= 0 {
		return 0 // 0 => 1: kill exact n <= 0
	}
	return run()
}

type chain struct{ rest interface{ depth() int } }

func (c chain) depth() int {
	if c.rest == nil {
		return 0 // 0 => 1: kill sufficient c.rest == nil
	}
	return c.rest.depth() + 1
}

func localType(n int) bool {
	type narrow int8
	return narrow(n) > 3 // narrow(n) > 3 => narrow(n) >= 3: kill sufficient n == 3
}

func localTypeAtSite(n int) bool {
	type narrow int8
	return narrow(n) > 3 // narrow(n) > 3 => narrow(n) >= 3: infect exact narrow(n) == 3
}

func readAfterCall(n int, set func(*int) error) (int, error) {
	return n + 0, set(&n) // n + 0 => 0: infect unknown
}

func readBeforeCall(x float64, n int, set func(*int) error) (bool, error) {
	return math.IsInf(x, n+0), set(&n) // n+0 => 0: infect exact n != 0
}

func signOfNaN(x float64) bool {
	return x != x && math.Signbit(+x) // +x => -x: killable
}

func lowHalf(p *int64) *int32 { return (*int32)(unsafe.Pointer(p)) }

func aliasFromCallee(p *int64) int64 {
	low := lowHalf(p)
	*p = 0
	*low = 1
	return *p // *p => 0: infect sufficient *p != 0
}

func constantInLiteral() func(int) bool {
	const most = 3 // 3 => 4: killable
	return func(n int) bool { return n > most }
}

func constantInRangeBody(all func(func(int) bool)) (sum int) {
	const weight = 3 // 3 => 4: killable
	for n := range all {
		sum += n * weight
	}
	return sum
}

func boxedSlice[S ~[]int](s S) any {
	return (s) // (s) => nil: infect exact any(s) != nil
}

func largestOfMany(a, b int) int {
	return max(a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b)
}

func manyOperands(a, b int) int {
	return largestOfMany(a+1, b) + 7 // 7 => 8: killable
}
