package library

import (
	"go/types"
	"math"
	"reflect"
	"testing"

	"github.com/gorip/gorip/translate/gcl"
)

var basicKinds = map[reflect.Kind]types.BasicKind{
	reflect.Bool: types.Bool, reflect.String: types.String, reflect.Float32: types.Float32, reflect.Float64: types.Float64,
	reflect.Int: types.Int, reflect.Int32: types.Int32, reflect.Int64: types.Int64, reflect.Uint: types.Uint,
	reflect.Uint8: types.Uint8, reflect.Uint16: types.Uint16, reflect.Uint32: types.Uint32, reflect.Uint64: types.Uint64,
}

func samples(t types.Type) []*gcl.Expr {
	var all []*gcl.Expr
	switch gcl.KindOf(t) {
	case gcl.KindBool:
		return []*gcl.Expr{gcl.False, gcl.True}
	case gcl.KindString:
		for _, s := range []string{"", "a", "A", "ab", "bab", " a ", "é", "\xff", "\xc3", "K", "k", "/", "7"} {
			all = append(all, gcl.String(t, s))
		}
	case gcl.KindFloat:
		for _, x := range []float64{0, math.Copysign(0, -1), 1.5, -2, math.Inf(1), math.Inf(-1), math.NaN()} {
			all = append(all, gcl.Float(t, x))
		}
	default:
		for _, n := range []int64{
			-1, 0, 1, '\t', ' ', '/', '0', '9', '@', 'A', 'Z', '[', 'a', 'z', '{', 0x7F, 0x80, 0xBF, 0xC0, 0xE9,
			0x7FF, 0x800, 0xD7FF, 0xD800, 0xDFFF, 0xE000, 0xFFFD, 0xFFFF, 0x10000, 0x10FFFF, 0x110000, math.MinInt64,
		} {
			all = append(all, gcl.Integer(t, uint64(n)))
		}
	}
	return all
}

// checkFacts holds a symbol's facts against its value, on all combinations of samples.
func checkFacts(t *testing.T, s *gcl.Symbol, result types.Type, params []types.Type, args []*gcl.Expr) {
	t.Helper()
	if len(args) < len(params) {
		for _, sample := range samples(params[len(args)]) {
			checkFacts(t, s, result, params, append(args, sample))
		}
		return
	}
	call := gcl.Apply(s, result, args...)
	value := s.Eval(call)
	holds := gcl.Subst(s.Facts(call), func(e *gcl.Expr) *gcl.Expr {
		if e == call {
			return value
		}
		return nil
	})
	if holds != gcl.True {
		t.Errorf("%s of %v is %s, and its facts come to %s", s.Key, args, value, holds)
	}
}

func TestFactsHoldOfTheRealFunctions(t *testing.T) {
	checked := 0
	for name, p := range pures {
		if !p.real.IsValid() {
			continue
		}
		var params []types.Type
		for in := range p.real.Type().Ins() {
			if kind, ok := basicKinds[in.Kind()]; ok {
				params = append(params, types.Typ[kind])
			}
		}
		for i, facts := range p.facts {
			if kind, ok := basicKinds[p.real.Type().Out(i).Kind()]; ok && facts != nil && len(params) == p.real.Type().NumIn() {
				checkFacts(t, p.symbol(name, i), types.Typ[kind], params, nil)
				checked++
			}
		}
	}
	checkFacts(t, RuneString, types.Typ[types.String], []types.Type{types.Typ[types.Rune]}, nil)
	if checked < 70 {
		t.Errorf("only %d facts were checked", checked)
	}
}
