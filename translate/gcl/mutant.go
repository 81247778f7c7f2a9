package gcl

// A Mutant is both versions of a mutated function: all that the analysis knows of it.
type Mutant struct {
	// Original and Mutated are nil if the site is in no function, or could not be
	// translated; Reason then says which. They have identical types, and share Params, Results
	// and every variable that the edit does not touch.
	Original, Mutated *Func
	Reason            string
	// Literal is set if the function is a function literal, whose Params are not those of
	// the declaration that a report names.
	Literal bool
	// MarkAtSite is set if the Visit or Mark in each version stands at the site: nothing with
	// an effect lies between them, and the site is evaluated whenever the mark is.
	// Otherwise the mark, if there is one, comes somewhat before the site.
	MarkAtSite bool
	// Entry is the scope at the start of the function's body. It is nil only if Site is.
	Entry *Scope
	// Site is nil if the syntax around the site could not be read.
	Site *Site
}

// A Site is what the syntax says of a mutant's place. Its terms are over the variables in
// scope there, with their values at that moment, and are all Local: never the Deref of a Cell.
// Each can be evaluated there, in order, without an effect.
type Site struct {
	Scope *Scope
	// Guards hold whenever the site is reached, outermost first. Each is Defined given those before.
	Guards []Guard
	// Unconditional is set if no branch of the function leads round the site.
	Unconditional bool
	// Past are the conditions that lead to the site and may no longer hold there, outermost first,
	// as the source spells them. They are for a reader only.
	Past []string

	// Infect says, given Guards, when the changed code's value or effect differs. It never panics.
	// It is nil if the syntax cannot tell; Reason then says why.
	Infect    *Expr
	Precision Precision
	Reason    string
}

// A Guard is a formula that holds at a site.
type Guard struct {
	Formula *Expr
	// Encloses is set if the site is inside the branch or loop that the guard selects. Otherwise
	// the guard is the negation of an earlier exit, or a fact such as the value of a variable.
	Encloses bool
	// Fact is set if the guard does not decide whether the site is reached.
	Fact bool
}

// A Precision says how a formula is related to what it describes.
type Precision uint8

// The precisions.
const (
	Exact      Precision = iota
	Sufficient           // meeting the formula is enough
	Necessary            // it must be met, and may not be enough
)
