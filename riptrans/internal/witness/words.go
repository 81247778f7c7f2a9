package witness

import (
	"go/ast"
	"go/constant"
	"go/scanner"
	"go/token"
	"go/types"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// Limits on the values that the harness is told of.
const (
	maxWords       = 300 // of each kind
	maxWordBytes   = 24
	maxSamples     = 600
	maxSampleBytes = 160
	nearBytes      = 60 // how far from an edit a constant counts as its own
)

// A glossary gathers constants, each once.
type glossary struct {
	harness.Words
	seen map[string]bool
}

// wordsIn returns the constants in the given syntax whose positions keep accepts.
func (p *program) wordsIn(keep func(token.Pos) bool, syntax ...ast.Node) harness.Words {
	g := glossary{seen: map[string]bool{}}
	for _, root := range syntax {
		for n := range ast.Preorder(root) {
			if e, ok := n.(ast.Expr); ok && (keep == nil || keep(e.Pos())) {
				if recorded := p.info.Types[e]; recorded.Value != nil {
					literal, _ := e.(*ast.BasicLit)
					g.add(recorded.Value, isChar(recorded.Type) || literal != nil && literal.Kind == token.CHAR)
				}
			}
		}
	}
	return harness.Words{Ints: thin(g.Ints, maxWords), Floats: thin(g.Floats, maxWords), Strings: thin(g.Strings, maxWords)}
}

func (g *glossary) add(v constant.Value, char bool) {
	key := strconv.FormatBool(char) + v.ExactString()
	if g.seen[key] {
		return
	}
	g.seen[key] = true
	switch v.Kind() {
	case constant.String:
		if s := constant.StringVal(v); s != "" && len(s) <= maxWordBytes {
			g.Strings = append(g.Strings, []byte(s))
		}
	case constant.Int, constant.Float:
		if f, _ := constant.Float64Val(v); !math.IsInf(f, 0) {
			g.Floats = append(g.Floats, f)
		}
		bits, ok := bitsOf(v)
		if !ok {
			return
		}
		g.Ints = append(g.Ints, int64(bits))
		if char && bits <= math.MaxUint8 {
			g.Strings = append(g.Strings, []byte{byte(bits)})
		}
		if char && utf8.RuneSelf <= bits && bits <= utf8.MaxRune {
			g.Strings = append(g.Strings, utf8.AppendRune(nil, rune(bits)))
		}
	}
}

// bitsOf returns a whole number in two's complement.
func bitsOf(v constant.Value) (uint64, bool) {
	if v = constant.ToInt(v); v.Kind() != constant.Int {
		return 0, false
	}
	if n, exact := constant.Int64Val(v); exact {
		return uint64(n), true
	}
	return constant.Uint64Val(v)
}

// thin returns at most n items, spread evenly.
func thin[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*len(items)/n]
	}
	return kept
}

// wordsNear returns the constants about a mutant's edit, in both versions.
func (p *program) wordsNear(t *target, s *subject) harness.Words {
	edit := s.Edits[0]
	intoBody := token.Pos(edit.Start - offset(t.file.syntax, t.decl.Body.Pos()))
	return p.wordsIn(func(pos token.Pos) bool {
		start := t.decl.Body.Pos() + intoBody
		if pos >= s.copy.Pos() {
			start = s.copy.Body.Pos() + intoBody
		}
		return start-nearBytes <= pos && pos <= start+token.Pos(max(len(edit.Text), edit.End-edit.Start))+nearBytes
	}, t.decl, s.copy)
}

// testMessage matches a string that a test prints, and does not pass to the code.
var testMessage = regexp.MustCompile(`(?i)\b(got|want|wanted|expected|unexpected|should|failed)\b|[ (]%[#+]?[vqsd]`)

// samples returns strings from the package's tests.
func (p *program) samples() (samples [][]byte) {
	seen := map[string]bool{}
	for _, path := range p.testFiles {
		source, _ := os.ReadFile(path) // they are only hints
		var words scanner.Scanner
		words.Init(token.NewFileSet().AddFile(path, -1, len(source)), source, nil, 0)
		for kind, pastImports := token.ILLEGAL, false; kind != token.EOF; {
			var literal string
			_, kind, literal = words.Scan()
			pastImports = pastImports || kind == token.FUNC || kind == token.VAR || kind == token.CONST
			if kind != token.STRING || !pastImports {
				continue
			}
			if s, _ := strconv.Unquote(literal); s != "" && len(s) <= maxSampleBytes && !seen[s] && !testMessage.MatchString(s) {
				seen[s], samples = true, append(samples, []byte(s))
			}
		}
	}
	return thin(samples, maxSamples)
}

func (p *program) plan() harness.Plan {
	plan := harness.Plan{
		GoMinor: p.goMinor(), Imports: p.names, Samples: p.samples(), Constants: map[string][]harness.Constant{},
		Declared: slices.DeleteFunc(p.types.Scope().Names(), func(name string) bool { return strings.HasPrefix(name, copyPrefix) }),
	}
	var originals []ast.Node
	for _, f := range p.files {
		for _, decl := range f.syntax.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				if !strings.HasPrefix(decl.Name.Name, copyPrefix) {
					originals = append(originals, decl)
				}
			case *ast.GenDecl:
				originals = append(originals, decl)
				p.noteDeclarations(&plan, decl)
			}
		}
	}
	plan.Words = p.wordsIn(nil, originals...)
	return plan
}

// noteDeclarations adds the constants of named types and the fields of characters to the plan.
func (p *program) noteDeclarations(plan *harness.Plan, decl *ast.GenDecl) {
	for n := range ast.Preorder(decl) {
		name, _ := n.(*ast.Ident)
		switch object := p.info.Defs[name].(type) {
		case *types.Var:
			if object.IsField() && isChar(object.Type()) {
				plan.CharFields = append(plan.CharFields, object.Name())
			}
		case *types.Const:
			named, ok := object.Type().(*types.Named)
			if !ok || named.Obj().Pkg() != p.types || object.Parent() != p.types.Scope() || object.Name() == "_" || object.Val().Kind() != constant.Int {
				continue
			}
			if bits, ok := bitsOf(object.Val()); ok {
				plan.Constants[named.Obj().Name()] = append(plan.Constants[named.Obj().Name()], harness.Constant{Name: object.Name(), Bits: bits})
			}
		}
	}
}
