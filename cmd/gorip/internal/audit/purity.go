package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"
)

// A purity tells the code that plainly has no effect. It shares nothing with gorip's own analysis.
type purity struct {
	pkg   *packages.Package
	known map[*types.Func]bool
}

func newPurity(pkg *packages.Package) *purity { return &purity{pkg, map[*types.Func]bool{}} }

var pureLibrary = regexp.MustCompile(`^((strings|bytes)\.(Contains|Has|Index|LastIndex|Equal|Count|Compare|Trim|To)(Any|Rune|Prefix|Suffix|Byte|Fold|Space|Left|Right|Lower|Upper)?|` +
	`(unicode|math|math/bits)\.\w+|unicode/utf8\.(Decode|Full|Rune|Valid)\w*|errors\.(Is|New)|slices\.(Contains|ContainsFunc|Equal|Index)|strconv\.(Itoa|Quote)|` +
	`\(\*(bytes\.Buffer|strings\.Builder)\)\.(Len|String)|\(reflect\.(Value|Type)\)\.(Kind|Len|IsNil|IsValid|Type|Elem))$`)

func (p *purity) of(root ast.Node) bool {
	return !contains(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			return !p.call(n)
		case *ast.AssignStmt:
			return slices.ContainsFunc(n.Lhs, func(e ast.Expr) bool { return !p.declares(root, e) })
		case *ast.IncDecStmt:
			return !p.declares(root, n.X)
		case *ast.UnaryExpr:
			return n.Op == token.ARROW
		case *ast.RangeStmt:
			_, isSlice := p.pkg.TypesInfo.TypeOf(n.X).Underlying().(*types.Slice)
			_, isBasic := p.pkg.TypesInfo.TypeOf(n.X).Underlying().(*types.Basic)
			return n.Tok == token.ASSIGN || !isSlice && !isBasic
		}
		return is[*ast.GoStmt](n) || is[*ast.SendStmt](n) || is[*ast.SelectStmt](n)
	})
}

// declares reports whether a target is a variable of root's own.
func (p *purity) declares(root ast.Node, target ast.Expr) bool {
	id, ok := target.(*ast.Ident)
	if !ok {
		return false
	}
	obj := p.pkg.TypesInfo.ObjectOf(id)
	return id.Name == "_" || obj == nil || root.Pos() <= obj.Pos() && obj.Pos() < root.End()
}

func (p *purity) call(call *ast.CallExpr) bool {
	info := p.pkg.TypesInfo
	if info.Types[call.Fun].IsType() || is[*ast.FuncLit](call.Fun) {
		return true
	}
	switch callee := typeutil.Callee(info, call).(type) {
	case *types.Builtin:
		return slices.Contains([]string{"len", "cap", "min", "max", "new", "make", "panic"}, callee.Name())
	case *types.Func:
		if callee.Pkg() == p.pkg.Types {
			return p.function(callee.Origin())
		}
		return pureLibrary.MatchString(callee.FullName()) || strings.Contains(callee.FullName(), recorderDir)
	}
	return false
}

func (p *purity) function(fn *types.Func) bool {
	if pure, ok := p.known[fn]; ok {
		return pure
	}
	p.known[fn] = false
	for _, file := range p.pkg.Syntax {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Body != nil && p.pkg.TypesInfo.Defs[decl.Name] == fn {
				p.known[fn] = p.of(decl)
			}
		}
	}
	return p.known[fn]
}
