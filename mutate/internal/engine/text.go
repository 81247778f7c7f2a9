package engine

import (
	"fmt"
	"strconv"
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

// unquote reads a token of a go.mod file.
func unquote(token string) string {
	if text, err := strconv.Unquote(token); err == nil {
		return text
	}
	return token
}

// skipPattern returns a pattern for -skip that matches these top-level tests, and whatever the old one did.
func skipPattern(old string, tests []string) string {
	pattern := "^(" + strings.Join(tests, "|") + ")$"
	if len(tests) == 1 {
		pattern = "^" + tests[0] + "$"
	}
	if old != "" {
		pattern += "|" + old
	}
	return "'" + strings.ReplaceAll(pattern, "'", `'\''`) + "'"
}

func mebibytes(n int64) string { return strconv.FormatInt(n>>20, 10) + " MiB" }
