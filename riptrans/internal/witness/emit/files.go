package emit

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// maxAttempts is how many names are tried for the tests of one source file.
const maxAttempts = 100

// writeBeside adds cases to the first of the source's test files that is gorip's own or does not exist.
func writeBeside(source string, cases []Case, check Check) (File, error) {
	header, err := readHeader(source)
	if err != nil {
		return File{}, err
	}
	var file File
	for attempt := 1; attempt <= maxAttempts; attempt++ {
		file.Path = filepath.Join(filepath.Dir(source), testFileName(filepath.Base(source), attempt))
		old, doc, err := open(file.Path)
		switch {
		case err != nil:
			return file, err
		case doc == nil:
			file.Skipped = append(file.Skipped, file.Path)
		case doc.accepts(cases):
			file.Rows, err = extend(file.Path, old, doc, header, cases, check)
			return file, err
		}
	}
	return file, fmt.Errorf("%s and the %d names before it are taken; merge or rename those files", file.Path, maxAttempts-1)
}

// open returns a file's content and document. A missing file has no content and an empty document,
// and one that is not gorip's to change has no document.
func open(path string) ([]byte, *document, error) {
	info, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, &document{imports: map[string]string{}}, nil
	case err != nil || !info.Mode().IsRegular():
		return nil, nil, err
	}
	content, err := os.ReadFile(path)
	doc, _ := readOwn(content)
	return content, doc, err
}

func extend(path string, old []byte, doc *document, header sourceHeader, cases []Case, check Check) (rows int, err error) {
	taken, err := NamesInTests(filepath.Dir(path))
	if err != nil {
		return 0, err
	}
	for _, c := range cases {
		added, err := doc.add(c, taken)
		if err != nil {
			return 0, err
		}
		if added {
			rows++
		}
	}
	if rows == 0 {
		return 0, nil
	}
	content, err := doc.render(header)
	if err != nil {
		return 0, err
	}
	if err := check(path, content); err != nil {
		return 0, err
	}
	return rows, replace(path, old, content)
}

// replace writes a file whole or not at all, and only if it still has the old content; nil is for a new file.
func replace(path string, old, content []byte) error {
	temporary, err := os.CreateTemp(filepath.Dir(path), ".gorip-*")
	if err != nil {
		return err
	}
	defer os.Remove(temporary.Name())
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		mode = info.Mode().Perm()
	}
	_, err = temporary.Write(content)
	if err = errors.Join(err, temporary.Chmod(mode), temporary.Sync(), temporary.Close()); err != nil {
		return err
	}
	if old == nil && os.Link(temporary.Name(), path) == nil { // a link, where there are such, never replaces a file
		return nil
	}
	if now, err := os.ReadFile(path); (old == nil) != errors.Is(err, fs.ErrNotExist) || !bytes.Equal(now, old) {
		return fmt.Errorf("%s changed while gorip was writing it; run gorip again", path)
	}
	return os.Rename(temporary.Name(), path)
}

// testFileName returns x_gorip_test.go for x.go, and x_gorip_linux_test.go for x_linux.go, which builds in the same places.
func testFileName(source string, attempt int) string {
	mark := "_gorip"
	if attempt > 1 {
		mark += strconv.Itoa(attempt)
	}
	stem, _, _ := strings.Cut(source, ".")
	stem += strings.ReplaceAll(strings.TrimSuffix(source[len(stem):], ".go"), ".", "-") // go/build stops reading a name at a dot
	platform := ""
	for i := strings.LastIndex(stem, "_"); i > 0 && isPlatform(stem[i+1:]); i = strings.LastIndex(stem, "_") {
		stem, platform = stem[:i], stem[i:]+platform
	}
	return stem + mark + platform + "_test.go"
}

// isPlatform reports whether a word at the end of a file's name limits it to a system or an architecture.
func isPlatform(word string) bool {
	nowhere := build.Context{OpenFile: func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader("package p")), nil }}
	matches, err := nowhere.MatchFile("", "x_"+word+".go")
	return err == nil && !matches
}

type sourceHeader struct {
	packageName string
	constraint  string // whole lines
}

func readHeader(source string) (sourceHeader, error) {
	file, err := parser.ParseFile(token.NewFileSet(), source, nil, parser.PackageClauseOnly|parser.ParseComments)
	if err != nil {
		return sourceHeader{}, err
	}
	header := sourceHeader{packageName: file.Name.Name}
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if comment.Pos() < file.Package && (constraint.IsGoBuild(comment.Text) || constraint.IsPlusBuild(comment.Text)) {
				header.constraint += strings.TrimSpace(comment.Text) + "\n"
			}
		}
	}
	return header, nil
}

// NamesInTests returns the package-level names of all the test files in a folder, whatever their build constraints.
// Of an external test package it takes only the tests.
func NamesInTests(dir string) (map[string]bool, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	names := map[string]bool{}
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), "_test.go") {
			continue
		}
		// A file with a syntax error still gives what could be parsed.
		file, _ := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, entry.Name()), nil, parser.SkipObjectResolution)
		if file == nil {
			continue
		}
		for _, name := range topLevelNames(file) {
			if !strings.HasSuffix(file.Name.Name, "_test") || strings.HasPrefix(name.Name, "Test") {
				names[name.Name] = true
			}
		}
	}
	return names, nil
}

func topLevelNames(file *ast.File) (names []*ast.Ident) {
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Recv == nil {
				names = append(names, decl.Name)
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.ValueSpec:
					names = append(names, spec.Names...)
				case *ast.TypeSpec:
					names = append(names, spec.Name)
				}
			}
		}
	}
	return names
}
