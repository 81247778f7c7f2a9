package wp

import (
	"fmt"

	"github.com/gorip/gorip/translate/gcl"
)

// runtimeError is the value of every panic that the runtime raises: its wording is no outcome.
var runtimeError = gcl.Apply(&gcl.Symbol{
	Key:   "runtime error",
	Facts: func(call *gcl.Expr) *gcl.Expr { return gcl.Not(gcl.IsNil(call)) },
}, anyType)

// evaluate evaluates the expressions in s and goes on with their values, or panics where one
// of them does. A nil expression has a nil value.
func (r *run) evaluate(s state, exprs []*gcl.Expr, use func(state, []*gcl.Expr) flow) flow {
	values, defined := r.evalAll(s, exprs)
	return r.require(s, defined, func(s state) flow { return use(s, values) })
}

// require goes on where the condition holds, and panics with a runtime error elsewhere.
func (r *run) require(s state, condition *gcl.Expr, rest func(state) flow) flow {
	return branch(s, condition, rest, func(s state) flow { return r.abort(s, runtimeError) })
}

func (r *run) evalAll(s state, exprs []*gcl.Expr) (values []*gcl.Expr, defined *gcl.Expr) {
	values, defined = make([]*gcl.Expr, len(exprs)), gcl.True
	for i, e := range exprs {
		if e == nil {
			continue
		}
		var ok *gcl.Expr
		values[i], ok = r.eval(s, e)
		defined, s = gcl.And(defined, ok), s.assume(ok)
	}
	return values, defined
}

// value is e's value in s, wherever it has one.
func (r *run) value(s state, e *gcl.Expr) *gcl.Expr {
	value, _ := r.eval(s, e)
	return value
}

// eval returns e's value in s, and the condition under which evaluating it does not panic.
func (r *run) eval(s state, e *gcl.Expr) (value, defined *gcl.Expr) {
	r.step()
	switch e.Op {
	case gcl.OpVar:
		return s.get(e), gcl.True
	case gcl.OpMark:
		r.visit(s)
		return gcl.True, gcl.True
	case gcl.OpAnd:
		return r.evalChoice(s, e.Args[0], e.Args[1], gcl.False)
	case gcl.OpOr:
		return r.evalChoice(s, e.Args[0], gcl.True, e.Args[1])
	case gcl.OpIte:
		return r.evalChoice(s, e.Args[0], e.Args[1], e.Args[2])
	case gcl.OpUnsure, gcl.OpSource:
		return r.evalUnsure(s, e)
	case gcl.OpIndex:
		if array := e.Args[0]; array.Op == gcl.OpDeref && gcl.KindOf(array.Type) == gcl.KindArray {
			return r.eval(s, gcl.Deref(gcl.ElemAddr(array.Args[0], e.Args[1])))
		}
	}
	args, defined := r.evalAll(s, e.Args)
	if gcl.Domain(e.Op, e.Type, e.Args) != gcl.True {
		defined = gcl.And(defined, s.decide(gcl.Domain(e.Op, e.Type, args)))
	}
	return r.apply(s, e, args), defined
}

// apply returns e's operation on evaluated operands.
func (r *run) apply(s state, e *gcl.Expr, args []*gcl.Expr) *gcl.Expr {
	if r.surveying != nil && (e.Op == gcl.OpDeref || isMapRead(e)) && !r.surveying.reached {
		r.surveying.locations = append(r.surveying.locations, e.With(args...))
	}
	if e.Op == gcl.OpCall && e.Symbol.Allocates {
		e = gcl.Apply(r.distinct(e.Symbol), e.Type, e.Args...)
	}
	switch {
	case e.Op == gcl.OpDeref:
		return s.mem.load(args[0])
	case isMapRead(e):
		return s.mem.read(e.With(args...))
	case e.Op == gcl.OpCall && e.Symbol.ReadsMemory && !s.mem.isBase():
		value := unknown(e.Symbol.Key, e.Type, append(args, s.mem.token())...)
		if e.Symbol.Facts != nil && !gcl.Contains(e.Symbol.Facts(e), readsOtherThan(e)) {
			call := e.With(args...)
			r.facts = gcl.And(r.facts, gcl.Subst(e.Symbol.Facts(call), replacing(call, value)))
		}
		return value
	case len(args) == 0:
		return e
	}
	return gcl.Fold(e.With(args...))
}

// distinct returns a copy of a symbol for one call, whose result no other call of the run shares.
func (r *run) distinct(symbol *gcl.Symbol) *gcl.Symbol {
	own := *symbol
	for n := 0; own.Key == symbol.Key || r.allocated[own.Key]; n++ {
		own.Key = fmt.Sprintf("%s in %s#%d", symbol.Key, r.iteration, n)
	}
	r.allocated[own.Key] = true
	return &own
}

// readsOtherThan matches the reads of memory that are no part of a call or its arguments.
func readsOtherThan(call *gcl.Expr) func(*gcl.Expr) bool {
	return func(e *gcl.Expr) bool {
		return ReadsMemory(e) && !gcl.Contains(call, func(part *gcl.Expr) bool { return part == e })
	}
}

func replacing(old, replacement *gcl.Expr) func(*gcl.Expr) *gcl.Expr {
	return func(e *gcl.Expr) *gcl.Expr {
		if e == old {
			return replacement
		}
		return nil
	}
}

func isMapRead(e *gcl.Expr) bool {
	return e.Op == gcl.OpLookup || e.Op == gcl.OpHas || e.Op == gcl.OpMapLen
}

// ReadsMemory reports whether the operation at the root of e depends on memory.
func ReadsMemory(e *gcl.Expr) bool {
	return e.Op == gcl.OpDeref || isMapRead(e) || e.Op == gcl.OpExists || e.Op == gcl.OpCall && e.Symbol.ReadsMemory
}

// evalChoice evaluates only the operand that the condition chooses.
func (r *run) evalChoice(s state, condition, yes, no *gcl.Expr) (value, defined *gcl.Expr) {
	chosen, defined := r.eval(s, condition)
	s = s.assume(defined)
	chosen = s.decide(chosen)
	if chosen.Op == gcl.OpConst {
		if chosen == gcl.False {
			yes = no
		}
		value, ok := r.eval(s, yes)
		return value, gcl.And(defined, ok)
	}
	x, xDefined := r.eval(s.assume(chosen), yes)
	y, yDefined := r.eval(s.assume(gcl.Not(chosen)), no)
	return gcl.Ite(chosen, x, y), gcl.And(defined, gcl.Ite(chosen, xDefined, yDefined))
}

// evalUnsure gives a value that nothing else is known to equal, not even in the other version.
func (r *run) evalUnsure(s state, e *gcl.Expr) (value, defined *gcl.Expr) {
	r.inexact = gcl.Or(r.inexact, s.path)
	if e.Op == gcl.OpUnsure && !gcl.Contains(gcl.Defined(e), ReadsMemory) {
		if _, defined = r.eval(s, e.Args[0]); defined == gcl.True {
			return r.arbitrary("unsure", e.Type), defined
		}
	}
	return r.arbitrary("unsure", e.Type), r.arbitrary("unsure", gcl.BoolType)
}

func (r *run) visit(s state) {
	r.visited = gcl.Or(r.visited, s.path)
	if r.surveying != nil {
		r.surveying.site, r.surveying.reached = s, true
	}
}
