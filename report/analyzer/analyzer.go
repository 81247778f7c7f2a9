// Package analyzer shows the findings of a saved gorip report as diagnostics. It runs no tests.
//
// A finding is shown while the top-level declaration that holds it reads as it did when the
// report was made, wherever in its file that has moved to.
package analyzer

import (
	"fmt"
	"go/ast"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"golang.org/x/tools/go/analysis"

	"github.com/gorip/gorip/report"
	"github.com/gorip/gorip/report/internal/saved"
)

// Analyzer shows the report that the variable GORIP_REPORT names, or else gorip.json.
var Analyzer = New("")

// New returns an analyzer that shows the named report; an empty name means that of [Analyzer].
// A relative name is looked for in each package's folder and then in the folders above it.
func New(name string) *analysis.Analyzer {
	c := &checker{name: name}
	return &analysis.Analyzer{
		Name: "gorip",
		Doc: "show the mutants that the tests did not detect, from a saved gorip report\n\n" +
			"Write the report with gorip --json gorip.json ./..., or name another in GORIP_REPORT.",
		Run:              c.run,
		RunDespiteErrors: true,
	}
}

type checker struct {
	name string

	mu     sync.Mutex
	loaded stamp
	files  map[fileKey]*savedFile
}

// A stamp tells when a report has to be read again, in a driver that outlives it.
type stamp struct {
	path     string
	size     int64
	modified time.Time
}

type fileKey struct{ importPath, name string }

type savedFile struct {
	source      string
	diagnostics []report.Diagnostic
}

func (c *checker) run(pass *analysis.Pass) (any, error) {
	for _, file := range pass.Files {
		name := pass.Fset.File(file.FileStart).Name()
		if isTestOrBuildOutput(pass, file, name) {
			continue
		}
		files, err := c.load(filepath.Dir(name))
		if err != nil {
			return nil, err
		}
		if old := files[fileKey{pass.Pkg.Path(), filepath.Base(name)}]; old != nil {
			if err := show(pass, file, old); err != nil {
				return nil, err
			}
		}
	}
	return nil, nil
}

// isTestOrBuildOutput reports whether a file has no mutants of its own: a test, or what the
// go command generates, outside the module, for cgo and for a test's main.
func isTestOrBuildOutput(pass *analysis.Pass, file *ast.File, name string) bool {
	return strings.HasSuffix(name, "_test.go") || strings.HasSuffix(pass.Pkg.Path(), ".test") ||
		ast.IsGenerated(file) || filepath.Ext(name) != ".go" || strings.HasPrefix(filepath.Base(name), "_")
}

func (c *checker) load(dir string) (map[fileKey]*savedFile, error) {
	name, err := saved.Find(c.name, dir)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the report: %w", err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if current := (stamp{name, info.Size(), info.ModTime()}); current != c.loaded {
		r, err := report.Read(name)
		if err != nil {
			return nil, err
		}
		c.loaded, c.files = current, byFile(r)
	}
	return c.files, nil
}

func byFile(r *report.Report) map[fileKey]*savedFile {
	files := map[fileKey]*savedFile{}
	for _, d := range r.Diagnostics() {
		file := r.Files[d.Path]
		key := fileKey{file.Info.Package, path.Base(d.Path)}
		if files[key] == nil {
			files[key] = &savedFile{source: file.Source}
		}
		files[key].diagnostics = append(files[key].diagnostics, d)
	}
	return files
}

func show(pass *analysis.Pass, file *ast.File, old *savedFile) error {
	positions := pass.Fset.File(file.FileStart)
	read := pass.ReadFile
	if read == nil { // not every driver has it
		read = os.ReadFile
	}
	source, err := read(positions.Name())
	if err != nil {
		return err
	}
	moves := movesBetween(old.source, string(source))
	for _, d := range old.diagnostics {
		start, startKept := moves.follow(d.Start)
		end, endKept := moves.follow(d.End)
		if startKept && endKept && end <= positions.Size() {
			pass.Report(analysis.Diagnostic{Pos: positions.Pos(start), End: positions.Pos(end), Category: string(d.Stage), Message: d.Message})
		}
	}
	return nil
}
