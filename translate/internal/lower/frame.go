package lower

import (
	"cmp"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/flow"
	"github.com/gorip/gorip/translate/internal/lower/generic"
)

// A unit is the state of one call of Lower.
type unit struct {
	*Package
	mutated   *types.Func
	declared  map[*gcl.Expr]token.Pos // the variables made so far
	keys      map[int]bool
	known     map[*gcl.Expr]traits
	globals   []*types.Var // those mentioned
	defers    bool         // the function defers a call
	doubt     string
	hidesSite bool
}

// A frame translates one function: the one asked for, or a callee at one of its calls.
type frame struct {
	*unit
	*shape
	analysis *analysis
	vars     *variables
	fn       *ssa.Function
	types    generic.Substitution
	caller   *frame
	salt     int // tells this frame's keys from those of other frames; 0 in the outermost
	// inSource is set if fn is the function asked for or one of its literals.
	inSource bool
	deferred bool        // it is a deferred call, and so can recover
	results  []*gcl.Expr // where an inlined function returns its values

	slots      map[*variable]*gcl.Expr // shared with the frames of its literals
	values     map[ssa.Value]*gcl.Expr // that can be used any number of times
	tuples     map[ssa.Value][]*gcl.Expr
	iterations map[*counter]*iteration
	happened   map[token.Pos]bool // the events translated so far

	node     *node
	pos      token.Pos // of the latest instruction that has one
	out      *[]gcl.Stmt
	pending  []*pending
	batch    batch
	usedOnce map[*gcl.Expr]bool // the results of commands that have a single use
}

func (u *unit) newFrame(fn *ssa.Function, a *analysis, subst generic.Substitution) *frame {
	return &frame{
		unit: u, shape: a.shapes[fn], analysis: a, vars: a.variables, fn: fn, types: subst, pos: a.shapes[fn].syntax.body.Pos,
		slots:      map[*variable]*gcl.Expr{},
		values:     map[ssa.Value]*gcl.Expr{},
		tuples:     map[ssa.Value][]*gcl.Expr{},
		iterations: map[*counter]*iteration{},
		happened:   map[token.Pos]bool{},
		usedOnce:   map[*gcl.Expr]bool{},
	}
}

func (u *unit) rootFrame(fn *ssa.Function) *frame {
	f := u.newFrame(fn, u.analyse(fn), nil)
	f.inSource, u.defers = true, hasDefer(fn)
	return f
}

// function translates the outermost frame.
func (f *frame) function(name string) *gcl.Func {
	result := &gcl.Func{Name: name}
	for _, param := range f.fn.Params {
		f.values[param] = f.variableAt(gcl.Local, cmp.Or(param.Object().Name(), "_"), param.Pos(), f.typ(param.Type()))
		result.Params = append(result.Params, f.values[param])
	}
	for _, free := range f.fn.FreeVars {
		f.values[free] = f.variableAt(gcl.Cell, free.Name(), free.Pos(), f.typ(free.Type()))
		result.Params = append(result.Params, f.values[free])
	}
	for _, v := range f.resultVariables() {
		result.Results = append(result.Results, f.contents(v))
	}
	if f.syntax.mayRepeatDefer {
		result.Body = []gcl.Stmt{f.opaqueDefers()}
	}
	result.Body = append(result.Body, f.body()...)
	result.Doubt, result.Facts = f.doubt, f.sentinelFacts(f.globals)
	return result
}

func (f *frame) resultVariables() []*variable {
	var results []*variable
	for result := range f.fn.Signature.Results().Variables() {
		for _, instr := range f.fn.Blocks[0].Instrs {
			if alloc, ok := instr.(*ssa.Alloc); ok && alloc.Pos() == result.Pos() && alloc.Comment == result.Name() {
				results = append(results, f.vars.locals[alloc])
				break
			}
		}
	}
	return results
}

// body translates the frame's function.
func (f *frame) body() []gcl.Stmt {
	blocks := make(map[*node]*flow.Block, len(f.graph.nodes))
	for _, n := range f.graph.nodes {
		blocks[n] = &flow.Block{Else: n.isElse()}
	}
	for _, n := range f.graph.nodes {
		b := blocks[n]
		for _, s := range n.steps {
			b.Pos = cmp.Or(b.Pos, s.position(f.syntax))
		}
		f.node, f.out = n, &b.Stmts
		f.run(n.steps)
		if n.test != nil {
			b.Guard = f.test(n.test)
		}
		f.settle()
		for _, e := range n.succs {
			b.Succs = append(b.Succs, blocks[e.to])
		}
		if f.caller != nil && len(n.succs) == 0 {
			if _, ok := n.steps[len(n.steps)-1].instr.(*ssa.Return); ok {
				b.Succs = []*flow.Block{nil}
			}
		}
	}
	return flow.Structure(blocks[f.graph.nodes[0]], f.syntax.loops, f)
}

func (f *frame) run(steps []step) {
	for _, s := range steps {
		if pos := s.position(f.syntax); pos.IsValid() && !isDebug(s.instr) {
			f.pos = pos
		}
		switch {
		case s.advance != nil:
			f.advance(s.advance)
		case s.value != nil:
			value := f.test(s.value)
			f.pos = s.instr.Pos()
			f.define(s.instr.(ssa.Value), value)
		case !f.graph.skipped[s.instr]:
			f.instruction(s.instr)
		}
	}
	f.flush()
}

// test returns the value of t. If its right operand needs commands, it is: t := x; if t → …; t := y fi.
func (f *frame) test(t *test) *gcl.Expr {
	if t.value != nil {
		if t.negated {
			return gcl.Negate(f.value(t.value))
		}
		return f.value(t.value)
	}
	x := f.test(t.x)
	pos, outer := f.pos, f.out
	var inner []gcl.Stmt
	f.out = &inner
	f.run(t.steps)
	y := f.test(t.y)
	f.settle()
	f.out = outer
	marks := x == gcl.Mark && t.op == gcl.OpAnd || x == gcl.Not(gcl.Mark) && t.op == gcl.OpOr
	switch {
	case marks && len(inner) == 0:
		return gcl.Binary(gcl.OpAnd, gcl.Mark, y)
	case marks:
		f.emit(append([]gcl.Stmt{&gcl.Visit{}}, inner...)...)
		return y
	case len(inner) == 0:
		return gcl.Binary(t.op, x, y)
	}
	value := f.Temp("holds", pos, gcl.BoolType)
	goOn := value
	if t.op == gcl.OpOr {
		goOn = gcl.Not(value)
	}
	f.emit(assign(value, x), flow.IfElse(goOn, append(inner, assign(value, y)), nil))
	return value
}

func (f *frame) typ(t types.Type) types.Type { return f.types.Apply(types.Default(t)) }

func (f *frame) pointeeType(alloc *ssa.Alloc) types.Type { return gcl.ElemOf(f.typ(alloc.Type())) }

// slot returns the gcl variable that holds v, or its address if it lives in memory.
func (f *frame) slot(v *variable) *gcl.Expr {
	if slot := f.slots[v]; slot != nil {
		return slot
	}
	alloc := v.alloc
	role, t := gcl.Local, f.pointeeType(alloc)
	if v.inMemory {
		role, t = gcl.Cell, f.typ(alloc.Type())
	}
	switch declared := f.analysis.shapes[alloc.Parent()].syntax.locals[alloc.Pos()] != undeclared; {
	case declared && f.inSource:
		f.slots[v] = f.variableAt(role, alloc.Comment, alloc.Pos(), t)
	case declared:
		f.slots[v] = f.variableAt(gcl.Temp, alloc.Comment, alloc.Pos(), t)
	case alloc.Comment == "":
		f.slots[v] = f.Temp("result", alloc.Pos(), t)
	case alloc.Comment == "slicelit":
		f.slots[v] = f.Temp("t", alloc.Pos(), types.NewSlice(gcl.ElemOf(gcl.ElemOf(t))))
	default:
		f.slots[v] = f.Temp("t", cmp.Or(alloc.Pos(), f.pos), t)
	}
	return f.slots[v]
}

// contents returns v as a term that can be read or assigned.
func (f *frame) contents(v *variable) *gcl.Expr {
	if v.inMemory {
		return gcl.Deref(f.slot(v))
	}
	return f.slot(v)
}

// variableAt returns the variable that the source declares at pos.
func (f *frame) variableAt(role gcl.Role, name string, pos token.Pos, t types.Type) *gcl.Expr {
	index := f.offset(pos)
	if role == gcl.Temp {
		index = f.salted(pos)
	}
	for ; ; index = mix(index, 1) {
		v := gcl.Var(role, name, index, t)
		if at, taken := f.declared[v]; !taken || at == pos {
			f.declared[v] = pos
			return v
		}
	}
}

// Temp returns a new temporary for the text at pos.
func (f *frame) Temp(name string, pos token.Pos, t types.Type) *gcl.Expr {
	for index := f.salted(pos); ; index = mix(index, 1) {
		v := gcl.Var(gcl.Temp, name, index, t)
		if _, taken := f.declared[v]; !taken {
			f.declared[v] = token.NoPos
			return v
		}
	}
}

// Key returns a new key for the loop or the allocation at pos.
func (f *frame) Key(pos token.Pos) int {
	key := f.salted(pos)
	for f.keys[key] {
		key = mix(key, 1)
	}
	f.keys[key] = true
	return key
}

func (f *frame) offset(pos token.Pos) int {
	if !pos.IsValid() {
		return 0
	}
	return f.Offset(pos)
}

func (f *frame) salted(pos token.Pos) int {
	if f.salt == 0 {
		return f.offset(pos)
	}
	return mix(f.salt, f.offset(pos))
}

// mix returns a positive number, too large to be an offset, that depends on both operands.
func mix(a, b int) int {
	h := (uint64(a)<<32 + uint64(b) + 1) * 0x9e3779b97f4a7c15
	return int(h>>34 | 1<<30)
}

func assign(target, value *gcl.Expr) *gcl.Assign {
	return &gcl.Assign{Targets: []*gcl.Expr{target}, Values: []*gcl.Expr{value}}
}
