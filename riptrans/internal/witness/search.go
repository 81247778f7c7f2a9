package witness

import "context"

// A Searcher finds witnesses.
type Searcher struct{ config Config }

// NewSearcher returns a Searcher.
func NewSearcher(config Config) *Searcher { return &Searcher{config} }

// Search returns a result for each mutant.
func (s *Searcher) Search(ctx context.Context, pkg Package) ([]Result, error) {
	results := make([]Result, len(pkg.Mutants))
	for i, m := range pkg.Mutants {
		results[i] = Result{ID: m.ID, Reason: "the witness search is not built yet"}
	}
	return results, ctx.Err()
}
