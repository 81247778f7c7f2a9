//go:build go1.21

package harness

import (
	"bytes"
	"math"
	"reflect"
	"slices"
)

// shrink returns the simplest input that it can find from in. It offers each cheaper one to accept, until
// none is taken or more reports false.
func shrink(in input, accept func(input) bool, more func() bool) input {
	cost := in.cost()
	try := func(candidate input) (stop bool) {
		c := candidate.cost()
		if c < cost-1e-9 && accept(candidate) {
			in, cost = candidate, c
			return true
		}
		return !more()
	}
	for before := math.Inf(1); cost < before && more(); {
		before = cost
		// Going on from the same place after a success keeps the work near linear.
		for i := range in {
			for place := 0; place < in[i].size() && more(); {
				was, n := cost, place
				in[i].at(&n, func(v *value) bool { return try(in.with(i, v)) })
				if cost == was {
					place++
				}
			}
		}
		in.shrinkTogether(try)
		for i := 1; i < len(in); i++ {
			if in[i-1].domain == in[i].domain {
				try(in.with(i-1, in[i].value).with(i, in[i-1].value))
			}
		}
	}
	return in
}

func (s slot) size() (n int) {
	s.visit(func(slot) { n++ })
	return n
}

// at offers the values that differ from s by a simplification of its n-th part, until offer returns true.
func (s slot) at(n *int, offer func(*value) bool) {
	if *n--; *n < 0 {
		s.simpler(offer)
		return
	}
	for i := 0; s.value != nil && i < len(s.Items) && *n >= 0; i++ {
		i := i
		s.child(i).at(n, func(v *value) bool { return offer(s.withItem(i, v)) })
	}
}

func (s slot) simpler(offer func(*value) bool) bool {
	switch {
	case s.value == nil && s.isReference():
		return offer(s.nonNil()) || s.otherMakers(offer)
	case s.value == nil:
		return s.char && s.class.isInteger() && offer(number(s.domain, 'a'))
	case offer(nil):
		return true
	case s.Form == literal && s.isText():
		return simplerText(s.Text, func(t []byte) bool { return offer(text(s.domain, t)) })
	case s.Form == literal && s.class != composite:
		return slices.ContainsFunc(s.simplerBits(), func(b uint64) bool { return offer(number(s.domain, b)) })
	}
	stopped := false
	s.visit(func(inner slot) {
		stopped = stopped || inner.domain == s.domain && inner.value != s.value && offer(inner.value)
	})
	return stopped || s.Form == stepped && offer(s.withoutAssignment()) || s.fewerItems(offer) ||
		offer(slot{domain: s.domain}.nonNil()) || s.otherMakers(offer)
}

// withoutAssignment moves a step that assigns to a field into the literal before it, if it can.
func (s slot) withoutAssignment() *value {
	base, step := s.child(0), s.steps[s.Choice]
	i := slices.IndexFunc(s.elem.fields, func(f field) bool { return f.Name == step.name })
	if step.call.IsValid() || !base.isLiteral() || i < 0 || base.Items[0] != nil && base.Items[0].Form != literal {
		return s.value
	}
	return base.withItem(0, base.child(0).nonNil().withItem(i, s.Items[1]))
}

// otherMakers offers each maker, and each struct that an interface may hold, with the parts of s where they fit.
func (s slot) otherMakers(offer func(*value) bool) bool {
	for choice, m := range s.makers {
		if offer(&value{Form: made, Choice: choice, Items: s.salvage(m.params)}) {
			return true
		}
	}
	for choice, held := range s.concrete {
		if held.typ.Kind() != reflect.Pointer || !held.literal {
			continue
		}
		var fields []*domain
		for _, f := range held.elem.fields {
			fields = append(fields, f.domain)
		}
		pointer := &value{Items: []*value{nil}}
		if len(fields) > 0 {
			pointer.Items[0] = &value{Items: s.salvage(fields)}
		}
		if offer(&value{Choice: choice, Items: []*value{pointer}}) {
			return true
		}
	}
	return false
}

// salvage returns for each domain a different part of s that belongs to it, or nil.
func (s slot) salvage(domains []*domain) []*value {
	items := make([]*value, len(domains))
	for i, d := range domains {
		s.visit(func(inner slot) {
			if items[i] == nil && inner.domain == d && inner.value != s.value && !slices.Contains(items[:i], inner.value) {
				items[i] = inner.value
			}
		})
	}
	return items
}

func (s slot) fewerItems(offer func(*value) bool) bool {
	unit := 1
	if s.typ.Kind() == reflect.Map {
		unit = 2
	}
	if s.Form != literal || !s.isList() && unit == 1 {
		return false
	}
	return eachCut(len(s.Items)/unit, func(from, to int) bool {
		return offer(s.withItems(slices.Delete(slices.Clone(s.Items), from*unit, to*unit)))
	})
}

// eachCut offers ranges of n items to remove, the longer first.
func eachCut(n int, offer func(from, to int) bool) bool {
	const maxCuts = 48
	for size := n; size > 0; size = min(size-1, max(size/2, 2)) {
		stride := max(size/2, n/maxCuts, 1)
		for to := n; to-size >= 0; to -= stride {
			if offer(to-size, to) {
				return true
			}
		}
	}
	return false
}

func simplerText(s []byte, offer func([]byte) bool) bool {
	for c := 0; c <= math.MaxUint8 && len(s) > minRun; c++ { // in a long text, each byte wherever it stands
		if old := []byte{byte(c)}; bytes.Contains(s, old) && (offer(bytes.ReplaceAll(s, old, nil)) || offer(bytes.ReplaceAll(s, old, []byte("a")))) {
			return true
		}
	}
	if eachCut(len(s), func(from, to int) bool { return offer(slices.Delete(slices.Clone(s), from, to)) }) {
		return true
	}
	for i := 0; i < len(s); {
		run := runAt(s, i)
		for _, c := range []byte("ab01 ") {
			if offer(bytes.Join([][]byte{s[:i], bytes.Repeat([]byte{c}, run), s[i+run:]}, nil)) {
				return true
			}
		}
		i += run
	}
	return false
}

func (s slot) simplerBits() []uint64 {
	if s.class == floating {
		f := math.Float64frombits(s.Bits)
		var all []uint64
		for _, simpler := range []float64{1, 2, -1, 3, 0.5, 1.5, -f, math.Trunc(f), math.Trunc(f / 2), f - 1} {
			all = append(all, math.Float64bits(simpler))
		}
		return all
	}
	all := []uint64{'a', 'b', '0', 1, 2, math.MaxUint64, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, math.MaxUint64 - 1, 100, -s.Bits}
	if !s.char {
		all = all[3:]
	}
	if s.class == boolean {
		return nil
	}
	for delta := int64(s.Bits) / 2; delta != 0; delta /= 2 {
		all = append(all, s.Bits-uint64(delta))
	}
	for bit := uint64(1); bit != 0 && bit < s.Bits; bit <<= 1 {
		all = append(all, s.Bits&^bit)
	}
	least, greatest := limits(s.typ)
	return append(all, s.Bits/10, s.Bits&0xff, s.Bits&0xffff, greatest, least)
}

// shrinkTogether simplifies equal numbers or strings all at once, since their being equal may be what matters.
func (in input) shrinkTogether(try func(input) bool) {
	var leaves []slot
	for _, s := range in {
		s.visit(func(s slot) {
			if s.isLiteral() && (s.isText() || s.class != composite) {
				leaves = append(leaves, s)
			}
		})
	}
	for i, leaf := range leaves {
		if slices.ContainsFunc(leaves[i+1:], leaf.sameLeaf) && leaf.simpler(func(v *value) bool {
			changed := slices.Clone(in)
			for i := range changed {
				changed[i].value = changed[i].replace(leaf, v)
			}
			return try(changed)
		}) {
			return
		}
	}
}

func (s slot) sameLeaf(t slot) bool {
	return t.isLiteral() && s.typ == t.typ && s.Bits == t.Bits && bytes.Equal(s.Text, t.Text)
}

func (s slot) replace(leaf slot, with *value) *value {
	switch {
	case leaf.sameLeaf(s):
		return with
	case s.value == nil || len(s.Items) == 0:
		return s.value
	}
	items := make([]*value, len(s.Items))
	for i := range items {
		items[i] = s.child(i).replace(leaf, with)
	}
	return s.withItems(items)
}
