package encode

import (
	"go/types"
	"strconv"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

// A value is an encoded Go value: the parts of a struct or a slice, or one term for anything else.
type value struct {
	term  bv.Term
	parts []value
}

func one(t bv.Term) value { return value{term: t} }

// flatten appends the terms of v.
func (v value) flatten(terms []bv.Term) []bv.Term {
	if v.term != 0 {
		return append(terms, v.term)
	}
	for _, part := range v.parts {
		terms = part.flatten(terms)
	}
	return terms
}

func (e *Encoder) choose(cond bv.Term, x, y value) value {
	if x.term != 0 {
		return one(e.b.Ite(cond, x.term, y.term))
	}
	parts := make([]value, len(x.parts))
	for i := range parts {
		parts[i] = e.choose(cond, x.parts[i], y.parts[i])
	}
	return value{parts: parts}
}

// A use says what a symbol's values stand for, and so which of them are natural.
type use uint8

const (
	useOther use = iota
	useRef
	useSigned
	useUnsigned
	useCharacter
	useFloat
	useLength
	useCapacity
	useOffset
)

// A sort is the range of a symbol.
type sort struct {
	use    use
	width  bv.Width
	signed bool
}

var (
	boolSort = sort{}
	refSort  = sort{use: useRef, width: refWidth}
	intSort  = sort{use: useOther, width: 64, signed: true}
	byteSort = sort{use: useCharacter, width: 8}
)

// lengthWidth bounds the length of a string, a map, or a slice of elements that take
// space. No machine that Go runs on has more memory to address.
const lengthWidth bv.Width = 57

func width(t types.Type) bv.Width { return bv.Width(gcl.Width(t)) }

// A symbolKey names an uninterpreted function. All uses of one key have arguments of the same widths.
type symbolKey struct {
	op    gcl.Op // OpConst for the encoding's own functions
	name  string
	types string
	index int
	part  int // which term of the result
	width bv.Width
}

func (e *Encoder) declare(s sort) bv.SymbolID {
	symbol := bv.Symbol{Width: s.width, Signed: s.signed}
	switch s.use {
	case useRef:
		symbol.Prefer, symbol.Spread = 1<<(refWidth-1), true
	case useCharacter:
		symbol.Prefer = 'a'
	}
	e.sorts = append(e.sorts, s)
	return e.b.Declare(symbol)
}

func (e *Encoder) newVar(s sort) bv.Term { return e.b.Apply(e.declare(s)) }

func (e *Encoder) apply(key symbolKey, s sort, args ...bv.Term) bv.Term {
	key.width = s.width
	id, ok := e.symbols[key]
	if !ok {
		id = e.declare(s)
		e.symbols[key] = id
	}
	return e.b.Apply(id, args...)
}

// own applies one of the encoding's own functions.
func (e *Encoder) own(name string, s sort, args ...bv.Term) bv.Term {
	return e.apply(symbolKey{name: name}, s, args...)
}

// arbitrary returns a new value of type t.
func (e *Encoder) arbitrary(t types.Type) value { return e.unknown(t, e.newVar) }

// function returns a value of type t that depends only on key and args.
func (e *Encoder) function(t types.Type, key symbolKey, args ...bv.Term) value {
	return e.unknown(t, func(s sort) bv.Term {
		key.part++
		return e.apply(key, s, args...)
	})
}

// unknown builds a well-formed value of type t out of the terms that next gives.
func (e *Encoder) unknown(t types.Type, next func(sort) bv.Term) value {
	switch gcl.KindOf(t) {
	case gcl.KindBool:
		return one(next(boolSort))
	case gcl.KindInt:
		return one(next(integerSort(t)))
	case gcl.KindFloat:
		x := next(sort{use: useFloat, width: width(t), signed: true})
		e.state(x, e.isFloat(x))
		return one(x)
	case gcl.KindSlice:
		return e.unknownSlice(gcl.ElemOf(t), next).value()
	case gcl.KindStruct:
		return e.eachField(t, func(_ int, field types.Type) value { return e.unknown(field, next) })
	}
	return one(next(refSort))
}

func integerSort(t types.Type) sort {
	s := sort{use: useUnsigned, width: width(t), signed: gcl.IsSigned(t)}
	if name := t.Underlying().(*types.Basic).Name(); name == "byte" || name == "rune" {
		s.use = useCharacter
	} else if s.signed {
		s.use = useSigned
	}
	return s
}

func (e *Encoder) eachField(t types.Type, of func(i int, field types.Type) value) value {
	e.checkSize()
	s := gcl.StructOf(t)
	parts := make([]value, s.NumFields())
	for i := range parts {
		parts[i] = of(i, s.Field(i).Type())
	}
	return value{parts: parts}
}

func (e *Encoder) zero(t types.Type) value {
	switch gcl.KindOf(t) {
	case gcl.KindBool:
		return one(bv.False)
	case gcl.KindInt, gcl.KindFloat:
		return one(e.b.Const(width(t), 0))
	case gcl.KindSlice:
		return slice{e.null(), e.int(0), e.int(0), e.int(0)}.value()
	case gcl.KindStruct:
		return e.eachField(t, func(_ int, field types.Type) value { return e.zero(field) })
	}
	return one(e.null())
}

// sane returns the formula that v is a value that unknown could have given:
// it does not come from a slice expression out of range.
func (e *Encoder) sane(t types.Type, v value) bv.Term {
	switch gcl.KindOf(t) {
	case gcl.KindString:
		return e.fits(e.length(v.term), lengthWidth)
	case gcl.KindSlice:
		return e.saneSlice(gcl.ElemOf(t), v.slice())
	case gcl.KindStruct:
		all := bv.True
		for i, part := range v.parts {
			all = e.b.And(all, e.sane(gcl.StructOf(t).Field(i).Type(), part))
		}
		return all
	}
	return bv.True
}

// fits returns the formula that the int n is not negative and has at most w bits.
func (e *Encoder) fits(n bv.Term, w bv.Width) bv.Term {
	if node := e.b.Node(n); node.Op == bv.ZeroExt && e.b.Width(node.A) <= w {
		return bv.True
	}
	return e.ordered(e.int(0), n, e.b.Const(64, w.Mask()))
}

// typeNumber gives identical types, and no others, the same positive number.
func (e *Encoder) typeNumber(t types.Type) int {
	n, ok := e.typeCache[t]
	if !ok {
		if n, ok = e.typeNumbers.At(t).(int); !ok {
			n = e.typeNumbers.Len() + 1
			e.typeNumbers.Set(t, n)
		}
		e.typeCache[t] = n
	}
	return n
}

// shape names t's underlying type, as part of a symbolKey.
func (e *Encoder) shape(t types.Type) string {
	if !isTypeParam(t) {
		t = types.Default(t.Underlying())
	}
	return strconv.Itoa(e.typeNumber(t)) + ","
}

func isTypeParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

// mayTakeNoSpace reports whether distinct variables of type t may have one address.
func mayTakeNoSpace(t types.Type) bool {
	switch gcl.KindOf(t) {
	case gcl.KindAbstract:
		return isTypeParam(t)
	case gcl.KindArray:
		return gcl.ArrayLen(t) == 0 || mayTakeNoSpace(gcl.ElemOf(t))
	case gcl.KindStruct:
		for field := range gcl.StructOf(t).Fields() {
			if !mayTakeNoSpace(field.Type()) {
				return false
			}
		}
		return true
	}
	return false
}
