package gcl

// An Op is the operation at the root of a term. The comments give its Args.
type Op uint8

// The operations.
const (
	OpConst Op = iota // a boolean, integer, float or string
	OpZero            // the zero value of any other type but a struct; nil, mostly
	OpVar             // a variable or a logical symbol; see Role
	// OpSource is source text that is not modelled, held in Name. Only a Site has these.
	OpSource
	// OpMark is true. Evaluating it is a visit to the mutant's site. Printers hide it.
	OpMark
	// OpUnsure (x) is x as go/ssa orders it, where the compiler may evaluate x at another
	// moment of its statement. No claim may rest on its value or on whether it panics.
	OpUnsure

	OpNot // x
	OpAnd // x, y; y is evaluated only if x holds
	OpOr  // x, y; y is evaluated only unless x holds
	OpIte // condition, x, y; only the chosen one is evaluated

	// OpSame (x, y) holds when nothing can tell x from y. It exists for every type. Unlike
	// ==, it holds between NaNs, also inside an interface, and not between the two zeros.
	OpSame
	OpEq // x, y: Go's comparisons
	OpNe
	OpLt
	OpLe
	OpGt
	OpGe

	OpAdd // x, y: Go's arithmetic, and string concatenation
	OpSub
	OpMul
	OpQuo
	OpRem
	OpBitAnd
	OpBitOr
	OpXor
	OpAndNot
	OpShl // x, count of any integer type
	OpShr
	OpNeg   // x
	OpCompl // x
	// OpConvert (x) converts between numbers, or between types of one underlying type.
	// With a type parameter on either side it is uninterpreted.
	OpConvert

	OpLen   // string or slice; of a string or a slice that is defined, never negative
	OpCap   // slice
	OpIndex // string or array value, int
	// OpSlice is (string, low, high) or (slice, low, high, max), all bounds int. Its length
	// is high-low and its capacity max-low by definition, even where it would panic.
	OpSlice
	OpArraySlice // pointer to an array: the slice of all of it
	OpField      // struct value; the field is Index
	OpStruct     // one operand for each field

	OpGlobal    // the address of the package-level variable Object
	OpFieldAddr // pointer to a struct; the field is Index
	OpElemAddr  // slice, int; as a formula, the slice's base plus the index, even past len
	// OpFresh is a pointer or a map, or with (len, cap) a slice, that the function allocated.
	// It is not nil, and shares nothing with one of another Name or with what existed before.
	// Only formulas have these.
	OpFresh

	// The next four read memory: in a program the current one, in a formula a fixed one,
	// which makes them uninterpreted functions.

	OpDeref  // pointer
	OpLookup // map, key; the zero value if absent. Keys hold no float and no interface.
	OpHas    // map, key; false for a nil map
	OpMapLen // map

	OpBox   // x, not an interface, as a value of the interface Type
	OpIs    // interface: whether x.(Target) succeeds
	OpUnbox // interface: x.(Type), which panics unless OpIs holds

	OpCall // the arguments of Symbol
	// OpExists (slice, variable, body) holds if body holds with the variable bound to
	// some element of the slice. Only formulas have these.
	OpExists
)

// IsComparison reports whether op is one of Go's six comparisons.
func (op Op) IsComparison() bool { return OpEq <= op && op <= OpGe }

// Swapped returns the comparison that means the same with its operands exchanged.
func (op Op) Swapped() Op {
	switch op {
	case OpLt:
		return OpGt
	case OpLe:
		return OpGe
	case OpGt:
		return OpLt
	case OpGe:
		return OpLe
	}
	return op
}

// opposite returns the negation of a comparison between totally ordered values.
func (op Op) opposite() Op {
	return [...]Op{OpEq: OpNe, OpNe: OpEq, OpLt: OpGe, OpLe: OpGt, OpGt: OpLe, OpGe: OpLt}[op]
}

// A Role says what kind of variable an OpVar is.
type Role uint8

// The roles.
const (
	// Local is a parameter, result or local variable of the source. Index is the offset of
	// its declaration in the original file, so both versions of a function share it.
	Local Role = iota
	// Cell is the address of a source variable that lives in memory, because it is captured
	// or its address escapes. Name and Index are the variable's: Deref of it prints as Name.
	Cell
	// Temp is made by the translation: a temporary, a flag, a local of an inlined callee.
	Temp
	// Logical is a symbol of the analysis.
	Logical
)
