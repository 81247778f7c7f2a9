package riptrans

import (
	"context"

	"github.com/gorip/gorip/riptrans/internal/witness"
	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

type (
	// WitnessConfig says how the user's code is built.
	WitnessConfig = witness.Config
	// A WitnessPackage is a package with the mutants that want a witness.
	WitnessPackage = witness.Package
	// A WitnessMutant is a change within one declaration, with any candidate inputs.
	WitnessMutant = witness.Mutant
	// A WitnessEdit replaces a range of a file's bytes.
	WitnessEdit = witness.Edit
	// A WitnessBuilder compiles a package's test binary from an overlay.
	WitnessBuilder = witness.Builder
	// A WitnessBinary is a built test binary.
	WitnessBinary = witness.Binary
	// A WitnessResult is a mutant's witness and a test to copy, or the reason that it has none.
	WitnessResult = witness.Result
	// A Witness is an input that was run against the original and the mutant, and told them apart.
	Witness = harness.Witness

	// A Seed is a candidate input, which an [Explanation] hands to a [WitnessMutant].
	Seed = harness.Seed
)

// A WitnessSearcher finds witnesses. It remembers what it has learnt of dependencies, so one should
// serve a whole run. It may be used from several goroutines.
type WitnessSearcher struct{ searcher *witness.Searcher }

// NewWitnessSearcher returns a searcher. It starts nothing, and need not be closed.
func NewWitnessSearcher(config WitnessConfig) *WitnessSearcher {
	return &WitnessSearcher{witness.NewSearcher(config)}
}

// Search returns a result for each of the package's mutants, in order. It builds the package once, so
// it should be given all of them together. It runs only functions with no effect outside memory.
// Any fault is the Reason of the mutants that it costs; the only error is that of ctx.
func (s *WitnessSearcher) Search(ctx context.Context, pkg WitnessPackage) ([]WitnessResult, error) {
	return s.searcher.Search(ctx, pkg)
}
