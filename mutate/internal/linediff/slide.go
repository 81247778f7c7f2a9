package linediff

import "cmp"

// A block is a longest run of changed lines. One lies, often empty, before
// each unchanged line and after the last, so two texts' blocks pair up.
type block struct{ start, end int }

func (b block) empty() bool { return b.start == b.end }

// blockAt returns the block that holds or touches the boundary before line i.
func (t *text) blockAt(i int) block {
	b := block{i, i}
	t.grow(&b)
	return b
}

func (t *text) grow(b *block) {
	for b.start > 0 && t.changed[b.start-1] {
		b.start--
	}
	for b.end < len(t.lines) && t.changed[b.end] {
		b.end++
	}
}

// A slider is a block of one text, with its partner in the other.
type slider struct {
	text, other   *text
	here, partner block
}

// up moves the block up a line if that describes the same edit. It swallows a block that it meets.
func (s *slider) up() bool {
	t, b := s.text, &s.here
	if b.start == 0 || t.class[b.start-1] != t.class[b.end-1] {
		return false
	}
	b.start, b.end = b.start-1, b.end-1
	t.changed[b.start], t.changed[b.end] = true, false
	t.grow(b)
	s.partner = s.other.blockAt(s.partner.start - 1)
	return true
}

// down is the opposite of up.
func (s *slider) down() bool {
	t, b := s.text, &s.here
	if b.end == len(t.lines) || t.class[b.start] != t.class[b.end] {
		return false
	}
	t.changed[b.start], t.changed[b.end] = false, true
	b.start, b.end = b.start+1, b.end+1
	t.grow(b)
	s.partner = s.other.blockAt(s.partner.end + 1)
	return true
}

// slide moves each block of t to where it reads best.
func slide(t, other *text) {
	s := slider{t, other, t.blockAt(0), other.blockAt(0)}
	for {
		if !s.here.empty() {
			s.settle()
		}
		if s.here.end == len(t.lines) {
			return
		}
		s.here, s.partner = t.blockAt(s.here.end+1), other.blockAt(s.partner.end+1)
	}
}

// settle merges the block with all that it can reach, and leaves it opposite a
// change in the other text if it can, or else where the indentation suggests.
func (s *slider) settle() {
	var highestEnd int
	var canPair bool
	for size := 0; size != s.here.end-s.here.start; {
		size = s.here.end - s.here.start
		for s.up() {
		}
		highestEnd, canPair = s.here.end, !s.partner.empty()
		for s.down() {
			canPair = canPair || !s.partner.empty()
		}
	}
	if canPair {
		for s.partner.empty() && s.up() {
		}
		return
	}
	for end := s.text.bestEnd(s.here, highestEnd); s.here.end > end && s.up(); {
	}
}

// bestEnd returns where a block, now as low as it can go, should end.
func (t *text) bestEnd(b block, highestEnd int) int {
	const maxSlide, indentWeight = 100, 60
	size := b.end - b.start
	first := max(highestEnd, b.start-1, b.end-maxSlide)
	var best, bestIndent, bestPenalty int
	for end := first; end <= b.end; end++ {
		topIndent, topPenalty := t.boundaryCost(end - size)
		indent, penalty := t.boundaryCost(end)
		indent, penalty = indent+topIndent, penalty+topPenalty
		if end == first || indentWeight*cmp.Compare(indent, bestIndent)+penalty <= bestPenalty {
			best, bestIndent, bestPenalty = end, indent, penalty
		}
	}
	return best
}

// boundaryCost judges a block boundary before line i; lower reads better. The
// weights are those of git's indent heuristic.
func (t *text) boundaryCost(i int) (indent, penalty int) {
	blanksAbove, above := t.skipBlanks(i-1, -1)
	blanksBelow, below := t.skipBlanks(i+1, 1)
	if i == 0 {
		penalty++
	}
	indent = blank
	if i < len(t.lines) {
		indent = indentation(t.lines[i])
	} else {
		penalty += 21
	}
	blanks := blanksAbove
	if indent == blank {
		indent = below
		blanks += 1 + blanksBelow
		penalty += 6 * (1 + blanksBelow)
	}
	penalty -= 30 * blanks

	switch {
	case indent == blank || above == blank || indent == above:
	case indent > above && blanks > 0:
		penalty += 10
	case indent > above:
		penalty -= 4
	case blanks > 0:
		penalty += 17
	case below > indent: // such as "} else {"
		penalty += 24
	default:
		penalty += 23
	}
	return indent, penalty
}

// blank is the indentation of a line of spaces, and of what lies beyond the text.
const blank = -1

// skipBlanks counts the blank lines from i on, and gives the indentation of the next.
func (t *text) skipBlanks(i, step int) (blanks, indent int) {
	const maxBlanks = 20
	for ; 0 <= i && i < len(t.lines); i += step {
		if indent = indentation(t.lines[i]); indent != blank {
			return blanks, indent
		}
		if blanks++; blanks == maxBlanks {
			return blanks, 0
		}
	}
	return blanks, blank
}

func indentation(line string) int {
	const tab, maxIndent = 8, 200
	width := 0
	for _, c := range []byte(line) {
		switch c {
		case ' ':
			width++
		case '\t':
			width += tab - width%tab
		case '\r', '\n':
		default:
			return min(width, maxIndent)
		}
	}
	return blank
}
