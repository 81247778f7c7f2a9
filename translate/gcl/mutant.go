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
	// Site is nil if the syntax around the site could not be read.
	Site *Site
}

// A Site is what the syntax says of a mutant's place. Its terms are over the variables in
// scope there, with their values at that moment, and are all Local: never the Deref of a Cell.
type Site struct {
	// Guards hold whenever the site is reached, outermost first.
	Guards []*Expr
}
