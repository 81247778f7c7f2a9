package soundness

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Every generated function has these parameters, and uses a few. The harness makes xs and ys
// overlap, and p and q one pointer, on some inputs.
const (
	parameters = "a, b int8, u uint8, n int, xs, ys []int8, p, q *T, m map[int8]int8"
	arguments  = "a, b, u, n, xs, ys, p, q, m"

	prelude = `package subject

type T struct {
	x   int8
	y   int
	buf []int8
}

func clamp(v int8) int8 {
	if v < 0 {
		return 0
	}
	return v
}

func total(vs []int8) (sum int8) {
	for i := range vs {
		sum += vs[i]
	}
	return sum
}

func (t *T) bump() {
	for i := range t.buf {
		t.buf[i]++
	}
	t.y++
}
`
)

var integerTypes = []string{"int8", "int8", "uint8", "int"}

// A generator writes one function.
type generator struct {
	*rand.Rand
	strings.Builder
	result                  string
	slices, structs, tables bool
	variables               map[string][]string // by type
	loops, names            int
}

func generate(random *rand.Rand, functions int) string {
	source := prelude
	for i := range functions {
		g := &generator{Rand: random, slices: random.IntN(2) == 0, structs: random.IntN(3) == 0, tables: random.IntN(6) == 0}
		source += "\n" + g.function(fmt.Sprint("F", i))
	}
	return source
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) line(format string, args ...any) { fmt.Fprintf(g, format+"\n", args...) }

func (g *generator) function(name string) string {
	g.variables = map[string][]string{"int8": {"a", "b"}, "uint8": {"u"}, "int": {"n"}}
	if g.structs {
		g.variables["int8"] = append(g.variables["int8"], "p.x", "q.x")
		g.variables["int"] = append(g.variables["int"], "p.y")
	}
	g.result = pick(g, "int8", "int8", "int", "uint8", "bool")
	if g.slices && g.IntN(4) == 0 {
		g.result = "[]int8"
	}
	g.line("func %s(%s) (r %s) {", name, parameters, g.result)
	if slices.Contains(integerTypes, g.result) {
		g.variables[g.result] = append(g.variables[g.result], "r", "r")
		if g.IntN(6) == 0 {
			g.line("defer func() {\n%s\n}()", pick(g, "r += 2", "if recover() != nil {\nr = 7\n}"))
		}
	}
	g.block(2, 1+g.IntN(3))
	g.line("return %s\n}", g.value(g.result))
	return g.String()
}

func (g *generator) block(depth, statements int) {
	outer := map[string][]string{}
	for t, names := range g.variables {
		outer[t] = slices.Clone(names)
	}
	for range statements {
		g.statement(depth)
	}
	if depth < 2 {
		g.variables = outer
	}
}

func (g *generator) declare(prefix, t string) string {
	g.names++
	name := fmt.Sprint(prefix, g.names)
	g.variables[t] = append(g.variables[t], name, name)
	return name
}

func (g *generator) statement(depth int) {
	t := pick(g, integerTypes...)
	switch choice := g.IntN(12); {
	case choice < 3 && depth > 0:
		g.branch(depth)
	case choice < 6 && depth > 0:
		g.loop(depth)
	case choice == 6:
		value := g.integer(t, 1)
		name := g.declare("v", t)
		g.line("%s := %s\n_ = %[1]s", name, value)
	case choice < 9 && (g.slices || g.structs || g.tables):
		g.effect()
	case choice == 9:
		g.line("%s%s", pick(g, g.variables[t]...), pick(g, "++", "--"))
	default:
		g.line("%s %s %s", pick(g, g.variables[t]...), pick(g, "=", "=", "+=", "-="), g.operand(t, 2))
	}
}

func (g *generator) branch(depth int) {
	g.line("if %s {", g.condition(1))
	g.block(depth-1, g.IntN(2))
	switch choice := g.IntN(8); {
	case choice < 3:
		g.line("return %s", g.value(g.result))
	case choice < 6 && g.loops > 0:
		g.line("%s", pick(g, "break", "continue"))
	case choice == 6:
		g.line("panic(%s)", g.integer("int8", 0))
	default:
		g.block(depth-1, 1)
		if g.IntN(2) == 0 {
			g.line("} else {")
			g.block(depth-1, 1)
		}
	}
	g.line("}")
}

func (g *generator) loop(depth int) {
	int8s, ints := slices.Clone(g.variables["int8"]), slices.Clone(g.variables["int"])
	switch choice := g.IntN(5); {
	case choice < 2 && g.slices:
		g.line("for _, %s := range %s {\n_ = %[1]s", g.declare("e", "int8"), g.slice())
	case choice == 2 && g.slices:
		i := g.declare("i", "int")
		g.line("for %s := 0; %[1]s < len(xs); %[1]s++ {", i)
		g.variables["int8"] = append(g.variables["int8"], "xs["+i+"]", "xs["+i+"]")
	case choice == 3:
		g.line("for u > %d {\nu %s", g.IntN(3), pick(g, "/= 4", ">>= 3", "--"))
	default:
		limit := pick(g, "a", "b", "3")
		g.line("for %s := int8(%d); %[1]s < %[3]s; %[1]s++ {", g.declare("i", "int8"), g.IntN(2), limit)
	}
	g.loops++
	g.block(depth-1, 1+g.IntN(2))
	g.loops--
	g.line("}")
	g.variables["int8"], g.variables["int"] = int8s, ints
}

// effect writes memory. No mutant of it may double a slice, which in a loop would exhaust memory.
func (g *generator) effect() {
	value := g.operand("int8", 1)
	var choices []string
	if g.slices {
		choices = append(choices, g.slice()+"["+g.index()+"] = "+value, "xs[0] += "+g.integer("int8", 0),
			"xs = append(xs, "+value+")", "copy(xs, ys)", "xs = xs[1:]", "ys = append(ys, xs[:2]...)", "ys = make([]int8, 2)")
	}
	if g.structs {
		choices = append(choices, "p.buf = append(p.buf, "+value+")", "p.bump()", "p, q = q, p", "*p = *q", "q = &T{x: "+value+"}")
	}
	if g.tables {
		choices = append(choices, "m[a] = "+value, "delete(m, b)", "m[1]++")
	}
	g.line("%s", pick(g, choices...))
}

func (g *generator) slice() string {
	if g.structs {
		return pick(g, "xs", "ys", "p.buf")
	}
	return pick(g, "xs", "xs", "ys")
}

func (g *generator) index() string {
	return pick(g, "0", "1", "len(xs)-1", pick(g, g.variables["int"]...))
}

func (g *generator) value(t string) string {
	switch t {
	case "bool":
		return g.condition(0)
	case "[]int8":
		return pick(g, "xs", "ys", "nil", "xs[:1]")
	}
	return g.operand(t, 1)
}

func (g *generator) condition(depth int) string {
	switch choice := g.IntN(8); {
	case choice < 3 && depth > 0:
		return g.condition(depth-1) + pick(g, " && ", " || ") + g.condition(depth-1)
	case choice == 3 && g.slices:
		return fmt.Sprintf("len(%s) %s %d", g.slice(), pick(g, ">", "==", "<"), g.IntN(3))
	case choice == 4 && g.structs:
		return pick(g, "p == nil", "q != nil", "p == q")
	}
	t := pick(g, integerTypes...)
	return g.integer(t, g.IntN(2)) + pick(g, " < ", " <= ", " > ", " >= ", " == ", " != ") + g.operand(t, 0)
}

// operand is integer, or a constant.
func (g *generator) operand(t string, depth int) string {
	if g.IntN(3) == 0 {
		return pick(g, "0", "1", "2", "3", "5", "100")
	}
	return g.integer(t, depth)
}

// integer is an expression of type t that is not constant.
func (g *generator) integer(t string, depth int) string {
	switch choice := g.IntN(10); {
	case depth == 0 || choice < 2:
		return pick(g, g.variables[t]...)
	case choice == 2:
		return t + "(" + g.integer(pick(g, integerTypes...), depth-1) + ")"
	case choice == 3 && t == "int8" && g.slices:
		return pick(g, g.slice()+"["+g.index()+"]", "total("+g.slice()+")")
	case choice == 4 && t == "int8" && g.tables:
		return "m[" + g.integer(t, 0) + "]"
	case choice == 4 && t == "int8":
		return "clamp(" + g.integer(t, depth-1) + ")"
	case choice == 5:
		return "(" + g.integer(t, depth-1) + pick(g, " / ", " % ", " * ", " << ", " >> ") + pick(g, "2", "3", g.integer(t, 0)) + ")"
	}
	return "(" + g.integer(t, depth-1) + pick(g, " + ", " + ", " - ", " - ", " & ", " | ", " ^ ") + g.operand(t, depth-1) + ")"
}
