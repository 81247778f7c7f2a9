package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/flow"
	"github.com/gorip/gorip/translate/internal/lower/library"
)

// Go orders the calls and receives of a statement, and leaves open when the variables beside
// them are read. go/ssa reads them left to right, and the compiler after the calls. So a read
// is gcl.OpUnsure if a call that SSA has after it may write what it reads, and a panic beside
// a call comes after the call, as it does when compiled.

// A scope is source text that is wholly evaluated before what Go orders after it: a statement,
// a call with its operands, or an operand of && or ||.
type scope struct {
	flow.Span
	event    token.Pos // of a call or a receive, as its instruction has it
	children []*scope  // in source order
}

// isEvent reports whether n is a call that happens at run time, or a receive.
func isEvent(info *types.Info, n ast.Node) bool {
	switch n := n.(type) {
	case *ast.CallExpr:
		return !info.Types[n.Fun].IsType() && info.Types[n].Value == nil
	case *ast.UnaryExpr:
		return n.Op == token.ARROW
	}
	return false
}

// addStatements adds a scope for each simple statement, and each expression of a compound
// one, that has an event.
func (s *scope) addStatements(p *Package, body *ast.BlockStmt) {
	ast.Inspect(body, func(n ast.Node) bool {
		switch n.(type) {
		case ast.Expr, *ast.AssignStmt, *ast.ValueSpec, *ast.ReturnStmt, *ast.SendStmt:
			if inner := newScope(p, n); len(inner.children) > 0 {
				s.children = append(s.children, inner)
			}
			return false
		}
		return true
	})
}

func newScope(p *Package, n ast.Node) *scope {
	s := &scope{Span: flow.Span{Pos: n.Pos(), End: n.End()}}
	s.addWithin(p, n, nil)
	return s
}

// addWithin adds the scopes in root. own is the event that s is the scope of, if any.
func (s *scope) addWithin(p *Package, root, own ast.Node) {
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.BinaryExpr:
			if (n.Op == token.LAND || n.Op == token.LOR) && !p.callsMarker(n.X) {
				s.children = append(s.children, newScope(p, n.X), newScope(p, n.Y))
				return false
			}
		}
		if n == own || !isEvent(p.Info, n) || p.callsMarker(n) {
			return true
		}
		inner := &scope{Span: flow.Span{Pos: n.Pos(), End: n.End()}, event: n.Pos()}
		if call, ok := n.(*ast.CallExpr); ok {
			inner.event = call.Lparen
		}
		inner.addWithin(p, n, n)
		s.children = append(s.children, inner)
		return false
	})
}

func (s *scope) childAt(pos token.Pos) *scope {
	i, _ := slices.BinarySearchFunc(s.children, pos+1, func(child *scope, after token.Pos) int { return int(child.End - after) })
	if i < len(s.children) && s.children[i].Contains(pos) {
		return s.children[i]
	}
	return nil
}

// laterEvents returns the calls and receives, not yet made, that the compiler may make before
// it evaluates the current instruction.
func (f *frame) laterEvents() []ssa.Instruction {
	innermost := f.syntax.order.childAt(f.pos)
	if innermost == nil {
		return nil
	}
	for inner := innermost.childAt(f.pos); inner != nil && !f.happened[inner.event]; inner = inner.childAt(f.pos) {
		innermost = inner
	}
	var events []ssa.Instruction
	for work := slices.Clone(innermost.children); len(work) > 0; work = append(work[1:], work[0].children...) {
		if event := f.events[work[0].event]; event != nil && !f.happened[work[0].event] {
			events = append(events, event)
		}
	}
	return events
}

// eventsOf indexes the calls and receives of fn that are commands.
func (p *Package) eventsOf(fn *ssa.Function) map[token.Pos]ssa.Instruction {
	events := map[token.Pos]ssa.Instruction{}
	for instr := range instructions(fn) {
		switch instr := instr.(type) {
		case *ssa.Call:
			if !p.isExpression(&instr.Call) {
				events[instr.Pos()] = instr
			}
		case *ssa.UnOp:
			if instr.Op == token.ARROW {
				events[instr.Pos()] = instr
			}
		}
	}
	delete(events, token.NoPos)
	return events
}

// readOf returns value, which reads an address or a map, marked if a later event may write that.
func (f *frame) readOf(location, value *gcl.Expr) *gcl.Expr {
	for _, event := range f.laterEvents() {
		behaviour := library.Unknown()
		if call, ok := event.(*ssa.Call); ok {
			behaviour, _ = f.behaviourOf(&call.Call)
		}
		if f.footprint(behaviour.Writes).Writes(location) {
			return gcl.Unary(gcl.OpUnsure, value)
		}
	}
	return value
}

// readOfVariable is readOf for a variable, which only an inlined literal could write.
func (f *frame) readOfVariable(v *variable, value *gcl.Expr) *gcl.Expr {
	callsLiteral := func(event ssa.Instruction) bool {
		call, ok := event.(*ssa.Call)
		return ok && f.vars.literals[call.Call.Value] != nil
	}
	if v.shared && slices.ContainsFunc(f.laterEvents(), callsLiteral) {
		return gcl.Unary(gcl.OpUnsure, value)
	}
	return value
}
