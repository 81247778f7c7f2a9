// Package lia decides Boolean combinations of linear inequalities over bounded
// integers, within a budget of work.
//
// It settles the comparisons, indexes and lengths that most conditions consist
// of without looking at their bits. A search with clause learning picks
// inequalities that would make the formula true, and variable elimination finds
// either a solution of them or a few that contradict each other.
package lia

import "slices"

// A Lit is a formula of a Solver, or the negation of one.
type Lit int32

// The constant formulas.
const (
	True  Lit = 0
	False Lit = 1
)

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ 1 }

func (l Lit) negated() bool { return l&1 != 0 }
func (l Lit) node() int32   { return int32(l >> 1) }

// A node is a conjunction, an inequality, or else a Boolean variable.
type node struct {
	conjuncts []Lit
	line      *line // the inequality is line.form <= limit
	limit     Int
	guess     bool // its truth when every variable has its preferred value
	// effort is about how many inequalities it takes to make it true, and false.
	effort [2]float32
}

// A line holds all inequalities over one form. The form's first coefficient is
// positive, and its coefficients have no common divisor.
type line struct {
	form  form
	atoms []Lit // in increasing order of limit

	// During a check: the tightest inequalities chosen, or True for none.
	lower, upper Lit
}

type variable struct {
	bounds     Range
	prefer     Int
	definition Lit
}

// A Solver holds formulas, and what it has learnt about them in earlier calls
// of Solve. It is not safe for concurrent use.
type Solver struct {
	nodes []node
	vars  []variable
	lines map[uint64][]*line
	ands  map[uint64]Lit
	links []link

	clauses
	goals  goals
	system system
}

// New returns a Solver with no variables.
func New() *Solver {
	s := &Solver{lines: map[uint64][]*line{}, ands: map[uint64]Lit{}}
	s.addClause(s.newNode(node{guess: true}))
	return s
}

func (s *Solver) newNode(n node) Lit {
	s.nodes = append(s.nodes, n)
	s.goals.isGoal = append(s.goals.isGoal, false, false)
	return s.newAtom()
}

// Size returns the number of formulas and variables held.
func (s *Solver) Size() int { return len(s.nodes) + len(s.vars) }

// NewBool returns a new Boolean variable.
func (s *Solver) NewBool(prefer bool) Lit {
	return s.newNode(node{guess: prefer, effort: [2]float32{0.5, 0.5}})
}

// NewVar returns a new variable within bounds. Solutions keep it near prefer.
func (s *Solver) NewVar(bounds Range, prefer Int) Var {
	s.vars = append(s.vars, variable{bounds, bounds.Nearest(prefer), True})
	return Var(len(s.vars) - 1)
}

// Define states a formula that holds for good, and that a solution must show
// true only if it depends on v. It must not restrict variables older than v.
func (s *Solver) Define(v Var, definition Lit) {
	s.vars[v].definition = s.And(s.vars[v].definition, definition)
	s.addClause(definition)
}

// A link is a formula that holds for good, and that a solution must show true only if it depends on both ends.
type link struct {
	ends    [2]Lit
	formula Lit
}

// Handle returns a formula that a solution depends on just when it depends on v.
func (s *Solver) Handle(v Var) Lit {
	if s.vars[v].definition == True {
		s.Define(v, s.NewBool(true))
	}
	return s.vars[v].definition
}

// Link states a formula that holds for good, and that a solution must show true
// only if it depends on both a and b.
func (s *Solver) Link(a, b, formula Lit) {
	s.links = append(s.links, link{[2]Lit{a, b}, formula})
	s.addClause(formula)
}

// Bounds returns a range that holds every value of x.
func (s *Solver) Bounds(x Sum) Range {
	r := Range{x.k, x.k}
	for _, m := range x.form {
		r = r.plus(m.coef, s.vars[m.v].bounds)
	}
	return r
}

// Preferred returns the value of x when every variable has its preferred value.
func (s *Solver) Preferred(x Sum) Int {
	k := x.k
	for _, m := range x.form {
		k = k.Add(s.vars[m.v].prefer.Mul(m.coef))
	}
	return k
}

// Guess returns the truth of l when every variable has its preferred value.
func (s *Solver) Guess(l Lit) bool { return s.nodes[l.node()].guess != l.negated() }

const maxEffort = 1e30

func (s *Solver) effort(l Lit) float32 { return s.nodes[l.node()].effort[l&1] }

// And returns the conjunction of the formulas.
func (s *Solver) And(formulas ...Lit) Lit {
	conjuncts := make([]Lit, 0, len(formulas))
	hash, guess := uint64(0), true
	for _, l := range formulas {
		switch {
		case l == False:
			return False
		case l != True && !slices.Contains(conjuncts, l):
			conjuncts = append(conjuncts, l)
			hash, guess = (hash+uint64(l))*0x9e3779b97f4a7c15, guess && s.Guess(l)
		}
	}
	switch len(conjuncts) {
	case 0:
		return True
	case 1:
		return conjuncts[0]
	}
	if and, ok := s.ands[hash]; ok && slices.Equal(s.nodes[and.node()].conjuncts, conjuncts) {
		return and
	}
	effort := [2]float32{0, maxEffort}
	for _, l := range conjuncts {
		effort = [2]float32{min(effort[0]+s.effort(l), maxEffort), min(effort[1], s.effort(l.Not()))}
	}
	and := s.newNode(node{conjuncts: conjuncts, guess: guess, effort: effort})
	s.ands[hash] = and
	someFalse := append(make([]Lit, 0, len(conjuncts)+1), and)
	for _, l := range conjuncts {
		s.addClause(and.Not(), l)
		someFalse = append(someFalse, l.Not())
	}
	s.addClause(someFalse...)
	return and
}

// Or returns the disjunction of the formulas. The search tries earlier ones first.
func (s *Solver) Or(formulas ...Lit) Lit {
	negated := make([]Lit, len(formulas))
	for i, l := range formulas {
		negated[i] = l.Not()
	}
	return s.And(negated...).Not()
}

// Try returns a formula that rules out no values, and that has the search try l
// before its negation, whatever the preferred values say.
func (s *Solver) Try(l Lit) Lit {
	if l == True || l == False {
		return True
	}
	first := s.And(l, s.NewBool(true))
	s.nodes[first.node()].guess, s.nodes[first.node()].effort[0] = true, 0
	return s.Or(first, l.Not())
}

// Equal returns the formula x = y.
func (s *Solver) Equal(x, y Sum) Lit {
	d := x.Sub(y)
	if len(d.form) > 0 && d.form[0].coef < 0 {
		d = d.Times(-1)
	}
	atMost, below := s.nonPositive(d), s.nonPositive(d.Plus(FromInt64(1)))
	if atMost == below {
		return False
	}
	return s.And(atMost, below.Not())
}

// LessEq returns the formula x <= y.
func (s *Solver) LessEq(x, y Sum) Lit { return s.nonPositive(x.Sub(y)) }

// Less returns the formula x < y.
func (s *Solver) Less(x, y Sum) Lit { return s.LessEq(y, x).Not() }

// Within returns the formula that x lies in r.
func (s *Solver) Within(x Sum, r Range) Lit {
	return s.And(s.LessEq(Constant(r.Lo), x), s.LessEq(x, Constant(r.Hi)))
}

// nonPositive returns the formula x <= 0.
func (s *Solver) nonPositive(x Sum) Lit {
	switch r := s.Bounds(x); {
	case !(Int{}).Less(r.Hi):
		return True
	case (Int{}).Less(r.Lo):
		return False
	}
	g := x.form.gcd()
	limit := x.k.Neg().Div(g)
	if x.form[0].coef < 0 {
		return s.inequality(x.form.divided(-g), limit.Neg().Plus(-1)).Not()
	}
	return s.inequality(x.form.divided(g), limit)
}

// inequality returns the formula f <= limit, tied by clauses to its neighbours on the line of f.
func (s *Solver) inequality(f form, limit Int) Lit {
	ln := s.lineOf(f)
	i, found := slices.BinarySearchFunc(ln.atoms, limit, func(l Lit, limit Int) int {
		return s.nodes[l.node()].limit.Cmp(limit)
	})
	if found {
		return ln.atoms[i]
	}
	effort := float32(1)
	for _, m := range f {
		effort = max(effort, 1+s.effort(s.vars[m.v].definition))
	}
	l := s.newNode(node{line: ln, limit: limit, guess: !limit.Less(s.Preferred(Sum{form: f})), effort: [2]float32{effort, effort}})
	if i > 0 {
		s.addClause(ln.atoms[i-1].Not(), l)
	}
	if i < len(ln.atoms) {
		s.addClause(l.Not(), ln.atoms[i])
	}
	ln.atoms = slices.Insert(ln.atoms, i, l)
	return l
}

func (s *Solver) lineOf(f form) *line {
	hash := f.hash()
	for _, ln := range s.lines[hash] {
		if slices.Equal(ln.form, f) {
			return ln
		}
	}
	ln := &line{form: f}
	s.lines[hash] = append(s.lines[hash], ln)
	return ln
}
