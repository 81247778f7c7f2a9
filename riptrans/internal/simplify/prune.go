package simplify

import (
	"iter"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

// prune makes t cheaper, one proved step at a time, without changing what it means.
func (o *oracle) prune(t *tree) *tree {
	meaning := t.holds()
	for improved := true; improved; {
		improved = false
		cost := t.cost()
		for candidate := range concat(t.removals(), t.replacements()) {
			if o.tired() {
				return t
			}
			if candidate.cost() < cost && o.agrees(candidate, o.truth(meaning)) && o.accepts(candidate, meaning, t) {
				t, improved = candidate, true
				break
			}
		}
	}
	return t
}

// accepts asks the solver about a step. For a single literal, the step is worth a solver process.
func (o *oracle) accepts(candidate *tree, meaning *gcl.Expr, from *tree) bool {
	if from.literal != nil {
		return o.insist(candidate.differsFrom(meaning)) == solve.Unsat
	}
	return o.ask(candidate.differsFrom(meaning)) == solve.Unsat
}

func concat(first, second iter.Seq[*tree]) iter.Seq[*tree] {
	return func(yield func(*tree) bool) {
		for t := range first {
			if !yield(t) {
				return
			}
		}
		second(yield)
	}
}

// with returns t with operand i replaced.
func (t *tree) with(i int, operand *tree) *tree {
	operands := slices.Clone(t.operands)
	operands[i] = operand
	return join(t.op, operands...)
}

// below yields t with one operand changed by each of the moves.
func (t *tree) below(moves func(*tree) iter.Seq[*tree]) iter.Seq[*tree] {
	return func(yield func(*tree) bool) {
		for i, operand := range slices.Backward(t.operands) {
			for changed := range moves(operand) {
				if !yield(t.with(i, changed)) {
					return
				}
			}
		}
	}
}

// removals yields t with one part made constant, the largest parts first.
func (t *tree) removals() iter.Seq[*tree] {
	return concat(func(yield func(*tree) bool) {
		order := make([]int, len(t.operands))
		for i := range order {
			order[i] = len(order) - 1 - i
		}
		slices.SortStableFunc(order, func(i, j int) int { return t.operands[j].cost() - t.operands[i].cost() })
		for _, i := range order {
			if t.op != gcl.OpOr && !yield(t.with(i, always)) || t.op != gcl.OpAnd && !yield(t.with(i, never)) {
				return
			}
		}
	}, t.below((*tree).removals))
}

// replacements yields t with a literal, or two beside each other, replaced by one of their kin.
func (t *tree) replacements() iter.Seq[*tree] {
	if t.literal != nil {
		return func(yield func(*tree) bool) {
			for _, l := range t.literal.kin() {
				if l.cost < t.literal.cost && !yield(l.leaf) {
					return
				}
			}
		}
	}
	if t.op == gcl.OpNe { // where one side implies the other, it can only go one way
		x, y := t.operands[0], t.operands[1]
		oneWay := []*tree{
			join(gcl.OpAnd, x, y.negated()), join(gcl.OpAnd, x.negated(), y),
			join(gcl.OpOr, x, y), join(gcl.OpOr, x.negated(), y.negated()),
		}
		return concat(concat(t.merges, slices.Values(oneWay)), t.below((*tree).replacements))
	}
	return concat(t.merges, t.below((*tree).replacements))
}

func (t *tree) merges(yield func(*tree) bool) {
	neutral := never
	if t.op == gcl.OpAnd {
		neutral = always
	}
	for i, first := range t.operands {
		for j := i + 1; j < len(t.operands); j++ {
			for _, merged := range merge(t.op, first, t.operands[j]) {
				operands := slices.Clone(t.operands)
				operands[i], operands[j] = merged, neutral
				if !yield(join(t.op, operands...)) {
					return
				}
			}
		}
	}
}

// merge returns trees that may mean x op y.
func merge(op gcl.Op, x, y *tree) []*tree {
	var merged []*tree
	switch {
	case x.literal != nil && y.literal != nil && x.literal.related(y.literal):
		for _, l := range x.literal.kin() {
			merged = append(merged, l.leaf)
		}
	case op != gcl.OpNe && len(x.operands) == 2 && len(y.operands) == 2 &&
		slices.Contains(y.operands, x.operands[0].negated()) && slices.Contains(y.operands, x.operands[1].negated()):
		// p && !q || !p && q, and (p || q) && (!p || !q), are p != q.
		if merged = append(merged, unequal(x.operands[0], x.operands[1])); op == gcl.OpOr {
			merged[0] = merged[0].negated()
		}
	}
	return merged
}
