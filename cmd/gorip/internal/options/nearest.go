package options

import (
	"cmp"
	"slices"
	"strings"
)

// nearest returns the known name that is most like word, and whether it is
// close enough to be a slip of the hand.
func nearest[T ~string](word T, known []T) (best T, isClose bool) {
	const longest = 64 // no name is near this long, and comparing takes quadratic time
	text := strings.ToLower(string(word[:min(len(word), longest)]))
	cost := func(name T) int {
		edits := distance(text, string(name))
		if len(text) >= 4 && (strings.HasPrefix(string(name), text) || strings.HasPrefix(text, string(name))) {
			return min(edits, 2)
		}
		return edits
	}
	best = slices.MinFunc(known, func(a, b T) int { return cmp.Compare(cost(a), cost(b)) })
	return best, cost(best) <= len(text)/3
}

// distance counts the insertions, deletions, changes and swaps of bytes that turn a into b.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-2][j-2])
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
