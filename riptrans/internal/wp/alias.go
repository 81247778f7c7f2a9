package wp

import (
	"go/types"

	"github.com/gorip/gorip/translate/gcl"
)

// aliases decides when two addresses are one.
type aliases struct {
	step  func()
	born  map[string]int // the clock when each Fresh was first made
	equal map[[2]*gcl.Expr]*gcl.Expr
	knows map[[2]*gcl.Expr]bool
}

func newAliases(step func()) *aliases {
	return &aliases{step: step, born: map[string]int{}, equal: map[[2]*gcl.Expr]*gcl.Expr{}, knows: map[[2]*gcl.Expr]bool{}}
}

// same returns the condition under which two addresses that are defined are equal.
func (al *aliases) same(a, b *gcl.Expr) *gcl.Expr {
	a, b = unconverted(a), unconverted(b)
	if a == b {
		return gcl.True
	}
	if !shapesOverlap(a, b) {
		return gcl.False
	}
	key := [2]*gcl.Expr{a, b}
	if _, ok := al.equal[key]; !ok {
		al.step()
		al.equal[key] = al.compare(a, b)
	}
	return al.equal[key]
}

func (al *aliases) compare(a, b *gcl.Expr) *gcl.Expr {
	if condition, yes, no := splitOnRoot(a); condition != nil {
		return gcl.Ite(condition, al.same(yes, b), al.same(no, b))
	}
	if condition, yes, no := splitOnRoot(b); condition != nil {
		return gcl.Ite(condition, al.same(a, yes), al.same(a, no))
	}
	switch {
	case al.apart(a, b):
		return gcl.False
	case !sameLayout(gcl.ElemOf(a.Type), gcl.ElemOf(b.Type)):
		return unknown("same address", gcl.BoolType, a, b)
	case a.Op == gcl.OpFieldAddr && b.Op == gcl.OpFieldAddr:
		return al.same(a.Args[0], b.Args[0])
	case a.Op == gcl.OpElemAddr && b.Op == gcl.OpElemAddr:
		x, y := a.Args[0], b.Args[0]
		if sameArray(x, y) {
			return gcl.Compare(gcl.OpEq, a.Args[1], b.Args[1])
		}
		if isDeclaredArray(x) && isDeclaredArray(y) {
			return gcl.And(al.same(x.Args[0], y.Args[0]), gcl.Compare(gcl.OpEq, a.Args[1], b.Args[1]))
		}
	}
	return gcl.Compare(gcl.OpEq, a, b)
}

// isDeclaredArray reports whether a slice is all of an array that overlaps no other of its
// element type, unlike one converted from a slice.
func isDeclaredArray(slice *gcl.Expr) bool {
	return slice.Op == gcl.OpArraySlice && shapeOf(slice.Args[0]) != anyShape
}

// sameObject returns the condition under which two maps are one.
func (al *aliases) sameObject(a, b *gcl.Expr) *gcl.Expr {
	if a, b = unconverted(a), unconverted(b); a == b {
		return gcl.True
	}
	if al.apart(a, b) {
		return gcl.False
	}
	return gcl.Same(a, b)
}

// apart reports whether two addresses are known to lie in different objects.
func (al *aliases) apart(a, b *gcl.Expr) bool {
	x, y := rootOf(a), rootOf(b)
	switch {
	case x.Op == gcl.OpZero || y.Op == gcl.OpZero:
		return true
	case x.Op == gcl.OpFresh && y.Op == gcl.OpFresh:
		return x.Name != y.Name
	case x.Op == gcl.OpFresh:
		return !al.mayKnow(y, x)
	case y.Op == gcl.OpFresh:
		return !al.mayKnow(x, y)
	}
	return x != y && shapeOf(x) == wholeShape && shapeOf(y) == wholeShape
}

// mayKnow reports whether a pointer may have been derived from an allocated object: only if
// the object is among what it was computed from, or it is an arbitrary value made later.
func (al *aliases) mayKnow(pointer, object *gcl.Expr) bool {
	key := [2]*gcl.Expr{pointer, object}
	knows, ok := al.knows[key]
	if !ok {
		knows = gcl.Contains(pointer, func(e *gcl.Expr) bool {
			return e.Op == gcl.OpFresh && e.Name == object.Name ||
				e.Op == gcl.OpVar && e.Role == gcl.Logical && e.Index > al.born[object.Name] && mayHoldAddress(e.Type)
		})
		al.knows[key] = knows
	}
	return knows
}

// A shape is what an address is visibly the address of.
type shape uint8

const (
	anyShape   shape = iota
	wholeShape       // a variable or an allocation of its own
	fieldShape
	elemShape
)

func shapeOf(address *gcl.Expr) shape {
	switch {
	case address.Op == gcl.OpFieldAddr:
		return fieldShape
	case address.Op == gcl.OpElemAddr:
		return elemShape
	case address.Op == gcl.OpGlobal, address.Op == gcl.OpFresh, address.Op == gcl.OpVar && address.Role == gcl.Cell:
		return wholeShape
	}
	return anyShape
}

// shapesOverlap reports whether two addresses may be equal, going by their types and shapes alone.
func shapesOverlap(a, b *gcl.Expr) bool {
	x, y := shapeOf(a), shapeOf(b)
	switch {
	case x != anyShape && y != anyShape && x != y, a.Op == gcl.OpGlobal && b.Op == gcl.OpGlobal && a.Object != b.Object:
		return false
	case x == fieldShape && y == fieldShape && (a.Index != b.Index || !mayBeSameStruct(gcl.ElemOf(a.Args[0].Type), gcl.ElemOf(b.Args[0].Type))):
		return false
	}
	return mayBeSameType(gcl.ElemOf(a.Type), gcl.ElemOf(b.Type))
}

func sameLayout(a, b types.Type) bool {
	if gcl.KindOf(a) == gcl.KindAbstract || gcl.KindOf(b) == gcl.KindAbstract {
		return types.Identical(a, b)
	}
	return types.IdenticalIgnoreTags(a.Underlying(), b.Underlying())
}

// mayBeSameType is sameLayout under some instantiation of the type parameters.
func mayBeSameType(a, b types.Type) bool {
	if sameLayout(a, b) || gcl.KindOf(a) == gcl.KindAbstract || gcl.KindOf(b) == gcl.KindAbstract {
		return true
	}
	return gcl.KindOf(a) == gcl.KindOf(b) && (isGeneric(a) || isGeneric(b))
}

func mayBeSameStruct(a, b types.Type) bool {
	x, y := gcl.StructOf(a), gcl.StructOf(b)
	return x.NumFields() == y.NumFields() && x.Field(0).Name() == y.Field(0).Name() && mayBeSameType(a, b)
}

// isGeneric reports whether a type may mention a type parameter.
func isGeneric(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return false
	case *types.Named:
		for arg := range t.TypeArgs().Types() {
			if isGeneric(arg) {
				return true
			}
		}
		return false
	case *types.Map:
		return isGeneric(t.Key()) || isGeneric(t.Elem())
	case interface{ Elem() types.Type }:
		return isGeneric(t.Elem())
	}
	return true
}

func mayHoldAddress(t types.Type) bool {
	switch gcl.KindOf(t) {
	case gcl.KindBool, gcl.KindInt, gcl.KindFloat, gcl.KindString:
		return false
	}
	return true
}

// isOpaque reports whether a term is the result of a step that is not modelled.
func isOpaque(e *gcl.Expr) bool {
	return e.Op == gcl.OpCall || e.Op == gcl.OpVar && e.Role == gcl.Logical
}

func isSelection(e *gcl.Expr) bool {
	return e.Op == gcl.OpFieldAddr || e.Op == gcl.OpElemAddr || e.Op == gcl.OpArraySlice
}

// derivesAddress reports whether e refers into the same object as its first operand.
func derivesAddress(e *gcl.Expr) bool {
	return isSelection(e) || e.Op == gcl.OpSlice || e.Op == gcl.OpConvert && gcl.KindOf(e.Type) == gcl.KindOf(e.Args[0].Type)
}

func unconverted(e *gcl.Expr) *gcl.Expr {
	for e.Op == gcl.OpConvert && derivesAddress(e) {
		e = e.Args[0]
	}
	return e
}

// rootOf returns the pointer, slice or map that an address is derived from.
func rootOf(address *gcl.Expr) *gcl.Expr {
	for derivesAddress(address) {
		address = address.Args[0]
	}
	return address
}

// splitOnRoot splits a location or an address whose root is a choice into its two cases.
// The condition is nil for any other.
func splitOnRoot(e *gcl.Expr) (condition, yes, no *gcl.Expr) {
	split := func(e *gcl.Expr, root *gcl.Expr, side int) *gcl.Expr { return reroot(e, root, root.Args[side]) }
	root := e
	if e.Op == gcl.OpDeref || isMapRead(e) {
		root = e.Args[0]
	}
	if root = rootOf(root); root.Op != gcl.OpIte {
		return nil, nil, nil
	}
	return root.Args[0], split(e, root, 1), split(e, root, 2)
}

// reroot returns e with another root. A location stays one: it is not folded to a value.
func reroot(e, old, root *gcl.Expr) *gcl.Expr {
	if e == old {
		return root
	}
	moved := e.With(append([]*gcl.Expr{reroot(e.Args[0], old, root)}, e.Args[1:]...)...)
	if isMapRead(e) {
		return moved
	}
	return gcl.Fold(moved)
}
