package report

import (
	"fmt"
	"path"
	"regexp"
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

	from, to := source[start:end], m.Replacement
	if !strings.Contains(from+to, "\n") {
		prefix, suffix := sharedEnds(from, to)
		before, after = before+from[:prefix], from[len(from)-suffix:]+after
		from, to = from[prefix:len(from)-suffix], to[prefix:len(to)-suffix]
	}
	lines := diffSide("-", indent, before, from, after)
	deletesLine := before == "" && strings.TrimSpace(m.Replacement) == "" &&
		(after == "" || strings.HasPrefix(strings.TrimSpace(after), "//"))
	if deletesLine {
		return lines
	}
	return append(lines, diffSide("+", indent, before, to, after)...)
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
	if before, after, short := m.restOfLine(); short && len(word.FindAllString(from, 2)) == 1 { // "1 → 0" says too little
		from, to = before+from+after, before+to+after
	}
	if max(width(from), width(to)) > maxChars { // keep the place where they differ in view
		prefix, _ := sharedEnds(from, to)
		lead := tail(from[:prefix], maxChars/3)
		from, to = lead+from[prefix:], lead+to[prefix:]
	}
	return sayf("%s → %s", head(from, maxChars), head(to, maxChars))
}

// restOfLine returns the code on either side of the mutant, and whether there is little of it.
func (m placed) restOfLine() (before, after string, short bool) {
	const maxBytes = 36
	start, end := m.offsets()
	lineStart, lineEnd := m.lines.bounds(m.lines.line(start))
	before = strings.TrimLeft(m.file.Source[lineStart:start], " \t")
	after, _, _ = strings.Cut(m.file.Source[end:max(end, lineEnd)], " //")
	after = strings.TrimRight(after, " \t{")
	return before, after, len(before)+len(after) <= maxBytes
}

// word matches a name or number, a run of operator characters, or any one other character.
var word = regexp.MustCompile(`[\pL\pN_]+|[-+*/%&|^<>=!:]+|(?s:.)`)

// sharedEnds returns how many bytes, in whole words, two texts share at the start and then at the end.
func sharedEnds(a, b string) (prefix, suffix int) {
	x, y := word.FindAllString(a, -1), word.FindAllString(b, -1)
	for len(x) > 0 && len(y) > 0 && x[0] == y[0] {
		prefix += len(x[0])
		x, y = x[1:], y[1:]
	}
	for len(x) > 0 && len(y) > 0 && x[len(x)-1] == y[len(y)-1] {
		suffix += len(x[len(x)-1])
		x, y = x[:len(x)-1], y[:len(y)-1]
	}
	return prefix, suffix
}
