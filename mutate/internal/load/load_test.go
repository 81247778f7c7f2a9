package load_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/load"
	"github.com/gorip/gorip/mutate/internal/model"
)

// files opens and type-checks a project, and returns the names of the files that could be mutated.
func files(t *testing.T, config load.Config) (*model.Project, []string, error) {
	t.Helper()
	project, err := load.Open(t.Context(), config)
	if err != nil {
		return nil, nil, err
	}
	checked, err := load.Check(t.Context(), project, project.Packages)
	var names []string
	for _, pkg := range checked {
		for _, file := range pkg.Files {
			names = append(names, file.Name)
		}
	}
	return project, names, err
}

const (
	goMod = "-- go.mod --\nmodule example.com/m\n\ngo 1.24\n"

	workspace = `
-- with space/go.work --
go 1.24
use ./a
use ./b
-- with space/a/go.mod --
module example.com/a
-- with space/a/a.go --
package a
import _ "example.com/b"
-- with space/b/go.mod --
module example.com/b
go 1.12
-- with space/b/b.go --
package b
`
	tree = goMod + `
-- cmd/x/main.go --
package main
func main() {}
-- one/util/util.go --
package util
-- one/util/tagged.go --
//go:build extra
package util
-- two/util/util.go --
package util
-- two/only/only_test.go --
package only_test
-- nested/go.mod --
module example.com/nested
-- nested/nested.go --
package nested
`
	vendored = goMod + `require example.com/dep v1.0.0
-- m.go --
package m
import "example.com/dep"
var X = dep.X
-- vendor/modules.txt --
# example.com/dep v1.0.0
## explicit
example.com/dep
-- vendor/example.com/dep/dep.go --
package dep
var X int
`
)

func TestPackagesAreThoseOfGoTest(t *testing.T) {
	for _, c := range []struct {
		name, archive, dir, patterns, tags, goflags, want string
	}{
		{name: "tree", archive: tree, patterns: "./...", want: "cmd/x/main.go one/util/util.go two/util/util.go"},
		{name: "subfolder", archive: tree, dir: "one/util", want: "one/util/util.go"},
		{name: "nested module", archive: tree, dir: "nested", want: "nested.go"},
		{name: "tags", archive: tree, patterns: "./one/...", tags: "extra", want: "one/util/tagged.go one/util/util.go"},
		{name: "GOFLAGS", archive: tree, patterns: "./one/...", goflags: "-tags=extra", want: "one/util/tagged.go one/util/util.go"},
		{name: "workspace", archive: workspace, dir: "with space", patterns: "work", want: "a/a.go b/b.go"},
		{name: "in a workspace", archive: workspace, dir: "with space/a", want: "a/a.go"},
		{name: "vendor", archive: vendored, patterns: "./... example.com/dep", want: "m.go"},
	} {
		t.Run(c.name, func(t *testing.T) {
			config := load.Config{
				Dir: filepath.Join(fixture.Write(t, c.archive), c.dir), Patterns: strings.Fields(c.patterns),
				Tags: c.tags, Env: append(os.Environ(), "GOFLAGS="+c.goflags),
			}
			if _, got, err := files(t, config); err != nil || !slices.Equal(got, strings.Fields(c.want)) {
				t.Errorf("got %v, %v; want %s", got, err, c.want)
			}
		})
	}
}

func TestModuleWithNoGoLine(t *testing.T) {
	project, _, err := files(t, load.Config{Dir: filepath.Join(fixture.Write(t, workspace), "with space/a")})
	if err != nil || project.Packages[0].Module.GoVersion != "1.16" {
		t.Errorf("got %+v, %v", project, err)
	}
}

func TestThroughSymlink(t *testing.T) {
	root, link := fixture.Write(t, tree), filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(filepath.Join(root, "one"), link); err != nil {
		t.Skip(err)
	}
	t.Chdir(link)
	project, got, err := files(t, load.Config{Patterns: []string{"./..."}})
	if err != nil || project.Root != root || !slices.Equal(got, []string{"one/util/util.go"}) {
		t.Errorf("got %v, %v, in %+v", got, err, project)
	}
}

func TestCgo(t *testing.T) {
	if out, _ := exec.Command("go", "env", "CGO_ENABLED").Output(); strings.TrimSpace(string(out)) != "1" {
		t.Skip("cgo is off")
	}
	project, got, err := files(t, load.Config{Dir: fixture.Write(t, goMod+`
-- c.go --
package m
// static int one() { return 1; }
import "C"
func one() int { return int(C.one()) }
-- pure.go --
package m
func Two() int { return one() + 1 }
`)})
	if err != nil || !slices.Equal(got, []string{"pure.go"}) || !slices.Equal(project.Packages[0].CgoFiles, []string{"c.go"}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct {
		name, archive, patterns, path string
		cause                         load.Cause
		want                          string
	}{
		{name: "no go.mod", archive: "-- p.go --\npackage p\n", cause: load.NoModule, want: "go mod init"},
		{name: "no go", archive: goMod, path: "nowhere", cause: load.NoGo, want: "not on PATH"},
		{name: "newer go", archive: "-- go.mod --\nmodule m\ngo 1.999\n", cause: load.GoVersion, want: "needs a newer Go"},
		{name: "bad go.mod", archive: "-- go.mod --\nmodule m\nbogus\n", cause: load.NoBuild, want: "unknown directive: bogus"},
		{name: "no packages", archive: goMod, patterns: "./...", cause: load.BadPattern, want: "matches no packages"},
		{name: "none at the root", archive: tree, cause: load.BadPattern, want: "./..."},
		{name: "no such folder", archive: tree, patterns: "./three", cause: load.BadPattern, want: "no package at ./three"},
		{name: "a file", archive: tree, patterns: "cmd/x/main.go", cause: load.BadPattern, want: "not files"},
		{name: "a dependency", archive: tree, patterns: "errors", cause: load.BadPattern, want: "not in the main module"},
		{name: "syntax error", archive: goMod + "-- p.go --\npackage p\nfunc {\n", cause: load.NoBuild, want: "p.go:2:6: syntax error"},
		{name: "type error", archive: goMod + "-- p.go --\npackage p\nvar X int = y\n", cause: load.NoBuild, want: "p.go:2:13: undefined: y"},
		{name: "missing import", archive: goMod + "-- p.go --\npackage p\nimport _ \"example.com/m/q\"\n", cause: load.NoBuild, want: "example.com/m/q"},
		{
			name: "error in an import", cause: load.NoBuild, want: "example.com/m/q does not compile",
			archive: goMod + "-- p.go --\npackage p\nimport _ \"example.com/m/q\"\n-- q/q.go --\npackage q\nvar X int = y\n",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Setenv("GOTOOLCHAIN", "local")
			t.Setenv("GOPROXY", "off")
			if c.path != "" {
				t.Setenv("PATH", filepath.Join(t.TempDir(), c.path))
			}
			_, _, err := files(t, load.Config{Dir: fixture.Write(t, c.archive), Patterns: strings.Fields(c.patterns)})
			var fault *load.Error
			if !errors.As(err, &fault) || fault.Cause != c.cause || !strings.Contains(fault.Message, c.want) {
				t.Errorf("got %#v; want cause %d and %q", err, c.cause, c.want)
			}
		})
	}
}
