package model

import (
	"go/ast"
	"path/filepath"

	"golang.org/x/tools/go/packages"
)

// A Project is the packages named on the command line, and how the go command builds them.
type Project struct {
	Dir    string // where the patterns were resolved; absolute, with no symbolic link
	Root   string // the folder of go.work if there is one, and otherwise of go.mod
	GoWork string // the path of go.work, or empty

	Go         string   // the path of the go command
	GoVersion  string   // of the toolchain that it selects, such as "go1.26.8"
	GoEnv      GoEnv    // the settings that affect a build
	Env        []string // the whole environment for the go command
	BuildFlags []string // for every go list, go build and go test

	Packages []*PackageInfo // sorted by import path
	Warnings []string       // such as a pattern that matched nothing
}

// GoEnv is part of what `go env` reports.
type GoEnv struct {
	GOOS, GOARCH, GOROOT, GOFLAGS, GOEXPERIMENT, GOCACHE, GOMODCACHE string
	GOMOD, GOWORK, GOVERSION                                         string
	CgoEnabled                                                       string `json:"CGO_ENABLED"`
}

// Rel returns an absolute path as a slash path from the project's root.
func (p *Project) Rel(path string) string {
	if rel, err := filepath.Rel(p.Root, path); err == nil {
		path = rel
	}
	return filepath.ToSlash(path)
}

// Abs is the inverse of Rel.
func (p *Project) Abs(file string) string {
	if file = filepath.FromSlash(file); filepath.IsAbs(file) {
		return file
	}
	return filepath.Join(p.Root, file)
}

// A Module is a main module: the one being tested, or one that go.work uses.
type Module struct {
	Path      string
	Dir       string
	GoMod     string // the path of go.mod
	GoVersion string // as go.mod has it, such as "1.12"; "1.16" if it has none
}

// A PackageInfo is what `go list` says of a package. File names are relative to Dir.
type PackageInfo struct {
	ImportPath string
	Name       string
	Dir        string // absolute
	Module     *Module

	GoFiles        []string
	CgoFiles       []string // Go files that import "C"
	IgnoredGoFiles []string // left out by build constraints
	SFiles         []string
	CFiles         []string
	CXXFiles       []string
	HFiles         []string
	SysoFiles      []string
	EmbedFiles     []string
	TestGoFiles    []string
	XTestGoFiles   []string

	Imports      []string
	Deps         []string // everything that it imports, directly or not, without its tests
	TestImports  []string
	XTestImports []string
}

// HasTests reports whether the package has test files.
func (p *PackageInfo) HasTests() bool { return len(p.TestGoFiles)+len(p.XTestGoFiles) > 0 }

// A Package is a type-checked package, without its tests.
type Package struct {
	Info *PackageInfo
	// Typed has syntax, types, type information and sizes. Its imports have types only.
	Typed *packages.Package
	// Files are those of Info.GoFiles. Typed.Syntax also holds what cgo made of Info.CgoFiles.
	Files []*File
	// RelDir is Info.Dir as a slash path from the project's root.
	RelDir string
}

// A File is one Go file of a Package.
type File struct {
	Path   string // absolute
	Name   string // slash path from the project's root, as in Mutant.File
	Source []byte // the bytes that Syntax was parsed from
	Syntax *ast.File
}

// File returns the file that a Mutant names, or nil if it is not in the package.
func (p *Package) File(name string) *File {
	for _, f := range p.Files {
		if f.Name == name {
			return f
		}
	}
	return nil
}

// Range returns the bytes of the file that a node of its syntax covers.
func (f *File) Range(n ast.Node) Range {
	return Range{Start: int(n.Pos() - f.Syntax.FileStart), End: int(n.End() - f.Syntax.FileStart)}
}
