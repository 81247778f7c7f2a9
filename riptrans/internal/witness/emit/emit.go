// Package emit writes table-driven tests from witnesses.
//
// A file that it writes carries a checksum of itself. While that holds, the file is gorip's and later
// runs add to it; once it has been edited it is the user's, and is never written again.
package emit

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// A Case is a row of a test, with the mutants that it kills.
type Case struct {
	Source string // the absolute path of the mutated file
	Row    harness.Row
	Kills  []string
}

// A File is a test file that holds the rows for one source file.
type File struct {
	Path    string
	Rows    int      // how many were added
	Skipped []string // files that were passed over because gorip did not write them, or they were edited
}

// A Check says why a test file, with the given content, would not compile beside the package's other tests.
type Check func(path string, content []byte) error

// Write adds as few of the cases as kill all their mutants to test files beside their sources.
// A file that fails the check, or cannot be written, is left as it was and does not stop the others.
func Write(cases []Case, check Check) (files []File, err error) {
	var errs []error
	bySource := map[string][]Case{}
	for _, c := range cases {
		bySource[c.Source] = append(bySource[c.Source], c)
	}
	for _, source := range slices.Sorted(maps.Keys(bySource)) {
		file, err := writeBeside(source, cover(bySource[source]), check)
		if err != nil {
			errs = append(errs, fmt.Errorf("wrote no tests for %s: %w", source, err))
			continue
		}
		files = append(files, file)
	}
	return files, errors.Join(errs...)
}

// cover chooses rows greedily, each for the most mutants that no row has killed yet.
// The result does not depend on the order of the cases.
func cover(cases []Case) (chosen []Case) {
	byRow := map[string]*Case{}
	for _, c := range cases {
		key := fmt.Sprint(c.Row.Table, c.Row.Values, c.Row.Want)
		if byRow[key] == nil {
			byRow[key] = &Case{Source: c.Source, Row: c.Row}
		}
		byRow[key].Kills = append(byRow[key].Kills, c.Kills...)
	}
	var left []*Case
	shorterFirst := func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b)) }
	for _, key := range slices.SortedFunc(maps.Keys(byRow), shorterFirst) {
		byRow[key].Kills = slices.Compact(slices.Sorted(slices.Values(byRow[key].Kills)))
		left = append(left, byRow[key])
	}
	for len(left) > 0 {
		best := *slices.MaxFunc(left, func(a, b *Case) int { return cmp.Compare(len(a.Kills), len(b.Kills)) })
		best.Kills = slices.Clone(best.Kills)
		chosen = append(chosen, best)
		left = slices.DeleteFunc(left, func(c *Case) bool {
			c.Kills = slices.DeleteFunc(c.Kills, func(id string) bool {
				_, killed := slices.BinarySearch(best.Kills, id)
				return killed
			})
			return len(c.Kills) == 0
		})
	}
	slices.SortStableFunc(chosen, func(a, b Case) int { return strings.Compare(a.Row.Table.Function, b.Row.Table.Function) })
	return chosen
}
