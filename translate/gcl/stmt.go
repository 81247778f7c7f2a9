package gcl

// A Func is a function or function literal as guarded commands.
//
// Variables other than Params start at their zero value. Control never falls off the end of
// Body. Memory is typed: a location is only ever accessed at one underlying type.
type Func struct {
	Name string
	// Params are what the function starts with: the receiver and the parameters in order, as
	// Local variables (also one that Body then copies into its Cell), then a literal's free
	// variables, as Cells.
	Params []*Expr
	// Results are where Return puts its values: each a variable, or the Deref of a Cell.
	// They are read once the deferred calls have run.
	Results []*Expr
	Body    []Stmt
	// Facts, if not nil, is a formula over package-level variables that holds in every state.
	Facts *Expr
	// Doubt, if not empty, says why Body may not mean what the source does, as with unsafe.
	// It is then fit to be shown, and no claim rests on it.
	Doubt string
}

// A Stmt is a guarded command. Each evaluates its expressions first, and panics with a
// runtime error, having done nothing, unless they are Defined.
type Stmt interface{ stmt() }

type (
	// Skip does nothing.
	Skip struct{}

	// Visit is a Skip at the mutant's site: the statement form of Mark. Printers hide it.
	Visit struct{}

	// Assign evaluates its values and its targets' operands, and then stores left to right.
	// A target is a variable, a Deref, or a Lookup, which panics on a nil map. Where there
	// are several targets, none after the first can panic. A struct variable is assigned
	// whole; to evaluate something only for its panic, assign it to a Temp.
	Assign struct{ Targets, Values []*Expr }

	// Abort panics with Value, an interface, or with a runtime error if Value is nil.
	Abort struct{ Value *Expr }

	// Return assigns Values, if there are any, to the function's Results, and ends it.
	// In a Defer's body it has no Values, and ends that body.
	Return struct{ Values []*Expr }

	// If runs the first branch whose guard holds; guards are evaluated in order, and only
	// until one holds. The last guard is the negation of the rest, or True, so one always does.
	If struct{ Branches []Branch }

	// Do runs Body as long as Guard holds. Key tells it from the function's other loops,
	// and is the same in both versions.
	Do struct {
		Key   int
		Guard *Expr
		Body  []Stmt
	}

	// Alloc sets the variable Target to a new zeroed pointee, empty map, or zeroed slice.
	// Len and Cap are a slice's, and it panics unless 0 <= Len <= Cap. Key tells it from the
	// function's other allocations, and is the same in both versions.
	Alloc struct {
		Key      int
		Target   *Expr
		Len, Cap *Expr
	}

	// Append sets the variable Target to append(Slice, Elems...), or, if Spread is not nil,
	// to append(Slice, Spread...), where Spread is a slice or a string. Key is as in Alloc.
	Append struct {
		Key           int
		Target, Slice *Expr
		Elems         []*Expr
		Spread        *Expr
	}

	// Copy is copy(To, From), where From is a slice or a string. Count is a variable, or nil.
	Copy struct{ Count, To, From *Expr }

	// Delete is delete(Map, Key).
	Delete struct{ Map, Key *Expr }

	// Call is an opaque step: a call that is not inlined, or any operation that is not
	// modelled. It may read all memory, and may panic or never return unless Returns is set.
	// Two calls with one Key, on the same Args, memory and history, do the same.
	Call struct {
		Key     string
		Text    string  // as the source spells it
		Results []*Expr // variables
		Args    []*Expr // everything it is given: the function value or receiver first
		Effect  Effect
		Writes  Footprint // nil if it writes nothing
		Returns bool      // it always returns
		// Reenters is set if it is known that it may call the function being mutated.
		Reenters bool
		// MayReenter is set if it Reenters, or could by way of an interface or a function value.
		MayReenter bool
	}

	// Defer has Body run when the function ends, by a return or a panic, the last Defer first.
	// It is never in a Do or in another Defer. Body reads variables as they are by then, so
	// the arguments of the deferred call are saved in Temps beforehand.
	Defer struct{ Body []Stmt }

	// Recover, only in a Defer's body, stops the panic in progress and sets the variable
	// Target to its value, or to nil if there is none. Target may be nil.
	Recover struct{ Target *Expr }
)

// A Branch is one guarded command of an If.
type Branch struct {
	Guard *Expr
	Body  []Stmt
}

func (*Skip) stmt()    {}
func (*Visit) stmt()   {}
func (*Assign) stmt()  {}
func (*Abort) stmt()   {}
func (*Return) stmt()  {}
func (*If) stmt()      {}
func (*Do) stmt()      {}
func (*Alloc) stmt()   {}
func (*Append) stmt()  {}
func (*Copy) stmt()    {}
func (*Delete) stmt()  {}
func (*Call) stmt()    {}
func (*Defer) stmt()   {}
func (*Recover) stmt() {}

// An Effect says whether making a Call is itself part of the function's outcome.
type Effect uint8

// The effects.
const (
	// Visible calls are part of the outcome: they may act on something that the caller can
	// see. Dynamic calls, channel operations, output, writes through the function's inputs.
	Visible Effect = iota
	// Hidden calls may have an effect or vary from run to run, but making another one need
	// not show: a step of a map range, time.Now, a method of a local strings.Builder.
	Hidden
	// NoEffect calls only compute their results, from their arguments and memory. The results
	// hold nothing that the call allocated and that could then be written.
	NoEffect
)

// A Footprint is the memory that a Call may write.
type Footprint interface {
	// Writes reports whether the call may write the location at an address, or, given a term
	// of map type, that map. The address may be any term of pointer type: its Op (OpFieldAddr,
	// OpElemAddr, OpGlobal, or anything else for a pointer that could be any of them) and the
	// types are what there is to go by. It is asked only of locations that are not structs.
	Writes(address *Expr) bool
}
