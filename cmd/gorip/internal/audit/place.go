package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"golang.org/x/tools/go/ast/astutil"
	"golang.org/x/tools/go/packages"

	"github.com/gorip/gorip/report"
)

// placeClaims decides where each claim's code goes, and returns the files that get some, by path.
func placeClaims(dir string, loaded []*packages.Package, claims []*claim, recorderPath string) (map[string]*file, error) {
	files := map[string]*file{}
	for _, pkg := range loaded {
		if len(pkg.Errors) > 0 {
			return nil, fmt.Errorf("the module does not build: %w", pkg.Errors[0])
		}
		for _, syntax := range pkg.Syntax {
			f := &file{pkg: pkg, syntax: syntax, tokens: pkg.Fset.File(syntax.FileStart), recorder: recorderPath, unused: map[string]bool{}}
			files[f.tokens.Name()] = f
		}
	}
	for _, c := range claims {
		path := filepath.Join(dir, filepath.FromSlash(c.file))
		f := files[path]
		if f == nil {
			c.unplaced = "its file is not compiled as it stands"
			continue
		}
		if f.source == "" {
			source, err := os.ReadFile(path)
			if f.source = string(source); err != nil || f.source != c.source {
				return nil, fmt.Errorf("%s is not the file that the report is of", c.file)
			}
		}
		c.unplaced = f.place(c)
	}
	for path, f := range files {
		if len(f.insertions) == 0 {
			delete(files, path)
		}
	}
	return files, nil
}

// pos returns the position of a report's line and column, which counts UTF-16 units.
func (f *file) pos(p report.Position) token.Pos {
	offset := f.tokens.Offset(f.tokens.LineStart(p.Line))
	units := 1
	for i, r := range f.source[offset:] {
		if units >= p.Column {
			return f.tokens.Pos(offset + i)
		}
		units += utf16.RuneLen(r)
	}
	return f.tokens.Pos(len(f.source))
}

func (f *file) text(n ast.Node) string {
	return f.source[f.tokens.Offset(n.Pos()):f.tokens.Offset(n.End())]
}

// place adds a claim's code to the file, or says why it cannot.
func (f *file) place(c *claim) (unplaced string) {
	path, _ := astutil.PathEnclosingInterval(f.syntax, f.pos(c.Location.Start), f.pos(c.Location.End)) // innermost first
	decl, inFunction := path[max(len(path)-2, 0)].(*ast.FuncDecl)
	inLiteral := slices.ContainsFunc(path[1:], is[*ast.FuncLit])
	if !inFunction && !inLiteral {
		return "it is outside any function"
	}
	for _, text := range []string{c.reach.Text, c.infect.Text} {
		if _, err := parser.ParseExpr(text); text != "" && (err != nil || strings.Contains(text, "\n")) {
			c.malformed = text
			return "a condition is not an expression"
		}
	}
	unit, wrap, unplaced := f.unitOf(path)
	if unplaced != "" {
		return unplaced
	}
	switch {
	case c.reach.Scope == report.Entry && inFunction, c.reach.Text == "true" && c.reach.Precision == report.Exact && !inLiteral:
		c.onEntry.text = c.reach.Text
		c.recovers = contains(decl, is[*ast.DeferStmt])
		f.insertions = append(f.insertions, insertion{at: f.tokens.Offset(decl.Body.Lbrace) + 1, claim: c, entry: true})
	case c.reach.Scope == report.Site:
		c.atSite.text = c.reach.Text
	}
	if c.infect.Scope == report.Site {
		c.infects.text, c.infects.compileOnly = c.infect.Text, f.actsBeside(unit, path[0])
	}
	if original, changed := f.versions(c, path); !strings.Contains(original+changed, "\n") {
		c.original.text, c.changed.text = original, changed
	}
	f.insertions = append(f.insertions,
		insertion{at: f.tokens.Offset(unit.Pos()), until: f.tokens.Offset(unit.End()), claim: c, before: wrap.open, after: wrap.middle},
		insertion{at: f.tokens.Offset(unit.End()), from: f.tokens.Offset(unit.Pos()), before: wrap.close})
	return ""
}

// A wrapping is the text around a call of the recorder and the unit that it precedes.
type wrapping struct{ open, middle, close string }

var (
	beforeStatement = wrapping{"", "; ", ""}
	beforeElse      = wrapping{"{ ", "; ", " }"}
	beforePost      = wrapping{"func() { ", "; ", " }()"}
	beforeCondition = wrapping{"(", " == 0 && (", "))"}
)

// unitOf returns the smallest statement or condition around a site that code can be put before.
func (f *file) unitOf(path []ast.Node) (unit ast.Node, wrap wrapping, unplaced string) {
	for i, n := range path[:len(path)-1] {
		switch parent := path[i+1].(type) {
		case *ast.BinaryExpr:
			constant := slices.ContainsFunc(path[i+1:], f.isConstant)
			if (parent.Op == token.LAND || parent.Op == token.LOR) && !constant {
				return n, beforeCondition, ""
			}
		case *ast.IfStmt:
			switch n {
			case parent.Cond:
				return n, beforeCondition, ""
			case parent.Else:
				return n, beforeElse, ""
			}
		case *ast.ForStmt:
			switch n {
			case parent.Cond:
				return n, beforeCondition, ""
			case parent.Post:
				return n, beforePost, ""
			}
		case *ast.CaseClause:
			if s, ok := path[i+3].(*ast.SwitchStmt); is[ast.Expr](n) && ok && s.Tag == nil {
				return n, beforeCondition, ""
			} else if is[ast.Expr](n) {
				return nil, wrap, "it is a case of a switch with a tag"
			}
			return n, beforeStatement, ""
		case *ast.CommClause:
			if n == parent.Comm {
				return nil, wrap, "it is in a case of a select"
			}
			return n, beforeStatement, ""
		case *ast.SwitchStmt:
			if parent.Init != nil && n != parent.Init {
				return nil, wrap, "it is in the header of a switch or a range"
			}
		case *ast.TypeSwitchStmt:
			if parent.Init != nil && n != parent.Init {
				return nil, wrap, "it is in the header of a switch or a range"
			}
		case *ast.RangeStmt:
			if n != parent.X {
				return nil, wrap, "it is in the header of a switch or a range"
			}
		case *ast.LabeledStmt:
			if !f.jumpsTo(parent, token.BREAK, token.CONTINUE) {
				return n, beforeStatement, ""
			} else if f.jumpsTo(parent, token.GOTO) {
				return nil, wrap, "its statement is the target of both a goto and a break"
			}
		case *ast.BlockStmt:
			return n, beforeStatement, ""
		}
	}
	return nil, wrap, "it is in no statement"
}

func (f *file) isConstant(n ast.Node) bool {
	e, ok := n.(ast.Expr)
	return ok && f.pkg.TypesInfo.Types[e].Value != nil
}

func (f *file) jumpsTo(label *ast.LabeledStmt, by ...token.Token) bool {
	info := f.pkg.TypesInfo
	return contains(f.syntax, func(n ast.Node) bool {
		jump, ok := n.(*ast.BranchStmt)
		return ok && jump.Label != nil && slices.Contains(by, jump.Tok) && info.Uses[jump.Label] == info.Defs[label.Label]
	})
}

// actsBeside reports whether a unit has a call with effects that may run before the site.
func (f *file) actsBeside(unit, site ast.Node) bool {
	found := false
	ast.Inspect(unit, func(n ast.Node) bool {
		if n == nil || n == site || found {
			return false
		}
		if n.Pos() <= site.Pos() && site.End() <= n.End() {
			return true
		}
		// The other statements of a compound one come later.
		found = is[ast.Expr](n) && !newPurity(f.pkg).of(n)
		return false
	})
	return found
}

// versions returns expressions for what the original and the mutant compute at a site, if that is a
// boolean, a number or a string.
func (f *file) versions(c *claim, path []ast.Node) (original, changed string) {
	if assignment, ok := path[0].(*ast.AssignStmt); ok && len(assignment.Lhs) == 1 && assignment.Tok != token.DEFINE {
		return f.assignedVersions(c, assignment)
	}
	if !is[ast.Expr](path[0]) || c.Operator == "target" || c.Replacement == "" {
		return "", ""
	}
	// A changed constant counts as its whole constant expression, or the comparison that that is a side of.
	i := 0
	if c.Operator != "return" && f.isConstant(path[0]) {
		for f.isConstant(path[i+1]) {
			i++
		}
		if outer, ok := path[i+1].(*ast.BinaryExpr); ok && outer.Op.Precedence() == token.EQL.Precedence() {
			i++
		}
	}
	site := path[i].(ast.Expr)
	whole, start := f.text(site), f.tokens.Offset(site.Pos())
	changed = whole[:f.tokens.Offset(path[0].Pos())-start] + "(" + c.Replacement + ")" + whole[f.tokens.Offset(path[0].End())-start:]
	if c.Operator == "return" && c.Replacement == "nil" {
		if t := f.pkg.TypesInfo.TypeOf(site); types.IsInterface(t) || f.returnsItsOwnType(path, t) {
			return "(" + whole + ") == nil", "true"
		}
	}
	return comparableAs(f.pkg.TypesInfo.TypeOf(site), whole, changed)
}

// returnsItsOwnType reports whether the site is a result whose function declares it with type t.
func (f *file) returnsItsOwnType(path []ast.Node, t types.Type) bool {
	decl, ok := path[len(path)-2].(*ast.FuncDecl)
	ret, isResult := path[1].(*ast.ReturnStmt)
	if !ok || !isResult || slices.ContainsFunc(path[1:], is[*ast.FuncLit]) {
		return false
	}
	results := f.pkg.TypesInfo.TypeOf(decl.Name).(*types.Signature).Results()
	return types.Identical(results.At(slices.Index(ret.Results, path[0].(ast.Expr))).Type(), t)
}

// assignedVersions returns the value that an assignment's target ends with in each version.
func (f *file) assignedVersions(c *claim, assignment *ast.AssignStmt) (original, changed string) {
	target, value := f.text(assignment.Lhs[0]), f.text(assignment.Rhs[0])
	if index, ok := assignment.Lhs[0].(*ast.IndexExpr); ok {
		if _, isMap := f.pkg.TypesInfo.TypeOf(index.X).Underlying().(*types.Map); isMap {
			return "", "" // a key may be added too
		}
	}
	result := func(op string) string {
		if op = strings.TrimSuffix(op, "="); op == "" {
			return value
		}
		return target + " " + op + " (" + value + ")"
	}
	changed = target
	if rest := strings.Fields(strings.TrimPrefix(c.Replacement, target)); len(rest) > 0 {
		changed = result(rest[0])
	}
	if original, changed = comparableAs(f.pkg.TypesInfo.TypeOf(assignment.Lhs[0]), result(assignment.Tok.String()), changed); original == "" {
		return "", ""
	}
	// A target that panics does so in both, and such a visit is not judged.
	return "func() interface{} { _ = " + target + "; return " + original + " }()", changed
}

// comparableAs converts two expressions of type t so that the recorder can compare them.
func comparableAs(t types.Type, x, y string) (string, string) {
	if t == nil {
		return "", ""
	}
	basic, ok := types.Default(t).Underlying().(*types.Basic)
	if !ok || basic.Info()&(types.IsBoolean|types.IsOrdered) == 0 {
		return "", ""
	}
	convert := func(e string) string {
		if e = basic.Name() + "(" + e + ")"; basic.Info()&types.IsFloat != 0 {
			return "float64(" + e + ")"
		}
		return e
	}
	return convert(x), convert(y)
}

func is[N ast.Node](n ast.Node) bool {
	_, ok := n.(N)
	return ok
}

func contains(root ast.Node, matches func(ast.Node) bool) bool {
	return slices.ContainsFunc(slices.Collect(ast.Preorder(root)), matches)
}
