package solve

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gorip/gorip/riptrans/internal/solve/solvetest"
	"github.com/gorip/gorip/translate/gcl"
)

// record mirrors solvetest's T.
type record struct {
	n, m  int
	next  *record
	name  string
	items []int
}

// observations makes up real Go values that share memory in every way that they
// can, and returns formulas about them, each with the Go code that evaluates it.
func observations(r *rand.Rand) map[string]func() bool {
	var memory [6]int
	for k := range memory {
		memory[k] = r.IntN(3)
	}
	window := func() []int {
		low := r.IntN(3)
		high := low + r.IntN(3)
		return solvetest.Pick(r, nil, []int{}, memory[low:high], memory[low:], memory[low:high:high])
	}
	text := func() string { return solvetest.Pick(r, "", "a", "ab", "b", "aab") }
	one, two := &record{r.IntN(2), r.IntN(2), nil, text(), window()}, &record{r.IntN(2), 0, nil, text(), window()}
	node := func() *record { return solvetest.Pick(r, nil, one, one, two) }
	one.next, two.next = node(), node()
	cell := func() *int { return solvetest.Pick(r, nil, &one.n, &one.m, &two.n, &memory[0], &memory[1], &memory[2]) }
	boxed := func() any {
		return solvetest.Pick[any](r, nil, 0, 1, "a", "", math.NaN(), 0.0, math.Copysign(0, -1), node())
	}
	failure := errors.New("failed")

	i, j, x := r.IntN(4)-1, r.IntN(3), r.IntN(3)
	xs, ys, s, s2 := window(), window(), text(), text()
	pt, qt, pi, qi := node(), node(), cell(), cell()
	arr := solvetest.Pick(r, nil, (*[4]int)(memory[:]), (*[4]int)(memory[1:]))
	m := solvetest.Pick(r, nil, map[string]int{}, map[string]int{"a": 1, "ab": 0})
	val, val2, err, err2 := boxed(), boxed(), solvetest.Pick(r, nil, failure), solvetest.Pick(r, nil, failure, errors.New(""))
	has := func(in []int, x int) bool { return slices.Contains(in, x) }
	return map[string]func() bool{
		"i == j": func() bool { return i == j }, "i == 0": func() bool { return i == 0 }, "j == 1": func() bool { return j == 1 },
		"xs == nil":                 func() bool { return xs == nil },
		"len(xs) == cap(xs)":        func() bool { return len(xs) == cap(xs) },
		"len(xs) < len(ys)":         func() bool { return len(xs) < len(ys) },
		"xs[i] == ys[j]":            func() bool { return xs[i] == ys[j] },
		"xs[0] == x":                func() bool { return xs[0] == x },
		"&xs[i] == &ys[j]":          func() bool { return &xs[i] == &ys[j] },
		"&xs[:j+1][j] == pi":        func() bool { return &xs[:j+1][j] == pi },
		"xs[i:j] == nil":            func() bool { return xs[i:j] == nil },
		"cap(xs[i:]) > len(ys)":     func() bool { return cap(xs[i:]) > len(ys) },
		"exists(xs, e == x)":        func() bool { return has(xs, x) },
		"exists(ys[j:], e == x)":    func() bool { return has(ys[j:], x) },
		"exists(xs, e == *pi)":      func() bool { return slices.ContainsFunc(xs, func(e int) bool { return e == *pi }) },
		"pt == qt":                  func() bool { return pt == qt },
		"pt.next == qt":             func() bool { return pt.next == qt },
		"pt.next.n == qt.n":         func() bool { return pt.next.n == qt.n },
		"pt.name == s":              func() bool { return pt.name == s },
		"&pt.items[0] == &xs[j]":    func() bool { return &pt.items[0] == &xs[j] },
		"pi == &pt.n":               func() bool { return pi == &pt.n },
		"qi == &qt.m":               func() bool { return qi == &qt.m },
		"pi == qi":                  func() bool { return pi == qi },
		"*pi == *qi":                func() bool { return *pi == *qi },
		"&arr[j] == &xs[0]":         func() bool { return &arr[j] == &xs[0] },
		"&arr[0] == pi":             func() bool { return &arr[0] == pi },
		"(*arr)[j] == x":            func() bool { return (*arr)[j] == x },
		"s == s2":                   func() bool { return s == s2 },
		"s[i:] < s2":                func() bool { return s[i:] < s2 },
		"s[:j]+s2 == s":             func() bool { return s[:j]+s2 == s },
		`s[i:j] == "a"`:             func() bool { return s[i:j] == "a" },
		"s[j] == s2[0]":             func() bool { return s[j] == s2[0] },
		"m == nil":                  func() bool { return m == nil },
		"len(m) > 0":                func() bool { return len(m) > 0 },
		"m[s] == m[s2[i:]]":         func() bool { return m[s] == m[s2[i:]] },
		`m["a"] == x`:               func() bool { return m["a"] == x },
		"val == val2":               func() bool { return val == val2 },
		"val == nil":                func() bool { return val == nil },
		"val == any(x)":             func() bool { return val == any(x) },
		"val == any(0.0)":           func() bool { return val == any(0.0) },
		"val2 == any(s[i:])":        func() bool { return val2 == any(s[i:]) },
		"val2 == any(pt)":           func() bool { return val2 == any(pt) },
		"val.(int) == val2.(int)":   func() bool { return val.(int) == val2.(int) },
		"val.(*T).n == qt.n":        func() bool { return val.(*record).n == qt.n },
		"err == err2":               func() bool { return err == err2 }, //nolint:errorlint // == is what is being modelled
		"err == nil || err2 == nil": func() bool { return err == nil || err2 == nil },
	}
}

// observe returns the formula that says what running an observation did.
func observe(text string, run func() bool) (fact *gcl.Expr) {
	f := parse(text)
	defer func() {
		if recover() != nil {
			// The term stays in the formula, as it would in a branch not taken.
			fact = gcl.And(gcl.Not(gcl.Defined(f)), gcl.Binary(gcl.OpOr, parse("ok"), f))
		}
	}()
	if !run() {
		return gcl.And(gcl.Defined(f), gcl.Not(f))
	}
	return gcl.And(gcl.Defined(f), f)
}

func TestRealValuesAreNeverExcluded(t *testing.T) {
	s := newSolver(t, Embedded)
	r := rand.New(rand.NewPCG(*seed, 0))
	worlds, models := 100**scale, 0
	for range worlds {
		all := observations(r)
		world := gcl.True
		for _, text := range slices.Sorted(maps.Keys(all)) {
			if r.IntN(3) > 0 {
				world = gcl.And(world, observe(text, all[text]))
			}
		}
		switch result := s.Session().CheckCheaply(t.Context(), world); result.Status {
		case Unsat:
			t.Fatalf("real values make this true: %v", world)
		case Sat:
			models++
		}
	}
	t.Logf("found a model for %d of %d", models, worlds)
	if models < worlds/2 {
		t.Errorf("found a model for only %d of %d", models, worlds)
	}
}
