package bv

// Conjuncts returns the operands of the formulas' outermost conjunctions, however nested.
func (b *Builder) Conjuncts(formulas []Term) []Term {
	var conjuncts []Term
	seen := map[Term]bool{}
	var add func(Term)
	add = func(f Term) {
		if seen[f] {
			return
		}
		seen[f] = true
		if n := b.nodes[f]; n.Op == And {
			add(n.A)
			add(n.B)
		} else {
			conjuncts = append(conjuncts, f)
		}
	}
	for _, f := range formulas {
		add(f)
	}
	return conjuncts
}

// Entangled returns the formulas that are chosen, or are tied to a chosen one
// by a chain of shared symbols. The rest can be solved apart from them.
func (b *Builder) Entangled(formulas []Term, chosen func(Term) bool) []Term {
	parent := map[Term]Term{}
	root := func(t Term) Term {
		top := t
		for parent[top] != 0 {
			top = parent[top]
		}
		for t != top {
			next := parent[t]
			parent[t] = top
			t = next
		}
		return top
	}
	tie := func(t, other Term) {
		if x, y := root(t), root(other); other != 0 && !b.isConst(other) && x != y {
			parent[x] = y
		}
	}
	latest := map[uint64]Term{} // application of each symbol
	for _, t := range b.Cone(formulas...).Terms {
		n := b.nodes[t]
		operands := []Term{n.A, n.B, n.C}
		if n.Op == Apply {
			operands, latest[n.Val] = append(b.Args(t), latest[n.Val]), t
		}
		for _, operand := range operands {
			tie(t, operand)
		}
	}
	wanted := map[Term]bool{}
	for _, f := range formulas {
		wanted[root(f)] = wanted[root(f)] || chosen(f)
	}
	var entangled []Term
	for _, f := range formulas {
		if wanted[root(f)] {
			entangled = append(entangled, f)
		}
	}
	return entangled
}
