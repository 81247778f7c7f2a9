package report

import (
	"cmp"
	"fmt"
	"path"
	"time"
)

// pageData is what the HTML page shows, already put into words. It is no saved format.
type pageData struct {
	Module     string        `json:"module"`
	Score      string        `json:"score"`
	Conclusion pagePhrase    `json:"conclusion"`
	Incomplete string        `json:"incomplete"`
	Baseline   bool          `json:"baseline"`
	Facts      [][2]string   `json:"facts,omitempty"`
	Warnings   []string      `json:"warnings,omitempty"`
	Files      []pageFile    `json:"files,omitempty"`
	Findings   []pageFinding `json:"findings,omitempty"`

	// Texts holds each long text once: the mutants of a function share its guarded commands.
	// Index 0 is the empty text.
	Texts     []string `json:"texts"`
	textIndex map[string]int
}

type pageFile struct {
	Path    string       `json:"path"`
	Package string       `json:"package"`
	Source  string       `json:"source"`
	Mutants []pageMutant `json:"mutants,omitempty"`
}

type pageMutant struct {
	ID       string      `json:"id"`
	Operator string      `json:"operator"`
	Function string      `json:"function"`
	Kind     string      `json:"kind"`  // the stage of an undetected mutant, or else its verdict
	Range    [4]int      `json:"range"` // line, column, end line, end column
	Known    bool        `json:"known,omitempty"`
	Headline pagePhrase  `json:"headline"`
	Change   pagePhrase  `json:"change"`
	Diff     [][4]string `json:"diff"` // sign, before, changed, after
	Rows     []pageRow   `json:"rows,omitempty"`
	Witness  bool        `json:"witness,omitempty"`

	// Indexes into Texts.
	Test     int      `json:"test,omitempty"`
	Original int      `json:"original,omitempty"`
	Mutated  int      `json:"mutated,omitempty"`
	Steps    [][2]int `json:"steps,omitempty"` // title, text
}

type pageRow struct {
	Label  string     `json:"label"`
	Body   pagePhrase `json:"body"`
	Caveat string     `json:"caveat,omitempty"`
	Tests  pagePhrase `json:"tests,omitempty"`
}

type pageFinding struct {
	Members []int  `json:"members"` // counting through the mutants of all files; the lead first
	Company string `json:"company,omitempty"`
}

// A pagePhrase alternates prose and code, starting with prose.
type pagePhrase []string

func (p phrase) forPage() (parts pagePhrase) {
	for _, s := range p {
		if codeIsNext := len(parts)%2 == 1; s.isCode != codeIsNext {
			parts = append(parts, "")
		}
		parts = append(parts, s.text)
	}
	return parts
}

func newPageData(r *Report) *pageData {
	summary := r.Summary()
	data := &pageData{
		Module:     r.Run.Module,
		Score:      summary.scoreText(),
		Conclusion: r.conclusion().forPage(),
		Incomplete: r.incompleteness(summary),
		Baseline:   r.Run.Baseline,
		Facts:      runFacts(r),
		Texts:      []string{""},
		textIndex:  map[string]int{"": 0},
	}
	for _, w := range r.Run.Warnings {
		data.Warnings = append(data.Warnings, joinNonEmpty(": ", w.place(w.File), w.Message))
	}
	numbers := map[*Mutant]int{}
	for _, key := range r.paths() {
		source := r.Files[key]
		file := pageFile{Path: key, Package: cmp.Or(source.Info.Package, path.Dir(key)), Source: source.Source}
		for _, m := range r.placedIn(key) {
			numbers[m.Mutant] = len(numbers)
			file.Mutants = append(file.Mutants, data.mutant(m))
		}
		data.Files = append(data.Files, file)
	}
	for _, f := range r.findings() {
		members := []int{numbers[f.lead.Mutant]}
		for _, m := range f.others() {
			members = append(members, numbers[m.Mutant])
		}
		data.Findings = append(data.Findings, pageFinding{Members: members, Company: f.company()})
	}
	return data
}

func (data *pageData) text(s string) int {
	index, ok := data.textIndex[s]
	if !ok {
		index = len(data.Texts)
		data.textIndex[s] = index
		data.Texts = append(data.Texts, s)
	}
	return index
}

func (data *pageData) mutant(m placed) pageMutant {
	start, end := m.Location.Start, m.Location.End
	shown := pageMutant{
		ID: m.ID, Operator: m.Operator, Function: m.Detail.Function, Kind: m.kind(), Known: m.Detail.Known,
		Range:    [4]int{start.Line, start.Column, end.Line, end.Column},
		Headline: m.headline().forPage(),
		Change:   m.change().forPage(),
	}
	for _, line := range m.diff() {
		shown.Diff = append(shown.Diff, [4]string{line.sign, line.before, line.changed, line.after})
	}
	for _, r := range m.explanation(full) {
		shown.Rows = append(shown.Rows, pageRow{Label: r.label, Body: r.body.forPage(), Caveat: r.caveat, Tests: r.tests.forPage()})
	}
	if w := m.Detail.Witness; w != nil {
		shown.Witness, shown.Test = true, data.text(w.Test)
	}
	if d := m.Detail.Derivation; d != nil {
		shown.Original, shown.Mutated = data.text(d.Original), data.text(d.Mutant)
		for _, step := range d.Steps {
			shown.Steps = append(shown.Steps, [2]int{data.text(step.Title), data.text(step.Text)})
		}
	}
	return shown
}

// kind returns what the page colours and filters the mutant by.
func (m *Mutant) kind() string {
	switch {
	case m.Status.Undetected():
		return string(m.ruleStage())
	case m.Status == Killed, m.Status == Timeout:
		return "detected"
	case m.Status == Ignored:
		return m.verdict()
	}
	return "unmeasured"
}

// runFacts returns names and values that describe the run.
func runFacts(r *Report) (facts [][2]string) {
	add := func(name, value string) {
		if value != "" {
			facts = append(facts, [2]string{name, value})
		}
	}
	add("packages", joinNonEmpty(" ", r.Run.Patterns...))
	add("operators", joinNonEmpty(", ", r.Run.Operators...))
	if d := r.Run.Diff; d != nil {
		add("changes", fmt.Sprintf("%s since %s", counted(d.Lines, "line"), d.Base))
	}
	add("not mutated", r.unmutatedNote())
	if r.Run.NoExplain {
		add("conditions", "not computed (--no-explain)")
	}
	if r.Run.NoValues {
		add("values", "withheld (--no-values)")
	}
	if p := r.Performance; p != nil && p.Total > 0 {
		add("time", (time.Duration(p.Total) * time.Millisecond).Round(100*time.Millisecond).String())
	}
	add("made by", joinNonEmpty(", ", joinNonEmpty(" ", toolName, r.Framework.Version), r.Run.GoVersion))
	return facts
}
