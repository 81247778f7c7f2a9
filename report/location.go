package report

import (
	"bytes"
	"cmp"
	"sort"
	"strings"
	"unicode/utf16"
)

// A Location is a range of a file. End is exclusive.
type Location struct {
	Start Position `json:"start"`
	End   Position `json:"end"`
}

// A Position counts lines, and UTF-16 units within a line, from 1.
type Position struct {
	Line   int `json:"line"`
	Column int `json:"column"`
}

func (p Position) compare(q Position) int {
	return cmp.Or(cmp.Compare(p.Line, q.Line), cmp.Compare(p.Column, q.Column))
}

// Locate returns the location of source[start:end].
func Locate(source []byte, start, end int) Location {
	return Location{Start: positionAfter(source[:start]), End: positionAfter(source[:end])}
}

func positionAfter(before []byte) Position {
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return Position{Line: bytes.Count(before, []byte{'\n'}) + 1, Column: utf16Len(string(line)) + 1}
}

func utf16Len(s string) (units int) {
	for _, r := range s {
		units += utf16.RuneLen(r)
	}
	return units
}

const byteOrderMark = "\uFEFF"

// A lineIndex converts between positions and byte offsets of one source text.
// Positions outside the text are moved to the nearest one inside it.
type lineIndex struct {
	text   string
	starts []int
}

func indexLines(text string) *lineIndex {
	starts := []int{0}
	for i := range len(text) {
		if text[i] == '\n' {
			starts = append(starts, i+1)
		}
	}
	return &lineIndex{text: text, starts: starts}
}

// bounds returns the offsets of a line's start and of its line ending.
func (x *lineIndex) bounds(line int) (start, end int) {
	start = x.starts[min(max(line, 1), len(x.starts))-1]
	content, _, _ := strings.Cut(x.text[start:], "\n")
	return start, start + len(strings.TrimSuffix(content, "\r"))
}

func (x *lineIndex) offset(p Position) int {
	start, end := x.bounds(p.Line)
	column := 1
	for i, r := range x.text[start:end] {
		if column >= p.Column {
			return start + i
		}
		column += utf16.RuneLen(r)
	}
	return end
}

func (x *lineIndex) line(offset int) int { return sort.SearchInts(x.starts, offset+1) }

// byteColumn returns the column as the Go tools count it.
func (x *lineIndex) byteColumn(p Position) int {
	start, _ := x.bounds(p.Line)
	return x.offset(p) - start + 1
}

// visibleColumn returns the column in UTF-16 units, not counting a byte-order mark.
func (x *lineIndex) visibleColumn(p Position) int {
	if p.Line == 1 && p.Column > 1 && strings.HasPrefix(x.text, byteOrderMark) {
		return p.Column - 1
	}
	return p.Column
}
