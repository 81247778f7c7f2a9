package lower_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// prelude is what generated functions call. All of it is small enough to be inlined.
const prelude = `package main

import "fmt"

type rec struct {
	a, b int
	in   struct{ u uint8 }
}

type flag bool

var visits, global int

func mark() int { visits++; return 0 }

func (r *rec) bump(by int) int { r.a += by; return r.a }
func (r rec) sum() int         { r.a++; return r.a + r.b }
func poke(xs []int, v int) int { xs[0] = v; return len(xs) }
func tick() bool               { global++; return global%3 == 0 }
func first[T any](x, _ T) T    { return x }
func small(x int) bool         { return -3 < x && x < 3 }

func clamp(x, most int) int {
	if x < 0 {
		return 0
	}
	if x > most {
		x = most
	}
	return x
}

func split(x, by int) (quotient, rest int) {
	if quotient = x / by; quotient > 4 {
		return
	}
	return quotient, x % by
}

func show(f func(int, int, string, []int) (int, string), a, b int, s string, xs []int) {
	visits, global = 0, 0
	defer func() {
		switch r := recover().(type) {
		case int:
			fmt.Printf("panic int(%d)", r)
		case error:
			fmt.Print("runtime error")
		}
		fmt.Println("", xs, visits)
	}()
	n, text := f(a, b, s, xs)
	fmt.Printf("[%d %q]", n, text)
}
`

const opening = `(a, b int, s string, xs []int) (n int, text string) {
	c, d, e, f, ok, budget := int8(a*40), uint8(b-3), uint16(a), uint64(b), a < b, 6
	var r, q rec
	var arr [3]int
	var zs []int
	var v any
	p, pi, m := &q, &arr[1], map[int]int{1: a}
	step := func(by int) int { b += by; return b }
	_, _, _, _ = budget, v, p, step(0)
`

const closing = `for _, z := range zs { n = n*3 + z }
	if ok { n++ }
	return n + a*3 + b*5 + int(c)*7 + int(d)*11 + int(e)*13 + int(f)*17 + r.sum()*19 + q.sum()*23 + int(r.in.u) + int(q.in.u)*29 +
		arr[0] + arr[1]*31 + arr[2]*37 + *pi*41 + len(m)*43 + m[0] + m[1]*47 + global*53 + len(xs), s
}
`

// A generator writes a random function that always ends.
type generator struct {
	*rand.Rand
	ints     []string // the readable ints declared by enclosing statements
	loops    []string // the labels of enclosing loops
	targets  int      // the labels that goto may name; with none, the function may defer
	used     map[string]bool
	names    int
	breakers int // enclosing loops and switches
}

var integerTypes = map[string][]string{
	"int":    {"a", "b", "n", "r.a", "r.b", "q.a", "p.b", "*pi", "global"},
	"int8":   {"c"},
	"uint8":  {"d", "r.in.u", "p.in.u"},
	"uint16": {"e"},
	"uint64": {"f"},
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) integerType() string {
	return g.pick("int", "int", "int", "int8", "uint8", "uint16", "uint64")
}

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

// fill picks a template and expands each $x in it.
func (g *generator) fill(depth int, templates ...string) string {
	parts := strings.Split(g.pick(templates...), "$")
	for i, part := range parts[1:] {
		parts[i+1] = g.hole(part[0], depth-1) + part[1:]
	}
	return strings.Join(parts, "")
}

func (g *generator) hole(kind byte, depth int) string {
	switch kind {
	case 'i':
		return g.integer("int", min(depth, 2))
	case 'k': // an index that is mostly in range
		return g.fill(min(depth, 1), "($i&1)", "($i&1)", "clamp($i, 2)", "($i&3)")
	case 'b':
		return g.condition(min(depth, 2))
	case 't':
		return g.target(depth)
	case 'l':
		g.breakers++
		defer func() { g.breakers-- }()
	}
	return g.block(depth)
}

func (g *generator) target(depth int) string {
	if g.IntN(3) > 0 {
		return g.pick(integerTypes["int"]...)
	}
	return g.fill(depth, "xs[$k]", "arr[$k]", "m[$k]")
}

// integer returns an expression that is not constant.
func (g *generator) integer(t string, depth int) string {
	switch choice := g.IntN(10); {
	case depth <= 0 && t == "int":
		return g.pick(slices.Concat(integerTypes[t], g.ints, g.ints, []string{"a", "b", "len(xs)", "len(s)"})...)
	case depth <= 0 || choice < 2:
		return g.pick(integerTypes[t]...)
	case choice < 4:
		return fmt.Sprintf("(%s %s %d)", g.integer(t, depth-1), g.pick("+", "-", "*", "/", "%", "<<", ">>"), 1+g.IntN(9))
	case choice < 6:
		op := g.pick("+", "+", "+", "-", "-", "-", "*", "*", "&", "|", "^", "&^", "/", "%", "<<", ">>")
		return fmt.Sprintf("(%s %s %s)", g.integer(t, depth-1), op, g.integer(t, depth-1))
	case choice < 7 || t != "int":
		return fmt.Sprintf("%s(%s %s)", t, g.pick("", "", "-", "^"), g.integer(g.integerType(), depth-1))
	}
	return g.fill(depth, "xs[$k]", "arr[$k]", "m[$k]", "int(s[$k])", "len(xs[$k:])", "p.bump($i)", "q.bump(1)", "r.sum()", "p.sum()", "step($i)",
		"poke(xs, $i)", "clamp($i, $i)", "first($i, $i)", "min($i, $i, 4)", "max($i, $i)", "(rec{a: $i, b: $i}.b)", "[]int{$i, $i}[$k]",
		"func() int { if $b { return $i }; return a }()")
}

func (g *generator) condition(depth int) string {
	if depth > 0 && g.IntN(2) == 0 {
		return g.fill(depth, "($b && $b)", "($b || $b)", "$b && $b || $b", "!($b)", "(($b) == ($b))", "(mark() == 0 && ($b))", "small($i)")
	}
	if g.IntN(4) == 0 {
		return g.pick("ok", "!ok", "tick()", "p != nil", "p == &q", "r == q", `s < "b"`, "v == nil", "v == any(a)", "m != nil")
	}
	t := g.integerType()
	return fmt.Sprint(g.integer(t, depth), " ", g.pick("<", "<=", "==", "!=", ">", ">="), " ", g.pick(g.integer(t, depth), "2"))
}

func (g *generator) block(depth int) string {
	outer := len(g.ints)
	text := ""
	for range g.IntN(4) {
		text += g.statement(depth) + "\n"
	}
	if g.IntN(3) == 0 {
		text += g.jump() + "\n"
	}
	g.ints = g.ints[:outer]
	return "\n" + text
}

func (g *generator) jump() string {
	label := ""
	if len(g.loops) > 0 {
		label = g.pick(g.loops...)
	}
	switch choice := g.IntN(10); {
	case choice < 2 && g.breakers > 0:
		return "break"
	case choice < 4 && label != "":
		return "continue"
	case choice < 6 && label != "":
		g.used[label] = true
		return g.pick("break ", "continue ") + label
	case choice < 8 && g.targets > 0:
		label = fmt.Sprint("target", g.IntN(g.targets))
		g.used[label] = true
		return "if budget--; budget > 0 { goto " + label + " }"
	}
	return g.fill(2, "", "", "", "if $b { return $i, s }", "if $b { return }", "if $b { panic($i) }", "return a, text")
}

func (g *generator) statement(depth int) string {
	switch choice := g.IntN(10); {
	case depth <= 0 || choice < 5:
		return g.simple()
	case choice < 7:
		return g.loop(depth)
	}
	return g.fill(depth, "if $b {$s}", "if $b {$s}", "if $b {$s} else {$s}", "if $b {$s} else if $b {$s} else {$s}",
		"switch $k { case 0: $l case 1, $i: $l default: $l}", "switch { case $b: $l fallthrough; case $b, $b: $l}",
		"if w, found := m[$k]; found && $b { n += w; $s}",
		"switch w := v.(type) { case int: n += w; $l case nil, flag: $l case rec: n += w.a; $l default: _ = w }")
}

func (g *generator) simple() string {
	switch g.IntN(8) {
	case 0, 1:
		t := g.integerType()
		return fmt.Sprint(g.pick(integerTypes[t]...), g.pick(" = ", " += ", " ^= ", " *= "), g.integer(t, 2))
	case 2, 3, 4:
		return g.fill(3, "$t = $i", "$t += $i", "$t++", "$t, $t = $i, $i", "$t, $t, $t = $i, $i, $i", "$t, $t = split($i, $i|1)", "ok = $b", "mark()")
	}
	return g.fill(3, "a, b = b, a", "r, q = q, r", "r.a, r.b = r.b, $i", "*p = rec{a: $i, b: r.a}", "r = *p", "p = &rec{b: $i}", "p = &q",
		"if $b && $b { p = nil }", "pi = &xs[$k]", "pi = &p.a", "pi = new(int)", "arr = [3]int{arr[2], $i}", "copy(xs, arr[$k:])",
		"n += copy(xs[$k:], xs)", "zs = append(zs, $i, $i)", "zs = append(zs, xs...)", "if len(xs) > 1 { _ = append(xs[:1], $i) }",
		"if len(xs) > 2 { xs = xs[1:] }", "zs = make([]int, $k, 3)", "delete(m, $k)", "m = map[int]int{$k: $i}", "if $b && $b { m = nil }",
		"v = $i", "v = r", "v = flag($b)", "v = nil", "_, ok = v.(flag)", "if v != nil && $b { a = v.(int) }", "_ = xs[$k]", "step($i)",
		"s = s[len(s)/2:] + \"é\"", "s += string(rune(d))", "text = s", "n += int(append([]byte(s), 7)[$k])", "xs[0], xs[1] = xs[1], xs[0]")
}

func (g *generator) loop(depth int) string {
	i, x, label := g.name("i"), g.name("x"), g.name("loop")
	header := g.fill(2, "for I := 0; I < 3; I++ {", "for I := 0; I < 4 && ($b); I++ {",
		"for I := range $k {", "for I, X := range xs { n += X;", "for I, X := range arr { n += X;", "for I := range &arr {",
		"for I, X := range s { n += int(X);", "for I := 0; ; I++ { if I > 2 { break };", "for I := 0; I < 3; I++ { if $b { pi = &I; break };",
		"for I := range xs[:len(xs)/2] { I += a;", "for a, b = range []int{$i, 5} { I := a;", "for { I := budget; if budget--; I <= 0 { break };")
	g.ints, g.loops = append(g.ints, i), append(g.loops, label)
	body := g.hole('l', depth-1)
	g.ints, g.loops = g.ints[:len(g.ints)-1], g.loops[:len(g.loops)-1]
	text := strings.NewReplacer("I", i, "X", x).Replace(header) + " _ = " + i + body + "}"
	if g.used[label] {
		return label + ": " + text
	}
	return text
}

func (g *generator) deferral() string {
	return g.fill(3, "defer func() { n += $i }()", "defer func(by int) { n += by }($i)", "defer poke(xs, $i)", "defer copy(xs, arr[:])",
		"if $b { defer func() { if recover() != nil { n, text = $i, \"recovered\" } }() }",
		"defer func() { if k, is := recover().(int); is && $b { panic(k + 1) } }()")
}

func generate(name string, random *rand.Rand) string {
	g := &generator{Rand: random, used: map[string]bool{}, targets: 3 * random.IntN(2)}
	var parts [5]string
	for i := range parts {
		if parts[i] = g.statement(3); g.targets == 0 && g.IntN(4) == 0 {
			parts[i] += "\n" + g.deferral()
		}
	}
	for i := range g.targets {
		if label := fmt.Sprint("target", i); g.used[label] {
			parts[i+1] = label + ":\n" + parts[i+1]
		}
	}
	return "func " + name + opening + strings.Join(parts[:], "\n") + "\n" + closing
}
