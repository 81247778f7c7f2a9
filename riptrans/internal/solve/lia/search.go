package lia

// An Outcome is the result of Solve.
type Outcome uint8

// The outcomes.
const (
	GaveUp Outcome = iota
	Solved
	Impossible
)

// goals is the list of true literals that the search has to justify. A
// conjunction is justified by all its parts, a disjunction by one, and an
// inequality by a solution together with the definitions of its variables.
// What is no goal does not bear on the formula, and is never looked at.
type goals struct {
	list   []Lit
	next   int    // the first goal not yet justified
	isGoal []bool // by literal
	marks  []mark // as they stood at each decision
}

type mark struct{ length, next int }

func (g *goals) add(l Lit) {
	if !g.isGoal[l] {
		g.isGoal[l] = true
		g.list = append(g.list, l)
	}
}

func (g *goals) mentions(l Lit) bool { return g.isGoal[l] || g.isGoal[l.Not()] }

func (g *goals) restore(m mark) {
	for _, l := range g.list[m.length:] {
		g.isGoal[l] = false
	}
	g.list, g.next = g.list[:m.length], m.next
}

// maxSplits bounds the case splits made where inequalities have a rational
// solution but no integer one was found. More rarely help.
const maxSplits = 24

// Solve looks for values that make the formula true, and takes the work that it
// does from budget. A unit of work is some tens of nanoseconds.
func (s *Solver) Solve(formula Lit, budget *int) (outcome Outcome) {
	s.work = 0
	defer func() {
		s.undoTo(0)
		*budget -= s.work
		if r := recover(); r == (Overflow{}) {
			outcome = GaveUp
		} else if r != nil {
			panic(r)
		}
	}()
	for range maxSplits {
		outcome = s.search(formula, *budget)
		if outcome != GaveUp || len(s.system.stuck) == 0 {
			return outcome
		}
		s.undoTo(0)
		for _, v := range s.system.stuck {
			below := s.LessEq(v.Sum(), Constant(s.system.cells[v].value))
			formula = s.And(formula, s.Or(below, below.Not()))
		}
	}
	return GaveUp
}

func (s *Solver) search(formula Lit, budget int) Outcome {
	s.goals.restore(mark{})
	s.goals.marks = s.goals.marks[:0]
	s.system.stuck = nil
	for s.work < budget {
		if conflict := s.propagate(); conflict != nil {
			s.backjump(conflict)
			continue
		}
		if s.holds[formula.Not()] {
			return Impossible
		}
		choice := formula
		if s.holds[formula] {
			s.goals.add(formula)
			for choice = s.justify(); choice == True && s.followLinks(); {
				choice = s.justify()
			}
		}
		if choice != True {
			s.goals.marks = append(s.goals.marks, mark{len(s.goals.list), s.goals.next})
			s.decide(choice)
			continue
		}
		outcome, conflict := s.check(budget)
		if outcome != Impossible {
			return outcome
		}
		s.backjump(conflict)
	}
	return GaveUp
}

func (s *Solver) backjump(conflict []Lit) {
	s.learn(conflict)
	level := len(s.decisions)
	s.goals.restore(s.goals.marks[level])
	s.goals.marks = s.goals.marks[:level]
}

// justify works through the goals. It returns a literal to decide on, or True if none is needed.
func (s *Solver) justify() Lit {
	for g := &s.goals; g.next < len(g.list); g.next++ {
		s.work++
		l := g.list[g.next]
		switch n := &s.nodes[l.node()]; {
		case n.line != nil:
			for _, m := range n.line.form {
				g.add(s.vars[m.v].definition)
			}
		case !l.negated():
			for _, part := range n.conjuncts {
				g.add(part)
			}
		case n.conjuncts != nil:
			choice := s.bestDisjunct(n.conjuncts)
			if !s.holds[choice] {
				return choice
			}
			g.add(choice)
		}
	}
	return True
}

// followLinks makes goals of the links between goals, and reports whether there were new ones.
func (s *Solver) followLinks() bool {
	g := &s.goals
	s.work += len(s.links) / 8
	for _, l := range s.links {
		if g.mentions(l.ends[0]) && g.mentions(l.ends[1]) {
			g.add(l.formula)
		}
	}
	return g.next < len(g.list)
}

// bestDisjunct picks the negation of one conjunct: a goal, or one that holds, or else the
// easiest. One that the preferred values make true counts as easier than it is.
func (s *Solver) bestDisjunct(conjuncts []Lit) Lit {
	best, least := False, float32(0)
	for _, c := range conjuncts {
		l := c.Not()
		effort := s.effort(l)
		switch {
		case s.holds[c]:
			continue
		case s.goals.isGoal[l]:
			return l
		case s.holds[l]:
			effort = 0
		case s.Guess(l):
			effort /= 8
		}
		if best == False || effort < least {
			best, least = l, effort
		}
	}
	return best
}

// check solves the inequalities among the goals. If they are impossible it
// returns a valid clause that the assignment makes false.
func (s *Solver) check(budget int) (Outcome, []Lit) {
	var lines []*line
	for _, l := range s.goals.list {
		n := &s.nodes[l.node()]
		ln := n.line
		if ln == nil {
			continue
		}
		if ln.lower == True && ln.upper == True {
			lines = append(lines, ln)
		}
		if !l.negated() && (ln.upper == True || n.limit.Less(s.limit(ln.upper))) {
			ln.upper = l
		} else if l.negated() && (ln.lower == True || s.limit(ln.lower).Less(n.limit)) {
			ln.lower = l
		}
	}
	sys := &s.system
	defer func() {
		for _, ln := range lines {
			ln.lower, ln.upper = True, True
		}
		s.work += sys.work + len(s.goals.list)
	}()
	sys.reset(s.vars, budget-s.work)
	for _, ln := range lines {
		s.constrain(ln)
	}
	outcome := sys.solve()
	if outcome == Impossible {
		return outcome, sys.conflictClause()
	}
	return outcome, nil
}

func (s *Solver) limit(l Lit) Int { return s.nodes[l.node()].limit }

// constrain gives the system a line's tightest inequalities.
func (s *Solver) constrain(ln *line) {
	sys := &s.system
	sys.use(ln.form)
	lower, upper := s.limit(ln.lower).Plus(1), s.limit(ln.upper)
	if ln.lower != True && ln.upper != True && lower == upper && len(ln.form) > 1 {
		why := sys.both(sys.because(ln.lower), sys.because(ln.upper))
		sys.equations = append(sys.equations, row{form: ln.form, k: upper, why: why})
		return
	}
	if ln.lower != True {
		sys.add(row{form: sys.combine(-1, ln.form, 0, nil), k: lower.Neg(), why: sys.because(ln.lower)})
	}
	if ln.upper != True {
		sys.add(row{form: ln.form, k: upper, why: sys.because(ln.upper)})
	}
}

// Value returns v's value in the last solution, if the solution depends on v.
func (s *Solver) Value(v Var) (Int, bool) {
	if !s.system.uses(v) {
		return Int{}, false
	}
	return s.system.cells[v].value, true
}

// Truth returns l's truth in the last solution, if the solution depends on l.
func (s *Solver) Truth(l Lit) (truth, matters bool) {
	return s.goals.isGoal[l], s.goals.mentions(l)
}
