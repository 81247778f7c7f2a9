// Package seen has weak tests. Beside a line stands what they should show of one of its mutants.
package seen

import (
	"errors"
	"io"
	"math/rand"
	"os"
	"sync"
	"time"
)

func Near(n, limit int, c byte, x float64, ok bool, err error) error {
	if n < limit { // mutant `n <= limit`: n was 3 to 9 and limit 10; never equal [TestNearer]
		_ = n > -5 // mutant `6`: n was 3 to 9; there the change makes no difference [TestNear]
	}
	_ = c >= 'a'             // mutant `c > 'a'`: c was 'b' to 'z'; never equal [TestNearer]
	_ = x == 2               // mutant `x >= 2`: x was -1.5 to 0.25; x was never greater than 2 [TestNearer]
	_ = n + limit%5          // mutant `n - limit%5`: n was 3 to 9 and limit%5 0; there the change makes no difference []
	_ = ok && n > 0          // mutant `ok || n > 0`: ok and n > 0 were always both true or both false []
	if ok && err != io.EOF { // mutant `true`: the condition was always true []
		limit = 10 // mutant ``: the assignment never changed a value []
	}
	return err // mutant `nil`: err was always nil []
}

func Min(a, b int) int {
	m := a // mutant `b`: not-propagated
	if b < a {
		m = b
	}
	return m
}

func Search(b []int, x int) (int, error) {
	for i := range b {
		if x == b[i] { // mutant `x <= b[i]`: not-revealed under TestSearch: =1, nil, not 0, error("missing")
			return 1, nil
		}
	}
	return 0, errors.New("missing")
}

func Panics(n int) int {
	if n > 0 { // mutant `false`: not-revealed under TestPanics: =1, not panic "positive"
		panic("positive")
	}
	return n
}

func Deferred(n int) (r int) {
	defer func() {
		_ = recover()
		r += 2 // mutant `3`: not-revealed under TestDeferred: =3, not 2
	}()
	return 1 / n
}

type Ring struct {
	mu    sync.Mutex
	next  *Ring
	index map[string]*Ring
	pos   struct{ line int }
	at    time.Time
	noise int
}

func (r *Ring) Grow(name string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.pos.line++ // mutant `r.pos.line--`: not-revealed under TestRing: r.pos.line=-1, not 1
	r.next = r   // mutant ``: not-revealed under TestRing: r.next=its value before the call, not &Ring{next: &Ring{next: &Ring{…}, index: a map of 3 entries, …}, …}
	r.index[name] = r
	n := len(name) + 1 // mutant `len(name) - 1`: not-propagated
	_ = n
}

func (r *Ring) Stamp(n int) {
	r.at, r.noise = time.Now(), rand.Int()+n // mutant `rand.Int()-n`: infected
	r.pos.line = n + 1                       // mutant `n - 1`: not-revealed under TestRing: r.pos.line=6, not 8
}

func (r *Ring) Shrink(copied bool) *Ring {
	r.pos.line = 0 // mutant ``: not-revealed under TestRing: r.pos.line=1, not 0
	if copied {    // mutant `true`: not-revealed under TestRing: =&Ring{}, not &Ring{} (shared with an argument)
		return &Ring{}
	}
	return r.index["a"]
}

func Fill(p *int, s []byte, w io.Writer) {
	*p = 4                 // mutant `5`: not-revealed under TestFill: *p=5, not 4
	s[0] = 'x'             // mutant ``: not-revealed under TestFill: w.Buffer=Buffer{buf: "a"}, not Buffer{buf: "x"}
	_, _ = w.Write(s[0:1]) // mutant `1`: not-revealed under TestFill: w.Buffer=its value before the call, not Buffer{buf: "x"}
}

var total int

func add(n int) { total += n }

func Global(n int) bool {
	add(n + 1) // mutant `n - 1`: infected
	m := n * 2 // mutant `n / 2`: not-propagated
	total = 3  // mutant `4`: infected
	return m > 0
}

func World(name string) {
	name += "x"       // mutant ``: infected
	os.Unsetenv(name) // mutant ``: infected
}

func Callback(n int, visit func(int)) {
	n++ // mutant `n--`: infected
	visit(n)
}

func Later(n int) func() int {
	n += 2 // mutant `3`: infected
	return func() int {
		return n + 1 // mutant `n - 1`: infected
	}
}

func Parallel(n int) bool {
	return n+1 > 0 // mutant `0`: not-propagated
}

func Random(n int) int {
	return rand.Int() + n // mutant `rand.Int() - n`: infected
}

func Deep(r *Ring, m map[int]int) int {
	n := len(m) + 1 // mutant `0`: not-propagated
	return min(n, 1)
}
