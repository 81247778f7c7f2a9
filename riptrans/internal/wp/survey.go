package wp

import (
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A survey is one pass over a version that covers every run of it: each loop starts from an
// arbitrary state that meets its invariants. The paths of its states are necessary conditions.
type survey struct {
	infer  bool // whether to infer invariants
	before map[gcl.Stmt]state
	atHead map[*gcl.Do]state
	loops  map[*gcl.Do]*Loop

	// locations are those read on the way to the site, in order.
	locations []*gcl.Expr

	site    state
	reached bool
}

// A Loop is what has been proved of a loop of the original.
type Loop struct {
	Guard *gcl.Expr
	// Invariants hold each time that the guard is evaluated.
	Invariants []*gcl.Expr
	// Variant, if not nil, is positive while the guard holds, as an unbounded integer, and
	// each iteration lowers it.
	Variant *gcl.Expr
	// finishes is set if the loop always ends, and by its guard.
	finishes bool
}

// Loops returns what is proved of the original's loops, in order.
func (p *Pair) Loops() []*Loop {
	sv, err := p.surveyOriginal()
	if err != nil {
		return nil
	}
	var loops []*Loop
	for stmt := range gcl.All(p.original.Body) {
		if do, ok := stmt.(*gcl.Do); ok && sv.loops[do] != nil {
			loops = append(loops, sv.loops[do])
		}
	}
	return loops
}

func (p *Pair) surveyOriginal() (*survey, error) {
	if p.survey == nil {
		p.survey = p.surveyOf(p.original, true)
	}
	if p.survey.before == nil {
		return nil, ErrTooLarge
	}
	return p.survey, nil
}

// surveyOf returns an empty survey if the version is too large.
func (p *Pair) surveyOf(v *version, infer bool) *survey {
	r := p.newRun(v, "survey", mode{})
	r.surveying = newSurvey(infer)
	if p.bounded(func() { r.block(p.entry(), v.Body) }) != nil {
		return &survey{}
	}
	return r.surveying
}

func newSurvey(infer bool) *survey {
	return &survey{infer: infer, before: map[gcl.Stmt]state{}, atHead: map[*gcl.Do]state{}, loops: map[*gcl.Do]*Loop{}}
}

func (r *run) surveyLoop(entry state, do *gcl.Do) flow {
	head, invariant := r.forget(entry, do), gcl.True
	if r.surveying.infer {
		invariant = r.infer(entry, head, do)
	}
	return r.require(head, invariant, func(head state) flow {
		r.surveying.atHead[do] = head
		return r.evaluate(head, []*gcl.Expr{do.Guard}, func(s state, guard []*gcl.Expr) flow {
			return branch(s, guard[0], func(s state) flow {
				// The body is run only for what the survey records on the way to the site.
				if marks(do.Body...) > 0 {
					r.bodyOnce(s, do, "any")
				}
				return r.leave(s)
			}, proceed)
		})
	})
}

// forget returns s with all that a loop may change made arbitrary.
func (r *run) forget(s state, do *gcl.Do) state {
	effects := r.effectsOf(do)
	values := map[*gcl.Expr]*gcl.Expr{}
	for _, v := range sortedVars(effects.assigned) {
		values[v] = r.arbitrary(v.Name, v.Type)
	}
	if len(effects.calls) > 0 || effects.writes != nil {
		values[history] = r.arbitrary("history", tokenType)
	}
	s = s.setAll(values)
	if effects.writes != nil {
		s.mem = s.mem.then(havoc{r.arbitrary("memory", tokenType), effects.writes})
	}
	return s
}

// infer records what can be proved of a loop, and returns its invariants at head, its
// arbitrary state. It guesses invariants, and drops guesses until those left keep each other.
func (r *run) infer(entry, head state, do *gcl.Do) *gcl.Expr {
	trial := *r
	trial.surveying = newSurvey(true)
	guard, guardDefined := trial.eval(head, do.Guard)
	inside := head.assume(gcl.And(guardDefined, guard))
	body := trial.bodyOnce(inside, do, "any")

	at := func(s state, formulas []*gcl.Expr) *gcl.Expr { return trial.holds(s, gcl.And(formulas...)) }
	kept := slices.DeleteFunc(r.guesses(entry, do), func(guess *gcl.Expr) bool {
		return !r.proves(entry, trial.holds(entry, guess))
	})
	for size := -1; size != len(kept) && body.rc != gcl.False; {
		size = len(kept)
		after := body.next.assume(at(head, kept))
		kept = slices.DeleteFunc(kept, func(guess *gcl.Expr) bool { return !r.proves(after, trial.holds(body.next, guess)) })
	}
	invariant := at(head, kept)

	loop := &Loop{Guard: do.Guard, Invariants: readable(kept)}
	if body.rc != gcl.False {
		loop.Variant = trial.variant(do, inside, body.next.assume(invariant))
	}
	loop.finishes = loop.Variant != nil && !r.effectsOf(do).returns && count[*gcl.Do](do.Body...) == 0 &&
		r.proves(head.assume(invariant), gcl.And(guardDefined, gcl.Implies(guard, body.rc)))
	r.surveying.loops[do] = loop
	for inner, facts := range trial.surveying.loops {
		r.surveying.loops[inner] = facts
	}
	return invariant
}

// readable spells the entry values in guesses as old(v).
func readable(guesses []*gcl.Expr) []*gcl.Expr {
	spelt := slices.Clone(guesses)
	for i, guess := range spelt {
		if len(guess.Args) == 2 && guess.Args[1].Op == gcl.OpUnsure {
			v := guess.Args[0]
			spelt[i] = guess.With(v, gcl.Source("old("+v.Name+")", 0, v.Type))
		}
	}
	return spelt
}

// holds is a guess's value in s. Its entry values, wrapped in OpUnsure, are taken as they are.
func (r *run) holds(s state, guess *gcl.Expr) *gcl.Expr {
	return gcl.Subst(guess, func(e *gcl.Expr) *gcl.Expr {
		switch {
		case e.Op == gcl.OpUnsure:
			return e.Args[0]
		case e.Op == gcl.OpVar || ReadsMemory(e):
			return r.value(s, e)
		}
		return nil
	})
}

// guesses lists possible invariants of a loop that starts in state entry: that each of the
// guard's bounds is at most met, and that each integer is not negative or moves one way.
func (r *run) guesses(entry state, do *gcl.Do) []*gcl.Expr {
	const most = 14
	var guesses []*gcl.Expr
	add := func(op gcl.Op, x, y *gcl.Expr) {
		if guess := gcl.Compare(op, x, y); guess.Op != gcl.OpConst && !slices.Contains(guesses, guess) && len(guesses) < most {
			guesses = append(guesses, guess)
		}
	}
	for _, bound := range boundsOf(do) {
		if bound.strict {
			add(gcl.OpLe, bound.low, bound.high)
		}
	}
	for _, v := range sortedVars(r.effectsOf(do).assigned) {
		if gcl.KindOf(v.Type) != gcl.KindInt || !r.liveAtHead[do][v] {
			continue
		}
		start := entry.get(v)
		if start.Op != gcl.OpConst {
			start = gcl.Unary(gcl.OpUnsure, start)
		}
		add(gcl.OpGe, v, start)
		add(gcl.OpLe, v, start)
		if gcl.IsSigned(v.Type) && start.Op != gcl.OpConst {
			add(gcl.OpGe, v, gcl.Zero(v.Type))
		}
	}
	return guesses
}

// A bound is a conjunct of a guard: low < high, or low <= high.
type bound struct {
	low, high *gcl.Expr
	strict    bool
}

func boundsOf(do *gcl.Do) []bound {
	var bounds []bound
	for _, part := range gcl.Conjuncts(gcl.Subst(do.Guard, replacing(gcl.Mark, gcl.True))) {
		if !part.Op.IsComparison() || gcl.KindOf(part.Args[0].Type) != gcl.KindInt || countOp(gcl.OpUnsure, &gcl.Do{Guard: part}) > 0 {
			continue
		}
		switch x, y := part.Args[0], part.Args[1]; part.Op {
		case gcl.OpLt, gcl.OpLe:
			bounds = append(bounds, bound{x, y, part.Op == gcl.OpLt})
		case gcl.OpGt, gcl.OpGe:
			bounds = append(bounds, bound{y, x, part.Op == gcl.OpGt})
		}
	}
	return bounds
}

// variant returns the gap of a bound that every iteration, from before to after, narrows.
func (r *run) variant(do *gcl.Do, before, after state) *gcl.Expr {
	for _, b := range boundsOf(do) {
		low, high := r.value(before, b.low), r.value(before, b.high)
		nextLow, nextHigh := r.value(after, b.low), r.value(after, b.high)
		narrows := gcl.And(gcl.Compare(gcl.OpGe, nextLow, low), gcl.Compare(gcl.OpLe, nextHigh, high),
			gcl.Or(gcl.Compare(gcl.OpGt, nextLow, low), gcl.Compare(gcl.OpLt, nextHigh, high)))
		if r.proves(after, gcl.Implies(r.unvisited(after, do.Guard), narrows)) {
			gap := gcl.Arith(gcl.OpSub, b.high, b.low)
			if !b.strict {
				gap = gcl.Arith(gcl.OpAdd, gap, gcl.Integer(gap.Type, 1))
			}
			return gap
		}
	}
	return nil
}
