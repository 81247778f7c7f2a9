package gcl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// String is [Scope.Function] with no scope.
func (f *Func) String() string { return (*Scope)(nil).Function(f) }

// Function returns f for a reader, in Dijkstra's notation. The scope may be nil.
func (s *Scope) Function(f *Func) string {
	p := newPrinter(s, slices.Concat(f.Params, f.Results), f.Body)
	var params []*Expr
	for _, param := range f.Params {
		if param.Role != Cell {
			params = append(params, param)
		}
	}
	p.line("func %s(%s)", f.Name, p.list(params))
	p.nested(f.Body)
	return p.text.String()
}

// Commands is [Scope.Function] for part of a function.
func (s *Scope) Commands(stmts []Stmt) string {
	p := newPrinter(s, nil, stmts)
	p.commands(stmts)
	return p.text.String()
}

type printer struct {
	scope   *Scope
	renamed map[*Expr]*Expr
	text    strings.Builder
	depth   int
}

// newPrinter numbers the temporaries that would otherwise share a name with another variable.
func newPrinter(s *Scope, mentioned []*Expr, stmts []Stmt) *printer {
	p := &printer{scope: s, renamed: map[*Expr]*Expr{}}
	for stmt := range All(stmts) {
		mentioned = append(append(mentioned, Targets(stmt)...), Operands(stmt)...)
	}
	taken := map[string]bool{}
	var temps []*Expr
	for _, e := range mentioned {
		Walk(e, func(e *Expr) bool {
			if e.Op == OpVar && e.Role == Temp {
				temps = append(temps, e)
			} else if e.Op == OpVar || e.Op == OpGlobal {
				taken[e.Name] = true
			}
			return true
		})
	}
	counts := map[string]int{}
	for _, temp := range temps {
		if p.renamed[temp] != nil || temp.Name == "_" {
			continue
		}
		name := temp.Name
		for taken[name] {
			counts[temp.Name]++
			name = temp.Name + strconv.Itoa(counts[temp.Name]+1)
		}
		taken[name], p.renamed[temp] = true, Var(Temp, name, temp.Index, temp.Type)
	}
	return p
}

func (p *printer) rename(e *Expr) *Expr {
	if renamed := p.renamed[e]; renamed != nil {
		return renamed
	}
	if len(e.Args) == 0 {
		return e
	}
	args := make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = p.rename(arg)
	}
	p.renamed[e] = e.With(args...)
	return p.renamed[e]
}

func (p *printer) expr(e *Expr) string { return p.scope.Show(p.rename(e)) }

func (p *printer) list(exprs []*Expr) string {
	texts := make([]string, len(exprs))
	for i, e := range exprs {
		texts[i] = p.expr(e)
	}
	return strings.Join(texts, ", ")
}

func (p *printer) line(format string, args ...any) {
	p.text.WriteString(strings.Repeat("    ", p.depth))
	fmt.Fprintf(&p.text, format+"\n", args...)
}

func (p *printer) nested(stmts []Stmt) {
	p.depth++
	p.commands(stmts)
	p.depth--
}

// shown leaves out the Visit, and a Skip beside another command.
func shown(stmts []Stmt) []Stmt {
	stmts = slices.DeleteFunc(slices.Clone(stmts), func(stmt Stmt) bool {
		switch stmt.(type) {
		case *Visit, *Skip:
			return true
		}
		return false
	})
	if len(stmts) == 0 {
		return []Stmt{&Skip{}}
	}
	return stmts
}

func (p *printer) commands(stmts []Stmt) {
	for _, stmt := range shown(stmts) {
		switch stmt := stmt.(type) {
		case *If:
			p.choice(stmt)
		case *Do:
			p.line("do %s →", p.expr(stmt.Guard))
			p.nested(stmt.Body)
			p.line("od")
		case *Defer:
			p.line("defer")
			p.nested(stmt.Body)
			p.line("end")
		default:
			p.line("%s", p.simple(stmt))
		}
	}
}

// maxNegatedGuard is the length of the longest guard whose negation is written out in place of "else".
const maxNegatedGuard = 60

func (p *printer) choice(stmt *If) {
	opening := "if"
	for i, branch := range stmt.Branches {
		guard := p.expr(branch.Guard)
		if i > 0 && i == len(stmt.Branches)-1 && branch.Guard == True {
			if guard = p.expr(Negate(stmt.Branches[0].Guard)); i > 1 || len(guard) > maxNegatedGuard {
				guard = "else"
			}
		}
		if body := shown(branch.Body); len(body) == 1 && bodies(body[0]) == nil {
			p.line("%s %s → %s", opening, guard, p.simple(body[0]))
		} else {
			p.line("%s %s →", opening, guard)
			p.nested(body)
		}
		opening = "[]"
	}
	p.line("fi")
}

func (p *printer) simple(stmt Stmt) string {
	operands := p.list(Operands(stmt))
	var text string
	switch stmt := stmt.(type) {
	case *Assign:
		return p.assignment(stmt)
	case *Abort:
		if stmt.Value == nil {
			return "abort"
		}
		return "abort(" + operands + ")"
	case *Return:
		return strings.TrimSpace("return " + operands)
	case *Alloc:
		if stmt.Target.Role == Cell {
			return "var " + p.expr(Deref(stmt.Target))
		}
		text = p.allocation(stmt)
	case *Append:
		if stmt.Spread != nil {
			operands += "..."
		}
		text = "append(" + operands + ")"
	case *Copy:
		text = "copy(" + operands + ")"
	case *Delete:
		text = "delete(" + operands + ")"
	case *Call:
		text = "«" + stmt.Text + "»"
	case *Recover:
		text = "recover()"
	default:
		return "skip"
	}
	if targets := Targets(stmt); slices.ContainsFunc(targets, func(target *Expr) bool { return target.Name != "_" }) {
		return p.list(targets) + " := " + text
	}
	return text
}

// assignment writes a struct variable that gets one new field as an assignment to that field.
func (p *printer) assignment(stmt *Assign) string {
	targets, values := slices.Clone(stmt.Targets), slices.Clone(stmt.Values)
	for i := range targets {
		for targets[i].Op != OpDeref && values[i].Op == OpStruct {
			var changed []int
			for j, field := range values[i].Args {
				if field != Field(targets[i], j) {
					changed = append(changed, j)
				}
			}
			if len(changed) != 1 {
				break
			}
			targets[i], values[i] = Field(targets[i], changed[0]), values[i].Args[changed[0]]
		}
	}
	return p.list(targets) + " := " + p.list(values)
}

func (p *printer) allocation(stmt *Alloc) string {
	scope, t := p.scope, stmt.Target.Type
	if scope == nil {
		scope = &Scope{}
	}
	if KindOf(t) == KindPointer {
		name, _ := scope.typeName(ElemOf(t))
		return "new(" + name + ")"
	}
	name, _ := scope.typeName(t)
	if stmt.Len == nil {
		return "make(" + name + ")"
	}
	return "make(" + name + ", " + p.list(slices.Compact(Operands(stmt))) + ")"
}
