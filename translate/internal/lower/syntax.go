package lower

import (
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"regexp"
	"strings"

	"github.com/gorip/gorip/translate/internal/lower/flow"
)

// syntax is what SSA has lost of one function, by the positions that its instructions keep.
// It leaves out the function's literals.
type syntax struct {
	info   *types.Info
	body   flow.Span
	loops  []flow.Span
	nodes  map[token.Pos]ast.Node
	locals map[token.Pos]declaration
	// parallel gives the statement of each target in an assignment that has several.
	parallel map[token.Pos]ast.Node
	// unevaluated holds the operands of range statements that Go does not evaluate, and SSA does.
	unevaluated   map[ast.Expr]bool
	order         scope
	declaresType  bool
	defers, jumps bool // there is a defer statement; there is a backward goto
	// mayRepeatDefer is set if there is a defer statement in a loop, or one and also a backward goto.
	mayRepeatDefer bool
}

// A declaration says how a source variable gets its first value.
type declaration uint8

const (
	undeclared declaration = iota // go/ssa made the variable
	initialised
	zeroed
	rangeKey
)

func (p *Package) readSyntax(fn ast.Node) *syntax {
	s := &syntax{
		info:        p.Info,
		nodes:       map[token.Pos]ast.Node{},
		locals:      map[token.Pos]declaration{},
		parallel:    map[token.Pos]ast.Node{},
		unevaluated: map[ast.Expr]bool{},
	}
	var signature *ast.FuncType
	var body *ast.BlockStmt
	switch fn := fn.(type) {
	case *ast.FuncDecl:
		signature, body = fn.Type, fn.Body
	case *ast.FuncLit:
		signature, body = fn.Type, fn.Body
	}
	s.body = flow.Span{Pos: body.Pos(), End: body.End()}
	ast.Inspect(fn, func(n ast.Node) bool {
		s.note(n)
		_, nested := n.(*ast.FuncLit)
		return !nested || n == fn
	})
	if signature.Results != nil {
		for _, field := range signature.Results.List {
			s.declare(zeroed, field.Names...)
		}
	}
	s.mayRepeatDefer = s.mayRepeatDefer || s.defers && s.jumps
	s.order.addStatements(p, body)
	return s
}

func (s *syntax) declare(how declaration, names ...*ast.Ident) {
	for _, id := range names {
		s.locals[id.Pos()] = how
	}
}

func (s *syntax) note(n ast.Node) {
	switch n := n.(type) {
	case *ast.Ident:
		if _, defines := s.info.Defs[n]; defines && s.locals[n.Pos()] == undeclared {
			s.declare(initialised, n)
		}
	case *ast.ValueSpec:
		if len(n.Values) == 0 {
			s.declare(zeroed, n.Names...)
		}
	case *ast.AssignStmt:
		if len(n.Lhs) > 1 {
			for _, target := range n.Lhs {
				s.parallel[storePos(target)] = n
			}
		}
	case *ast.ForStmt:
		s.loops = append(s.loops, flow.Span{Pos: n.Pos(), End: n.End()})
	case *ast.RangeStmt:
		s.noteRange(n)
	case *ast.CallExpr:
		s.nodes[n.Lparen] = n
	case *ast.IndexExpr:
		s.nodes[n.Lbrack] = n
	case *ast.SliceExpr:
		s.nodes[n.Lbrack] = n
	case *ast.TypeAssertExpr:
		s.nodes[n.Lparen] = n
	case *ast.SelectorExpr:
		s.nodes[n.Sel.Pos()] = n
	case *ast.KeyValueExpr:
		s.nodes[n.Colon] = n
	case *ast.SendStmt:
		s.nodes[n.Arrow] = n
	case *ast.UnaryExpr, *ast.StarExpr, *ast.GoStmt, *ast.CaseClause:
		s.nodes[n.Pos()] = n
	case *ast.DeferStmt:
		s.nodes[n.Pos()] = n
		s.defers = true
		s.mayRepeatDefer = s.mayRepeatDefer || s.innermostLoop(n.Pos()) != s.body
	case *ast.TypeSpec:
		s.declaresType = true
	case *ast.BranchStmt:
		s.jumps = s.jumps || n.Tok == token.GOTO && s.info.Uses[n.Label].Pos() < n.Pos()
	}
}

func (s *syntax) noteRange(n *ast.RangeStmt) {
	s.loops = append(s.loops, flow.Span{Pos: n.Pos(), End: n.End()})
	s.nodes[n.For] = n
	if key, ok := n.Key.(*ast.Ident); ok && n.Tok == token.DEFINE {
		s.declare(rangeKey, key)
	}
	if n.Value != nil && n.Tok == token.ASSIGN {
		s.parallel[storePos(n.Key)], s.parallel[storePos(n.Value)] = n, n
	}
	t := s.info.TypeOf(n.X).Underlying()
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem().Underlying()
	}
	value, _ := n.Value.(*ast.Ident)
	if _, array := t.(*types.Array); array && (n.Value == nil || value != nil && value.Name == "_") && !s.calls(n.X) {
		s.unevaluated[ast.Unparen(n.X)] = true
	}
}

// storePos is the position that go/ssa gives to a store into target.
func storePos(target ast.Expr) token.Pos {
	switch target := ast.Unparen(target).(type) {
	case *ast.SelectorExpr:
		return target.Sel.Pos()
	case *ast.IndexExpr:
		return target.Lbrack
	default:
		return target.Pos()
	}
}

// calls reports whether evaluating e calls a function, even a built-in one, or receives.
func (s *syntax) calls(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		if isEvent(s.info, n) {
			return true
		}
	}
	return false
}

// innermostLoop returns the innermost loop statement around pos, or the function's body.
func (s *syntax) innermostLoop(pos token.Pos) flow.Span {
	innermost := s.body
	for _, loop := range s.loops {
		if loop.Contains(pos) {
			innermost = loop
		}
	}
	return innermost
}

// spell returns the source of the operation at pos, or otherwise if there is none.
func (p *Package) spell(s *syntax, pos token.Pos, otherwise string) string {
	n := s.nodes[pos]
	prefix := ""
	switch stmt := n.(type) {
	case nil, *ast.CaseClause:
		return otherwise
	case *ast.RangeStmt:
		prefix, n = "range ", stmt.X
	}
	text := prefix + oneLine(n)
	for inner := range ast.Preorder(n) {
		if call, ok := inner.(*ast.CallExpr); ok && p.callsMarker(call) {
			text = regexp.MustCompile(regexp.QuoteMeta(oneLine(call))+`( ?== ?0 && |;? ?)`).ReplaceAllLiteralString(text, "")
		}
	}
	return text
}

var lineBreaks = strings.NewReplacer("{\n", "{ ", "\n}", " }", ",\n", ", ", ":\n", ": ", "\n", "; ")

func oneLine(n ast.Node) string {
	return lineBreaks.Replace(strings.ReplaceAll(strings.ReplaceAll(printed(n), "\t", ""), "\n\n", "\n"))
}

func printed(n ast.Node) string {
	var text strings.Builder
	config := printer.Config{Mode: printer.RawFormat}
	_ = config.Fprint(&text, token.NewFileSet(), n) // a Builder never fails
	return text.String()
}

// callsMarker reports whether n is a call of the marker, or the comparison of one.
func (p *Package) callsMarker(n ast.Node) bool {
	if comparison, ok := n.(*ast.BinaryExpr); ok && comparison.Op == token.EQL {
		n = comparison.X
	}
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return false
	}
	id, _ := call.Fun.(*ast.Ident)
	fn, ok := p.Info.Uses[id].(*types.Func)
	return ok && p.IsMarker(fn)
}
