// Package linediff finds the lines that differ between two texts.
//
// Most edits have several equally short descriptions, and a reviewer sees the
// one that git chose. So this package makes git's choices: which lines take
// part in the search, how Myers' algorithm breaks ties, and where a block that
// could slide comes to rest. General diff libraries choose otherwise.
package linediff

import (
	"bytes"
	"math/bits"
	"slices"
)

// A Hunk is a run of lines of the new text that replaces a run of the old.
// Either run may be empty. Lines keep their final newline.
type Hunk struct {
	Line    int // of the first added line, or of the line after a pure removal; from 1
	Added   []string
	Removed []string
}

// Diff returns the hunks that turn before into after, in order.
func Diff(before, after []byte) []Hunk {
	classes := map[string]int{}
	a, b := newText(before, classes), newText(after, classes)
	markChanges(a, b, len(classes))
	slide(a, b)
	slide(b, a)

	var hunks []Hunk
	for i, j := 0, 0; i < len(a.lines) || j < len(b.lines); i, j = i+1, j+1 {
		removed, added := a.blockAt(i), b.blockAt(j)
		if !removed.empty() || !added.empty() {
			hunks = append(hunks, Hunk{Line: j + 1, Added: b.lines[j:added.end], Removed: a.lines[i:removed.end]})
		}
		i, j = removed.end, added.end
	}
	return hunks
}

// A text is one side of a comparison.
type text struct {
	lines   []string
	class   []int // equal lines have equal classes, across both sides
	changed []bool
}

func newText(content []byte, classes map[string]int) *text {
	t := &text{}
	for raw := range bytes.Lines(content) {
		line := string(raw)
		class, ok := classes[line]
		if !ok {
			class = len(classes)
			classes[line] = class
		}
		t.lines, t.class = append(t.lines, line), append(t.class, class)
	}
	t.changed = make([]bool, len(t.lines))
	return t
}

// markChanges marks a set of lines of each text that leaves the two equal.
func markChanges(a, b *text, classes int) {
	head, tail := commonEnds(a.class, b.class)
	x, y := a.candidates(b, head, tail, classes), b.candidates(a, head, tail, classes)
	newSearch(x, y).compare(box{0, 0, len(x.class), len(y.class)}, false)
}

func commonEnds(a, b []int) (head, tail int) {
	shorter := min(len(a), len(b))
	for head < shorter && a[head] == b[head] {
		head++
	}
	for head+tail < shorter && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	return head, tail
}

// A frequency says how often a line occurs in the other text.
type frequency int

const (
	absent frequency = iota
	rare
	common // a blank line or a closing brace, say
)

// candidates returns the lines between the common ends that are worth
// matching, and marks the rest as changed.
func (t *text) candidates(other *text, head, tail, classes int) sequence {
	count := make([]int, classes)
	for _, class := range other.class {
		count[class]++
	}
	many := min(roughRoot(len(t.lines)), 1024)
	middle := t.class[head : len(t.class)-tail]
	frequencies := make([]frequency, len(middle))
	for i, class := range middle {
		switch n := count[class]; {
		case n >= many:
			frequencies[i] = common
		case n > 0:
			frequencies[i] = rare
		}
	}
	s := sequence{text: t}
	for i, f := range frequencies {
		if f == rare || f == common && !amidNewLines(frequencies, i) {
			s.class, s.line = append(s.class, middle[i]), append(s.line, head+i)
		} else {
			t.changed[head+i] = true
		}
	}
	return s
}

// amidNewLines reports whether the common line at i lies in a stretch that is
// mostly absent from the other text, where a match would be a coincidence.
func amidNewLines(frequencies []frequency, i int) bool {
	const window = 100
	absents, commons := 0, 0
	for _, step := range []int{-1, 1} {
		before := absents
		commons++
		for j := i + step; j >= max(0, i-window) && j <= min(len(frequencies)-1, i+window); j += step {
			if frequencies[j] == rare {
				break
			}
			if frequencies[j] == absent {
				absents++
			} else {
				commons++
			}
		}
		if absents == before {
			return false
		}
	}
	return 3*commons < absents
}

// roughRoot returns a power of two near the square root of n.
func roughRoot(n int) int { return 1 << ((bits.Len(uint(n)) + 1) / 2) }

// Similarity returns the share of the larger text's bytes, from 0 to 1, that
// lie in lines which the other has too, wherever they stand.
func Similarity(a, b Profile) float64 {
	shared := 0
	for i, j := 0, 0; i < len(a.lines) && j < len(b.lines); {
		order := bytes.Compare(a.lines[i], b.lines[j])
		if order == 0 {
			shared += len(a.lines[i])
		}
		if order <= 0 {
			i++
		}
		if order >= 0 {
			j++
		}
	}
	return float64(shared) / float64(max(a.size, b.size, 1))
}

// A Profile is a text prepared for many calls of [Similarity].
type Profile struct {
	lines [][]byte // sorted
	size  int
}

// NewProfile returns the profile of content.
func NewProfile(content []byte) Profile {
	return Profile{slices.SortedFunc(bytes.Lines(content), bytes.Compare), len(content)}
}
