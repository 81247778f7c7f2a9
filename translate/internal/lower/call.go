package lower

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/flow"
	"github.com/gorip/gorip/translate/internal/lower/footprint"
	"github.com/gorip/gorip/translate/internal/lower/library"
)

func (f *frame) call(call *ssa.Call) {
	f.flush()
	common := &call.Call
	if f.isMarker(common) {
		if len(users(call)) == 0 {
			f.evaluate(gcl.Mark)
		}
		return
	}
	f.happened[call.Pos()] = call.Pos().IsValid()
	f.doubtLowLevel(call)
	args := f.operandsOf(common)
	switch {
	case builtinName(common) != "":
		f.builtin(call, common, args)
	case f.isLibraryExpression(common):
		f.libraryExpression(call, args)
	case !f.inline(call, common, args, false):
		f.opaqueCall(call, common, args)
	}
}

// operandsOf evaluates a call's function, unless that is known, and its arguments.
func (f *frame) operandsOf(call *ssa.CallCommon) []*gcl.Expr {
	args, _ := arguments(call)
	if builtinName(call) == "" && declaredCallee(call) == nil && f.vars.literals[call.Value] == nil {
		args = slices.Insert(slices.Clone(args), 0, call.Value)
	}
	return f.valuesOf(args)
}

// operandTypes returns the types that a call's arguments have before they are boxed.
func operandTypes(call *ssa.CallCommon) []types.Type {
	args, _ := arguments(call)
	operands := make([]types.Type, len(args))
	for i, arg := range args {
		switch boxed := arg.(type) {
		case *ssa.MakeInterface:
			arg = boxed.X
		case *ssa.ChangeInterface:
			arg = boxed.X
		}
		operands[i] = arg.Type()
	}
	return operands
}

// isExpression reports whether a call always translates to an expression.
func (p *Package) isExpression(call *ssa.CallCommon) bool {
	switch builtinName(call) {
	case "len", "cap", "min", "max", "real", "imag", "complex":
		return true
	}
	return p.isMarker(call) || p.isLibraryExpression(call)
}

func (p *Package) isLibraryExpression(call *ssa.CallCommon) bool {
	fn := declaredCallee(call)
	if fn == nil || fn.Pkg() == p.Pkg || !library.IsPure(fn, operandTypes(call)) {
		return false
	}
	_, flattened := arguments(call)
	return flattened || !fn.Signature().Variadic()
}

func (f *frame) libraryExpression(call *ssa.Call, args []*gcl.Expr) {
	results := f.resultTypes(&call.Call)
	if len(results) > 1 {
		f.makeRepeatable(args)
	}
	f.defineParts(call, library.Apply(declaredCallee(&call.Call), results, args)...)
}

// makeRepeatable saves operands, in order, if any of them must be evaluated just once.
func (f *frame) makeRepeatable(operands []*gcl.Expr) {
	if slices.ContainsFunc(operands, func(e *gcl.Expr) bool { return f.traitsOf(e)&counted != 0 }) {
		for i, e := range operands {
			operands[i] = f.save(e)
		}
	}
}

func (f *frame) resultTypes(call *ssa.CallCommon) []types.Type {
	var results []types.Type
	for result := range call.Signature().Results().Variables() {
		results = append(results, f.typ(result.Type()))
	}
	return results
}

// opaqueCall writes a call that is not inlined. v is nil if its results are dropped.
func (f *frame) opaqueCall(v ssa.Value, call *ssa.CallCommon, args []*gcl.Expr) {
	behaviour, reenters := f.behaviourOf(call)
	stmt := f.newCall(f.callKey(call), f.spell(f.syntax, call.Pos(), "the iterator"), args, behaviour, f.resultTypes(call))
	stmt.Reenters, stmt.MayReenter = reenters, reenters || behaviour.Outside && f.mayReenter(call)
	if stmt.Effect == gcl.Visible && !behaviour.Outside && onlyLocal(call) && !f.writesGlobals(call) {
		stmt.Effect = gcl.Hidden
	}
	if v != nil {
		stmt.Results = f.produceAll(v)
	}
	f.emit(stmt)
	if fn := declaredCallee(call); v != nil && fn != nil && fn.Pkg() != f.Pkg && library.NeverNil(fn) {
		delete(f.values, v)
		f.define(v, gcl.Apply(neverNil, stmt.Results[0].Type, stmt.Results[0]))
	}
}

// neverNil is the identity on a value that is known not to be nil.
var neverNil = &gcl.Symbol{Key: "never nil", Format: "%[1]s", Facts: library.NotNil}

// onlyLocal reports whether all that a call's arguments refer to is visibly the caller's own.
func onlyLocal(call *ssa.CallCommon) bool {
	args, _ := arguments(call)
	return !slices.ContainsFunc(args, func(arg ssa.Value) bool {
		_, local := rootOf(arg).(*ssa.Alloc)
		return !local && !footprint.Plain(arg.Type())
	})
}

func (f *frame) callKey(call *ssa.CallCommon) string {
	key := "call"
	if call.IsInvoke() {
		key = "method " + call.Method.Id()
	} else if declaredCallee(call) != nil {
		key = f.functionKey(call.Value.(*ssa.Function))
	} else if name := builtinName(call); name != "" {
		key = name
	}
	if _, flattened := arguments(call); flattened {
		key += " of a list"
	}
	return key
}

func (f *frame) newCall(key, text string, args []*gcl.Expr, b library.Behaviour, results []types.Type) *gcl.Call {
	stmt := &gcl.Call{Key: key, Text: text, Args: args, Returns: b.Returns, Effect: gcl.NoEffect}
	switch {
	case b.Outside, !b.Writes.IsEmpty():
		stmt.Effect = gcl.Visible
	case b.Varies, b.Allocates && slices.ContainsFunc(results, func(t types.Type) bool { return !footprint.Plain(t) }):
		stmt.Effect = gcl.Hidden
	}
	if !b.Writes.IsEmpty() {
		stmt.Writes = f.footprint(b.Writes)
	}
	return stmt
}

func (f *frame) footprint(writes footprint.Set) *footprint.Footprint {
	return &footprint.Footprint{Set: writes, Fixed: f.fixed()}
}

// opaque writes an operation that is not modelled. v, which may be nil, is its value.
func (f *frame) opaque(v ssa.Value, key string, args []*gcl.Expr, b library.Behaviour) {
	var results []*gcl.Expr
	var resultTypes []types.Type
	if v != nil {
		results = f.produceAll(v)
	}
	for _, result := range results {
		resultTypes = append(resultTypes, result.Type)
	}
	stmt := f.newCall(key, f.spell(f.syntax, f.pos, strings.Fields(key)[0]), args, b, resultTypes)
	stmt.Results = results
	f.emit(stmt)
}

// unmodelled writes any instruction as an opaque operation on its operands.
func (f *frame) unmodelled(instr ssa.Instruction) {
	f.flush()
	key, args := f.describe(instr)
	v, _ := instr.(ssa.Value)
	if v != nil {
		key += " " + f.typ(v.Type()).String()
	}
	behaviour := behaviourOfInstruction(instr)
	if _, ok := instr.(*ssa.Store); ok {
		behaviour.Writes = footprint.All() // the function's own variables too
	}
	if behaviour.Writes.IsEmpty() && slices.ContainsFunc(f.laterEvents(), f.mayWrite) {
		for i, arg := range args {
			args[i] = gcl.Unary(gcl.OpUnsure, arg)
		}
	}
	f.opaque(v, key, args, behaviour)
}

func (f *frame) mayWrite(event ssa.Instruction) bool {
	call, ok := event.(*ssa.Call)
	if !ok {
		return true
	}
	behaviour, _ := f.behaviourOf(&call.Call)
	return !behaviour.Writes.IsEmpty()
}

// describe returns what an instruction does, apart from its operands, and those.
func (f *frame) describe(instr ssa.Instruction) (key string, args []*gcl.Expr) {
	key = strings.ToLower(strings.TrimPrefix(fmt.Sprintf("%T", instr), "*ssa."))
	switch instr := instr.(type) {
	case ssa.CallInstruction:
		return key + " " + f.callKey(instr.Common()), f.operandsOf(instr.Common())
	case *ssa.UnOp:
		key = instr.Op.String()
	case *ssa.FieldAddr:
		key += fmt.Sprint(" ", instr.Field)
	case *ssa.Select:
		key += fmt.Sprint(" ", instr.Blocking)
	}
	for i, operand := range instr.Operands(nil) {
		switch v := *operand; {
		case v == nil:
			key += fmt.Sprint(" without ", i)
		case f.graph.lazy[v] && !f.modelsAddress(v):
			inner, operands := f.describe(v.(ssa.Instruction))
			key, args = key+" "+inner, append(args, operands...)
		default:
			args = append(args, f.value(v))
		}
	}
	return key, args
}

// deferCall saves the operands of a deferred call, and defers it on those.
func (f *frame) deferCall(instr *ssa.Defer) {
	if f.syntax.mayRepeatDefer {
		f.unmodelled(instr)
		return
	}
	call := &instr.Call
	args := f.operandsOf(call)
	for i, arg := range args {
		if !f.neverChanges(arg) {
			args[i] = f.save(arg)
		}
	}
	if call.IsInvoke() {
		f.emit(flow.IfElse(gcl.IsNil(args[0]), []gcl.Stmt{&gcl.Abort{}}, nil))
	}
	f.emit() // nothing pending may move into the body
	stmt, outer := &gcl.Defer{}, f.out
	f.out = &stmt.Body
	switch name := builtinName(call); {
	case name == "recover": // it is not called by a deferred function, so it does nothing
		f.emit(&gcl.Skip{})
	case name != "":
		f.builtin(nil, call, args)
	case f.inline(nil, call, args, true):
	case f.mayRecover(call):
		f.opaqueCall(nil, call, append(args, f.maybeRecover(f.callKey(call), args)))
	default:
		f.opaqueCall(nil, call, args)
	}
	f.out = outer
	f.emit(stmt)
}

// neverChanges reports whether e is made of constants, and of parameters that are never assigned.
func (f *frame) neverChanges(e *gcl.Expr) bool {
	return f.traitsOf(e) == 0 && !gcl.Contains(e, func(e *gcl.Expr) bool {
		if e.Op != gcl.OpVar || e.Role != gcl.Local {
			return false // outside loops, a temporary or a cell is set once
		}
		for v, slot := range f.slots {
			if slot == e && v.stores > 1 || slot == e && f.syntax.locals[v.alloc.Pos()] != initialised {
				return true
			}
		}
		return false
	})
}

func (f *frame) mayRecover(call *ssa.CallCommon) bool {
	fn := declaredCallee(call)
	switch {
	case fn == nil:
		return true
	case fn.Pkg() != f.Pkg:
		return library.MayRecover(fn)
	}
	c := f.calleeOf(fn)
	return c.fn == nil || fn == f.mutated || callsRecover(c.fn)
}

// maybeRecover stops the panic if the opaque deferred call would, and returns what that call learns.
func (f *frame) maybeRecover(key string, args []*gcl.Expr) *gcl.Expr {
	recovers, value := f.Temp("recovers", f.pos, gcl.BoolType), f.Temp("recovered", f.pos, types.NewInterfaceType(nil, nil).Complete())
	f.emit(&gcl.Call{Key: "recovers: " + key, Text: "whether the deferred call recovers", Results: []*gcl.Expr{recovers}, Args: args, Effect: gcl.Hidden, Returns: true},
		flow.IfElse(recovers, []gcl.Stmt{&gcl.Recover{Target: value}}, nil))
	return value
}

// opaqueDefers stands for all the deferred calls of a function that may defer in a loop.
// Each defer statement is then an opaque step, on which this one depends.
func (f *frame) opaqueDefers() gcl.Stmt {
	const key = "the deferred calls"
	stmt := &gcl.Defer{}
	f.out = &stmt.Body
	calls := f.newCall(key, key, []*gcl.Expr{f.maybeRecover(key, nil)}, library.Unknown(), nil)
	calls.MayReenter = true
	f.emit(calls)
	return stmt
}
