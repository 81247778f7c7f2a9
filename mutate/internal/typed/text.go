package typed

import (
	"go/scanner"
	"go/token"
	"strconv"
	"strings"
)

// OneLine returns Go source with the same meaning, on one line and without comments.
func OneLine(source string) string {
	if !strings.ContainsAny(source, "\n/") {
		return source
	}
	return Tokens(source)
}

// Tokens returns Go source as its tokens with a space between them, so that layout and comments leave no trace.
func Tokens(source string) string {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), []byte(source), nil, 0)
	var words []string
	for {
		_, tok, literal := s.Scan()
		switch {
		case tok == token.EOF:
			return strings.TrimSuffix(strings.Join(words, " "), " ;")
		case tok == token.STRING && strings.Contains(literal, "\n"):
			words = append(words, strconv.Quote(strings.Trim(literal, "`")))
		case tok.IsLiteral():
			words = append(words, literal)
		default:
			words = append(words, tok.String())
		}
	}
}
