package report

import (
	"go/scanner"
	"go/token"
	"strings"
)

// maxSharedResult is the width beyond which a result that both versions give is not spelt out.
const maxSharedResult = 16

// abridgeResults leaves out the long results that two lists have in common, so that the difference stands out.
// It reports whether they are lists of several results; if not, they are returned as they are.
func abridgeResults(original, mutant string) (shortOriginal, shortMutant string, several bool) {
	a, b := splitResults(original), splitResults(mutant)
	if len(a) < 2 || len(a) != len(b) {
		return original, mutant, false
	}
	for i := range a {
		if a[i] == b[i] && width(a[i]) > maxSharedResult && original != mutant {
			a[i], b[i] = "…", "…"
		}
	}
	return strings.Join(a, ", "), strings.Join(b, ", "), true
}

// splitResults splits a list of values at its own commas. It returns nil if the brackets do not match.
func splitResults(list string) (results []string) {
	file := token.NewFileSet().AddFile("", -1, len(list))
	var words scanner.Scanner
	words.Init(file, []byte(list), nil, 0)
	for start, depth := 0, 0; ; {
		switch pos, kind, _ := words.Scan(); kind {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth--
		case token.COMMA:
			if end := file.Offset(pos); depth == 0 {
				results, start = append(results, strings.TrimSpace(list[start:end])), end+1
			}
		case token.EOF:
			if depth != 0 {
				return nil
			}
			return append(results, strings.TrimSpace(list[start:]))
		}
	}
}
