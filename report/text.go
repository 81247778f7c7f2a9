package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable returns s fit for a terminal or a CI log. Control characters other than newline
// and tab, and whatever a CI runner would take for a command, are written as Go escapes.
func Printable(s string) string {
	lines := strings.Split(strings.ReplaceAll(s, "\r\n", "\n"), "\n")
	for i, line := range lines {
		lines[i] = disarm(oneLine(line))
	}
	return strings.Join(lines, "\n")
}

// disarm keeps a line of a log from being a workflow command. GitHub's runner obeys "::name::"
// after leading space, and "##[name]" anywhere; Azure's obeys "##vso[name]".
func disarm(line string) string {
	if strings.HasPrefix(strings.TrimSpace(line), "::") {
		line = strings.Replace(line, ":", `\x3a`, 1)
	}
	line = strings.ReplaceAll(line, "##[", `#\x23[`)
	return strings.ReplaceAll(line, "##vso[", `#\x23vso[`)
}

// oneLine writes as Go escapes every control character but tab, the characters that
// reorder text or break lines, and bytes that are not UTF-8.
func oneLine(s string) string {
	if !strings.ContainsFunc(s, needsEscape) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == '\n':
			b.WriteString(`\n`)
		case r == '\r':
			b.WriteString(`\r`)
		case !needsEscape(r) || r == utf8.RuneError && size > 1:
			b.WriteRune(r)
		case size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		default:
			fmt.Fprintf(&b, `\u%04x`, r)
		}
		s = s[size:]
	}
	return b.String()
}

func needsEscape(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' && r != '\t' || r == 0x7f
	}
	return r == utf8.RuneError || r == '\uFEFF' || unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// head returns the first n characters of s, with an ellipsis if there were more.
func head(s string, n int) string {
	for i := range s {
		if n == 0 {
			return s[:i] + "…"
		}
		n--
	}
	return s
}

// tail returns the last n characters of s, after an ellipsis if there were more.
func tail(s string, n int) string {
	start := len(s)
	for ; n > 0 && start > 0; n-- {
		_, size := utf8.DecodeLastRuneInString(s[:start])
		start -= size
	}
	if start == 0 {
		return s
	}
	return "…" + s[start:]
}

func width(s string) int { return utf8.RuneCountInString(s) }

func padRight(s string, to int) string { return s + strings.Repeat(" ", max(0, to-width(s))) }

func padLeft(s string, to int) string { return strings.Repeat(" ", max(0, to-width(s))) + s }

// counted returns "1 mutant" or "2 mutants".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// listOf returns "a, b and c", or "a, b and 5 more" when the names are the first of total.
func listOf(names []string, total int) string {
	if total > len(names) {
		names = append(slices.Clip(names), fmt.Sprintf("%d more", total-len(names)))
	}
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

func joinNonEmpty(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(s string) bool { return s == "" }), separator)
}

// A phrase is a line of prose that quotes code. Each format marks and escapes the parts its own way.
type phrase []span

type span struct {
	text   string
	isCode bool
}

// sayf makes a phrase of a fixed format, each %s of which quotes the next piece of code.
func sayf(format string, code ...string) phrase {
	var p phrase
	for i, words := range strings.Split(format, "%s") {
		if i > 0 {
			p = append(p, span{text: code[i-1], isCode: true})
		}
		if words != "" {
			p = append(p, span{text: words})
		}
	}
	return p
}

// prose makes a phrase of text from a report.
func prose(text string) phrase {
	if text == "" {
		return nil
	}
	return phrase{{text: text}}
}

func (p phrase) then(more ...phrase) phrase {
	return slices.Concat(append([]phrase{p}, more...)...)
}

// plain returns the phrase as one unmarked line.
func (p phrase) plain() string {
	var b strings.Builder
	for _, s := range p {
		b.WriteString(s.text)
	}
	return oneLine(b.String())
}

// sentence capitalises text that starts with a word of our own.
func sentence(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
