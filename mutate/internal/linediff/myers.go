package linediff

import "math"

// A sequence is the lines of a text that take part in the search.
type sequence struct {
	text  *text
	class []int
	line  []int // index in text
}

func (s sequence) markChanged(from, to int) {
	for _, line := range s.line[from:to] {
		s.text.changed[line] = true
	}
}

// A box is the part of the edit graph from (x0, y0) to (x1, y1).
type box struct{ x0, y0, x1, y1 int }

// A search is the linear-space algorithm of Myers, "An O(ND) Difference
// Algorithm and Its Variations". Diagonal k holds the points with x-y == k.
type search struct {
	x, y              sequence
	forward, backward frontier
	maxCost           int // past this many edits a good split will do
}

// A frontier holds the furthest x reached on every second diagonal from lo to hi.
type frontier struct {
	lo, hi int
	reach  []int
	zero   int // the index of diagonal 0
}

func (f *frontier) at(k int) int     { return f.reach[f.zero+k] }
func (f *frontier) set(k, x int)     { f.reach[f.zero+k] = x }
func (f *frontier) holds(k int) bool { return f.lo <= k && k <= f.hi }

func (f *frontier) start(x, y int) {
	f.lo, f.hi = x-y, x-y
	f.set(x-y, x)
}

// widen moves on to the diagonals of the next cost, within b. The diagonals
// just outside get the value never, so that no path comes from them.
func (f *frontier) widen(b box, never int) {
	if f.lo > b.x0-b.y1 {
		f.lo--
		f.set(f.lo-1, never)
	} else {
		f.lo++
	}
	if f.hi < b.x1-b.y0 {
		f.hi++
		f.set(f.hi+1, never)
	} else {
		f.hi--
	}
}

func newSearch(x, y sequence) *search {
	diagonals, zero := len(x.class)+len(y.class)+3, len(y.class)+1
	return &search{
		x: x, y: y,
		forward:  frontier{reach: make([]int, diagonals), zero: zero},
		backward: frontier{reach: make([]int, diagonals), zero: zero},
		maxCost:  max(roughRoot(diagonals), 256),
	}
}

// compare marks the changed lines within b; the fewest possible, if minimal.
func (s *search) compare(b box, minimal bool) {
	head, tail := commonEnds(s.x.class[b.x0:b.x1], s.y.class[b.y0:b.y1])
	b = box{b.x0 + head, b.y0 + head, b.x1 - tail, b.y1 - tail}
	if b.x0 == b.x1 || b.y0 == b.y1 {
		s.x.markChanged(b.x0, b.x1)
		s.y.markChanged(b.y0, b.y1)
		return
	}
	mid := s.split(b, minimal)
	s.compare(box{b.x0, b.y0, mid.x, mid.y}, mid.cheapBefore)
	s.compare(box{mid.x, mid.y, b.x1, b.y1}, mid.cheapAfter)
}

// A midpoint divides a box. A cheap side is known to cost at most maxCost.
type midpoint struct {
	x, y                    int
	cheapBefore, cheapAfter bool
}

// split searches from both corners of b until the paths meet.
func (s *search) split(b box, minimal bool) midpoint {
	fwd, bwd := &s.forward, &s.backward
	fwd.start(b.x0, b.y0)
	bwd.start(b.x1, b.y1)
	odd := (fwd.lo-bwd.lo)%2 != 0
	for cost := 1; minimal || cost <= s.maxCost; cost++ {
		fwd.widen(b, -1)
		for k := fwd.hi; k >= fwd.lo; k -= 2 {
			x := max(fwd.at(k-1)+1, fwd.at(k+1))
			for x < b.x1 && x-k < b.y1 && s.x.class[x] == s.y.class[x-k] {
				x++
			}
			fwd.set(k, x)
			if odd && bwd.holds(k) && bwd.at(k) <= x {
				return midpoint{x, x - k, true, true}
			}
		}
		bwd.widen(b, math.MaxInt)
		for k := bwd.hi; k >= bwd.lo; k -= 2 {
			x := min(bwd.at(k-1), bwd.at(k+1)-1)
			for x > b.x0 && x-k > b.y0 && s.x.class[x-1] == s.y.class[x-k-1] {
				x--
			}
			bwd.set(k, x)
			if !odd && fwd.holds(k) && x <= fwd.at(k) {
				return midpoint{x, x - k, true, true}
			}
		}
	}
	return s.furthest(b)
}

// furthest returns the point of either frontier that is furthest from its corner.
func (s *search) furthest(b box) midpoint {
	ahead := midpoint{x: b.x0, y: b.y0, cheapBefore: true}
	for k := s.forward.hi; k >= s.forward.lo; k -= 2 {
		if x := min(s.forward.at(k), b.x1, b.y1+k); 2*x-k > ahead.x+ahead.y {
			ahead.x, ahead.y = x, x-k
		}
	}
	behind := midpoint{x: b.x1, y: b.y1, cheapAfter: true}
	for k := s.backward.hi; k >= s.backward.lo; k -= 2 {
		if x := max(s.backward.at(k), b.x0, b.y0+k); 2*x-k < behind.x+behind.y {
			behind.x, behind.y = x, x-k
		}
	}
	if b.x1+b.y1-behind.x-behind.y < ahead.x+ahead.y-b.x0-b.y0 {
		return ahead
	}
	return behind
}
