package report

import (
	"fmt"
	"io"
	"strings"
)

const (
	// maxMarkdown is what a GitHub comment holds, in characters. Counting bytes errs on the safe side.
	maxMarkdown = 65536
	// openFindings is how many findings are shown before the rest are folded away.
	openFindings = 10
)

// WriteMarkdown writes a summary and the most actionable findings, as much as fits in a pull
// request comment. It also suits a step summary. Mutants that a baseline excuses are only counted.
// All text from the report is written as code, where it can be neither markup, a link nor a mention.
func WriteMarkdown(w io.Writer, r *Report) error {
	top := markdownSummary(r)
	bottom := markdownPackages(r) + markdownEquivalents(r) + markdownWarnings(r)
	_, err := io.WriteString(w, top+markdownFindings(r, maxMarkdown-len(top)-len(bottom))+bottom)
	return err
}

func markdownSummary(r *Report) string {
	const maxNote = 1000
	var b strings.Builder
	b.WriteString("<!-- gorip -->\n## Mutation testing\n\n")
	conclusion := r.conclusion()
	for i := range conclusion {
		conclusion[i].text = head(conclusion[i].text, maxNote)
	}
	b.WriteString("**" + conclusion.markdown() + "**\n\n")
	if why := r.incompleteness(r.Summary()); why != "" {
		b.WriteString("> **The run is incomplete:** " + codeSpan(head(why, maxNote)) + "\n\n")
	}
	if note := r.unmutatedNote(); note != "" {
		b.WriteString("Not mutated: " + codeSpan(head(note, maxNote)) + "\n\n")
	}
	return b.String()
}

func markdownFindings(r *Report, room int) string {
	room -= 400 // for the folding, and the note of what is left out
	findings := r.newFindings()
	var shown []string
	for _, f := range findings {
		if room < 200 {
			break
		}
		if text := markdownFinding(r, f); len(text) <= room {
			shown = append(shown, text)
			room -= len(text)
		}
	}
	open := min(len(shown), openFindings)
	text := strings.Join(shown[:open], "")
	if folded := shown[open:]; len(folded) > 0 {
		text += details(counted(len(folded), "more finding"), strings.Join(folded, ""))
	}
	if left := len(findings) - len(shown); left > 0 {
		text += fmt.Sprintf("%s did not fit here; the HTML report (`--html`) has them all.\n\n", counted(left, "more finding"))
	}
	return text
}

func markdownFinding(r *Report, f finding) string {
	var b strings.Builder
	fmt.Fprintf(&b, "#### %s %s\n\n", markdownPlace(r, f.lead), f.headline().markdown())
	var diff []string
	for _, line := range f.lead.diff() {
		diff = append(diff, line.text())
	}
	b.WriteString(codeBlock("diff", strings.Join(diff, "\n")))
	for _, row := range f.explanation() {
		fmt.Fprintf(&b, "- **%s** %s", row.label, row.body.markdown())
		if row.caveat != "" {
			fmt.Fprintf(&b, " *(%s)*", row.caveat)
		}
		if len(row.tests) > 0 {
			b.WriteString(" — " + row.tests.markdown())
		}
		b.WriteString("\n")
	}
	if listed, unnamed := f.listedOthers(); len(listed) > 0 {
		b.WriteString("- " + f.company() + ":\n")
		for _, m := range listed {
			fmt.Fprintf(&b, "  - line %d: %s\n", m.Location.Start.Line, m.change().markdown())
		}
		if unnamed > 0 {
			fmt.Fprintf(&b, "  - and %d more\n", unnamed)
		}
	}
	b.WriteString("- **details** " + codeSpan("gorip explain "+f.lead.ID) + "\n\n")
	if w := f.lead.Detail.Witness; w != nil && w.Test != "" {
		b.WriteString(details("A test that kills it", codeBlock("go", w.Test)))
	}
	return b.String()
}

func markdownPlace(r *Report, m placed) string {
	return codeSpan(fmt.Sprintf("%s:%d", r.repositoryPath(m.path), m.Location.Start.Line))
}

func markdownPackages(r *Report) string {
	if r.Summary().total() == 0 {
		return ""
	}
	table := r.packageTable()
	heading := "| " + strings.Join(table[0], " | ") + " |\n|---" + strings.Repeat("|--:", len(table[0])-1) + "|\n"
	var rows []string
	for _, cells := range table[1:] {
		// No real import path has a |, and in a table no escape for one is read alike everywhere.
		name := strings.ReplaceAll(cells[0], "|", `\x7c`)
		rows = append(rows, "| "+codeSpan(name)+" | "+strings.Join(cells[1:], " | ")+" |\n")
	}
	return details("Score by package", heading+asManyAsFit(rows, 8000))
}

func markdownEquivalents(r *Report) string {
	var items []string
	for _, m := range r.allPlaced() {
		if m.Detail.Stage == Equivalent {
			items = append(items, "- "+markdownPlace(r, m)+" "+joinNonEmpty(": ", m.change().markdown(), prose(m.Detail.Proof).markdown())+"\n")
		}
	}
	if len(items) == 0 {
		return ""
	}
	return details(counted(len(items), "equivalent mutant")+", which no test can kill", asManyAsFit(items, 5000))
}

func markdownWarnings(r *Report) string {
	var items []string
	for _, w := range r.Run.Warnings {
		place := ""
		if w.File != "" {
			place = codeSpan(w.place(r.repositoryPath(w.File))) + " "
		}
		items = append(items, "- "+place+codeSpan(head(w.Message, 500))+"\n")
	}
	if len(items) == 0 {
		return ""
	}
	return details(counted(len(items), "warning"), asManyAsFit(items, 4000))
}

// asManyAsFit joins the first lines of a list or table, and counts the rest.
func asManyAsFit(lines []string, room int) string {
	for i, line := range lines {
		if room -= len(line); room < 0 {
			return strings.Join(lines[:i], "") + fmt.Sprintf("\nand %d more\n\n", len(lines)-i)
		}
	}
	return strings.Join(lines, "") + "\n"
}

// details folds a body, which ends in a blank line, under a summary in our own words.
func details(summary, body string) string {
	return "<details><summary>" + summary + "</summary>\n\n" + body + "</details>\n\n"
}

// markdown writes prose as it is only if it has nothing that Markdown or a code host could act on.
func (p phrase) markdown() string {
	var b strings.Builder
	for _, s := range p {
		if s.isCode || !isInert(s.text) {
			b.WriteString(codeSpan(s.text))
		} else {
			b.WriteString(s.text)
		}
	}
	return b.String()
}

// isInert reports whether text has only words, numbers and punctuation that ends a word.
// That rules out mentions, issue numbers, links, host names and emoji codes.
func isInert(text string) bool {
	isDigit := func(i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }
	for i, r := range text {
		switch {
		case 'a' <= r && r <= 'z', 'A' <= r && r <= 'Z', isDigit(i), strings.ContainsRune(" ,;'()→", r):
		case strings.ContainsRune(".:%", r) && (i+1 == len(text) || strings.ContainsRune(" :", rune(text[i+1]))):
		case r == '.' && isDigit(i+1), r == '-' && isDigit(i+1) && i > 0 && text[i-1] == ' ':
		default:
			return false
		}
	}
	return true
}

// codeSpan quotes text with more backticks than it has in a row.
func codeSpan(text string) string {
	text = disarm(oneLine(text))
	ticks := strings.Repeat("`", longestBacktickRun(text)+1)
	if text == "" || strings.ContainsAny(text[:1]+text[len(text)-1:], "` ") {
		text = " " + text + " "
	}
	return ticks + text + ticks
}

func codeBlock(language, text string) string {
	fence := strings.Repeat("`", max(3, longestBacktickRun(text)+1))
	var b strings.Builder
	b.WriteString(fence + language + "\n")
	for line := range strings.Lines(text) {
		b.WriteString(disarm(oneLine(strings.TrimRight(line, "\r\n"))) + "\n")
	}
	return b.String() + fence + "\n\n"
}

func longestBacktickRun(text string) (longest int) {
	run := 0
	for i := range len(text) {
		if run++; text[i] != '`' {
			run = 0
		}
		longest = max(longest, run)
	}
	return longest
}
