package cli

import (
	"os"

	"golang.org/x/term"
)

func isTerminal(f *os.File) bool {
	return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}

// redrawableWidth returns the width of a terminal that someone is watching, and
// otherwise zero. Some CI systems give a job a terminal and keep all that is drawn.
func redrawableWidth(f *os.File) int {
	if !isTerminal(f) || os.Getenv("CI") != "" {
		return 0
	}
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 1 {
		return width
	}
	return 80
}

// wantsColour follows https://no-color.org.
func wantsColour(f *os.File) bool {
	return os.Getenv("NO_COLOR") == "" && isTerminal(f) && enableEscapes(f)
}
