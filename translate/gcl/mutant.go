package gcl

// A Mutant is both versions of a mutated function: all that the analysis knows of it.
type Mutant struct {
	// Original and Mutated are nil if the site is in no function, or could not be
	// translated; Reason then says which. They have identical types, and share every variable
	// that the edit does not touch. An edit may change what is captured, and so what is a Cell.
	Original, Mutated *Func
	Reason            string
	// Literal is set if the function is a function literal, whose Params are not those of
	// the declaration that a report names.
	Literal bool
	// MarkAtSite is set if the Visit or Mark in each version stands at the site: nothing with
	// an effect lies between them, and the site is evaluated whenever the mark is.
	// Otherwise the mark, if there is one, comes somewhat before the site.
	MarkAtSite bool
	// Stored is set if the site's value is all or part of a package-level variable's initial
	// value, which is the outcome of an initialiser.
	Stored bool
	// Entry is the scope at the start of the function's body. It is nil only if Site is.
	Entry *Scope
	// Site is nil if the syntax around the site could not be read.
	Site *Site
}

// A Site is what the syntax says of a mutant's place. Its terms are over the variables in
// scope there, with their values at that moment, and are all Local: never the Deref of a Cell.
// In a function literal, it speaks of one call of that literal.
type Site struct {
	Scope *Scope

	// Guards are the decisions that lead to the site and still hold there, outermost first.
	// They have no effect, and can be evaluated there in order.
	Guards []*Expr
	// Complete is set if nothing else decides whether the site is reached, panics and hangs aside.
	Complete bool
	// Past describes, for a reader, the innermost decision that Guards lack, or is empty.
	Past string

	// Given holds when the changed operation is carried out: the guards and facts that outlast
	// the site's own effects, and that the operands which both versions evaluate are Defined.
	// It may speak of variables that are out of scope.
	Given *Expr
	// Quiet is set if nothing has an effect from the mark to the end of the site, so that what
	// holds at the mark may be added to Given.
	Quiet bool

	// Infect says, under Given, when the changed code's value or effects differ, to this Precision.
	// An OpSource in it may be a call with effects, and then stands for what the site's own call
	// returns. Infect is nil if the syntax cannot tell; Reason then says why.
	Infect    *Expr
	Precision Precision
	Reason    string
	// Panics is where one version panics at the site and the other does not. That infects too,
	// whatever Infect says there.
	Panics *Expr
}

// A Precision says how a formula is related to what it describes.
type Precision uint8

// The precisions.
const (
	Exact      Precision = iota
	Sufficient           // meeting the formula is enough
	Necessary            // it must be met, and may not be enough
)
