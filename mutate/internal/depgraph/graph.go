// Package depgraph knows what each package and each test binary is made of: which packages, which files,
// a digest of them all, and what their text suggests that they do.
package depgraph

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/scratch"
)

// A Graph is the named packages, and all that they and their tests import. It does not change once loaded.
type Graph struct {
	nodes  map[string]*node
	sums   map[string][sha256.Size]byte // of each local file, by absolute path
	Suites []*Suite                     // in the order of the project's packages
}

// A Suite is what the test binary of a named package is made of.
type Suite struct {
	Info   *model.PackageInfo
	Digest string // of every file that goes into it
	Hints  Hints
	links  map[string]bool
}

// Links reports whether the test binary holds a package of the user's.
func (s *Suite) Links(importPath string) bool { return s.links[importPath] }

// A node is a record of `go list`, and what was worked out from it.
type node struct {
	ImportPath, Dir string
	Standard        bool
	Module          *module
	Imports         []string

	GoFiles, CgoFiles, CFiles, CXXFiles, MFiles, HFiles, FFiles, SFiles []string
	SwigFiles, SwigCXXFiles, SysoFiles, EmbedFiles                      []string
	TestEmbedPatterns, XTestEmbedPatterns                               []string

	local  bool // its files are the user's, and not Go's or the module cache's
	digest string
	hints  Hints
}

type module struct {
	Path, Version, Dir, GoMod string
	Main                      bool
	Replace                   *module
}

const listFields = "ImportPath,Dir,Standard,Module,Imports,GoFiles,CgoFiles,CFiles,CXXFiles,MFiles,HFiles,FFiles,SFiles," +
	"SwigFiles,SwigCXXFiles,SysoFiles,EmbedFiles,TestEmbedPatterns,XTestEmbedPatterns"

// maxArguments keeps a command line within what every system takes.
const maxArguments = 200

// Load lists the project's packages and reads their files.
func Load(ctx context.Context, project *model.Project) (*Graph, error) {
	g := &Graph{nodes: map[string]*node{}, sums: map[string][sha256.Size]byte{}}
	wanted := map[string]bool{}
	for _, info := range project.Packages {
		for _, path := range slices.Concat([]string{info.ImportPath}, info.TestImports, info.XTestImports) {
			wanted[path] = true
		}
	}
	delete(wanted, "C")
	for paths := range slices.Chunk(slices.Sorted(maps.Keys(wanted)), maxArguments) {
		if err := g.list(ctx, project, paths); err != nil {
			return nil, err
		}
	}
	for _, info := range project.Packages {
		if g.digest(g.nodes[info.ImportPath]) == "" {
			return nil, fmt.Errorf("%s went missing while gorip was running; run it again", info.ImportPath)
		}
		if info.HasTests() {
			g.Suites = append(g.Suites, g.suite(info))
		}
	}
	return g, nil
}

func (g *Graph) list(ctx context.Context, project *model.Project, paths []string) error {
	args := slices.Concat([]string{"list", "-e", "-deps", "-json=" + listFields}, project.BuildFlags, []string{"--"}, paths)
	cmd := exec.CommandContext(ctx, project.Go, args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = project.Dir, project.Env, &stderr
	out, err := cmd.Output()
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return fmt.Errorf("listing what the tests import: %w\n%s", err, stderr.String())
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		n := new(node)
		if err := decoder.Decode(n); err != nil {
			return fmt.Errorf("reading the output of go list: %w", err)
		}
		n.local = !n.Standard && n.Dir != "" && !scratch.Within(n.Dir, project.GoEnv.GOMODCACHE)
		g.nodes[n.ImportPath] = n
	}
	return nil
}

// digest covers a package's files and, through their digests, all that it imports.
func (g *Graph) digest(n *node) string {
	if n == nil || n.Standard {
		return ""
	}
	if n.digest != "" {
		return n.digest
	}
	n.digest = "cycle" // which does not compile, and must not recur for ever
	text := []byte(n.ImportPath)
	for m := n.Module; m != nil; m = m.Replace {
		text = fmt.Appendf(text, "\n%s@%s", m.Path, m.Version)
	}
	if n.local {
		files := slices.Concat(n.GoFiles, n.CgoFiles, n.CFiles, n.CXXFiles, n.MFiles, n.HFiles, n.FFiles, n.SFiles,
			n.SwigFiles, n.SwigCXXFiles, n.SysoFiles, n.EmbedFiles)
		text = g.appendFiles(text, n.Dir, files, &n.hints)
		if n.Module != nil && n.Module.GoMod != "" {
			text = g.appendFiles(text, filepath.Dir(n.Module.GoMod), []string{filepath.Base(n.Module.GoMod)}, nil)
		}
	}
	for _, path := range n.Imports {
		text = append(text, g.digest(g.nodes[path])...)
	}
	n.digest = fmt.Sprintf("%x", sha256.Sum256(text))
	return n.digest
}

// appendFiles appends the name and sum of each file, and adds to hints what the Go files among them suggest.
func (g *Graph) appendFiles(text []byte, dir string, names []string, hints *Hints) []byte {
	for _, name := range names {
		path := filepath.Join(dir, name)
		isGo := strings.HasSuffix(name, ".go")
		if _, known := g.sums[path]; !known || isGo {
			content, _ := os.ReadFile(path) // the build will say so if it is missing
			g.sums[path] = sha256.Sum256(content)
			if isGo {
				hints.scan(content, strings.HasSuffix(name, "_test.go"))
			}
		}
		text = fmt.Appendf(text, "\n%s %x", name, g.sums[path])
	}
	return text
}

func (g *Graph) suite(info *model.PackageInfo) *Suite {
	s := &Suite{Info: info, links: map[string]bool{}}
	n := g.nodes[info.ImportPath]
	embedded := expand(info.Dir, slices.Concat(n.TestEmbedPatterns, n.XTestEmbedPatterns))
	text := g.appendFiles(nil, info.Dir, slices.Concat(info.TestGoFiles, info.XTestGoFiles, embedded), &s.Hints)
	seen := map[string]bool{}
	var visit func(path string)
	visit = func(path string) {
		n := g.nodes[path]
		if n == nil || n.Standard || seen[path] {
			return
		}
		if seen[path] = true; n.local {
			s.links[path] = true
			s.Hints.add(n.hints)
		}
		for _, imported := range n.Imports {
			visit(imported)
		}
	}
	for _, path := range slices.Concat([]string{info.ImportPath}, info.TestImports, info.XTestImports) {
		text = append(text, g.digest(g.nodes[path])...)
		visit(path)
	}
	s.Digest = fmt.Sprintf("%x", sha256.Sum256(text))
	return s
}

// expand returns the files, relative to dir, that embed patterns may match.
func expand(dir string, patterns []string) []string {
	var files []string
	root := os.DirFS(dir)
	for _, pattern := range patterns {
		matches, _ := fs.Glob(root, strings.TrimPrefix(pattern, "all:"))
		for _, match := range matches {
			_ = fs.WalkDir(root, match, func(path string, entry fs.DirEntry, err error) error {
				if err == nil && entry.Type().IsRegular() {
					files = append(files, path)
				}
				return nil
			})
		}
	}
	return files
}

// Digest covers a package's files other than tests, and all that it imports.
func (g *Graph) Digest(importPath string) string {
	if n := g.nodes[importPath]; n != nil {
		return n.digest
	}
	return ""
}

// Files returns the user's files that go into any package or test binary.
func (g *Graph) Files() []string { return slices.Sorted(maps.Keys(g.sums)) }

// Matches reports whether a file had this content when the graph was loaded.
func (g *Graph) Matches(path string, content []byte) bool {
	return g.sums[path] == sha256.Sum256(content)
}

// Modules returns the folders of the modules that are the user's: main ones, and those that replace others.
func (g *Graph) Modules() []string {
	dirs := map[string]bool{}
	for _, n := range g.nodes {
		if n.local && n.Module != nil && n.Module.Dir != "" {
			dirs[n.Module.Dir] = true
		}
	}
	return slices.Sorted(maps.Keys(dirs))
}
