// Package emit writes table-driven tests from witnesses.
package emit

import (
	"errors"

	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// A Case is a row of a test, with the mutants that it kills.
type Case struct {
	Source string // the absolute path of the mutated file
	Row    harness.Row
	Kills  []string
}

// A File is a test file that was written.
type File struct {
	Path    string
	Rows    int      // how many were added
	Skipped []string // files that were passed over because gorip did not write them, or they were edited
}

// Write adds the cases to test files beside their sources.
func Write(cases []Case) ([]File, error) { return nil, errors.New("emitting tests is not built yet") }
