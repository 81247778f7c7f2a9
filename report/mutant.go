package report

import "strings"

// A Mutant is one change to the code, with its verdict.
type Mutant struct {
	ID          string `json:"id"`
	Operator    string `json:"mutatorName"`
	Description string `json:"description,omitempty"`

	// Location and Replacement give the change as a reader sees it. See [Locate].
	Location    Location `json:"location"`
	Replacement string   `json:"replacement"`

	Status Status `json:"status"`
	// StatusReason is why an Ignored mutant was left out, what stopped a Timeout, or what went wrong.
	StatusReason string `json:"statusReason,omitempty"`

	CoveredBy []Test  `json:"coveredBy,omitempty"` // the tests that reached it
	KilledBy  []Test  `json:"killedBy,omitempty"`
	Duration  float64 `json:"duration,omitempty"` // milliseconds spent running it

	Detail Detail `json:"gorip"`
}

// Status is a mutant's verdict.
type Status string

// The verdicts. Killed and Timeout are detected, Survived and NoCoverage undetected.
const (
	Killed       Status = "Killed"
	Timeout      Status = "Timeout"
	Survived     Status = "Survived"
	NoCoverage   Status = "NoCoverage"
	Ignored      Status = "Ignored"      // by a directive, or because its stage is Equivalent
	Pending      Status = "Pending"      // not run
	CompileError Status = "CompileError" // a fault of gorip's
	RuntimeError Status = "RuntimeError" // could not be measured
)

// Undetected reports whether the tests pass with the mutant, and some test might not.
func (s Status) Undetected() bool { return s == Survived || s == NoCoverage }

// Stage is where the tests stop on the way to killing a mutant.
type Stage string

// The stages of undetected and equivalent mutants.
const (
	NotReached    Stage = "not-reached"    // no test ran the code
	NotInfected   Stage = "not-infected"   // tests ran it, and both versions agreed there
	NotPropagated Stage = "not-propagated" // tests infected it, and the function's outcome was the same
	NotRevealed   Stage = "not-revealed"   // a test got a different outcome, and passed
	Infected      Stage = "infected"       // tests infected it, or may have; nothing further was observed
	Equivalent    Stage = "equivalent"     // no test can kill it
)

// Detail is what gorip adds to a mutant. From Stage on, it is for undetected and equivalent mutants.
type Detail struct {
	Function string `json:"function"` // the enclosing top-level declaration; T.Method for a method
	Edits    []Edit `json:"edits"`

	InfectedBy []Test `json:"infectedBy,omitempty"` // the tests that infected it, or may have
	// ReachedCount and InfectedCount are set by [Report.Add] when it shortens a list of tests.
	ReachedCount  int `json:"reachedCount,omitempty"`
	InfectedCount int `json:"infectedCount,omitempty"`

	Stage       Stage        `json:"stage,omitempty"`
	Known       bool         `json:"known,omitempty"` // set by [Report.MarkKnown]
	Conditions  *Conditions  `json:"conditions,omitempty"`
	Proof       string       `json:"proof,omitempty"` // one line on why it is equivalent
	Witness     *Witness     `json:"witness,omitempty"`
	Unsettled   string       `json:"unsettled,omitempty"` // why there is neither a witness nor a proof
	NearMiss    *NearMiss    `json:"nearMiss,omitempty"`
	Observation *Observation `json:"observation,omitempty"`
	Derivation  *Derivation  `json:"derivation,omitempty"`
}

// An Edit replaces the bytes from Start up to End of a file.
type Edit struct {
	Start int    `json:"start"`
	End   int    `json:"end"`
	Text  string `json:"text"`
}

// A Test names a test. In JSON it is one string: the import path, a space and the name.
type Test struct {
	Package string // import path; may be empty
	Name    string
}

// MarshalText returns the test's id.
func (t Test) MarshalText() ([]byte, error) { return []byte(t.id()), nil }

// UnmarshalText reads a test's id.
func (t *Test) UnmarshalText(id []byte) error {
	importPath, name, qualified := strings.Cut(string(id), " ")
	if !qualified {
		importPath, name = "", importPath
	}
	*t = Test{Package: importPath, Name: name}
	return nil
}

func (t Test) id() string {
	if t.Package == "" && !strings.Contains(t.Name, " ") {
		return t.Name
	}
	return t.Package + " " + t.Name
}

// Conditions say what an input must do to kill a mutant.
// Infect assumes Reach, Propagate assumes both, and Kill assumes nothing.
type Conditions struct {
	Reach     Condition `json:"reach,omitzero"`
	Infect    Condition `json:"infect,omitzero"`
	Propagate Condition `json:"propagate,omitzero"`
	Kill      Condition `json:"kill,omitzero"`
}

// A Condition has either Text, Scope and Precision, or a Reason why it is unknown.
type Condition struct {
	Text      string    `json:"text,omitempty"` // a Go boolean expression
	Scope     Scope     `json:"scope,omitempty"`
	Precision Precision `json:"precision,omitempty"`
	Reason    string    `json:"reason,omitempty"`
}

// Scope is the moment that a condition's names speak of.
type Scope string

// The scopes.
const (
	Entry Scope = "entry" // parameters, receiver and globals on entry to the function
	Site  Scope = "site"  // what is in scope at the mutated line
)

// Precision is the claim that a condition makes.
type Precision string

// The precisions.
const (
	Exact      Precision = "exact"
	Sufficient Precision = "sufficient" // meeting it is enough
	Necessary  Precision = "necessary"  // it must be met, and may not be enough
)

// A Difference is how the outcomes of the original and the mutant differ on one input.
type Difference struct {
	// Subject is the Go expression, such as "p.pos", whose value after the call differs.
	// It is empty when the results differ, or the way the call ends.
	Subject string `json:"subject,omitempty"`

	// Original and Mutant are the values of Subject, or the results, or the value of a panic.
	Original string `json:"original"`
	Mutant   string `json:"mutant"`

	OriginalEnd Ending `json:"originalEnd,omitempty"`
	MutantEnd   Ending `json:"mutantEnd,omitempty"`
}

// Ending is how a call ends.
type Ending string

// The endings.
const (
	Returns  Ending = ""
	Panics   Ending = "panics"
	RunsAway Ending = "runs-away"
)

// A Witness is an input that was run against both versions and told them apart.
type Witness struct {
	Args []string `json:"args"` // Go expressions, the receiver first
	Call string   `json:"call"`
	Difference

	// Unexported says that the input sets unexported fields: the public API may never make that state.
	Unexported bool `json:"unexported,omitempty"`
	// FromTests says that the input may quote a string in the package's tests.
	FromTests bool `json:"fromTests,omitempty"`
	// Test is the source of a Go test function that kills the mutant.
	Test string `json:"test,omitempty"`
}

// A NearMiss says how close the tests came to infecting a mutant.
type NearMiss struct {
	Text    string `json:"text"` // such as "n was 3 to 9 and limit 10; never equal"
	Closest Test   `json:"closest,omitzero"`
}

// An Observation is a test under which the function's outcome differed, and which passed.
// Its Difference is zero when the values are withheld.
type Observation struct {
	Test Test `json:"test"`
	Difference
}

// A Derivation shows how the conditions were reached. Every text may have several lines.
type Derivation struct {
	Original string `json:"original,omitempty"` // the function as guarded commands
	Mutant   string `json:"mutant,omitempty"`
	Steps    []Step `json:"steps,omitempty"`
}

// A Step is one titled part of a derivation, such as "wp(S, Q)", a loop's invariant or a long condition.
type Step struct {
	Title string `json:"title"`
	Text  string `json:"text"`
}
