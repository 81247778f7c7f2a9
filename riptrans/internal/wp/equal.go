package wp

import (
	"maps"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A comparison holds the states in which runs of the two versions left off.
type comparison struct {
	*Pair
	start            state
	original, mutant state
	allocated        map[string]bool // the objects that either run made
}

func (p *Pair) compare(start state, original, mutant *run, a, b state) *comparison {
	allocated := maps.Clone(original.allocated)
	maps.Copy(allocated, mutant.allocated)
	return &comparison{Pair: p, start: start, original: a, mutant: b, allocated: allocated}
}

// sameOutcome is a formula that implies that both versions ended the function alike.
// Where they have yet to run their deferred calls, atExit holds what those may read.
func (c *comparison) sameOutcome(atExit varSet) *gcl.Expr {
	results := c.Pair.original.resultGhosts()
	panicked := c.original.get(panicking)
	ending := gcl.And(c.sameVars(panicking, hung), gcl.Ite(panicked, c.sameVars(panicValue), c.sameVars(results...)))
	return gcl.And(ending, c.sameState(atExit, append(results, panicValue)...))
}

// sameState is a formula that implies that nothing can tell the states apart through the live
// variables, the history or memory. Memory reached from the other roots counts too.
func (c *comparison) sameState(live varSet, otherRoots ...*gcl.Expr) *gcl.Expr {
	variables := append(sortedVars(live), history)
	same := c.sameVars(variables...)
	for _, location := range c.outliving(append(variables, otherRoots...)) {
		same = gcl.And(same, gcl.Same(c.original.mem.read(location), c.mutant.mem.read(location)))
	}
	return same
}

func (c *comparison) sameVars(variables ...*gcl.Expr) *gcl.Expr {
	same := gcl.True
	for _, v := range variables {
		same = gcl.And(same, gcl.Same(c.original.get(v), c.mutant.get(v)))
	}
	return same
}

// written lists the locations that either run wrote, none of them with a choice as its root.
func (c *comparison) written() []*gcl.Expr {
	var locations []*gcl.Expr
	seen := map[*gcl.Expr]bool{}
	var add func(*gcl.Expr)
	add = func(location *gcl.Expr) {
		if seen[location] {
			return
		}
		seen[location] = true
		c.step()
		if condition, yes, no := splitOnRoot(location); condition != nil {
			add(yes)
			add(no)
		} else if rootOf(location.Args[0]).Op != gcl.OpZero {
			locations = append(locations, location)
		}
	}
	for _, location := range writtenSince(c.start.mem, c.original.mem, c.mutant.mem) {
		add(location)
	}
	return locations
}

// outliving is written, less the objects that the runs made and that nothing leads to from the
// variables or from older memory.
func (c *comparison) outliving(variables []*gcl.Expr) []*gcl.Expr {
	escaped, seen := map[string]bool{}, map[*gcl.Expr]bool{}
	var escape func(*gcl.Expr)
	escape = func(value *gcl.Expr) {
		if seen[value] || !mayHoldAddress(value.Type) {
			return
		}
		seen[value] = true
		if value.Op == gcl.OpFresh {
			escaped[value.Name] = true
		}
		for _, arg := range value.Args {
			escape(arg)
		}
	}
	for _, v := range variables {
		escape(c.original.get(v))
		escape(c.mutant.get(v))
	}
	var kept []*gcl.Expr
	for pending, size := c.written(), -1; size != len(kept); {
		size = len(kept)
		pending = slices.DeleteFunc(pending, func(location *gcl.Expr) bool {
			if root := rootOf(location.Args[0]); root.Op == gcl.OpFresh && c.allocated[root.Name] && !escaped[root.Name] {
				return false
			}
			kept = append(kept, location)
			escape(c.original.mem.read(location))
			escape(c.mutant.mem.read(location))
			if location.Op == gcl.OpHas {
				escape(location.Args[1])
			}
			return true
		})
	}
	return kept
}
