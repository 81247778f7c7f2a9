package report

import "strings"

// StripValues removes everything that was read from the tests: observed outcomes, near misses,
// their output, and witnesses that quote their strings. Stages and the names of tests stay.
func (r *Report) StripValues() {
	r.Run.NoValues = true
	for i, w := range r.Run.Warnings {
		r.Run.Warnings[i].Message = withoutOutput(w.Message)
	}
	for _, file := range r.Files {
		for _, m := range file.Mutants {
			m.stripValues()
		}
	}
}

func (m *Mutant) stripValues() {
	d := &m.Detail
	d.NearMiss = nil
	if d.Observation != nil {
		d.Observation = &Observation{Test: d.Observation.Test}
	}
	if d.Witness != nil && d.Witness.FromTests {
		d.Witness, d.Unsettled = nil, "its witness quotes the tests, and is withheld by --no-values"
	}
	if m.StatusReason = withoutOutput(m.StatusReason); m.Status == Killed {
		m.StatusReason = ""
	}
}

// withoutOutput returns the first line of a message. Any further lines quote what a test printed.
func withoutOutput(message string) string {
	if first, _, quotes := strings.Cut(message, "\n"); quotes {
		return first + " (output withheld by --no-values)"
	}
	return message
}
