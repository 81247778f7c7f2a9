//go:build go1.21

// Package harness is the witness search as it runs inside the user's test binary.
//
// Its source is embedded in gorip and overlaid into the user's module, so it imports only the
// standard library and keeps to Go 1.21. The instrumented package calls [Tick] and its neighbours,
// and a generated test calls [Main].
//
// An input is a tree of plain data (value) over a description of each type (domain). The same tree is
// built by reflection and spelt as Go, so what is shown is what was run.
package harness

// A Plan is what holds for all the functions of a package.
type Plan struct {
	GoMinor  int               // of the module's language version: 21 for Go 1.21
	Declared []string          // the names in the package's scope
	Imports  map[string]string // from each path that a test may import to the name to use for it

	Constants  map[string][]Constant // of the package's integer types, by type name
	CharFields []string              // names of fields that are declared with byte or rune
	Words      Words                 // the package's constants
	Samples    [][]byte              // strings from its tests
}

// A Constant is a named integer.
type Constant struct {
	Name string
	Bits uint64
}

// Words are values worth trying.
type Words struct {
	Ints    []int64
	Floats  []float64
	Strings [][]byte
}

// A Spec describes a function and its mutants.
type Spec struct {
	Name        string // F or T.Method
	Callee      string // as in Table
	Method      bool
	Params      []Param // the receiver first
	CharResults []bool
	Words       Words
	Mutants     []MutantSpec

	Unordered bool // it may go differently each time, so confirming takes many runs
	Foreign   bool // it can reach other packages' variables
}

// A Param is a parameter or a receiver.
type Param struct {
	Name string
	Char bool // it is declared with byte or rune
}

// A MutantSpec describes a mutant.
type MutantSpec struct {
	Number int // the value of Active that selects it, and its argument to Site
	Words  Words
	Seeds  []Seed
	// ReadsInit says that the function reads variables which it may have helped to initialise.
	ReadsInit bool
}

// A Function is the compiled part of a Spec.
type Function struct {
	Spec      string // as JSON
	Func      any    // the function, or a method expression
	Makers    []Maker
	Methods   []Method
	Concrete  []any // nil pointers to the types to put into interfaces
	Variables []any // pointers to the package's variables that it can reach
}

// A Maker is a way to make a value other than by a literal.
type Maker struct {
	// Func returns the value, and may also return an error. Format is the same as Go source, with %s
	// for the list of its arguments, if it has any.
	Func    any
	Format  string
	Imports []string
	Chars   []bool // for each parameter, if any is declared with byte or rune
	Boxed   bool   // offer it to any interface that has methods, as well as to its own type
}

// A Method may be called on a pointer to bring it into some state.
type Method struct {
	Name  string
	Func  any // a method expression
	Chars []bool
}

// A Task is what one process is to do. It is passed as JSON in the variable TaskVariable.
type Task struct {
	Function int   // an index into those given to Main
	Mutants  []int // the numbers of those to search for
	// Timid keeps to small numbers and natural states, for a function whose original crashed the process.
	Timid bool

	// Replay, if set, is a Record's Input to run once for the only mutant, and no more.
	Replay      string
	MutantFirst bool
}

// A Record is one line of the harness's output, after RecordPrefix, as JSON.
// One with only a Mutant says that work on it has begun.
type Record struct {
	Mutant  int
	Witness *Witness `json:",omitempty"`
	Reason  string   `json:",omitempty"`
	// Input is set if the witness may depend on what ran before it, and must be replayed in a new process.
	Input string `json:",omitempty"`
	Also  []int  `json:",omitempty"` // other mutants that the witness's row kills
}

// The protocol between gorip and the harness.
const (
	TaskVariable = "GORIP_WITNESS_TASK"
	RecordPrefix = "gorip-witness: "

	MaxMutants = 1 << 11 // in one binary
	MaxBlocks  = 1 << 14 // beyond which blocks share a counter
)
