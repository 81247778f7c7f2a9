package lia

import "slices"

// A system is a conjunction of linear constraints, each of which remembers the
// literals that it follows from. Its storage is reused from check to check.
type system struct {
	vars      []variable
	cells     []cell // by variable; those past len(vars) are the system's own
	epoch     int    // marks the cells in use
	used      []Var
	fresh     Var
	rows      []row // form <= k
	equations []row // form = k
	steps     []step
	saved     []row // the rows of the steps
	reasons   []reasonNode
	arena     form

	failed   bool
	conflict reason
	stuck    []Var // variables to split at their values, when one was left with no integer

	work, budget int
}

type cell struct {
	epoch        int
	bounds       Range
	whyLo, whyHi reason
	value        Int // the preferred value, until the solution is known
	tally
}

type row struct {
	form form
	k    Int
	why  reason
	hash uint64
}

// A reason is a set of literals, as an index in the system's reasons. 0 is the empty set.
type reason int32

// A reasonNode is one literal or, if that is True, a union.
type reasonNode struct {
	lit         Lit
	left, right reason
}

func (sys *system) reset(vars []variable, budget int) {
	*sys = system{
		vars: vars, cells: sys.cells, epoch: sys.epoch + 1, fresh: Var(len(vars)), budget: budget,
		used: sys.used[:0], rows: sys.rows[:0], equations: sys.equations[:0], steps: sys.steps[:0],
		saved: sys.saved[:0], arena: sys.arena[:0], reasons: append(sys.reasons[:0], reasonNode{}),
	}
}

func (sys *system) uses(v Var) bool {
	return int(v) < len(sys.vars) && int(v) < len(sys.cells) && sys.cells[v].epoch == sys.epoch
}

// use brings the variables of f into the system.
func (sys *system) use(f form) {
	for _, m := range f {
		if !sys.uses(m.v) {
			sys.open(m.v, sys.vars[m.v].bounds, sys.vars[m.v].prefer)
		}
	}
}

func (sys *system) open(v Var, bounds Range, prefer Int) {
	if short := int(v) + 1 - len(sys.cells); short > 0 {
		sys.cells = append(sys.cells, make([]cell, short)...)
	}
	sys.cells[v] = cell{epoch: sys.epoch, bounds: bounds, value: prefer}
	sys.used = append(sys.used, v)
}

func (sys *system) because(l Lit) reason {
	sys.reasons = append(sys.reasons, reasonNode{lit: l})
	return reason(len(sys.reasons) - 1)
}

func (sys *system) both(a, b reason) reason {
	if a == 0 || b == 0 || a == b {
		return max(a, b)
	}
	sys.reasons = append(sys.reasons, reasonNode{left: a, right: b})
	return reason(len(sys.reasons) - 1)
}

func (sys *system) fail(why reason) {
	if !sys.failed {
		sys.failed, sys.conflict = true, why
	}
}

// conflictClause returns the negations of the literals that made the system fail.
func (sys *system) conflictClause() []Lit {
	var clause []Lit
	for todo := []reason{sys.conflict}; len(todo) > 0; {
		r := todo[len(todo)-1]
		n := sys.reasons[r]
		todo, sys.reasons[r] = todo[:len(todo)-1], reasonNode{}
		if n.lit != True {
			clause = append(clause, n.lit.Not())
		} else if n.left != 0 {
			todo = append(todo, n.left, n.right)
		}
	}
	return clause
}

// combine returns a*f + b*g, in storage that lasts until the next reset.
func (sys *system) combine(a int64, f form, b int64, g form) form {
	start := len(sys.arena)
	sys.arena = combine(sys.arena, a, f, b, g)
	return slices.Clip(sys.arena[start:])
}

// add adds an inequality in lowest terms. One that the bounds imply is dropped,
// and one over a single variable becomes a bound.
func (sys *system) add(r row) {
	sys.work += 2 + len(r.form)
	if g := r.form.gcd(); g > 1 {
		r.form, r.k = r.form.divided(g), r.k.Div(g)
	}
	var span Range
	for _, m := range r.form {
		span = span.plus(m.coef, sys.cells[m.v].bounds)
	}
	switch {
	case !r.k.Less(span.Hi):
	case r.k.Less(span.Lo):
		for _, m := range r.form {
			if c := &sys.cells[m.v]; m.coef > 0 {
				r.why = sys.both(r.why, c.whyLo)
			} else {
				r.why = sys.both(r.why, c.whyHi)
			}
		}
		sys.fail(r.why)
	case len(r.form) > 1:
		sys.keep(r)
	case r.form[0].coef > 0:
		c := &sys.cells[r.form[0].v]
		c.bounds.Hi, c.whyHi = r.k, r.why
	default:
		c := &sys.cells[r.form[0].v]
		c.bounds.Lo, c.whyLo = r.k.Neg(), r.why
	}
}

// keep stores r, unless a row with the same form is as tight.
func (sys *system) keep(r row) {
	r.hash = r.form.hash()
	sys.work += len(sys.rows) / 16
	for i := range sys.rows {
		if old := &sys.rows[i]; old.hash == r.hash && slices.Equal(old.form, r.form) {
			if r.k.Less(old.k) {
				*old = r
			}
			return
		}
	}
	sys.rows = append(sys.rows, r)
}

// take removes the rows that mention v and returns them with the two that state its bounds.
func (sys *system) take(v Var) []row {
	start := len(sys.saved)
	sys.work += len(sys.rows) / 4
	kept := sys.rows[:0]
	for _, r := range sys.rows {
		if r.form.coef(v) == 0 {
			kept = append(kept, r)
		} else {
			sys.saved = append(sys.saved, r)
		}
	}
	c, alone := &sys.cells[v], form{{1, v}}
	sys.rows = kept
	sys.saved = append(sys.saved,
		row{form: sys.combine(1, alone, 0, nil), k: c.bounds.Hi, why: c.whyHi},
		row{form: sys.combine(-1, alone, 0, nil), k: c.bounds.Lo.Neg(), why: c.whyLo})
	return sys.saved[start:]
}

// mix returns the row a*r + b*s.
func (sys *system) mix(a int64, r row, b int64, s row) row {
	return row{form: sys.combine(a, r.form, b, s.form), k: r.k.Mul(a).Add(s.k.Mul(b)), why: sys.both(r.why, s.why)}
}
