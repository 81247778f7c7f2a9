// Package bitblast turns bit-vector formulas into clauses for a SAT solver.
package bitblast

// A wire is the output of a gate, or with its low bit set the negation of that.
type wire int32

const (
	low  wire = 0
	high wire = 1
)

func (w wire) not() wire     { return w ^ 1 }
func (w wire) negated() bool { return w&1 != 0 }

type gateKind uint8

const (
	gateInput gateKind = iota
	gateAnd
	gateXor
	gateMux      // if a then b else c
	gateMajority // of a, b and c
)

type gate struct {
	a, b, c wire
	kind    gateKind
}

// A circuit holds gates. Equal gates are shared, and none has a constant input.
type circuit struct {
	gates []gate // the first is the constant
	index map[gate]wire
}

// MaxGates is the size of the largest circuit.
const MaxGates = 60_000

// tooLarge is the panic value of a circuit that outgrows MaxGates.
type tooLarge struct{}

func (c *circuit) add(g gate) wire {
	if len(c.gates) >= MaxGates {
		panic(tooLarge{})
	}
	c.gates = append(c.gates, g)
	return wire(len(c.gates)-1) << 1
}

func (c *circuit) input() wire { return c.add(gate{}) }

func (c *circuit) shared(g gate) wire {
	w, ok := c.index[g]
	if !ok {
		w = c.add(g)
		c.index[g] = w
	}
	return w
}

func (c *circuit) and(a, b wire) wire {
	a, b = min(a, b), max(a, b)
	switch a {
	case low, b.not():
		return low
	case high, b:
		return b
	}
	return c.shared(gate{kind: gateAnd, a: a, b: b})
}

func (c *circuit) or(a, b wire) wire { return c.and(a.not(), b.not()).not() }

func (c *circuit) xor(a, b wire) wire {
	flip := (a ^ b) & 1
	a, b = min(a, b)&^1, max(a, b)&^1
	switch a {
	case b:
		return flip
	case low:
		return b ^ flip
	}
	return c.shared(gate{kind: gateXor, a: a, b: b}) ^ flip
}

func (c *circuit) mux(cond, a, b wire) wire {
	switch {
	case cond.negated():
		return c.mux(cond.not(), b, a)
	case cond == low, a == b:
		return b
	case a == high, a == cond:
		return c.or(cond, b)
	case a == low, a == cond.not():
		return c.and(cond.not(), b)
	case b == high, b == cond.not():
		return c.or(cond.not(), a)
	case b == low, b == cond:
		return c.and(cond, a)
	case a == b.not():
		return c.xor(cond, b)
	}
	flip := a & 1
	return c.shared(gate{kind: gateMux, a: cond, b: a ^ flip, c: b ^ flip}) ^ flip
}

func (c *circuit) majority(x, y, z wire) wire {
	lo, hi := min(x, y, z), max(x, y, z)
	mid := x ^ y ^ z ^ lo ^ hi
	switch {
	case lo == mid, mid == hi:
		return mid
	case lo == mid.not():
		return hi
	case mid == hi.not():
		return lo
	case lo == low:
		return c.and(mid, hi)
	case lo == high:
		return c.or(mid, hi)
	}
	flip := lo & 1
	return c.shared(gate{kind: gateMajority, a: lo ^ flip, b: mid ^ flip, c: hi ^ flip}) ^ flip
}

// A CNF is a list of clauses as DIMACS writes it: variables count from 1, a
// negative number is a negation, and 0 ends a clause.
type CNF struct {
	Vars     int
	Literals []int32
}

func (f *CNF) clause(lits ...int32) { f.Literals = append(append(f.Literals, lits...), 0) }

// clauses returns the CNF that makes all the roots high, and each gate's variable, or 0 if it is not needed.
func (c *circuit) clauses(roots []wire) (CNF, []int32) {
	variable := make([]int32, len(c.gates))
	for _, root := range roots {
		variable[root>>1] = 1
	}
	for i := len(c.gates) - 1; i > 0; i-- {
		if g := c.gates[i]; variable[i] != 0 {
			variable[g.a>>1], variable[g.b>>1], variable[g.c>>1] = 1, 1, 1
		}
	}
	var f CNF
	for i := range variable {
		if variable[i] != 0 || i == 0 {
			f.Vars++
			variable[i] = int32(f.Vars)
		}
	}
	lit := func(w wire) int32 {
		if w.negated() {
			return -variable[w>>1]
		}
		return variable[w>>1]
	}
	f.clause(lit(high))
	for _, root := range roots {
		f.clause(lit(root))
	}
	for i := len(c.gates) - 1; i > 0; i-- {
		if g := c.gates[i]; variable[i] != 0 {
			f.define(variable[i], g.kind, lit(g.a), lit(g.b), lit(g.c))
		}
	}
	return f, variable
}

// define adds the clauses that make out the output of a gate.
func (f *CNF) define(out int32, kind gateKind, a, b, c int32) {
	if kind == gateAnd {
		f.clause(-out, a)
		f.clause(-out, b)
		f.clause(out, -a, -b)
		return
	}
	for _, s := range [...]int32{1, -1} {
		switch kind {
		case gateXor:
			f.clause(-out, s*a, s*b)
			f.clause(out, s*a, -s*b)
		case gateMux:
			f.clause(-s*out, -a, s*b)
			f.clause(-s*out, a, s*c)
		case gateMajority:
			f.clause(-s*out, s*a, s*b)
			f.clause(-s*out, s*a, s*c)
			f.clause(-s*out, s*b, s*c)
		}
	}
}
