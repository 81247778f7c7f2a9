// Gorip-vet shows the findings of a saved gorip report through go vet.
//
//	gorip --json gorip.json ./...
//	go vet -vettool="$(command -v gorip-vet)" ./...
//
// It reads the report that the variable GORIP_REPORT names, or else gorip.json,
// from each package's folder or a folder above it.
package main

import (
	"fmt"
	"os"
	"slices"

	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/gorip/gorip/report/analyzer"
	"github.com/gorip/gorip/report/internal/saved"
)

func main() {
	// go vet caches diagnostics under this answer, so it must change with the report.
	if slices.Equal(os.Args[1:], []string{"-V=full"}) {
		self, _ := os.Executable() // without it the digest is new each time, and nothing is cached
		fmt.Printf("gorip-vet version devel buildID=%s%s\n", saved.Digest(self), saved.Version(""))
		return
	}
	unitchecker.Main(analyzer.Analyzer)
}
