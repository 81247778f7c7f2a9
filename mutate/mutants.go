package mutate

import (
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/operators"
)

type (
	// A Mutant is one small change to one file.
	Mutant = model.Mutant
	// An Edit replaces a range of a file's bytes.
	Edit = model.Edit
	// A Range is a range of a file's bytes.
	Range = model.Range
	// A Position is a line and a column, in bytes, of a file on disk.
	Position = model.Position
	// An Operator is the name of one kind of change.
	Operator = model.Operator
	// OperatorInfo describes an operator.
	OperatorInfo = operators.Info
	// MutantOptions says which mutants to make.
	MutantOptions = operators.Options
	// A Mutation is a package's mutants, with what was left unmutated and any faulty directives.
	Mutation = model.Mutation
	// Unmutated counts code that was left alone for one reason.
	Unmutated = model.Unmutated
	// A Warning is something wrong at a place in the source that does not stop the run.
	Warning = model.Warning
	// A NearMiss says how close the tests came to infecting a mutant.
	NearMiss = model.NearMiss
	// An Observation is a call, made by a test that passed, whose outcome a mutant changed.
	Observation = model.Observation
)

// Operators returns every operator, the default set first.
func Operators() []OperatorInfo { return operators.List() }

// ParseOperators reads a comma-separated list of operators and of the sets "default" and "all".
func ParseOperators(list string) ([]Operator, error) { return operators.Parse(list) }

// Mutants makes the package's mutants. Every one compiles, and no two are the same edit.
func (p *Package) Mutants(options MutantOptions) Mutation {
	return operators.Mutate(p.Package, options)
}

// Apply returns a copy of source with the edits made. They must not overlap.
func Apply(source []byte, edits []Edit) []byte { return model.Apply(source, edits) }
