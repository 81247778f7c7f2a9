package lower

import (
	"fmt"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
)

// A pending value has been translated to an expression that no command has evaluated yet. It is
// folded into its users, unless a command before them could tell: then it is spilled to a temporary.
type pending struct {
	value ssa.Value
	expr  *gcl.Expr
	uses  int // still to come
	pos   token.Pos
	out   *[]gcl.Stmt // the commands among which it stands
	// late is set if the compiler evaluates it after the calls that remain in its statement.
	late bool
	// lasting is set if it may also be folded into its users in other nodes.
	lasting bool
}

// traits are the ways in which it matters when an expression is evaluated.
type traits uint8

const (
	partial     traits = 1 << iota // it may panic
	readsMemory                    // or a map
	counted                        // it must be evaluated once: it marks the site, or allocates
	marked
	unsure
)

func (u *unit) traitsOf(e *gcl.Expr) traits {
	switch e.Op {
	case gcl.OpConst, gcl.OpVar, gcl.OpZero, gcl.OpGlobal:
		return 0
	case gcl.OpMark:
		return counted | marked
	}
	t, ok := u.known[e]
	if ok {
		return t
	}
	for _, arg := range e.Args {
		t |= u.traitsOf(arg)
	}
	switch e.Op {
	case gcl.OpDeref, gcl.OpLookup, gcl.OpHas, gcl.OpMapLen:
		t |= readsMemory
	case gcl.OpUnsure:
		t |= unsure
	case gcl.OpCall:
		if e.Symbol.ReadsMemory {
			t |= readsMemory
		}
		if e.Symbol.Allocates {
			t |= counted
		}
	}
	if t&partial == 0 && gcl.Domain(e.Op, e.Type, e.Args) != gcl.True {
		t |= partial
	}
	u.known[e] = t
	return t
}

// define gives v its value.
func (f *frame) define(v ssa.Value, e *gcl.Expr) {
	if gcl.KindOf(e.Type) != gcl.KindBool {
		e = gcl.Convert(f.typ(v.Type()), e)
	}
	uses, t := f.graph.uses(v), f.traitsOf(e)
	if len(uses) == 0 {
		if !f.isUnevaluated(v) {
			f.evaluate(e)
		}
		return
	}
	p := &pending{value: v, expr: e, uses: len(uses), pos: f.pos, out: f.out}
	f.pending = append(f.pending, p)
	elsewhere := func(use ssa.Instruction) bool { return f.graph.nodeOf[use] != f.node }
	p.late = t != 0 && len(f.laterEvents()) > 0
	p.lasting = slices.ContainsFunc(uses, elsewhere)
	switch {
	case t&counted != 0 && len(uses) > 1,
		p.late && isOrdered(v, t),
		p.lasting && (t&(partial|counted) != 0 && elsewhere(uses[0]) || !f.lasts(v, e, uses)):
		f.flush()
		f.spill(p)
	}
}

// isOrdered reports whether the compiler evaluates v where it stands among its statement's calls.
func isOrdered(v ssa.Value, t traits) bool {
	switch v.(type) {
	case *ssa.Call, *ssa.Phi, *ssa.Extract:
		return true
	case *ssa.Slice, *ssa.TypeAssert:
		return t&partial != 0
	}
	return false
}

// evaluate evaluates e for its panic or its mark.
func (f *frame) evaluate(e *gcl.Expr) {
	if e == gcl.Mark {
		f.emit(&gcl.Visit{})
	} else if f.traitsOf(e)&(partial|marked) != 0 {
		f.emit(assign(f.Temp("_", f.pos, e.Type), e))
	}
}

// value returns v's expression, for one of its uses.
func (f *frame) value(v ssa.Value) *gcl.Expr { return f.operand(v, true) }

// peek returns v's expression, and leaves it pending.
func (f *frame) peek(v ssa.Value) *gcl.Expr { return f.operand(v, false) }

func (f *frame) valuesOf(vs []ssa.Value) []*gcl.Expr {
	exprs := make([]*gcl.Expr, len(vs))
	for i, v := range vs {
		exprs[i] = f.value(v)
	}
	return exprs
}

func (f *frame) operand(v ssa.Value, consume bool) *gcl.Expr {
	for i, p := range slices.Backward(f.pending) {
		if p.value != v {
			continue
		}
		if consume {
			if p.uses--; p.uses == 0 {
				f.pending = slices.Delete(f.pending, i, i+1)
			}
		}
		return p.expr
	}
	if e := f.values[v]; e != nil {
		return e
	}
	if f.graph.lazy[v] {
		return f.lazyValue(v, func(operand ssa.Value) *gcl.Expr { return f.operand(operand, consume) })
	}
	if e := f.fixedValue(v); e != nil {
		return e
	}
	panic(fmt.Sprintf("%s = %s has no value in %s", v.Name(), v, f.fn))
}

// spill evaluates p now, if it is still pending.
func (f *frame) spill(p *pending) {
	i := slices.Index(f.pending, p)
	if i < 0 {
		return
	}
	f.pending = slices.Delete(f.pending, i, i+1)
	temp := f.Temp("t", p.pos, p.expr.Type)
	*p.out = append(*p.out, assign(temp, p.expr))
	f.values[p.value] = temp
}

// settle deals with the values still pending at the end of the current commands.
func (f *frame) settle() {
	for _, p := range slices.Clone(f.pending) {
		if p.out != f.out {
			continue
		}
		if !p.lasting {
			f.spill(p)
			continue
		}
		f.values[p.value] = p.expr
		f.pending = slices.DeleteFunc(f.pending, func(q *pending) bool { return q == p })
	}
}

// emit appends commands, after spilling the values that they could affect.
func (f *frame) emit(stmts ...gcl.Stmt) {
	f.flush()
	f.protect(stmts, true)
	*f.out = append(*f.out, stmts...)
}

// protect spills the values that stmts could change, or whose panic must come before them.
// calling says that the late ones can wait.
func (f *frame) protect(stmts []gcl.Stmt, calling bool) {
	if len(f.pending) == 0 {
		return
	}
	var effects effects
	effects.include(stmts)
	for _, p := range slices.Clone(f.pending) {
		t := f.traitsOf(p.expr)
		waits := calling && p.late && t&unsure == 0
		if t&marked != 0 || !waits && (t&readsMemory != 0 && effects.memory || t&partial != 0 && effects.visible) ||
			gcl.Contains(p.expr, func(e *gcl.Expr) bool { return slices.Contains(effects.variables, e) }) {
			f.spill(p)
		}
	}
}

// effects is what commands may do besides panic with a runtime error.
type effects struct {
	variables []*gcl.Expr // assigned
	memory    bool        // written
	visible   bool        // anything but assigning to temporaries
}

func (e *effects) include(stmts []gcl.Stmt) {
	for stmt := range gcl.All(stmts) {
		for _, target := range gcl.Targets(stmt) {
			e.variables = append(e.variables, target)
			e.memory = e.memory || target.Op != gcl.OpVar
			e.visible = e.visible || target.Op != gcl.OpVar || target.Role != gcl.Temp
		}
		switch stmt := stmt.(type) {
		case *gcl.Assign, *gcl.Alloc, *gcl.If, *gcl.Skip:
		case *gcl.Append, *gcl.Copy, *gcl.Delete:
			e.memory, e.visible = true, true
		case *gcl.Call:
			e.memory, e.visible = e.memory || stmt.Writes != nil, true
		default:
			e.visible = true
		}
	}
}

// lasts reports whether e keeps its value from v's instruction to all of v's uses. A temporary
// needs no check: it cannot be assigned again unless v's instruction is then run again too.
func (f *frame) lasts(v ssa.Value, e *gcl.Expr, uses []ssa.Instruction) bool {
	reads := map[*gcl.Expr]bool{}
	gcl.Walk(e, func(e *gcl.Expr) bool {
		reads[e] = true
		return true
	})
	shared := false
	for v, slot := range f.slots {
		shared = shared || v.shared && reads[slot]
	}
	t := f.traitsOf(e)
	changes := func(instr ssa.Instruction) bool {
		switch instr := instr.(type) {
		case *ssa.Alloc:
			return reads[f.slots[f.vars.locals[instr]]]
		case *ssa.Store:
			if holder := f.vars.holder(instr.Addr); holder != nil {
				return reads[f.slots[holder]]
			}
		case *ssa.Call:
			return !f.isExpression(&instr.Call) && (shared || t&readsMemory != 0)
		case *ssa.UnOp:
			return instr.Op == token.ARROW && t&readsMemory != 0
		case *ssa.MapUpdate, *ssa.Send, *ssa.Select, *ssa.Go:
		default:
			return false
		}
		return t&readsMemory != 0
	}
	instrs, loops := between(v.(ssa.Instruction), uses)
	// In a loop, a saved value reads better, and does not depend on what an edit leaves in the body.
	return (!loops || t == 0) && !slices.ContainsFunc(instrs, changes)
}

// between returns the instructions that may run after def and before one of its uses, and
// whether a use may be repeated.
func between(def ssa.Instruction, uses []ssa.Instruction) (instrs []ssa.Instruction, loops bool) {
	start := def.Block()
	instrs = slices.Clone(start.Instrs[slices.Index(start.Instrs, def)+1:])
	seen := map[*ssa.BasicBlock]bool{start: true}
	var work []*ssa.BasicBlock
	for _, use := range uses {
		if block := use.Block(); block != start {
			instrs = append(instrs, block.Instrs[:slices.Index(block.Instrs, use)]...)
			work = append(work, block)
		}
	}
	for ; len(work) > 0; work = work[1:] {
		for _, pred := range work[0].Preds {
			loops = loops || work[0].Dominates(pred)
			if !seen[pred] {
				seen[pred] = true
				instrs, work = append(instrs, pred.Instrs...), append(work, pred)
			}
		}
	}
	return instrs, loops
}
