package report

// A Diagnostic is a finding as a linter would give it.
type Diagnostic struct {
	Path       string // a key of [Report.Files]
	Start, End int    // byte offsets in that file's source
	Stage      Stage
	Message    string // one printable line
}

// Diagnostics returns the findings, the most actionable first, without those that a baseline excuses.
func (r *Report) Diagnostics() []Diagnostic {
	var diagnostics []Diagnostic
	for _, f := range r.newFindings() {
		start, end := f.lead.offsets()
		diagnostics = append(diagnostics, Diagnostic{
			Path: f.lead.path, Start: start, End: end, Stage: f.lead.ruleStage(), Message: disarm(f.paragraph()),
		})
	}
	return diagnostics
}
