package load

import (
	"fmt"
	"strings"
)

// A Cause says why a project could not be loaded.
type Cause int

const (
	// NoModule means that no go.mod or go.work governs the folder.
	NoModule Cause = iota + 1
	// BadPattern means that the patterns name no package of a main module.
	BadPattern
	// NoGo means that the go command is missing, or fails before it reads any package.
	NoGo
	// GoVersion means that the toolchain is too new or too old for this build of gorip.
	GoVersion
	// NoBuild means that the code does not compile.
	NoBuild
)

// An Error is a fault in the project or its surroundings. Its message names the cause and the cure.
type Error struct {
	Cause   Cause
	Message string
}

func (e *Error) Error() string { return e.Message }

// Usage reports whether the command line is at fault, and not the code or the machine.
func (e *Error) Usage() bool { return e.Cause == NoModule || e.Cause == BadPattern }

func errorf(cause Cause, format string, args ...any) *Error {
	return &Error{Cause: cause, Message: fmt.Sprintf(format, args...)}
}

// maxQuotedLines bounds how much of the go command's output a message repeats.
const maxQuotedLines = 12

// quote indents the first lines of another program's output.
func quote(output string) string {
	lines := strings.Split(strings.TrimSpace(output), "\n")
	if more := len(lines) - maxQuotedLines; more > 0 {
		lines = append(lines[:maxQuotedLines], fmt.Sprintf("(and %d more lines)", more))
	}
	return "\t" + strings.Join(lines, "\n\t")
}
