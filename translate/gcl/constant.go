package gcl

import (
	"cmp"
	"go/types"
	"math"
)

// maxFoldedString keeps a loop that doubles a string from exhausting memory.
const maxFoldedString = 1 << 16

func compareConstants(op Op, x, y *Expr) bool {
	switch kind := KindOf(x.Type); {
	case kind == KindString:
		return holds(op, x.Name, y.Name)
	case kind == KindFloat:
		return holds(op, x.Float64(), y.Float64())
	case kind == KindInt && IsSigned(x.Type):
		return holds(op, x.Int64(), y.Int64())
	}
	return holds(op, x.Bits, y.Bits)
}

func holds[T cmp.Ordered](op Op, x, y T) bool {
	return [...]bool{OpEq: x == y, OpNe: x != y, OpLt: x < y, OpLe: x <= y, OpGt: x > y, OpGe: x >= y}[op]
}

// computeConstants returns x op y, or nil where that panics or is too large.
func computeConstants(op Op, x, y *Expr) *Expr {
	switch KindOf(x.Type) {
	case KindString:
		if len(x.Name)+len(y.Name) > maxFoldedString {
			return nil
		}
		return String(x.Type, x.Name+y.Name)
	case KindFloat:
		a, b := x.Float64(), y.Float64()
		return Float(x.Type, [...]float64{OpAdd: a + b, OpSub: a - b, OpMul: a * b, OpQuo: a / b}[op])
	}
	if Domain(op, x.Type, []*Expr{x, y}) != True {
		return nil
	}
	if IsSigned(x.Type) {
		return Integer(x.Type, uint64(compute(op, x.Int64(), y.Int64())))
	}
	return Integer(x.Type, compute(op, x.Bits, y.Bits))
}

func compute[T int64 | uint64](op Op, x, y T) T {
	switch op {
	case OpAdd:
		return x + y
	case OpSub:
		return x - y
	case OpMul:
		return x * y
	case OpQuo:
		return x / y
	case OpRem:
		return x % y
	case OpBitAnd:
		return x & y
	case OpBitOr:
		return x | y
	case OpXor:
		return x ^ y
	case OpAndNot:
		return x &^ y
	case OpShl:
		return x << uint64(y)
	}
	return x >> uint64(y)
}

func foldUnary(op Op, x *Expr) *Expr {
	switch {
	case x.Op == op:
		return x.Args[0]
	case x.Op != OpConst:
		return nil
	case op == OpCompl:
		return Integer(x.Type, ^x.Bits)
	case KindOf(x.Type) == KindFloat:
		return Float(x.Type, -x.Float64())
	}
	return Integer(x.Type, -x.Bits)
}

func foldConversion(t types.Type, x *Expr) *Expr {
	from, to := KindOf(x.Type), KindOf(t)
	switch {
	case types.Identical(t, x.Type):
		return x
	case x.Op == OpZero && from == to && from != KindAbstract:
		return Zero(t)
	case x.Op == OpBox && to == KindInterface:
		return intern(Expr{Op: OpBox, Type: t, Target: x.Target, Args: x.Args})
	case x.Op == OpStruct && to == KindStruct:
		return Struct(t, x.Args...)
	case x.Op != OpConst:
		return nil
	case from == KindBool && to == KindBool:
		return x
	case from == KindString && to == KindString:
		return String(t, x.Name)
	case from == KindInt && to == KindInt:
		return Integer(t, x.Bits)
	case from == KindFloat && to == KindFloat:
		return Float(t, x.Float64())
	case from == KindInt && to == KindFloat && IsSigned(x.Type):
		return toFloat(t, x.Int64())
	case from == KindInt && to == KindFloat:
		return toFloat(t, x.Bits)
	case from == KindFloat && to == KindInt:
		// Out of range, the result depends on the machine.
		whole := math.Trunc(x.Float64())
		if math.Abs(whole) < 1<<63 && (whole >= 0 || IsSigned(t)) {
			if result := Integer(t, uint64(int64(whole))); result.Int64() == int64(whole) {
				return result
			}
		}
	}
	return nil
}

// toFloat rounds once, as Go does.
func toFloat[T int64 | uint64](t types.Type, n T) *Expr {
	if Width(t) == 32 {
		return Float(t, float64(float32(n)))
	}
	return Float(t, float64(n))
}
