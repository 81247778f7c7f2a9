package gcl_test

import (
	"flag"
	"go/types"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/gorip/gorip/translate/gcl"
)

// arithmeticAgrees holds the folding of constants of one type against compiled Go.
func arithmeticAgrees[T int8 | uint8 | int32 | uint32 | int64 | uint64](t *testing.T, kind types.BasicKind, values []T) {
	constant := func(n T) *gcl.Expr { return gcl.Integer(types.Typ[kind], uint64(n)) }
	operations := map[gcl.Op]func(x, y T) *gcl.Expr{
		gcl.OpAdd: func(x, y T) *gcl.Expr { return constant(x + y) },
		gcl.OpSub: func(x, y T) *gcl.Expr { return constant(x - y) },
		gcl.OpMul: func(x, y T) *gcl.Expr { return constant(x * y) },
		gcl.OpQuo: func(x, y T) *gcl.Expr { return constant(x / y) },
		gcl.OpRem: func(x, y T) *gcl.Expr { return constant(x % y) },
		gcl.OpShl: func(x, y T) *gcl.Expr { return constant(x << y) },
		gcl.OpShr: func(x, y T) *gcl.Expr { return constant(x >> y) },
		gcl.OpXor: func(x, y T) *gcl.Expr { return constant(x ^ y) },
		gcl.OpLt:  func(x, y T) *gcl.Expr { return gcl.Bool(x < y) },
		gcl.OpGe:  func(x, y T) *gcl.Expr { return gcl.Bool(x >= y) },
	}
	for op, compiled := range operations {
		for _, x := range values {
			for _, y := range values {
				term := gcl.Binary(op, constant(x), constant(y))
				want := func() (result *gcl.Expr) {
					defer func() { _ = recover() }()
					return compiled(x, y)
				}()
				if defined := gcl.Defined(term); defined != gcl.Bool(want != nil) {
					t.Errorf("Defined(%v) = %v", term, defined)
				} else if got := gcl.Fold(term); want != nil && got != want {
					t.Errorf("%v folds to %v, want %v", term, got, want)
				}
			}
		}
	}
}

func TestConstantsFoldAsGoComputes(t *testing.T) {
	arithmeticAgrees(t, types.Int8, []int8{math.MinInt8, -3, -1, 0, 1, 7, 8, math.MaxInt8})
	arithmeticAgrees(t, types.Uint8, []uint8{0, 1, 7, 8, 128, math.MaxUint8})
	arithmeticAgrees(t, types.Int32, []int32{math.MinInt32, -1, 0, 2, 31, 32, math.MaxInt32})
	arithmeticAgrees(t, types.Int64, []int64{math.MinInt64, -1, 0, 2, 63, 64, math.MaxInt64})
	arithmeticAgrees(t, types.Uint64, []uint64{0, 3, 63, 64, 1 << 63, math.MaxUint64})
}

func TestFloatsKeepNaNAndBothZeros(t *testing.T) {
	float := func(x float64) *gcl.Expr { return gcl.Float(types.Typ[types.Float64], x) }
	nan, zero, negativeZero := float(math.NaN()), float(0), float(math.Copysign(0, -1))
	x := gcl.Var(gcl.Local, "x", 0, nan.Type)
	for name, formula := range map[string]*gcl.Expr{
		"NaN != NaN":          gcl.Compare(gcl.OpNe, nan, nan),
		"NaN is NaN":          gcl.Same(nan, float(math.Inf(1)-math.Inf(1))),
		"0 == -0":             gcl.Compare(gcl.OpEq, zero, negativeZero),
		"0 is not -0":         gcl.Not(gcl.Same(zero, negativeZero)),
		"x == x is not known": gcl.Bool(gcl.Compare(gcl.OpEq, x, x).Op == gcl.OpEq),
		"!(x < 0) stays":      gcl.Bool(gcl.Not(gcl.Compare(gcl.OpLt, x, zero)).Op == gcl.OpNot),
	} {
		if formula != gcl.True {
			t.Errorf("%s: got %v", name, formula)
		}
	}
}

// Folding a term and then giving its variables values must equal giving them values first,
// when only the rules for constants apply.
func TestFoldingKeepsMeaning(t *testing.T) {
	int8Type := types.Typ[types.Int8]
	x, y := gcl.Var(gcl.Local, "x", 0, int8Type), gcl.Var(gcl.Local, "y", 1, int8Type)
	constants := rapid.Map(rapid.SampledFrom([]int8{-128, -1, 0, 1, 2, 127}), func(n int8) *gcl.Expr { return gcl.Integer(int8Type, uint64(n)) })
	var number, formula func(t *rapid.T, depth int) *gcl.Expr
	op := func(t *rapid.T, ops ...gcl.Op) gcl.Op { return rapid.SampledFrom(ops).Draw(t, "op") }
	number = func(t *rapid.T, depth int) *gcl.Expr {
		switch choice := rapid.IntRange(0, 5).Draw(t, "number"); {
		case depth == 0 || choice == 0:
			return rapid.OneOf(rapid.Just(x), rapid.Just(y), constants).Draw(t, "leaf")
		case choice == 1:
			return gcl.Choose(formula(t, depth-1), number(t, depth-1), number(t, depth-1))
		}
		return gcl.Binary(op(t, gcl.OpAdd, gcl.OpSub, gcl.OpMul, gcl.OpBitAnd, gcl.OpBitOr, gcl.OpXor, gcl.OpAndNot), number(t, depth-1), number(t, depth-1))
	}
	formula = func(t *rapid.T, depth int) *gcl.Expr {
		switch choice := rapid.IntRange(0, 3).Draw(t, "formula"); {
		case depth == 0 || choice == 0:
			return gcl.Binary(op(t, gcl.OpEq, gcl.OpNe, gcl.OpLt, gcl.OpLe, gcl.OpGt, gcl.OpGe, gcl.OpSame), number(t, depth), number(t, depth))
		case choice == 1:
			return gcl.Unary(gcl.OpNot, formula(t, depth-1))
		}
		return gcl.Binary(op(t, gcl.OpAnd, gcl.OpOr, gcl.OpEq), formula(t, depth-1), formula(t, depth-1))
	}
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		term := formula(t, 3)
		folded := gcl.Subst(term, func(*gcl.Expr) *gcl.Expr { return nil })
		for range 8 {
			values := map[*gcl.Expr]*gcl.Expr{x: constants.Draw(t, "x"), y: constants.Draw(t, "y")}
			at := gcl.Substitution(func(e *gcl.Expr) *gcl.Expr { return values[e] })
			if got, want := at(folded), at(term); got != want || want.Op != gcl.OpConst {
				t.Fatalf("%v folds to %v, which is %v and not %v", term, folded, got, want)
			}
		}
	})
}
