//go:build go1.21

package harness

import (
	"reflect"
	"slices"
)

// maxSeedLength is the longest slice or string that a seed may ask for.
const maxSeedLength = 2048

// sow returns the input that a seed describes, as far as it can be followed.
func sow(params []*domain, seed Seed) input {
	in := make(input, len(params))
	for i, d := range params {
		in[i].domain = d
	}
	// Lengths and nils come last, so that they cut off whatever else the seed says of a value.
	for _, late := range []bool{false, true} {
		for _, v := range seed {
			n := len(v.Path)
			if 0 <= v.Param && v.Param < len(in) && late == (n > 0 && v.Path[n-1].Kind >= SeedLen) {
				in[v.Param].value = in[v.Param].set(v.Path, v)
			}
		}
	}
	return in
}

func (s slot) set(path []SeedStep, to SeedValue) *value {
	switch {
	case len(path) > 0 && path[0].Kind == SeedNil && to.Bits == 1:
		return nil
	case len(path) > 0 && path[0].Kind == SeedNil:
		return s.nonNil()
	case !s.literal || s.value != nil && s.Form != literal:
		return s.value
	case s.typ.Kind() == reflect.Pointer:
		s.value = s.nonNil()
		return s.withItem(0, s.child(0).set(path, to))
	case s.isText():
		return s.setText(path, to)
	case len(path) == 0 && s.class != composite:
		return number(s.domain, to.Bits)
	case len(path) == 0:
		return s.value
	}
	switch step := path[0]; {
	case step.Kind == SeedField && s.typ.Kind() == reflect.Struct:
		if i := slices.IndexFunc(s.fields, func(f field) bool { return f.Name == step.Field }); i >= 0 {
			s.value = s.resized(len(s.fields))
			return s.withItem(i, s.child(i).set(path[1:], to))
		}
	case step.Kind == SeedIndex && s.isList() && step.Index >= 0 && s.fits(uint64(step.Index)+1):
		s.value = s.resized(max(step.Index+1, len(s.nonNil().Items)))
		return s.withItem(step.Index, s.child(step.Index).set(path[1:], to))
	case step.Kind == SeedLen && s.typ.Kind() == reflect.Slice && s.fits(to.Bits):
		return s.resized(int(to.Bits))
	}
	return s.value
}

func (s slot) fits(length uint64) bool {
	return 0 < length && length <= maxSeedLength && (s.typ.Kind() != reflect.Array || int(length) <= s.typ.Len()) ||
		length == 0 && s.typ.Kind() == reflect.Slice
}

func (s slot) resized(n int) *value {
	items := make([]*value, n)
	if s.value != nil {
		copy(items, s.Items)
	}
	return &value{Items: items}
}

func (s slot) setText(path []SeedStep, to SeedValue) *value {
	var old []byte
	if s.value != nil {
		old = s.Text
	}
	padded := func(n int) []byte {
		t := slices.Clone(old[:min(n, len(old))])
		for len(t) < n {
			t = append(t, 'a')
		}
		return t
	}
	switch {
	case len(path) == 0:
		return text(s.domain, to.Text)
	case path[0].Kind == SeedLen && to.Bits <= maxSeedLength:
		return text(s.domain, padded(int(to.Bits)))
	case path[0].Kind == SeedIndex && 0 <= path[0].Index && path[0].Index < maxSeedLength:
		t := padded(max(len(old), path[0].Index+1))
		t[path[0].Index] = byte(to.Bits)
		return text(s.domain, t)
	}
	return s.value
}

// nonNil returns the value of s, or in place of nil the simplest other one that there is.
func (s slot) nonNil() *value {
	switch kind := s.typ.Kind(); {
	case s.value != nil:
		return s.value
	case !s.literal && len(s.makers) > 0:
		return &value{Form: made, Items: make([]*value, len(s.makers[0].params))}
	case !s.literal || s.class != composite:
		return nil
	case kind == reflect.Pointer || kind == reflect.Interface:
		return s.resized(1)
	case kind == reflect.Func:
		return s.resized(len(s.results))
	}
	return s.resized(len(s.fields))
}
