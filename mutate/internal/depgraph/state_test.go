package depgraph

import (
	"go/parser"
	"go/token"
	"testing"
)

func TestTouchesLibrary(t *testing.T) {
	g := &Graph{nodes: map[string]*node{"example.com/own": {local: true}}}
	for source, want := range map[string]bool{
		`import "os"; func f() { print(os.Stderr) }`:           false,
		`import "example.com/own"; func f() { own.N++ }`:       false,
		`import "bytes"; var b = &bytes.Buffer{}`:              false,
		`import "os"; func f() { os.Setenv("A", "") }`:         true,
		`import system "os"; func f() { system.Stderr = nil }`: true,
		`import . "os"`: true,
		`import "unicode"; func f() { (*unicode.Upper).R16[0].Lo++ }`: true,
		`import "io"; var p = &io.EOF`:                                true,
		`import "log"; func f() { log.SetFlags(0) }`:                  true,
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p; "+source, 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := g.touchesLibrary(file); got != want {
			t.Errorf("%s: got %v", source, got)
		}
	}
}
