package versions

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

// chunkBytes is how much source a chunk copies, unless the package itself is larger: each chunk
// checks the whole package again, and that should be the smaller part of the work.
const chunkBytes = 256 << 10

// Chunks returns the versions for all the changes, one Pair each, a chunk at a time so that memory
// does not grow with their number. Sources holds the bytes of the package's files by their names in
// pkg.Fset. A chunk's positions are valid only until the next is asked for.
func Chunks(pkg *packages.Package, sources map[string][]byte, changes []Change) iter.Seq[*Chunk] {
	return func(yield func(*Chunk) bool) {
		limit := 0
		for _, source := range sources {
			limit += len(source)
		}
		limit = max(limit, chunkBytes)

		order := make([]int, len(changes))
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(i, j int) int {
			a, b := changes[i], changes[j]
			return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Site.Start, b.Site.Start))
		})
		for len(order) > 0 {
			b := &builder{pkg: pkg, chunk: &Chunk{Fset: pkg.Fset, Sizes: pkg.TypesSizes, sources: sources, copies: map[*token.File]*excerpt{}}}
			for len(order) > 0 && b.copied < limit {
				b.add(order[0], changes[order[0]])
				order = order[1:]
			}
			b.check()
			more := yield(b.chunk)
			for file := range b.chunk.copies {
				pkg.Fset.RemoveFile(file)
			}
			if !more {
				return
			}
		}
	}
}

// A builder makes one chunk.
type builder struct {
	pkg    *packages.Package
	chunk  *Chunk
	hosts  []*host
	copied int // bytes
}

func (b *builder) cut(s *subject, edits []Edit) (*excerpt, error) {
	e, err := cut(b.pkg.Fset, s.tokens, s.source, s.span(), edits)
	if err != nil {
		return nil, err
	}
	b.chunk.copies[e.file] = e
	b.copied += len(e.text)
	return e, nil
}

func (b *builder) add(index int, change Change) {
	p := &Pair{Index: index}
	b.chunk.Pairs = append(b.chunk.Pairs, p)
	defer func() {
		if r := recover(); r != nil {
			p.fail(fmt.Errorf("gorip failed while copying the function: %v", r))
		}
	}()
	h, err := b.hostFor(change)
	if err == nil {
		err = h.pair(change, p)
	}
	if err != nil {
		p.fail(err)
	}
}

func (p *Pair) fail(err error) { *p = Pair{Index: p.Index, Err: err} }

// hostFor returns the host of the declaration that holds a change. Changes come in order.
func (b *builder) hostFor(change Change) (*host, error) {
	for i, file := range b.pkg.Syntax {
		tokens := b.pkg.Fset.File(file.FileStart)
		if tokens == nil || tokens.Name() != change.File {
			continue
		}
		source := b.chunk.sources[change.File]
		if len(source) != tokens.Size() {
			return nil, errors.New("its file is not the one that was type-checked")
		}
		for _, decl := range file.Decls {
			s := &subject{file: i, tokens: tokens, source: source, decl: decl}
			if span := s.span(); change.Site.Start < span.Start || span.End < change.Site.End {
				continue
			}
			if n := len(b.hosts); n > 0 && b.hosts[n-1].subject.decl == decl {
				return b.hosts[n-1], nil
			}
			return b.newHost(s)
		}
		return nil, errors.New("the site is in no declaration")
	}
	return nil, errors.New("its file is compiled through cgo, or is not in the package")
}

// check type-checks the chunk. A copy with an error costs its own pairs, and the rest are checked again.
func (b *builder) check() {
	for {
		faults := b.checkOnce()
		if len(faults) == 0 {
			break
		}
		if !b.drop(faults) {
			for _, p := range b.chunk.Pairs {
				if p.Err == nil {
					p.fail(fmt.Errorf("the package does not type-check: %s", faults[0].Msg))
				}
			}
			return
		}
	}
	c := b.chunk
	c.Mark, _ = c.Types.Scope().Lookup(markName).(*types.Func)
	for _, h := range b.hosts {
		for _, p := range c.Pairs {
			if p.Host != h.decl {
				continue
			}
			p.File, p.Decl = c.Files[h.file], h.subject.decl
			if fn, ok := h.subject.decl.(*ast.FuncDecl); ok {
				p.Declared, _ = c.Info.Defs[fn.Name].(*types.Func)
			}
		}
	}
}

// drop fails the pairs whose copies or hosts have faults, and reports whether there were any.
func (b *builder) drop(faults []types.Error) (dropped bool) {
	first := map[*token.File]string{}
	for _, fault := range slices.Backward(faults) {
		first[b.pkg.Fset.File(fault.Pos)] = fault.Msg
	}
	for _, p := range b.chunk.Pairs {
		if p.Err != nil {
			continue
		}
		in := func(n ast.Node) string { return first[b.pkg.Fset.File(n.Pos())] }
		if message := cmp.Or(in(p.Host), in(p.Original.Outer), in(p.Mutant.Outer)); message != "" {
			p.fail(fmt.Errorf("its copy does not type-check: %s", message))
			dropped = true
		}
	}
	return dropped
}

func (b *builder) checkOnce() (faults []types.Error) {
	c := b.chunk
	c.Files = b.files()
	c.Info = &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Instances:    map[*ast.Ident]types.Instance{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		Scopes:       map[ast.Node]*types.Scope{},
		FileVersions: map[*ast.File]string{},
	}
	config := types.Config{
		GoVersion: b.pkg.Types.GoVersion(),
		Sizes:     b.pkg.TypesSizes,
		Importer:  importsOf(b.pkg),
		Error: func(err error) {
			var fault types.Error
			if errors.As(err, &fault) && (!fault.Soft || !strings.Contains(fault.Msg, "not used")) {
				faults = append(faults, fault)
			}
		},
	}
	defer func() {
		if r := recover(); r != nil {
			faults = []types.Error{{Msg: fmt.Sprint(r)}}
		}
	}()
	c.Types, _ = config.Check(b.pkg.Types.Path(), c.Fset, c.Files, c.Info) // its error is among the faults
	return faults
}

// files returns the package's files with the marker, and the hosts of the pairs that have not failed.
func (b *builder) files() []*ast.File {
	files := make([]*ast.File, len(b.pkg.Syntax))
	for i, file := range b.pkg.Syntax {
		own := *file
		own.Decls = slices.Clip(own.Decls)
		files[i] = &own
	}
	for _, h := range b.hosts {
		stmts := slices.DeleteFunc(h.decl.Body.List, func(s ast.Stmt) bool { return is[*ast.AssignStmt](s) })
		hoisted, seen := len(stmts), map[*Version]bool{}
		for _, p := range b.chunk.Pairs {
			for _, v := range []*Version{p.Original, p.Mutant} {
				if p.Host == h.decl && !seen[v] {
					seen[v] = true
					blank := &ast.Ident{NamePos: v.Outer.Pos(), Name: "_"}
					stmts = append(stmts, &ast.AssignStmt{Lhs: []ast.Expr{blank}, TokPos: blank.Pos(), Tok: token.ASSIGN, Rhs: []ast.Expr{v.Outer}})
				}
			}
		}
		if h.decl.Body.List = stmts; len(stmts) > hoisted {
			files[h.file].Decls = append(files[h.file].Decls, h.decl)
		}
	}
	if len(files) > 0 {
		files[0].Decls = append(files[0].Decls, markDecl(files[0].Package))
	}
	return files
}

// markDecl returns `func mark() int`, which has no body.
func markDecl(pos token.Pos) *ast.FuncDecl {
	result := &ast.Field{Type: &ast.Ident{NamePos: pos, Name: "int"}}
	return &ast.FuncDecl{
		Name: &ast.Ident{NamePos: pos, Name: markName},
		Type: &ast.FuncType{Func: pos, Params: &ast.FieldList{}, Results: &ast.FieldList{List: []*ast.Field{result}}},
	}
}

// imports finds packages by their paths as the source spells them.
type imports map[string]*types.Package

func importsOf(pkg *packages.Package) imports {
	found := imports{"unsafe": types.Unsafe}
	for _, file := range pkg.Syntax {
		for _, spec := range file.Imports {
			path, err := strconv.Unquote(spec.Path.Value)
			if name := pkg.TypesInfo.PkgNameOf(spec); err == nil && name != nil {
				found[path] = name.Imported()
			}
		}
	}
	return found
}

func (m imports) Import(path string) (*types.Package, error) {
	if pkg := m[path]; pkg != nil {
		return pkg, nil
	}
	return nil, fmt.Errorf("package %q was not loaded", path)
}
