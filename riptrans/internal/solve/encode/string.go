package encode

import (
	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

// A string is a reference that stands for its length and its bytes, so equal
// strings have equal references.

// A text is a string whose bytes follow from a constant or from other strings.
type text struct {
	length bv.Term
	at     func(i bv.Term) bv.Term
	// literal is the value of a constant.
	literal string
}

const (
	maxSpelledOut = 64  // the longest constant whose every byte an equality speaks of
	maxTable      = 256 // the longest constant that is indexed exactly
)

func (e *Encoder) literal(s string) bv.Term {
	ref, ok := e.literals[s]
	if ok {
		return ref
	}
	ref = e.b.Const(refWidth, uint64(len(e.literals)))
	e.literals[s] = ref
	e.texts[ref] = &text{length: e.int(int64(len(s))), literal: s, at: func(i bv.Term) bv.Term {
		k, isConst := e.b.Value(i)
		switch {
		case isConst && k < uint64(len(s)):
			return e.b.Const(8, uint64(s[k]))
		case !isConst && 0 < len(s) && len(s) <= maxTable:
			return e.table(s, 0, i)
		}
		return e.own("byte", byteSort, ref, i)
	}}
	return ref
}

// table returns s[i-start], by halving.
func (e *Encoder) table(s string, start int, i bv.Term) bv.Term {
	if len(s) == 1 {
		return e.b.Const(8, uint64(s[0]))
	}
	half := len(s) / 2
	return e.b.Ite(e.b.Less(i, e.int(int64(start+half)), true), e.table(s[:half], start, i), e.table(s[half:], start+half, i))
}

func (e *Encoder) length(s bv.Term) bv.Term {
	return e.distribute(memoKey{op: gcl.OpLen, x: s}, func(s bv.Term) value {
		if t := e.texts[s]; t != nil {
			return one(t.length)
		}
		return one(e.b.Resize(e.own("length", sort{use: useLength, width: lengthWidth}, s), 64, false))
	}).term
}

func (e *Encoder) byteAt(s, i bv.Term) bv.Term {
	return e.distribute(memoKey{op: gcl.OpIndex, x: s, y: i}, func(s bv.Term) value {
		if t := e.texts[s]; t != nil {
			return one(t.at(i))
		}
		return one(e.own("byte", byteSort, s, i))
	}).term
}

// derived returns a reference for t. Where defined holds, t depends only on the arguments.
func (e *Encoder) derived(t *text, defined bv.Term, name string, args ...bv.Term) bv.Term {
	result := e.own(name, refSort, args...)
	key := memoKey{op: gcl.OpSlice, x: result}
	if v, ok := e.memo[key]; ok {
		return v.term
	}
	ref := e.newVar(refSort)
	e.memo[key], e.texts[ref] = one(ref), t
	e.remember(ref, e.b.Implies(defined, e.b.Eq(ref, result)))
	return ref
}

func (e *Encoder) substring(s, low, high bv.Term) bv.Term {
	t := &text{length: e.sub(high, low), at: func(i bv.Term) bv.Term { return e.byteAt(s, e.add(low, i)) }}
	return e.derived(t, e.ordered(e.int(0), low, high, e.length(s)), "substring", s, low, high)
}

func (e *Encoder) concat(x, y bv.Term) bv.Term {
	m, n := e.length(x), e.length(y)
	t := &text{length: e.add(m, n), at: func(i bv.Term) bv.Term {
		return e.b.Ite(e.b.Less(i, m, true), e.byteAt(x, i), e.byteAt(y, e.sub(i, m)))
	}}
	return e.derived(t, e.b.And(e.fits(m, lengthWidth), e.fits(n, lengthWidth)), "concat", x, y)
}

func (e *Encoder) stringsEqual(x, y bv.Term) bv.Term {
	b := e.b
	if _, isConst := b.Value(x); isConst {
		x, y = y, x
	} else if _, isConst := b.Value(y); !isConst && x > y {
		x, y = y, x
	}
	key := memoKey{op: gcl.OpSame, x: x, y: y}
	if _, isConst := b.Value(y); isConst {
		return e.distribute(key, func(x bv.Term) value { return one(e.equalsLiteral(x, y)) }).term
	}
	if v, ok := e.memo[key]; ok {
		return v.term
	}
	length := e.length(x)
	sameRef, sameLength := b.Eq(x, y), b.Eq(length, e.length(y))
	equal := b.And(sameRef, sameLength)
	e.memo[key] = one(equal)
	if x == y {
		return equal
	}
	k := e.newVar(intSort)
	differAt := func(i bv.Term) bv.Term {
		return b.And(e.inRange(i, length), b.Not(b.Eq(e.byteAt(x, i), e.byteAt(y, i))))
	}
	e.remember(equal, b.Implies(sameRef, sameLength))
	e.remember(equal, b.Implies(b.And(sameLength, b.Not(sameRef)), differAt(k)))
	a := e.about(equal)
	a.instances = append(a.instances, func(_ *Query, m *bv.Model) []bv.Term {
		if !m.Holds(equal) {
			return nil
		}
		lemmas := []bv.Term{b.Implies(equal, b.Not(differAt(e.sub(length, e.int(1)))))}
		for i := range min(int64(m.Eval(length)), firstIndexes) {
			lemmas = append(lemmas, b.Implies(equal, b.Not(differAt(e.int(i)))))
		}
		return lemmas
	})
	return equal
}

// equalsLiteral compares x, which is no choice, with the constant y.
func (e *Encoder) equalsLiteral(x, y bv.Term) bv.Term {
	b, literal := e.b, e.texts[y].literal
	sameRef, spelled := b.Eq(x, y), b.Eq(e.length(x), e.length(y))
	if _, isConst := b.Value(x); isConst {
		return sameRef
	}
	if literal == "" {
		e.remember(spelled, b.Eq(spelled, sameRef))
		return spelled
	}
	equal := b.And(sameRef, spelled)
	for i := range min(len(literal), maxSpelledOut) {
		spelled = b.And(spelled, b.Eq(e.byteAt(x, e.int(int64(i))), b.Const(8, uint64(literal[i]))))
	}
	e.remember(equal, b.Implies(sameRef, spelled))
	if len(literal) <= maxSpelledOut {
		e.remember(equal, b.Implies(spelled, sameRef))
	}
	return equal
}

// stringLess compares places in the order of all strings, and ties that to the first difference.
func (e *Encoder) stringLess(x, y bv.Term) bv.Term {
	b := e.b
	rank := func(s bv.Term) bv.Term { return e.own("rank", refSort, s) }
	less := b.Less(rank(x), rank(y), false)
	key := memoKey{op: gcl.OpLt, x: x, y: y}
	if _, done := e.memo[key]; done || x == y {
		return less
	}
	e.memo[key] = one(less)
	equal := e.stringsEqual(x, y)
	e.state(less, b.Eq(equal, b.Eq(rank(x), rank(y))))

	m, n, k := e.length(x), e.length(y), e.newVar(intSort)
	xk, yk := e.byteAt(x, k), e.byteAt(y, k)
	within := b.And(b.Less(k, m, true), b.Less(k, n, true))
	first := b.All(e.ordered(e.int(0), k, m), e.ordered(k, n),
		b.Ite(within, b.And(b.Not(b.Eq(xk, yk)), b.Eq(less, b.Less(xk, yk, false))), b.Eq(less, b.Less(m, n, true))))
	for i := range int64(firstIndexes / 2) {
		first = b.And(first, b.Implies(b.Less(e.int(i), k, true), b.Eq(e.byteAt(x, e.int(i)), e.byteAt(y, e.int(i)))))
	}
	e.remember(less, b.Implies(b.And(e.fits(m, lengthWidth), e.fits(n, lengthWidth)), first))
	return less
}
