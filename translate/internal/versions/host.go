package versions

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// A subject is a top-level declaration of the package that has changes.
type subject struct {
	file   int // index in the package's syntax
	tokens *token.File
	source []byte
	decl   ast.Decl
}

func (s *subject) span() Range {
	return Range{s.tokens.Offset(s.decl.Pos()), s.tokens.Offset(s.decl.End())}
}

// A host gathers the copies of one subject in one chunk.
type host struct {
	*subject
	builder *builder
	decl    *ast.FuncDecl
	hoisted map[token.Pos]bool // the local types that the copies share
	doubt   string
	shared  map[ast.Node]*instance // the original, by the unit that it marks
}

// An instance is a copy on its way to being a Version.
type instance struct {
	*excerpt
	version *Version
}

func (b *builder) newHost(s *subject) (*host, error) {
	e, err := b.cut(s, nil)
	if err != nil {
		return nil, err
	}
	pos := e.decl.Pos()
	h := &host{subject: s, builder: b, hoisted: map[token.Pos]bool{}, shared: map[ast.Node]*instance{}}
	h.decl = &ast.FuncDecl{
		Name: &ast.Ident{NamePos: pos, Name: fmt.Sprintf("_gorip%d", len(b.hosts))},
		Type: &ast.FuncType{Func: pos, Params: &ast.FieldList{}},
		Body: &ast.BlockStmt{Lbrace: pos, Rbrace: e.decl.End()},
	}
	if fn, ok := e.decl.(*ast.FuncDecl); ok {
		h.decl.Type.TypeParams = fn.Type.TypeParams
		if nameTypeParams(fn.Recv) {
			h.decl.Recv = &ast.FieldList{List: []*ast.Field{{Type: fn.Recv.List[0].Type}}}
		}
	}
	h.hoistTypes(e)
	b.hosts = append(b.hosts, h)
	return h, nil
}

// nameTypeParams names a receiver's blank type parameters, and reports whether it has any at all.
func nameTypeParams(receiver *ast.FieldList) (generic bool) {
	if receiver == nil || len(receiver.List) == 0 {
		return false
	}
	blanks := 0
	ast.Inspect(receiver.List[0].Type, func(n ast.Node) bool {
		generic = generic || is[*ast.IndexExpr](n) || is[*ast.IndexListExpr](n)
		if id, ok := n.(*ast.Ident); ok && id.Name == "_" {
			blanks++
			id.Name = fmt.Sprintf("_gorip_%d", blanks)
		}
		return true
	})
	return generic
}

// hoistTypes declares the subject's local types in the host, where that keeps their meaning.
func (h *host) hoistTypes(e *excerpt) {
	ast.Inspect(h.subject.decl, func(n ast.Node) bool {
		spec, ok := n.(*ast.TypeSpec)
		if !ok {
			return true
		}
		if !h.canHoist(spec) {
			h.doubt = fmt.Sprintf("the local type %s cannot be shared between the two versions", spec.Name.Name)
			return false
		}
		h.hoisted[spec.Pos()] = true
		own, _ := same(e, spec)
		decl := &ast.GenDecl{TokPos: own.Pos(), Tok: token.TYPE, Specs: []ast.Spec{own}}
		h.decl.Body.List = append(h.decl.Body.List, &ast.DeclStmt{Decl: decl})
		return false
	})
}

// canHoist reports whether a local type needs nothing else that is local, and has its name to itself.
func (h *host) canHoist(spec *ast.TypeSpec) bool {
	info, ok := h.builder.pkg.TypesInfo, true
	within := func(pos token.Pos, n ast.Node) bool { return n.Pos() <= pos && pos < n.End() }
	ast.Inspect(h.subject.decl, func(n ast.Node) bool {
		id, isIdent := n.(*ast.Ident)
		if !isIdent {
			return ok
		}
		obj := info.ObjectOf(id)
		if used := info.Uses[id]; used != nil {
			obj = used // an embedded field both defines and uses
		}
		if obj == nil || obj.Parent() == nil {
			return ok // a field, method or label
		}
		if id.Name == spec.Name.Name && obj.Pos() != spec.Pos() {
			ok = false
		}
		_, isTypeName := obj.(*types.TypeName)
		_, isParam := obj.Type().(*types.TypeParam)
		local := obj.Pkg() == h.builder.pkg.Types && within(obj.Pos(), h.subject.decl) && !within(obj.Pos(), spec)
		if within(id.Pos(), spec) && local && !h.hoisted[obj.Pos()] && (!isTypeName || !isParam) {
			ok = false
		}
		return ok
	})
	return ok
}

// pair makes the two versions for a change.
func (h *host) pair(change Change, p *Pair) error {
	path := h.sitePath(change.Site)
	if err := h.describe(path, p); err != nil {
		return err
	}
	mutant, err := h.builder.cut(h.subject, change.Edits)
	if err != nil {
		return err
	}
	if path, p.Changed = changed(mutant, path); path == nil {
		return errors.New("its edits change more than the site's statement")
	}
	candidates := units(h.builder.pkg.TypesInfo, path)
	if p.Kind == Initialiser || p.Kind == Constant {
		candidates = append(candidates, unit{node: h.subject.decl})
	}
	for _, u := range candidates {
		if p.Mutant = h.version(mutant, path, u); p.Mutant != nil {
			return h.original(path, u, p)
		}
	}
	return errors.New("the site is in no statement")
}

// sitePath returns the nodes from the subject down to the innermost one that covers site.
func (h *host) sitePath(site Range) []ast.Node {
	start, end := h.tokens.Pos(site.Start), h.tokens.Pos(site.End)
	var path []ast.Node
	ast.Inspect(h.subject.decl, func(n ast.Node) bool {
		covers := n != nil && n.Pos() <= start && end <= n.End()
		if covers {
			path = append(path, n)
		}
		return covers
	})
	return path
}

// changed widens the site at the end of path until the mutant has whole nodes in its place, and
// returns those.
func changed(mutant *excerpt, path []ast.Node) ([]ast.Node, []ast.Node) {
	for ; len(path) > 1; path = path[:len(path)-1] {
		switch site := path[len(path)-1].(type) {
		case ast.Stmt:
			if stmts, ok := mutant.statements(site); ok {
				return path, stmts
			}
			return nil, nil
		case ast.Expr:
			if is[*ast.ExprStmt](path[len(path)-2]) {
				continue // what matters of a call statement is its effect
			}
			if found := mutant.expr(site); found != nil {
				return path, found[len(found)-1:]
			}
		}
	}
	return nil, nil
}

// describe fills in what p says of the code around the site.
func (h *host) describe(path []ast.Node, p *Pair) error {
	p.Host, p.Doubt = h.decl, h.doubt
	if len(path) < 2 || slices.ContainsFunc(path, is[*ast.TypeSpec]) || slices.ContainsFunc(path, is[*ast.FuncType]) {
		return errors.New("the site is in the declaration of a type")
	}
	switch decl := h.subject.decl.(type) {
	case *ast.FuncDecl:
		p.Kind, p.Name = Function, decl.Name.Name
		if decl.Recv != nil && len(decl.Recv.List) > 0 {
			receiver := find(decl.Recv.List[0].Type, is[*ast.Ident])
			p.Name = receiver[len(receiver)-1].(*ast.Ident).Name + "." + p.Name
		}
	case *ast.GenDecl:
		spec, ok := path[1].(*ast.ValueSpec)
		if !ok {
			return errors.New("the site is in an import")
		}
		p.Kind, p.Name = Initialiser, spec.Names[0].Name
		if decl.Tok == token.CONST {
			p.Kind = Constant
		}
	}
	if innermostLiteral(path) != nil {
		p.Kind = Literal
	}
	return nil
}

func innermostLiteral(path []ast.Node) *ast.FuncLit {
	for _, n := range slices.Backward(path[:len(path)-1]) {
		if lit, ok := n.(*ast.FuncLit); ok {
			return lit
		}
	}
	return nil
}

// original gives p the unchanged version that is marked at u.
func (h *host) original(path []ast.Node, u unit, p *Pair) error {
	site, key := path[len(path)-1], u.node
	if init := initOf(u.node); u.tag {
		key = *init // the same switch is marked in another place for a site in its init
	} else if u.node == h.subject.decl {
		key = path[1]
	}
	if h.shared[key] == nil {
		e, err := h.builder.cut(h.subject, nil)
		if err != nil {
			return err
		}
		e.remember()
		h.shared[key] = &instance{excerpt: e, version: h.version(e, path, u)}
	}
	shared := h.shared[key]
	p.Original, p.Site = shared.version, shared.counterpart(site)
	if p.Original == nil || p.Site == nil {
		return errors.New("the site could not be marked")
	}
	return nil
}

// version marks the copy at u and turns it into a function literal, or returns nil if it has no such unit.
func (h *host) version(e *excerpt, path []ast.Node, u unit) *Version {
	v := &Version{}
	if lit := innermostLiteral(path); lit != nil {
		if v.Func, _ = same(e, lit); v.Func == nil {
			return nil
		}
	}
	if u.node != h.subject.decl {
		if v.Mark = e.mark(u); v.Mark == nil {
			return nil
		}
	}
	switch decl := e.decl.(type) {
	case *ast.FuncDecl:
		v.Outer = literalOf(decl)
	case *ast.GenDecl:
		v.Outer = literalAround(e, decl, path[1])
		if v.Mark == nil {
			v.Mark = markCall(decl.Pos())
			v.Outer.Body.List = slices.Insert(v.Outer.Body.List, 0, ast.Stmt(&ast.ExprStmt{X: v.Mark}))
		}
	}
	if v.Func == nil {
		v.Func = v.Outer
	}
	ast.Inspect(v.Outer, func(n ast.Node) bool {
		if decl, ok := n.(*ast.GenDecl); ok && decl.Tok == token.TYPE {
			decl.Rparen = decl.End() - 1 // it keeps its extent when it has no specs left
			decl.Specs = slices.DeleteFunc(decl.Specs, func(s ast.Spec) bool { return h.hoisted[e.origin(s.Pos())] })
		}
		return true
	})
	return v
}

// literalOf returns a function as a literal, with its receiver as the first parameter.
func literalOf(fn *ast.FuncDecl) *ast.FuncLit {
	params := fn.Type.Params
	if fn.Recv != nil {
		nameTypeParams(fn.Recv)
		params.List = append(slices.Clone(fn.Recv.List), params.List...)
		for _, field := range params.List {
			if len(field.Names) == 0 {
				field.Names = []*ast.Ident{{NamePos: field.Pos(), Name: "_"}}
			}
		}
	}
	return &ast.FuncLit{Type: &ast.FuncType{Func: fn.Type.Func, Params: params, Results: fn.Type.Results}, Body: fn.Body}
}

// literalAround returns a function that declares what spec does. Constants keep the specs before
// them, for iota; other variables are left out, or they would hide the package's.
func literalAround(e *excerpt, decl *ast.GenDecl, spec ast.Node) *ast.FuncLit {
	decl.Rparen = decl.End() - 1
	decl.Specs = slices.DeleteFunc(decl.Specs, func(s ast.Spec) bool {
		at := e.origin(s.Pos())
		return at > spec.Pos() || at < spec.Pos() && decl.Tok == token.VAR
	})
	return &ast.FuncLit{
		Type: &ast.FuncType{Func: decl.Pos(), Params: &ast.FieldList{}},
		Body: block(decl.Pos(), []ast.Stmt{&ast.DeclStmt{Decl: decl}}),
	}
}
