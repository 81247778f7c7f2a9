// Package model holds the plain data that the parts of mutate pass to each other:
// the project, its packages, and their mutants.
package model

import (
	"cmp"
	"go/token"
	"slices"
)

// A Range is the bytes [Start, End) of a file as it is on disk, byte-order mark and all.
type Range struct {
	Start, End int
}

// Contains reports whether inner lies within r.
func (r Range) Contains(inner Range) bool { return r.Start <= inner.Start && inner.End <= r.End }

// Text returns the part of source that r covers.
func (r Range) Text(source []byte) string { return string(source[r.Start:r.End]) }

// An Edit replaces the bytes [Start, End) of a file with Text.
type Edit struct {
	Start, End int
	Text       string
}

// Apply returns a copy of source with the edits made. They must not overlap.
func Apply(source []byte, edits []Edit) []byte {
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b Edit) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
	})
	out := make([]byte, 0, len(source)+64)
	done := 0
	for _, e := range edits {
		out = append(append(out, source[done:e.Start]...), e.Text...)
		done = e.End
	}
	return append(out, source[done:]...)
}

// A Position is a place in a file on disk, whatever its //line directives say.
// Both numbers count from 1, and Column counts bytes.
type Position struct {
	Line, Column int
}

// An Operator is the name of one kind of change, such as "boundary".
type Operator string

// A Mutant is one small change to one file. It is plain data, so it can be stored.
type Mutant struct {
	// ID depends on the package, function, operator and code; never on line numbers,
	// nor on which operators were chosen.
	ID          string
	Operator    Operator
	Description string // the change in a few words: "replace < with <="

	Package  string // import path
	File     string // slash path from the project's root
	Function string // the enclosing top-level declaration: F, T.Method, or a variable's or constant's name

	// Edits, applied, give a package that compiles. They keep every line where it was, and lie within
	// the enclosing declaration. They may hold more than the reader's change: what it takes to keep
	// a variable or an import in use.
	Edits []Edit

	// The change as a reader sees it: Range, which runs from Start to End and holds Original,
	// becomes Replacement. A deleted statement has an empty Replacement.
	Range       Range
	Start, End  Position
	Original    string
	Replacement string

	// Site is the smallest whole expression or statement whose value or effect the change alters:
	// `a < b` when < becomes <=, the statement for a deletion. For a change to a constant it is the whole
	// constant expression, or the comparison of which that is one side.
	// It is exactly the range of a syntax node, and contains Range.
	Site Range
	// Change says what becomes of the site.
	Change Change

	// Ignored is set by a //gorip:ignore directive. Such a mutant is reported, and not run.
	Ignored      bool
	IgnoreReason string
}

// A Change says what an edit means, so that it can be switched on at run time and probed.
type Change struct {
	Kind    ChangeKind
	Token   token.Token `json:",omitzero"` // the new operator, for SwapOperator
	Operand Range       `json:",omitzero"` // the whole constant expression, for NewConstant

	// Left and Right name, for a reader, the operands of a site that has two, and Between is its operator.
	Left, Right string      `json:",omitempty"`
	Between     token.Token `json:",omitzero"`
}

// A ChangeKind is a family of edits with one meaning.
type ChangeKind uint8

// The kinds of change.
const (
	OtherChange  ChangeKind = iota
	SwapOperator            // of a binary expression, an assignment such as +=, or ++ and --
	KeepLeft                // a binary expression becomes its left operand
	KeepRight
	ForceTrue // a condition is not evaluated
	ForceFalse
	Invert      // a boolean gains or loses a !
	Negate      // a number gains or loses a minus
	Complement  // an integer loses a ^
	Absolute    // a number becomes its magnitude
	NewConstant // a constant expression gets another value
	NewVariable // a read of a variable becomes a read of another
	ZeroResult  // a returned value is not evaluated, and is zero
	DropField   // a field of a struct literal is not evaluated, and is zero
	Delete      // a statement is not run
)

// Unmutated counts code that was left alone for one reason.
type Unmutated struct {
	File     string // slash path from the project's root
	Function string // empty if the reason covers the whole file
	Reason   string // such as "generated file"
	Mutants  int    // how many mutants were left out, where that is known
}

// A Warning is something wrong at a place in the source that does not stop the run,
// such as a stale //gorip:ignore directive.
type Warning struct {
	File     string // slash path from the project's root
	Position Position
	Message  string
}

// A Mutation is what mutating one package gives.
type Mutation struct {
	Mutants   []Mutant // by file, then by position
	Unmutated []Unmutated
	Warnings  []Warning
}
