package wp

import (
	"fmt"

	"github.com/gorip/gorip/translate/gcl"
)

// call makes an opaque step. All that it does is a function of one token, which is itself a
// function of the callee, its arguments, memory and the history.
func (r *run) call(s state, stmt *gcl.Call) flow {
	return r.evaluate(s, stmt.Args, func(s state, args []*gcl.Expr) flow {
		r.inexact = gcl.Or(r.inexact, s.path)
		r.calls = append(r.calls, stmt)
		key := "call " + stmt.Key
		if r.runsVersion(stmt) {
			key += " in the " + r.name
		}
		inputs := append([]*gcl.Expr{s.mem.token()}, args...)
		for _, arg := range args {
			key += ", " + arg.Type.String()
		}
		effectful := stmt.Effect != gcl.NoEffect || stmt.Writes != nil
		if effectful {
			inputs = append(inputs, s.get(history))
		}
		token := unknown(key, tokenType, inputs...)
		if r.runsVersion(stmt) {
			r.mayVisit(s, token)
		}

		if r.log != nil && stmt.Effect == gcl.Visible {
			s = r.log.record(s, stmt, args)
		}
		if effectful {
			s = s.set(history, token)
		}
		if stmt.Writes != nil {
			s.mem = s.mem.then(havoc{unknown("memory after", tokenType, token), stmt.Writes})
		}
		returns := gcl.True
		if !stmt.Returns && !r.callsReturn {
			returns = unknown("returns", gcl.BoolType, token)
		}
		return branch(s, returns, func(s state) flow {
			for i, result := range stmt.Results {
				if result != nil {
					s = s.set(result, unknown(fmt.Sprint("result ", i), result.Type, token))
				}
			}
			return proceed(s)
		}, func(s state) flow { return r.abortOrHang(s, token) })
	})
}

// runsVersion reports whether what a call does is taken to depend on the version that makes it.
func (r *run) runsVersion(call *gcl.Call) bool {
	return call.Reenters && !r.inductive || call.MayReenter && r.wholeCall
}

// mayVisit notes that the opaque step with this token may come to the site.
func (r *run) mayVisit(s state, token *gcl.Expr) {
	r.visited = gcl.Or(r.visited, gcl.And(s.path, unknown("visits", gcl.BoolType, token)))
}

// abortOrHang ends the function in the way that an opaque step's token determines.
func (r *run) abortOrHang(s state, token *gcl.Expr) flow {
	s = s.set(hung, gcl.Or(s.get(hung), unknown("hangs", gcl.BoolType, token)))
	return r.abort(s, unknown("panic value", anyType, token))
}
