//go:build go1.21

package harness

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// describe puts a contrast into words and into a test's row. It returns nil if they cannot be written in the package.
func (s *search) describe(c *contrast) *Witness {
	n := s.fresh()
	w := &Witness{Unexported: c.in.setsUnexported(), Args: n.arguments(c.in, s.variadic)}
	if w.Args == nil {
		w.Args = []string{}
	}
	if s.spec.Method {
		w.Args[0] = n.spell(c.in[0], true)
	}
	w.Original, w.OriginalEnd = s.ending(c.original)
	w.Mutant, w.MutantEnd = s.ending(c.mutant)
	assignment := ""
	resultsTell := c.param < 0 && w.Original != w.Mutant && w.Original != "" && w.Mutant != ""
	if c.original.end == returned && c.mutant.end == returned && !resultsTell {
		if s.describePart(n, c, w); c.result >= 0 && w.Subject != "" {
			assignment = list(s.resultNames(c.result)) + " := "
		}
	}
	w.Call = s.callText(n, c, assignment)
	rowNamer := s.fresh()
	w.Row = s.row(rowNamer, c)
	if n.failed || rowNamer.failed {
		return nil
	}
	return w
}

// ending says how a call ended. Results that cannot be shown in short are left out.
func (s *search) ending(o *outcome) (string, Ending) {
	switch {
	case o.end == panicked:
		return s.showPanic(o.panic), Panics
	case o.why == tooDeep:
		return fmt.Sprintf("still running, %d calls deep", maxDepth), RunsAway
	case o.end == cutShort:
		return "still running after over a million steps", RunsAway
	}
	if text, ok := s.showResults(o, s.spec.CharResults); ok {
		return text, Returns
	}
	return "", Returns
}

// describePart speaks of just the part of a result or an argument that differs.
func (s *search) describePart(n *namer, c *contrast, w *Witness) {
	if c.view != nilness {
		w.Subject = s.subject(n, c, c.view)
		w.Original, w.Mutant = abridgeBoth(n.show(c.a, c.char, 0), n.show(c.b, c.char, 0))
		return
	}
	words := map[bool]string{true: "nil", false: "non-nil"}
	w.Original, w.Mutant = words[c.a.Bool()], words[c.b.Bool()]
	if c.result < 0 || len(c.path) > 0 || len(c.original.results) > 1 {
		w.Subject = s.subject(n, c, itself)
	}
}

func (s *search) subject(n *namer, c *contrast, v view) string {
	if c.result >= 0 {
		return n.expression(s.resultNames(c.result)[c.result], c.path, v)
	}
	path := c.path
	if len(path) > 0 && path[0].kind == reflect.Interface && c.in[c.param].isConcrete() {
		path = path[1:] // as the call declares it, the variable has this type already
	}
	return n.expression(s.spec.Params[c.param].Name, path, v)
}

// isConcrete reports whether the expression for an interface's value is not itself of an interface type.
func (s slot) isConcrete() bool {
	return s.Form == literal || s.makers[s.Choice].call.Type().Out(0).Kind() != reflect.Interface
}

// resultNames names one result, and leaves the others blank.
func (s *search) resultNames(observed int) []string {
	t := s.function.Type()
	names := make([]string, t.NumOut())
	for i := range names {
		switch {
		case i != observed:
			names[i] = "_"
		case t.Out(i) == errorType:
			names[i] = s.unusedName("err")
		default:
			names[i] = s.unusedName("got")
		}
	}
	return names
}

// callText returns the call, after declarations of the arguments that take several steps or are spoken of later.
func (s *search) callText(n *namer, c *contrast, assignment string) string {
	var statements, args []string
	for i, arg := range c.in {
		switch name := s.spec.Params[i].Name; {
		case i == c.param || arg.value != nil && arg.Form == stepped:
			statements, args = append(statements, n.statements(arg, name)...), append(args, name)
		case i == 0 && s.spec.Method:
			args = append(args, n.spell(arg, true))
		default:
			args = append(args, n.arguments(c.in[i:i+1], s.variadic && i == len(c.in)-1)...)
		}
	}
	callee := s.spec.Callee
	if s.spec.Method {
		if strings.HasPrefix(args[0], "&") || strings.HasPrefix(args[0], "func") {
			args[0] = "(" + args[0] + ")"
		}
		callee, args = args[0]+"."+callee, args[1:]
	}
	return strings.Join(append(statements, assignment+callee+"("+list(args)+")"), "; ")
}

func (s *search) row(n *namer, c *contrast) Row {
	row := Row{
		Table:   Table{Function: s.spec.Name, Callee: s.spec.Callee, Method: s.spec.Method, Variadic: s.variadic},
		Imports: n.imports,
	}
	for i, arg := range c.in {
		column := Column{s.spec.Params[i].Name, n.columnType(arg.typ, arg.char)}
		if s.variadic && i == len(c.in)-1 && arg.value != nil && len(arg.Items)+len(arg.Text) == 0 {
			arg.value = nil
		}
		row.Table.Params, row.Values = append(row.Table.Params, column), append(row.Values, n.spell(arg, false))
	}
	s.observe(n, c, &row)
	n.qualified("testing", "T")
	return row
}

// observe fills in what the row's test looks at, and what it expects.
func (s *search) observe(n *namer, c *contrast, row *Row) {
	t := &row.Table
	switch {
	case c.original.end == panicked && c.mutant.end == panicked:
		text, _ := c.original.panic.text()
		t.Recovers, t.Observe, t.WantType, row.Want = true, n.expression("recovered", nil, printed), "string", quote(text)
		return
	case c.difference == nil:
		t.Recovers, t.Observe, t.WantType, row.Want = true, "recovered != nil", "bool", strconv.FormatBool(c.original.end == panicked)
		return
	}
	var root string
	if c.result >= 0 {
		t.Results = s.resultNames(c.result)
		root = t.Results[c.result]
	} else {
		root = "tt." + s.spec.Params[c.param].Name
	}
	t.Observe = n.expression(root, c.path, c.view)
	want := c.a.Type()
	switch {
	case classOf(want) == floating:
		// == would not tell the two zeros apart, nor find NaN equal to itself, so these are compared as text.
		if a, b := c.a.Float(), c.b.Float(); math.IsNaN(a) || math.IsInf(a, 0) || a == 0 && (math.Signbit(a) || math.Signbit(b)) {
			if want != float64Type {
				t.Observe = "float64(" + t.Observe + ")"
			}
			t.Observe, t.WantType, row.Want = n.expression(t.Observe, nil, printed), "string", quote(fmt.Sprint(a))
			return
		}
	case want.Kind() == reflect.Slice:
		t.Deep = true
		n.qualified("reflect", "DeepEqual")
	}
	if !n.canName(want) {
		t.Observe, t.WantType = want.Kind().String()+"("+t.Observe+")", want.Kind().String()
	} else {
		t.WantType = n.columnType(want, c.char)
	}
	row.Want = n.show(c.a, c.char, 0)
}

func (n *namer) columnType(t reflect.Type, char bool) string {
	switch name := n.typeName(t); {
	case char && name == "uint8":
		return "byte"
	case char && (name == "int32" || name == "[]int32"):
		return strings.Replace(name, "int32", "rune", 1)
	default:
		return name
	}
}
