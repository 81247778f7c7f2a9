package lower

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/constant"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/generic"
	"github.com/gorip/gorip/translate/internal/lower/library"
)

// fixedValue returns the expression for a value that no instruction computes, or nil.
func (f *frame) fixedValue(v ssa.Value) *gcl.Expr {
	switch v := v.(type) {
	case *ssa.Const:
		return constantOf(f.typ(v.Type()), v.Value)
	case *ssa.Global:
		global := v.Object().(*types.Var)
		if !slices.Contains(f.globals, global) {
			f.globals = append(f.globals, global)
		}
		return gcl.Global(global)
	case *ssa.Function:
		return gcl.Apply(f.functionSymbol(v), f.typ(v.Type()))
	case *ssa.Alloc, *ssa.FreeVar:
		if local := f.vars.locals[v]; local != nil && local.inMemory {
			return f.slot(local)
		}
	}
	return nil
}

func intConstant(n int64) constant.Value { return constant.MakeInt64(n) }

func number(t types.Type, n int64) *gcl.Expr { return constantOf(t, intConstant(n)) }

// constantOf returns a constant as a value of type t. A nil one is the zero value.
func constantOf(t types.Type, c constant.Value) *gcl.Expr {
	if c == nil {
		return gcl.Zero(t)
	}
	if gcl.KindOf(t) == gcl.KindString && c.Kind() == constant.Int {
		return gcl.Fold(gcl.Apply(library.RuneString, t, constantOf(types.Typ[types.Rune], c)))
	}
	if e := gcl.Constant(t, c); e != nil {
		return e
	}
	if text := c.ExactString(); text == "0" || text == `""` || text == "false" {
		return gcl.Zero(t)
	}
	return gcl.Apply(&gcl.Symbol{Key: "constant " + c.ExactString(), Format: spellConstant(c)}, t)
}

// spellConstant returns a Symbol's format for a constant, if there is an exact one.
func spellConstant(c constant.Value) string {
	if c.Kind() == constant.Float || c.Kind() == constant.Complex || strings.ContainsAny(c.ExactString(), "%") {
		return ""
	}
	if c.Kind() == constant.Int && constant.Sign(c) < 0 {
		return "(" + c.ExactString() + ")"
	}
	return c.ExactString()
}

// typeName returns the name of a named type, or of the one that t points to, or "".
func typeName(t types.Type) string {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := t.(*types.Named); ok && named.Obj().Pkg() != nil {
		return named.Obj().Pkg().Path() + "." + named.Obj().Name()
	}
	return ""
}

// functionSymbol stands for fn as a value. A literal is told by its digest, so that an edit that
// bears on it makes it another.
func (f *frame) functionSymbol(fn *ssa.Function) *gcl.Symbol {
	s := &gcl.Symbol{Facts: library.NotNil}
	if fn.Parent() == nil {
		s.Key = "func " + f.functionKey(fn)
		if obj, ok := fn.Object().(*types.Func); ok && obj.Signature().Recv() == nil && len(fn.TypeArgs()) == 0 {
			s.Package, s.Format = obj.Pkg(), obj.Name()
		}
		return s
	}
	s.Key = fmt.Sprintf("func at %d %.8x", f.salted(fn.Pos()), f.digest(fn.Syntax()))
	for inner := range withLiterals(fn) {
		for instr := range instructions(inner) {
			if call, ok := instr.(*ssa.Call); ok && f.isMarker(&call.Call) {
				f.hidesSite = true
			}
		}
	}
	return s
}

// digest covers a literal's text and the values of its constants, which may be declared outside it.
func (p *Package) digest(literal ast.Node) [sha256.Size]byte {
	text := []byte(printed(literal))
	for n := range ast.Preorder(literal) {
		if e, ok := n.(ast.Expr); ok && p.Info.Types[e].Value != nil {
			text = fmt.Append(text, "\n", p.Info.Types[e].Value.ExactString())
		}
	}
	return sha256.Sum256(text)
}

// functionKey names a function that is not a literal, with its type arguments.
func (f *frame) functionKey(fn *ssa.Function) string {
	key := fn.String()
	if obj, ok := fn.Object().(*types.Func); ok && len(fn.TypeArgs()) > 0 {
		key = obj.Origin().FullName()
	}
	for _, t := range fn.TypeArgs() {
		key += " " + f.typ(t).String()
	}
	return key
}

func (f *frame) closure(instr *ssa.MakeClosure) *gcl.Expr {
	var captured []*gcl.Expr
	for _, binding := range instr.Bindings {
		if isDeferStack(binding) {
			continue
		}
		if v := f.vars.holder(binding); v != nil {
			captured = append(captured, f.slot(v))
		} else {
			captured = append(captured, f.value(binding))
		}
	}
	return gcl.Apply(f.functionSymbol(instr.Fn.(*ssa.Function)), f.typ(instr.Type()), captured...)
}

// box converts x, whose type is exact, to an interface.
func box(iface types.Type, x *gcl.Expr) *gcl.Expr {
	if gcl.KindOf(x.Type) != gcl.KindInterface && generic.Mentions(x.Type) {
		// Its dynamic type is not known, and a type parameter may itself be a nil interface.
		return gcl.Apply(&gcl.Symbol{Key: "box " + x.Type.String(), Format: "any(%[1]s)"}, iface, x)
	}
	return gcl.Box(iface, x)
}

// exactly gives a boolean its own type, where gcl would make it bool.
func exactly(t types.Type, x *gcl.Expr) *gcl.Expr {
	if x.Op == gcl.OpConst && gcl.KindOf(t) == gcl.KindBool && !types.Identical(t, x.Type) {
		x = gcl.Unary(gcl.OpNot, gcl.Not(x))
	}
	return gcl.Convert(t, x)
}

func isUnsafePointer(t types.Type) bool {
	return types.Identical(t.Underlying(), types.Typ[types.UnsafePointer])
}

func isBytes(t types.Type) bool {
	return gcl.KindOf(t) == gcl.KindSlice && types.Identical(gcl.ElemOf(t).Underlying(), types.Typ[types.Byte])
}

// conversion translates every conversion by the types it is between, which a substitution may
// have changed since go/ssa chose the instruction.
func (f *frame) conversion(v, operand ssa.Value) {
	from, to := f.typ(operand.Type()), f.typ(v.Type())
	fromKind, toKind := gcl.KindOf(from), gcl.KindOf(to)
	isNumber := func(kind gcl.Kind) bool { return kind == gcl.KindInt || kind == gcl.KindFloat }
	if isUnsafePointer(from) || isUnsafePointer(to) {
		f.doubt = UnsafeDoubt
	}
	_, keepsValue := v.(*ssa.ChangeType)
	switch {
	case toKind == gcl.KindInterface:
		f.define(v, box(to, exactly(from, f.value(operand))))
	case fromKind == gcl.KindBool && toKind == gcl.KindBool:
		f.define(v, f.value(operand))
	case keepsValue, fromKind == toKind && toKind != gcl.KindAbstract, isNumber(fromKind) && isNumber(toKind), isScalar(from) && isScalar(to):
		f.define(v, gcl.Convert(to, f.value(operand)))
	case fromKind == gcl.KindInt && toKind == gcl.KindString && gcl.Width(from) <= 32:
		f.define(v, gcl.Apply(library.RuneString, to, gcl.Convert(types.Typ[types.Rune], f.value(operand))))
	case isBytes(from) && toKind == gcl.KindString:
		bytes := f.value(operand)
		f.define(v, f.readOf(gcl.ElemAddr(bytes, gcl.Int(0)), gcl.Apply(library.BytesString, to, bytes)))
	case fromKind == gcl.KindString && isBytes(to):
		f.stringToBytes(v, f.value(operand))
	default:
		f.unmodelled(v.(ssa.Instruction))
	}
}

// isScalar reports whether t is certainly a number, or an unsafe.Pointer.
func isScalar(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&types.IsNumeric != 0 || u.Kind() == types.UnsafePointer
	case *types.Union:
		for term := range u.Terms() {
			if !isScalar(term.Type()) {
				return false
			}
		}
		return true
	case *types.Interface:
		for embedded := range u.EmbeddedTypes() {
			if isScalar(embedded) {
				return true
			}
		}
	}
	return false
}

// stringToBytes appends to an empty slice, since the capacity is as unspecified as append's.
func (f *frame) stringToBytes(v ssa.Value, s *gcl.Expr) {
	t := f.typ(v.Type())
	if call, ok := onlyUser[*ssa.Call](v); ok && f.isLibraryExpression(&call.Call) && f.isScalarResult(call) {
		f.define(v, gcl.Apply(library.StringBytes, t, s))
		return
	}
	empty := f.Temp("t", f.pos, t)
	f.emit(&gcl.Alloc{Key: f.Key(f.pos), Target: empty, Len: gcl.Int(0), Cap: gcl.Int(0)},
		&gcl.Append{Key: f.Key(f.pos), Target: f.produce(v), Slice: empty, Spread: s})
}

func (f *frame) isScalarResult(call *ssa.Call) bool {
	kind := f.kindOf(call)
	return kind == gcl.KindBool || kind == gcl.KindInt
}
