package seen

import (
	"bytes"
	"testing"
)

func TestNear(t *testing.T)     { Near(3, 10, 'z', -1.5, true, nil) }
func TestNearer(t *testing.T)   { Near(9, 10, 'b', 0.25, true, nil) }
func TestMin(t *testing.T)      { Min(5, 3) }
func TestSearch(t *testing.T)   { Search([]int{5}, 2) }
func TestDeferred(t *testing.T) { Deferred(0) }
func TestGlobal(t *testing.T)   { Global(5) }
func TestWorld(t *testing.T)    { World("NO_SUCH_VARIABLE") }
func TestCallback(t *testing.T) { Callback(1, func(int) {}) }
func TestLater(t *testing.T)    { Later(1)() }
func TestRandom(t *testing.T)   { Random(1) }

func TestPanics(t *testing.T) {
	defer func() { _ = recover() }()
	Panics(1)
}

func TestRing(t *testing.T) {
	r := &Ring{index: map[string]*Ring{"a": {}, "b": {noise: 1}}}
	r.Grow("c")
	r.Shrink(false)
	r.Stamp(7)
}

func TestFill(t *testing.T) {
	var w struct{ bytes.Buffer }
	Fill(new(int), []byte("ab"), &w)
}

func TestParallel(t *testing.T) {
	for n := range map[int]bool{1: true, 2: true, 3: true, 4: true} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			Parallel(n)
		})
	}
}

// Reading the chain makes the stack grow, while the first link and the map are on it.
func TestDeep(t *testing.T) {
	first := Ring{}
	var rest *Ring
	for range 300 {
		rest = &Ring{next: rest}
	}
	first.next = rest
	Deep(&first, map[int]int{1: 2, 3: 4})
}
