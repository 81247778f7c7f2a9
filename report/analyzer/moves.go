package analyzer

import (
	"go/parser"
	"go/token"
	"strings"
)

// A declaration is the source of a top-level declaration, without its doc comment.
type declaration struct {
	start int
	text  string
}

// A move is a declaration that reads the same in two versions of a file, line endings aside.
type move struct{ from, to declaration }

type moves []move

func movesBetween(before, after string) (kept moves) {
	now := declarationsByText(after)
	for text, old := range declarationsByText(before) {
		if len(now[text]) != len(old) { // of several equal init functions, it is unknown which went
			continue
		}
		for i := range old {
			kept = append(kept, move{old[i], now[text][i]})
		}
	}
	return kept
}

func declarationsByText(source string) map[string][]declaration {
	fset := token.NewFileSet()
	// A file that is being edited still gives the declarations that parse.
	file, _ := parser.ParseFile(fset, "", source, parser.SkipObjectResolution)
	positions := fset.File(file.FileStart)
	byText := map[string][]declaration{}
	for _, d := range file.Decls {
		start := positions.Offset(d.Pos())
		text := source[start:max(start, positions.Offset(d.End()))]
		key := strings.ReplaceAll(text, "\r", "")
		byText[key] = append(byText[key], declaration{start, text})
	}
	return byText
}

// follow returns where an offset of the old file is in the new one, if its declaration is unchanged.
func (ms moves) follow(offset int) (moved int, kept bool) {
	for _, m := range ms {
		within := offset - m.from.start
		if within < 0 || within > len(m.from.text) {
			continue
		}
		left := within - strings.Count(m.from.text[:within], "\r")
		at := 0
		for ; left > 0; at++ {
			if m.to.text[at] != '\r' {
				left--
			}
		}
		return m.to.start + at, true
	}
	return 0, false
}
