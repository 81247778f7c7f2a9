package simplify

import (
	"fmt"
	"go/types"
	"math"

	"github.com/gorip/gorip/translate/gcl"
)

var mathPackage = types.NewPackage("math", "math")

// spellOut returns an OpSame of floats in operations that Go has, and nil for any other atom.
func spellOut(atom *gcl.Expr) *gcl.Expr {
	if atom.Op != gcl.OpSame || gcl.KindOf(atom.Args[0].Type) != gcl.KindFloat {
		return nil
	}
	x, y := atom.Args[0], atom.Args[1]
	equal := gcl.Compare(gcl.OpEq, x, y)
	if isNonzero(x) || isNonzero(y) {
		return equal
	}
	return gcl.Or(gcl.And(equal, gcl.Compare(gcl.OpEq, signbit(x), signbit(y))), gcl.And(isNaN(x), isNaN(y)))
}

func isNonzero(x *gcl.Expr) bool { return x.Op == gcl.OpConst && math.Abs(x.Float64()) > 0 }

func isNaN(x *gcl.Expr) *gcl.Expr {
	return mathTest("IsNaN", x, math.IsNaN, func(call *gcl.Expr) *gcl.Expr {
		return gcl.Compare(gcl.OpEq, call, gcl.Compare(gcl.OpNe, call.Args[0], call.Args[0]))
	})
}

func signbit(x *gcl.Expr) *gcl.Expr {
	return mathTest("Signbit", x, math.Signbit, func(call *gcl.Expr) *gcl.Expr {
		x := call.Args[0]
		negative := gcl.Or(gcl.Compare(gcl.OpLt, x, gcl.Zero(x.Type)), gcl.Same(x, gcl.Float(x.Type, math.Copysign(0, -1))))
		return gcl.Compare(gcl.OpEq, call, gcl.Ite(gcl.Compare(gcl.OpNe, x, x), call, negative))
	})
}

// mathTest calls a function of package math. Each operand has a symbol of its
// own, because two NaNs, which are the same value to the solver, may differ in sign.
func mathTest(name string, x *gcl.Expr, eval func(float64) bool, facts func(call *gcl.Expr) *gcl.Expr) *gcl.Expr {
	if x.Op == gcl.OpConst {
		return gcl.Bool(eval(x.Float64()))
	}
	symbol := &gcl.Symbol{Key: fmt.Sprintf("math.%s of %x", name, x.Hash()), Format: name + "(%[1]s)", Package: mathPackage, Facts: facts}
	if !types.Identical(x.Type, types.Typ[types.Float64]) {
		symbol.Format = name + "(float64(%[1]s))"
	}
	return gcl.Apply(symbol, gcl.BoolType, x)
}
