//go:build go1.21

package harness

import "reflect"

// How often both versions must repeat themselves. Two entries of a small map come in their rarer
// order one time in eight, so 150 runs miss that about twice in a billion.
const (
	repeats          = 3
	unorderedRepeats = 150
)

// confirm runs a candidate afresh and in full. It returns its witness, or why it is none.
func (h *hunt) confirm(candidate *contrast) (*contrast, *Witness, string) {
	h.careful = true
	defer func() { h.careful = false }()
	h.state.restore()

	c := h.both(candidate.in, h.version, false, runawaySteps)
	switch {
	case c == nil && candidate.mutant.end == cutShort:
		h.slow = true
		return nil, nil, "the mutant took longer than the original on some inputs, but was not seen to differ"
	case c == nil || c.showsAddress():
		return nil, nil, unrepeatable
	}
	w := h.describe(c)
	if w == nil {
		return nil, nil, "the input that tells them apart cannot be written in a test of this package"
	}
	fuel := int64(runawaySteps)
	if c.mutant.end == cutShort {
		fuel = 2 * originalFuel // once in full is enough
	}
	for i := 0; i < h.repeats(); i++ {
		again := h.both(c.in, h.version, i%2 == 0, fuel)
		if again != nil && again.mutant.end == cutShort && c.mutant.end == cutShort {
			again.mutant = c.mutant
		}
		if again == nil || !reflect.DeepEqual(h.describe(again), w) {
			return nil, nil, unrepeatable
		}
	}
	return c, w, ""
}

const unrepeatable = "the outcome is not the same from one run to the next"

func (s *search) repeats() int {
	if s.spec.Unordered {
		return unorderedRepeats
	}
	return repeats
}

// both runs the original and a mutant on one input, in either order.
func (s *search) both(in input, version int, mutantFirst bool, fuel int64) *contrast {
	var mutant *outcome
	if mutantFirst {
		mutant = s.run(version, in, fuel)
	}
	original := s.run(0, in, originalFuel)
	if original.end != returned && original.end != panicked {
		return nil
	}
	if !mutantFirst {
		mutant = s.run(version, in, fuel)
	}
	return s.contrast(in, original, mutant)
}

// kills reports whether the test row of a witness, whose input e holds, also fails for another mutant.
func (s *search) kills(e *entry, row Row, version int) bool {
	for i := 0; i < 1+s.repeats()/10; i++ {
		c := s.contrast(e.in, e.outcome, s.run(version, e.in, 2*originalFuel))
		switch {
		case c == nil || c.mutant.end == cutShort:
			return false
		case c.original.end == returned && c.mutant.end == panicked:
		case !reflect.DeepEqual(s.row(s.fresh(), c), row):
			return false
		}
	}
	return true
}
