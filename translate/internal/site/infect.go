package site

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"regexp"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/versions"
)

// An infection is the site's infect condition; see [gcl.Site] for the meaning of its parts.
type infection struct {
	difference
	assumed, panics *gcl.Expr
	reason          string
}

func certain(d difference) infection {
	return infection{difference: d, assumed: gcl.True, panics: gcl.False}
}

func unknown(reason string) infection {
	i := certain(difference{})
	i.reason = reason
	return i
}

var always = certain(exactly(gcl.True))

func (v *view) infection() infection {
	var i infection
	switch site := v.pair.Site.(type) {
	case ast.Expr:
		i = v.changedValue(site, v.pair.Changed[0].(ast.Expr))
	case ast.Stmt:
		i = v.changedStatement(site)
	}
	if i.formula == gcl.False && i.precision == gcl.Sufficient && i.panics == gcl.False {
		return unknown("Go has no expression for when these two values differ")
	}
	return i
}

// version starts the reading of one version of the site, so that the same calls get the same terms.
func (v *view) version() { clear(v.calls) }

func (v *view) changedValue(site, changed ast.Expr) infection {
	before, after := v.info.Types[site].Value, v.info.Types[changed].Value
	if tag := v.switchTag(); tag != nil && v.isSteady(tag, site, changed) {
		return v.compareValues(v.comparison(gcl.OpEq, tag, site), v.comparison(gcl.OpEq, tag, changed))
	}
	t := v.contextType(site)
	if before != nil && after != nil && gcl.KindOf(t) != gcl.KindFloat {
		comparable := before.Kind() == after.Kind() || before.Kind() >= constant.Int && after.Kind() >= constant.Int
		return certain(exactly(gcl.Bool(!comparable || constant.Compare(before, token.NEQ, after))))
	}
	if v.isMagnitude(changed, site) {
		x := v.term(site)
		negative := gcl.Compare(gcl.OpLt, x, gcl.Zero(x.Type))
		if gcl.KindOf(x.Type) == gcl.KindInt {
			return certain(exactly(gcl.And(negative, unequal(x, gcl.Integer(x.Type, 1<<(gcl.Width(x.Type)-1))))))
		}
		return certain(atLeast(negative))
	}
	value := func(e ast.Expr) *gcl.Expr {
		v.version()
		// The &T of a literal may be left out.
		if lit, ok := e.(*ast.CompositeLit); ok && gcl.KindOf(t) == gcl.KindPointer && gcl.KindOf(gcl.ElemOf(t)) == gcl.KindStruct {
			return v.literal(lit, gcl.ElemOf(t))
		}
		return v.termAs(e, t)
	}
	return v.compareValues(value(site), value(changed))
}

// switchTag returns the tag that the site is a case of, or nil.
func (v *view) switchTag() ast.Expr {
	if n := len(v.path); n > 4 && is[*ast.CaseClause](v.path[n-2]) {
		if s, ok := v.path[n-4].(*ast.SwitchStmt); ok && s.Tag != nil && v.isSteady(caseValues(s.Body)...) {
			return s.Tag
		}
	}
	return nil
}

// contextType returns the type that the site's value takes: the result's, if it is returned.
func (v *view) contextType(site ast.Expr) types.Type {
	if ret, ok := v.path[len(v.path)-2].(*ast.ReturnStmt); ok {
		if results := v.typeOf(v.pair.Original.Func).(*types.Signature).Results(); results.Len() == len(ret.Results) {
			return results.At(slices.Index(ret.Results, site)).Type()
		}
	}
	return v.typeOf(site)
}

var magnitude = regexp.MustCompile(`^(?:max\((\w+), -(\w+)\)|func\(v \S+\) \S+ \{ if v < 0 \{ return -v \}; return v \}\((\w+)\))$`)

// isMagnitude reports whether e is one of the two spellings of the absolute value of a variable.
func (v *view) isMagnitude(e, variable ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	if kind := gcl.KindOf(v.typeOf(variable)); !ok || kind != gcl.KindInt && kind != gcl.KindFloat || kind == gcl.KindInt && !gcl.IsSigned(v.typeOf(variable)) {
		return false
	}
	name, parts := v.chunk.Text(variable), magnitude.FindStringSubmatch(v.chunk.Text(e))
	return parts != nil && (parts[3] == name || parts[1] == name && parts[2] == name && v.builtin(call) == "max")
}

// compareValues returns the infection of an expression whose versions are these literal terms.
func (v *view) compareValues(original, mutant *gcl.Expr) infection {
	if original.Op != mutant.Op && isJunction(original) && isJunction(mutant) && slices.Equal(original.Args, mutant.Args) {
		return v.swappedJunction(original.Args[0], original.Args[1])
	}
	return v.compare([]*gcl.Expr{original}, []*gcl.Expr{mutant}, v.differ(original, mutant))
}

// swappedJunction returns the infection of x && y against x || y: just one of them evaluates y.
func (v *view) swappedJunction(x, y *gcl.Expr) infection {
	i := certain(exactly(unequalTruths(folded(x), folded(y))))
	i.assumed = folded(gcl.Defined(x))
	needs := without(gcl.Conjuncts(folded(gcl.Defined(y))), gcl.Conjuncts(i.assumed))
	switch {
	case v.acts(y):
		return always
	case v.mayPanicUnseen(y):
		i.precision = gcl.Sufficient
	}
	// Where x is there to keep y from panicking, that is the heart of the matter.
	for _, holds := range []bool{true, false} {
		if safe := positive(folded(x), holds); slices.Contains(needs, safe) {
			i.formula = gcl.Or(positive(safe, false), positive(folded(y), !holds))
			i.panics = positive(gcl.And(without(needs, []*gcl.Expr{safe})...), false)
			return i
		}
	}
	if panics := positive(gcl.And(needs...), false); guards(x, panics) {
		i.formula = gcl.Or(panics, i.formula)
	} else {
		i.panics = panics
	}
	return i
}

// guards reports whether x compares something that decides whether there is a panic.
func guards(x, panics *gcl.Expr) bool {
	return gcl.Contains(panics, func(atom *gcl.Expr) bool {
		return atom.Op.IsComparison() && gcl.Contains(folded(x), func(e *gcl.Expr) bool {
			return e.Op.IsComparison() && slices.ContainsFunc(e.Args, func(side *gcl.Expr) bool {
				return side.Op != gcl.OpConst && side.Op != gcl.OpZero && slices.Contains(atom.Args, side)
			})
		})
	})
}

// compare returns the infection of code that evaluates some literal terms in the original and
// others in the mutant, given when the outcomes differ if neither panics.
func (v *view) compare(original, mutant []*gcl.Expr, d difference) infection {
	for _, call := range v.unmodelled(slices.Concat(original, mutant)) {
		switch one := unequalTruths(evaluates(original, call), evaluates(mutant, call)); {
		case one == gcl.False:
		case v.sources[call].acts:
			d = exactly(one).or(d)
		case v.sources[call].panics:
			d = atLeast(d.formula) // it infects too where it panics
		}
	}
	before, after := definedParts(original), definedParts(mutant)
	onlyBefore, onlyAfter := gcl.And(without(before, after)...), gcl.And(without(after, before)...)
	i := certain(d)
	i.assumed = gcl.And(without(before, without(before, after))...)
	switch {
	case onlyAfter == gcl.True:
		i.panics = positive(onlyBefore, false)
	case onlyBefore == gcl.True:
		i.formula = gcl.Or(positive(onlyAfter, false), i.formula)
	default:
		i.formula = gcl.And(onlyBefore, gcl.Or(positive(onlyAfter, false), i.formula))
		i.panics = gcl.And(positive(onlyBefore, false), onlyAfter)
	}
	if i.formula == gcl.True {
		i.precision, i.panics = gcl.Exact, gcl.False
	}
	return i
}

func definedParts(terms []*gcl.Expr) []*gcl.Expr {
	all := gcl.True
	for _, term := range terms {
		all = gcl.And(all, folded(gcl.Defined(term)))
	}
	return gcl.Conjuncts(all)
}

// unmodelled returns the distinct OpSource terms in some terms.
func (v *view) unmodelled(terms []*gcl.Expr) (found []*gcl.Expr) {
	for _, term := range terms {
		gcl.Walk(term, func(e *gcl.Expr) bool {
			if e.Op == gcl.OpSource && !slices.Contains(found, e) {
				found = append(found, e)
			}
			return true
		})
	}
	return found
}

// evaluates returns the formula under which evaluating some literal terms evaluates part.
func evaluates(terms []*gcl.Expr, part *gcl.Expr) *gcl.Expr {
	some := gcl.False
	for _, e := range terms {
		switch {
		case e == part:
			return gcl.True
		case isJunction(e):
			second := gcl.And(positive(folded(e.Args[0]), e.Op == gcl.OpAnd), evaluates(e.Args[1:], part))
			some = gcl.Or(some, evaluates(e.Args[:1], part), second)
		default:
			some = gcl.Or(some, evaluates(e.Args, part))
		}
	}
	return some
}

func (v *view) changedStatement(site ast.Stmt) infection {
	var changed []ast.Stmt
	for _, n := range v.pair.Changed {
		if !v.doesNothing(n.(ast.Stmt)) {
			changed = append(changed, n.(ast.Stmt))
		}
	}
	if len(changed) > 1 {
		return unknown("the change makes several statements of one")
	}
	switch site := site.(type) {
	case *ast.AssignStmt, *ast.IncDecStmt:
		return v.changedAssignment(site, changed)
	case *ast.ExprStmt:
		if len(changed) == 0 {
			return v.deletedCall(site)
		}
		if other, ok := changed[0].(*ast.ExprStmt); ok && v.typeOf(site.X) == v.typeOf(other.X) && gcl.KindOf(v.typeOf(site.X)) == gcl.KindBool {
			return v.changedValue(site.X, other.X)
		}
	case *ast.SendStmt, *ast.DeferStmt, *ast.GoStmt:
		if len(changed) == 0 {
			return always
		}
	case *ast.BranchStmt:
		if len(changed) == 1 {
			if jump, ok := changed[0].(*ast.BranchStmt); ok && jump.Tok != site.Tok {
				return always
			}
		}
	}
	return unknown("this kind of change is not read from the syntax")
}

// doesNothing reports whether a statement is empty, or is there only to keep a name in use.
func (v *view) doesNothing(stmt ast.Stmt) bool {
	switch stmt := stmt.(type) {
	case *ast.EmptyStmt:
		return true
	case *ast.IfStmt:
		value := v.info.Types[versions.Unmark(stmt.Cond)].Value
		return stmt.Init == nil && stmt.Else == nil && value != nil && !constant.BoolVal(value)
	case *ast.AssignStmt:
		return len(stmt.Lhs) == 1 && v.chunk.Text(stmt.Lhs[0]) == "_" && is[*ast.Ident](stmt.Rhs[0])
	}
	return false
}

func (v *view) deletedCall(stmt *ast.ExprStmt) infection {
	call, ok := ast.Unparen(stmt.X).(*ast.CallExpr)
	if !ok {
		return always // a receive
	}
	if !v.isSteady(call.Args...) {
		return always
	}
	nonEmpty := func(e ast.Expr) *gcl.Expr { return gcl.Compare(gcl.OpGt, v.length(folded(v.term(e))), gcl.Int(0)) }
	name := v.builtin(call)
	var kind gcl.Kind
	if len(call.Args) > 0 {
		kind = gcl.KindOf(v.typeOf(call.Args[0]))
	}
	switch {
	case name == "recover":
		return unknown("it depends on whether the function is panicking")
	case name == "delete" && hasPlainKeys(v.typeOf(call.Args[0])):
		m := v.term(call.Args[0])
		has := gcl.Has(m, v.termAs(call.Args[1], m.Type.Underlying().(*types.Map).Key()))
		return v.compare([]*gcl.Expr{has}, nil, exactly(folded(has)))
	case name == "clear" && kind == gcl.KindMap:
		return v.compare([]*gcl.Expr{v.term(call.Args[0])}, nil, exactly(nonEmpty(call.Args[0])))
	case name == "delete", name == "clear", name == "copy":
		return v.mayChange(call, nonEmpty)
	}
	if fx := v.effectsOf(call, running); fx.acts || v.neverReturns(call, 3) {
		return always
	} else if fx.panics {
		return unknown("the call has no effect unless it panics")
	}
	return certain(exactly(gcl.False))
}

// mayChange returns the infection of leaving out a copy, a clear or a delete: it must have had
// something to work on, and may still have changed nothing.
func (v *view) mayChange(call *ast.CallExpr, nonEmpty func(ast.Expr) *gcl.Expr) infection {
	i := certain(difference{gcl.True, gcl.Necessary})
	for n, arg := range call.Args {
		i.panics = gcl.Or(i.panics, positive(folded(gcl.Defined(v.term(arg))), false))
		if kind := gcl.KindOf(v.typeOf(arg)); (kind == gcl.KindSlice || kind == gcl.KindString || kind == gcl.KindMap) && (n == 0 || v.builtin(call) == "copy") {
			i.formula = gcl.And(i.formula, nonEmpty(arg))
		}
	}
	return i
}

func (v *view) changedAssignment(site ast.Stmt, changed []ast.Stmt) infection {
	if len(changed) == 0 && v.effectsOf(site, evaluating).acts {
		return always
	}
	v.version()
	before, ok := v.storesWithResults(site)
	var after []store
	if v.version(); ok && len(changed) == 1 {
		after, ok = v.storesWithResults(changed[0])
	}
	if !ok {
		return unknown("the assigned values have no expressions of their own")
	}
	d := exactly(gcl.False)
	var places []*gcl.Expr
	for _, st := range slices.Concat(before, after) {
		if st.place != nil && !slices.Contains(places, st.place) {
			places = append(places, st.place)
			d = d.or(v.differAt(st.place, before, after))
		}
	}
	i := v.compare(evaluated(before), evaluated(after), d)
	if v.mayOverlap(places, before) {
		if i.precision != gcl.Exact {
			return unknown("two of the assigned places may be one")
		}
		i.precision = gcl.Necessary
	}
	return i
}

// differAt says when a place ends with different values after two lists of stores.
func (v *view) differAt(place *gcl.Expr, before, after []store) difference {
	final := func(stores []store) (value *gcl.Expr, stored bool) {
		for _, st := range slices.Backward(stores) {
			if st.place == place {
				return st.value, true
			}
		}
		return place, false
	}
	x, inOriginal := final(before)
	y, inMutant := final(after)
	d := v.differ(y, x)
	if inOriginal == inMutant || place.Op != gcl.OpLookup && place.Op != gcl.OpSource {
		return d
	}
	// A store to a map also adds the key. The zero that a missing key gives differs from any other constant.
	if value := folded(x); place.Op == gcl.OpLookup && (value.Op == gcl.OpConst && value != gcl.Zero(value.Type) || v.isFresh(x)) {
		return d
	}
	if place.Op == gcl.OpLookup && d.formula == gcl.False {
		return d.or(exactly(gcl.Not(gcl.Has(folded(place.Args[0]), folded(place.Args[1])))))
	}
	return atLeast(d.formula)
}

func evaluated(stores []store) (terms []*gcl.Expr) {
	for _, st := range stores {
		if st.place != nil {
			terms = append(terms, st.place)
		}
		terms = append(terms, st.value)
	}
	return terms
}

// mayOverlap reports whether two of the places may be one, so that a store undoes another.
// That cannot happen in an exchange of two.
func (v *view) mayOverlap(places []*gcl.Expr, stores []store) bool {
	if len(places) == 2 && len(stores) == 2 && stores[0].value == stores[1].place && stores[1].value == stores[0].place {
		return false
	}
	private := func(place *gcl.Expr) bool { return place.Op == gcl.OpVar && !v.shared[place.Index] }
	for i, a := range places {
		for _, b := range places[:i] {
			siblings := len(a.Args) == 1 && len(b.Args) == 1 && a.Op == b.Op && (a.Op == gcl.OpField && a.Args[0] == b.Args[0] || distinctFields(a.Args[0], b.Args[0]))
			nested := gcl.Contains(a, func(e *gcl.Expr) bool { return e == b && isAggregate(b) }) || gcl.Contains(b, func(e *gcl.Expr) bool { return e == a && isAggregate(a) })
			mayBeOne := types.Identical(a.Type.Underlying(), b.Type.Underlying()) || isAggregate(a) || isAggregate(b)
			if nested || mayBeOne && !private(a) && !private(b) && !siblings && (a.Op != gcl.OpVar || b.Op != gcl.OpVar) {
				return true
			}
		}
	}
	return false
}

func isAggregate(place *gcl.Expr) bool {
	return gcl.KindOf(place.Type) == gcl.KindStruct || gcl.KindOf(place.Type) == gcl.KindArray
}

func distinctFields(a, b *gcl.Expr) bool {
	return a.Op == gcl.OpFieldAddr && b.Op == gcl.OpFieldAddr && a.Index != b.Index && types.Identical(a.Args[0].Type, b.Args[0].Type)
}
