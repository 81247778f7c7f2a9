package simplify

import (
	"go/types"
	"math"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// terms remembers measures of the terms of a graph.
type terms struct {
	weights    map[*gcl.Expr]int
	conditions map[*gcl.Expr]*gcl.Expr
	// tidy rewrites a term as a person would have written it.
	tidy func(*gcl.Expr) *gcl.Expr
}

func newTerms() terms {
	done := map[*gcl.Expr]*gcl.Expr{}
	var tidy func(*gcl.Expr) *gcl.Expr
	tidy = func(e *gcl.Expr) *gcl.Expr {
		if len(e.Args) > 0 && done[e] == nil {
			args := make([]*gcl.Expr, len(e.Args))
			for i, arg := range e.Args {
				args[i] = tidy(arg)
			}
			done[e] = tidyRoot(gcl.Fold(e.With(args...)))
		} else if len(e.Args) == 0 {
			return e
		}
		return done[e]
	}
	return terms{map[*gcl.Expr]int{}, map[*gcl.Expr]*gcl.Expr{}, tidy}
}

// weight is about the number of names, constants and operators in e as printed.
func (t terms) weight(e *gcl.Expr) int {
	w, ok := t.weights[e]
	if !ok {
		if e.Op != gcl.OpDeref && e.Op != gcl.OpBox {
			w = 1
		}
		for _, arg := range e.Args {
			w = min(w+t.weight(arg), math.MaxInt16)
		}
		t.weights[e] = w
	}
	return w
}

// liftable returns the operands out of which a choice can be lifted: not a quantifier's body.
func liftable(e *gcl.Expr) []*gcl.Expr {
	if e.Op == gcl.OpExists {
		return e.Args[:1]
	}
	return e.Args
}

// firstCondition returns the condition of the first choice that can be lifted out of e, or nil.
func (t terms) firstCondition(e *gcl.Expr) *gcl.Expr {
	if e.Op == gcl.OpIte {
		return e.Args[0]
	}
	condition, ok := t.conditions[e]
	if !ok && len(e.Args) > 0 {
		for _, arg := range liftable(e) {
			if condition = t.firstCondition(arg); condition != nil {
				break
			}
		}
		t.conditions[e] = condition
	}
	return condition
}

func comparableTerms(x, y *gcl.Expr) bool { return types.Identical(x.Type, y.Type) }

// small returns the value of an integer constant that is far from wrapping around in 64 bits.
func small(e *gcl.Expr) (int64, bool) {
	const limit = 1 << 31
	ok := e.Op == gcl.OpConst && gcl.KindOf(e.Type) == gcl.KindInt && -limit < e.Int64() && e.Int64() < limit
	return e.Int64(), ok && (e.Int64() >= 0 || gcl.IsSigned(e.Type))
}

// exactly returns the constant n of type t, or nil if t cannot hold it.
func exactly(t types.Type, n int64) *gcl.Expr {
	if k := gcl.Integer(t, uint64(n)); k.Int64() == n && (n >= 0 || gcl.IsSigned(t)) {
		return k
	}
	return nil
}

// tidyRoot applies identities of integers that hold under wrap-around.
func tidyRoot(e *gcl.Expr) *gcl.Expr {
	if e.Op == gcl.OpEq || e.Op == gcl.OpNe { // -a%2 == 0 is a%2 == 0
		if x := e.Args[0]; x.Op == gcl.OpRem && x.Args[0].Op == gcl.OpNeg && e.Args[1] == gcl.Zero(x.Type) &&
			gcl.KindOf(x.Type) == gcl.KindInt && gcl.IsSigned(x.Type) {
			return e.With(x.With(x.Args[0].Args[0], x.Args[1]), e.Args[1])
		}
	}
	if gcl.KindOf(e.Type) != gcl.KindInt || e.Op < gcl.OpAdd || e.Op > gcl.OpQuo {
		return e
	}
	x, y := e.Args[0], e.Args[1]
	switch {
	case e.Op >= gcl.OpMul && x.Op == e.Op: // a/10/10 is a/100
		m, mOK := small(x.Args[1])
		n, nOK := small(y)
		if k := exactly(e.Type, m*n); mOK && nOK && m > 0 && n > 0 && k != nil {
			return gcl.Arith(e.Op, x.Args[0], k)
		}
	case e.Op >= gcl.OpMul:
	case e.Op == gcl.OpSub && y.Op == gcl.OpMul && isQuotient(y.Args[0], x, y.Args[1]): // a - a/10*10 is a%10
		return gcl.Arith(gcl.OpRem, x, y.Args[1])
	case e.Op == gcl.OpSub && x.Op == gcl.OpConst && x.Bits == 0:
		return gcl.Fold(gcl.Unary(gcl.OpNeg, y))
	default:
		if s := (sum{}).plus(1, e); s.cancelled {
			if shorter := s.term(e.Type); shorter != nil {
				return shorter
			}
		}
	}
	return e
}

// plainLength writes every test of whether a length is zero as == 0 or > 0.
func plainLength(f *gcl.Expr) *gcl.Expr {
	if !f.Op.IsComparison() || f.Args[0].Op != gcl.OpLen && f.Args[0].Op != gcl.OpMapLen {
		return f
	}
	switch zero, one := f.Args[1] == gcl.Int(0), f.Args[1] == gcl.Int(1); {
	case f.Op == gcl.OpLe && zero, f.Op == gcl.OpLt && one:
		return gcl.Binary(gcl.OpEq, f.Args[0], gcl.Int(0))
	case f.Op == gcl.OpNe && zero, f.Op == gcl.OpGe && one:
		return gcl.Binary(gcl.OpGt, f.Args[0], gcl.Int(0))
	}
	return f
}

// isQuotient reports whether q is x / divisor, tidied.
func isQuotient(q, x, divisor *gcl.Expr) bool {
	return q.Op == gcl.OpQuo && q == tidyRoot(gcl.Arith(gcl.OpQuo, x, divisor))
}

// alternatives returns pairs of terms whose comparisons may say what an atom does,
// or part of it. They are only guesses: most ignore wrap-around.
func (t terms) alternatives(atom *gcl.Expr) []pair {
	if atom.Op != gcl.OpSame && !atom.Op.IsComparison() {
		return nil
	}
	x, y := atom.Args[0], atom.Args[1]
	switch kind := gcl.KindOf(x.Type); {
	case kind == gcl.KindInt:
		return t.integerAlternatives(pair{x, y})
	case atom.Op != gcl.OpSame:
		return []pair{{x, y}}
	case kind == gcl.KindSlice:
		lengths := pair{gcl.Fold(gcl.Len(x)), gcl.Fold(gcl.Len(y))}
		return append(t.integerAlternatives(lengths), pair{x, gcl.Zero(x.Type)}, pair{y, gcl.Zero(y.Type)})
	case kind == gcl.KindInterface, kind == gcl.KindMap, kind == gcl.KindFunc:
		return []pair{{x, gcl.Zero(x.Type)}, {y, gcl.Zero(y.Type)}}
	}
	return nil
}

func (t terms) integerAlternatives(p pair) []pair {
	const most = 8
	pairs := []pair{p}
	for i := 0; i < len(pairs) && len(pairs) < most; i++ {
		from := pairs[i]
		for _, to := range slices.Concat(rearranged(from), unwrapped(from)) {
			if to.left != nil && to.right != nil && to.left.Op != gcl.OpConst && !slices.Contains(pairs, to) &&
				t.weight(to.left)+t.weight(to.right) < t.weight(from.left)+t.weight(from.right) {
				pairs = append(pairs, to)
			}
		}
	}
	return pairs
}

// rearranged cancels what two sides share, and then a factor that is common to the rest.
func rearranged(p pair) []pair {
	difference := sum{}.plus(1, p.left).plus(-1, p.right)
	if len(difference.parts) == 0 {
		return nil
	}
	return []pair{difference.sides(p.left.Type), difference.reduced().sides(p.left.Type)}
}

// unwrapped undoes the outermost operation of a term that is compared with a constant, or with one like it.
func unwrapped(p pair) []pair {
	x, y := p.left, p.right
	k, isSmall := small(y)
	switch {
	case x.Op == gcl.OpConvert && gcl.KindOf(x.Args[0].Type) == gcl.KindInt && isSmall:
		return []pair{{x.Args[0], exactly(x.Args[0].Type, k)}}
	case x.Op == gcl.OpConvert && y.Op == gcl.OpConvert && gcl.KindOf(x.Args[0].Type) == gcl.KindInt && comparableTerms(x.Args[0], y.Args[0]):
		return []pair{{x.Args[0], y.Args[0]}}
	case (x.Op == gcl.OpQuo || x.Op == gcl.OpShr) && isSmall:
		d, ok := small(x.Args[1])
		if x.Op == gcl.OpShr {
			d, ok = 1<<(d&31), ok && 0 <= d && d < 31
		}
		if ok {
			return []pair{{x.Args[0], exactly(x.Type, k*d)}, {x.Args[0], exactly(x.Type, (k+1)*d)}, {x.Args[0], exactly(x.Type, (k-1)*d)}}
		}
	}
	return nil
}
