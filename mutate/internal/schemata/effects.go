package schemata

import (
	"go/ast"
	"go/token"
	"go/types"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/typed"
)

// The observer sees a call's results, and what its receiver and arguments lead to. Before it may say that two calls
// had the same outcome, it has to know that they also did the same to everything else. The notes planned here tell it.

// A reach says how far beyond a call's receiver and arguments a statement may act.
type reach int

const (
	nowhere     reach = iota
	traceable         // once, in a way that follows from the locals that it mentions
	untraceable       // in a loop's header, or in another goroutine
)

// noteEffects plans a note before each statement that may act on something that the observer does not see,
// and at the start of each function literal that has mutants.
func (d *decl) noteEffects() {
	if d.options.Unobserved {
		return
	}
	for c := range d.root.Preorder() {
		if literal, ok := c.Node().(*ast.FuncLit); ok {
			if first, n := d.numbers(literal.Body); n > 0 {
				d.atStart(d.common, literal.Body, d.call("Closure", first, n)+";")
			}
		}
		if _, ok := c.Node().(ast.Stmt); !ok || !typed.Listed(c) {
			continue
		}
		if note := d.note(c); note != "" {
			for !d.mayPrecede(c) {
				c = c.Parent()
			}
			d.common.wrap(c.Node(), noteRank, "if "+d.call("Watching")+" { "+note+" };", "")
		}
	}
}

// mayPrecede reports whether a statement may be put right before the one at c, which may need its label there.
func (d *decl) mayPrecede(c inspector.Cursor) bool {
	switch c.Node().(type) {
	case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return typed.Edge(c) != edge.LabeledStmt_Stmt
	}
	return true
}

// notesBefore returns the notes that are planned before a statement.
func (d *decl) notesBefore(n ast.Node) (text string) {
	for _, l := range d.common.layers[n] {
		text += l.before
	}
	return text
}

// note returns the call that tells the observer of a statement, or "".
func (d *decl) note(c inspector.Cursor) string {
	statement := c.Node()
	parts := ownParts(statement)
	furthest, locals := d.ownReach(statement), []any{}
	for _, part := range parts {
		ast.Inspect(part, func(n ast.Node) bool {
			if _, ok := n.(*ast.FuncLit); !ok {
				furthest = max(furthest, d.ownReach(n))
				return true
			}
			return false
		})
	}
	if furthest == nowhere {
		return ""
	}
	if _, isLoop := statement.(*ast.ForStmt); isLoop || furthest == untraceable || !d.mayPrecede(c) {
		return d.call("Unknown")
	}
	for _, part := range parts {
		for n := range ast.Preorder(part) {
			if id, ok := n.(*ast.Ident); ok {
				if v := d.Local(id); v != nil && v.Pos() < statement.Pos() && !slices.Contains(locals, any(v.Name())) {
					locals = append(locals, v.Name())
				}
			}
		}
	}
	first, n := d.numbers(parts...)
	where := crc32.ChecksumIEEE([]byte(d.Name + strconv.Itoa(d.Offset(statement.Pos()))))
	return d.call("Effect", append([]any{first, n, where}, locals...)...)
}

// ownParts returns what a statement evaluates itself, which is all but the statements in its blocks.
func ownParts(statement ast.Node) (parts []ast.Node) {
	add := func(nodes ...ast.Node) {
		parts = append(parts, slices.DeleteFunc(nodes, func(n ast.Node) bool { return n == nil })...)
	}
	switch n := statement.(type) {
	case *ast.BlockStmt, *ast.LabeledStmt:
	case *ast.IfStmt:
		add(n.Init, n.Cond)
		if next, ok := n.Else.(*ast.IfStmt); ok {
			add(ownParts(next)...)
		}
	case *ast.ForStmt:
		add(n.Init, n.Cond, n.Post)
	case *ast.RangeStmt:
		add(n.Key, n.Value, n.X)
	case *ast.TypeSwitchStmt:
		add(n.Init, n.Assign)
	case *ast.SwitchStmt:
		add(n.Init, n.Tag)
		for _, clause := range n.Body.List {
			for _, e := range clause.(*ast.CaseClause).List {
				add(e)
			}
		}
	case *ast.SelectStmt:
		for _, clause := range n.Body.List {
			add(clause.(*ast.CommClause).Comm)
		}
	default:
		add(n)
	}
	return parts
}

// ownReach judges what a node does itself, its children aside.
func (d *decl) ownReach(n ast.Node) reach {
	acts := false
	switch n := n.(type) {
	case *ast.GoStmt:
		return untraceable
	case *ast.SendStmt:
		acts = true
	case *ast.UnaryExpr:
		acts = n.Op == token.ARROW
	case *ast.RangeStmt:
		if rangeMayAct(d.File, n) {
			return untraceable
		}
	case *ast.IncDecStmt:
		acts = d.isGlobal(n.X)
	case *ast.AssignStmt:
		acts = slices.ContainsFunc(n.Lhs, d.isGlobal)
	case *ast.CallExpr:
		acts = d.callActs(n)
	}
	if acts {
		return traceable
	}
	return nowhere
}

// actingPackages are those of the standard library, with the ones below them, whose calls act on the world.
var actingPackages = strings.Fields("os net syscall log runtime time testing database plugin expvar flag io/ioutil math/rand crypto/rand")

func (d *decl) callActs(call *ast.CallExpr) bool {
	if d.purity.callRisk(d.File, call) != effects {
		return false
	}
	passesGlobal := slices.ContainsFunc(append(slices.Clip(call.Args), call.Fun), func(e ast.Expr) bool {
		t := d.Info.TypeOf(e)
		return d.isGlobal(e) && !typed.Is(t, types.IsOrdered|types.IsBoolean) && !isError(t)
	})
	if builtin := d.Builtin(call); builtin != "" {
		return passesGlobal || builtin == "close" || strings.HasPrefix(builtin, "print")
	}
	callee, named := d.Callee(call)
	top, _, _ := strings.Cut(callee.Path, "/")
	switch _, isLiteral := ast.Unparen(call.Fun).(*ast.FuncLit); {
	case passesGlobal:
		return true
	case !named:
		return !isLiteral
	case callee.Path == d.Package.Typed.PkgPath: // its own statements have notes
		return false
	case callee.Path == "fmt":
		return strings.HasPrefix(callee.Name, "Print") || strings.HasPrefix(callee.Name, "Scan")
	}
	module, _, _ := strings.Cut(d.Package.Info.Module.Path, "/")
	return strings.Contains(top, ".") || top == module ||
		slices.ContainsFunc(actingPackages, func(p string) bool { return strings.HasPrefix(callee.Path+"/", p+"/") })
}

// isGlobal reports whether e is a package's variable, or leads from one.
func (d *decl) isGlobal(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Ident:
		v, ok := d.Info.Uses[e].(*types.Var)
		return ok && v.Kind() == types.PackageVar
	case *ast.SelectorExpr:
		return d.isGlobal(e.Sel) || d.isGlobal(e.X)
	case *ast.IndexExpr:
		return d.isGlobal(e.X)
	case *ast.SliceExpr:
		return d.isGlobal(e.X)
	case *ast.StarExpr:
		return d.isGlobal(e.X)
	case *ast.UnaryExpr:
		return d.isGlobal(e.X)
	case *ast.ParenExpr:
		return d.isGlobal(e.X)
	}
	return false
}
