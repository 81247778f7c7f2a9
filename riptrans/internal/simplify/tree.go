package simplify

import (
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A tree is a candidate result: a literal, or operands joined by OpAnd, by OpOr
// or, if there are two, by OpNe. It is never changed in place.
type tree struct {
	literal  *literal
	op       gcl.Op
	operands []*tree
}

// The constants are the empty junctions.
var (
	always = &tree{op: gcl.OpAnd}
	never  = &tree{op: gcl.OpOr}
)

// join joins trees by op, flattening and dropping constants.
func join(op gcl.Op, operands ...*tree) *tree {
	if op == gcl.OpNe {
		return unequal(operands[0], operands[1])
	}
	neutral, decisive := always, never
	if op == gcl.OpOr {
		neutral, decisive = never, always
	}
	flat := make([]*tree, 0, len(operands))
	for _, t := range operands {
		switch {
		case t == decisive:
			return decisive
		case t.op == op:
			flat = append(flat, t.operands...)
		case !slices.Contains(flat, t):
			flat = append(flat, t)
		}
	}
	switch len(flat) {
	case 0:
		return neutral
	case 1:
		return flat[0]
	}
	return &tree{op: op, operands: flat}
}

func unequal(x, y *tree) *tree {
	switch {
	case x == never:
		return y
	case x == always:
		return y.negated()
	case y == never || y == always:
		return unequal(y, x)
	}
	return &tree{op: gcl.OpNe, operands: []*tree{x, y}}
}

func (t *tree) negated() *tree {
	switch {
	case t.literal != nil:
		return t.literal.negation.leaf
	case t.op == gcl.OpNe:
		return unequal(t.operands[0], t.operands[1].negated())
	}
	negated := make([]*tree, len(t.operands))
	for i, operand := range t.operands {
		negated[i] = operand.negated()
	}
	return join(gcl.OpAnd+gcl.OpOr-t.op, negated...)
}

func (t *tree) leaves() int {
	if t.literal != nil {
		return 1
	}
	n := 0
	for _, operand := range t.operands {
		n += operand.leaves()
	}
	return n
}

// cost is how hard t is to read.
func (t *tree) cost() int {
	if t.literal != nil {
		return t.literal.cost
	}
	cost := 0
	for _, operand := range t.operands {
		cost += operand.cost() + nodeCost
		if t.op == gcl.OpNe && operand.literal == nil {
			cost += 4 * nodeCost
		} else if t.op == gcl.OpNe {
			cost += nodeCost
		}
	}
	return cost
}

// formula returns t as a term, with its operands in order. It is nil if t is.
func (t *tree) formula() *gcl.Expr {
	switch {
	case t == nil:
		return nil
	case t.literal != nil:
		return t.literal.formula
	case len(t.operands) == 0:
		return gcl.Bool(t == always)
	case t.op == gcl.OpNe:
		op, sides := gcl.OpNe, [2]*gcl.Expr{}
		for i, operand := range t.operands {
			if l := operand.literal; l != nil && (l.formula.Op == gcl.OpNot || !l.written && l.negation.written) {
				op, operand = gcl.OpEq+gcl.OpNe-op, operand.negated()
			}
			sides[i] = operand.formula()
		}
		return gcl.Binary(op, sides[0], sides[1])
	}
	f := t.operands[0].formula()
	for _, operand := range t.operands[1:] {
		f = gcl.Binary(t.op, f, operand.formula())
	}
	return f
}

// holds returns the formula that t, run as Go, gives true.
func (t *tree) holds() *gcl.Expr {
	f := t.formula()
	return gcl.And(gcl.Defined(f), f)
}

// unguarded returns the formula that running t comes to a literal whose guards do not hold.
func (t *tree) unguarded() *gcl.Expr {
	if t.literal != nil {
		return t.literal.unguarded.formula
	}
	f := gcl.False
	for _, operand := range slices.Backward(t.operands) {
		if f != gcl.False && t.op == gcl.OpAnd {
			f = gcl.And(operand.formula(), f)
		} else if f != gcl.False && t.op == gcl.OpOr {
			f = gcl.And(gcl.Not(operand.formula()), f)
		}
		f = gcl.Or(operand.unguarded(), f)
	}
	return f
}

// differsFrom returns the formula that t is no way to write f.
func (t *tree) differsFrom(f *gcl.Expr) *gcl.Expr {
	return gcl.Or(gcl.Compare(gcl.OpNe, t.holds(), f), t.unguarded())
}

// A valuation says in which samples a tree is true as a formula, does not panic, and lacks a guard.
type valuation struct{ truth, defined, unguarded mask }

func (t *tree) evaluate(o *oracle) valuation {
	if l := t.literal; l != nil {
		return valuation{o.read(l.truth), o.read(l.defined), o.read(l.unguarded)}
	}
	v, running := valuation{defined: o.all}, o.all
	for _, operand := range t.operands {
		next := operand.evaluate(o)
		v.defined = v.defined.without(running.without(next.defined))
		v.unguarded = v.unguarded.or(running.and(next.unguarded))
		switch t.op {
		case gcl.OpAnd:
			running = running.and(next.truth)
		case gcl.OpOr:
			running = running.without(next.truth)
		default:
			v.truth = v.truth.xor(next.truth)
		}
	}
	switch t.op {
	case gcl.OpAnd:
		v.truth = running
	case gcl.OpOr:
		v.truth = o.all.without(running)
	}
	return v
}
