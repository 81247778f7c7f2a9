package site

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/library"
	"github.com/gorip/gorip/translate/internal/versions"
)

// A source is what is known of an OpSource term.
type source struct {
	*effects
	names []types.Object
	fresh bool // it is not nil, and is nothing that existed before
	// For a slice: its length if that is known, and what it was appended to.
	length, base *gcl.Expr
}

var binaryOps = map[token.Token]gcl.Op{
	token.LAND: gcl.OpAnd, token.LOR: gcl.OpOr,
	token.EQL: gcl.OpEq, token.NEQ: gcl.OpNe, token.LSS: gcl.OpLt, token.LEQ: gcl.OpLe, token.GTR: gcl.OpGt, token.GEQ: gcl.OpGe,
	token.ADD: gcl.OpAdd, token.SUB: gcl.OpSub, token.MUL: gcl.OpMul, token.QUO: gcl.OpQuo, token.REM: gcl.OpRem,
	token.AND: gcl.OpBitAnd, token.OR: gcl.OpBitOr, token.XOR: gcl.OpXor, token.AND_NOT: gcl.OpAndNot,
	token.SHL: gcl.OpShl, token.SHR: gcl.OpShr,
}

var assignOps = map[token.Token]token.Token{
	token.ADD_ASSIGN: token.ADD, token.SUB_ASSIGN: token.SUB, token.MUL_ASSIGN: token.MUL, token.QUO_ASSIGN: token.QUO,
	token.REM_ASSIGN: token.REM, token.AND_ASSIGN: token.AND, token.OR_ASSIGN: token.OR, token.XOR_ASSIGN: token.XOR,
	token.AND_NOT_ASSIGN: token.AND_NOT, token.SHL_ASSIGN: token.SHL, token.SHR_ASSIGN: token.SHR,
	token.INC: token.ADD, token.DEC: token.SUB,
}

// term returns an expression as a literal term, which keeps its panics.
func (v *view) term(e ast.Expr) *gcl.Expr {
	e = ast.Unparen(versions.Unmark(e))
	if modelled := v.model(e); modelled != nil {
		return modelled
	}
	return v.source(e)
}

// termAs returns an expression as it is when assigned to type t.
func (v *view) termAs(e ast.Expr, t types.Type) *gcl.Expr {
	if v.info.Types[e].IsNil() {
		return gcl.Zero(t)
	}
	term := v.term(e)
	if gcl.KindOf(t) == gcl.KindInterface && !is[*types.TypeParam](types.Unalias(term.Type)) {
		return gcl.Box(t, term)
	}
	return gcl.Convert(t, term)
}

// model returns the term for e's operation, or nil if that is not modelled.
func (v *view) model(e ast.Expr) *gcl.Expr {
	t := v.typeOf(e)
	if value := v.info.Types[e].Value; value != nil {
		return gcl.Constant(t, value)
	}
	switch e := e.(type) {
	case *ast.Ident:
		return v.variable(v.info.ObjectOf(e))
	case *ast.SelectorExpr:
		return v.selection(e)
	case *ast.StarExpr:
		if call, ok := e.X.(*ast.CallExpr); ok && v.builtin(call) == "new" && v.info.Types[call.Args[0]].IsType() {
			return gcl.Zero(t)
		} else if gcl.KindOf(v.typeOf(e.X)) == gcl.KindPointer {
			return gcl.Deref(v.term(e.X))
		}
	case *ast.UnaryExpr:
		if op, ok := map[token.Token]gcl.Op{token.NOT: gcl.OpNot, token.SUB: gcl.OpNeg, token.XOR: gcl.OpCompl}[e.Op]; ok {
			return gcl.Unary(op, v.term(e.X))
		}
	case *ast.BinaryExpr:
		return v.binary(e)
	case *ast.IndexExpr:
		return v.index(e)
	case *ast.SliceExpr:
		return v.slice(e)
	case *ast.TypeAssertExpr:
		return gcl.Unbox(v.term(e.X), t)
	case *ast.CallExpr:
		return v.call(e, t)
	case *ast.CompositeLit:
		if gcl.KindOf(t) == gcl.KindStruct || gcl.KindOf(t) == gcl.KindArray && len(e.Elts) == 0 {
			return v.literal(e, t)
		}
	}
	return nil
}

func (v *view) variable(obj types.Object) *gcl.Expr {
	variable, ok := obj.(*types.Var)
	switch {
	case !ok:
		return nil
	case isLocal(variable):
		return gcl.Var(gcl.Local, variable.Name(), v.Offset(variable.Pos()), variable.Type())
	}
	return gcl.Deref(gcl.Global(variable))
}

func (v *view) selection(e *ast.SelectorExpr) *gcl.Expr {
	selection := v.info.Selections[e]
	if selection == nil {
		return v.variable(v.info.Uses[e.Sel])
	}
	if selection.Kind() != types.FieldVal {
		return nil
	}
	x := v.term(e.X)
	for _, i := range selection.Index() {
		if gcl.KindOf(x.Type) == gcl.KindPointer {
			x = gcl.Deref(x)
		}
		x = gcl.Field(x, i)
	}
	return x
}

func (v *view) binary(e *ast.BinaryExpr) *gcl.Expr {
	op := binaryOps[e.Op]
	if op.IsComparison() {
		return v.comparison(op, e.X, e.Y)
	}
	x := v.term(e.X)
	if op == gcl.OpAnd && x == gcl.False || op == gcl.OpOr && x == gcl.True {
		return x // the rest is there only to keep its names in use
	}
	return gcl.Binary(op, x, v.term(e.Y))
}

func (v *view) comparison(op gcl.Op, x, y ast.Expr) *gcl.Expr {
	t := v.typeOf(x)
	if other := v.typeOf(y); v.info.Types[x].IsNil() || gcl.KindOf(other) == gcl.KindInterface && !types.AssignableTo(other, t) {
		t = other
	}
	return gcl.Binary(op, v.termAs(x, t), v.termAs(y, t))
}

func (v *view) index(e *ast.IndexExpr) *gcl.Expr {
	t := v.typeOf(e.X)
	if m, ok := t.Underlying().(*types.Map); ok && hasPlainKeys(t) {
		return gcl.Lookup(v.term(e.X), v.termAs(e.Index, m.Key()))
	}
	if gcl.KindOf(v.typeOf(e.Index)) != gcl.KindInt {
		return nil
	}
	switch gcl.KindOf(t) {
	case gcl.KindPointer:
		return gcl.Deref(gcl.ElemAddr(v.term(e.X), v.term(e.Index)))
	case gcl.KindString, gcl.KindSlice, gcl.KindArray:
		x := v.term(e.X)
		if gcl.KindOf(t) == gcl.KindArray && x.Op == gcl.OpDeref {
			return gcl.Deref(gcl.ElemAddr(x.Args[0], v.term(e.Index)))
		}
		return gcl.Index(x, v.term(e.Index))
	}
	return nil
}

func (v *view) slice(e *ast.SliceExpr) *gcl.Expr {
	bounds := []ast.Expr{e.Low, e.High, e.Max}
	abstract := func(bound ast.Expr) bool { return bound != nil && gcl.KindOf(v.typeOf(bound)) != gcl.KindInt }
	if slices.ContainsFunc(bounds, abstract) {
		return nil
	}
	x, terms := v.term(e.X), make([]*gcl.Expr, len(bounds))
	switch kind := gcl.KindOf(x.Type); {
	case kind == gcl.KindArray && x.Op == gcl.OpDeref:
		x = gcl.ArraySlice(x.Args[0])
	case kind != gcl.KindString && kind != gcl.KindSlice:
		return nil
	}
	for i, bound := range bounds {
		if bound != nil {
			terms[i] = v.term(bound)
		}
	}
	return gcl.Slice(x, terms[0], terms[1], terms[2])
}

func (v *view) call(e *ast.CallExpr, t types.Type) *gcl.Expr {
	if v.info.Types[e.Fun].IsType() {
		from := v.typeOf(e.Args[0])
		isNumber := func(t types.Type) bool { return gcl.KindOf(t) == gcl.KindInt || gcl.KindOf(t) == gcl.KindFloat }
		if isNumber(from) && isNumber(t) || types.AssignableTo(from, t) || types.Identical(from.Underlying(), t.Underlying()) {
			return v.termAs(e.Args[0], t)
		}
		return nil
	}
	if name := v.builtin(e); name == "len" || name == "cap" {
		switch kind := gcl.KindOf(v.typeOf(e.Args[0])); {
		case name == "len" && (kind == gcl.KindString || kind == gcl.KindSlice || kind == gcl.KindMap):
			return gcl.Len(v.term(e.Args[0]))
		case kind == gcl.KindSlice:
			return gcl.Cap(v.term(e.Args[0]))
		}
	}
	fn := typeutil.StaticCallee(v.info, e)
	if fn == nil || fn.Pkg() == v.chunk.Types {
		return nil
	}
	signature, ok := v.info.TypeOf(e.Fun).(*types.Signature)
	if !ok || signature.Variadic() || signature.Results().Len() != 1 || signature.Params().Len() != len(e.Args) ||
		v.makesError(e) || !library.IsPure(fn, v.operandTypes(e)) {
		return nil
	}
	args := make([]*gcl.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = v.termAs(arg, signature.Params().At(i).Type())
	}
	return library.Apply(fn, []types.Type{t}, args)[0]
}

// literal returns a struct literal, or an empty array literal, of type t.
func (v *view) literal(e *ast.CompositeLit, t types.Type) *gcl.Expr {
	zero := gcl.Zero(t)
	if len(e.Elts) == 0 {
		return zero
	}
	fields, all := slices.Clone(zero.Args), slices.Collect(gcl.StructOf(t).Fields())
	for i, value := range e.Elts {
		if pair, ok := value.(*ast.KeyValueExpr); ok {
			i = slices.IndexFunc(all, func(field *types.Var) bool { return field.Name() == pair.Key.(*ast.Ident).Name })
			value = pair.Value
		}
		fields[i] = v.termAs(value, all[i].Type())
	}
	return gcl.Struct(t, fields...)
}

var lineBreak = regexp.MustCompile(`,\s*\n\s*([)}])|\s*\n\s*`)

// source returns an expression that is not modelled, as it is spelt.
func (v *view) source(e ast.Expr) *gcl.Expr {
	s := &source{effects: v.effectsGiven(e, running, v.notNil), names: v.freeNames(e)}
	text, index := v.chunk.Text(e), 0
	if !strings.Contains(text, "`") && !strings.Contains(text, "//") && !strings.Contains(text, "func") {
		text = lineBreak.ReplaceAllString(text, " $1")
	}
	for _, obj := range s.names {
		if isLocal(obj) {
			index = max(index, v.Offset(obj.Pos())) // the same text may speak of other variables
		}
	}
	if s.acts {
		v.calls[text]++
		index = -v.calls[text]
	}
	switch e := e.(type) {
	case *ast.FuncLit, *ast.CompositeLit:
		s.fresh = true
		if lit, ok := e.(*ast.CompositeLit); ok && gcl.KindOf(v.typeOf(e)) == gcl.KindSlice && !slices.ContainsFunc(lit.Elts, isKeyed) {
			s.length = gcl.Int(int64(len(lit.Elts)))
		}
	case *ast.UnaryExpr:
		s.fresh = e.Op == token.AND && is[*ast.CompositeLit](ast.Unparen(e.X))
	case *ast.CallExpr:
		v.describeCall(s, e)
	}
	term := gcl.Source(text, index, v.typeOf(e))
	v.sources[term] = s
	return term
}

func isKeyed(e ast.Expr) bool { return is[*ast.KeyValueExpr](e) }

func (v *view) describeCall(s *source, call *ast.CallExpr) {
	name := v.builtin(call)
	s.fresh = name == "make" || name == "new" || v.makesError(call)
	if s.acts || gcl.KindOf(v.typeOf(call)) != gcl.KindSlice {
		return
	}
	switch {
	case name == "make" && gcl.KindOf(v.typeOf(call.Args[1])) == gcl.KindInt:
		s.length = gcl.Convert(gcl.IntType, v.term(call.Args[1]))
	case name == "append" && len(v.operandTypes(call)) == len(call.Args):
		added := gcl.Int(int64(len(call.Args) - 1))
		if call.Ellipsis.IsValid() {
			if kind := gcl.KindOf(v.typeOf(call.Args[1])); kind != gcl.KindSlice && kind != gcl.KindString {
				return
			}
			added = v.length(v.term(call.Args[1]))
		}
		s.base = v.term(call.Args[0])
		s.length = gcl.Binary(gcl.OpAdd, v.length(s.base), added)
	}
}

// length returns the length of a string or a slice, by what it was made from where that is known.
func (v *view) length(x *gcl.Expr) *gcl.Expr {
	if s := v.sources[x]; s != nil && s.length != nil {
		return s.length
	}
	return gcl.Fold(gcl.Len(x))
}

// hasSource reports whether some unmodelled part of a term matches.
func (v *view) hasSource(term *gcl.Expr, matches func(*source) bool) bool {
	return gcl.Contains(term, func(e *gcl.Expr) bool { return e.Op == gcl.OpSource && matches(v.sources[e]) })
}

func (v *view) acts(term *gcl.Expr) bool {
	return v.hasSource(term, func(s *source) bool { return s.acts })
}

// mayPanicUnseen reports whether a term may panic where [gcl.Defined] holds.
func (v *view) mayPanicUnseen(term *gcl.Expr) bool {
	return v.hasSource(term, func(s *source) bool { return s.panics })
}

// isNil returns the formula x == nil, using what is known of allocations and sentinels.
func (v *view) isNil(x *gcl.Expr) *gcl.Expr {
	if x.Op == gcl.OpConvert && gcl.KindOf(x.Args[0].Type) == gcl.KindOf(x.Type) {
		return v.isNil(x.Args[0])
	}
	s := v.sources[x]
	switch {
	case s != nil && s.fresh, v.sentinel(x):
		return gcl.False
	case s != nil && s.base != nil:
		return gcl.And(v.isNil(s.base), gcl.Compare(gcl.OpEq, s.length.Args[1], gcl.Int(0)))
	case s != nil && (strings.HasPrefix(x.Name, "&") || len(s.names) == 1 && s.names[0].Name() == x.Name && is[*types.Func](s.names[0])):
		return gcl.False // an address, or a declared function
	}
	return gcl.IsNil(x)
}

func (v *view) sentinel(x *gcl.Expr) bool {
	return x.Op == gcl.OpDeref && x.Args[0].Op == gcl.OpGlobal && v.isSentinel(x.Args[0].Object)
}

// folded returns a literal term as a formula.
func folded(term *gcl.Expr) *gcl.Expr {
	return gcl.Subst(term, func(*gcl.Expr) *gcl.Expr { return nil })
}
