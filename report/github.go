package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// What GitHub keeps of one step's annotations.
const (
	maxAnnotationsPerLevel = 10
	maxAnnotationMessage   = 4096
	maxAnnotationTitle     = 255
)

var (
	escapeCommandData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	escapeCommandProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// WriteGitHub writes workflow commands that annotate a pull request: a warning for each of the
// ten most actionable findings, which is as many as GitHub shows, and a notice with the score.
// Mutants that a baseline excuses are left out.
func WriteGitHub(w io.Writer, r *Report) error {
	out := bufio.NewWriter(w)
	findings := r.newFindings()
	shown := findings[:min(len(findings), maxAnnotationsPerLevel)]
	for _, f := range shown {
		lines := append(f.plainLines(), "details: gorip explain "+oneLine(f.lead.ID))
		writeCommand(out, "warning", annotationPlace(r, f.lead), "gorip: "+f.headline().plain(), f.fitLines(lines, "\n", maxAnnotationMessage))
	}

	conclusion := r.conclusion().plain()
	if len(findings) > len(shown) {
		conclusion += fmt.Sprintf(" The first %d of %d findings are annotated.", len(shown), len(findings))
	}
	writeShortCommand(out, "notice", "", conclusion)
	warnings := r.Run.Warnings
	for _, warning := range warnings[:min(len(warnings), maxAnnotationsPerLevel-1)] {
		place := ""
		if warning.File != "" {
			place = fmt.Sprintf("file=%s,line=%d,", annotationFile(r, warning.File), max(warning.Line, 1))
		}
		writeShortCommand(out, "notice", place, warning.Message)
	}
	if why := r.incompleteness(r.Summary()); why != "" {
		writeShortCommand(out, "error", "", "The run is incomplete: "+why+".")
	}
	return out.Flush()
}

func annotationFile(r *Report, key string) string {
	return escapeCommandProperty.Replace(oneLine(r.repositoryPath(key)))
}

// annotationPlace returns properties that each end in a comma. GitHub takes columns only within one line.
func annotationPlace(r *Report, m placed) string {
	start, end := m.Location.Start, m.Location.End
	place := fmt.Sprintf("file=%s,line=%d,endLine=%d,", annotationFile(r, m.path), start.Line, end.Line)
	if start.Line == end.Line {
		place += fmt.Sprintf("col=%d,endColumn=%d,", m.lines.visibleColumn(start), m.lines.visibleColumn(end))
	}
	return place
}

func writeShortCommand(out *bufio.Writer, level, place, message string) {
	writeCommand(out, level, place, toolName, head(Printable(message), maxAnnotationMessage/4-1))
}

func writeCommand(out *bufio.Writer, level, place, title, message string) {
	title = escapeCommandProperty.Replace(head(title, maxAnnotationTitle-1))
	fmt.Fprintf(out, "::%s %stitle=%s::%s\n", level, place, title, escapeCommandData.Replace(message))
}
