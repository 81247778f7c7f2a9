package report

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
)

type gitLabIssue struct {
	CheckName   string         `json:"check_name"`
	Description string         `json:"description"`
	Fingerprint string         `json:"fingerprint"`
	Severity    string         `json:"severity"`
	Location    gitLabLocation `json:"location"`
}

type gitLabLocation struct {
	Path  string      `json:"path"`
	Lines gitLabLines `json:"lines"`
}

type gitLabLines struct {
	Begin int `json:"begin"`
	End   int `json:"end"`
}

// WriteGitLab writes a Code Quality report with one issue for each finding.
// A finding that a baseline excuses has the severity "info".
func WriteGitLab(w io.Writer, r *Report) error {
	issues := []gitLabIssue{}
	for _, f := range r.findings() {
		m := f.lead
		severity := "minor"
		if m.Detail.Known {
			severity = "info"
		}
		issues = append(issues, gitLabIssue{
			Description: f.paragraph(),
			CheckName:   toolName + "/" + string(m.ruleStage()),
			Fingerprint: f.fingerprint(r),
			Severity:    severity,
			Location: gitLabLocation{
				Path:  r.repositoryPath(m.path),
				Lines: gitLabLines{Begin: m.Location.Start.Line, End: m.Location.End.Line},
			},
		})
	}
	return writeIndented(w, issues)
}

// fingerprint identifies a finding from one commit to the next. It depends on no line number,
// and on the first member and not the lead, which a new witness can change.
func (f finding) fingerprint(r *Report) string {
	first := f.members[0]
	sum := sha256.Sum256([]byte(r.repositoryPath(first.path) + "\x00" + first.ID))
	return hex.EncodeToString(sum[:16])
}

func writeIndented[T []gitLabIssue | sarifLog](w io.Writer, document T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}
