package mutate

import (
	"context"

	"github.com/gorip/gorip/mutate/internal/engine"
	"github.com/gorip/gorip/mutate/internal/model"
)

type (
	// RunOptions says how to run the tests.
	RunOptions = engine.Options
	// A Selection is the mutants of one package to run.
	Selection = engine.Selection
	// A Phase is a part of a run.
	Phase = engine.Phase
	// Stats says where a session's time went.
	Stats = engine.Stats
	// A TestFailure says that the tests cannot be built, or fail, with no mutant.
	TestFailure = engine.Failure

	// A Verdict is what plain `go test` would say of one mutant, and how far its tests got.
	Verdict = model.Verdict
	// A Status is the heart of a [Verdict].
	Status = model.Status
	// A Stage says how far the tests got with an undetected mutant.
	Stage = model.Stage
	// A Test is a top-level test, fuzz target or example.
	Test = model.Test

	// A Program is a package's test binary, built from other files than those on disk.
	Program = engine.Program
	// A Binary is a built [Program].
	Binary = engine.Binary
	// An Invocation is one run of a [Binary].
	Invocation = engine.Invocation
	// An Exit is how an [Invocation] went.
	Exit = engine.Exit
)

// The statuses.
const (
	Killed       = model.Killed
	Timeout      = model.Timeout
	Survived     = model.Survived
	NoCoverage   = model.NoCoverage
	CompileError = model.CompileError
	RuntimeError = model.RuntimeError
	NotSelected  = model.NotSelected
)

// The stages.
const (
	NotReached    = model.NotReached
	NotInfected   = model.NotInfected
	NotPropagated = model.NotPropagated
	NotRevealed   = model.NotRevealed
	Infected      = model.Infected
)

// The phases, in order.
const (
	Building = engine.Building
	Probing  = engine.Probing
	Running  = engine.Running
)

// A Session runs a project's tests against its mutants. Ask it what is [Session.Cached],
// [Session.Add] each package with the rest, and [Session.Run] them together.
// Its methods may be called from several goroutines, but Add and Run not at the same time.
type Session struct{ engine *engine.Session }

// NewSession returns at once, and studies the project in the background until ctx ends.
// The session must be closed.
func (p *Project) NewSession(ctx context.Context, options RunOptions) (*Session, error) {
	s, err := engine.New(ctx, p.Project, options)
	if err != nil {
		return nil, err
	}
	return &Session{s}, nil
}

// Close ends the session's processes and removes its scratch folders.
// It may be called more than once, and while Run is at work.
func (s *Session) Close() error { return s.engine.Close() }

// Cached splits mutants into those with a stored verdict that still holds, and the rest. It builds nothing.
func (s *Session) Cached(mutants []Mutant) (known []Verdict, rest []Mutant) {
	return s.engine.Cached(mutants)
}

// Add instruments a package for the next Run. It keeps no syntax or types, so packages can stream through.
func (s *Session) Add(pkg *Package, selection Selection) error {
	return s.engine.Add(pkg.Package, selection)
}

// Run decides the mutants added since the last Run, with the tests of every named package that can see them.
// Each such test binary is built and probed once per Run, so few large runs are cheaper than many small ones.
//
// It calls report as each verdict is reached, one call at a time, and stores the verdict in the cache.
// In the rare case that a test turns out to be flaky, the mutants that it killed are decided and
// reported again; the later verdict replaces the earlier.
// Tests that fail with no mutant give a [*TestFailure]. If ctx ends, Run returns its error promptly.
func (s *Session) Run(ctx context.Context, report func(Verdict)) error {
	return s.engine.Run(ctx, report)
}

// Tests returns the tests that the probe has seen run.
func (s *Session) Tests() []Test { return s.engine.Tests() }

// Stats says where the time has gone so far.
func (s *Session) Stats() Stats { return s.engine.Stats() }

// Fingerprint changes whenever a named package's code may have: its files other than tests, all that it
// imports, the build flags, the Go version or gorip itself. It is meant for the keys of Get and Put.
// It is empty if the cache is off.
func (s *Session) Fingerprint(importPath string) string { return s.engine.Fingerprint(importPath) }

// Get returns what Put stored under key, in this run or an earlier one.
func (s *Session) Get(key string) (value []byte, ok bool) { return s.engine.Get(key) }

// Put stores a value in the cache, if that is on and can be written.
func (s *Session) Put(key string, value []byte) { s.engine.Put(key, value) }

// Build compiles a program, and changes none of the user's files. Its binary runs in an empty scratch folder,
// under the clock and the memory cap. Code that does not compile gives a [*TestFailure].
func (s *Session) Build(ctx context.Context, program Program) (*Binary, error) {
	return s.engine.Build(ctx, program)
}
