package gcl

// Not returns the negation of a formula, pushed into a comparison where that keeps its meaning.
func Not(x *Expr) *Expr {
	switch {
	case x.Op == OpConst:
		return Bool(x.Bits == 0)
	case x.Op == OpNot:
		return x.Args[0]
	case x.Op == OpEq, x.Op == OpNe, x.Op.IsComparison() && totallyOrdered(x.Args[0]):
		return Binary(x.Op.opposite(), x.Args[0], x.Args[1])
	}
	return Unary(OpNot, x)
}

func totallyOrdered(x *Expr) bool {
	kind := KindOf(x.Type)
	return kind == KindInt || kind == KindString
}

// complementary reports whether y is visibly the negation of x.
func complementary(x, y *Expr) bool {
	if x.Op.IsComparison() && y.Op == x.Op.opposite() && x.Args[0] == y.Args[0] && x.Args[1] == y.Args[1] {
		return x.Op <= OpNe || totallyOrdered(x.Args[0])
	}
	return x.Op == OpNot && x.Args[0] == y || y.Op == OpNot && y.Args[0] == x
}

// And returns the conjunction of formulas, in order.
func And(formulas ...*Expr) *Expr {
	all := True
	for _, f := range formulas {
		all = junction(OpAnd, False, all, f)
	}
	return all
}

// Or returns the disjunction of formulas, in order.
func Or(formulas ...*Expr) *Expr {
	some := False
	for _, f := range formulas {
		some = junction(OpOr, True, some, f)
	}
	return some
}

// junction joins x and y by op, for which decisive is the operand that settles the result.
func junction(op Op, decisive, x, y *Expr) *Expr {
	switch {
	case x == decisive || y == decisive || complementary(x, y):
		return decisive
	case x.Op == OpConst:
		return y
	case y.Op == OpConst || x == y || x.Op == op && (x.Args[0] == y || x.Args[1] == y):
		return x
	case x.Op == op && (complementary(x.Args[0], y) || complementary(x.Args[1], y)):
		return decisive
	case op == OpOr && x.Op == OpAnd && y.Op == OpAnd && x.Args[0] == y.Args[0] && complementary(x.Args[1], y.Args[1]):
		return x.Args[0] // the two sides of a branch meet again
	}
	return Binary(op, x, y)
}

// Implies returns the formula "if x then y".
func Implies(x, y *Expr) *Expr { return Or(Not(x), y) }

// Ite returns x where the condition holds, and y elsewhere.
func Ite(condition, x, y *Expr) *Expr {
	if x.Op == OpIte && x.Args[0] == condition {
		x = x.Args[1]
	}
	if y.Op == OpIte && y.Args[0] == condition {
		y = y.Args[2]
	}
	switch {
	case condition == True || x == y:
		return x
	case condition == False:
		return y
	case x == True:
		return Or(condition, y)
	case x == False:
		return And(Not(condition), y)
	case y == True:
		return Or(Not(condition), x)
	case y == False:
		return And(condition, x)
	case x.Op == OpStruct && y.Op == OpStruct:
		fields := make([]*Expr, len(x.Args))
		for i := range fields {
			fields[i] = Ite(condition, x.Args[i], y.Args[i])
		}
		return x.With(fields...)
	}
	return Choose(condition, x, y)
}

// Compare returns a comparison, folded.
func Compare(op Op, x, y *Expr) *Expr { return Fold(Binary(op, x, y)) }

// Same returns the formula that nothing can tell x from y, with == where that means the same.
func Same(x, y *Expr) *Expr { return Fold(Binary(OpSame, x, y)) }

// Arith returns an arithmetic operation, folded.
func Arith(op Op, x, y *Expr) *Expr { return Fold(Binary(op, x, y)) }

// IsNil returns the formula x == nil.
func IsNil(x *Expr) *Expr { return Compare(OpEq, x, Zero(x.Type)) }

// Conjuncts returns the distinct operands of a conjunction, however nested, in order.
func Conjuncts(f *Expr) []*Expr {
	var parts []*Expr
	Walk(f, func(e *Expr) bool {
		if e.Op != OpAnd && e != True {
			parts = append(parts, e)
		}
		return e.Op == OpAnd
	})
	return parts
}
