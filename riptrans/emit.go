package riptrans

import "github.com/gorip/gorip/riptrans/internal/witness/emit"

// An EmittedFile is a test file that [EmitTests] wrote.
type EmittedFile = emit.File

// EmitTests writes table-driven tests beside the mutated files, with as few rows as kill every mutant
// that has a witness. The keys of results are the absolute paths of the mutated files, of any packages.
//
// It adds to a file that it wrote earlier, and takes another name in place of one that it did not write
// or that has been edited. It writes a file only if compile, given its path and content, finds no fault.
// After an error it returns the files that were written all the same.
func EmitTests(results map[string][]WitnessResult, compile func(path string, content []byte) error) ([]EmittedFile, error) {
	var cases []emit.Case
	for source, ofFile := range results {
		for _, r := range ofFile {
			if r.Witness != nil {
				cases = append(cases, emit.Case{Source: source, Row: r.Witness.Row, Kills: append([]string{r.ID}, r.Also...)})
			}
		}
	}
	return emit.Write(cases, compile)
}
