// Package bv is the logic that every solver back end decides: quantifier-free
// formulas over bit vectors of up to 64 bits and uninterpreted functions.
// Operators mean what they mean in SMT-LIB, division by zero included.
package bv

import "slices"

// A Term is a node of a Builder's graph. Equal structure gives equal Terms, and
// a Term is greater than its operands. The zero Term is no term.
type Term int32

// The two Boolean constants, the same in every Builder.
const (
	False Term = 1
	True  Term = 2
)

// A Width is a number of bits, from 1 to 64, or Bool.
type Width uint8

// Bool is the width of formulas. Their values are 0 and 1.
const Bool Width = 0

// Mask returns the greatest unsigned value of width w.
func (w Width) Mask() uint64 { return ^uint64(0) >> (64 - max(w, 1)) }

// Signed reads the low w bits of v as a two's complement number.
func (w Width) Signed(v uint64) int64 { return int64(v<<(64-w)) >> (64 - w) }

// An Op is the operator of a Node.
type Op uint8

// The operators. Those from Add to Ashr take two operands of the result's width.
const (
	Const Op = iota + 1 // Val
	Apply               // symbol number Val applied to the list A; a variable if there is none
	list                // argument A, then the list B
	Not                 // of a formula
	And                 // of formulas
	Ite                 // if A then B else C, of bit vectors
	Eq                  // of bit vectors
	Ult
	Slt
	Add
	Sub
	Mul
	Udiv
	Urem
	Sdiv
	Srem
	BitAnd
	BitOr
	BitXor
	Shl
	Lshr
	Ashr
	ZeroExt
	SignExt
	Trunc
)

// A Node is the structure of a Term. Unused operands are zero.
type Node struct {
	Val     uint64
	A, B, C Term
	Op      Op
	Width   Width
}

// A Symbol describes a variable or an uninterpreted function. Only Width has a
// logical meaning.
type Symbol struct {
	Width  Width
	Signed bool   // whether it is mostly compared as a signed number
	Prefer uint64 // the value it takes where any will do
	Spread bool   // each application adds its own number to Prefer, so that they differ
}

// A SymbolID names a declared Symbol.
type SymbolID int32

// A Builder makes Terms, and simplifies them as it does.
// It is not safe for concurrent use.
type Builder struct {
	nodes   []Node
	index   map[Node]Term
	symbols []Symbol
}

// NewBuilder returns a Builder that holds only False and True.
func NewBuilder() *Builder {
	b := &Builder{nodes: make([]Node, 1, 64), index: make(map[Node]Term, 64)}
	b.Const(Bool, 0)
	b.Const(Bool, 1)
	return b
}

func (b *Builder) intern(n Node) Term {
	t, ok := b.index[n]
	if !ok {
		t = Term(len(b.nodes))
		b.nodes = append(b.nodes, n)
		b.index[n] = t
	}
	return t
}

// Len returns a number greater than every Term made so far.
func (b *Builder) Len() int { return len(b.nodes) }

// Node returns the structure of t.
func (b *Builder) Node(t Term) Node { return b.nodes[t] }

// Width returns the width of t.
func (b *Builder) Width(t Term) Width { return b.nodes[t].Width }

// Const returns the low w bits of v.
func (b *Builder) Const(w Width, v uint64) Term {
	return b.intern(Node{Op: Const, Width: w, Val: v & w.Mask()})
}

// Truth returns True or False.
func Truth(v bool) Term {
	if v {
		return True
	}
	return False
}

// Value returns the value of t, if it is a constant.
func (b *Builder) Value(t Term) (uint64, bool) {
	n := &b.nodes[t]
	return n.Val, n.Op == Const
}

// Declare adds a symbol. All its applications must agree in their arguments' widths.
func (b *Builder) Declare(s Symbol) SymbolID {
	b.symbols = append(b.symbols, s)
	return SymbolID(len(b.symbols) - 1)
}

// Var returns a new variable.
func (b *Builder) Var(s Symbol) Term { return b.Apply(b.Declare(s)) }

// Apply returns f(args...).
func (b *Builder) Apply(f SymbolID, args ...Term) Term {
	var rest Term
	for _, arg := range slices.Backward(args) {
		rest = b.intern(Node{Op: list, A: arg, B: rest})
	}
	return b.intern(Node{Op: Apply, Width: b.symbols[f].Width, Val: uint64(f), A: rest})
}

// Symbol returns the symbol that the application t applies.
func (b *Builder) Symbol(t Term) Symbol { return b.symbols[b.nodes[t].Val] }

// Preferred returns the value of the application t where any will do.
func (b *Builder) Preferred(t Term) uint64 {
	s := b.Symbol(t)
	if s.Spread {
		s.Prefer += uint64(t)
	}
	return s.Prefer & s.Width.Mask()
}

// Args returns the arguments of the application t.
func (b *Builder) Args(t Term) []Term {
	var args []Term
	for l := b.nodes[t].A; l != 0; l = b.nodes[l].B {
		args = append(args, b.nodes[l].A)
	}
	return args
}

// A Pair is two applications of one symbol.
type Pair [2]Term

// Congruence returns the valid formula that says: if the two have equal arguments then they are equal.
func (b *Builder) Congruence(p Pair) Term {
	same := True
	others := b.Args(p[1])
	for i, arg := range b.Args(p[0]) {
		same = b.And(same, b.Eq(arg, others[i]))
	}
	return b.Implies(same, b.Eq(p[0], p[1]))
}

// A Cone is a growing set of terms that holds the sub-terms of its members.
type Cone struct {
	// Terms lists the members, each after its operands.
	Terms []Term
	b     *Builder
	seen  []uint64
}

// Cone returns the set of the roots and their sub-terms.
func (b *Builder) Cone(roots ...Term) *Cone {
	c := &Cone{b: b}
	for _, t := range roots {
		c.Add(t)
	}
	return c
}

// Has reports whether t is a member.
func (c *Cone) Has(t Term) bool {
	return int(t/64) < len(c.seen) && c.seen[t/64]&(1<<(t%64)) != 0
}

// Add adds t and its sub-terms.
func (c *Cone) Add(t Term) {
	if t == 0 || c.Has(t) {
		return
	}
	if short := int(t/64) + 1 - len(c.seen); short > 0 {
		c.seen = append(c.seen, make([]uint64, short)...)
	}
	c.seen[t/64] |= 1 << (t % 64)
	n := c.b.nodes[t]
	c.Add(n.A)
	c.Add(n.B)
	c.Add(n.C)
	if n.Op != list {
		c.Terms = append(c.Terms, t)
	}
}

// A Status is a back end's answer.
type Status uint8

// The answers. A back end that leaves something out of the formula may answer
// Sat wrongly, so its assignment is checked; Unsat is always right.
const (
	Unknown Status = iota
	Sat
	Unsat
)
