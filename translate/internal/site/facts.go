package site

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A store is one target of an assignment, and the value that it gets.
type store struct {
	place, value *gcl.Expr // place is nil for the blank identifier
}

// stores returns what an assignment, an increment or a declaration stores, or false for any other
// statement, and for one whose values come from one expression.
func (v *view) stores(stmt ast.Stmt) ([]store, bool) {
	var targets, values []ast.Expr
	op := token.ILLEGAL
	switch stmt := stmt.(type) {
	case *ast.AssignStmt:
		targets, values, op = stmt.Lhs, stmt.Rhs, assignOps[stmt.Tok]
	case *ast.IncDecStmt:
		place := v.term(stmt.X)
		return []store{{place, gcl.Binary(binaryOps[assignOps[stmt.Tok]], place, v.one(place.Type))}}, true
	case *ast.DeclStmt:
		decl := stmt.Decl.(*ast.GenDecl)
		if decl.Tok != token.VAR || len(decl.Specs) != 1 {
			return nil, false
		}
		spec := decl.Specs[0].(*ast.ValueSpec)
		for _, name := range spec.Names {
			targets = append(targets, name)
		}
		values = spec.Values
	default:
		return nil, false
	}
	if len(values) != len(targets) && len(values) > 0 {
		return nil, false
	}
	all := make([]store, len(targets))
	for i, target := range targets {
		if id, ok := ast.Unparen(target).(*ast.Ident); ok && id.Name == "_" {
			if all[i].value = gcl.True; len(values) > 0 {
				all[i].value = v.term(values[i])
			}
			continue
		}
		switch place := v.term(target); {
		case len(values) == 0:
			all[i] = store{place, gcl.Zero(place.Type)}
		case op != token.ILLEGAL:
			all[i] = store{place, gcl.Binary(binaryOps[op], place, v.term(values[i]))}
		default:
			all[i] = store{place, v.termAs(values[i], place.Type)}
		}
	}
	return all, true
}

// storesWithResults is stores, which also takes apart a map lookup or a type assertion with two results.
func (v *view) storesWithResults(stmt ast.Stmt) ([]store, bool) {
	assignment, ok := stmt.(*ast.AssignStmt)
	if !ok || len(assignment.Lhs) == len(assignment.Rhs) {
		return v.stores(stmt)
	}
	var all []store
	switch whole := v.term(assignment.Rhs[0]); whole.Op {
	case gcl.OpLookup:
		all = []store{{value: whole}, {value: gcl.Has(whole.Args[0], whole.Args[1])}}
	case gcl.OpUnbox:
		succeeds := gcl.Is(whole.Args[0], whole.Type)
		all = []store{{value: gcl.Choose(succeeds, whole, gcl.Zero(whole.Type))}, {value: succeeds}}
	default:
		return nil, false
	}
	for i, target := range assignment.Lhs {
		if v.chunk.Text(target) != "_" {
			if all[i].place = v.term(target); !types.Identical(all[i].place.Type, all[i].value.Type) {
				return nil, false
			}
		}
	}
	return all, true
}

func (v *view) one(t types.Type) *gcl.Expr {
	switch gcl.KindOf(t) {
	case gcl.KindInt:
		return gcl.Integer(t, 1)
	case gcl.KindFloat:
		return gcl.Float(t, 1)
	}
	one := gcl.Source("1", 0, t)
	v.sources[one] = &source{effects: noEffects()}
	return one
}

// simple returns what holds after a statement that has no other inside it.
func (v *view) simple(stmt ast.Stmt, s state) state {
	s = v.dereferenced(stmt, s)
	fx := v.effectsOf(stmt, running)
	if !fx.writes() {
		return s
	}
	stale := v.staleAfter(fx)
	all, _ := v.storesWithResults(stmt)
	if len(all) == 1 && v.canUndo(all[0], stale) {
		return v.undo(s, all[0], stale)
	}
	s = s.weaken(stale)
	for _, st := range all {
		// With several targets, a later one may be the same place.
		if st.place != nil && (len(all) == 1 || st.place.Op == gcl.OpVar && countPlace(all, st.place) == 1 && !v.shared[st.place.Index]) {
			s = s.withFact(v.stored(st, stale))
		}
	}
	return s
}

func countPlace(all []store, place *gcl.Expr) (n int) {
	for _, st := range all {
		if st.place == place {
			n++
		}
	}
	return n
}

// stays reports whether a place is still the same one after the statement that stores to it.
func (v *view) stays(place *gcl.Expr, stale func(*gcl.Expr) bool) bool {
	return place.Op == gcl.OpVar || place.Op == gcl.OpDeref && !stale(place.Args[0]) && !v.acts(place)
}

// stored returns what is known of a place once it has been stored to.
func (v *view) stored(st store, stale func(*gcl.Expr) bool) *gcl.Expr {
	if !v.stays(st.place, stale) {
		return gcl.True
	}
	fact := gcl.True
	equal := func(x, y *gcl.Expr) {
		if !stale(y) && !v.acts(y) && size(y) <= maxTerms/8 {
			fact = gcl.And(fact, gcl.Compare(gcl.OpEq, x, folded(y)))
		}
	}
	switch kind := gcl.KindOf(st.place.Type); kind {
	case gcl.KindBool, gcl.KindInt, gcl.KindString:
		equal(st.place, st.value)
	case gcl.KindPointer, gcl.KindSlice, gcl.KindMap, gcl.KindChan, gcl.KindFunc, gcl.KindInterface:
		if isNil := v.isNil(st.value); isNil.Op == gcl.OpConst {
			fact = gcl.Compare(gcl.OpEq, gcl.IsNil(st.place), isNil)
		} else if kind == gcl.KindPointer && !v.hasSource(st.value, func(*source) bool { return true }) {
			equal(st.place, st.value)
		}
		if kind == gcl.KindSlice && st.value.Op != gcl.OpZero && (st.value.Op != gcl.OpSource || v.sources[st.value].length != nil) {
			equal(gcl.Len(st.place), v.length(st.value))
		}
	}
	return fact
}

// canUndo reports whether a store adds to or subtracts from an integer, by an amount that it leaves alone.
func (v *view) canUndo(st store, stale func(*gcl.Expr) bool) bool {
	return st.place != nil && gcl.KindOf(st.place.Type) == gcl.KindInt && v.stays(st.place, stale) &&
		(st.value.Op == gcl.OpAdd || st.value.Op == gcl.OpSub) && st.value.Args[0] == st.place &&
		!stale(st.value.Args[1]) && !v.acts(st.value) && size(st.value.Args[1]) <= maxTerms/40
}

// undo returns the state after such a store, speaking of the old value through the new: after i++,
// `i < n` is `i-1 < n`. That is exact, as both wrap round.
func (v *view) undo(s state, st store, stale func(*gcl.Expr) bool) state {
	inverse := map[gcl.Op]gcl.Op{gcl.OpAdd: gcl.OpSub, gcl.OpSub: gcl.OpAdd}[st.value.Op]
	replace := func(with *gcl.Expr) func(*gcl.Expr) *gcl.Expr {
		return gcl.Substitution(func(e *gcl.Expr) *gcl.Expr {
			if e == st.place {
				return with
			}
			return nil
		})
	}
	// An atom goes if it is stale for another reason: another name for the place, or unmodelled text.
	masked := replace(gcl.Var(gcl.Logical, "old", -1, st.place.Type))
	s = s.weaken(func(atom *gcl.Expr) bool { return stale(masked(atom)) || size(atom) > maxTerms/8 && stale(atom) })
	old := replace(gcl.Arith(inverse, st.place, folded(st.value.Args[1])))
	for i, c := range s {
		s[i].formula = old(c.formula)
		s[i].minor = c.minor || s[i].formula != c.formula
	}
	return s
}

// dereferenced adds that the pointer variables which n always follows are not nil.
func (v *view) dereferenced(n ast.Node, s state) state {
	var visit func(ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.BinaryExpr:
			if isLogical(n.Op) {
				ast.Inspect(n.X, visit)
				return false
			}
		case *ast.SelectorExpr:
			if pointer := v.followed(n); pointer != nil {
				s = s.withFact(gcl.Not(gcl.IsNil(v.variable(pointer))))
			}
		}
		e, ok := n.(ast.Expr)
		return !ok || v.info.Types[e].Value == nil // len(p.array) evaluates nothing
	}
	ast.Inspect(n, visit)
	return s
}

// counterBound returns i >= a for `for i := a; i < b; i++`, and i <= a for the loop that counts
// down, if nothing else changes i or a. The condition keeps i from wrapping round.
func (v *view) counterBound(loop *ast.ForStmt) *gcl.Expr {
	post := loop.Post
	if block, ok := post.(*ast.BlockStmt); ok {
		post = block.List[len(block.List)-1] // after the marker
	}
	first, _ := v.stores(loop.Init)
	step, ok := post.(*ast.IncDecStmt)
	if !ok || loop.Cond == nil {
		return gcl.True
	}
	counter := v.term(step.X)
	i := slices.IndexFunc(first, func(st store) bool { return st.place == counter })
	if i < 0 || counter.Op != gcl.OpVar || gcl.KindOf(counter.Type) != gcl.KindInt || countPlace(first, counter) > 1 {
		return gcl.True
	}
	start := folded(first[i].value)
	if v.staleAfter(v.effectsOf(&ast.ForStmt{Cond: loop.Cond, Body: loop.Body}, running))(counter) ||
		v.staleAfter(v.effectsOf(loop, running))(start) || v.acts(start) {
		return gcl.True
	}
	for _, test := range gcl.Conjuncts(v.term(loop.Cond)) {
		if !test.Op.IsComparison() || test.Args[0] != counter {
			continue
		}
		switch toZero := test.Op == gcl.OpGe && gcl.IsSigned(counter.Type) && test.Args[1] == gcl.Zero(counter.Type); {
		case step.Tok == token.INC && test.Op == gcl.OpLt:
			return gcl.Compare(gcl.OpGe, counter, start)
		case step.Tok == token.DEC && (test.Op == gcl.OpGt || toZero):
			return gcl.Compare(gcl.OpLe, counter, start)
		}
	}
	return gcl.True
}

// ranging adds what holds at the start of each iteration of a range loop with these effects.
func (w *walk) ranging(loop *ast.RangeStmt, s state, repeated *effects) state {
	kind := gcl.KindOf(w.typeOf(loop.X))
	if kind != gcl.KindInt && kind != gcl.KindString && kind != gcl.KindSlice && kind != gcl.KindMap && kind != gcl.KindArray {
		return s
	}
	count := folded(w.term(loop.X))
	if kind != gcl.KindInt {
		count = w.length(count)
	}
	steady := !w.acts(count) && !w.staleAfter(repeated)(count)
	if steady {
		decision := fmt.Sprintf("the loop at line %d runs", w.line(loop))
		s = s.with(clue{formula: gcl.Compare(gcl.OpGt, count, gcl.Zero(count.Type)), decision: decision, minor: true})
	}
	key, ok := loop.Key.(*ast.Ident)
	if !ok || key.Name == "_" || kind == gcl.KindMap || loop.Tok != token.DEFINE {
		return s
	}
	index := w.term(key)
	s = s.withFact(gcl.Compare(gcl.OpGe, index, gcl.Zero(index.Type)))
	if steady {
		s = s.withFact(gcl.Compare(gcl.OpLt, index, gcl.Convert(index.Type, count)))
	}
	return s
}
