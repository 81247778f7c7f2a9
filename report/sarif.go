package report

import (
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
)

const (
	maxSARIFResults = 5000 // what GitHub keeps
	maxSARIFMessage = 8000 // our own bound, which keeps an upload small
)

// ruleStages are the stages that a finding can have. Each is a rule in SARIF and a check in GitLab.
var ruleStages = []Stage{NotReached, NotInfected, NotPropagated, NotRevealed, Infected}

func (m *Mutant) ruleStage() Stage {
	if slices.Contains(ruleStages, m.stage()) {
		return m.stage()
	}
	return Infected
}

type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool        sarifTool         `json:"tool"`
		ColumnKind  string            `json:"columnKind"`
		Invocations []sarifInvocation `json:"invocations"`
		Results     []sarifResult     `json:"results"`
	}
	sarifTool struct {
		Driver sarifDriver `json:"driver"`
	}
	sarifDriver struct {
		Name    string      `json:"name"`
		Version string      `json:"version,omitempty"`
		Rules   []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID               string    `json:"id"`
		ShortDescription sarifText `json:"shortDescription"`
		FullDescription  sarifText `json:"fullDescription"`
		Help             sarifText `json:"help"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
	sarifInvocation struct {
		Successful    bool                `json:"executionSuccessful"`
		Notifications []sarifNotification `json:"toolExecutionNotifications,omitempty"`
	}
	sarifNotification struct {
		Level   string    `json:"level"`
		Message sarifText `json:"message"`
	}
	sarifResult struct {
		RuleID        string            `json:"ruleId"`
		RuleIndex     int               `json:"ruleIndex"`
		Level         string            `json:"level"`
		Message       sarifText         `json:"message"`
		Locations     []sarifLocation   `json:"locations"`
		Related       []sarifLocation   `json:"relatedLocations,omitempty"`
		Fingerprints  map[string]string `json:"partialFingerprints"`
		BaselineState string            `json:"baselineState,omitempty"`
	}
	sarifLocation struct {
		ID       int           `json:"id,omitempty"`
		Physical sarifPhysical `json:"physicalLocation"`
		Message  sarifText     `json:"message,omitzero"`
	}
	sarifPhysical struct {
		Artifact sarifArtifact `json:"artifactLocation"`
		Region   sarifRegion   `json:"region"`
	}
	sarifArtifact struct {
		URI  string `json:"uri"`
		Base string `json:"uriBaseId"`
	}
	sarifRegion struct {
		StartLine   int `json:"startLine"`
		StartColumn int `json:"startColumn"`
		EndLine     int `json:"endLine"`
		EndColumn   int `json:"endColumn"`
	}
)

// WriteSARIF writes SARIF 2.1.0 with one result for each finding, up to the 5,000 that GitHub keeps.
func WriteSARIF(w io.Writer, r *Report) error {
	findings := r.findings()
	run := sarifRun{
		Tool:        sarifTool{sarifDriver{Name: toolName, Version: r.Framework.Version, Rules: sarifRules()}},
		ColumnKind:  "utf16CodeUnits",
		Invocations: []sarifInvocation{sarifInvocationOf(r, len(findings))},
		Results:     []sarifResult{},
	}
	for _, f := range findings[:min(len(findings), maxSARIFResults)] {
		run.Results = append(run.Results, sarifResultOf(r, f))
	}
	return writeIndented(w, sarifLog{Schema: "https://json.schemastore.org/sarif-2.1.0.json", Version: "2.1.0", Runs: []sarifRun{run}})
}

func sarifRules() []sarifRule {
	var rules []sarifRule
	for _, stage := range ruleStages {
		why, advice := stage.meaning()
		rules = append(rules, sarifRule{
			ID:               string(stage),
			ShortDescription: sarifText{"Undetected mutant: " + why},
			FullDescription:  sarifText{"The tests still pass after a small change to this code: " + why + "."},
			Help: sarifText{"A test kills a mutant when it reaches the changed code, the change infects the state, " +
				"the difference propagates to an outcome, and the test checks that outcome. Here " + why + ": " + advice +
				". If the change does not matter, put //gorip:ignore and a reason on the line."},
		})
	}
	return rules
}

func sarifInvocationOf(r *Report, findings int) sarifInvocation {
	why := r.incompleteness(r.Summary())
	invocation := sarifInvocation{Successful: why == ""}
	notify := func(level, text string) {
		invocation.Notifications = append(invocation.Notifications, sarifNotification{level, sarifMessage(Printable(text))})
	}
	if why != "" {
		notify("error", "The run is incomplete: "+why+".")
	}
	if findings > maxSARIFResults {
		notify("warning", fmt.Sprintf("The first %d of %d findings are given.", maxSARIFResults, findings))
	}
	for _, w := range r.Run.Warnings {
		if w.File != "" {
			w.Message = w.place(r.repositoryPath(w.File)) + ": " + w.Message
		}
		notify("warning", w.Message)
	}
	return invocation
}

func sarifResultOf(r *Report, f finding) sarifResult {
	stage := f.lead.ruleStage()
	lines := append([]string{sentence(f.headline().plain()) + " " + f.lead.tag() + "."}, f.plainLines()...)
	result := sarifResult{
		RuleID:       string(stage),
		RuleIndex:    slices.Index(ruleStages, stage),
		Level:        "warning",
		Message:      sarifMessage(f.fitLines(lines, "\n", maxSARIFMessage)),
		Locations:    []sarifLocation{{Physical: sarifPlace(r, f.lead)}},
		Fingerprints: map[string]string{"goripMutant/v1": f.fingerprint(r)},
	}
	if r.Run.Baseline {
		result.BaselineState = "new"
	}
	if f.lead.Detail.Known {
		result.BaselineState, result.Level = "unchanged", "note"
	}
	const maxRelated = 100 // what GitHub keeps
	others := f.others()
	for i, m := range others[:min(len(others), maxRelated)] {
		result.Related = append(result.Related, sarifLocation{ID: i + 1, Physical: sarifPlace(r, m), Message: sarifMessage(m.change().plain() + " " + m.tag())})
	}
	return result
}

// sarifPlace keeps to the mutant's first line: GitHub shows an alert only if all its lines are in the diff.
func sarifPlace(r *Report, m placed) sarifPhysical {
	start, end := m.Location.Start, m.Location.End
	if end.Line != start.Line {
		from, to := m.lines.bounds(start.Line)
		end = Position{Line: start.Line, Column: max(start.Column, utf16Len(m.file.Source[from:to])+1)}
	}
	return sarifPhysical{
		Artifact: sarifArtifact{URI: (&url.URL{Path: r.repositoryPath(m.path)}).String(), Base: "%SRCROOT%"},
		Region:   sarifRegion{start.Line, m.lines.visibleColumn(start), end.Line, m.lines.visibleColumn(end)},
	}
}

// sarifMessage escapes what SARIF gives a meaning in plain text: {0} is a placeholder, and [a](b) a link.
// Brackets are left readable unless the text holds something shaped like a link.
func sarifMessage(text string) sarifText {
	if strings.Contains(text, "](") {
		text = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`).Replace(text)
	}
	return sarifText{strings.NewReplacer("{", "{{", "}", "}}").Replace(text)}
}
