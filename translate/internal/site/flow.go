package site

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/versions"
)

// maxQuoted bounds the source that a description of a decision quotes.
const maxQuoted = 60

// A walk follows control from the start of the function to the site, gathering what holds.
type walk struct {
	*view
	gotos   map[string]bool // the labels that a goto names
	targets []*target       // the enclosing statements that a break can leave
	exits   int             // how many paths have left by a return, a panic or a goto
	arrived bool
	atSite  state
}

// A target is a loop, a switch or a select.
type target struct {
	label  string
	loop   bool
	breaks []state
	jumps  int // how many breaks and continues name it
}

// follow returns what holds at the site.
func (v *view) follow() state {
	w := &walk{view: v, gotos: map[string]bool{}}
	body := v.pair.Original.Func.Body
	for n := range ast.Preorder(body) {
		if jump, ok := n.(*ast.BranchStmt); ok && jump.Tok == token.GOTO {
			w.gotos[jump.Label.Name] = true
		}
	}
	if w.list(body.List, state{}); !w.arrived {
		return state{}.withUnknown("the code around it is not understood")
	}
	return w.atSite
}

func (w *walk) holdsSite(n ast.Node) bool { return n != nil && slices.Contains(w.path, n) }

// departures counts the paths so far that have left the statement about to be walked, or just walked.
func (w *walk) departures() int {
	n := w.exits
	for _, t := range w.targets {
		n += t.jumps
	}
	return n
}

// stayed describes the choice not to leave a statement early, or is empty if no path in it has
// left since the count of departures was before.
func (w *walk) stayed(n ast.Node, kind string, before int) string {
	if w.departures() == before {
		return ""
	}
	return fmt.Sprintf("control gets past the %s at line %d", kind, w.line(n))
}

func (w *walk) line(n ast.Node) int {
	return w.chunk.Fset.PositionFor(w.chunk.Origin(n.Pos()), false).Line
}

func (w *walk) quote(n ast.Node, otherwise string) string {
	if text := w.chunk.Text(n); len(text) <= maxQuoted && !strings.Contains(text, "\n") {
		return "`" + text + "`"
	}
	return fmt.Sprintf("%s at line %d", otherwise, w.line(n))
}

func (w *walk) list(stmts []ast.Stmt, s state) state {
	entry := s
	for _, stmt := range stmts {
		for label, ok := stmt.(*ast.LabeledStmt); ok; label, ok = label.Stmt.(*ast.LabeledStmt) {
			// A goto comes from anywhere in the block, and from nowhere outside it.
			if w.gotos[label.Label.Name] {
				s = w.outlast(entry, w.effectsOf(&ast.BlockStmt{List: stmts}, running))
				s = s.withUnknown("control gets to the label " + label.Label.Name)
			}
		}
		if s = w.stmt(stmt, "", s); w.arrived {
			return nil
		}
	}
	return s
}

// stmt returns what holds when control passes to the next statement.
func (w *walk) stmt(stmt ast.Stmt, label string, s state) state {
	if stmt == nil || w.arrived {
		return s
	}
	if s == nil || stmt == w.pair.Site {
		if w.holdsSite(stmt) {
			w.arrived, w.atSite = true, s
		}
		return nil
	}
	switch stmt := stmt.(type) {
	case *ast.BlockStmt:
		return w.list(stmt.List, s)
	case *ast.LabeledStmt:
		return w.stmt(stmt.Stmt, stmt.Label.Name, s)
	case *ast.IfStmt:
		return w.ifStmt(stmt, s)
	case *ast.ForStmt:
		return w.forStmt(stmt, label, s)
	case *ast.RangeStmt:
		return w.rangeStmt(stmt, label, s)
	case *ast.SwitchStmt:
		return w.switchStmt(stmt, label, s)
	case *ast.TypeSwitchStmt:
		return w.typeSwitch(stmt, label, s)
	case *ast.SelectStmt:
		return w.selectStmt(stmt, label, s)
	case *ast.BranchStmt:
		return w.jump(stmt, s)
	}
	if w.holdsSite(stmt) {
		w.arrive(stmt, s)
		return nil
	}
	if call, ok := stmt.(*ast.ExprStmt); is[*ast.ReturnStmt](stmt) || ok && w.neverReturns(call.X, 3) {
		w.exits++
		return nil
	}
	return w.simple(stmt, s)
}

// arrive goes from a simple statement or an expression down to the site within it.
func (w *walk) arrive(from ast.Node, s state) {
	for i := slices.Index(w.path, from); i < len(w.path)-1; i++ {
		parent, child := w.path[i], w.path[i+1]
		if logical, ok := parent.(*ast.BinaryExpr); ok && isLogical(logical.Op) && child == logical.Y {
			if versions.Unmark(logical) == child {
				continue
			}
			yes, no := w.branch(logical.X, s)
			if s = yes; logical.Op == token.LOR {
				s = no
			}
			continue
		}
		for _, other := range companions(parent, child) {
			s = w.outlast(s, w.effectsOf(other, evaluating))
		}
	}
	w.arrived, w.atSite = true, s
}

// evaluate returns what holds after an expression, which may be nil.
func (w *walk) evaluate(e ast.Expr, s state) state {
	if e == nil || w.arrived {
		return s
	}
	if w.holdsSite(e) {
		w.arrive(e, s)
		return nil
	}
	return w.outlast(w.dereferenced(e, s), w.effectsOf(e, running))
}

// branch returns what holds when a condition has been found true, and when false.
func (w *walk) branch(condition ast.Expr, s state) (yes, no state) {
	if w.holdsSite(condition) || w.arrived || s == nil {
		w.evaluate(condition, s)
		return nil, nil
	}
	condition = ast.Unparen(condition)
	quoted := w.quote(condition, "the condition")
	if fx := w.effectsOf(condition, running); !fx.acts && !fx.writes() {
		s = w.dereferenced(condition, s)
		f := folded(w.term(condition))
		return s.with(clue{formula: positive(f, true), decision: quoted + " is true"}),
			s.with(clue{formula: positive(f, false), decision: quoted + " is false"})
	}
	switch e := condition.(type) {
	case *ast.UnaryExpr:
		if e.Op == token.NOT {
			no, yes = w.branch(e.X, s)
			return yes, no
		}
	case *ast.BinaryExpr:
		switch e.Op {
		case token.LAND:
			yes, first := w.branch(e.X, s)
			yes, second := w.branch(e.Y, yes)
			return yes, join(s, quoted+" is false", first, second)
		case token.LOR:
			first, no := w.branch(e.X, s)
			second, no := w.branch(e.Y, no)
			return join(s, quoted+" is true", first, second), no
		}
	}
	s = w.evaluate(condition, s)
	return s.withUnknown(quoted + " is true"), s.withUnknown(quoted + " is false")
}

func (w *walk) ifStmt(stmt *ast.IfStmt, s state) state {
	s = w.stmt(stmt.Init, "", s)
	departed := w.departures()
	yes, no := w.branch(stmt.Cond, s)
	yes, no = w.stmt(stmt.Body, "", yes), w.stmt(stmt.Else, "", no)
	if w.arrived {
		return nil
	}
	return join(s, w.stayed(stmt, "if", departed), yes, no)
}

func (w *walk) jump(stmt *ast.BranchStmt, s state) state {
	if stmt.Tok == token.FALLTHROUGH {
		return s
	}
	for _, t := range slices.Backward(w.targets) {
		if stmt.Tok != token.GOTO && (stmt.Label == nil && (t.loop || stmt.Tok == token.BREAK) || stmt.Label != nil && stmt.Label.Name == t.label) {
			if t.jumps++; stmt.Tok == token.BREAK {
				t.breaks = append(t.breaks, s)
			}
			return nil
		}
	}
	w.exits++
	return nil
}

// within walks the inside of a statement that a break can leave, and returns the states of those breaks.
func (w *walk) within(label string, loop bool, inside func()) []state {
	t := &target{label: label, loop: loop}
	w.targets = append(w.targets, t)
	inside()
	w.targets = w.targets[:len(w.targets)-1]
	return t.breaks
}

func (w *walk) forStmt(loop *ast.ForStmt, label string, s state) state {
	s = w.stmt(loop.Init, "", s)
	departed := w.departures()
	repeated := w.effectsOf(&ast.ForStmt{Cond: loop.Cond, Post: loop.Post, Body: loop.Body}, running)
	head := w.outlast(s, repeated).withFact(w.counterBound(loop))
	yes, no := head, state(nil)
	if loop.Cond != nil {
		yes, no = w.branch(loop.Cond, head)
	}
	breaks := w.within(label, true, func() { w.stmt(loop.Body, "", w.iterating(loop, yes, loop.Cond == nil)) })
	if w.holdsSite(loop.Post) {
		body := w.outlast(yes, w.effectsOf(loop.Body, running))
		w.stmt(loop.Post, "", body.withUnknown(fmt.Sprintf("the loop at line %d ends an iteration", w.line(loop))))
	}
	if w.arrived || no == nil && len(breaks) == 0 {
		return nil
	}
	after := head
	if len(breaks) == 0 {
		after = after.withFact(no[len(head):].formula())
	}
	return w.pastLoop(loop, after, departed)
}

// iterating returns what holds at the start of a loop's body. A loop with no condition is always
// entered, so a site with no guard at the top of its body is always reached.
func (w *walk) iterating(loop ast.Stmt, s state, always bool) state {
	if always {
		return s
	}
	return s.withUnknown(fmt.Sprintf("the loop at line %d runs", w.line(loop)))
}

func (w *walk) pastLoop(loop ast.Stmt, s state, departed int) state {
	if decision := w.stayed(loop, "loop", departed); decision != "" {
		return s.withUnknown(decision)
	}
	return s
}

func (w *walk) rangeStmt(loop *ast.RangeStmt, label string, s state) state {
	s = w.evaluate(loop.X, s)
	departed := w.departures()
	repeated := w.effectsOf(loop, running)
	head := w.outlast(s, repeated)
	entered := w.iterating(loop, w.ranging(loop, head, repeated), false)
	w.evaluate(loop.Key, entered)
	w.evaluate(loop.Value, entered)
	w.within(label, true, func() { w.stmt(loop.Body, "", entered) })
	if w.arrived {
		return nil
	}
	return w.pastLoop(loop, head, departed)
}

// clauses walks the bodies of a switch or a select, given what holds as each is chosen and when
// none is, and returns what holds after the statement.
func (w *walk) clauses(stmt ast.Stmt, kind, label string, before state, bodies [][]ast.Stmt, chosen []state, none state) state {
	departed := w.departures()
	ends := []state{none}
	breaks := w.within(label, false, func() {
		var fallen state
		for i, body := range bodies {
			if w.arrived {
				return
			}
			s := chosen[i]
			if fallen != nil {
				s = join(before, fmt.Sprintf("the %s at line %d takes this clause or falls into it", kind, w.line(stmt)), fallen, s)
			}
			if fallen = w.list(body, s); !fallsThrough(body) {
				ends, fallen = append(ends, fallen), nil
			}
		}
	})
	if w.arrived {
		return nil
	}
	return join(before, w.stayed(stmt, kind, departed), append(ends, breaks...)...)
}

func fallsThrough(body []ast.Stmt) bool {
	body = slices.DeleteFunc(slices.Clone(body), func(s ast.Stmt) bool { return is[*ast.EmptyStmt](s) })
	if len(body) == 0 {
		return false
	}
	last := body[len(body)-1]
	for is[*ast.LabeledStmt](last) {
		last = last.(*ast.LabeledStmt).Stmt
	}
	jump, ok := last.(*ast.BranchStmt)
	return ok && jump.Tok == token.FALLTHROUGH
}

// A chooser returns what holds when a case matches, and when it does not.
type chooser func(value ast.Expr, s state) (yes, no state)

// cases walks the clauses of a switch. With disjoint, a match says all there is to say.
func (w *walk) cases(stmt ast.Stmt, body *ast.BlockStmt, label string, s state, disjoint bool, match chooser) state {
	bodies, chosen := make([][]ast.Stmt, len(body.List)), make([]state, len(body.List))
	none, byDefault := s, -1
	for i, clause := range body.List {
		clause := clause.(*ast.CaseClause)
		if bodies[i] = clause.Body; clause.List == nil {
			byDefault = i
		}
		start := none
		if disjoint {
			start = s
		}
		var matches []state
		for _, value := range clause.List {
			var yes state
			if disjoint {
				yes, _ = match(value, s) // first, so that a site among the values does not depend on their order
				_, none = match(value, none)
			} else {
				yes, none = match(value, none)
			}
			matches = append(matches, yes)
		}
		if !w.arrived {
			chosen[i] = join(start, fmt.Sprintf("the switch takes the case at line %d", w.line(clause)), matches...)
		}
	}
	if byDefault >= 0 {
		chosen[byDefault], none = none, nil
	}
	return w.clauses(stmt, "switch", label, s, bodies, chosen, none)
}

func caseValues(body *ast.BlockStmt) (values []ast.Expr) {
	for _, clause := range body.List {
		values = append(values, clause.(*ast.CaseClause).List...)
	}
	return values
}

func (w *walk) switchStmt(stmt *ast.SwitchStmt, label string, s state) state {
	s = w.evaluate(stmt.Tag, w.stmt(stmt.Init, "", s))
	if stmt.Tag == nil {
		return w.cases(stmt, stmt.Body, label, s, false, w.branch)
	}
	values := caseValues(stmt.Body)
	constant := !slices.ContainsFunc(values, func(e ast.Expr) bool { return w.info.Types[e].Value == nil })
	// Only these constants cannot be repeated.
	kind := gcl.KindOf(w.typeOf(stmt.Tag))
	disjoint := constant && (kind == gcl.KindInt || kind == gcl.KindString)
	steady := w.isSteady(append(values, stmt.Tag)...)
	return w.cases(stmt, stmt.Body, label, s, disjoint, func(value ast.Expr, s state) (yes, no state) {
		s = w.evaluate(value, s)
		subject, object := w.quote(stmt.Tag, "the value of the switch"), w.quote(value, "the case")
		if !steady {
			return s.withUnknown(subject + " is " + object), s.withUnknown(subject + " is not " + object)
		}
		equal := folded(w.comparison(gcl.OpEq, stmt.Tag, value))
		return s.with(clue{formula: equal, decision: subject + " is " + object}),
			s.with(clue{formula: gcl.Not(equal), decision: subject + " is not " + object})
	})
}

// isSteady reports whether expressions can be evaluated again, in any order, with the same results.
func (v *view) isSteady(exprs ...ast.Expr) bool {
	return !slices.ContainsFunc(exprs, func(e ast.Expr) bool {
		fx := v.effectsOf(e, running)
		return fx.acts || fx.writes()
	})
}

func (w *walk) typeSwitch(stmt *ast.TypeSwitchStmt, label string, s state) state {
	var subject ast.Expr
	for n := range ast.Preorder(stmt.Assign) {
		if assertion, ok := n.(*ast.TypeAssertExpr); ok && subject == nil {
			subject = assertion.X
		}
	}
	s = w.evaluate(subject, w.stmt(stmt.Init, "", s))
	open := slices.ContainsFunc(caseValues(stmt.Body), func(e ast.Expr) bool { return types.IsInterface(w.typeOf(e)) })
	steady := w.isSteady(subject)
	return w.cases(stmt, stmt.Body, label, s, !open, func(value ast.Expr, s state) (yes, no state) {
		s = w.evaluate(value, s)
		prefix, object := w.quote(subject, "the value of the switch"), w.quote(value, "the type")
		if !steady {
			return s.withUnknown(prefix + " is " + object), s.withUnknown(prefix + " is not " + object)
		}
		matches := gcl.Is(w.term(subject), w.typeOf(value))
		if w.info.Types[value].IsNil() {
			matches = gcl.IsNil(w.term(subject))
		}
		return s.with(clue{formula: matches, decision: prefix + " is " + object}),
			s.with(clue{formula: gcl.Not(matches), decision: prefix + " is not " + object})
	})
}

func (w *walk) selectStmt(stmt *ast.SelectStmt, label string, s state) state {
	s = w.outlast(s, anyEffects())
	bodies, chosen := make([][]ast.Stmt, len(stmt.Body.List)), make([]state, len(stmt.Body.List))
	for i, clause := range stmt.Body.List {
		clause := clause.(*ast.CommClause)
		taken := s.withUnknown(fmt.Sprintf("the select takes the case at line %d", w.line(clause)))
		bodies[i], chosen[i] = clause.Body, w.stmt(clause.Comm, "", taken)
	}
	return w.clauses(stmt, "select", label, s, bodies, chosen, nil)
}
