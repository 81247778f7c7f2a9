package wp

import (
	"fmt"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// freeIterations are followed beyond a run's unrolling, so long as the guard is simply true.
const freeIterations = 8

func (r *run) loop(s state, do *gcl.Do) flow {
	if r.surveying != nil {
		return r.surveyLoop(s, do)
	}
	if r.searches && (!r.countsVisits || marks(do) == 0) {
		if f, ok := r.search(s, do); ok {
			return f
		}
	}
	return r.iterate(s, do, 0)
}

// iterate follows a loop from its k-th evaluation of the guard.
func (r *run) iterate(s state, do *gcl.Do, k int) flow {
	return r.evaluate(s, []*gcl.Expr{do.Guard}, func(s state, guard []*gcl.Expr) flow {
		counted := guard[0] == gcl.True && k < freeIterations && r.effectsOf(do).counted
		return branch(s, guard[0], func(s state) flow {
			if k >= r.unroll && !counted {
				return r.summarise(s, do)
			}
			return r.bodyOnce(s, do, fmt.Sprint(k)).then(func(s state) flow { return r.iterate(s, do, k+1) })
		}, proceed)
	})
}

// bodyOnce runs a loop's body as the iteration of that name.
func (r *run) bodyOnce(s state, do *gcl.Do, name string) flow {
	outer := r.iteration
	defer func() { r.iteration = outer }()
	r.iteration = fmt.Sprintf("%s/%d.%s", outer, do.Key, name)
	return r.block(s, do.Body)
}

// summarise stands for all the remaining iterations of a loop whose guard holds. Like an
// opaque call, it is a function of what the loop reads, and the same function wherever the
// same loop stands.
func (r *run) summarise(s state, do *gcl.Do) flow {
	effects := r.effectsOf(do)
	r.inexact, r.summarised = gcl.Or(r.inexact, s.path), true
	r.calls = append(r.calls, effects.calls...)
	token := r.loopToken(s, do)
	if marks(do) > 0 || slices.ContainsFunc(effects.calls, r.runsVersion) {
		r.mayVisit(s, token)
	}

	outputs := map[*gcl.Expr]*gcl.Expr{}
	for i, v := range sortedVars(effects.assigned) {
		outputs[v] = unknown(fmt.Sprint("after ", i), v.Type, token)
	}
	if len(effects.calls) > 0 || effects.writes != nil {
		outputs[history] = token
	}
	if r.log != nil && slices.ContainsFunc(effects.calls, func(c *gcl.Call) bool { return c.Effect == gcl.Visible }) {
		outputs[logLost] = gcl.True
	}
	s = s.setAll(outputs)
	if effects.writes != nil {
		s.mem = s.mem.then(havoc{unknown("memory after", tokenType, token), effects.writes})
	}

	finishes, returns := gcl.True, gcl.False
	if !r.finishes[do] {
		finishes = unknown("finishes", gcl.BoolType, token)
	}
	if effects.returns {
		returns = unknown("returns", gcl.BoolType, token)
	}
	return branch(s, finishes, func(s state) flow {
		r.facts = gcl.And(r.facts, gcl.Implies(s.path, gcl.Not(r.unvisited(s, do.Guard))))
		return proceed(s)
	}, func(s state) flow {
		return branch(s, returns, func(s state) flow {
			if len(r.defers) == 0 {
				s = r.readResults(s)
			}
			return r.leave(s)
		}, func(s state) flow { return r.abortOrHang(s, token) })
	})
}

// unvisited is an expression's value, without that counting as a visit to the site.
func (r *run) unvisited(s state, e *gcl.Expr) *gcl.Expr {
	return r.value(s, gcl.Subst(e, replacing(gcl.Mark, gcl.True)))
}

// loopToken determines all that the rest of a loop does from state s.
func (r *run) loopToken(s state, do *gcl.Do) *gcl.Expr {
	effects := r.effectsOf(do)
	if effects.unsure {
		return r.arbitrary("loop", tokenType)
	}
	id := slices.IndexFunc(r.loops, func(other *gcl.Do) bool { return sameStmt(do, other) })
	if id < 0 {
		id, r.loops = len(r.loops), append(r.loops, do)
	}
	key := fmt.Sprint("loop ", id)
	if slices.ContainsFunc(effects.calls, r.runsVersion) {
		key += " in the " + r.name
	}
	var inputs []*gcl.Expr
	live := r.liveInEither(do)
	for i, v := range sortedVars(effects.mentioned) {
		if live[v] || v.Role == gcl.Logical {
			key += fmt.Sprint(" ", i)
			inputs = append(inputs, s.get(v))
		}
	}
	if effects.usesMemory {
		inputs = append(inputs, s.mem.token())
	}
	if len(effects.calls) > 0 || effects.writes != nil || effects.allocates {
		inputs = append(inputs, s.get(history))
	}
	return unknown(key, tokenType, inputs...)
}

// liveInEither is what is live at the head of the loop, or of its twin in the other version.
func (p *Pair) liveInEither(do *gcl.Do) varSet {
	var sets []varSet
	for _, v := range []*version{p.original, p.mutant} {
		for other, live := range v.liveAtHead {
			if other.Key == do.Key {
				sets = append(sets, live)
			}
		}
	}
	return union(sets...)
}

// loopEffects is what a loop's syntax says that it may do.
type loopEffects struct {
	assigned, mentioned varSet
	writes              gcl.Footprint // nil if it writes no memory
	calls               []*gcl.Call

	usesMemory, allocates, returns, unsure bool
	// counted is set if the guard compares something with a constant.
	counted bool
}

func (r *run) effectsOf(do *gcl.Do) *loopEffects {
	if effects, ok := r.effects[do]; ok {
		return effects
	}
	effects := &loopEffects{assigned: varSet{}, mentioned: varSet{}}
	var writes footprint
	for stmt := range gcl.All([]gcl.Stmt{do}) {
		targets := partsOf(stmt).targets
		switch stmt := stmt.(type) {
		case *gcl.Return:
			effects.returns, targets = true, r.Results[:len(stmt.Values)]
		case *gcl.Recover:
			targets = append(targets, panicking, panicValue)
		case *gcl.Alloc:
			effects.allocates = true
		case *gcl.Append:
			writes.locations = append(writes.locations, leaves(gcl.ElemAddr(stmt.Slice, gcl.Int(0)))...)
		case *gcl.Copy:
			writes.locations = append(writes.locations, leaves(gcl.ElemAddr(stmt.To, gcl.Int(0)))...)
		case *gcl.Delete:
			writes.locations = append(writes.locations, gcl.Lookup(stmt.Map, stmt.Key))
		case *gcl.Call:
			effects.calls = append(effects.calls, stmt)
			if stmt.Writes != nil {
				writes.calls = append(writes.calls, stmt.Writes)
			}
		}
		for _, target := range targets {
			effects.assign(target, &writes)
		}
	}
	eachTerm([]gcl.Stmt{do}, func(e *gcl.Expr) {
		effects.usesMemory = effects.usesMemory || ReadsMemory(e)
		effects.allocates = effects.allocates || e.Op == gcl.OpCall && e.Symbol.Allocates
		effects.unsure = effects.unsure || e.Op == gcl.OpUnsure || e.Op == gcl.OpSource
		if e.Op == gcl.OpVar {
			effects.mentioned[e] = true
		}
	})
	if len(writes.locations)+len(writes.calls) > 0 {
		effects.writes = writes
	}
	if effects.allocates && effects.writes == nil {
		effects.writes = footprint{} // so that two runs of the loop give different objects
	}
	effects.usesMemory = effects.usesMemory || effects.writes != nil || len(effects.calls) > 0
	effects.counted = gcl.Contains(do.Guard, func(e *gcl.Expr) bool { return e.Op >= gcl.OpLt && e.Op <= gcl.OpGe })
	r.effects[do] = effects
	return effects
}

func (effects *loopEffects) assign(target *gcl.Expr, writes *footprint) {
	if target == nil {
		return
	}
	effects.mentioned.addFrom(target)
	switch target.Op {
	case gcl.OpVar:
		effects.assigned[target] = true
	case gcl.OpDeref:
		writes.locations = append(writes.locations, leaves(target.Args[0])...)
	default:
		writes.locations = append(writes.locations, target)
	}
}

// A footprint is what a loop may write: locations as its statements spell them, and whatever
// its calls may.
type footprint struct {
	locations []*gcl.Expr
	calls     []gcl.Footprint
}

func (f footprint) Writes(address *gcl.Expr) bool {
	isMap := gcl.KindOf(address.Type) == gcl.KindMap
	return slices.ContainsFunc(f.locations, func(location *gcl.Expr) bool {
		if isMap || isMapRead(location) {
			return isMap && isMapRead(location) && mayBeSameType(address.Type, location.Args[0].Type)
		}
		return shapesOverlap(address, location.Args[0])
	}) || slices.ContainsFunc(f.calls, func(call gcl.Footprint) bool { return call.Writes(address) })
}
