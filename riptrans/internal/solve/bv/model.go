package bv

// Compute applies an operator with one or two operands of width w.
// The result of a change of width is still to be masked.
func Compute(op Op, w Width, x, y uint64) uint64 {
	switch op {
	case Not:
		return x ^ 1
	case Eq:
		return bit(x == y)
	case Ult:
		return bit(x < y)
	case Slt:
		return bit(w.Signed(x) < w.Signed(y))
	case ZeroExt, Trunc:
		return x
	case SignExt:
		return uint64(w.Signed(x))
	case Udiv, Urem, Sdiv, Srem:
		return divide(op, w, x, y) & w.Mask()
	case Add:
		x += y
	case Sub:
		x -= y
	case Mul:
		x *= y
	case And, BitAnd:
		x &= y
	case BitOr:
		x |= y
	case BitXor:
		x ^= y
	case Shl:
		x <<= y
	case Lshr:
		x >>= y
	case Ashr:
		x = uint64(w.Signed(x) >> y)
	default:
		panic("bv: not an arithmetic operator")
	}
	return x & w.Mask()
}

func divide(op Op, w Width, x, y uint64) uint64 {
	switch {
	case y == 0 && (op == Urem || op == Srem):
		return x
	case y == 0 && op == Sdiv && w.Signed(x) < 0:
		return 1
	case y == 0:
		return w.Mask()
	case op == Udiv:
		return x / y
	case op == Urem:
		return x % y
	case op == Sdiv:
		return uint64(w.Signed(x) / w.Signed(y))
	}
	return uint64(w.Signed(x) % w.Signed(y))
}

func bit(v bool) uint64 {
	if v {
		return 1
	}
	return 0
}

// A Binding gives a value to a variable or another application.
type Binding struct {
	Term  Term
	Value uint64
}

// A Model gives a value to every term of a Builder, those made later included.
// Its functions are true functions: equal arguments give equal results.
type Model struct {
	b       *Builder
	values  []uint64
	known   []bool
	wanted  map[Term]uint64
	lists   map[point]uint64 // numbers the lists of argument values
	owners  map[point]Term   // the application that fixed a function's value at a point
	clashes []Pair
}

// A point is a pair of numbers: a symbol and a list, or a list's head and tail.
type point struct{ first, second uint64 }

// NewModel returns a model that follows the bindings as far as they describe
// functions, the later of two for one term. Symbols take their preferred values everywhere else.
func NewModel(b *Builder, bindings []Binding) *Model {
	m := &Model{b: b, wanted: make(map[Term]uint64, len(bindings)), lists: map[point]uint64{}, owners: map[point]Term{}}
	for _, binding := range bindings {
		m.wanted[binding.Term] = binding.Value & b.Width(binding.Term).Mask()
	}
	// An application with no binding may come first to a point, as the argument of another.
	// It then takes the value of the one that has a binding there, and evaluation starts again.
	for pass := 1; ; pass++ {
		bound := len(m.wanted)
		for _, binding := range bindings {
			m.Eval(binding.Term)
		}
		if len(m.wanted) == bound || pass == maxPasses {
			return m
		}
		clear(m.known)
		clear(m.owners)
		m.clashes = nil
	}
}

const maxPasses = 4

// Clashes returns the pairs to which the bindings gave equal arguments and
// different values, and the pairs among their arguments, which would clash next.
func (m *Model) Clashes() []Pair {
	var pairs []Pair
	seen := map[Pair]bool{}
	var add func(x, y Term)
	add = func(x, y Term) {
		p, s, t := Pair{min(x, y), max(x, y)}, m.b.nodes[x], m.b.nodes[y]
		if x == y || s.Op != Apply || t.Op != Apply || s.Val != t.Val || seen[p] {
			return
		}
		seen[p], pairs = true, append(pairs, p)
		others := m.b.Args(y)
		for i, arg := range m.b.Args(x) {
			add(arg, others[i])
		}
	}
	for _, p := range m.clashes {
		add(p[0], p[1])
	}
	return pairs
}

// Holds reports whether all the formulas are true.
func (m *Model) Holds(formulas ...Term) bool {
	for _, f := range formulas {
		if m.Eval(f) == 0 {
			return false
		}
	}
	return true
}

// Eval returns the value of t.
func (m *Model) Eval(t Term) uint64 {
	if int(t) >= len(m.known) {
		more := m.b.Len() - len(m.known)
		m.values = append(m.values, make([]uint64, more)...)
		m.known = append(m.known, make([]bool, more)...)
	}
	return m.eval(t)
}

func (m *Model) eval(t Term) uint64 {
	if t == 0 || m.known[t] {
		return m.values[t]
	}
	var v uint64
	switch n := &m.b.nodes[t]; n.Op {
	case Const:
		v = n.Val
	case Apply:
		v = m.apply(t, n)
	case list:
		p := point{m.eval(n.A), m.eval(n.B)}
		if v = m.lists[p]; v == 0 {
			v = uint64(len(m.lists) + 1)
			m.lists[p] = v
		}
	case And:
		v = bit(m.eval(n.A) != 0 && m.eval(n.B) != 0)
	case Ite:
		if m.eval(n.A) != 0 {
			v = m.eval(n.B)
		} else {
			v = m.eval(n.C)
		}
	default:
		v = Compute(n.Op, m.b.Width(n.A), m.eval(n.A), m.eval(n.B)) & n.Width.Mask()
	}
	m.values[t], m.known[t] = v, true
	return v
}

func (m *Model) apply(t Term, n *Node) uint64 {
	v, bound := m.wanted[t]
	if !bound {
		v = m.b.Preferred(t)
	}
	if n.A == 0 {
		return v
	}
	p := point{n.Val, m.eval(n.A)}
	owner, taken := m.owners[p]
	if !taken {
		m.owners[p] = t
		return v
	}
	if bound && v != m.values[owner] {
		m.clashes = append(m.clashes, Pair{owner, t})
		if _, ownerBound := m.wanted[owner]; !ownerBound {
			m.wanted[owner] = v
		}
	}
	return m.values[owner]
}
