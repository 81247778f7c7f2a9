package simplify

import (
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

// maxOutline is the most atoms in a formula that is simplified in its own shape.
const maxOutline = 28

// outline returns f as a tree, with negations pushed in and conditional values
// lifted out. It returns nil if that is large or holds an atom that is not usable.
func (v *vocabulary) outline(f *gcl.Expr) *tree {
	o := outliner{vocabulary: v}
	if t := o.tree(f, 0); !o.failed {
		return t
	}
	return nil
}

type outliner struct {
	*vocabulary
	atoms  int
	failed bool
}

func (o *outliner) tree(f *gcl.Expr, position int) *tree {
	if at, ok := o.positions[f]; ok {
		position = at
	}
	sub := func(i int) *tree { return o.tree(f.Args[i], position) }
	switch {
	case o.failed, f == gcl.False:
		return never
	case isConstant(f):
		return always
	case f.Op == gcl.OpNot:
		return sub(0).negated()
	case f.Op == gcl.OpAnd, f.Op == gcl.OpOr, f.Op == gcl.OpNe && isConnective(f):
		return join(f.Op, sub(0), sub(1))
	case f.Op == gcl.OpIte:
		condition := sub(0)
		o.atoms += condition.leaves()
		return join(gcl.OpOr, join(gcl.OpAnd, condition, sub(1)), join(gcl.OpAnd, condition.negated(), sub(2)))
	case isConnective(f):
		return unequal(sub(0), sub(1)).negated()
	}
	if o.atoms++; o.atoms <= maxOutline && o.weight(f) <= 4*maxAtomWeight {
		if condition := o.firstCondition(f); condition != nil {
			return o.tree(gcl.Ite(condition, assuming(f, condition, true), assuming(f, condition, false)), position)
		}
		if spelt := spellOut(f); spelt != nil {
			return o.tree(spelt, position)
		}
		if l := o.atom(f, position); l != nil {
			return l.leaf
		}
	}
	o.failed = true
	return never
}

// assuming returns f with each choice on a condition made one way.
func assuming(f, condition *gcl.Expr, holds bool) *gcl.Expr {
	var assume func(*gcl.Expr) *gcl.Expr
	assume = gcl.Substitution(func(e *gcl.Expr) *gcl.Expr {
		switch {
		case e.Op != gcl.OpIte || e.Args[0] != condition:
			return nil
		case holds:
			return assume(e.Args[1])
		}
		return assume(e.Args[2])
	})
	return assume(f)
}

// within returns the part of f that does not rest on an atom known to be unusable.
func (v *vocabulary) within(f *gcl.Expr) *gcl.Expr {
	type goal struct {
		formula *gcl.Expr
		truth   bool
	}
	done := map[goal]*gcl.Expr{}
	var surely func(f *gcl.Expr, truth bool) *gcl.Expr
	surely = func(f *gcl.Expr, truth bool) *gcl.Expr {
		result, ok := done[goal{f, truth}]
		if ok {
			return result
		}
		choose := func(whenTrue, whenFalse *gcl.Expr) *gcl.Expr {
			return gcl.Or(gcl.And(surely(f.Args[0], true), whenTrue), gcl.And(surely(f.Args[0], false), whenFalse))
		}
		switch {
		case f.Op == gcl.OpNot:
			result = surely(f.Args[0], !truth)
		case f.Op == gcl.OpAnd && truth, f.Op == gcl.OpOr && !truth:
			result = gcl.And(surely(f.Args[0], truth), surely(f.Args[1], truth))
		case f.Op == gcl.OpAnd, f.Op == gcl.OpOr:
			result = gcl.Or(surely(f.Args[0], truth), surely(f.Args[1], truth))
		case f.Op == gcl.OpIte:
			result = choose(surely(f.Args[1], truth), surely(f.Args[2], truth))
		case isConnective(f):
			same := truth != (f.Op == gcl.OpNe)
			result = choose(surely(f.Args[1], same), surely(f.Args[1], !same))
		case isAtom(f) && v.firstCondition(f) == nil && spellOut(f) == nil && v.literal(f, v.positions[f]) == nil:
			result = gcl.False
		default:
			result = gcl.Compare(gcl.OpEq, f, gcl.Bool(truth))
		}
		done[goal{f, truth}] = result
		return result
	}
	return surely(f, true)
}

// learn adds to the vocabulary the atoms that give the formula its value in a sample,
// with each conditional value replaced by the one chosen there.
func (v *vocabulary) learn(sample int) {
	if v.learnt.has(sample) {
		return
	}
	v.learnt.add(sample)
	w := walker{vocabulary: v, model: v.samples[sample], seen: map[pair]bool{}, resolved: map[*gcl.Expr]*gcl.Expr{}}
	w.formula(v.request.Formula, 0)
	v.walked += len(w.seen) + 4*len(w.resolved)
}

type walker struct {
	*vocabulary
	model    *solve.Model
	seen     map[pair]bool
	resolved map[*gcl.Expr]*gcl.Expr // nil where that would be too large to use
}

func (w *walker) visit(p pair) bool {
	first := !w.seen[p]
	w.seen[p] = true
	return first
}

func (w *walker) formula(f *gcl.Expr, position int) {
	if at, ok := w.positions[f]; ok {
		position = at
	}
	switch {
	case isConstant(f) || !w.visit(pair{left: f}):
	case f.Op == gcl.OpIte:
		w.formula(w.chosen(f), position)
	case isConnective(f):
		junction := f.Op == gcl.OpAnd || f.Op == gcl.OpOr
		for _, arg := range f.Args {
			if !junction || w.model.Holds(arg) == w.model.Holds(f) {
				w.formula(arg, position)
			}
		}
	default:
		w.leaf(f, position)
	}
}

func (w *walker) leaf(f *gcl.Expr, position int) {
	switch plain := w.resolve(f); {
	case plain == nil:
	case plain != f:
		w.formula(plain, position)
		return
	case spellOut(f) != nil:
		for _, part := range atomsOf(spellOut(f)) {
			w.atom(part, position)
		}
	case w.atom(f, position) != nil:
		return
	}
	if f.Op == gcl.OpSame || f.Op == gcl.OpEq || f.Op == gcl.OpNe {
		w.differences(f.Args[0], f.Args[1], position)
	}
}

func atomsOf(f *gcl.Expr) []*gcl.Expr {
	var atoms []*gcl.Expr
	gcl.Walk(f, func(e *gcl.Expr) bool {
		if isAtom(e) {
			atoms = append(atoms, e)
		}
		return isConnective(e)
	})
	return atoms
}

// differences adds comparisons of the operands in which two like terms differ.
// Where the terms cannot be shown, as with two calls, their arguments often can.
func (w *walker) differences(x, y *gcl.Expr, position int) {
	x, y = w.chosen(x), w.chosen(y)
	if x == y || x.Op != y.Op || x.Index != y.Index || len(x.Args) != len(y.Args) || x.Op == gcl.OpExists ||
		x.Op == gcl.OpCall && x.Symbol.Key != y.Symbol.Key || !w.visit(pair{x, y}) {
		return
	}
	for i, a := range x.Args {
		if b := y.Args[i]; a != b && comparableTerms(a, b) {
			w.formula(gcl.Same(a, b), position)
		}
	}
}

// chosen returns the arm of a choice that the sample takes, and learns the condition.
func (w *walker) chosen(e *gcl.Expr) *gcl.Expr {
	for e.Op == gcl.OpIte {
		w.formula(e.Args[0], 0)
		if w.model.Holds(e.Args[0]) {
			e = e.Args[1]
		} else {
			e = e.Args[2]
		}
	}
	return e
}

// resolve returns e without choices, or nil if that is too large to use.
func (w *walker) resolve(e *gcl.Expr) *gcl.Expr {
	if e = w.chosen(e); w.firstCondition(e) == nil {
		return e
	}
	result, ok := w.resolved[e]
	if ok {
		return result
	}
	args := slices.Clone(e.Args)
	for i := range liftable(e) {
		args[i] = w.resolve(args[i])
	}
	if !slices.Contains(args, nil) {
		if result = gcl.Fold(e.With(args...)); w.weight(result) > 2*maxAtomWeight {
			result = nil
		}
	}
	w.resolved[e] = result
	return result
}
