// Package witness finds inputs on which a mutant and its original differ, by running both.
//
// For each package it decides which functions are safe to run (package effects), compiles one test
// binary that holds the original and every mutant beside the search itself (package harness), and runs
// that once for each function.
package witness

import (
	"context"
	"time"

	"golang.org/x/tools/go/packages"

	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// Config says how the user's code is built.
type Config struct {
	// Dir, Env and BuildFlags are for the go command, which finds the source of dependencies.
	Dir        string
	Env        []string
	BuildFlags []string

	Jobs int // processes at a time for one package; zero for one
}

// A Package is a package with the mutants that want a witness.
type Package struct {
	// Typed has syntax, types, sizes and its module. Its imports need only types.
	Typed *packages.Package
	// Sources maps the absolute path of each of its Go files, cgo files aside, to the bytes that were parsed.
	Sources map[string][]byte
	// Tested says that it has test files in this build, so that its initialisers are meant to run under test.
	Tested  bool
	Mutants []Mutant
	Build   Builder
}

// A Mutant is a change within one declaration.
type Mutant struct {
	ID    string
	File  string // a key of Package.Sources
	Edits []Edit
	Seeds []harness.Seed // optional
}

// An Edit replaces the bytes [Start, End) of a file with Text.
type Edit struct {
	Start, End int
	Text       string
}

// A Builder compiles a package's test binary. The overlay maps absolute paths to the content
// to build from, for new files and changed ones; nil content takes the file away.
type Builder func(ctx context.Context, overlay map[string][]byte) (Binary, error)

// A Binary is a built test binary. Run may be called from several goroutines.
type Binary interface {
	// Run runs it in a scratch folder under the clock and a memory cap, with env added to its environment,
	// and returns its standard output and error. A process that fails or is stopped is no error.
	Run(ctx context.Context, args, env []string, timeout time.Duration) (output []byte, err error)
	Remove()
}

// A Result is a mutant's witness, or the reason that it has none. It is plain data, and survives JSON.
type Result struct {
	ID      string
	Witness *harness.Witness
	Reason  string // if there is no witness

	// FromTests says that the witness may quote a string in the package's tests.
	FromTests bool

	Test string   // the source of a test function that kills the mutant
	Also []string // other mutants that the same test kills
}
