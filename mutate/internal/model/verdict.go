package model

// A Status is what plain `go test` would say of a mutant.
type Status string

const (
	// Killed means that a test fails.
	Killed Status = "Killed"
	// Timeout means that a test runs away: it passes its step budget, the clock or the memory cap, or deadlocks.
	Timeout Status = "Timeout"
	// Survived means that the tests reach the mutant, or may, and pass.
	Survived Status = "Survived"
	// NoCoverage means that no test reaches the mutant.
	NoCoverage Status = "NoCoverage"
	// CompileError means that the mutant does not compile, which is a fault of gorip's.
	CompileError Status = "CompileError"
	// RuntimeError means that nothing could be found out: the machine or gorip is at fault.
	RuntimeError Status = "RuntimeError"
	// NotSelected means that the mutant was to run only if certain tests reach it, and none does.
	NotSelected Status = "NotSelected"
)

// Detected reports whether the tests notice the mutant.
func (s Status) Detected() bool { return s == Killed || s == Timeout }

// Undetected reports whether the tests pass with the mutant.
func (s Status) Undetected() bool { return s == Survived || s == NoCoverage }

// A Stage says how far the tests got with an undetected mutant.
type Stage string

const (
	// NotReached means that no test ran the code.
	NotReached Stage = "not-reached"
	// NotInfected means that both versions agreed wherever a test ran the code.
	NotInfected Stage = "not-infected"
	// NotPropagated means that the state was infected and the function's outcome was the same.
	NotPropagated Stage = "not-propagated"
	// NotRevealed means that the function's outcome differed and the tests passed.
	NotRevealed Stage = "not-revealed"
	// Infected means that the state was infected, or may have been, and nothing further is known.
	Infected Stage = "infected"
)

// A Test is a top-level test, fuzz target or example.
type Test struct {
	Package string // the import path of the package that `go test` runs it for
	Name    string // empty for what runs outside any test: initialisation and TestMain
}

// A Verdict is what the tests make of one mutant. It is plain data, so it can be stored.
type Verdict struct {
	ID     string // the mutant's
	Status Status
	Reason string `json:",omitempty"` // in a line: why it is a timeout or an error, or what is unusual about it
	Stage  Stage  `json:",omitempty"` // of an undetected mutant

	// Verdicts may share these lists, so they must not be changed.
	ReachedBy  []Test `json:",omitempty"`
	InfectedBy []Test `json:",omitempty"`
	KilledBy   []Test `json:",omitempty"` // the first test to fail or run away, where that is known

	Evidence

	Cached bool `json:"-"`
}
