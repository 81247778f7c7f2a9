package bv

import "fmt"

// Not returns the negation of the formula x.
func (b *Builder) Not(x Term) Term {
	switch n := b.nodes[x]; n.Op {
	case Const:
		return Truth(x == False)
	case Not:
		return n.A
	}
	return b.intern(Node{Op: Not, A: x})
}

// And returns the conjunction of two formulas.
func (b *Builder) And(x, y Term) Term {
	if x > y {
		x, y = y, x
	}
	switch n := b.nodes[y]; {
	case x == False, n.Op == Not && n.A == x:
		return False
	case x == True, x == y, n.Op == And && (n.A == x || n.B == x):
		return y
	}
	return b.intern(Node{Op: And, A: x, B: y})
}

// All returns the conjunction of any number of formulas.
func (b *Builder) All(xs ...Term) Term {
	all := True
	for _, x := range xs {
		all = b.And(all, x)
	}
	return all
}

// Or returns the disjunction of two formulas.
func (b *Builder) Or(x, y Term) Term { return b.Not(b.And(b.Not(x), b.Not(y))) }

// Implies returns the formula that x implies y.
func (b *Builder) Implies(x, y Term) Term { return b.Not(b.And(x, b.Not(y))) }

// Ite returns x if cond holds and y if not. They may be formulas.
func (b *Builder) Ite(cond, x, y Term) Term {
	b.sameWidth(x, y)
	if n := b.nodes[cond]; n.Op == Not {
		cond, x, y = n.A, y, x
	}
	if n := b.nodes[x]; n.Op == Ite && n.A == cond {
		x = n.B
	}
	if n := b.nodes[y]; n.Op == Ite && n.A == cond {
		y = n.C
	}
	switch {
	case cond == True, x == y:
		return x
	case cond == False:
		return y
	case x == True:
		return b.Or(cond, y)
	case y == True:
		return b.Implies(cond, x)
	case b.Width(x) == Bool:
		return b.Or(b.And(cond, x), b.And(b.Not(cond), y))
	}
	return b.intern(Node{Op: Ite, Width: b.Width(x), A: cond, B: x, C: y})
}

// Eq returns the formula that x equals y. They may be formulas.
func (b *Builder) Eq(x, y Term) Term {
	w := b.sameWidth(x, y)
	if x == y {
		return True
	}
	if w == Bool {
		return b.Ite(min(x, y), max(x, y), b.Not(max(x, y)))
	}
	xBase, xOffset := b.split(x)
	yBase, yOffset := b.split(y)
	switch {
	case xBase == yBase:
		return False
	case xBase == 0:
		return b.eqConst(yBase, b.Const(w, xOffset-yOffset))
	case yBase == 0:
		return b.eqConst(xBase, b.Const(w, yOffset-xOffset))
	case xOffset == yOffset:
		x, y = xBase, yBase
	}
	x, y = min(x, y), max(x, y)
	// Two versions of a function often differ in one arm of a choice only.
	if m, n := b.nodes[x], b.nodes[y]; m.Op == Ite && n.Op == Ite && m.A == n.A && (m.B == n.B || m.C == n.C) {
		return b.Ite(m.A, b.Eq(m.B, n.B), b.Eq(m.C, n.C))
	}
	return b.intern(Node{Op: Eq, A: x, B: y})
}

func (b *Builder) eqConst(x, k Term) Term {
	switch n := b.nodes[x]; {
	case n.Op == ZeroExt:
		v := b.nodes[k].Val
		if v > b.Width(n.A).Mask() {
			return False
		}
		return b.Eq(n.A, b.Const(b.Width(n.A), v))
	case n.Op == Ite && (b.isConst(n.B) || b.isConst(n.C)):
		return b.Ite(n.A, b.Eq(n.B, k), b.Eq(n.C, k))
	}
	return b.intern(Node{Op: Eq, A: x, B: k})
}

// Less returns the formula x < y.
func (b *Builder) Less(x, y Term, signed bool) Term {
	w := b.sameWidth(x, y)
	op, least := Ult, uint64(0)
	if signed {
		op, least = Slt, 1<<(w-1)
	}
	m, n := b.nodes[x], b.nodes[y]
	switch {
	case m.Op == Const && n.Op == Const:
		return Truth(Compute(op, w, m.Val, n.Val) != 0)
	case x == y, n.Op == Const && n.Val == least, m.Op == Const && m.Val == (least-1)&w.Mask():
		return False
	case signed && m.Op == ZeroExt && n.Op == Const && w.Signed(n.Val) <= 0:
		return False
	}
	return b.intern(Node{Op: op, A: x, B: y})
}

// LessEq returns the formula x <= y.
func (b *Builder) LessEq(x, y Term, signed bool) Term { return b.Not(b.Less(y, x, signed)) }

// Binary applies one of the operators from Add to Ashr.
func (b *Builder) Binary(op Op, x, y Term) Term {
	w := b.sameWidth(x, y)
	if b.isConst(x) && b.isConst(y) {
		return b.Const(w, Compute(op, w, b.nodes[x].Val, b.nodes[y].Val))
	}
	switch op {
	case Add, Sub:
		return b.sum(op, x, y)
	case Mul, BitAnd, BitOr, BitXor:
		if b.isConst(x) || !b.isConst(y) && x > y {
			x, y = y, x
		}
	}
	if t := b.identity(op, x, y); t != 0 {
		return t
	}
	return b.intern(Node{Op: op, Width: w, A: x, B: y})
}

// identity returns x op y if that is an operand or zero, and no term otherwise.
func (b *Builder) identity(op Op, x, y Term) Term {
	w := b.Width(x)
	k, isConst := b.Value(y)
	zero, one, ones := isConst && k == 0, isConst && k == 1, isConst && k == w.Mask()
	shift := op == Shl || op == Lshr
	switch {
	case op == BitAnd && (ones || x == y), op == BitOr && (zero || x == y), op == BitXor && zero,
		(shift || op == Ashr) && zero, (op == Mul || op == Udiv || op == Sdiv) && one:
		return x
	case op == BitOr && ones:
		return y
	case (op == Mul || op == BitAnd) && zero, op == BitXor && x == y,
		(op == Urem || op == Srem) && one, shift && isConst && k >= uint64(w):
		return b.Const(w, 0)
	}
	return 0
}

// split writes x as base + offset. A constant has no base.
func (b *Builder) split(x Term) (base Term, offset uint64) {
	switch n := b.nodes[x]; {
	case n.Op == Const:
		return 0, n.Val
	case n.Op == Add && b.isConst(n.B):
		return n.A, b.nodes[n.B].Val
	}
	return x, 0
}

// sum adds or subtracts, and keeps a single constant outermost.
func (b *Builder) sum(op Op, x, y Term) Term {
	w := b.Width(x)
	x, xOffset := b.split(x)
	y, yOffset := b.split(y)
	offset := Compute(op, w, xOffset, yOffset)
	m, n := b.nodes[x], b.nodes[y]
	var base Term
	switch {
	case y == 0:
		base = x
	case op == Add && x == 0:
		base = y
	case op == Add && m.Op == Sub && m.B == y:
		base = m.A
	case op == Add && n.Op == Sub && n.B == x:
		base = n.A
	case op == Add:
		base = b.intern(Node{Op: Add, Width: w, A: min(x, y), B: max(x, y)})
	case x == y:
		return b.Const(w, offset)
	case x == 0:
		base = b.intern(Node{Op: Sub, Width: w, A: b.Const(w, 0), B: y})
	case m.Op == Add && m.A == y:
		base = m.B
	case m.Op == Add && m.B == y:
		base = m.A
	default:
		base = b.intern(Node{Op: Sub, Width: w, A: x, B: y})
	}
	switch {
	case offset == 0:
		return base
	case b.isConst(base):
		return b.Const(w, b.nodes[base].Val+offset)
	}
	return b.intern(Node{Op: Add, Width: w, A: base, B: b.Const(w, offset)})
}

// Resize converts x to width w, as Go converts an integer that is signed or not.
func (b *Builder) Resize(x Term, w Width, signed bool) Term {
	n := b.nodes[x]
	op := ZeroExt
	switch {
	case w == n.Width:
		return x
	case w < n.Width:
		op = Trunc
	case signed:
		op = SignExt
	}
	switch {
	case n.Op == Const:
		return b.Const(w, Compute(op, n.Width, n.Val, 0))
	case n.Op == ZeroExt, n.Op == SignExt && op != ZeroExt, n.Op == Trunc && op == Trunc:
		return b.Resize(n.A, w, n.Op == SignExt)
	}
	return b.intern(Node{Op: op, Width: w, A: x})
}

func (b *Builder) isConst(x Term) bool { return b.nodes[x].Op == Const }

// sameWidth panics on operands of different widths, which would give a wrong answer later.
func (b *Builder) sameWidth(x, y Term) Width {
	if x == 0 || y == 0 || b.Width(x) != b.Width(y) {
		panic(fmt.Sprintf("bv: operands %d and %d have widths %d and %d", x, y, b.Width(x), b.Width(y)))
	}
	return b.Width(x)
}
