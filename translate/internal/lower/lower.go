// Package lower translates Go functions to guarded commands, by way of go/ssa.
//
// It builds SSA in naive form, where locals are still variables, one declaration at a time, and:
//
//  1. decides which locals stay variables and which literals are inlined (variables.go);
//  2. regroups the basic blocks, so that && and || are expressions again and each range
//     statement is a counted loop (graph.go, ranges.go);
//  3. turns instructions into commands, folding each value into the expression that uses it
//     unless a command in between could change it (pending.go and the files around it);
//  4. nests the blocks as if and do (package flow).
//
// What is not modelled becomes a gcl.Call. Variables and keys are named by source offset, so
// the commands that an edit does not touch are the same in both versions of a function.
package lower

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
)

// Source is a package that type-checks without error.
type Source struct {
	Fset  *token.FileSet
	Pkg   *types.Package
	Files []*ast.File
	Info  *types.Info // with all its maps
	Sizes types.Sizes // may be nil
	// Offset gives a position's offset in the original file. If nil, it is the position's own.
	Offset func(token.Pos) int
	// IsMarker, if not nil, tells the functions whose calls mark a mutant's site. As a
	// statement such a call is a gcl.Visit, and `call() == 0` is gcl.Mark.
	IsMarker func(*types.Func) bool
}

// ErrHiddenSite says that a marker is in a function literal, or in the body of a range over a
// function, that is not inlined.
var ErrHiddenSite = errors.New("the site is in code that an opaque call runs")

// A Package translates the functions of one package. It is safe for concurrent use.
type Package struct {
	Source
	builder   *builder
	decls     map[*types.Func]*ast.FuncDecl
	fixed     func() func(*types.Var) bool
	callees   memo[*types.Func, *callee]
	summaries memo[*types.Func, *summary]
	mentions  func() *mentions
	leading   memo[*types.Func, map[*types.Func]bool]
}

// NewPackage prepares to translate src. It builds no function yet.
func NewPackage(src Source) *Package {
	if src.Offset == nil {
		src.Offset = func(pos token.Pos) int { return src.Fset.PositionFor(pos, false).Offset }
	}
	if src.IsMarker == nil {
		src.IsMarker = func(*types.Func) bool { return false }
	}
	p := &Package{Source: src, builder: newBuilder(src), decls: map[*types.Func]*ast.FuncDecl{}}
	for _, file := range src.Files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Body != nil {
				if fn, ok := src.Info.Defs[decl.Name].(*types.Func); ok {
					p.decls[fn] = decl
				}
			}
		}
	}
	p.fixed = sync.OnceValue(func() func(*types.Var) bool { return fixedGlobals(src) })
	p.mentions = sync.OnceValue(p.readMentions)
	return p
}

// Lower translates a top-level function declaration or, if literal is not nil, that function
// literal within decl, which may then also declare variables.
//
// original is the declaration that decl is a copy of, or decl itself. Calls of it are never inlined.
func (p *Package) Lower(decl ast.Decl, literal *ast.FuncLit, original ast.Decl) (result *gcl.Func, err error) {
	defer func() {
		if r := recover(); r != nil {
			result, err = nil, fmt.Errorf("internal error in the translation: %v", r)
		}
	}()
	fn := p.builder.build(decl, literal)
	if fn == nil || len(fn.Blocks) == 0 {
		return nil, errors.New("no function body to translate")
	}
	u := &unit{Package: p, declared: map[*gcl.Expr]token.Pos{}, keys: map[int]bool{}, known: map[*gcl.Expr]traits{}}
	name := "func"
	if original, ok := original.(*ast.FuncDecl); ok {
		u.mutated, _ = p.Info.Defs[original.Name].(*types.Func)
		name = original.Name.Name
	}
	if literal != nil {
		name += ".func"
	}
	if p.Sizes != nil && p.Sizes.Sizeof(gcl.IntType) != 8 {
		u.doubt = "int does not have 64 bits on this platform"
	}
	result = u.rootFrame(fn).function(name)
	if u.hidesSite {
		return nil, ErrHiddenSite
	}
	return result, nil
}

func (p *Package) isMarker(call *ssa.CallCommon) bool {
	fn := declaredCallee(call)
	return fn != nil && p.IsMarker(fn)
}

// A memo computes each key's value once.
type memo[K comparable, V any] struct {
	mu     sync.Mutex
	values map[K]func() V
}

func (m *memo[K, V]) get(key K, compute func(K) V) V {
	m.mu.Lock()
	value, ok := m.values[key]
	if !ok {
		if m.values == nil {
			m.values = map[K]func() V{}
		}
		value = sync.OnceValue(func() V { return compute(key) })
		m.values[key] = value
	}
	m.mu.Unlock()
	return value()
}
