package gcl

import (
	"go/types"
	"math"
)

// An Expr is a term. Its fields are read-only, and only this package's constructors make one.
type Expr struct {
	Op   Op
	Role Role // of an OpVar
	Type types.Type
	Args []*Expr

	// Name is an OpVar's or an OpFresh's name, an OpSource's text, or a string constant's value.
	Name string
	// Index is a field's number, or tells apart variables and source texts of one Name.
	Index int
	// Bits is a constant: 0 or 1, an integer extended to 64 bits as its type's sign says,
	// or the float64 bits of a float.
	Bits   uint64
	Object *types.Var // of an OpGlobal
	Target types.Type // the type that an OpIs tests for, or the dynamic type of an OpBox
	Symbol *Symbol    // of an OpCall

	hash uint64
}

// A Symbol is a function with no effect that always returns, and gives the same result for
// the same arguments. Two symbols with one Key are the same function.
type Symbol struct {
	Key string
	// Format spells a call in Go, as a primary expression, with %[1]s for the first argument
	// and so on, and Package's name left out: "HasPrefix(%[1]s, %[2]s)". It is empty when
	// Go has no such expression.
	Format  string
	Package *types.Package // qualifies Format; nil for a builtin, a method or a conversion
	// ReadsMemory is set when the result also depends on what the arguments refer to.
	ReadsMemory bool
	// Allocates is set when each call gives a value of its own, as errors.New does.
	Allocates bool
	// Facts, if not nil, gives a formula that holds of every call.
	Facts func(call *Expr) *Expr
	// Eval, if not nil, computes a call whose arguments are all OpConst. It may return nil.
	Eval func(call *Expr) *Expr
}

// Hash is a digest of e's structure that is the same in every run.
func (e *Expr) Hash() uint64 { return e.hash }

// The terms without operands that everything shares.
var (
	True  = intern(Expr{Op: OpConst, Type: BoolType, Bits: 1})
	False = intern(Expr{Op: OpConst, Type: BoolType})
	Mark  = intern(Expr{Op: OpMark, Type: BoolType})
)

// Bool returns True or False.
func Bool(b bool) *Expr {
	if b {
		return True
	}
	return False
}

// Int returns an int constant.
func Int(n int64) *Expr { return Integer(IntType, uint64(n)) }

// Integer returns the constant of an integer type with these low bits.
func Integer(t types.Type, bits uint64) *Expr {
	spare := 64 - Width(t)
	if IsSigned(t) {
		bits = uint64(int64(bits<<spare) >> spare)
	} else {
		bits = bits << spare >> spare
	}
	return intern(Expr{Op: OpConst, Type: t, Bits: bits})
}

// Float returns the constant of a float type nearest to x.
func Float(t types.Type, x float64) *Expr {
	if Width(t) == 32 {
		x = float64(float32(x))
	}
	if math.IsNaN(x) {
		x = math.NaN()
	}
	return intern(Expr{Op: OpConst, Type: t, Bits: math.Float64bits(x)})
}

// String returns a constant of a string type.
func String(t types.Type, s string) *Expr { return intern(Expr{Op: OpConst, Type: t, Name: s}) }

// Zero returns a type's zero value.
func Zero(t types.Type) *Expr {
	switch KindOf(t) {
	case KindBool:
		return False
	case KindInt, KindFloat, KindString:
		return intern(Expr{Op: OpConst, Type: t})
	case KindStruct:
		s := StructOf(t)
		fields := make([]*Expr, s.NumFields())
		for i := range fields {
			fields[i] = Zero(s.Field(i).Type())
		}
		return Struct(t, fields...)
	}
	return intern(Expr{Op: OpZero, Type: t})
}

// Int64 is the value of a signed integer constant.
func (e *Expr) Int64() int64 { return int64(e.Bits) }

// Float64 is the value of a float constant.
func (e *Expr) Float64() float64 { return math.Float64frombits(e.Bits) }

// Var returns a variable. A Cell's type is a pointer to the source variable's.
func Var(role Role, name string, index int, t types.Type) *Expr {
	return intern(Expr{Op: OpVar, Role: role, Name: name, Index: index, Type: t})
}

// Source returns unmodelled source text. Texts that may differ in value need different indexes.
func Source(text string, index int, t types.Type) *Expr {
	return intern(Expr{Op: OpSource, Name: text, Index: index, Type: t})
}

// Fresh returns an allocated pointer or map, or a slice given its length and capacity.
func Fresh(name string, t types.Type, lenAndCap ...*Expr) *Expr {
	return intern(Expr{Op: OpFresh, Name: name, Type: t, Args: lenAndCap})
}

func node(op Op, t types.Type, args ...*Expr) *Expr {
	return intern(Expr{Op: op, Type: t, Args: args})
}

// Unary applies OpNot, OpNeg, OpCompl or OpUnsure.
func Unary(op Op, x *Expr) *Expr {
	if op == OpNot {
		return node(op, BoolType, x)
	}
	return node(op, x.Type, x)
}

// Binary applies a logical, comparison or arithmetic operation. The operands have one
// underlying type, shifts aside: box a value before comparing it with an interface.
func Binary(op Op, x, y *Expr) *Expr {
	if op <= OpGe {
		return node(op, BoolType, x, y)
	}
	return node(op, x.Type, x, y)
}

// Choose is the literal OpIte.
func Choose(condition, x, y *Expr) *Expr { return node(OpIte, x.Type, condition, x, y) }

// Convert converts x to t. A boolean constant keeps the type bool.
func Convert(t types.Type, x *Expr) *Expr {
	if types.Identical(t, x.Type) {
		return x
	}
	converted := node(OpConvert, t, x)
	if x.Op == OpConst {
		return Fold(converted)
	}
	return converted
}

// Len returns the length of a string, slice or map.
func Len(x *Expr) *Expr {
	if KindOf(x.Type) == KindMap {
		return node(OpMapLen, IntType, x)
	}
	return node(OpLen, IntType, x)
}

// Cap returns a slice's capacity.
func Cap(x *Expr) *Expr { return node(OpCap, IntType, x) }

// Index returns x[i] for a string, an array value or a slice, and an index of any integer type.
func Index(x, i *Expr) *Expr {
	if KindOf(x.Type) == KindSlice {
		return Deref(ElemAddr(x, i))
	}
	return node(OpIndex, ElemOf(x.Type), x, Convert(IntType, i))
}

// Slice returns x[low:high:limit] for a string or a slice. A nil bound is its default.
func Slice(x, low, high, limit *Expr) *Expr {
	bound := func(given, otherwise *Expr) *Expr {
		if given == nil {
			return otherwise
		}
		return Convert(IntType, given)
	}
	low, high = bound(low, Int(0)), bound(high, Len(x))
	if KindOf(x.Type) == KindString {
		return node(OpSlice, x.Type, x, low, high)
	}
	return node(OpSlice, x.Type, x, low, high, bound(limit, Cap(x)))
}

// ArraySlice returns p[:] for a pointer to an array.
func ArraySlice(p *Expr) *Expr {
	return node(OpArraySlice, types.NewSlice(ElemOf(ElemOf(p.Type))), p)
}

// Field returns field i of a struct value.
func Field(x *Expr, i int) *Expr {
	if x.Op == OpDeref {
		return Deref(FieldAddr(x.Args[0], i))
	}
	return intern(Expr{Op: OpField, Type: StructOf(x.Type).Field(i).Type(), Index: i, Args: []*Expr{x}})
}

// Struct returns the struct value with these fields.
func Struct(t types.Type, fields ...*Expr) *Expr { return node(OpStruct, t, fields...) }

// Global returns the address of a package-level variable.
func Global(v *types.Var) *Expr {
	return intern(Expr{Op: OpGlobal, Type: types.NewPointer(v.Type()), Name: v.Name(), Object: v})
}

// FieldAddr returns the address of field i of the struct that p points to.
func FieldAddr(p *Expr, i int) *Expr {
	field := StructOf(ElemOf(p.Type)).Field(i)
	return intern(Expr{Op: OpFieldAddr, Type: types.NewPointer(field.Type()), Index: i, Args: []*Expr{p}})
}

// ElemAddr returns &x[i] for a slice or a pointer to an array.
func ElemAddr(x, i *Expr) *Expr {
	if KindOf(x.Type) == KindPointer {
		x = ArraySlice(x)
	}
	return node(OpElemAddr, types.NewPointer(ElemOf(x.Type)), x, Convert(IntType, i))
}

// Deref returns *p.
func Deref(p *Expr) *Expr { return node(OpDeref, ElemOf(p.Type), p) }

// Lookup returns m[key].
func Lookup(m, key *Expr) *Expr { return node(OpLookup, ElemOf(m.Type), m, key) }

// Has reports whether m holds key.
func Has(m, key *Expr) *Expr { return node(OpHas, BoolType, m, key) }

// Box returns x as a value of an interface type. x's Type is the dynamic type, so it must
// be exact. If x is an interface already, the result is a conversion, which keeps its value.
func Box(iface types.Type, x *Expr) *Expr {
	if KindOf(x.Type) == KindInterface {
		return Convert(iface, x)
	}
	return intern(Expr{Op: OpBox, Type: iface, Target: x.Type, Args: []*Expr{x}})
}

// Is reports whether x.(target) succeeds.
func Is(x *Expr, target types.Type) *Expr {
	return intern(Expr{Op: OpIs, Type: BoolType, Target: target, Args: []*Expr{x}})
}

// Unbox returns x.(target).
func Unbox(x *Expr, target types.Type) *Expr { return node(OpUnbox, target, x) }

// Apply returns a call of a symbol, whose result has type t.
func Apply(symbol *Symbol, t types.Type, args ...*Expr) *Expr {
	return intern(Expr{Op: OpCall, Type: t, Symbol: symbol, Args: args})
}

// Exists holds if body holds for some element of the slice. No enclosing term binds element.
func Exists(slice, element, body *Expr) *Expr { return node(OpExists, BoolType, slice, element, body) }

// With returns e's operation on other operands, without folding.
func (e *Expr) With(args ...*Expr) *Expr {
	changed := *e
	changed.Args = args
	return intern(changed)
}
