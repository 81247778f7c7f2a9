package effects

import (
	"go/ast"
	"go/token"
	"go/types"
)

// Constructs with an effect of their own.
var (
	goStatement   = &node{name: "a go statement", level: fenced}
	printBuiltin  = &node{name: "the built-in print", level: fenced}
	unsafePointer = &node{name: "unsafe.Pointer", level: unvetted}
)

// A scanner records in a node what a piece of syntax mentions.
type scanner struct {
	*summariser
	node *node
	had  map[*typeNode]bool
}

func (s *summariser) scan(n *node, syntax ast.Node) {
	ast.Inspect(syntax, (&scanner{s, n, map[*typeNode]bool{}}).visit)
}

func (s *scanner) visit(syntax ast.Node) bool {
	switch syntax := syntax.(type) {
	case *ast.GoStmt:
		s.use(ref{known: goStatement}, syntax.Pos())
	case *ast.SelectStmt:
		s.node.unordered = true
	case *ast.RangeStmt:
		switch s.Info.TypeOf(syntax.X).Underlying().(type) {
		case *types.Map, *types.Interface: // the latter is a type parameter
			s.node.unordered = true
		}
		s.assigns(syntax.Key, syntax.Value)
	case *ast.AssignStmt:
		s.assigns(syntax.Lhs...)
	case ast.Expr:
		return s.expression(syntax)
	}
	return true
}

func (s *scanner) expression(e ast.Expr) (descend bool) {
	recorded := s.Info.Types[e]
	if recorded.Value != nil { // a constant runs nothing
		s.has(recorded.Type, e.Pos())
		return false
	}
	switch e := e.(type) {
	case *ast.Ident:
		s.identifier(e)
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			s.assigns(e.X)
		}
	case *ast.SelectorExpr:
		// os.Stderr.WriteString is no worse than os.Stderr, whatever other files' methods may do.
		if v := s.mentioned(e.X); isGlobal(v) && v.Pkg().Path() == "os" && s.refTo(v).known.level == fenced {
			s.use(s.refTo(v), e.Pos())
			return false
		}
	}
	// A variable brings its own type when it is reached, and not if its mention is fenced.
	if recorded.Type != nil && !isGlobal(s.mentioned(e)) {
		s.has(recorded.Type, e.Pos())
	}
	return true
}

func (s *scanner) identifier(id *ast.Ident) {
	if instance, ok := s.Info.Instances[id]; ok {
		for argument := range instance.TypeArgs.Types() {
			s.has(argument, id.Pos())
		}
	}
	switch object := s.Info.Uses[id].(type) {
	case *types.Builtin:
		if object.Pkg() == types.Unsafe {
			s.use(s.refTo(object), id.Pos())
		} else if object.Name() == "print" || object.Name() == "println" {
			s.use(ref{known: printBuiltin}, id.Pos())
		}
	case *types.Func:
		receiver := object.Signature().Recv()
		abstract := receiver != nil && types.IsInterface(receiver.Type())
		if abstract {
			s.node.invokes = append(s.node.invokes, shapeOf(object))
		}
		// reflect.Type is an interface, and some of its methods are unvetted.
		if !abstract || object.Pkg() != nil && object.Pkg().Path() == "reflect" {
			s.use(s.refTo(object.Origin()), id.Pos())
		}
	case *types.Var:
		if isGlobal(object) {
			s.use(s.refTo(object), id.Pos())
		}
	}
}

func (s *scanner) use(r ref, pos token.Pos) { s.node.uses = append(s.node.uses, use{r, pos}) }

func (s *scanner) has(t types.Type, pos token.Pos) {
	if basic, ok := t.Underlying().(*types.Basic); ok && basic.Kind() == types.UnsafePointer {
		s.use(ref{known: unsafePointer}, pos)
	}
	if n := s.typeNode(t); !s.had[n] {
		s.had[n] = true
		s.node.types = append(s.node.types, n)
	}
}

func (s *scanner) assigns(targets ...ast.Expr) {
	for _, target := range targets {
		if v := s.mentioned(target); isGlobal(v) {
			s.assigned[ref{pkg: v.Pkg().Path(), name: v.Name()}] = true
		}
	}
}

// mentioned returns what a name or a selector refers to, and nil for any other expression.
func (s *summariser) mentioned(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return s.Info.Uses[e]
	case *ast.SelectorExpr:
		return s.Info.Uses[e.Sel]
	}
	return nil
}

func isGlobal(object types.Object) bool {
	v, ok := object.(*types.Var)
	return ok && v.Pkg() != nil && v.Pkg().Scope().Lookup(v.Name()) == object
}
