//go:build go1.21

package harness

// A Witness is an input that was run against the original and the mutant, and told them apart.
type Witness struct {
	Args []string // Go expressions that compile in the package, the receiver first
	Call string   // the call as a reader sees it, after any statements that it needs

	// Subject is the Go expression, such as "p.pos", whose value after the call differs.
	// It is empty when the results differ, or the way the call ends.
	Subject string
	// Original and Mutant are the values of Subject, or the results, or the value of a panic.
	Original, Mutant       string
	OriginalEnd, MutantEnd Ending

	Unexported bool // the input sets unexported fields

	Row Row // the witness as a row of a table-driven test
}

// An Ending is how a call ends.
type Ending string

// The endings.
const (
	Returns  Ending = ""
	Panics   Ending = "panics"
	RunsAway Ending = "runs-away"
)

// A Row is one case of a table-driven test. Rows with equal tables can stand in one.
type Row struct {
	Table   Table
	Values  []string          // one for each of the table's parameters
	Want    string            // the original's value of what the table observes
	Imports map[string]string // from path to name, for the table and the row
}

// A Table says how a test calls a function, and what it looks at afterwards.
type Table struct {
	Function string   // F or T.Method
	Callee   string   // what to call: a function with any type arguments, or a method of the first parameter
	Method   bool     // the first parameter is the receiver
	Variadic bool     // the last parameter is a slice to spread
	Params   []Column // the receiver first
	Results  []string // names for the results; "_" for those that are not observed

	// Observe is an expression in the results and the parameters, each of which is written as tt.name.
	// Where Recovers is set, it is in "recovered", the value of the call's panic.
	Observe  string
	Recovers bool
	WantType string
	Deep     bool // compare with reflect.DeepEqual, and not with ==
}

// A Column is a parameter as a field of a test's table.
type Column struct{ Name, Type string }
