package main

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
)

// An input is the arguments of one call, and the arrays behind them.
type input struct {
	a, b   int8
	u      uint8
	n      int
	xs, ys []int8
	p, q   *T
	m      map[int8]int8
	arrays [][]int8
}

func given(a, b int8, u uint8, n int, xs, ys []int8, p, q *T, m map[int8]int8) *input {
	in := &input{a: a, b: b, u: u, n: n, xs: xs, ys: ys, p: p, q: q, m: m, arrays: [][]int8{xs, ys}}
	for _, t := range []*T{p, q} {
		if t != nil {
			in.arrays = append(in.arrays, t.buf)
		}
	}
	return in
}

func inputNumber(i int) *input {
	r := rand.New(rand.NewPCG(uint64(i), 1))
	number := func() int {
		switch r.IntN(8) {
		case 0:
			return []int{99, 100, 101, 126, 127, 128, 255, -127, -128, -100}[r.IntN(10)]
		case 1:
			return r.IntN(256) - 128
		}
		return r.IntN(9) - 2
	}
	slice := func() []int8 {
		if r.IntN(10) == 0 {
			return nil
		}
		length := r.IntN(5)
		s := make([]int8, length+r.IntN(2)*r.IntN(3))
		for i := range s {
			s[i] = int8(number())
		}
		return s[:length]
	}
	object := func() *T {
		if r.IntN(12) == 0 {
			return nil
		}
		return &T{x: int8(number()), y: number(), buf: slice()}
	}
	n, xs, ys, p, q := number(), slice(), slice(), object(), object()
	if r.IntN(12) == 0 {
		n = []int{math.MaxInt, math.MinInt}[r.IntN(2)]
	}
	if r.IntN(5) == 0 {
		ys = xs[r.IntN(len(xs)+1):]
	}
	if r.IntN(5) == 0 {
		q = p
	}
	if r.IntN(8) == 0 && p != nil {
		p.buf = xs
	}
	var m map[int8]int8
	if r.IntN(8) > 0 {
		m = map[int8]int8{}
		for range r.IntN(4) {
			m[int8(number())] = int8(number())
		}
	}
	return given(int8(number()), int8(number()), uint8(number()), n, xs, ys, p, q, m)
}

func (in *input) String() string {
	return fmt.Sprintf("a=%d b=%d u=%d n=%d xs=%#v(cap %d) ys=%#v p=%+v q=%+v p==q:%t m=%v",
		in.a, in.b, in.u, in.n, in.xs, cap(in.xs), in.ys, in.p, in.q, in.p == in.q, in.m)
}

func appendSlice(out []byte, s []int8) []byte {
	out = strconv.AppendBool(append(out, byte(len(s))), s == nil)
	for _, e := range s {
		out = append(out, byte(e))
	}
	return out
}

// memory is all that the caller can see.
func (in *input) memory() (out []byte) {
	for _, array := range in.arrays {
		out = appendSlice(out, array[:cap(array)])
	}
	for _, t := range []*T{in.p, in.q} {
		if t != nil {
			out = appendSlice(strconv.AppendInt(append(out, byte(t.x)), int64(t.y), 10), t.buf)
		}
	}
	if len(in.m) > 0 {
		for _, key := range slices.Sorted(maps.Keys(in.m)) {
			out = append(out, byte(key), byte(in.m[key]))
		}
	}
	return out
}

// sawPanic is set by a runtime error, recovered or not.
var sawPanic bool

func caught(value any) bool { sawPanic = sawPanic || value != nil; return value != nil }

var fuel int

func tick() {
	if fuel--; fuel < 0 {
		panic("out of fuel")
	}
}

func outcome(steps int, in *input, f func(*input) any) (out string, ended bool) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case runtime.Error:
			out, sawPanic = "runtime error", true
		default:
			out = fmt.Sprint("panic ", r)
		}
		out, ended = out+string(in.memory()), fuel >= 0
	}()
	fuel = steps
	result := f(in)
	if s, ok := result.([]int8); ok {
		return string(appendSlice(nil, s)), true
	}
	return fmt.Sprint(result), true
}

func holds(condition func() bool) (ok bool) {
	saved := fuel
	defer func() { _, fuel = recover(), saved }()
	return condition()
}

// values are those of the conditions reach, infect, propagate and kill, in that order.
type values [4]bool

const reach, infect, propagate, kill = 0, 1, 2, 3

var visits []values

func visit(v values) bool { visits = append(visits, v); return true }

type claim struct{ scope, precision string }

// allows reports whether a condition can have this value when what it describes has that one.
func (c claim) allows(met, truth bool) bool {
	return met == truth || c.precision == "" || c.precision == "sufficient" && !met || c.precision == "necessary" && met
}

type mutant struct {
	id                        string
	original, mutated, probed func(*input) any
	claims                    [4]claim
	onEntry                   func(*input) values
	equivalent                bool
	witness                   func() *input
}

func (m mutant) check() {
	if m.witness != nil {
		before, ended := outcome(100_000, m.witness(), m.original)
		if after, alsoEnded := outcome(200_000, m.witness(), m.mutated); !ended || alsoEnded && before == after {
			fmt.Println(m.id, "its witness does not kill it")
		}
	}
	for i := range 1500 {
		if fault := m.faultOn(i); fault != "" {
			fmt.Println(m.id, fault, "on", inputNumber(i))
			return
		}
	}
}

func (m mutant) faultOn(i int) string {
	before, ended := outcome(600, inputNumber(i), m.original)
	if !ended {
		return ""
	}
	steps := 1200
	if m.equivalent {
		steps = 200_000
	}
	after, ended := outcome(steps, inputNumber(i), m.mutated)
	differs := !ended || before != after
	if m.equivalent && differs {
		return "it is not equivalent"
	}
	visits, sawPanic = nil, false
	outcome(600, inputNumber(i), m.probed)
	panicked := sawPanic
	entry, c := m.onEntry(inputNumber(i)), m.claims
	if c[reach].scope == "entry" && !c[reach].allows(entry[reach], len(visits) > 0) {
		return "reach is wrong"
	}
	if c[reach].scope == "site" && c[reach].precision != "sufficient" && slices.ContainsFunc(visits, func(v values) bool { return !v[reach] }) {
		return "reach does not hold at the site"
	}
	if !ended {
		return ""
	}
	first := slices.IndexFunc(visits, func(v values) bool { return v[infect] })
	if c[infect].scope == "site" && c[infect].precision != "sufficient" && first < 0 && differs {
		return "it is killed without meeting infect"
	}
	killMet := entry[kill] || slices.ContainsFunc(visits, func(v values) bool { return v[kill] })
	if !c[kill].allows(killMet, differs) {
		return fmt.Sprint("kill is ", killMet)
	}
	// A visit at which an operand panics in both versions does not come to the changed operation.
	cutShort := first == len(visits)-1 && !differs && panicked
	if c[infect] == (claim{"site", "exact"}) && first >= 0 && !cutShort {
		if met := entry[propagate] || visits[first][propagate]; !c[propagate].allows(met, differs) {
			return fmt.Sprint("propagate is ", met)
		}
	}
	return ""
}
