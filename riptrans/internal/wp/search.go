package wp

import (
	"maps"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// search summarises a loop that steps through a slice, changing nothing, until an element
// makes it stop. Such a loop means: if some element makes it stop, the iteration for the
// first of them; otherwise nothing.
func (r *run) search(s state, do *gcl.Do) (flow, bool) {
	effects := r.effectsOf(do)
	counter, limit := counterOf(do, effects)
	if counter == nil || len(effects.calls) > 0 || effects.unsure || count[*gcl.Do](do.Body...) > 0 {
		return flow{}, false
	}
	start := s.get(counter)
	end, defined := r.eval(s, limit)
	if end.Op != gcl.OpLen || gcl.KindOf(end.Args[0].Type) != gcl.KindSlice || defined != gcl.True {
		return flow{}, false
	}
	slice, index := end.Args[0], r.arbitrary("found at", gcl.IntType)
	inRange := gcl.And(gcl.Compare(gcl.OpGe, index, gcl.Int(0)), gcl.Compare(gcl.OpLt, index, end))

	// Try one iteration at an arbitrary index, on the side.
	trial := *r
	trial.allocated = maps.Clone(r.allocated)
	at := s.set(counter, index).assume(inRange)
	once, goesOn := trial.searchStep(at, do)
	if once.rc == gcl.False || !r.proves(at.assume(goesOn), r.onlyCounts(at, once.next, do, counter)) {
		return flow{}, false
	}
	element := gcl.Var(gcl.Logical, "e", do.Key, gcl.ElemOf(slice.Type))
	stops := gcl.Subst(gcl.Not(goesOn), elementAs(elemAddr(slice, index), element))
	if gcl.Contains(stops, func(e *gcl.Expr) bool { return e == index }) {
		return flow{}, false
	}
	rest := slice
	if start != gcl.Int(0) {
		if !r.proves(s, gcl.And(gcl.Compare(gcl.OpGe, start, gcl.Int(0)), gcl.Compare(gcl.OpLe, start, end))) {
			return flow{}, false
		}
		rest = gcl.Slice(slice, start, nil, nil)
	}

	return branch(s, gcl.Fold(gcl.Exists(rest, element, stops)), func(s state) flow {
		found := gcl.And(inRange, gcl.Compare(gcl.OpGe, index, start), gcl.Not(goesOn))
		r.facts = gcl.And(r.facts, gcl.Implies(s.path, found))
		known := s.set(counter, index).assume(found)
		known.path = s.path
		once, _ := r.searchStep(known, do)
		return once
	}, func(s state) flow {
		// What the last iteration left in the loop's other variables is not live.
		return proceed(s.set(counter, end))
	}), true
}

// counterOf returns i and n if a loop's guard requires i < n before all but its flags, and the
// loop assigns i and nothing in n.
func counterOf(do *gcl.Do, effects *loopEffects) (counter, limit *gcl.Expr) {
	for _, part := range gcl.Conjuncts(gcl.Subst(do.Guard, replacing(gcl.Mark, gcl.True))) {
		if isFlag(part) {
			continue
		}
		if part.Op != gcl.OpLt || !effects.assigned[part.Args[0]] || gcl.Contains(part.Args[1], func(e *gcl.Expr) bool { return effects.assigned[e] }) {
			break
		}
		return part.Args[0], part.Args[1]
	}
	return nil, nil
}

func isFlag(e *gcl.Expr) bool {
	if e.Op == gcl.OpNot {
		e = e.Args[0]
	}
	return e.Op == gcl.OpVar
}

// searchStep runs a loop's guard and body once, and returns when the loop goes on after that.
func (r *run) searchStep(s state, do *gcl.Do) (once flow, goesOn *gcl.Expr) {
	goesOn = gcl.False
	once = r.evaluate(s, []*gcl.Expr{do.Guard}, func(s state, guard []*gcl.Expr) flow {
		goesOn = s.decide(guard[0])
		return branch(s, goesOn, func(s state) flow { return r.bodyOnce(s, do, "found") }, proceed)
	})
	if goesOn = gcl.And(goesOn, once.rc); goesOn == gcl.False {
		return once, goesOn
	}
	// Only leading flags stop the loop without the rest of the guard being evaluated.
	for _, part := range gcl.Conjuncts(do.Guard) {
		if isFlag(part) {
			goesOn = gcl.And(goesOn, r.value(once.next, part))
		} else if gcl.Defined(part) != gcl.True {
			break
		}
	}
	return once, goesOn
}

// onlyCounts is the formula that an iteration added one to the counter and did nothing else
// that matters to the next.
func (r *run) onlyCounts(before, after state, do *gcl.Do, counter *gcl.Expr) *gcl.Expr {
	same := gcl.Same(after.mem.token(), before.mem.token())
	for _, v := range sortedVars(r.effectsOf(do).assigned) {
		if v == counter {
			same = gcl.And(same, gcl.Same(after.get(v), gcl.Arith(gcl.OpAdd, before.get(v), gcl.Int(1))))
		} else if r.liveAtHead[do][v] {
			same = gcl.And(same, gcl.Same(after.get(v), before.get(v)))
		}
	}
	return same
}

// elementAs replaces the reads of an element, or of its fields, by reads of a variable.
func elementAs(address, element *gcl.Expr) func(*gcl.Expr) *gcl.Expr {
	return func(e *gcl.Expr) *gcl.Expr {
		if e.Op != gcl.OpDeref {
			return nil
		}
		var fields []int
		at := e.Args[0]
		for ; at.Op == gcl.OpFieldAddr; at = at.Args[0] {
			fields = append(fields, at.Index)
		}
		if at != address {
			return nil
		}
		value := element
		for _, field := range slices.Backward(fields) {
			value = gcl.Field(value, field)
		}
		return value
	}
}
