package lia

import "slices"

// clauses is the propositional part of the search: an assignment, unit
// propagation with two watched literals, and learning from conflicts.
// Every clause is valid, given the definitions, so clauses outlive a Solve.
type clauses struct {
	holds     []bool    // by literal
	watches   [][]watch // by literal: the clauses to visit when it becomes false
	states    []state   // by node
	trail     []Lit
	decisions []int // where each level above 0 starts in trail
	pending   int   // the first literal of trail not yet propagated
	store     []Lit // each clause as its length and then its literals
	work      int
}

// A clauseRef is the place of a clause in the store.
type clauseRef int32

const noClause clauseRef = -1

type watch struct {
	clause  clauseRef
	blocker Lit // another literal of the clause; if it holds, the clause does
}

type state struct {
	level  int32
	reason clauseRef
	seen   bool
}

func (c *clauses) newAtom() Lit {
	c.holds = append(c.holds, false, false)
	c.watches = append(c.watches, nil, nil)
	c.states = append(c.states, state{})
	return Lit(len(c.holds) - 2)
}

func (c *clauses) literals(ref clauseRef) []Lit {
	return c.store[ref+1 : ref+1+clauseRef(c.store[ref])]
}

func (c *clauses) levelOf(l Lit) int { return int(c.states[l.node()].level) }

// addClause adds a clause while no decision stands.
func (c *clauses) addClause(lits ...Lit) {
	var buffer [8]Lit
	open := buffer[:0]
	for _, l := range lits {
		if c.holds[l] {
			return
		}
		if !c.holds[l.Not()] {
			open = append(open, l)
		}
	}
	switch len(open) {
	case 0:
		panic("lia: the definitions contradict each other")
	case 1:
		c.assign(open[0], noClause)
	default:
		c.attach(open)
	}
}

func (c *clauses) attach(lits []Lit) clauseRef {
	ref := clauseRef(len(c.store))
	c.store = append(append(c.store, Lit(len(lits))), lits...)
	c.watch(lits[0], watch{ref, lits[1]})
	c.watch(lits[1], watch{ref, lits[0]})
	return ref
}

func (c *clauses) watch(l Lit, w watch) {
	if c.watches[l] == nil {
		c.watches[l] = make([]watch, 0, 4)
	}
	c.watches[l] = append(c.watches[l], w)
}

func (c *clauses) assign(l Lit, reason clauseRef) {
	c.holds[l] = true
	c.states[l.node()] = state{level: int32(len(c.decisions)), reason: reason}
	c.trail = append(c.trail, l)
}

func (c *clauses) decide(l Lit) {
	c.decisions = append(c.decisions, len(c.trail))
	c.assign(l, noClause)
}

func (c *clauses) undoTo(level int) {
	if level >= len(c.decisions) {
		return
	}
	keep := c.decisions[level]
	for _, l := range c.trail[keep:] {
		c.holds[l] = false
	}
	c.trail, c.decisions, c.pending = c.trail[:keep], c.decisions[:level], keep
}

// propagate assigns what the clauses force. It returns a false clause, or nil.
func (c *clauses) propagate() []Lit {
	for c.pending < len(c.trail) {
		c.pending++
		if conflict := c.visit(c.trail[c.pending-1].Not()); conflict != nil {
			return conflict
		}
	}
	return nil
}

// visit updates the clauses that watch a literal which has become false.
func (c *clauses) visit(falsified Lit) (conflict []Lit) {
	watches := c.watches[falsified]
	c.work += 1 + len(watches)/2
	kept := watches[:0]
	for _, w := range watches {
		if conflict != nil || c.holds[w.blocker] {
			kept = append(kept, w)
			continue
		}
		lits := c.literals(w.clause)
		if lits[0] == falsified {
			lits[0], lits[1] = lits[1], lits[0]
		}
		w.blocker = lits[0]
		if !c.holds[lits[0]] && c.rewatch(lits, w) {
			continue
		}
		kept = append(kept, w)
		switch {
		case c.holds[lits[0].Not()]:
			conflict = lits
		case !c.holds[lits[0]]:
			c.assign(lits[0], w.clause)
		}
	}
	c.watches[falsified] = kept
	return conflict
}

// rewatch moves a clause's second watch to a literal that is not false, if it has one.
func (c *clauses) rewatch(lits []Lit, w watch) bool {
	for i := 2; i < len(lits); i++ {
		if !c.holds[lits[i].Not()] {
			lits[1], lits[i] = lits[i], lits[1]
			c.watch(lits[1], w)
			return true
		}
	}
	return false
}

// learn resolves a false clause back to the first unique implication point,
// undoes the decisions that the result does not involve, and asserts it.
func (c *clauses) learn(conflict []Lit) {
	level := 0
	for _, l := range conflict {
		level = max(level, c.levelOf(l))
	}
	if level == 0 {
		panic("lia: the definitions contradict each other")
	}
	learnt := []Lit{0}
	for open, i := 0, len(c.trail); ; {
		c.work += len(conflict)
		for _, l := range conflict {
			if s := &c.states[l.node()]; !s.seen && s.level > 0 {
				s.seen = true
				if int(s.level) == level {
					open++
				} else {
					learnt = append(learnt, l)
				}
			}
		}
		for i--; !c.states[c.trail[i].node()].seen; i-- {
		}
		pivot := &c.states[c.trail[i].node()]
		pivot.seen = false
		if open--; open == 0 {
			learnt[0] = c.trail[i].Not()
			break
		}
		conflict = c.literals(pivot.reason)[1:]
	}
	for _, l := range learnt {
		c.states[l.node()].seen = false
	}
	if len(learnt) == 1 {
		c.undoTo(0)
		c.assign(learnt[0], noClause)
		return
	}
	slices.SortFunc(learnt[1:], func(a, b Lit) int { return c.levelOf(b) - c.levelOf(a) })
	c.undoTo(c.levelOf(learnt[1]))
	c.assign(learnt[0], c.attach(learnt))
}
