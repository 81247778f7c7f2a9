package site

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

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
			s := w.entering(stmt, i, chosen[i])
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
	subject := subjectOf(stmt)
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

// entering returns the state in clause i of a statement. Where the variable of a type switch hides
// its subject and keeps its type, what the switch found out is said of the variable.
func (w *walk) entering(stmt ast.Stmt, i int, s state) state {
	typeSwitch, ok := stmt.(*ast.TypeSwitchStmt)
	if !ok || s == nil || !w.holdsSite(typeSwitch.Body.List[i]) {
		return s
	}
	own := w.variable(w.info.Implicits[typeSwitch.Body.List[i]])
	subject, isName := ast.Unparen(subjectOf(typeSwitch)).(*ast.Ident)
	if own == nil || !isName || subject.Name != own.Name || !types.Identical(own.Type, w.typeOf(subject)) {
		return s
	}
	hidden := w.term(subject)
	restate := gcl.Substitution(func(e *gcl.Expr) *gcl.Expr {
		if e == hidden {
			return own
		}
		return nil
	})
	s = slices.Clone(s)
	for i, c := range s {
		s[i].formula = restate(c.formula)
	}
	return s
}

func subjectOf(stmt *ast.TypeSwitchStmt) ast.Expr {
	if assignment, ok := stmt.Assign.(*ast.AssignStmt); ok {
		return ast.Unparen(assignment.Rhs[0]).(*ast.TypeAssertExpr).X
	}
	return ast.Unparen(stmt.Assign.(*ast.ExprStmt).X).(*ast.TypeAssertExpr).X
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
