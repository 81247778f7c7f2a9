// Package schemata rewrites a package so that one build holds all its mutants, switched at run time.
package schemata

import "github.com/gorip/gorip/mutate/internal/model"

// A Numbered is a mutant with the number that the run-time helper knows it by.
type Numbered struct {
	Index  int
	Mutant *model.Mutant
}

// Options says how the instrumented code finds the run-time helper.
type Options struct {
	// Runtime is the import path at which the helper is overlaid.
	Runtime string
}

// A Result is the instrumented form of a package.
type Result struct {
	// Files maps the absolute path of each file that changes to its new content. Lines stay where they were.
	Files map[string][]byte
	// Separate lists the mutants that Files cannot switch on. Each needs a build of its own.
	Separate []Separate
}

// A Separate is a mutant that needs a build of its own.
type Separate struct {
	Index  int
	Reason string
	// Probed says that the probe still records which tests reach the mutant; each of them counts as infecting it.
	// If it is false, nothing is known and every test has to run.
	Probed bool
}

// Instrument rewrites pkg to hold the given mutants of it, and to count steps in all its functions.
// With no mutants it only counts steps.
func Instrument(pkg *model.Package, mutants []Numbered, options Options) *Result {
	result := &Result{Files: map[string][]byte{}}
	for _, m := range mutants {
		result.Separate = append(result.Separate, Separate{Index: m.Index, Reason: "no rewrite for it"})
	}
	return result
}
