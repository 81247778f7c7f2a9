package site

import (
	"go/types"
	"math"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A difference is a formula for when two things differ, and how good it is. A sufficient False knows nothing.
type difference struct {
	formula   *gcl.Expr
	precision gcl.Precision
}

func exactly(f *gcl.Expr) difference { return difference{f, gcl.Exact} }

func atLeast(f *gcl.Expr) difference {
	if f == gcl.True {
		return exactly(f)
	}
	return difference{f, gcl.Sufficient}
}

// or joins two differences that are exact or sufficient.
func (d difference) or(other difference) difference {
	if d.precision == gcl.Exact && other.precision == gcl.Exact {
		return exactly(gcl.Or(d.formula, other.formula))
	}
	return atLeast(gcl.Or(d.formula, other.formula))
}

func unequal(x, y *gcl.Expr) *gcl.Expr { return gcl.Compare(gcl.OpNe, folded(x), folded(y)) }

// differ says when the values of two literal terms of one type can be told apart, where both are defined.
// It is exact or sufficient.
func (v *view) differ(x, y *gcl.Expr) difference {
	if x == y {
		return exactly(gcl.False)
	}
	if x.Op == y.Op && (x.Op == gcl.OpBox && types.Identical(x.Target, y.Target) || x.Op == gcl.OpNot) {
		return v.differ(x.Args[0], y.Args[0])
	}
	switch gcl.KindOf(x.Type) {
	case gcl.KindBool:
		return exactly(differingTruths(x, y))
	case gcl.KindInt:
		return exactly(differingIntegers(x, y))
	case gcl.KindFloat:
		return differingFloats(x, y)
	case gcl.KindString:
		return exactly(differingStrings(x, y))
	case gcl.KindStruct:
		return v.differingStructs(x, y)
	case gcl.KindArray:
		if gcl.EqualIsSame(x.Type) {
			return exactly(unequal(x, y))
		}
		return atLeast(gcl.False)
	case gcl.KindAbstract:
		return differingAbstracts(x, y)
	}
	return v.differingReferences(x, y)
}

// The ways in which two values may be related. Only floats are ever unordered.
const (
	less = 1 << iota
	equal
	greater
	unordered
)

// relations gives, for each comparison, those in which it holds.
var relations = map[gcl.Op]int{
	gcl.OpEq: equal, gcl.OpNe: less | greater | unordered,
	gcl.OpLt: less, gcl.OpLe: less | equal, gcl.OpGt: greater, gcl.OpGe: greater | equal,
}

// related returns the formula that x and y stand in one of a set of relations.
func related(x, y *gcl.Expr, set int) *gcl.Expr {
	const all = less | equal | greater | unordered
	if !mayBeNaN(x.Type) {
		if set &^= unordered; set&(less|greater) == less|greater {
			set |= unordered // so that != is found
		}
	}
	switch set {
	case 0:
		return gcl.False
	case all:
		return gcl.True
	case less | greater:
		return gcl.Or(gcl.Compare(gcl.OpLt, x, y), gcl.Compare(gcl.OpGt, x, y))
	case less | equal | greater:
		return gcl.And(isNumber(x), isNumber(y))
	}
	for op, holds := range relations {
		if holds == set {
			return gcl.Compare(op, x, y)
		}
	}
	return gcl.Not(related(x, y, all&^set))
}

// mayBeNaN reports whether a type, or some type that a type parameter stands for, may have values
// that are not equal to themselves.
func mayBeNaN(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&(types.IsFloat|types.IsComplex) != 0
	case *types.Union:
		return slices.ContainsFunc(slices.Collect(u.Terms()), func(term *types.Term) bool { return mayBeNaN(term.Type()) })
	case *types.Interface: // its types are those that all its elements allow
		return !slices.ContainsFunc(slices.Collect(u.EmbeddedTypes()), func(element types.Type) bool { return !mayBeNaN(element) })
	}
	return gcl.KindOf(t) == gcl.KindStruct || gcl.KindOf(t) == gcl.KindArray
}

// isNumber returns the formula that x is not a NaN.
func isNumber(x *gcl.Expr) *gcl.Expr {
	if gcl.KindOf(x.Type) == gcl.KindFloat {
		return gcl.Not(gcl.Same(x, gcl.Float(x.Type, math.NaN())))
	}
	if x.Op == gcl.OpSource && x.Index == 0 && x.Name != "" && x.Name[0] <= '9' && x.Name[0] >= '0' {
		return gcl.True // a literal
	}
	return gcl.Compare(gcl.OpEq, x, x)
}

func differingTruths(x, y *gcl.Expr) *gcl.Expr {
	if x.Op.IsComparison() && y.Op.IsComparison() && slices.Equal(x.Args, y.Args) {
		return related(folded(x.Args[0]), folded(x.Args[1]), relations[x.Op]^relations[y.Op])
	}
	if x.Op != y.Op && isJunction(x) && isJunction(y) && slices.Equal(x.Args, y.Args) {
		return unequalTruths(folded(x.Args[0]), folded(x.Args[1]))
	}
	if isJunction(x) && slices.Contains(x.Args, y) {
		// One operand is left: the other one must have decided.
		other := x.Args[1-slices.Index(x.Args, y)]
		parts := []*gcl.Expr{positive(folded(y), x.Op == gcl.OpAnd), positive(folded(other), x.Op == gcl.OpOr)}
		if other == x.Args[0] {
			slices.Reverse(parts)
		}
		return gcl.And(parts...)
	}
	x, y = folded(x), folded(y)
	if f := movedBound(x, y); f != nil {
		return f
	}
	return unequalTruths(x, y)
}

func isJunction(e *gcl.Expr) bool { return e.Op == gcl.OpAnd || e.Op == gcl.OpOr }

func unequalTruths(x, y *gcl.Expr) *gcl.Expr {
	switch {
	case x == gcl.Not(y) || gcl.Not(x) == y:
		return gcl.True
	case y.Op == gcl.OpConst:
		return positive(x, y == gcl.False)
	case x.Op == gcl.OpNot && y.Op == gcl.OpNot:
		return unequalTruths(x.Args[0], y.Args[0])
	case x.Op == gcl.OpNot:
		return gcl.Compare(gcl.OpEq, x.Args[0], y)
	case y.Op == gcl.OpNot:
		return gcl.Compare(gcl.OpEq, x, y.Args[0])
	}
	return gcl.Compare(gcl.OpNe, x, y)
}

// movedBound returns when one comparison with two different constants differs, or nil for other formulas.
func movedBound(x, y *gcl.Expr) *gcl.Expr {
	if !x.Op.IsComparison() || x.Op != y.Op || x.Args[0] != y.Args[0] || x.Args[1].Op != gcl.OpConst || y.Args[1].Op != gcl.OpConst || x == y {
		return nil
	}
	value, low, high := x.Args[0], x.Args[1], y.Args[1]
	if x.Op == gcl.OpEq || x.Op == gcl.OpNe {
		return gcl.Or(gcl.Compare(gcl.OpEq, value, low), gcl.Compare(gcl.OpEq, value, high))
	}
	if gcl.Compare(gcl.OpGt, low, high) == gcl.True {
		low, high = high, low
	}
	from, to, only := gcl.OpGe, gcl.OpLt, low
	if x.Op == gcl.OpLe || x.Op == gcl.OpGt {
		from, to, only = gcl.OpGt, gcl.OpLe, high
	}
	if gcl.KindOf(value.Type) == gcl.KindInt && low.Bits+1 == high.Bits {
		return gcl.Compare(gcl.OpEq, value, only)
	}
	return gcl.And(gcl.Compare(from, value, low), gcl.Compare(to, value, high))
}

func differingIntegers(x, y *gcl.Expr) *gcl.Expr {
	for range 2 {
		if f := integerRule(x, y); f != nil {
			return f
		}
		x, y = y, x
	}
	return unequal(x, y)
}

// integerRule words the difference between an operation, x, and a near relative, or returns nil.
func integerRule(x, y *gcl.Expr) *gcl.Expr {
	zero := gcl.Zero(x.Type)
	// Two numbers are their own negations.
	hasSign := func(n *gcl.Expr) *gcl.Expr {
		return gcl.And(unequal(n, zero), unequal(n, gcl.Integer(n.Type, 1<<(gcl.Width(n.Type)-1))))
	}
	switch {
	case x.Op == gcl.OpNeg && x.Args[0] == y:
		return hasSign(y)
	case x.Op == gcl.OpCompl && x.Args[0] == y:
		return gcl.True
	case x.Op < gcl.OpAdd || x.Op > gcl.OpAndNot:
		return nil
	}
	a, b := x.Args[0], x.Args[1]
	switch swapped := slices.Equal(x.Args, y.Args); {
	case swapped && x.Op == gcl.OpAdd && y.Op == gcl.OpSub:
		return hasSign(b)
	case swapped && x.Op == gcl.OpBitOr && y.Op == gcl.OpBitAnd:
		return unequal(a, b)
	case swapped && x.Op == gcl.OpXor && y.Op == gcl.OpBitAnd:
		return gcl.Or(unequal(a, zero), unequal(b, zero))
	case swapped && x.Op == gcl.OpAndNot && y.Op == gcl.OpBitAnd:
		return unequal(a, zero)
	case y == a && (x.Op == gcl.OpAdd || x.Op == gcl.OpSub || x.Op == gcl.OpXor):
		return unequal(b, zero)
	case y == b && (x.Op == gcl.OpAdd || x.Op == gcl.OpXor):
		return unequal(a, zero)
	case y == a && x.Op == gcl.OpAndNot:
		return unequal(gcl.Binary(gcl.OpBitAnd, a, b), zero)
	case y == a && x.Op == gcl.OpBitOr:
		return unequal(gcl.Binary(gcl.OpBitAnd, a, b), b)
	}
	return nil
}

func differingFloats(x, y *gcl.Expr) difference {
	if x.Op == gcl.OpNeg && x.Args[0] == y || y.Op == gcl.OpNeg && y.Args[0] == x {
		if x.Op == gcl.OpNeg && x.Args[0] == y {
			x = y
		}
		return exactly(isNumber(folded(x)))
	}
	if x, y = folded(x), folded(y); x.Op == gcl.OpConst {
		x, y = y, x
	}
	switch {
	case y.Op != gcl.OpConst:
		return atLeast(related(x, y, less|greater)) // != would hold of two NaNs
	case x.Op == gcl.OpConst:
		return exactly(gcl.Not(gcl.Same(x, y)))
	case y.Float64() == 0:
		return atLeast(unequal(x, y)) // minus zero differs too
	}
	return exactly(gcl.Not(gcl.Same(x, y)))
}

// differingAbstracts is for type parameters and complex numbers, which may hold a NaN or not compare at all.
func differingAbstracts(x, y *gcl.Expr) difference {
	if !types.Comparable(x.Type) || gcl.Domain(gcl.OpEq, gcl.BoolType, []*gcl.Expr{x, y}) != gcl.True {
		return atLeast(gcl.False)
	}
	if x, y = folded(x), folded(y); !mayBeNaN(x.Type) {
		return exactly(gcl.Binary(gcl.OpNe, x, y))
	} else if y.Op == gcl.OpZero {
		return atLeast(gcl.Binary(gcl.OpNe, x, y))
	}
	return atLeast(gcl.And(gcl.Binary(gcl.OpNe, x, y), isNumber(y)))
}

func differingStrings(x, y *gcl.Expr) *gcl.Expr {
	for range 2 {
		if i := slices.Index(x.Args, y); x.Op == gcl.OpAdd && i >= 0 {
			return unequal(x.Args[1-i], gcl.Zero(x.Type))
		}
		if x.Op == gcl.OpSlice && x.Args[0] == y {
			return shortens(x)
		}
		x, y = y, x
	}
	return unequal(x, y)
}

// shortens returns the formula that a slice expression leaves out a part of its operand, or adds one.
func shortens(slice *gcl.Expr) *gcl.Expr {
	whole := slice.Args[0]
	f := gcl.Or(unequal(slice.Args[1], gcl.Int(0)), unequal(gcl.Len(whole), slice.Args[2]))
	if len(slice.Args) == 4 {
		f = gcl.Or(f, unequal(gcl.Cap(whole), slice.Args[3]))
	}
	return f
}

func (v *view) differingStructs(x, y *gcl.Expr) difference {
	if x.Op != gcl.OpStruct && gcl.EqualIsSame(x.Type) {
		return exactly(unequal(x, y))
	}
	field := func(of *gcl.Expr, i int) *gcl.Expr {
		if of.Op == gcl.OpStruct {
			return of.Args[i]
		}
		return gcl.Field(of, i)
	}
	all := exactly(gcl.False)
	for i := range gcl.StructOf(x.Type).NumFields() {
		d := v.differ(field(x, i), field(y, i))
		if !v.canWrite(d.formula) || gcl.StructOf(x.Type).Field(i).Name() == "_" {
			d = atLeast(gcl.False)
		}
		all = all.or(d)
	}
	return all
}

// differingReferences is for the types that have a nil.
func (v *view) differingReferences(x, y *gcl.Expr) difference {
	if x.Op == gcl.OpZero {
		x, y = y, x
	}
	if y.Op == gcl.OpZero {
		return exactly(gcl.Not(folded(v.isNil(x))))
	}
	oneIsNil := unequalTruths(folded(v.isNil(x)), folded(v.isNil(y)))
	switch kind := gcl.KindOf(x.Type); {
	case kind == gcl.KindSlice:
		return v.differingSlices(x, y)
	case v.isFresh(x) || v.isFresh(y):
		return exactly(gcl.True)
	case kind == gcl.KindPointer || kind == gcl.KindChan:
		return exactly(unequal(x, y))
	case kind == gcl.KindInterface && (v.comparesPlainly(x) || v.comparesPlainly(y)):
		return exactly(unequal(x, y))
	}
	return atLeast(oneIsNil)
}

func (v *view) isFresh(x *gcl.Expr) bool {
	if x.Op == gcl.OpConvert || x.Op == gcl.OpBox && gcl.KindOf(x.Target) == gcl.KindPointer {
		x = x.Args[0]
	}
	return v.sources[x] != nil && v.sources[x].fresh
}

// comparesPlainly reports whether != with an interface value never panics, and means that they differ.
func (v *view) comparesPlainly(x *gcl.Expr) bool {
	return v.sentinel(x) || x.Op == gcl.OpBox && gcl.EqualIsSame(x.Target)
}

func (v *view) differingSlices(x, y *gcl.Expr) difference {
	for range 2 {
		if x.Op == gcl.OpSlice && x.Args[0] == y {
			return exactly(shortens(x))
		}
		if s := v.sources[x]; s != nil && s.base == y {
			return exactly(gcl.Compare(gcl.OpGt, folded(s.length.Args[1]), gcl.Int(0)))
		}
		x, y = y, x
	}
	lengths := unequal(v.length(x), v.length(y))
	for _, pair := range [][2]*gcl.Expr{{x, y}, {y, x}} {
		if v.isFresh(pair[0]) {
			return atLeast(gcl.Or(folded(v.isNil(pair[1])), lengths))
		}
	}
	return atLeast(lengths)
}
