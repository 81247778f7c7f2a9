package simplify

import (
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

// A literal is a usable atom, or the negation of one.
type literal struct {
	formula  *gcl.Expr
	negation *literal
	leaf     *tree

	truth, defined *column
	// guards are the literals that keep it from panicking, where the context does not.
	guards []*literal
	// unguarded holds where it panics for want of a guard that a reader would miss.
	unguarded *column

	written  bool // it is in the formula, and not only its negation or its kin
	position int  // in the formula, from left to right
	operand  int  // the position of its first operand, for literals lifted out of one atom
	cost     int
	families []*family
}

// A family is the comparisons of one pair of terms, or of one term with constants.
type family struct{ members []*literal }

const (
	nodeCost      = 4
	maxAtomWeight = 48 // nodes, as printed
	maxLiterals   = 900
)

// kin returns the literals that may say the same as l, or as l and one related to it. The cheapest is first.
func (l *literal) kin() []*literal {
	var kin []*literal
	for _, f := range l.families {
		kin = append(kin, f.members...)
	}
	slices.SortStableFunc(kin, func(a, b *literal) int { return a.cost - b.cost })
	return kin
}

func (l *literal) fromFormula() bool { return l.written || l.negation.written }

func (l *literal) related(m *literal) bool {
	return slices.ContainsFunc(l.families, func(f *family) bool { return slices.Contains(m.families, f) })
}

// narrowness tells against literals that hold in few places, of which a cover would need many.
func (l *literal) narrowness() int {
	if l.formula.Op == gcl.OpEq {
		return nodeCost
	}
	return 0
}

// A vocabulary is the literals that a result may be made of. It grows as the search meets parts of the formula.
type vocabulary struct {
	*oracle
	request Request
	terms

	literals  []*literal
	byFormula map[*gcl.Expr]*literal // nil for what is not usable
	families  map[pair]*family
	expanded  map[*gcl.Expr]bool
	assumed   map[*gcl.Expr]bool
	learnt    mask // the samples that have been walked

	positions map[*gcl.Expr]int
	compared  map[pair]bool // the pairs that the formula compares, in their order there
}

type pair struct{ left, right *gcl.Expr }

func newVocabulary(o *oracle, r Request) *vocabulary {
	v := &vocabulary{
		oracle: o, request: r, terms: newTerms(), byFormula: map[*gcl.Expr]*literal{}, families: map[pair]*family{},
		expanded: map[*gcl.Expr]bool{}, assumed: map[*gcl.Expr]bool{}, positions: map[*gcl.Expr]int{}, compared: map[pair]bool{},
	}
	v.number(r.Formula)
	return v
}

// number gives each term its position, after its operands.
func (v *vocabulary) number(e *gcl.Expr) {
	if _, ok := v.positions[e]; ok {
		return
	}
	for _, arg := range e.Args {
		v.number(arg)
	}
	v.positions[e] = len(v.positions)
	if e.Op.IsComparison() {
		v.compared[pair{e.Args[0], e.Args[1]}] = true
	}
}

// trueAt returns the literals that are true, and do not panic, in a sample.
func (v *vocabulary) trueAt(sample int) []*literal {
	return slices.DeleteFunc(slices.Clone(v.literals), func(l *literal) bool { return !v.strictly(l).has(sample) })
}

// describe returns what the formula's usable atoms say of a sample.
func (v *vocabulary) describe(sample int) *gcl.Expr {
	all := gcl.True
	for _, l := range v.literals {
		if l.fromFormula() && v.read(l.truth).has(sample) {
			all = gcl.And(all, l.formula)
		}
	}
	return all
}

// atom adds an atom of the formula, with its kin. It returns its literal, or nil if it is not usable.
func (v *vocabulary) atom(atom *gcl.Expr, position int) *literal {
	if v.weight(atom) > maxAtomWeight {
		return nil
	}
	tidied := v.tidy(atom)
	if !isAtom(tidied) {
		tidied = atom
	}
	l := v.literal(tidied, position)
	if v.expanded[tidied] {
		return l
	}
	v.expanded[tidied] = true
	var families []*family
	for _, p := range v.alternatives(tidied) {
		if f := v.family(p, position); f != nil && !slices.Contains(families, f) {
			families = append(families, f)
		}
	}
	if l != nil {
		l.written = true
		for _, side := range []*literal{l, l.negation} {
			side.cost, side.families = v.cost(side.formula), families
		}
	}
	return l
}

// family adds every comparison of a pair.
func (v *vocabulary) family(p pair, position int) *family {
	p = v.orient(p)
	key, ops := p, []gcl.Op{gcl.OpEq}
	if p.right.Op == gcl.OpConst {
		key.right = nil
	}
	switch gcl.KindOf(p.left.Type) {
	case gcl.KindInt, gcl.KindString:
		ops = append(ops, gcl.OpLt, gcl.OpGt)
	case gcl.KindFloat:
		ops = append(ops, gcl.OpLt, gcl.OpGt, gcl.OpLe, gcl.OpGe)
	case gcl.KindAbstract:
		if p.ordered(v.positions) {
			ops = append(ops, gcl.OpLt, gcl.OpGt, gcl.OpLe, gcl.OpGe)
		}
	}
	var formulas []*gcl.Expr
	for _, op := range ops {
		formulas = append(formulas, gcl.Compare(op, p.left, p.right))
	}
	if key.right == nil && gcl.KindOf(p.left.Type) == gcl.KindInt && p.left.Op != gcl.OpRem {
		for _, step := range []uint64{1, ^uint64(0)} {
			formulas = append(formulas, gcl.Compare(gcl.OpEq, p.left, gcl.Integer(p.right.Type, p.right.Bits+step)))
		}
	}
	if v.families[key] == nil {
		v.families[key] = &family{}
	}
	f := v.families[key]
	for _, formula := range formulas {
		if l := v.literal(formula, position); l != nil && !slices.Contains(f.members, l) {
			f.members = append(f.members, l, l.negation)
			if l.families == nil {
				l.families, l.negation.families = []*family{f}, []*family{f}
			}
		}
	}
	return f
}

// ordered reports whether the formula puts the pair in order, so that its type can be.
func (p pair) ordered(inFormula map[*gcl.Expr]int) bool {
	for op := gcl.OpLt; op <= gcl.OpGe; op++ {
		_, straight := inFormula[gcl.Binary(op, p.left, p.right)]
		if _, swapped := inFormula[gcl.Binary(op, p.right, p.left)]; straight || swapped {
			return true
		}
	}
	return false
}

// orient turns a pair the way that it reads best.
func (v *vocabulary) orient(p pair) pair {
	swapped := pair{p.right, p.left}
	switch {
	case p.right.Op == gcl.OpConst || p.right.Op == gcl.OpZero, v.families[p] != nil:
		return p
	case p.left.Op == gcl.OpConst || p.left.Op == gcl.OpZero, v.families[swapped] != nil:
		return swapped
	case v.compared[swapped] && (!v.compared[p] || v.rank(p.right) > v.rank(p.left)):
		return swapped
	}
	return p
}

// rank is the place in the request's Order of e's last variable.
func (v *vocabulary) rank(e *gcl.Expr) int {
	rank := slices.Index(v.request.Order, e)
	for _, arg := range e.Args {
		rank = max(rank, v.rank(arg))
	}
	return rank
}

// literal returns the literal for an atom or a negated one, or nil if it is not usable.
func (v *vocabulary) literal(formula *gcl.Expr, position int) *literal {
	formula = plainLength(formula)
	l, known := v.byFormula[formula]
	if known || len(v.literals) >= maxLiterals {
		return l
	}
	negated := plainLength(gcl.Not(formula))
	v.byFormula[formula], v.byFormula[negated] = nil, nil
	atom := formula
	if atom.Op == gcl.OpNot {
		atom = negated
	}
	if !isAtom(atom) || v.weight(atom) > maxAtomWeight || v.request.Usable != nil && !v.request.Usable(atom) {
		return nil
	}
	shared := v.guard(atom, position)
	sides := [2]*literal{}
	for i, f := range []*gcl.Expr{formula, negated} {
		side := shared
		side.formula, side.truth, side.cost = f, v.column(f), v.cost(f)+1
		side.leaf = &tree{literal: &side}
		sides[i], v.byFormula[f] = &side, &side
	}
	sides[0].negation, sides[1].negation = sides[1], sides[0]
	v.literals = append(v.literals, sides[:]...)
	return sides[0]
}

// guard returns a literal with what an atom and its negation share.
func (v *vocabulary) guard(atom *gcl.Expr, position int) literal {
	l := literal{position: position}
	if len(atom.Args) > 0 {
		l.operand = v.positions[atom.Args[0]]
	}
	defined, excused, missed := gcl.True, gcl.False, gcl.False
	for _, condition := range gcl.Conjuncts(gcl.Defined(atom)) {
		if v.assumes(condition) {
			continue
		}
		defined = gcl.And(defined, condition)
		guard := v.atom(condition, position)
		if guard != nil {
			l.guards = append(l.guards, guard)
		}
		if guard == nil || condition.Op == gcl.OpNe && condition.Args[1].Op == gcl.OpZero {
			excused = gcl.Or(excused, gcl.Not(condition))
		} else {
			missed = gcl.Or(missed, gcl.Not(condition))
		}
	}
	l.defined, l.unguarded = v.column(defined), v.column(gcl.And(missed, gcl.Not(excused)))
	return l
}

// assumes reports whether the context implies f.
func (v *vocabulary) assumes(f *gcl.Expr) bool {
	assumed, ok := v.assumed[f]
	if !ok {
		assumed = v.truth(f) == v.all && v.ask(gcl.Not(f)) == solve.Unsat
		v.assumed[f] = assumed
	}
	return assumed
}

// cost favours an equality, which says most, where it means the same as another comparison.
func (v *vocabulary) cost(f *gcl.Expr) int {
	if f.Op == gcl.OpEq {
		return nodeCost*v.weight(f) - 2
	}
	return nodeCost * v.weight(f)
}

// isConnective reports whether e joins formulas.
func isConnective(e *gcl.Expr) bool {
	switch e.Op {
	case gcl.OpNot, gcl.OpAnd, gcl.OpOr:
		return true
	case gcl.OpIte:
		return gcl.KindOf(e.Type) == gcl.KindBool
	case gcl.OpEq, gcl.OpNe, gcl.OpSame:
		return gcl.KindOf(e.Args[0].Type) == gcl.KindBool
	}
	return false
}

func isConstant(e *gcl.Expr) bool { return e.Op == gcl.OpConst || e.Op == gcl.OpMark }
func isAtom(e *gcl.Expr) bool     { return !isConnective(e) && !isConstant(e) }
