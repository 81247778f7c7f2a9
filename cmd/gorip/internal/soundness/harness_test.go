package soundness

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ast/astutil"

	"github.com/gorip/gorip/report"
)

// A subject is a generated file.
type subject struct {
	source string
	fset   *token.FileSet
	file   *ast.File
}

func parse(t *testing.T, source string) subject {
	s := subject{source: source, fset: token.NewFileSet()}
	var err error
	if s.file, err = parser.ParseFile(s.fset, "subject.go", source, 0); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s subject) offset(pos token.Pos) int { return s.fset.Position(pos).Offset }

// function returns a function's source, under another name and with edits made.
func (s subject) function(name, as string, edits []report.Edit) string {
	decl := s.file.Decls[slices.IndexFunc(s.file.Decls, func(d ast.Decl) bool {
		f, ok := d.(*ast.FuncDecl)
		return ok && f.Name.Name == name
	})]
	start := s.offset(decl.Pos())
	text := s.source[start:s.offset(decl.End())]
	for _, edit := range slices.SortedFunc(slices.Values(edits), func(a, b report.Edit) int { return b.Start - a.Start }) {
		text = text[:edit.Start-start] + edit.Text + text[edit.End-start:]
	}
	return strings.Replace(text, name, as, 1) + "\n"
}

// probe returns the edits that evaluate a boolean call each time that the statement or
// condition holding a mutant is about to be evaluated.
func (s subject) probe(m *report.Mutant, call string) []report.Edit {
	offsetOf := func(p report.Position) token.Pos {
		return s.fset.File(s.file.Pos()).LineStart(p.Line) + token.Pos(p.Column-1)
	}
	path, _ := astutil.PathEnclosingInterval(s.file, offsetOf(m.Location.Start), offsetOf(m.Location.End))
	around := func(n ast.Node, before, after string) []report.Edit {
		start, end := s.offset(n.Pos()), s.offset(n.End())
		return []report.Edit{{Start: start, End: end, Text: before + s.source[start:end] + after}}
	}
	for i, n := range path {
		switch parent := path[i+1].(type) {
		case *ast.BinaryExpr:
			if parent.Op == token.LAND || parent.Op == token.LOR {
				return around(n, "("+call+" && (", "))")
			}
		case *ast.IfStmt:
			return around(n, call+" && (", ")")
		case *ast.ForStmt:
			switch n {
			case parent.Cond:
				return around(n, call+" && (", ")")
			case parent.Post:
				return around(n, "func() { "+call+"; ", " }()")
			}
		case *ast.BlockStmt:
			return around(n, call+"; ", "")
		}
	}
	return nil
}

var loopHead = regexp.MustCompile(`(?m)^\s*for .*\{$`)

func withFuel(code string) string { return loopHead.ReplaceAllString(code, "$0 tick();") }

// checks returns the source of a program that, with the harness, prints each false claim.
func (s subject) checks(mutants []*report.Mutant) string {
	var code, table strings.Builder
	code.WriteString(strings.Replace(s.source, "package subject",
		"package main\nimport (\"math\"; \"slices\")\nvar _, _ = math.Pi, slices.Contains[[]int]", 1))
	for i, m := range mutants {
		var claims []string
		at := map[report.Scope][]string{}
		c := cmp.Or(m.Detail.Conditions, &report.Conditions{})
		for k, condition := range []report.Condition{c.Reach, c.Infect, c.Propagate, c.Kill} {
			claims = append(claims, fmt.Sprintf("{%q, %q}", condition.Scope, condition.Precision))
			if condition.Text != "" {
				at[condition.Scope] = append(at[condition.Scope], fmt.Sprintf("%d: holds(func() bool { return %s })", k, condition.Text))
			}
		}
		valuesAt := func(scope report.Scope) string { return "values{" + strings.Join(at[scope], ", ") + "}" }
		name, mutated, probed := m.Detail.Function, fmt.Sprint("mutated", i), fmt.Sprint("probed", i)
		code.WriteString(s.function(name, mutated, m.Detail.Edits))
		code.WriteString(s.function(name, probed, s.probe(m, "visit("+valuesAt(report.Site)+")")))
		fmt.Fprintf(&code, "func entry%d(%s) values { return %s }\n", i, parameters, valuesAt(report.Entry))

		fields := "in." + strings.ReplaceAll(arguments, ", ", ", in.")
		call := func(f string) string { return fmt.Sprintf("func(in *input) any { return %s(%s) }", f, fields) }
		witness := "nil"
		if w := m.Detail.Witness; w != nil {
			witness = "func() *input { return given(" + strings.Join(w.Args, ", ") + ") }"
		}
		fmt.Fprintf(&table, "mutant{%q, %s, %s, %s, [4]claim{%s}, func(in *input) values { return entry%d(%s) }, %t, %s}.check()\n",
			m.ID, call(name), call(mutated), call(probed), strings.Join(claims, ", "), i, fields, m.Detail.Stage == report.Equivalent, witness)
	}
	return strings.ReplaceAll(withFuel(code.String()), "recover() != nil", "caught(recover())") + "func main() {\n" + table.String() + "}\n"
}
