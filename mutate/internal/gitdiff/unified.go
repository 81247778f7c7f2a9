package gitdiff

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gorip/gorip/mutate/internal/linediff"
)

// A patch is the part of a unified diff about one file, named as the diff names it.
type patch struct {
	name    string
	deleted bool
	hunks   []linediff.Hunk
}

var (
	hunkHeader = regexp.MustCompile(`^@@ -\d+(?:,(\d{1,9}))? \+(\d{1,9})(?:,(\d{1,9}))? @@`)
	colour     = regexp.MustCompile("\x1b\\[[0-9;]*m")
)

// A diffParser reads a unified diff, from git or from diff -u. As patch does, it
// passes over what stands between the files, such as a commit message.
type diffParser struct {
	lines []string // with "\n" endings
	next  int
}

func parseUnified(diff []byte) ([]patch, error) {
	diff, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), diff)
	if err != nil {
		return nil, err
	}
	text := string(unixLines(diff))
	if strings.HasPrefix(text, "\x1b[") {
		text = colour.ReplaceAllString(text, "")
	}
	p := &diffParser{lines: slices.Collect(strings.Lines(text))}
	var patches []patch
	isDiff := strings.TrimSpace(text) == ""
	for p.next < len(p.lines) {
		switch {
		case p.at(0, "--- ") && p.at(1, "+++ "):
			file, err := p.file()
			if err != nil {
				return nil, err
			}
			patches, isDiff = append(patches, file), true
		case p.at(0, "@@ -"):
			return nil, p.fault("this hunk follows neither a file's header nor a complete hunk")
		default:
			isDiff = isDiff || p.at(0, "diff --git ") // a rename or a new mode has no hunks
			p.next++
		}
	}
	if !isDiff {
		return nil, errors.New("not a unified diff; make one with git diff or diff -u")
	}
	return patches, nil
}

// at reports whether the line that many ahead starts with prefix.
func (p *diffParser) at(ahead int, prefix string) bool {
	return p.next+ahead < len(p.lines) && strings.HasPrefix(p.lines[p.next+ahead], prefix)
}

func (p *diffParser) fault(message string) error {
	return fmt.Errorf("line %d: %s", min(p.next+1, len(p.lines)), message)
}

func (p *diffParser) file() (patch, error) {
	file := patch{name: fileName(p.lines[p.next+1])}
	if file.name == "/dev/null" {
		file = patch{name: fileName(p.lines[p.next]), deleted: true}
	}
	p.next += 2
	if p.at(0, "@@@") {
		return patch{}, p.fault("this is the combined diff of a merge; make one against a single parent")
	}
	for line := 1; p.at(0, "@@"); {
		var err error
		if line, err = p.hunk(&file, line); err != nil {
			return patch{}, err
		}
	}
	if file.deleted {
		file.hunks = nil
	}
	return file, nil
}

// fileName returns the name in a "---" or "+++" line, which a tab and a time may follow.
func fileName(header string) string {
	name := strings.TrimSuffix(header[len("+++ "):], "\n")
	if quoted, err := strconv.QuotedPrefix(name); err == nil && name[0] == '"' {
		name, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it
		return name
	}
	name, _, _ = strings.Cut(name, "\t")
	return name
}

// hunk reads one "@@" section, which may not start before line first of the
// new file, and returns the line after its last.
func (p *diffParser) hunk(file *patch, first int) (int, error) {
	header := hunkHeader.FindStringSubmatch(p.lines[p.next])
	if header == nil {
		return 0, p.fault("malformed hunk header")
	}
	oldLeft, line, newLeft := number(header[1]), number(header[2]), number(header[3])
	if newLeft == 0 {
		line++ // an empty range is named by the line before it
	}
	if line < first {
		return 0, p.fault("hunks out of order")
	}
	var open *linediff.Hunk
	for p.next++; oldLeft > 0 || newLeft > 0 || p.at(0, `\`); p.next++ {
		if p.next == len(p.lines) {
			return 0, p.fault("the diff ends within a hunk; was it cut short?")
		}
		kind, text := p.lines[p.next][0], p.lines[p.next][1:]
		if open == nil && (kind == '+' || kind == '-') {
			file.hunks = append(file.hunks, linediff.Hunk{Line: line})
			open = &file.hunks[len(file.hunks)-1]
		}
		switch {
		case kind == '+' && newLeft > 0:
			open.Added = append(open.Added, text)
			line, newLeft = line+1, newLeft-1
		case kind == '-' && oldLeft > 0:
			open.Removed = append(open.Removed, text)
			oldLeft--
		case (kind == ' ' || kind == '\n') && oldLeft > 0 && newLeft > 0: // editors trim a blank line's space
			open = nil
			line, oldLeft, newLeft = line+1, oldLeft-1, newLeft-1
		case kind == '\\': // "\ No newline at end of file"
		default:
			return 0, p.fault("the hunk does not have the lines that its header counts")
		}
	}
	return line, nil
}

// number returns the value of a hunk header's digits; a count of 1 is left out.
func number(digits string) int {
	if n, err := strconv.Atoi(digits); err == nil {
		return n
	}
	return 1
}
