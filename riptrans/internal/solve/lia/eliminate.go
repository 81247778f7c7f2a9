package lia

import "slices"

// A step records how a variable was eliminated, so that it can be given a value
// once the later ones have theirs: by an equation, or between inequalities.
type step struct {
	v        Var
	equation row
	rows     []row
}

// A tally counts the rows that bound a variable from each side.
type tally struct {
	below, above             int
	scaledBelow, scaledAbove bool // by a coefficient other than 1 or -1
}

// maxRows bounds the growth of the system under elimination.
const maxRows = 600

// solve eliminates the equations by substitution and the inequalities by the
// method of Fourier and Motzkin, rounding as integers allow, and then picks values.
func (sys *system) solve() Outcome {
	for !sys.failed {
		if sys.work > sys.budget || len(sys.rows) > maxRows {
			return GaveUp
		}
		switch last := len(sys.equations) - 1; {
		case last >= 0:
			eq := sys.equations[last]
			sys.equations = sys.equations[:last]
			sys.solveEquation(eq)
		case len(sys.rows) > 0:
			sys.eliminate(sys.cheapest())
		default:
			return sys.assign()
		}
	}
	return Impossible
}

func (sys *system) solveEquation(eq row) {
	if len(eq.form) == 0 {
		if eq.k != (Int{}) {
			sys.fail(eq.why)
		}
		return
	}
	g := eq.form.gcd()
	if eq.k.Div(g).Mul(g) != eq.k {
		sys.fail(eq.why)
		return
	}
	eq.form, eq.k = eq.form.divided(g), eq.k.Div(g)
	pivot := eq.form[0]
	for _, m := range eq.form {
		if abs(m.coef) <= abs(pivot.coef) {
			pivot = m
		}
	}
	if abs(pivot.coef) == 1 {
		sys.substitute(pivot.v, eq)
		return
	}
	sys.equations = append(sys.equations, eq)
	sys.substitute(pivot.v, sys.euclid(eq.form, pivot))
}

// euclid defines a new variable as pivot's plus whole multiples of the others
// in f. Substituting it leaves the others' coefficients smaller than pivot's.
func (sys *system) euclid(f form, pivot monomial) row {
	var def form
	var bounds Range
	var why reason
	for _, m := range f {
		if q := m.coef / pivot.coef; q != 0 {
			def = append(def, monomial{q, m.v})
			c := &sys.cells[m.v]
			bounds = bounds.plus(q, c.bounds)
			why = sys.both(why, sys.both(c.whyLo, c.whyHi))
		}
	}
	v := sys.fresh
	sys.fresh++
	sys.open(v, bounds, Int{})
	sys.cells[v].whyLo, sys.cells[v].whyHi = why, why
	return row{form: append(def, monomial{-1, v})}
}

// substitute replaces v everywhere by an equation in which its coefficient is 1 or -1.
func (sys *system) substitute(v Var, eq row) {
	sign := eq.form.coef(v)
	sys.steps = append(sys.steps, step{v: v, equation: eq})
	sys.work += len(sys.equations) / 4
	for i, other := range sys.equations {
		if c := other.form.coef(v); c != 0 {
			sys.equations[i] = sys.mix(1, other, -c*sign, eq)
		}
	}
	for _, r := range sys.take(v) {
		sys.add(sys.mix(1, r, -r.form.coef(v)*sign, eq))
	}
}

// cheapest picks the variable whose elimination makes the fewest rows, among
// those for which it is exact if there are any. Ties go to the newest, so that
// the oldest variables are the first to get values.
func (sys *system) cheapest() Var {
	sys.work += len(sys.rows)
	for _, r := range sys.rows {
		for _, m := range r.form {
			if t := &sys.cells[m.v].tally; m.coef > 0 {
				t.above, t.scaledAbove = t.above+1, t.scaledAbove || m.coef != 1
			} else {
				t.below, t.scaledBelow = t.below+1, t.scaledBelow || m.coef != -1
			}
		}
	}
	best, bestCost := Var(-1), 0
	for _, v := range sys.used {
		t := sys.cells[v].tally
		if t == (tally{}) {
			continue
		}
		sys.cells[v].tally = tally{}
		cost := t.below * t.above
		if t.scaledBelow && t.scaledAbove {
			cost += maxRows
		}
		if best < 0 || cost < bestCost || cost == bestCost && v > best {
			best, bestCost = v, cost
		}
	}
	return best
}

// eliminate replaces the rows that mention v by what each lower bound says with each upper one.
func (sys *system) eliminate(v Var) {
	rows := sys.take(v)
	sys.steps = append(sys.steps, step{v: v, rows: rows})
	for _, upper := range rows {
		a := upper.form.coef(v)
		if a < 0 {
			continue
		}
		for _, lower := range rows {
			if b := lower.form.coef(v); b < 0 && !sys.failed && len(sys.rows) <= maxRows {
				sys.add(sys.mix(-b, upper, a, lower))
			}
		}
	}
}

// assign gives each variable the value nearest its preferred one, undoing the steps.
func (sys *system) assign() Outcome {
	for _, v := range sys.used {
		c := &sys.cells[v]
		c.value = c.bounds.Nearest(c.value)
	}
	for _, st := range slices.Backward(sys.steps) {
		c := &sys.cells[st.v]
		if st.rows == nil {
			c.value = sys.slack(st.equation, st.v).Mul(st.equation.form.coef(st.v))
			continue
		}
		room := c.bounds
		var lower, upper form
		for _, r := range st.rows {
			a := r.form.coef(st.v)
			limit := sys.slack(r, st.v).Div(abs(a))
			if a > 0 && limit.Less(room.Hi) {
				room.Hi, upper = limit, r.form
			} else if a < 0 && room.Lo.Less(limit.Neg()) {
				room.Lo, lower = limit.Neg(), r.form
			}
		}
		if room.Hi.Less(room.Lo) {
			c.value = room.Hi
			for _, m := range slices.Concat(lower, upper) {
				if int(m.v) < len(sys.vars) && (m.v == st.v || int(st.v) >= len(sys.vars)) {
					sys.stuck = append(sys.stuck, m.v)
				}
			}
			return GaveUp
		}
		c.value = room.Nearest(c.value)
	}
	return Solved
}

// slack returns r's constant less the values of its terms other than v's.
func (sys *system) slack(r row, v Var) Int {
	k := r.k
	for _, m := range r.form {
		if m.v != v {
			k = k.Sub(sys.cells[m.v].value.Mul(m.coef))
		}
	}
	return k
}
