//go:build go1.21

package harness

import (
	"bytes"
	"math"
	"reflect"
	"slices"
)

// The longest slice of bytes and the longest string. A string can be longer as it is spelt with strings.Repeat.
const (
	maxBytes  = 300
	maxString = 9000
)

// An input is a value for each of a function's parameters.
type input []slot

func (in input) with(i int, v *value) input {
	changed := slices.Clone(in)
	changed[i].value = v
	return changed
}

func (g *generator) input(params []*domain) input {
	g.present = Words{g.present.Ints[:0], g.present.Floats[:0], g.present.Strings[:0]}
	in := make(input, len(params))
	for i, d := range params {
		in[i] = slot{d, g.generate(d, 0)}
		in[i].visit(g.note)
	}
	return in
}

// note remembers a part of an input, so that other parts can be made to match it.
func (g *generator) note(s slot) {
	switch p := &g.present; {
	case !s.isLiteral():
	case s.isText():
		p.Strings, p.Ints = append(p.Strings, s.Text), append(p.Ints, int64(len(s.Text)))
	case s.class.isInteger():
		p.Ints = append(p.Ints, int64(s.Bits))
	case s.class == floating:
		p.Floats = append(p.Floats, math.Float64frombits(s.Bits))
	case s.typ.Kind() == reflect.Slice:
		p.Ints = append(p.Ints, int64(len(s.Items)))
	}
}

// vary returns an input that is a little different from in.
func (g *generator) vary(in input) input {
	if len(in) == 0 {
		return in
	}
	g.present = Words{g.present.Ints[:0], g.present.Floats[:0], g.present.Strings[:0]}
	for _, s := range in {
		s.visit(g.note)
	}
	for n := pick(g, []int{1, 1, 1, 2, 2, 3}); n > 0; n-- {
		i := g.choose(len(in), func(i int) slot { return in[i] })
		in = in.with(i, g.change(in[i], 0))
	}
	return in
}

// choose picks one of n slots, the larger more often.
func (g *generator) choose(n int, at func(int) slot) int {
	chosen, total := 0, 0
	for i := 0; i < n; i++ {
		weight := at(i).weight()
		if total += weight; g.below(total) < weight {
			chosen = i
		}
	}
	return chosen
}

func (s slot) weight() int {
	switch {
	case s.value == nil:
		return 2
	case s.isText():
		return 12
	}
	total := 3
	for i, item := range s.Items {
		if item != nil {
			total += s.child(i).weight()
		}
	}
	return total
}

func (g *generator) change(s slot, depth int) *value {
	switch {
	case s.value == nil || g.percent(5):
		return g.generate(s.domain, min(depth, maxNesting-2))
	case len(s.steps) > 0 && depth < 2*maxNesting && g.percent(18):
		return g.step(s.domain, s.value, min(depth, 1))
	case s.Form == stepped && g.percent(8):
		return s.Items[0]
	case s.Form != literal:
	case s.isText():
		return text(s.domain, g.changeText(s.Text, s.class == textual))
	case s.class != composite:
		return number(s.domain, g.changeBits(s))
	case s.typ.Kind() == reflect.Struct:
		if i := g.choose(len(s.Items), s.child); g.maySet(s.fields[i]) {
			return s.withItem(i, g.change(s.child(i), depth+1))
		}
		return s.value
	case s.typ.Kind() == reflect.Map && (len(s.Items) == 0 || g.percent(30)):
		return s.withItems(append(slices.Clip(s.Items), g.generateAll([]*domain{s.key, s.elem}, depth)...))
	case s.isList() && (len(s.Items) == 0 || g.percent(40)):
		return s.withItems(g.changeList(s, depth))
	}
	if len(s.Items) == 0 {
		return g.generate(s.domain, min(depth, maxNesting-2))
	}
	i := g.choose(len(s.Items), s.child)
	if s.Form == stepped && i == 0 {
		depth--
	}
	return s.withItem(i, g.change(s.child(i), depth+1))
}

func (s slot) isList() bool { return s.typ.Kind() == reflect.Slice || s.typ.Kind() == reflect.Array }

func (g *generator) changeList(s slot, depth int) []*value {
	items := slices.Clone(s.Items)
	switch n := len(items); {
	case n > 0 && (n >= s.maxItems() || g.percent(30)):
		i := g.below(n)
		return slices.Delete(items, i, i+1)
	case n >= s.maxItems():
		return items
	case n > 0 && g.percent(35):
		return slices.Insert(items, g.below(n+1), pick(g, items))
	}
	return slices.Insert(items, g.below(len(items)+1), g.generate(s.elem, min(depth+1, maxNesting-1)))
}

func (g *generator) changeBits(s slot) uint64 {
	if s.class.isInteger() {
		switch g.below(10) {
		case 0, 1:
			return s.Bits + 1
		case 2, 3:
			return s.Bits - 1
		case 4:
			return s.Bits ^ uint64(g.integer())
		case 5:
			return pick(g, []uint64{-s.Bits, s.Bits * 2, s.Bits / 2, s.Bits ^ 1<<g.below(10), s.Bits + uint64(g.integer())})
		}
	}
	return g.bits(s.domain)
}

func (g *generator) changeText(s []byte, long bool) []byte {
	start := g.below(len(s) + 1)
	if g.percent(30) { // the ends matter most
		start = pick(g, []int{0, len(s)})
	}
	end, insert := start, g.token()
	switch n := g.below(100); {
	case n < 35:
	case n < 55:
		end = min(start+1, len(s))
	case n < 70:
		end, insert = min(start+1+g.below(4), len(s)), nil
	case n < 76:
		end, insert = len(s), nil
	case n < 80:
		start, insert = 0, nil
	case n < 87:
		insert = s[g.below(start+1):start]
	case n < 96:
		insert = g.text()
	case len(insert) > 0: // fill up to a size that the code mentions
		if size := g.integer() - int64(g.below(len(s)+1)); 0 < size && size < maxString {
			insert = bytes.Repeat(insert[:1], int(size))
		}
	}
	limit := maxBytes
	if long {
		limit = maxString
	}
	if len(s)+len(insert)-(end-start) > limit {
		return s
	}
	return bytes.Join([][]byte{s[:start], insert, s[end:]}, nil)
}
