package report

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// Terminal writes a report for a person to read. Nothing in the report can move the cursor,
// change the colours or be taken for a command by a CI runner.
type Terminal struct {
	// Root is the folder that the file keys start from, and WorkDir the one that positions are
	// given from, so that they can be clicked. If either is empty, the keys are printed as they are.
	Root, WorkDir string
	Color         bool
}

// Write writes the findings, the most actionable first, then the equivalent mutants,
// what went wrong, and a summary for each package. Mutants that a baseline excuses are only counted.
func (t Terminal) Write(w io.Writer, r *Report) error {
	p := t.printer(w)
	for _, f := range r.newFindings() {
		p.finding(f)
		p.endParagraph()
	}
	mutants := r.allPlaced()
	for _, m := range mutants {
		if m.Detail.Stage == Equivalent {
			p.oneLiner(m, styleFaint, prose(m.Detail.Proof))
		}
	}
	p.endParagraph()
	for _, m := range mutants {
		if m.Status == CompileError || m.Status == RuntimeError {
			p.oneLiner(m, styleBad, nil)
			p.block(indent, m.StatusReason)
		}
	}
	p.warnings(r)
	p.endParagraph()
	p.summary(r)
	return p.out.Flush()
}

// List writes one line for each mutant, in source order, and says nothing of verdicts.
func (t Terminal) List(w io.Writer, r *Report) error {
	p := t.printer(w)
	for _, m := range r.allPlaced() {
		line := p.paint(styleBold, p.position(m)+":") + " "
		if m.Detail.Function != "" {
			line += oneLine(m.Detail.Function) + ": "
		}
		line += m.change().plain() + "  " + p.paint(styleFaint, m.tag())
		if m.Status == Ignored {
			line += "  " + p.paint(styleCaveat, joinNonEmpty(": ", m.verdict(), oneLine(m.StatusReason)))
		}
		p.line(line)
	}
	return p.out.Flush()
}

// Explain writes every mutant of the report in full: conditions, witness, guarded commands and derivation.
func (t Terminal) Explain(w io.Writer, r *Report) error {
	p := t.printer(w)
	for _, m := range r.allPlaced() {
		p.heading(m, m.headline())
		p.diff(m)
		p.rows(m.explanation(full))
		if witness := m.Detail.Witness; witness != nil {
			p.section("A test that kills it", witness.Test)
		}
		if d := m.Detail.Derivation; d != nil {
			p.section("The original, as guarded commands", d.Original)
			p.section("The mutant", d.Mutant)
			for _, step := range d.Steps {
				p.section(step.Title, step.Text)
			}
		}
		p.endParagraph()
	}
	return p.out.Flush()
}

// A style is the parameter of an ANSI "select graphic rendition" sequence.
type style string

const (
	styleBold      style = "1"
	styleFaint     style = "2"
	styleRemoved   style = "31"
	styleAdded     style = "32"
	styleCaveat    style = "33"
	styleLabel     style = "36"
	styleBad       style = "1;31"
	styleHighlight style = ";1;4" // added to another
)

const indent = "    "

// A printer's methods take text from the report as it is, except line and paint, which take escaped text.
type printer struct {
	Terminal
	out         *bufio.Writer
	started     bool
	blankWanted bool
}

func (t Terminal) printer(w io.Writer) *printer {
	return &printer{Terminal: t, out: bufio.NewWriter(w)}
}

func (p *printer) line(text string) {
	if p.blankWanted {
		fmt.Fprintln(p.out)
	}
	p.started, p.blankWanted = true, false
	fmt.Fprintln(p.out, disarm(strings.TrimRight(text, " ")))
}

// endParagraph puts one blank line before the next line, if there is one.
func (p *printer) endParagraph() { p.blankWanted = p.started }

func (p *printer) paint(s style, text string) string {
	if !p.Color || text == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

func (p *printer) path(key string) string {
	name := filepath.FromSlash(key)
	if p.Root != "" && p.WorkDir != "" {
		name = filepath.Join(p.Root, name)
		if relative, err := filepath.Rel(p.WorkDir, name); err == nil {
			name = relative
		}
	}
	return oneLine(name)
}

func (p *printer) position(m placed) string {
	return fmt.Sprintf("%s:%d:%d", p.path(m.path), m.Location.Start.Line, m.lines.byteColumn(m.Location.Start))
}

func (p *printer) heading(m placed, headline phrase) {
	p.line(p.paint(styleBold, p.position(m)+": "+headline.plain()) + "  " + p.paint(styleFaint, m.tag()))
}

func (p *printer) oneLiner(m placed, s style, why phrase) {
	what := prose(m.verdict()).then(m.where()).plain()
	p.line(p.position(m) + ": " + p.paint(s, what+":") + " " + joinNonEmpty(": ", m.change().plain(), why.plain()) + "  " + p.paint(styleFaint, m.tag()))
}

func (p *printer) finding(f finding) {
	p.heading(f.lead, f.headline())
	p.diff(f.lead)
	p.rows(f.explanation())
	listed, unnamed := f.listedOthers()
	if len(listed) == 0 {
		return
	}
	p.line(indent + f.company() + ":")
	for _, m := range listed {
		p.line(indent + "  " + p.position(m) + ": " + m.change().plain() + "  " + p.paint(styleFaint, m.tag()))
	}
	if unnamed > 0 {
		p.line(fmt.Sprintf("%s  and %d more", indent, unnamed))
	}
}

func (p *printer) diff(m placed) {
	for _, line := range m.diff() {
		s := styleAdded
		if line.sign == "-" {
			s = styleRemoved
		}
		p.line(indent + p.paint(s, line.sign+" "+line.before) + p.paint(s+styleHighlight, line.changed) + p.paint(s, line.after))
	}
}

// rows writes a label, a body and remarks in three columns. Remarks that do not fit go on the next line.
func (p *printer) rows(rows []row) {
	const (
		labelWidth   = 11
		maxAligned   = 44 // the widest body that the remarks of other rows line up after
		maxLineWidth = 104
		gap          = 4
	)
	continued := indent + padRight("", labelWidth+2)
	column := 0
	for _, r := range rows {
		if w := width(r.body.plain()); w <= maxAligned && (r.caveat != "" || len(r.tests) > 0) {
			column = max(column, w)
		}
	}
	for _, r := range rows {
		label := indent + p.paint(styleLabel, padRight(r.label, labelWidth))
		body, caveat, tests := r.body.plain(), "", r.tests.plain()
		if r.label == labelKillIt && len(r.body) > 1 && len(indent)+labelWidth+width(body) > maxLineWidth {
			p.line(label + r.body[:1].plain()) // the call, and below it what the call does
			label, body = continued, strings.TrimSpace(r.body[1:].plain())
		}
		if r.caveat != "" {
			caveat = "(" + r.caveat + ")"
		}
		remarks := joinNonEmpty(" ", p.paint(styleCaveat, caveat), p.paint(styleFaint, tests))
		body = padRight(body, max(column, width(body))+gap)
		if remarks == "" || len(indent)+labelWidth+width(body+caveat+tests) <= maxLineWidth {
			p.line(label + body + remarks)
			continue
		}
		p.line(label + body)
		p.line(continued + remarks)
	}
}

func (p *printer) section(title, text string) {
	if text == "" {
		return
	}
	p.endParagraph()
	p.line(indent + p.paint(styleBold, oneLine(title)+":"))
	p.block(indent+indent, text)
}

func (p *printer) block(margin, text string) {
	for line := range strings.Lines(text) {
		p.line(margin + oneLine(strings.TrimRight(line, "\r\n")))
	}
}

func (p *printer) warnings(r *Report) {
	for _, w := range r.Run.Warnings {
		place := ""
		if w.File != "" {
			place = w.place(p.path(w.File)) + ": "
		}
		first, rest, _ := strings.Cut(w.Message, "\n")
		p.line(place + p.paint(styleCaveat, "warning:") + " " + oneLine(first))
		p.block(indent, rest)
	}
}

// place returns the name of the warning's file, with its line if it has one.
func (w Warning) place(name string) string {
	if w.Line > 0 {
		return fmt.Sprintf("%s:%d", name, w.Line)
	}
	return name
}

func (p *printer) summary(r *Report) {
	s := r.Summary()
	if s.total() > 0 {
		p.table(r.packageTable())
		p.endParagraph()
	}
	if note := r.unmutatedNote(); note != "" {
		p.line("Not mutated: " + oneLine(note) + ".")
	}
	p.line(p.paint(styleBold, r.conclusion().plain()))
	if why := r.incompleteness(s); why != "" {
		p.line(p.paint(styleBad, "The run is incomplete: "+oneLine(why)+"."))
	}
}

// table writes a heading and rows: a name, then numbers.
func (p *printer) table(table [][]string) {
	widths := make([]int, len(table[0]))
	for _, cells := range table {
		for i, cell := range cells {
			widths[i] = max(widths[i], width(oneLine(cell)))
		}
	}
	for n, cells := range table {
		line := padRight(oneLine(cells[0]), widths[0])
		for i := 1; i < len(cells); i++ {
			line += "  " + padLeft(cells[i], widths[i])
		}
		if n == 0 {
			line = p.paint(styleFaint, line)
		}
		p.line(line)
	}
}
