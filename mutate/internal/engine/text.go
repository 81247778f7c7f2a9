package engine

import (
	"fmt"
	"strings"
)

const (
	maxNames       = 5
	maxQuotedLines = 40
)

func joinNames(names []string) string {
	if more := len(names) - maxNames; more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxNames], ", "), more)
	}
	return strings.Join(names, ", ")
}

// indent quotes another program's output, without the middle of a long one.
func indent(output string) string {
	lines := strings.Split(strings.TrimSpace(output), "\n")
	if more := len(lines) - maxQuotedLines; more > 1 {
		gap := []string{fmt.Sprintf("(%d lines left out)", more)}
		lines = append(append(lines[:maxQuotedLines/2:maxQuotedLines/2], gap...), lines[len(lines)-maxQuotedLines/2:]...)
	}
	return "\t" + strings.Join(lines, "\n\t")
}
