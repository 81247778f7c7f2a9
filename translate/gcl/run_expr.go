package gcl

import "go/types"

// variable returns the storage of an OpVar, or of the variable that an OpGlobal points to.
func (m *machine) variable(e *Expr) *Value {
	if m.variables[e] == nil {
		t := e.Type
		if e.Op == OpGlobal {
			t = ElemOf(t)
		}
		m.variables[e] = new(zeroValue(t))
	}
	return m.variables[e]
}

// location returns the storage of a variable or a Deref.
func (m *machine) location(e *Expr) *Value {
	if e.Op == OpVar {
		return m.variable(e)
	}
	return m.pointee(e.Args[0])
}

func (m *machine) pointee(pointer *Expr) *Value {
	target := m.value(pointer).pointer
	demand(target != nil)
	return target
}

func (m *machine) holds(e *Expr) bool { return m.value(e).Const == True }

func (m *machine) integer(e *Expr) int64 { return m.value(e).Const.Int64() }

func (m *machine) values(exprs []*Expr) []Value {
	values := make([]Value, len(exprs))
	for i, e := range exprs {
		values[i] = m.value(e)
	}
	return values
}

func truth(b bool) Value { return Value{Const: Bool(b)} }

// value evaluates e to a value that shares no variable with the state.
func (m *machine) value(e *Expr) Value {
	switch args := e.Args; e.Op {
	case OpConst:
		return Value{Const: e}
	case OpZero:
		return zeroValue(e.Type)
	case OpVar, OpDeref:
		return m.location(e).clone()
	case OpMark:
		m.Visits++
		return truth(true)
	case OpUnsure:
		m.Unsure = true
		return m.value(args[0])
	case OpAnd:
		return truth(m.holds(args[0]) && m.holds(args[1]))
	case OpOr:
		return truth(m.holds(args[0]) || m.holds(args[1]))
	case OpIte:
		if m.holds(args[0]) {
			return m.value(args[1])
		}
		return m.value(args[2])
	case OpGlobal:
		return Value{pointer: m.variable(e)}
	case OpFieldAddr:
		return Value{pointer: &m.pointee(args[0]).parts[e.Index]}
	case OpArraySlice:
		parts := m.pointee(args[0]).parts
		return Value{Elems: parts[:len(parts):len(parts)]}
	}
	return operate(e, m.values(e.Args))
}

// operate applies an operation that evaluates all its operands.
func operate(e *Expr, args []Value) Value {
	if len(args) == 0 && e.Op != OpStruct || len(args) > 0 && args[0].Const != nil && e.Op != OpStruct && e.Op != OpBox {
		return operateOnConstants(e, args)
	}
	switch e.Op {
	case OpStruct:
		return Value{parts: args}
	case OpBox:
		return Value{dynamic: e.Target, parts: args}
	case OpEq, OpNe:
		return truth(equal(e.Args[0].Type, args[0], args[1]) == (e.Op == OpEq))
	case OpConvert:
		return args[0]
	case OpField:
		return args[0].parts[e.Index]
	case OpIs:
		return truth(hasType(args[0], e.Target))
	case OpUnbox:
		if demand(hasType(args[0], e.Type)); KindOf(e.Type) == KindInterface {
			return args[0]
		}
		return args[0].parts[0]
	}
	return operateOnCollection(e, args[0], args[1:])
}

func hasType(v Value, t types.Type) bool {
	if iface, ok := t.Underlying().(*types.Interface); ok {
		return v.dynamic != nil && types.Implements(v.dynamic, iface)
	}
	return v.dynamic != nil && types.Identical(v.dynamic, t)
}

func operateOnCollection(e *Expr, x Value, args []Value) Value {
	// bound returns operand i, which must be from 0 to most.
	bound := func(i, most int) int {
		n := args[i].Const.Int64()
		demand(0 <= n && n <= int64(most))
		return int(n)
	}
	switch e.Op {
	case OpLen:
		return Value{Const: Int(int64(len(x.Elems)))}
	case OpCap:
		return Value{Const: Int(int64(cap(x.Elems)))}
	case OpMapLen:
		return Value{Const: Int(int64(len(x.entries)))}
	case OpIndex:
		return x.parts[bound(0, len(x.parts)-1)]
	case OpElemAddr:
		return Value{pointer: &x.Elems[bound(0, len(x.Elems)-1)]}
	case OpSlice:
		limit := bound(2, cap(x.Elems))
		high := bound(1, limit)
		return Value{Elems: x.Elems[bound(0, high):high:limit]}
	case OpHas, OpLookup:
		value, ok := x.entries[args[0].String()]
		if e.Op == OpHas {
			return truth(ok)
		} else if ok {
			return value.clone()
		}
		return zeroValue(e.Type)
	}
	panic(halt{ErrOpaque})
}

// operateOnConstants has Domain and Fold do the work.
func operateOnConstants(e *Expr, args []Value) Value {
	constants := make([]*Expr, len(args))
	for i, arg := range args {
		if constants[i] = arg.Const; arg.Const == nil {
			stop(ErrOpaque)
		}
	}
	demand(Domain(e.Op, e.Type, constants) != False)
	switch folded := Fold(e.With(constants...)); folded.Op {
	case OpConst:
		return Value{Const: folded}
	case OpZero:
		return zeroValue(folded.Type)
	}
	panic(halt{ErrOpaque})
}
