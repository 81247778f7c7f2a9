package options

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hbollon/go-edlib"
)

// nearest returns the known name that is most like word, and whether it is
// close enough to be a slip of the hand.
func nearest[T ~string](word T, known []T) (best T, isClose bool) {
	const longest = 64 // no name is near this long, and comparing takes quadratic time
	text := strings.ToLower(string(word[:min(len(word), longest)]))
	cost := func(name T) int {
		edits := edlib.OSADamerauLevenshteinDistance(text, string(name))
		if len(text) >= 4 && (strings.HasPrefix(string(name), text) || strings.HasPrefix(text, string(name))) {
			return min(edits, 2)
		}
		return edits
	}
	best = slices.MinFunc(known, func(a, b T) int { return cmp.Compare(cost(a), cost(b)) })
	return best, cost(best) <= len(text)/3
}
