package depgraph

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Holder is some files of one package, with the package-level variables that they declare.
type Holder struct {
	Dir       string
	Package   string // as the package clause has it
	Tests     bool   // they are test files
	Variables []string

	touchesLibrary bool
}

// A State says where a suite's tests can leave a trace.
type State struct {
	Holders []*Holder // of the main modules' packages that it links, and of its tests; nil if one could not be read
	// SelfContained says that they can leave one nowhere else: the suite is sequential Go,
	// and uses only libraries that keep no state.
	SelfContained bool
}

// States returns the state of each suite.
func (g *Graph) States(suites []*Suite) []State {
	states := make([]State, len(suites))
	byPackage := map[string]*Holder{}
	for i, s := range suites {
		holders := []*Holder{g.holder(s.Info.Dir, s.Info.TestGoFiles), g.holder(s.Info.Dir, s.Info.XTestGoFiles)}
		for link := range s.links {
			if n := g.nodes[link]; n.inMainModule() {
				if _, known := byPackage[link]; !known {
					byPackage[link] = g.holder(n.Dir, n.GoFiles)
				}
				holders = append(holders, byPackage[link])
			}
		}
		if !slices.Contains(holders, nil) {
			touching := slices.ContainsFunc(holders, func(h *Holder) bool { return h.touchesLibrary })
			states[i] = State{Holders: holders, SelfContained: !touching && g.importsNoState(s)}
		}
	}
	return states
}

func (n *node) inMainModule() bool { return n.Module != nil && n.Module.Main }

func (g *Graph) importsNoState(s *Suite) bool {
	imports := slices.Concat(s.Info.TestImports, s.Info.XTestImports)
	for link := range s.links {
		n := g.nodes[link]
		if !n.inMainModule() || len(n.CgoFiles)+len(n.SFiles)+len(n.SysoFiles) > 0 {
			return false
		}
		imports = append(imports, n.Imports...)
	}
	return !s.Hints.Chance && !s.Hints.Concurrent && !s.Hints.HasMain && !slices.ContainsFunc(imports, func(path string) bool {
		return !s.links[path] && !slices.Contains(stateless, path) && partlyStateless[path] == nil
	})
}

// stateless holds the libraries in which a caller can leave no trace, other than by assigning to their variables.
var stateless = strings.Fields(`bufio bytes cmp container/heap container/list container/ring database/sql/driver embed encoding
	encoding/base32 encoding/base64 encoding/binary encoding/csv encoding/hex encoding/json encoding/pem encoding/xml
	errors fmt go/ast go/token hash hash/adler32 hash/crc32 hash/crc64 hash/fnv html io io/fs iter maps
	math math/big math/bits math/cmplx net/netip net/url path reflect regexp regexp/syntax slices sort strconv strings
	testing testing/fstest testing/iotest text/scanner text/tabwriter time unicode unicode/utf16 unicode/utf8
	github.com/google/go-cmp/cmp github.com/google/go-cmp/cmp/cmpopts
	github.com/stretchr/testify/assert github.com/stretchr/testify/require`)

// partlyStateless holds more, each with the names in it of which that is true.
var partlyStateless = map[string]*regexp.Regexp{
	"flag":          regexp.MustCompile(`^(Bool|Int|String|Duration)$`),
	"io/ioutil":     regexp.MustCompile(`^(Discard|NopCloser|ReadAll|ReadFile)$`),
	"log":           regexp.MustCompile(`^(Fatal|Panic|Print)`),
	"os":            regexp.MustCompile(`^(Stdout|Stderr|Exit|Getenv|LookupEnv|ReadFile|PathSeparator|PathError|Err\w+|Is\w+)$`),
	"path/filepath": regexp.MustCompile(`^(Base|Clean|Dir|Ext|FromSlash|Glob|IsAbs|Join|Match|Rel|Separator|Split|ToSlash)$`),
	"runtime":       regexp.MustCompile(`^(Caller\w*|Error|Frames?|Func\w*|GOARCH|GOOS|KeepAlive|Stack)$`),
}

// holder returns nil if the files have changed, or do not parse.
func (g *Graph) holder(dir string, names []string) *Holder {
	h := &Holder{Dir: dir}
	for _, name := range names {
		file := filepath.Join(dir, name)
		source, _ := os.ReadFile(file) // then it does not match
		syntax, err := parser.ParseFile(token.NewFileSet(), file, source, parser.SkipObjectResolution)
		if err != nil || !g.Matches(file, source) {
			return nil
		}
		h.Package, h.Tests = syntax.Name.Name, strings.HasSuffix(name, "_test.go")
		h.touchesLibrary = h.touchesLibrary || g.touchesLibrary(syntax)
		h.Variables = append(h.Variables, variables(syntax)...)
	}
	return h
}

func variables(file *ast.File) (names []string) {
	for _, decl := range file.Decls {
		if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok == token.VAR {
			for _, spec := range decl.Specs {
				for _, name := range spec.(*ast.ValueSpec).Names {
					if name.Name != "_" {
						names = append(names, name.Name)
					}
				}
			}
		}
	}
	return names
}

// touchesLibrary reports whether a file may change a library's state. It takes a local with a library's name for the library.
func (g *Graph) touchesLibrary(file *ast.File) (touches bool) {
	libraries := map[string]string{} // import paths by name
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		switch n := g.nodes[imported]; {
		case n != nil && n.local:
		case spec.Name == nil:
			libraries[path.Base(imported)] = imported
		case spec.Name.Name == ".":
			return true
		default:
			libraries[spec.Name.Name] = imported
		}
	}
	inLibrary := func(target ast.Expr) bool { return libraries[rootName(target)] != "" }
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if id, ok := n.X.(*ast.Ident); ok {
				allowed := partlyStateless[libraries[id.Name]]
				touches = allowed != nil && !allowed.MatchString(n.Sel.Name)
			}
		case *ast.AssignStmt:
			touches = slices.ContainsFunc(n.Lhs, inLibrary)
		case *ast.IncDecStmt:
			touches = inLibrary(n.X)
		case *ast.UnaryExpr:
			touches = n.Op == token.AND && inLibrary(n.X)
		}
		if touches {
			return true
		}
	}
	return false
}

// rootName returns x for an expression such as *x.f[i], and "" if it does not begin with a selection from a name.
func rootName(e ast.Expr) string {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		if id, ok := e.X.(*ast.Ident); ok {
			return id.Name
		}
		return rootName(e.X)
	case *ast.IndexExpr:
		return rootName(e.X)
	case *ast.StarExpr:
		return rootName(e.X)
	}
	return ""
}
