package wp

import (
	"go/types"
	"maps"

	"github.com/gorip/gorip/translate/gcl"
)

// A state gives each variable and location its value. It is immutable.
type state struct {
	vars map[*gcl.Expr]*gcl.Expr
	mem  *memory
	// path is the condition under which the run gets here, and known some of its conjuncts.
	path  *gcl.Expr
	known *fact
}

type fact struct {
	formula *gcl.Expr
	earlier *fact
}

// sparse is the Index of a ghost variable whose value does not matter until it is set.
const sparse = -1

var (
	anyType = types.NewInterfaceType(nil, nil).Complete()
	// tokenType is the type of histories and whole memories, which are only ever compared.
	tokenType = types.NewChan(types.SendRecv, types.NewStruct(nil, nil))
)

// Ghost variables hold the parts of a state that the program has no name for.
var (
	history    = ghost("history", tokenType) // the opaque steps so far
	panicking  = ghost("panicking", gcl.BoolType)
	hung       = ghost("hung", gcl.BoolType) // the panic stands for a step that never ended
	panicValue = sparseGhost("panic value", anyType)
)

func ghost(name string, t types.Type) *gcl.Expr       { return gcl.Var(gcl.Logical, name, 0, t) }
func sparseGhost(name string, t types.Type) *gcl.Expr { return gcl.Var(gcl.Logical, name, sparse, t) }

func (s state) get(v *gcl.Expr) *gcl.Expr {
	if value, ok := s.vars[v]; ok {
		return value
	}
	return gcl.Zero(v.Type)
}

func (s state) set(v, value *gcl.Expr) state {
	s.vars = maps.Clone(s.vars)
	s.vars[v] = value
	return s
}

// setAll is set for several variables at once.
func (s state) setAll(values map[*gcl.Expr]*gcl.Expr) state {
	s.vars = maps.Clone(s.vars)
	maps.Copy(s.vars, values)
	return s
}

// assume returns s on the part of its path where the formula holds.
func (s state) assume(formula *gcl.Expr) state {
	s.path = gcl.And(s.path, formula)
	for _, part := range gcl.Conjuncts(formula) {
		s.known = &fact{part, s.known}
	}
	return s
}

// decide simplifies a formula by what the path is visibly known to hold.
func (s state) decide(formula *gcl.Expr) *gcl.Expr { return s.decideTo(formula, 6) }

func (s state) decideTo(formula *gcl.Expr, depth int) *gcl.Expr {
	if formula.Op == gcl.OpConst {
		return formula
	}
	negation := gcl.Not(formula)
	for f := s.known; f != nil; f = f.earlier {
		if f.formula == formula || f.formula == negation {
			return gcl.Bool(f.formula == formula)
		}
	}
	if depth > 0 && (formula.Op == gcl.OpAnd || formula.Op == gcl.OpOr) {
		return gcl.Fold(formula.With(s.decideTo(formula.Args[0], depth-1), s.decideTo(formula.Args[1], depth-1)))
	}
	return formula
}

// merge returns the values of a where the condition holds and those of b elsewhere.
// The path is left for the caller to set.
func merge(condition *gcl.Expr, a, b state) state {
	merged := state{vars: make(map[*gcl.Expr]*gcl.Expr, len(a.vars)), mem: mergeMemory(condition, a.mem, b.mem), path: gcl.True}
	for v, x := range a.vars {
		if _, both := b.vars[v]; both || !isSparse(v) {
			x = gcl.Ite(condition, x, b.get(v))
		}
		merged.vars[v] = x
	}
	for v, y := range b.vars {
		if _, both := a.vars[v]; both {
			continue
		}
		if !isSparse(v) {
			y = gcl.Ite(condition, a.get(v), y)
		}
		merged.vars[v] = y
	}
	return merged
}

func isSparse(v *gcl.Expr) bool { return v.Role == gcl.Logical && v.Index == sparse }

// A flow is the meaning of a statement from some state.
type flow struct {
	rc   *gcl.Expr // when control gets past it
	next state     // the state then; unset if rc is False
	exit state     // the state in which it ends the function; unset if rc is True
}

func proceed(s state) flow { return flow{rc: gcl.True, next: s} }

// then is sequence: rc(S1; S2) = rc(S1) and rc(S2), the second taken in the state after S1.
func (f flow) then(rest func(state) flow) flow {
	if f.rc == gcl.False {
		return f
	}
	g := rest(f.next)
	switch {
	case f.rc == gcl.True:
		return g
	case g.rc == gcl.True:
		g.exit = f.exit
	default:
		g.exit = merge(f.rc, g.exit, f.exit)
	}
	g.rc = gcl.And(f.rc, g.rc)
	return g
}

// branch is a choice: rc = (G and rc(S1)) or (not G and rc(S2)), and wp likewise.
func branch(s state, guard *gcl.Expr, yes, no func(state) flow) flow {
	switch guard = s.decide(guard); guard {
	case gcl.True:
		return yes(s)
	case gcl.False:
		return no(s)
	}
	a, b := yes(s.assume(guard)), no(s.assume(gcl.Not(guard)))
	joined := flow{rc: gcl.Ite(guard, a.rc, b.rc)}
	switch {
	case a.rc == gcl.False:
		joined.next = b.next
	case b.rc == gcl.False:
		joined.next = a.next
	default:
		joined.next = merge(guard, a.next, b.next)
		joined.next.path, joined.next.known = gcl.And(s.path, joined.rc), s.known
	}
	switch {
	case a.rc == gcl.True:
		joined.exit = b.exit
	case b.rc == gcl.True:
		joined.exit = a.exit
	default:
		joined.exit = merge(guard, a.exit, b.exit)
	}
	return joined
}

// final is the state in which f leaves off, whether or not it ends the function.
func (f flow) final() state {
	switch f.rc {
	case gcl.True:
		return f.next
	case gcl.False:
		return f.exit
	}
	return merge(f.rc, f.next, f.exit)
}
