package wp

import (
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A naming restates a survey's terms, which are over the entry state, over the state at the site.
type naming struct {
	*Pair
	// names gives, for a value, a variable or location that holds it at the site.
	names map[*gcl.Expr]*gcl.Expr
	bound [][2]*gcl.Expr // each name, and its value
	facts []*gcl.Expr
}

// These bound the work on a large function, at the cost of facts.
const (
	mostNamedLocations = 120
	largestFact        = 150
)

func (p *Pair) nameSite(sv *survey, inScope func(*gcl.Expr) bool) *Site {
	site := &Site{pair: p, shared: map[*gcl.Expr]bool{}}
	n := &naming{Pair: p, names: map[*gcl.Expr]*gcl.Expr{}}
	variables := sortedVars(sv.site.vars)
	site.cells = slices.DeleteFunc(slices.Clone(variables), func(v *gcl.Expr) bool { return v.Role != gcl.Cell })
	named := varSet{}
	for _, v := range variables {
		if v.Role == gcl.Cell || v.Role == gcl.Local && inScope(v) && site.cellOf(v) == nil {
			named[v] = true
			n.bind(v, sv.site.vars[v])
		}
	}
	n.bindLocations(sv)

	start := p.entry()
	start.vars = map[*gcl.Expr]*gcl.Expr{history: history}
	restate := n.restater()
	for _, v := range variables {
		if v == history {
			continue
		}
		value := restate(settled(sv.site, sv.site.vars[v]))
		if named[v] && value.Op != gcl.OpConst && (value.Op != gcl.OpVar || value.Role == gcl.Logical) {
			value = v
		}
		start.vars[v] = value
	}
	for _, binding := range n.bound {
		name, value := binding[0], binding[1]
		site.shared[name] = mayHoldAddress(value.Type) && p.isInput(value)
		n.add(gcl.Same(name, restate(value)))
		if value.Op != gcl.OpVar && !ReadsMemory(value) && (value.Op != gcl.OpCall || value.Symbol.Facts != nil || value.Symbol.Format != "") {
			n.add(gcl.Same(name, n.unnamed(value, restate))) // how it was computed
		}
	}
	for _, part := range gcl.Conjuncts(sv.site.path) {
		n.add(restate(part))
	}
	site.Facts = n.facts
	site.original = start.assume(gcl.And(n.facts...))
	return site
}

func (n *naming) bind(name, value *gcl.Expr) {
	if value.Op == gcl.OpStruct {
		for i, field := range value.Args {
			n.bind(gcl.Field(name, i), field)
		}
		return
	}
	n.bound = appendOnce(n.bound, [2]*gcl.Expr{name, value})
	if _, taken := n.names[value]; !taken && value.Op != gcl.OpConst && value.Op != gcl.OpZero && value.Op != gcl.OpGlobal {
		n.names[value] = name
	}
}

// bindLocations names what the locations used on the way to the site now hold.
func (n *naming) bindLocations(sv *survey) {
	locations := append(slices.Clone(sv.locations), writtenSince(nil, sv.site.mem)...)
	seen := map[*gcl.Expr]bool{}
	for _, location := range locations {
		if kind := gcl.KindOf(location.Type); seen[location] || kind == gcl.KindStruct || kind == gcl.KindArray || len(seen) == mostNamedLocations {
			continue
		}
		seen[location] = true
		restate := n.restater()
		name := location.With(mapped(location.Args, restate)...)
		if !gcl.Contains(name, isNameless) {
			n.bind(name, sv.site.mem.read(location))
		}
	}
}

func mapped(exprs []*gcl.Expr, f func(*gcl.Expr) *gcl.Expr) []*gcl.Expr {
	results := make([]*gcl.Expr, len(exprs))
	for i, e := range exprs {
		results[i] = f(e)
	}
	return results
}

func isNameless(e *gcl.Expr) bool {
	return e.Op == gcl.OpVar && e.Role == gcl.Logical || e.Op == gcl.OpCall && e.Symbol.Format == "" || e.Op == gcl.OpIte
}

// restater returns the function that restates a term with the names bound so far.
func (n *naming) restater() func(*gcl.Expr) *gcl.Expr {
	var restate func(*gcl.Expr) *gcl.Expr
	restate = gcl.Substitution(func(e *gcl.Expr) *gcl.Expr {
		if name, ok := n.names[e]; ok {
			return name
		}
		return n.unnamed(e, restate)
	})
	return restate
}

var entryToken = ghost("memory on entry", tokenType)

// unnamed restates a term without using a name for the whole of it. What meant the entry
// state, and would now be taken for the site's, becomes a symbol of its own.
func (n *naming) unnamed(e *gcl.Expr, restate func(*gcl.Expr) *gcl.Expr) *gcl.Expr {
	n.step()
	args := mapped(e.Args, restate)
	switch {
	case e == baseToken:
		return entryToken
	case e == history, e.Op == gcl.OpVar && e.Role != gcl.Logical:
		return gcl.Var(gcl.Logical, e.Name+" on entry", 0, e.Type)
	case e.Op == gcl.OpDeref || isMapRead(e):
		return valueAt(entryToken, e.With(args...))
	case e.Op == gcl.OpCall && e.Symbol.ReadsMemory:
		return unknown(e.Symbol.Key, e.Type, append(args, entryToken)...)
	case e.Op == gcl.OpFresh:
		object := ghost("allocation "+e.Name, e.Type)
		n.add(gcl.Not(gcl.IsNil(object)))
		if len(args) > 0 {
			n.add(gcl.Same(gcl.Len(object), args[0]))
			n.add(gcl.Same(gcl.Cap(object), args[1]))
		}
		return object
	case len(args) == 0:
		return e
	}
	return gcl.Fold(e.With(args...))
}

func (n *naming) add(fact *gcl.Expr) {
	for _, part := range gcl.Conjuncts(fact) {
		if Size(part) <= largestFact {
			n.facts = appendOnce(n.facts, part)
		}
	}
}

// Size is the number of distinct terms in e.
func Size(e *gcl.Expr) int {
	size := 0
	gcl.Walk(e, func(*gcl.Expr) bool { size++; return true })
	return size
}
