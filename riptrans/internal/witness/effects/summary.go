package effects

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// A node is a function, a package-level variable with its initialiser, or a construct such as a go statement.
// Nodes keep no syntax or types, so those of dependencies are cheap to remember.
type node struct {
	name  string // for a reader
	pkg   string
	level level  // of its own effect, apart from what it uses
	note  string // what that effect is, if the name does not say

	uses      []use
	types     []*typeNode // of which it may have a value
	invokes   []string    // the methods that it calls dynamically, by shape or by name alone
	unordered bool        // it may go differently each time, as a range over a map does
	defers    bool        // it keeps a function to call later, unasked

	fenceable bool // the harness can put a fence in its body
	variable  bool
	holdsCode bool // a variable through which a function or an interface can be had
	sentinel  bool // a variable made by errors.New or the like
}

// A use is a mention of a node.
type use struct {
	ref ref
	pos token.Pos
}

// A ref names a node. Those of the standard library are known at once, and the rest when their package is read.
type ref struct {
	pkg, name string
	known     *node
}

// A typeNode is a type, with the methods that a dynamic call could land on.
type typeNode struct {
	methods []method
	parts   []*typeNode
}

type method struct {
	name, shape string
	ref         ref
}

// shapeOf returns a method's name with its numbers of parameters and results, as in "String/0/1".
// A call through an interface lands only on a method of its own shape.
func shapeOf(f *types.Func) string {
	return fmt.Sprintf("%s/%d/%d", f.Name(), f.Signature().Params().Len(), f.Signature().Results().Len())
}

// A summary is all that the analysis needs of a package.
type summary struct {
	nodes    map[string]*node
	roots    []*node      // what runs when the package is initialised
	assigned map[ref]bool // the package-level variables that it assigns to, or takes the address of
}

// A Source is a type-checked package.
type Source struct {
	Files []*ast.File
	Types *types.Package
	Info  *types.Info // with Types, Defs, Uses and Instances
	// Fenceable says in which files the harness will put fences. It is nil for none.
	Fenceable map[*ast.File]bool
}

// A summariser makes a package's summary.
type summariser struct {
	Source
	*summary
	std       map[types.Object]*node
	typeNodes map[types.Type]*typeNode
}

func summarise(source Source) *summariser {
	s := &summariser{
		Source:    source,
		summary:   &summary{nodes: map[string]*node{}, assigned: map[ref]bool{}},
		std:       map[types.Object]*node{},
		typeNodes: map[types.Type]*typeNode{},
	}
	for _, file := range source.Files {
		for _, decl := range file.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				s.function(decl, source.Fenceable[file])
			case *ast.GenDecl:
				if decl.Tok == token.VAR {
					for _, spec := range decl.Specs {
						s.variables(spec.(*ast.ValueSpec))
					}
				}
			}
		}
		s.markLinked(file)
	}
	return s
}

func (s *summariser) newNode(object types.Object) *node {
	name := memberName(object)
	n := &node{name: s.Types.Name() + "." + name, pkg: s.Types.Path()}
	if s.Fenceable != nil {
		n.name = name
	}
	s.nodes[name] = n
	return n
}

func (s *summariser) function(decl *ast.FuncDecl, fenceable bool) {
	object := s.Info.Defs[decl.Name]
	if object == nil {
		return
	}
	n := s.newNode(object)
	n.fenceable = fenceable
	if decl.Body == nil || strings.HasPrefix(decl.Name.Name, "_Cfunc_") {
		n.level, n.note = unvetted, "is not written in Go"
		return
	}
	s.scan(n, decl)
	if decl.Recv == nil && decl.Name.Name == "init" {
		s.roots = append(s.roots, n)
	}
}

func (s *summariser) variables(spec *ast.ValueSpec) {
	for i, name := range spec.Names {
		object := s.Info.Defs[name]
		if object == nil {
			continue
		}
		n := s.newNode(object)
		n.variable = true
		n.holdsCode = holdsCode(object.Type(), map[types.Type]bool{})
		n.types = append(n.types, s.typeNode(object.Type()))
		if len(spec.Values) > 0 {
			value := spec.Values[min(i, len(spec.Values)-1)]
			s.scan(n, value)
			n.sentinel = s.makesPlainError(value)
			s.roots = append(s.roots, n)
		}
		if len(spec.Values) == 1 { // the results of one call may share memory
			for _, sibling := range spec.Names {
				if sibling != name && sibling.Name != "_" {
					n.uses = append(n.uses, use{ref{pkg: n.pkg, name: sibling.Name}, sibling.Pos()})
				}
			}
		}
	}
}

// markLinked refuses whatever a go:linkname directive may have made into something else.
func (s *summariser) markLinked(file *ast.File) {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if words := strings.Fields(comment.Text); len(words) > 2 && words[0] == "//go:linkname" {
				if n := s.nodes[words[1]]; n != nil {
					n.level, n.note = unvetted, "is linked to another package's"
				}
			}
		}
	}
}

// makesPlainError reports whether e is errors.New or fmt.Errorf of constants.
func (s *summariser) makesPlainError(e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	if !ok {
		return false
	}
	for _, arg := range call.Args {
		if s.Info.Types[arg].Value == nil {
			return false
		}
	}
	callee, ok := s.mentioned(call.Fun).(*types.Func)
	return ok && (callee.FullName() == "errors.New" || callee.FullName() == "fmt.Errorf")
}

// refTo returns the reference for a function, a concrete method or a package-level variable.
func (s *summariser) refTo(object types.Object) ref {
	path, name := object.Pkg().Path(), memberName(object)
	rule, listed := standard[path]
	if !listed || object.Pkg() == s.Types {
		return ref{pkg: path, name: name}
	}
	n := s.std[object]
	if n == nil {
		n = &node{
			name:      object.Pkg().Name() + "." + name,
			pkg:       path,
			level:     rule.judge(path, name),
			invokes:   append(strings.Fields(rule.calls), parameterMethods(object.Type())...),
			defers:    hasWord(deferringFunctions, path+"."+name),
			unordered: hasWord(unorderedFunctions, path+"."+name),
		}
		s.std[object] = n
	}
	return ref{pkg: path, name: name, known: n}
}

// memberName returns F, V or T.M.
func memberName(object types.Object) string {
	if f, ok := object.(*types.Func); ok && f.Signature().Recv() != nil {
		receiver := types.Unalias(f.Signature().Recv().Type())
		if pointer, ok := receiver.(*types.Pointer); ok {
			receiver = types.Unalias(pointer.Elem())
		}
		if named, ok := receiver.(*types.Named); ok {
			return named.Obj().Name() + "." + f.Name()
		}
	}
	return object.Name()
}
