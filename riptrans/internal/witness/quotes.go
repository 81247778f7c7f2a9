package witness

import (
	"bytes"
	"go/scanner"
	"go/token"
	"slices"
	"strconv"
	"strings"
)

// minQuote is how many bytes in a row a witness must share with a string in the tests to count as quoting it.
const minQuote = 4

// markQuotes sets FromTests on the witnesses that hold text which is in the tests and not in the package's source.
func (p *program) markQuotes(subjects []*subject) {
	samples := p.samples()
	onlyInTests := func(text []byte) bool {
		return slices.ContainsFunc(samples, func(sample []byte) bool { return bytes.Contains(sample, text) }) &&
			!slices.ContainsFunc(p.files, func(f *file) bool { return bytes.Contains(f.source, text) })
	}
	for _, s := range subjects {
		if w := s.result.Witness; w != nil {
			text := literalText(w.Call + "\n" + strings.Join(w.Args, "\n"))
			for i := 0; i+minQuote <= len(text) && !s.result.FromTests; i++ {
				s.result.FromTests = onlyInTests(text[i : i+minQuote])
			}
		}
	}
}

// literalText returns the values of the string and character literals in Go source, one after another.
func literalText(source string) (text []byte) {
	var words scanner.Scanner
	words.Init(token.NewFileSet().AddFile("", -1, len(source)), []byte(source), nil, 0)
	for {
		switch _, kind, literal := words.Scan(); kind {
		case token.EOF:
			return text
		case token.STRING, token.CHAR:
			value, _ := strconv.Unquote(literal) // the harness spelt it
			text = append(text, value...)
		}
	}
}
