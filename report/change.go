package report

import (
	"fmt"
	"path"
	"strings"
)

// A placed is a mutant together with its file.
type placed struct {
	*Mutant
	path  string
	file  *File
	lines *lineIndex
}

// placedIn returns a file's mutants in source order.
func (r *Report) placedIn(path string) []placed {
	file := r.Files[path]
	lines := indexLines(file.Source)
	mutants := make([]placed, len(file.Mutants))
	for i, m := range file.sortedMutants() {
		mutants[i] = placed{Mutant: m, path: path, file: file, lines: lines}
	}
	return mutants
}

// allPlaced returns every mutant, by path and then in source order.
func (r *Report) allPlaced() (mutants []placed) {
	for _, path := range r.paths() {
		mutants = append(mutants, r.placedIn(path)...)
	}
	return mutants
}

// repositoryPath returns a file's path from the root of the repository.
func (r *Report) repositoryPath(key string) string { return path.Join(r.Run.RepositoryDir, key) }

// offsets returns the byte range of the mutant's location.
func (m placed) offsets() (start, end int) {
	start = m.lines.offset(m.Location.Start)
	return start, max(start, m.lines.offset(m.Location.End))
}

// A diffLine is a line of source in three parts: before, in and after what the mutant changes.
type diffLine struct {
	sign                   string // "-" or "+"
	before, changed, after string
}

func (l diffLine) text() string { return l.sign + " " + l.before + l.changed + l.after }

const (
	maxDiffLines   = 6   // on each side
	maxDiffContext = 80  // characters on each side of the change
	maxDiffChange  = 240 // characters
)

// diff returns the mutant's lines as they are and as they would be: printable, unindented and bounded.
func (m placed) diff() []diffLine {
	start, end := m.offsets()
	lineStart, _ := m.lines.bounds(m.lines.line(start))
	_, lineEnd := m.lines.bounds(m.lines.line(end))
	source := m.file.Source
	before := strings.TrimPrefix(source[lineStart:start], byteOrderMark)
	indent := before[:len(before)-len(strings.TrimLeft(before, " \t"))]
	before, after := before[len(indent):], strings.TrimRight(source[end:max(end, lineEnd)], " \t")

	lines := diffSide("-", indent, before, source[start:end], after)
	deletesLine := before == "" && strings.TrimSpace(m.Replacement) == "" &&
		(after == "" || strings.HasPrefix(strings.TrimSpace(after), "//"))
	if deletesLine {
		return lines
	}
	return append(lines, diffSide("+", indent, before, m.Replacement, after)...)
}

func diffSide(sign, indent, before, changed, after string) []diffLine {
	show := func(s string) string { return strings.ReplaceAll(oneLine(s), "\t", "    ") }
	parts := strings.Split(changed, "\n")
	var lines []diffLine
	for i, part := range parts {
		if left := len(parts) - i; i == maxDiffLines-1 && left > 1 {
			return append(lines, diffLine{sign: sign, before: fmt.Sprintf("… %d more lines", left)})
		}
		line := diffLine{sign: sign}
		if i == 0 {
			line.before = show(tail(before, maxDiffContext))
		} else {
			part = strings.TrimPrefix(part, indent)
		}
		line.changed = show(head(strings.TrimSuffix(part, "\r"), maxDiffChange))
		if i == len(parts)-1 {
			line.after = show(head(after, maxDiffContext))
		}
		lines = append(lines, line)
	}
	return lines
}

// change says in a line what the mutant does to the code.
func (m placed) change() phrase {
	const maxChars = 60
	brief := func(code string) string {
		lines := strings.Split(strings.TrimSpace(code), "\n")
		for i, line := range lines {
			lines[i] = strings.TrimSpace(line)
		}
		return strings.Join(lines, " ")
	}
	start, end := m.offsets()
	from, to := brief(m.file.Source[start:end]), brief(m.Replacement)
	switch {
	case to == "":
		return sayf("delete %s", head(from, maxChars))
	case from == "":
		return sayf("insert %s", head(to, maxChars))
	}
	if max(width(from), width(to)) > maxChars { // keep the place where they differ in view
		shared := commonPrefix(from, to)
		lead := tail(shared, maxChars/3)
		from, to = lead+from[len(shared):], lead+to[len(shared):]
	}
	return sayf("%s → %s", head(from, maxChars), head(to, maxChars))
}

func commonPrefix(a, b string) string {
	shared := 0
	for i := range a {
		if i > len(b) || a[shared:i] != b[shared:i] {
			break
		}
		shared = i
	}
	return a[:shared]
}
