package wp

import (
	"fmt"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// block runs statements in sequence: wp(S1; S2, Q) = wp(S1, wp(S2, Q)).
func (r *run) block(s state, stmts []gcl.Stmt) flow {
	if len(stmts) == 0 {
		return proceed(s)
	}
	return r.stmt(s, stmts[0]).then(func(s state) flow { return r.block(s, stmts[1:]) })
}

func (r *run) stmt(s state, stmt gcl.Stmt) flow {
	r.step()
	if r.surveying != nil {
		r.surveying.before[stmt] = s
	}
	switch stmt := stmt.(type) {
	// wp(skip, Q) = Q, and rc(skip) = true.
	case *gcl.Skip:
		return proceed(s)
	case *gcl.Visit:
		r.visit(s)
		return proceed(s)

	// wp(w := E, Q) = Q with w replaced by E, and rc(w := E) = E is defined.
	case *gcl.Assign:
		return r.assign(s, stmt.Targets, stmt.Values)

	// rc(abort) = false. The final state keeps the panic's value and what was written.
	case *gcl.Abort:
		if stmt.Value == nil {
			return r.abort(s, runtimeError)
		}
		return r.evaluate(s, []*gcl.Expr{stmt.Value}, func(s state, values []*gcl.Expr) flow {
			return r.abort(s, gcl.Fold(gcl.Box(anyType, values[0])))
		})

	// wp(return E, Q) = Q with the result replaced by E, and rc(return E) = false.
	case *gcl.Return:
		return r.assign(s, r.Results[:len(stmt.Values)], stmt.Values).then(func(s state) flow {
			if len(r.defers) == 0 {
				s = r.readResults(s)
			}
			return r.leave(s)
		})

	// wp(if, Q) = some Gi and wp(Si, Q), and rc(if) = some Gi and rc(Si).
	case *gcl.If:
		return r.choose(s, stmt.Branches)

	// wp(do, Q) = some Hk, where H0 = Q and not G, and Hk = H0 or (G and wp(S, Hk-1)).
	case *gcl.Do:
		return r.loop(s, stmt)

	case *gcl.Alloc:
		return r.alloc(s, stmt)
	case *gcl.Append:
		return r.append(s, stmt)
	case *gcl.Copy:
		return r.copy(s, stmt)
	case *gcl.Delete:
		return r.evaluate(s, []*gcl.Expr{stmt.Map, stmt.Key}, func(s state, values []*gcl.Expr) flow {
			s.mem = s.mem.setEntry(values[0], values[1], nil)
			return proceed(s)
		})
	case *gcl.Call:
		return r.call(s, stmt)
	case *gcl.Defer:
		return proceed(s.set(deferFlag(slices.Index(r.defers, stmt)), gcl.True))
	case *gcl.Recover:
		return proceed(recovered(s, stmt.Target))
	}
	panic(fmt.Sprintf("wp: unexpected statement %T", stmt))
}

func (r *run) choose(s state, branches []gcl.Branch) flow {
	if len(branches) == 0 {
		return proceed(s)
	}
	return r.evaluate(s, []*gcl.Expr{branches[0].Guard}, func(s state, guard []*gcl.Expr) flow {
		return branch(s, guard[0],
			func(s state) flow { return r.block(s, branches[0].Body) },
			func(s state) flow { return r.choose(s, branches[1:]) })
	})
}

func isMark(e *gcl.Expr) bool { return e == gcl.Mark }

func (r *run) assign(s state, targets, values []*gcl.Expr) flow {
	operands := slices.Clone(values)
	for _, target := range targets {
		operands = append(operands, target.Args...)
	}
	return r.evaluate(s, operands, func(s state, evaluated []*gcl.Expr) flow {
		after, writable := s, gcl.True
		places := evaluated[len(values):]
		for i, target := range targets {
			switch target.Op {
			case gcl.OpVar:
				after = after.set(target, evaluated[i])
				continue
			case gcl.OpDeref:
				after.mem = after.mem.store(places[0], evaluated[i])
			default:
				after.mem = after.mem.setEntry(places[0], places[1], evaluated[i])
			}
			writable = gcl.And(writable, gcl.Not(gcl.IsNil(places[0])))
			places = places[len(target.Args):]
		}
		return r.require(s, writable, func(s state) flow {
			s.vars, s.mem = after.vars, after.mem
			return proceed(s)
		})
	})
}

func (r *run) abort(s state, value *gcl.Expr) flow {
	return r.leave(s.setAll(map[*gcl.Expr]*gcl.Expr{panicking: gcl.True, panicValue: value}))
}

// leave ends the function, keeping only the variables that matter from then on.
func (r *run) leave(s state) flow {
	kept := map[*gcl.Expr]*gcl.Expr{}
	for v, value := range s.vars {
		if v.Role == gcl.Logical || r.atExit[v] {
			kept[v] = value
		}
	}
	s.vars = kept
	return flow{rc: gcl.False, exit: s}
}

// resultGhosts are the variables that hold the results once the function has returned.
func (v *version) resultGhosts() []*gcl.Expr {
	ghosts := make([]*gcl.Expr, len(v.Results))
	for i, result := range v.Results {
		ghosts[i] = sparseGhost(fmt.Sprint("result ", i), result.Type)
	}
	return ghosts
}

func (r *run) readResults(s state) state {
	for i, result := range r.resultGhosts() {
		s = s.set(result, r.value(s, r.Results[i]))
	}
	return s
}

// deferFlag says whether the function's i-th Defer has been executed.
func deferFlag(i int) *gcl.Expr { return ghost(fmt.Sprint("deferred ", i), gcl.BoolType) }

// finish runs the deferred calls after the flow of a whole body that started in state from,
// and returns the function's final state.
func (r *run) finish(from state, body flow) state {
	s := body.final()
	if len(r.defers) == 0 {
		return s
	}
	for i, deferred := range slices.Backward(r.defers) {
		s.path, s.known = from.path, from.known
		s = branch(s, s.get(deferFlag(i)), func(s state) flow { return r.block(s, deferred.Body) }, proceed).final()
	}
	return r.readResults(s)
}

func recovered(s state, target *gcl.Expr) state {
	if target != nil {
		value := s.get(panicValue)
		// What panic(nil) recovers as depends on the Go version.
		value = gcl.Ite(gcl.IsNil(value), unknown("nil panic", anyType), value)
		s = s.set(target, gcl.Ite(s.get(panicking), gcl.Fold(gcl.Convert(target.Type, value)), gcl.Zero(target.Type)))
	}
	return s.set(panicking, gcl.False)
}
