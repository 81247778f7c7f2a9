package site

import (
	"fmt"
	"go/ast"
	"go/token"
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
	// How the loop ended decides whether control goes on only if it could have left another way.
	decision, ended := w.stayed(loop, "loop", departed), gcl.False
	for _, end := range append(breaks, no) {
		if end != nil {
			ended = either(ended, end[len(head):].taken())
		}
	}
	if size(ended) > maxTerms/8 {
		ended = gcl.True
	}
	return head.with(clue{formula: ended, decision: decision, weakened: true})
}

// iterating returns what holds at the start of a loop's body. A loop with no condition is always
// entered, so a site with no guard at the top of its body is always reached.
func (w *walk) iterating(loop ast.Stmt, s state, always bool) state {
	if always {
		return s
	}
	return s.withUnknown(fmt.Sprintf("the loop at line %d runs", w.line(loop)))
}

func (w *walk) rangeStmt(loop *ast.RangeStmt, label string, s state) state {
	// The length of an array is known without evaluating it, and then no pointer is followed.
	if gcl.KindOf(w.typeOf(loop.X)) == gcl.KindSlice || w.holdsSite(loop.X) {
		s = w.evaluate(loop.X, s)
	}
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
	return head.withUnknown(w.stayed(loop, "loop", departed))
}
