package operators

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"math"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// settleConstant treats a proposal inside a constant expression as a change of that whole expression's value.
// It reports false if the value stays the same, or is plainly one that the compiler would refuse.
func (d *decl) settleConstant(p *proposal) bool {
	if e, ok := p.at.Node().(ast.Expr); !ok || !d.IsConstant(e) || p.change.Kind == model.ZeroResult {
		return true
	}
	whole := p.at
	for {
		outer, ok := whole.Parent().Node().(ast.Expr)
		if !ok || !d.IsConstant(outer) {
			break
		}
		whole = whole.Parent()
	}
	e := whole.Node().(ast.Expr)
	p.site, p.change = e, model.Change{Kind: model.NewConstant, Operand: d.Range(e)}
	if p.operator == &declaration {
		p.change = model.Change{Kind: model.OtherChange}
		return true
	}
	if outer, ok := whole.Parent().Node().(*ast.BinaryExpr); ok && typed.IsComparison(outer.Op) {
		p.site = outer
	}
	if setsLength(whole) {
		return false
	}
	changed, err := d.evaluate(e, d.edited(d.Range(e), p.edits))
	if err != nil || changed.Value == nil || equal(changed.Value, d.Info.Types[e].Value) {
		return false
	}
	allowed, sure := d.allows(whole, changed.Value)
	p.doubtful = !sure
	return allowed || !sure
}

// setsLength reports whether c is an index in a [...]T literal, and so part of a type.
func setsLength(c inspector.Cursor) bool {
	if typed.Edge(c) != edge.KeyValueExpr_Key {
		return false
	}
	array, ok := c.Parent().Parent().Node().(*ast.CompositeLit).Type.(*ast.ArrayType)
	if ok {
		_, ok = array.Len.(*ast.Ellipsis)
	}
	return ok
}

func equal(a, b constant.Value) bool {
	numeric := func(v constant.Value) bool { return v.Kind() >= constant.Int }
	return (a.Kind() == b.Kind() || numeric(a) && numeric(b)) && constant.Compare(a, token.EQL, b)
}

// allows says whether the constant expression at c may have the given value, if that is easy to tell.
func (d *decl) allows(c inspector.Cursor, value constant.Value) (allowed, sure bool) {
	t, ok := types.Default(d.Info.TypeOf(c.Node().(ast.Expr))).Underlying().(*types.Basic)
	if !ok || !d.surelyFits(value, t) {
		return false, false
	}
	parent := c.Parent().Node()
	switch typed.Edge(c) {
	case edge.ReturnStmt_Results, edge.ValueSpec_Values, edge.SendStmt_Value, edge.CompositeLit_Elts, edge.KeyValueExpr_Value, edge.BinaryExpr_X:
		return true, true
	case edge.BinaryExpr_Y:
		return allowsOperand(parent.(*ast.BinaryExpr).Op, value), true
	case edge.AssignStmt_Rhs:
		return allowsOperand(typed.BinaryOf(parent.(*ast.AssignStmt).Tok), value), true
	case edge.CallExpr_Args:
		call := parent.(*ast.CallExpr)
		return true, !d.IsConversion(call) && (d.Builtin(call) == "" || d.Builtin(call) == "append")
	case edge.IndexExpr_Index:
		switch d.Info.TypeOf(parent.(*ast.IndexExpr).X).Underlying().(type) {
		case *types.Map:
			return true, true
		case *types.Slice:
			return constant.Sign(value) >= 0, true
		}
	case edge.CaseClause_List:
		for _, clause := range c.Parent().Parent().Node().(*ast.BlockStmt).List {
			if d.anyEquals(clause.(*ast.CaseClause).List, value) {
				return false, true
			}
		}
		return true, true
	}
	return false, false
}

func allowsOperand(op token.Token, value constant.Value) bool {
	switch op {
	case token.QUO, token.REM:
		return constant.Sign(value) != 0
	case token.SHL, token.SHR:
		return constant.Sign(value) >= 0
	}
	return true
}

func (d *decl) anyEquals(list []ast.Expr, value constant.Value) bool {
	for _, e := range list {
		if other := d.Info.Types[e].Value; other != nil && equal(other, value) {
			return true
		}
	}
	return false
}

// surelyFits reports whether t can hold value. It errs towards false.
func (d *decl) surelyFits(value constant.Value, t *types.Basic) bool {
	switch {
	case t.Info()&types.IsInteger != 0:
		n, exact := constant.Int64Val(constant.ToInt(value))
		bits := 8 * d.Package.Typed.TypesSizes.Sizeof(t)
		if t.Info()&types.IsUnsigned != 0 {
			return exact && n >= 0 && n>>bits == 0
		}
		return exact && (n>>(bits-1) == 0 || n>>(bits-1) == -1)
	case t.Info()&types.IsFloat != 0:
		f, _ := constant.Float32Val(constant.ToFloat(value))
		return !math.IsInf(float64(f), 0) && (f != 0 || constant.Sign(value) == 0)
	}
	return t.Info()&(types.IsBoolean|types.IsString) != 0
}

// evaluate type-checks text as an expression in which the names that n uses keep their meaning.
func (d *decl) evaluate(n ast.Node, text string) (types.TypeAndValue, error) {
	return check(d.surroundings(n, d.Range(n)), text)
}

func check(surroundings *types.Package, text string) (types.TypeAndValue, error) {
	fset := token.NewFileSet()
	e, err := parser.ParseExprFrom(fset, "", text, parser.SkipObjectResolution)
	if err != nil {
		return types.TypeAndValue{}, err
	}
	var info types.Info
	if _, isFunction := e.(*ast.FuncLit); !isFunction {
		info.Types = map[ast.Expr]types.TypeAndValue{}
	}
	err = types.CheckExpr(fset, surroundings, token.NoPos, e, &info)
	return info.Types[e], err
}

// surroundings returns a stand-in for the package that holds just the names that n uses and that are declared
// outside own. Checking code in the real package would add scopes to it, and see locals before their declaration.
func (d *decl) surroundings(n ast.Node, own model.Range) *types.Package {
	real := d.Package.Typed.Types
	pkg := types.NewPackage(real.Path(), real.Name())
	var visit func(ast.Node) bool
	visit = func(n ast.Node) bool {
		if selector, ok := n.(*ast.SelectorExpr); ok {
			ast.Inspect(selector.X, visit)
			return false
		}
		id, _ := n.(*ast.Ident)
		obj := d.Info.Uses[id]
		if name, ok := obj.(*types.PkgName); ok {
			pkg.Scope().Insert(types.NewPkgName(token.NoPos, pkg, name.Name(), name.Imported()))
		} else if obj != nil && obj.Pkg() != nil && obj.Parent() != nil && (obj.Pos() < d.Pos(own.Start) || obj.Pos() >= d.Pos(own.End)) {
			pkg.Scope().Insert(obj)
		}
		return true
	}
	ast.Inspect(n, visit)
	return pkg
}

// compiles type-checks the declaration with a proposal's edits made, as the body of a function literal.
func (d *decl) compiles(p *proposal) bool {
	own, before, after := d.Range(d.root.Node()), "", ""
	switch n := d.root.Node().(type) {
	case *ast.FuncDecl:
		own.Start, before = d.Offset(n.Type.Params.Pos()), "func"
	case *ast.ValueSpec:
		own.Start, before, after = d.Offset(n.Values[0].Pos()), "func() { var _", " }"
		for range n.Names[1:] {
			before += ", _"
		}
		if n.Type != nil {
			before += " " + d.Text(n.Type)
		}
		before += " = "
	}
	if d.outside == nil {
		d.outside = d.surroundings(d.root.Node(), own)
	}
	d.rechecked += own.End - own.Start
	_, err := check(d.outside, before+d.edited(own, p.edits)+after)
	return err == nil
}
