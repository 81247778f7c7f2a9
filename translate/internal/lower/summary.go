package lower

import (
	"go/token"
	"go/types"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/footprint"
	"github.com/gorip/gorip/translate/internal/lower/library"
)

// maxSummarised is the most functions that are read to summarise one. Past it, it may do anything.
const maxSummarised = 64

// A callee is a function of the package, and what its own body and literals do.
type callee struct {
	fn *ssa.Function // nil if it has no body
	library.Behaviour
	calls []*types.Func // of the package
	// globals is set if it writes a package-level variable, or reads one that refers to memory.
	globals bool
	lowLevel
	analysis func() *analysis
}

// A summary is what a function does together with all that it calls.
type summary struct {
	library.Behaviour
	reaches []*types.Func // itself first
	globals bool
	lowLevel
}

func (p *Package) calleeOf(fn *types.Func) *callee { return p.callees.get(fn, p.readCallee) }

func (p *Package) summaryOf(fn *types.Func) *summary { return p.summaries.get(fn, p.summarise) }

func (p *Package) readCallee(obj *types.Func) *callee {
	c := &callee{}
	if decl := p.decls[obj]; decl != nil {
		c.fn = p.builder.build(decl, nil)
	}
	if c.fn == nil {
		c.Behaviour = library.Unknown()
		return c
	}
	c.analysis = sync.OnceValue(func() *analysis { return p.analyse(c.fn) })
	for fn := range withLiterals(c.fn) {
		for instr := range instructions(fn) {
			p.includeInstruction(c, instr)
		}
	}
	return c
}

func (p *Package) includeInstruction(c *callee, instr ssa.Instruction) {
	for _, operand := range instr.Operands(nil) {
		if _, ok := (*operand).(*ssa.Global); ok && !readsPlainly(instr) {
			c.globals = true
		}
	}
	c.lowLevel |= lowLevelOf(instr)
	switch instr := instr.(type) {
	case *ssa.Go:
		c.Include(library.Unknown())
	case ssa.CallInstruction:
		call := instr.Common()
		if fn := declaredCallee(call); fn != nil && fn.Pkg() == p.Pkg {
			c.calls = append(c.calls, fn)
		} else if literal := call.StaticCallee(); literal == nil || literal.Parent() == nil {
			c.Include(behaviourOfForeign(call))
		}
	default:
		c.Include(behaviourOfInstruction(instr))
	}
}

// readsPlainly reports whether instr reads from an address only what cannot lead to a write.
func readsPlainly(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.UnOp:
		return footprint.Plain(instr.Type()) || isError(instr.Type())
	case *ssa.FieldAddr, *ssa.IndexAddr:
		part := instr.(ssa.Value)
		return !slices.ContainsFunc(users(part), func(user ssa.Instruction) bool { return !readsPlainly(user) })
	}
	return false
}

func isError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

// behaviourOfForeign bounds a call of anything but a function that the package declares.
func behaviourOfForeign(call *ssa.CallCommon) library.Behaviour {
	if builtinName(call) != "" {
		return behaviourOfBuiltin(call)
	}
	if fn := declaredCallee(call); fn != nil && fn.Pkg() != nil {
		return library.Of(fn, operandTypes(call))
	}
	return library.Unknown()
}

// behaviourOfInstruction bounds an instruction, taking a call to be unknown.
func behaviourOfInstruction(instr ssa.Instruction) library.Behaviour {
	var b library.Behaviour
	switch instr := instr.(type) {
	case ssa.CallInstruction, *ssa.Send, *ssa.Select:
		return library.Unknown()
	case *ssa.UnOp:
		if instr.Op == token.ARROW {
			return library.Unknown()
		}
	case *ssa.Store:
		b.Writes = writtenBy(instr)
	case *ssa.MapUpdate:
		if gcl.KindOf(instr.Map.Type()) != gcl.KindMap {
			return library.Unknown()
		}
		b.Writes.AddMap(instr.Map.Type())
	case *ssa.Next:
		b.Varies = !instr.IsString
	case *ssa.Alloc:
		b.Allocates = instr.Heap
	case *ssa.Convert:
		if isUnsafePointer(instr.Type()) || isUnsafePointer(instr.X.Type()) {
			return library.Unknown()
		}
		b.Allocates = true
	case *ssa.MakeChan, *ssa.MakeClosure, *ssa.MakeMap, *ssa.MakeSlice, *ssa.MultiConvert:
		b.Allocates = true
	}
	return b
}

// writtenBy returns what a store may write that existed before its function was called.
func writtenBy(store *ssa.Store) footprint.Set {
	var writes footprint.Set
	switch rootOf(store.Addr).(type) {
	case *ssa.Alloc, *ssa.FreeVar, *ssa.Phi:
		return writes
	}
	t := store.Val.Type()
	switch address := store.Addr.(type) {
	case *ssa.Global:
		writes.AddGlobal(address.Object().(*types.Var))
	case *ssa.IndexAddr:
		writes.AddElements(t)
	case *ssa.FieldAddr:
		if pointer := address.X.Type(); gcl.KindOf(pointer) == gcl.KindPointer && gcl.KindOf(gcl.ElemOf(pointer)) == gcl.KindStruct {
			writes.AddField(gcl.StructOf(gcl.ElemOf(pointer)).Field(address.Field))
			break
		}
		writes.AddPointee(t)
	default:
		writes.AddPointee(t)
	}
	return writes
}

func (p *Package) summarise(fn *types.Func) *summary {
	s := &summary{reaches: []*types.Func{fn}}
	for i := 0; i < len(s.reaches); i++ {
		if i == maxSummarised {
			s.Include(library.Unknown())
			break
		}
		c := p.calleeOf(s.reaches[i])
		s.Include(c.Behaviour)
		s.globals, s.lowLevel = s.globals || c.globals, s.lowLevel|c.lowLevel
		for _, next := range c.calls {
			if !slices.Contains(s.reaches, next) {
				s.reaches = append(s.reaches, next)
			}
		}
	}
	if !s.globals && !s.Outside && !s.Writes.IsAll() && takesPlainValues(fn.Signature()) {
		s.Writes = footprint.Set{} // it can only get at what it allocates
	}
	return s
}

func takesPlainValues(signature *types.Signature) bool {
	for param := range signature.Params().Variables() {
		if !footprint.Plain(param.Type()) {
			return false
		}
	}
	return signature.Recv() == nil || footprint.Plain(signature.Recv().Type())
}

// behaviourOf bounds a call, and reports whether it is known to lead to the mutated function.
// It may then do anything, since the two versions differ.
func (f *frame) behaviourOf(call *ssa.CallCommon) (b library.Behaviour, reenters bool) {
	fn := declaredCallee(call)
	if fn == nil || fn.Pkg() != f.Pkg {
		return behaviourOfForeign(call), false
	}
	s := f.summaryOf(fn)
	if slices.Contains(s.reaches, f.mutated) {
		return library.Unknown(), true
	}
	return s.Behaviour, false
}

func (f *frame) writesGlobals(call *ssa.CallCommon) bool {
	fn := declaredCallee(call)
	return fn != nil && fn.Pkg() == f.Pkg && f.summaryOf(fn).globals
}
