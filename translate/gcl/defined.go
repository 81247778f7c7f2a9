package gcl

import "go/types"

// Defined returns the formula under which evaluating e as Go does not panic.
func Defined(e *Expr) *Expr {
	done := map[*Expr]*Expr{}
	var defined func(*Expr) *Expr
	defined = func(e *Expr) *Expr {
		if result, ok := done[e]; ok {
			return result
		}
		var result *Expr
		switch e.Op {
		case OpAnd:
			result = And(defined(e.Args[0]), Implies(e.Args[0], defined(e.Args[1])))
		case OpOr:
			result = And(defined(e.Args[0]), Or(e.Args[0], defined(e.Args[1])))
		case OpIte:
			result = And(defined(e.Args[0]), Ite(e.Args[0], defined(e.Args[1]), defined(e.Args[2])))
		case OpExists:
			result = And(defined(e.Args[0]), Not(Fold(Exists(e.Args[0], e.Args[1], Not(defined(e.Args[2]))))))
		default:
			result = True
			for _, arg := range e.Args {
				result = And(result, defined(arg))
			}
			result = And(result, Domain(e.Op, e.Type, e.Args))
		}
		done[e] = result
		return result
	}
	return defined(e)
}

// Domain returns the formula under which an operation with a result of type t does not
// panic on operands that have been evaluated.
func Domain(op Op, t types.Type, args []*Expr) *Expr {
	switch op {
	case OpQuo, OpRem:
		switch KindOf(t) {
		case KindInt:
			return Compare(OpNe, args[1], Zero(args[1].Type))
		case KindAbstract:
			return Apply(isDivisor, BoolType, args[1])
		}
	case OpShl, OpShr:
		if count := args[1]; KindOf(count.Type) != KindInt {
			return Apply(isShiftCount, BoolType, count)
		} else if IsSigned(count.Type) {
			return Compare(OpGe, count, Zero(count.Type))
		}
	case OpIndex, OpElemAddr:
		return And(Compare(OpGe, args[1], Int(0)), Compare(OpLt, args[1], Fold(Len(args[0]))))
	case OpSlice:
		x, low, high := args[0], args[1], args[2]
		ordered := And(Compare(OpGe, low, Int(0)), Compare(OpLe, low, high))
		if len(args) == 3 {
			return And(ordered, Compare(OpLe, high, Fold(Len(x))))
		}
		if high == Fold(Len(x)) && args[3] == Fold(Cap(x)) {
			return ordered
		}
		return And(ordered, Compare(OpLe, high, args[3]), Compare(OpLe, args[3], Fold(Cap(x))))
	case OpDeref, OpFieldAddr, OpArraySlice:
		return Not(IsNil(args[0]))
	case OpUnbox:
		return Fold(Is(args[0], t))
	case OpEq, OpNe:
		if comparesInterfaces(args[0].Type) && !safelyComparable(args[0]) && !safelyComparable(args[1]) {
			return Apply(areComparable, BoolType, args[0], args[1])
		}
	}
	return True
}

var (
	isDivisor     = &Symbol{Key: "is a divisor"}
	isShiftCount  = &Symbol{Key: "is a shift count"}
	areComparable = &Symbol{Key: "are comparable"}
)

// comparesInterfaces reports whether == on t's values may meet a dynamic type, and so panic.
func comparesInterfaces(t types.Type) bool {
	switch KindOf(t) {
	case KindInterface:
		return true
	case KindAbstract:
		constraint, ok := t.Underlying().(*types.Interface)
		return ok && mayBeInterface(constraint)
	case KindArray:
		return comparesInterfaces(ElemOf(t))
	case KindStruct:
		for field := range StructOf(t).Fields() {
			if comparesInterfaces(field.Type()) {
				return true
			}
		}
	}
	return false
}

// mayBeInterface reports whether a constraint admits a type that holds an interface.
func mayBeInterface(constraint *types.Interface) bool {
	for embedded := range constraint.EmbeddedTypes() {
		switch u := embedded.Underlying().(type) {
		case *types.Union:
			plain := true
			for term := range u.Terms() {
				if inner, ok := term.Type().Underlying().(*types.Interface); ok {
					plain = plain && !mayBeInterface(inner)
				} else {
					plain = plain && !comparesInterfaces(term.Type())
				}
			}
			if plain {
				return false
			}
		case *types.Interface:
			if !mayBeInterface(u) {
				return false
			}
		}
	}
	return true
}

// safelyComparable reports whether comparing anything with x cannot panic. A package-level
// error variable is taken to be a sentinel, which exists to be compared.
func safelyComparable(x *Expr) bool {
	switch x.Op {
	case OpZero:
		return true
	case OpBox:
		return types.Comparable(x.Target) && !comparesInterfaces(x.Target)
	case OpDeref:
		return x.Args[0].Op == OpGlobal && types.Identical(x.Type, types.Universe.Lookup("error").Type())
	}
	return false
}
