package gcl

import (
	"go/types"
	"slices"
)

// Fold simplifies the root of a formula whose operands are folded already.
func Fold(e *Expr) *Expr {
	var folded *Expr
	switch op, args := e.Op, e.Args; {
	case op == OpNot:
		folded = Not(args[0])
	case op == OpAnd:
		folded = And(args[0], args[1])
	case op == OpOr:
		folded = Or(args[0], args[1])
	case op == OpIte:
		folded = Ite(args[0], args[1], args[2])
	case op == OpSame:
		folded = foldSame(args[0], args[1])
	case op.IsComparison():
		folded = foldComparison(op, args[0], args[1])
	case OpAdd <= op && op <= OpShr:
		folded = foldArithmetic(op, args[0], args[1])
	case op == OpNeg || op == OpCompl:
		folded = foldUnary(op, args[0])
	case op == OpConvert:
		folded = foldConversion(e.Type, args[0])
	case op == OpCall:
		if e.Symbol.Eval != nil && !slices.ContainsFunc(args, func(x *Expr) bool { return x.Op != OpConst }) {
			folded = e.Symbol.Eval(e)
		}
	case len(args) > 0:
		folded = foldComposite(e, args[0])
	}
	if folded == nil {
		return e
	}
	return folded
}

// The fold functions return nil when no rule applies.

func foldSame(x, y *Expr) *Expr {
	switch {
	case x == y:
		return True
	case x.Op == OpConst && y.Op == OpConst:
		return Bool(x.Bits == y.Bits && x.Name == y.Name)
	case KindOf(x.Type) == KindStruct && (x.Op == OpStruct || y.Op == OpStruct):
		all := True
		for i := range StructOf(x.Type).NumFields() {
			all = And(all, Same(Fold(Field(x, i)), Fold(Field(y, i))))
		}
		return all
	case x.Op == OpBox && y.Op == OpBox && types.Identical(x.Target, y.Target):
		return Same(x.Args[0], y.Args[0])
	case EqualIsSame(x.Type), y.Op == OpZero && hasNil(y.Type):
		return Compare(OpEq, x, y)
	case x.Op == OpZero && hasNil(x.Type):
		return Compare(OpEq, y, x)
	}
	return nil
}

func hasNil(t types.Type) bool {
	kind := KindOf(t)
	return KindPointer <= kind && kind <= KindInterface
}

func foldComparison(op Op, x, y *Expr) *Expr {
	switch {
	case x.Op == OpConst && y.Op == OpConst:
		return Bool(compareConstants(op, x, y))
	case x.Op == OpConst, x.Op == OpZero && y.Op != OpZero:
		return Compare(op.Swapped(), y, x)
	case x == y && (EqualIsSame(x.Type) || x.Op == OpZero):
		return Bool(op == OpEq || op == OpLe || op == OpGe)
	case y.Op == OpConst && KindOf(y.Type) == KindBool:
		if (op == OpEq) == (y == True) {
			return x
		}
		return Not(x)
	case y.Op == OpZero && neverNil(x):
		return Bool(op == OpNe)
	case y.Op == OpZero && (x.Op == OpSlice || x.Op == OpConvert && hasNil(x.Type) && KindOf(x.Args[0].Type) == KindOf(x.Type)):
		return Compare(op, x.Args[0], Zero(x.Args[0].Type))
	case (y.Op == OpConst || y.Op == OpZero) && x.Op == OpIte && (isLiteral(x.Args[1]) || isLiteral(x.Args[2])):
		return Ite(x.Args[0], Compare(op, x.Args[1], y), Compare(op, x.Args[2], y))
	case x.Op == OpLen && y.Op == OpConst && y.Bits == 0 && x.Args[0].Op == OpVar && (op == OpGe || op == OpLt):
		return Bool(op == OpGe)
	}
	return nil
}

func isLiteral(x *Expr) bool { return x.Op == OpConst || x.Op == OpZero || neverNil(x) }

func neverNil(x *Expr) bool {
	switch x.Op {
	case OpGlobal, OpFieldAddr, OpElemAddr, OpFresh, OpArraySlice, OpBox:
		return true
	}
	return x.Op == OpVar && x.Role == Cell
}

func foldArithmetic(op Op, x, y *Expr) *Expr {
	if x.Op == OpConst && y.Op == OpConst {
		return computeConstants(op, x, y)
	}
	if KindOf(x.Type) == KindString {
		if x.Op == OpConst && x.Name == "" {
			return y
		} else if y.Op == OpConst && y.Name == "" {
			return x
		}
	}
	if KindOf(x.Type) != KindInt {
		return nil
	}
	is := func(e *Expr, n uint64) bool { return e.Op == OpConst && e.Bits == n }
	switch {
	case is(y, 0) && op != OpMul && op != OpBitAnd && op != OpQuo && op != OpRem, is(y, 1) && (op == OpMul || op == OpQuo):
		return x
	case is(x, 0) && (op == OpAdd || op == OpBitOr || op == OpXor), is(x, 1) && op == OpMul:
		return y
	case (is(x, 0) || is(y, 0)) && (op == OpMul || op == OpBitAnd), x == y && (op == OpSub || op == OpXor):
		return Zero(x.Type)
	case op == OpSub && x.Op == OpAdd && x.Args[0] == y:
		return x.Args[1]
	case (op == OpAdd || op == OpSub) && y.Op == OpConst && (x.Op == OpAdd || x.Op == OpSub) && x.Args[1].Op == OpConst:
		return offset(x.Args[0], signedBits(x.Op, x.Args[1])+signedBits(op, y))
	}
	return nil
}

func signedBits(op Op, constant *Expr) uint64 {
	if op == OpSub {
		return -constant.Bits
	}
	return constant.Bits
}

// offset returns x plus a constant, as a subtraction where that is the shorter way round.
func offset(x *Expr, by uint64) *Expr {
	spare := 64 - Width(x.Type)
	switch signed := int64(by<<spare) >> spare; {
	case signed == 0:
		return x
	case signed < 0:
		return Binary(OpSub, x, Integer(x.Type, -by))
	}
	return Binary(OpAdd, x, Integer(x.Type, by))
}

// foldComposite folds an operation on the string, slice, struct, map or interface x.
func foldComposite(e, x *Expr) *Expr {
	switch e.Op {
	case OpLen, OpCap:
		return foldSize(e, x)
	case OpIndex:
		if i := e.Args[1]; x.Op == OpConst && i.Op == OpConst && i.Bits < uint64(len(x.Name)) {
			return Integer(e.Type, uint64(x.Name[i.Bits]))
		} else if x.Op == OpZero && KindOf(x.Type) == KindArray {
			return Zero(e.Type)
		}
	case OpSlice:
		low, high := e.Args[1], e.Args[2]
		if x.Op == OpConst && low.Op == OpConst && high.Op == OpConst && low.Bits <= high.Bits && high.Bits <= uint64(len(x.Name)) {
			return String(e.Type, x.Name[low.Bits:high.Bits])
		}
		if low == Int(0) && high == Fold(Len(x)) && (len(e.Args) == 3 || e.Args[3] == Fold(Cap(x))) {
			return x
		}
	case OpElemAddr:
		if x.Op == OpSlice {
			return Fold(ElemAddr(x.Args[0], Arith(OpAdd, x.Args[1], e.Args[1])))
		} else if x.Op == OpConvert && KindOf(x.Args[0].Type) == KindSlice {
			return Fold(ElemAddr(x.Args[0], e.Args[1]))
		}
	case OpField:
		switch x.Op {
		case OpStruct:
			return x.Args[e.Index]
		case OpDeref:
			return Field(x, e.Index)
		}
	case OpLookup, OpHas, OpMapLen:
		if x.Op == OpZero {
			return Zero(e.Type)
		}
	case OpIs:
		if x.Op == OpZero {
			return False
		} else if x.Op == OpBox && types.Identical(x.Target, e.Target) {
			return True
		}
	case OpUnbox:
		if x.Op == OpBox && types.Identical(x.Target, e.Type) {
			return x.Args[0]
		}
	case OpExists:
		if x.Op == OpZero || e.Args[2] == False {
			return False
		} else if e.Args[2] == True {
			return Compare(OpGt, Fold(Len(x)), Int(0))
		}
	}
	return nil
}

func foldSize(e, x *Expr) *Expr {
	which := 0
	if e.Op == OpCap {
		which = 1
	}
	switch {
	case KindOf(x.Type) == KindArray:
		return Int(ArrayLen(x.Type))
	case x.Op == OpConst, x.Op == OpZero:
		return Int(int64(len(x.Name)))
	case x.Op == OpArraySlice:
		return Int(ArrayLen(ElemOf(x.Args[0].Type)))
	case x.Op == OpFresh:
		return x.Args[which]
	case x.Op == OpSlice:
		return Arith(OpSub, x.Args[2+which], x.Args[1])
	case x.Op == OpConvert && KindOf(x.Args[0].Type) == KindOf(x.Type):
		return Fold(e.With(x.Args[0]))
	}
	return nil
}
