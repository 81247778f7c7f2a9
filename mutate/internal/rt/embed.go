package rt

import (
	"bytes"
	"embed"
	"strings"
)

//go:embed *.go
var source embed.FS

// links ties the tables in tests.go to those of the test binary's main package.
const links = `package rt

import _ "unsafe"

//go:linkname mainTests main.tests
//go:linkname mainFuzz main.fuzzTargets
//go:linkname mainExamples main.examples
`

// Files returns the helper's source by file name, as it is overlaid: every file but this one and the tests.
// None of them may have a build constraint, since each is given one that sets its language version.
func Files() map[string][]byte {
	const language = "//go:build go1.21\n\n"
	files := map[string][]byte{"links.go": []byte(language + links)}
	entries, _ := source.ReadDir(".") // an embedded folder cannot fail to be read
	for _, entry := range entries {
		if name := entry.Name(); name != "embed.go" && !strings.HasSuffix(name, "_test.go") {
			text, _ := source.ReadFile(name)
			text = bytes.Replace(text, []byte(`const overlaid = ""`), []byte(`const overlaid = "yes"`), 1)
			files[name] = append([]byte(language), text...)
		}
	}
	return files
}
