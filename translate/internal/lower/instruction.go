package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/flow"
	"github.com/gorip/gorip/translate/internal/lower/generic"
	"github.com/gorip/gorip/translate/internal/lower/library"
)

func (f *frame) instruction(instr ssa.Instruction) {
	if v, ok := instr.(ssa.Value); ok && f.graph.lazy[v] {
		return
	}
	switch instr := instr.(type) {
	case *ssa.DebugRef, *ssa.If, *ssa.Jump, *ssa.RunDefers:
	case *ssa.Alloc:
		f.alloc(instr)
	case *ssa.Store:
		f.store(instr)
	case *ssa.MapUpdate:
		f.mapUpdate(instr)
	case *ssa.Return:
		f.ret(instr)
	case *ssa.Panic:
		f.abort(f.value(instr.X))
	case *ssa.Call:
		f.call(instr)
	case *ssa.Defer:
		f.deferCall(instr)
	case *ssa.Range:
		f.startCounter(f.graph.counters[instr])
	case *ssa.Next:
		f.next(instr)
	case *ssa.Phi:
		// Only a loop variable's address has one: each iteration's copy takes over the same cell.
		f.values[instr] = f.slot(f.vars.locals[instr.Edges[0]])
	case *ssa.Extract:
		if parts := f.tuples[instr.Tuple]; parts != nil {
			f.define(instr, parts[instr.Index])
		}
	case *ssa.UnOp:
		f.unary(instr)
	case *ssa.Lookup:
		f.lookup(instr)
	case *ssa.TypeAssert:
		f.typeAssert(instr)
	case *ssa.Slice:
		f.slice(instr)
	case *ssa.MakeSlice:
		f.makeSlice(instr, instr.Len, instr.Cap)
	case *ssa.MakeMap:
		f.makeMap(instr)
	case *ssa.ChangeType, *ssa.ChangeInterface, *ssa.MakeInterface, *ssa.Convert, *ssa.MultiConvert:
		f.conversion(instr.(ssa.Value), *instr.Operands(nil)[0])
	default:
		if e := f.expression(instr); e != nil {
			f.define(instr.(ssa.Value), e)
		} else {
			f.unmodelled(instr)
		}
	}
}

func (f *frame) kindOf(v ssa.Value) gcl.Kind { return gcl.KindOf(f.typ(v.Type())) }

// expression returns the value of an instruction that is one operation of gcl's, or else nil.
func (f *frame) expression(instr ssa.Instruction) *gcl.Expr {
	switch instr := instr.(type) {
	case *ssa.BinOp:
		return f.binary(instr)
	case *ssa.Field:
		return gcl.Field(f.value(instr.X), instr.Field)
	case *ssa.FieldAddr, *ssa.IndexAddr:
		if address := instr.(ssa.Value); f.modelsAddress(address) {
			return f.lazyValue(address, f.value)
		}
	case *ssa.Index:
		return f.index(instr)
	case *ssa.MakeClosure:
		return f.closure(instr)
	}
	return nil
}

// modelsAddress reports whether the operands of an address have the types that gcl wants.
func (f *frame) modelsAddress(address ssa.Value) bool {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return f.kindOf(address.X) == gcl.KindPointer && gcl.KindOf(gcl.ElemOf(f.typ(address.X.Type()))) == gcl.KindStruct
	case *ssa.IndexAddr:
		kind := f.kindOf(address.X)
		return kind == gcl.KindSlice || kind == gcl.KindPointer && gcl.KindOf(gcl.ElemOf(f.typ(address.X.Type()))) == gcl.KindArray
	}
	return true
}

// lazyValue computes an address, or a type switch's variable, from its operands.
func (f *frame) lazyValue(v ssa.Value, operand func(ssa.Value) *gcl.Expr) *gcl.Expr {
	switch v := v.(type) {
	case *ssa.FieldAddr:
		return gcl.FieldAddr(operand(v.X), v.Field)
	case *ssa.IndexAddr:
		return gcl.ElemAddr(operand(v.X), operand(v.Index))
	}
	assertion := v.(*ssa.Extract).Tuple.(*ssa.TypeAssert)
	_, value := f.assertion(operand(assertion.X), f.typ(assertion.AssertedType))
	return value
}

var operators = map[token.Token]gcl.Op{
	token.EQL: gcl.OpEq, token.NEQ: gcl.OpNe, token.LSS: gcl.OpLt, token.LEQ: gcl.OpLe, token.GTR: gcl.OpGt, token.GEQ: gcl.OpGe,
	token.ADD: gcl.OpAdd, token.SUB: gcl.OpSub, token.MUL: gcl.OpMul, token.QUO: gcl.OpQuo, token.REM: gcl.OpRem,
	token.AND: gcl.OpBitAnd, token.OR: gcl.OpBitOr, token.XOR: gcl.OpXor, token.AND_NOT: gcl.OpAndNot,
	token.SHL: gcl.OpShl, token.SHR: gcl.OpShr,
}

func (f *frame) binary(instr *ssa.BinOp) *gcl.Expr {
	if call, ok := instr.X.(*ssa.Call); ok && f.isMarker(&call.Call) {
		return gcl.Mark
	}
	op, x, y := operators[instr.Op], f.value(instr.X), f.value(instr.Y)
	switch xKind, yKind := gcl.KindOf(x.Type), gcl.KindOf(y.Type); {
	case op == gcl.OpShl, op == gcl.OpShr, xKind == gcl.KindBool && yKind == gcl.KindBool:
	case yKind == gcl.KindInterface && xKind != gcl.KindInterface:
		x = box(y.Type, x)
	case xKind == gcl.KindInterface && yKind != gcl.KindInterface:
		y = box(x.Type, y)
	case !types.Identical(x.Type.Underlying(), y.Type.Underlying()):
		y = gcl.Convert(x.Type, y)
	}
	return gcl.Binary(op, x, y)
}

func (f *frame) unary(instr *ssa.UnOp) {
	switch instr.Op {
	case token.MUL:
		f.load(instr)
	case token.NOT:
		f.define(instr, gcl.Unary(gcl.OpNot, f.value(instr.X)))
	case token.SUB:
		f.define(instr, gcl.Unary(gcl.OpNeg, f.value(instr.X)))
	case token.XOR:
		f.define(instr, gcl.Unary(gcl.OpCompl, f.value(instr.X)))
	default:
		f.happened[instr.Pos()] = true
		f.unmodelled(instr)
	}
}

func (f *frame) index(instr *ssa.Index) *gcl.Expr {
	if source, ok := f.syntax.nodes[instr.Pos()].(*ast.IndexExpr); ok && f.hasEvent(source.X) && f.hasEvent(source.Index) {
		f.doubt = "go/ssa makes the calls of " + oneLine(source) + " in the wrong order"
	}
	switch f.kindOf(instr.X) {
	case gcl.KindString, gcl.KindArray:
		return gcl.Index(f.value(instr.X), f.value(instr.Index))
	case gcl.KindSlice:
		address := gcl.ElemAddr(f.value(instr.X), f.value(instr.Index))
		return f.readOf(address, gcl.Deref(address))
	}
	return nil
}

// hasEvent reports whether evaluating e takes a call that may have an effect, or a receive.
func (f *frame) hasEvent(e ast.Expr) bool {
	for pos := range f.events {
		if e.Pos() <= pos && pos < e.End() {
			return true
		}
	}
	return false
}

// modelsMap reports whether t is a map whose keys are equal just when they are the same.
func modelsMap(t types.Type) bool {
	m, ok := t.Underlying().(*types.Map)
	return ok && gcl.EqualIsSame(m.Key())
}

func (f *frame) lookup(instr *ssa.Lookup) {
	f.flush()
	if !modelsMap(f.typ(instr.X.Type())) {
		f.unmodelled(instr)
		return
	}
	if !instr.CommaOk {
		m := f.value(instr.X)
		f.define(instr, f.readOf(m, gcl.Lookup(m, f.value(instr.Index))))
		return
	}
	m, key := f.repeatable(instr.X), f.repeatable(instr.Index)
	f.defineParts(instr, f.readOf(m, gcl.Lookup(m, key)), f.readOf(m, gcl.Has(m, key)))
}

// repeatable returns v's value as an expression that may be evaluated more than once.
func (f *frame) repeatable(v ssa.Value) *gcl.Expr {
	e := f.value(v)
	if f.traitsOf(e)&counted != 0 {
		return f.save(e)
	}
	return e
}

// save evaluates e now.
func (f *frame) save(e *gcl.Expr) *gcl.Expr {
	temp := f.Temp("t", f.pos, e.Type)
	f.emit(assign(temp, e))
	return temp
}

// defineParts gives a value, or the parts of a tuple, their expressions.
func (f *frame) defineParts(v ssa.Value, parts ...*gcl.Expr) {
	if _, ok := v.Type().(*types.Tuple); !ok {
		f.define(v, parts[0])
		return
	}
	for i, e := range parts {
		if part := extract(v, i); part == nil {
			f.evaluate(e)
		} else if !f.graph.lazy[part] {
			f.define(part, e)
		}
	}
}

func (f *frame) typeAssert(instr *ssa.TypeAssert) {
	t := f.typ(instr.AssertedType)
	switch {
	case instr.CommaOk:
		holds, value := f.assertion(f.repeatable(instr.X), t)
		f.defineParts(instr, gcl.Choose(holds, value, gcl.Zero(t)), holds)
	case generic.Mentions(t):
		holds, value := f.assertion(f.save(f.value(instr.X)), t)
		f.emit(flow.IfElse(gcl.Not(holds), []gcl.Stmt{&gcl.Abort{}}, nil))
		f.define(instr, value)
	default:
		f.define(instr, gcl.Unbox(f.value(instr.X), t))
	}
}

// assertion returns whether x.(t) succeeds, and its value if it does. A type that depends on a
// type parameter may turn out to be any other, so nothing is assumed of it.
func (f *frame) assertion(x *gcl.Expr, t types.Type) (holds, value *gcl.Expr) {
	if !generic.Mentions(t) {
		return gcl.Is(x, t), gcl.Unbox(x, t)
	}
	return gcl.Apply(&gcl.Symbol{Key: "is " + t.String()}, gcl.BoolType, x), gcl.Apply(&gcl.Symbol{Key: "as " + t.String()}, t, x)
}

func (f *frame) slice(instr *ssa.Slice) {
	alloc, _ := instr.X.(*ssa.Alloc)
	if alloc != nil && f.graph.skipped[alloc] { // make, with a constant capacity
		f.makeSlice(instr, instr.High, ssa.NewConst(intConstant(gcl.ArrayLen(f.pointeeType(alloc))), gcl.IntType))
		return
	}
	kind := f.kindOf(instr.X)
	if kind != gcl.KindString && kind != gcl.KindSlice && (kind != gcl.KindPointer || gcl.KindOf(gcl.ElemOf(f.typ(instr.X.Type()))) != gcl.KindArray) {
		f.unmodelled(instr)
		return
	}
	x := f.repeatable(instr.X)
	if gcl.KindOf(x.Type) == gcl.KindPointer {
		x = gcl.ArraySlice(x)
	}
	var bounds [3]*gcl.Expr
	for i, bound := range []ssa.Value{instr.Low, instr.High, instr.Max} {
		if bound != nil {
			bounds[i] = f.value(bound)
		}
	}
	if bounds != [3]*gcl.Expr{} {
		x = gcl.Slice(x, bounds[0], bounds[1], bounds[2])
	}
	f.define(instr, x)
}

func (f *frame) makeSlice(v, length, capacity ssa.Value) {
	if f.kindOf(v) != gcl.KindSlice {
		f.opaque(v, "make "+f.typ(v.Type()).String(), f.valuesOf([]ssa.Value{length, capacity}), library.Behaviour{Allocates: true})
		return
	}
	n, limit := gcl.Convert(gcl.IntType, f.value(length)), gcl.Convert(gcl.IntType, f.value(capacity))
	f.emit(&gcl.Alloc{Key: f.Key(f.pos), Target: f.produce(v), Len: n, Cap: limit})
}

func (f *frame) makeMap(instr *ssa.MakeMap) {
	if f.kindOf(instr) != gcl.KindMap {
		f.unmodelled(instr)
		return
	}
	if instr.Reserve != nil {
		f.evaluate(f.value(instr.Reserve))
	}
	f.emit(&gcl.Alloc{Key: f.Key(f.pos), Target: f.produce(instr)})
}

// abort panics with a value. Go turns a nil one into a runtime error, which recover can tell.
func (f *frame) abort(value *gcl.Expr) {
	switch {
	case value.Op == gcl.OpZero:
		value = nil
	case value.Op != gcl.OpBox && f.defers:
		value = f.save(value)
		f.emit(flow.IfElse(gcl.IsNil(value), []gcl.Stmt{&gcl.Abort{}}, nil))
	}
	f.emit(&gcl.Abort{Value: value})
}
