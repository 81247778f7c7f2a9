package wp

import (
	"go/types"

	"github.com/gorip/gorip/translate/gcl"
)

// A contrast finds differences that a caller is sure to be able to see. It is the converse of
// sameOutcome: where neither holds, nothing is known.
type contrast struct {
	*comparison
	// isShared reports whether a pointer, slice or map at the start is one that the caller has.
	isShared func(*gcl.Expr) bool
	indexes  []*gcl.Expr // at which slices are compared
	done     map[contrastKey]*gcl.Expr
}

type contrastKey struct {
	x, y  *gcl.Expr
	depth int
}

// contrastDepth is how many references deep values are compared. At depth 0 no memory is read.
const contrastDepth = 2

func (c *comparison) contrast(isShared func(*gcl.Expr) bool) *contrast {
	return &contrast{comparison: c, isShared: isShared, done: map[contrastKey]*gcl.Expr{}}
}

// outcomes is a formula that implies that the versions end differently, return different
// values, or leave different values in the caller's memory.
func (c *contrast) outcomes() *gcl.Expr {
	written := c.written()
	for _, location := range written {
		if address := location.Args[0]; address.Op == gcl.OpElemAddr && address.Args[1].Op == gcl.OpConst && len(c.indexes) < 4 {
			c.indexes = append(c.indexes, address.Args[1])
		}
	}
	a, b := c.original.get(panicking), c.mutant.get(panicking)
	results := gcl.False
	for _, result := range c.Pair.original.resultGhosts() {
		results = gcl.Or(results, c.variable(result))
	}
	differ := gcl.Or(gcl.Ite(a, gcl.Not(b), b), gcl.And(gcl.Not(a), gcl.Not(b), results), gcl.And(a, b, c.variable(panicValue)))
	for _, location := range written {
		if seen := c.seen(location); seen != gcl.False {
			differ = gcl.Or(differ, gcl.And(seen, c.values(c.original.mem.read(location), c.mutant.mem.read(location), contrastDepth-1)))
		}
	}
	return gcl.And(gcl.Not(c.original.get(hung)), gcl.Not(c.mutant.get(hung)), differ)
}

func (c *contrast) variable(v *gcl.Expr) *gcl.Expr {
	return c.values(c.original.get(v), c.mutant.get(v), contrastDepth)
}

// seen is a formula that implies that the caller can read a location once the function ends.
func (c *contrast) seen(location *gcl.Expr) *gcl.Expr {
	root := rootOf(location.Args[0])
	if !c.shared(root) {
		return gcl.False
	}
	seen := c.start.decide(inBounds(location))
	// An object that the function may have made itself must still be where it was found.
	for !c.isShared(root) && root.Op == gcl.OpDeref {
		seen = gcl.And(seen, gcl.Same(c.original.mem.read(root), root), gcl.Same(c.mutant.mem.read(root), root))
		root = rootOf(root.Args[0])
	}
	return seen
}

// inBounds is the condition that an evaluated location's own steps are defined.
func inBounds(location *gcl.Expr) *gcl.Expr {
	defined := gcl.Domain(location.Op, location.Type, location.Args)
	for step := location.Args[0]; isSelection(step); step = step.Args[0] {
		defined = gcl.And(gcl.Domain(step.Op, step.Type, step.Args), defined)
	}
	return defined
}

// shared reports whether the caller has the value, or can read it from one that it has.
func (c *contrast) shared(value *gcl.Expr) bool { return reachedFrom(value, c.isShared) }

// reachedFrom reports whether a value is nil, a global's address or one of the roots, or is read
// from one of those.
func reachedFrom(value *gcl.Expr, isRoot func(*gcl.Expr) bool) bool {
	for !isRoot(value) {
		switch {
		case value.Op == gcl.OpGlobal, value.Op == gcl.OpZero:
			return true
		case derivesAddress(value), value.Op == gcl.OpDeref, value.Op == gcl.OpField, value.Op == gcl.OpUnbox:
			value = value.Args[0]
		default:
			return false
		}
	}
	return true
}

// values is a formula that implies that x, in the original's memory, can be told from y, in
// the mutant's. Two allocations with equal contents cannot.
func (c *contrast) values(x, y *gcl.Expr, depth int) *gcl.Expr {
	if !mayHoldAddress(x.Type) {
		return gcl.Not(gcl.Same(x, y))
	}
	if x == y && (depth == 0 || c.original.mem == c.mutant.mem || c.shared(x)) {
		return gcl.False
	}
	key := contrastKey{x, y, depth}
	if _, ok := c.done[key]; !ok {
		c.step()
		c.done[key] = c.references(x, y, depth)
	}
	return c.done[key]
}

func (c *contrast) references(x, y *gcl.Expr, depth int) *gcl.Expr {
	switch {
	case x.Op == gcl.OpIte && y.Op == gcl.OpIte && x.Args[0] == y.Args[0]:
		return gcl.Ite(x.Args[0], c.values(x.Args[1], y.Args[1], depth), c.values(x.Args[2], y.Args[2], depth))
	case x.Op == gcl.OpIte:
		return gcl.Ite(x.Args[0], c.values(x.Args[1], y, depth), c.values(x.Args[2], y, depth))
	case y.Op == gcl.OpIte:
		return gcl.Ite(y.Args[0], c.values(x, y.Args[1], depth), c.values(x, y.Args[2], depth))
	}
	switch gcl.KindOf(x.Type) {
	case gcl.KindAbstract, gcl.KindArray:
		if c.shared(x) && c.shared(y) {
			return gcl.Not(gcl.Same(x, y))
		}
		return gcl.False
	case gcl.KindStruct:
		differ := gcl.False
		for i := range gcl.StructOf(x.Type).NumFields() {
			differ = gcl.Or(differ, c.values(fieldOf(x, i), fieldOf(y, i), depth))
		}
		return differ
	}
	if gcl.KindOf(x.Type) == gcl.KindSlice && depth < contrastDepth {
		return c.slices(x, y, depth) // this deep, nil against empty is no reason to write a test
	}
	xNil, yNil := gcl.IsNil(x), gcl.IsNil(y)
	if xNil == gcl.True || yNil == gcl.True {
		return gcl.Ite(xNil, gcl.Not(yNil), yNil)
	}
	return gcl.Or(c.contents(x, y, gcl.And(gcl.Not(xNil), gcl.Not(yNil)), depth), gcl.Ite(xNil, gcl.Not(yNil), yNil))
}

// contents compares what two references lead to.
func (c *contrast) contents(x, y, neitherNil *gcl.Expr, depth int) *gcl.Expr {
	switch gcl.KindOf(x.Type) {
	case gcl.KindPointer:
		if c.shared(x) && c.shared(y) {
			return gcl.Compare(gcl.OpNe, x, y)
		} else if depth > 0 {
			return gcl.And(neitherNil, c.values(c.original.mem.load(x), c.mutant.mem.load(y), depth-1))
		}
	case gcl.KindSlice:
		return c.slices(x, y, depth)
	case gcl.KindMap:
		if depth > 0 {
			return gcl.Compare(gcl.OpNe, c.original.mem.read(gcl.Len(x)), c.mutant.mem.read(gcl.Len(y)))
		}
	case gcl.KindInterface:
		return c.interfaces(x, y, depth)
	}
	return gcl.False
}

func (c *contrast) slices(x, y *gcl.Expr, depth int) *gcl.Expr {
	length := lengthOf(x)
	differ := gcl.Compare(gcl.OpNe, length, lengthOf(y))
	if depth == 0 {
		return differ
	}
	for _, i := range append([]*gcl.Expr{gcl.Int(0), gcl.Arith(gcl.OpSub, length, gcl.Int(1))}, c.indexes...) {
		inside := gcl.And(gcl.Compare(gcl.OpGe, i, gcl.Int(0)), gcl.Compare(gcl.OpLt, i, length))
		if inside != gcl.False && differ != gcl.True {
			a, b := c.original.mem.load(elemAddr(x, i)), c.mutant.mem.load(elemAddr(y, i))
			differ = gcl.Or(differ, gcl.And(inside, c.values(a, b, depth-1)))
		}
	}
	return differ
}

func (c *contrast) interfaces(x, y *gcl.Expr, depth int) *gcl.Expr {
	isPlain := func(e *gcl.Expr) bool { return e.Op == gcl.OpBox && !mayHoldAddress(e.Target) }
	switch {
	case x.Op == gcl.OpBox && y.Op == gcl.OpBox && types.Identical(x.Target, y.Target):
		return c.values(x.Args[0], y.Args[0], depth)
	case x.Op == gcl.OpBox && y.Op == gcl.OpBox:
		return gcl.Bool(!isGeneric(x.Target) && !isGeneric(y.Target))
	case x == runtimeError && isPlain(y), y == runtimeError && isPlain(x):
		return gcl.True
	case isSentinel(x) && c.shared(y), isSentinel(y) && c.shared(x):
		return gcl.Compare(gcl.OpNe, x, y)
	}
	return gcl.False
}

func isSentinel(e *gcl.Expr) bool {
	return e.Op == gcl.OpDeref && e.Args[0].Op == gcl.OpGlobal && gcl.Domain(gcl.OpEq, gcl.BoolType, []*gcl.Expr{e, e}) == gcl.True
}
