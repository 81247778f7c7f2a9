package encode

import (
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

// A Query is a growing conjunction: a formula, and the facts stated so far about its terms.
type Query struct {
	// Asserted lists the conjuncts.
	Asserted []bv.Term
	// Clashes lists pairs whose congruence has been found to matter.
	Clashes []bv.Pair

	e         *Encoder
	cone      *bv.Cone
	has       map[bv.Term]bool
	lazy      []bv.Term
	instances []func(*Query, *bv.Model) []bv.Term
}

// Query returns the query for a conjunction of encoded formulas.
func (e *Encoder) Query(formulas ...bv.Term) *Query {
	q := &Query{e: e, cone: e.b.Cone(), has: map[bv.Term]bool{}}
	q.Assert(formulas...)
	return q
}

// Terms returns the terms of the conjuncts, each after its operands.
func (q *Query) Terms() []bv.Term { return q.cone.Terms }

// Assert adds conjuncts, and the facts about their terms. It reports whether any was new.
func (q *Query) Assert(formulas ...bv.Term) bool {
	before, next := len(q.Asserted), len(q.cone.Terms)
	q.add(formulas)
	for ; next < len(q.cone.Terms); next++ {
		if a := q.e.facts[q.cone.Terms[next]]; a != nil {
			q.add(a.eager)
			q.lazy = append(q.lazy, a.lazy...)
			q.instances = append(q.instances, a.instances...)
		}
	}
	return len(q.Asserted) > before
}

func (q *Query) add(formulas []bv.Term) {
	for _, f := range formulas {
		if f != bv.True && !q.has[f] {
			q.has[f] = true
			q.Asserted = append(q.Asserted, f)
			q.cone.Add(f)
		}
	}
}

// Broken returns facts about the query's terms that are false in m.
func (q *Query) Broken(m *bv.Model) []bv.Term {
	facts := slices.Clone(q.lazy)
	for _, instances := range q.instances {
		facts = append(facts, instances(q, m)...)
	}
	return slices.DeleteFunc(facts, func(f bv.Term) bool { return m.Holds(f) })
}

// AssertRemembered adds the facts that were held back, for a back end that is slow to start again.
func (q *Query) AssertRemembered() {
	lazy := q.lazy
	q.lazy = nil
	q.Assert(lazy...)
	q.AssertCongruent(q.Clashes)
}

// AssertCongruent adds that the pairs are congruent. It reports whether any was new.
func (q *Query) AssertCongruent(pairs []bv.Pair) bool {
	lemmas := make([]bv.Term, len(pairs))
	for i, p := range pairs {
		lemmas[i] = q.e.b.Congruence(p)
	}
	return q.Assert(lemmas...)
}

// Mentions reports whether any part of x's value is among the query's terms.
func (q *Query) Mentions(x *gcl.Expr) bool {
	e := q.e
	return slices.ContainsFunc(e.value(x).flatten(nil), func(t bv.Term) bool {
		if n := e.b.Node(t); n.Op == bv.ZeroExt {
			t = n.A
		}
		return q.cone.Has(t)
	})
}

// maxString is the longest string that Value spells out.
const maxString = 1 << 12

// Value returns the constant that x equals in m. It returns nil unless x is a
// Boolean, a number, or a string of a reasonable length.
func (e *Encoder) Value(m *bv.Model, x *gcl.Expr) *gcl.Expr {
	switch gcl.KindOf(x.Type) {
	case gcl.KindBool:
		return gcl.Bool(m.Holds(e.term(x)))
	case gcl.KindInt:
		return gcl.Integer(x.Type, m.Eval(e.term(x)))
	case gcl.KindFloat:
		return gcl.Float(x.Type, floatAt(width(x.Type), m.Eval(e.term(x))))
	case gcl.KindString:
		if s, ok := e.spell(m, e.term(x)); ok {
			return gcl.String(x.Type, s)
		}
	}
	return nil
}

func (e *Encoder) spell(m *bv.Model, s bv.Term) (string, bool) {
	length := m.Eval(e.length(s))
	if t := e.texts[e.b.Const(refWidth, m.Eval(s))]; t != nil && length > maxSpelledOut && length == uint64(len(t.literal)) {
		return t.literal, true
	}
	if length > maxString {
		return "", false
	}
	bytes := make([]byte, length)
	for i := range bytes {
		bytes[i] = byte(m.Eval(e.byteAt(s, e.int(int64(i)))))
	}
	return string(bytes), true
}
