package library

import (
	"go/types"
	"math"
	"unicode/utf8"

	"github.com/gorip/gorip/translate/gcl"
)

// A facts function gives a formula that holds of every call. None reads memory.
type facts = func(call *gcl.Expr) *gcl.Expr

func size(x *gcl.Expr) *gcl.Expr              { return gcl.Fold(gcl.Len(x)) }
func eq(x, y *gcl.Expr) *gcl.Expr             { return gcl.Compare(gcl.OpEq, x, y) }
func le(x, y *gcl.Expr) *gcl.Expr             { return gcl.Compare(gcl.OpLe, x, y) }
func minus(x, y *gcl.Expr) *gcl.Expr          { return gcl.Arith(gcl.OpSub, x, y) }
func like(x *gcl.Expr, n int64) *gcl.Expr     { return gcl.Integer(x.Type, uint64(n)) }
func is(x *gcl.Expr, n int64) *gcl.Expr       { return eq(x, like(x, n)) }
func empty(x *gcl.Expr) *gcl.Expr             { return is(size(x), 0) }
func part(s, from, to *gcl.Expr) *gcl.Expr    { return gcl.Fold(gcl.Slice(s, from, to, nil)) }
func byteAt(s, i *gcl.Expr) *gcl.Expr         { return gcl.Fold(gcl.Index(s, i)) }
func in(x *gcl.Expr, lo, hi int64) *gcl.Expr  { return gcl.And(le(like(x, lo), x), le(x, like(x, hi))) }
func float(x *gcl.Expr, f float64) *gcl.Expr  { return gcl.Float(x.Type, f) }
func fits(whole, piece *gcl.Expr) *gcl.Expr   { return le(size(piece), size(whole)) }
func startsASCII(s *gcl.Expr) *gcl.Expr       { return in(byteAt(s, gcl.Int(0)), 0, utf8.RuneSelf-1) }
func spareLength(s, part *gcl.Expr) *gcl.Expr { return minus(size(s), size(part)) }

// NotNil is the fact that a call's result is not nil.
func NotNil(call *gcl.Expr) *gcl.Expr { return gcl.Not(gcl.IsNil(call)) }

func between(lo, hi int64) facts { return func(call *gcl.Expr) *gcl.Expr { return in(call, lo, hi) } }

func atLeast(n int64) facts { return func(call *gcl.Expr) *gcl.Expr { return le(like(call, n), call) } }

func noShorterThan(n int64) facts {
	return func(call *gcl.Expr) *gcl.Expr { return le(gcl.Int(n), size(call)) }
}

func noLonger(call *gcl.Expr) *gcl.Expr { return fits(call.Args[0], call) }

func trims(call *gcl.Expr) *gcl.Expr {
	s := call.Args[0]
	return gcl.And(noLonger(call), gcl.Implies(fits(call, s), eq(call, s)))
}

func keepsEmptiness(call *gcl.Expr) *gcl.Expr { return eq(empty(call), empty(call.Args[0])) }

func needsElement(call *gcl.Expr) *gcl.Expr { return gcl.Implies(empty(call.Args[0]), gcl.Not(call)) }

func contains(call *gcl.Expr) *gcl.Expr {
	s, sub := call.Args[0], call.Args[1]
	return gcl.And(gcl.Implies(call, fits(s, sub)), gcl.Implies(empty(sub), call))
}

func equalSlices(call *gcl.Expr) *gcl.Expr {
	x, y := call.Args[0], call.Args[1]
	return gcl.And(gcl.Implies(call, eq(size(x), size(y))), gcl.Implies(gcl.And(empty(x), empty(y)), call))
}

func equalFold(call *gcl.Expr) *gcl.Expr {
	x, y := call.Args[0], call.Args[1]
	return gcl.And(gcl.Implies(eq(x, y), call), gcl.Implies(call, eq(empty(x), empty(y))))
}

func comparesStrings(call *gcl.Expr) *gcl.Expr {
	x, y := call.Args[0], call.Args[1]
	return eq(call, gcl.Ite(eq(x, y), gcl.Int(0), gcl.Ite(le(x, y), gcl.Int(-1), gcl.Int(1))))
}

func startsWith(s, prefix *gcl.Expr) *gcl.Expr {
	return gcl.And(fits(s, prefix), eq(part(s, gcl.Int(0), size(prefix)), prefix))
}

func endsWith(s, suffix *gcl.Expr) *gcl.Expr {
	return gcl.And(fits(s, suffix), eq(part(s, spareLength(s, suffix), size(s)), suffix))
}

func hasPrefix(call *gcl.Expr) *gcl.Expr { return eq(call, startsWith(call.Args[0], call.Args[1])) }

func hasSuffix(call *gcl.Expr) *gcl.Expr { return eq(call, endsWith(call.Args[0], call.Args[1])) }

func trimsPrefix(call *gcl.Expr) *gcl.Expr {
	s, prefix := call.Args[0], call.Args[1]
	return gcl.Ite(startsWith(s, prefix), eq(call, part(s, size(prefix), size(s))), eq(call, s))
}

func trimsSuffix(call *gcl.Expr) *gcl.Expr {
	s, suffix := call.Args[0], call.Args[1]
	return gcl.Ite(endsWith(s, suffix), eq(call, part(s, gcl.Int(0), spareLength(s, suffix))), eq(call, s))
}

func indexOfPart(call *gcl.Expr) *gcl.Expr {
	return gcl.Or(is(call, -1), gcl.And(le(gcl.Int(0), call), le(call, spareLength(call.Args[0], call.Args[1]))))
}

func indexOfElement(call *gcl.Expr) *gcl.Expr {
	return gcl.And(le(gcl.Int(-1), call), gcl.Compare(gcl.OpLt, call, size(call.Args[0])))
}

func indexOfByte(call *gcl.Expr) *gcl.Expr {
	return gcl.And(indexOfElement(call), gcl.Or(is(call, -1), eq(byteAt(call.Args[0], call), call.Args[1])))
}

// runeClass defines a predicate on ASCII by the ranges in which it holds.
func runeClass(holds func(rune) bool) pure {
	return known(holds, func(call *gcl.Expr) *gcl.Expr {
		r, ranges := call.Args[0], gcl.False
		for from := rune(0); from < utf8.RuneSelf; from++ {
			if !holds(from) {
				continue
			}
			to := from
			for to+1 < utf8.RuneSelf && holds(to+1) {
				to++
			}
			ranges, from = gcl.Or(ranges, in(r, int64(from), int64(to))), to
		}
		return gcl.Implies(in(r, 0, utf8.RuneSelf-1), eq(call, ranges))
	})
}

func shiftsCase(from, to int64) facts {
	return func(call *gcl.Expr) *gcl.Expr {
		r := call.Args[0]
		shifted := gcl.Ite(in(r, from, from+25), minus(r, like(r, from-to)), r)
		return gcl.Implies(in(r, 0, utf8.RuneSelf-1), eq(call, shifted))
	}
}

func runeWidth(call *gcl.Expr) *gcl.Expr {
	return gcl.And(le(call, gcl.Int(utf8.UTFMax)), countsRunes(call))
}

func countsRunes(call *gcl.Expr) *gcl.Expr {
	s := call.Args[0]
	return gcl.And(le(gcl.Int(0), call), le(call, size(s)), eq(is(call, 0), empty(s)))
}

func firstRune(call *gcl.Expr) *gcl.Expr {
	s := call.Args[0]
	first := gcl.Convert(call.Type, byteAt(s, gcl.Int(0)))
	return gcl.Ite(empty(s), is(call, utf8.RuneError), gcl.Ite(startsASCII(s), eq(call, first), in(call, utf8.RuneSelf, utf8.MaxRune)))
}

func firstRuneWidth(call *gcl.Expr) *gcl.Expr {
	s := call.Args[0]
	return gcl.And(runeWidth(call), gcl.Or(empty(s), gcl.Not(startsASCII(s)), is(call, 1)))
}

func isScalarValue(r *gcl.Expr) *gcl.Expr {
	return gcl.Or(in(r, 0, 0xD7FF), in(r, 0xE000, utf8.MaxRune))
}

func validRune(call *gcl.Expr) *gcl.Expr { return eq(call, isScalarValue(call.Args[0])) }

func runeLen(call *gcl.Expr) *gcl.Expr {
	r, n := call.Args[0], gcl.Int(4)
	for i, last := range []int64{0xFFFF, 0x7FF, 0x7F} {
		n = gcl.Ite(le(r, like(r, last)), gcl.Int(int64(3-i)), n)
	}
	return eq(call, gcl.Ite(isScalarValue(r), n, gcl.Int(-1)))
}

func runeStart(call *gcl.Expr) *gcl.Expr { return eq(call, gcl.Not(in(call.Args[0], 0x80, 0xBF))) }

func isNaN(call *gcl.Expr) *gcl.Expr {
	return eq(call, gcl.Compare(gcl.OpNe, call.Args[0], call.Args[0]))
}

func isInf(call *gcl.Expr) *gcl.Expr {
	x, sign := call.Args[0], call.Args[1]
	above := gcl.And(le(gcl.Int(0), sign), eq(x, float(x, math.Inf(1))))
	return eq(call, gcl.Or(above, gcl.And(le(sign, gcl.Int(0)), eq(x, float(x, math.Inf(-1))))))
}

func absolute(call *gcl.Expr) *gcl.Expr {
	x := call.Args[0]
	zero, negated := float(x, 0), gcl.Fold(gcl.Unary(gcl.OpNeg, x))
	return gcl.Ite(eq(x, zero), gcl.Same(call, zero), gcl.Ite(le(x, zero), gcl.Same(call, negated), gcl.Same(call, x)))
}

func countsBits(call *gcl.Expr) *gcl.Expr {
	x := call.Args[0]
	return gcl.And(in(call, 0, int64(gcl.Width(x.Type))), eq(is(call, 0), is(x, 0)))
}

func countsZeros(call *gcl.Expr) *gcl.Expr {
	x := call.Args[0]
	width := int64(gcl.Width(x.Type))
	return gcl.And(in(call, 0, width), eq(is(call, width), is(x, 0)))
}

func rejectsEmpty(call *gcl.Expr) *gcl.Expr { return gcl.Implies(empty(call.Args[0]), NotNil(call)) }

func matchesError(call *gcl.Expr) *gcl.Expr {
	noError, noTarget := gcl.IsNil(call.Args[0]), gcl.IsNil(call.Args[1])
	return gcl.Implies(gcl.Or(noError, noTarget), eq(call, gcl.And(noError, noTarget)))
}

// DecodeRune returns the first rune of a string and its width, as range reads them.
func DecodeRune(s *gcl.Expr) (r, width *gcl.Expr) {
	const name = "unicode/utf8.DecodeRuneInString"
	s = gcl.Convert(types.Typ[types.String], s)
	return gcl.Apply(pures[name].symbol(name, 0), types.Universe.Lookup("rune").Type(), s),
		gcl.Apply(pures[name].symbol(name, 1), gcl.IntType, s)
}

// RuneString is the conversion from a rune to a string.
var RuneString = &gcl.Symbol{
	Key:    "string(rune)",
	Format: "string(%[1]s)",
	Facts: func(call *gcl.Expr) *gcl.Expr {
		r := call.Args[0]
		ascii := gcl.And(is(size(call), 1), eq(byteAt(call, gcl.Int(0)), gcl.Convert(types.Typ[types.Byte], r)))
		return gcl.Ite(in(r, 0, utf8.RuneSelf-1), ascii, in(size(call), 2, utf8.UTFMax))
	},
	Eval: func(call *gcl.Expr) *gcl.Expr { return gcl.String(call.Type, string(rune(call.Args[0].Bits))) },
}

// BytesString is the conversion from a byte slice to a string.
var BytesString = &gcl.Symbol{Key: "string([]byte)", Format: "string(%[1]s)", ReadsMemory: true, Facts: sameLength}

// StringBytes is the conversion from a string to a byte slice that is only read.
var StringBytes = &gcl.Symbol{Key: "[]byte(string)", Format: "[]byte(%[1]s)", Facts: sameLength}

func sameLength(call *gcl.Expr) *gcl.Expr { return eq(size(call), size(call.Args[0])) }
