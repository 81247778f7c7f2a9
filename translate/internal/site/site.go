// Package site reads, from the syntax alone, what holds at a mutant's site and when the change
// shows there. It works on any Go: what it does not model stays as the source spells it.
package site

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/versions"
)

// A Reader reads the sites of one chunk. It is not safe for concurrent use.
type Reader struct {
	chunk     *versions.Chunk
	info      *types.Info
	bodies    map[*types.Func]*ast.BlockStmt
	summaries map[*types.Func]*effects
	globals   *globals
}

// NewReader returns a reader for a chunk.
func NewReader(chunk *versions.Chunk) *Reader {
	r := &Reader{chunk: chunk, info: chunk.Info, bodies: map[*types.Func]*ast.BlockStmt{}, summaries: map[*types.Func]*effects{}}
	for _, file := range chunk.Files {
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil {
				if obj, ok := r.info.Defs[fn.Name].(*types.Func); ok {
					r.bodies[obj] = fn.Body
				}
			}
		}
	}
	return r
}

// Offset returns the offset in its own file of what stands at pos in a copy.
func (r *Reader) Offset(pos token.Pos) int {
	pos = r.chunk.Origin(pos)
	if file := r.chunk.Fset.File(pos); file != nil {
		return file.Offset(pos)
	}
	return 0
}

// A view is the reading of one site.
type view struct {
	*Reader
	pair    *versions.Pair
	path    []ast.Node // from the innermost function down to the site
	scope   *gcl.Scope
	shared  map[int]bool // the variables that a pointer or a closure can write, by offset
	notNil  map[int]bool // the pointer variables that are not nil at the site, once that is known
	untyped bool         // a write to memory may hit a location of any type
	sources map[*gcl.Expr]*source
	calls   map[string]int // how often each text with effects has been met in this version of the site
}

// Read returns the view of a pair's site, and whether its mark stands right at it.
// untyped says that the function may access memory at more than one type.
func (r *Reader) Read(pair *versions.Pair, untyped bool) (site *gcl.Site, markAtSite bool) {
	v := &view{Reader: r, pair: pair, untyped: untyped, sources: map[*gcl.Expr]*source{}, calls: map[string]int{}}
	v.path = versions.Path(pair.Original.Func, pair.Site)
	v.scope = r.scopeAt(pair, v.path, pair.Site.Pos())
	v.shared = r.sharedVariables(pair.Original.Outer, pair.Original.Func)

	known := v.follow()
	site = &gcl.Site{Scope: v.scope}
	site.Guards, site.Complete, site.Past = v.decisions(known)

	own := r.effectsOf(pair.Site, evaluating)
	for _, n := range pair.Changed {
		own.include(r.effectsOf(n, evaluating))
	}
	given := v.outlast(known, own).formula()
	v.notNil = notNil(given)
	markAtSite, quiet := v.markAtSite(given)
	site.Quiet = quiet && !own.writes()

	infection := v.infection()
	if infection.formula != nil && v.staleAfter(v.laterCalls())(infection.formula) {
		infection = unknown("it may be evaluated before or after a later call that changes what it reads")
	}
	site.Given = gcl.And(given, infection.assumed)
	site.Infect, site.Precision, site.Reason, site.Panics = infection.formula, infection.precision, infection.reason, infection.panics
	return site, markAtSite
}

// laterCalls returns the effects of what stands to the right of the site, and yet may happen before
// its variables are read, as next does in `return p.pos, p.next()`.
func (v *view) laterCalls() *effects {
	fx := noEffects()
	for i, parent := range slices.Backward(v.path[:len(v.path)-1]) {
		child := v.path[i+1]
		if e, ok := child.(ast.Expr); !ok || v.isOrdered(e) {
			break
		}
		for _, other := range companions(parent, child) {
			if other.Pos() >= child.End() {
				fx.include(v.effectsOf(other, evaluating))
			}
		}
		if logical, ok := parent.(*ast.BinaryExpr); ok && isLogical(logical.Op) {
			break
		}
	}
	return fx
}

// isOrdered reports whether Go evaluates all of e before any call to its right.
func (v *view) isOrdered(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.CallExpr:
		return !v.info.Types[e.Fun].IsType() && v.builtin(e) == ""
	case *ast.BinaryExpr:
		return isLogical(e.Op)
	}
	return false
}

// notNil returns the offsets of the variables that a formula says are not nil.
func notNil(given *gcl.Expr) map[int]bool {
	offsets := map[int]bool{}
	for _, f := range gcl.Conjuncts(given) {
		if f.Op == gcl.OpNe && f.Args[0].Op == gcl.OpVar && f.Args[1].Op == gcl.OpZero {
			offsets[f.Args[0].Index] = true
		}
	}
	return offsets
}

// Entry returns the scope at the start of a function of the pair's original.
func (r *Reader) Entry(pair *versions.Pair, fn *ast.FuncLit) *gcl.Scope {
	return r.scopeAt(pair, []ast.Node{fn}, fn.Body.Lbrace)
}

// markAtSite reports whether the site is evaluated whenever the mark is, with no effect between
// them; and whether, if it is evaluated, the state is that of the mark.
func (v *view) markAtSite(given *gcl.Expr) (atSite, quiet bool) {
	mark := v.pair.Original.Mark
	first := slices.IndexFunc(v.path[1:], func(n ast.Node) bool {
		return n.Pos() >= mark.Pos() && !is[*ast.BlockStmt](n)
	}) + 1
	atSite, quiet = first > 0, first > 0
	facts := gcl.Conjuncts(given)
	for i := first; quiet && i < len(v.path)-1; i++ {
		switch n := v.path[i].(type) {
		case *ast.CaseClause, *ast.CommClause:
			atSite = false
		case *ast.RangeStmt:
			quiet = v.path[i+1] == n.X
		case *ast.ForStmt:
			quiet = v.path[i+1] == n.Init
		case *ast.BinaryExpr:
			if versions.Unmark(n) != n {
				continue
			}
			atSite = atSite && (!isLogical(n.Op) || v.path[i+1] == n.X)
		}
		for _, other := range targetOperands(v.path[i], companions(v.path[i], v.path[i+1])) {
			fx := v.effectsOf(other, evaluating)
			quiet = quiet && !fx.writes()
			if e, ok := other.(ast.Expr); other.Pos() < v.path[i+1].Pos() && (fx.acts || fx.panics) {
				atSite = atSite && ok && !fx.acts && v.cannotPanic(e, facts)
			}
		}
	}
	return atSite && quiet, quiet
}

// targetOperands replaces the targets among the parts of an assignment by their operands: a store
// panics only after all the values are evaluated.
func targetOperands(parent ast.Node, parts []ast.Node) (evaluated []ast.Node) {
	assignment, ok := parent.(*ast.AssignStmt)
	for _, part := range parts {
		if ok && assignment.Tok == token.ASSIGN && part.End() <= assignment.TokPos {
			evaluated = append(evaluated, children(part)...)
		} else {
			evaluated = append(evaluated, part)
		}
	}
	return evaluated
}

func (v *view) cannotPanic(e ast.Expr, facts []*gcl.Expr) bool {
	if selector, ok := e.(*ast.SelectorExpr); ok && is[*types.Func](v.info.Uses[selector.Sel]) {
		e = selector.X // the method is looked up when it is called, after its arguments
	}
	term := v.term(e)
	return !v.mayPanicUnseen(term) && len(without(gcl.Conjuncts(gcl.Defined(term)), facts)) == 0
}

func is[T any](x any) bool {
	_, ok := x.(T)
	return ok
}

func isLogical(op token.Token) bool { return op == token.LAND || op == token.LOR }

// without returns the formulas that are not among others.
func without(formulas, others []*gcl.Expr) []*gcl.Expr {
	return slices.DeleteFunc(slices.Clone(formulas), func(f *gcl.Expr) bool { return slices.Contains(others, f) })
}

// children returns the nodes directly below n.
func children(n ast.Node) []ast.Node {
	var below []ast.Node
	ast.Inspect(n, func(child ast.Node) bool {
		if child != n && child != nil {
			below = append(below, child)
		}
		return child == n
	})
	return below
}

// companions returns the other parts of parent that may be evaluated before child's value is taken.
// Go orders calls among themselves, but may read a variable after a call that stands to its right.
func companions(parent, child ast.Node) []ast.Node {
	var others []ast.Node
	switch parent := parent.(type) {
	case *ast.BinaryExpr:
		if isLogical(parent.Op) && child == parent.X {
			return nil
		}
		others = children(parent)
	case *ast.SwitchStmt, *ast.IfStmt, *ast.ForStmt, *ast.TypeSwitchStmt, *ast.RangeStmt, *ast.SelectStmt, *ast.CaseClause, *ast.CommClause:
		others = slices.DeleteFunc(children(parent), func(n ast.Node) bool { return n.Pos() >= child.Pos() })
		if is[*ast.RangeStmt](parent) {
			return nil
		}
	case *ast.BlockStmt: // of a switch or a select: the heads of its clauses
		for _, clause := range parent.List {
			if c, ok := clause.(*ast.CaseClause); ok && c.Pos() < child.Pos() {
				for _, e := range c.List {
					others = append(others, e)
				}
			} else if c, ok := clause.(*ast.CommClause); ok && c != child && c.Comm != nil {
				others = append(others, c.Comm)
			}
		}
	default:
		others = children(parent)
	}
	return slices.DeleteFunc(others, func(n ast.Node) bool { return n == child })
}
