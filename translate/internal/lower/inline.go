package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/generic"
)

// The limits on inlining a declared function. They depend on nothing but the callee and the
// depth of the call, so an edit elsewhere in the caller changes no decision.
const (
	maxInlineDepth     = 3
	maxInlinedSize     = 90 // instructions
	maxInlinedCommands = 24 // commands, with those of its own callees
)

// inline writes a call as its callee's body, and reports whether it could. v is nil for a
// deferred call. A declared function is inlined only if all of it is modelled, since the
// source of an opaque step in it would mean nothing in the caller.
func (f *frame) inline(v ssa.Value, call *ssa.CallCommon, args []*gcl.Expr, deferred bool) bool {
	inner := f.frameFor(call, deferred)
	if inner == nil {
		return false
	}
	inner.caller, inner.deferred, inner.salt = f, deferred, mix(f.salt, f.offset(call.Pos()))
	binding := inner.bind(args)
	doubt := f.doubt
	body := inner.body()
	if !inner.inSource && !fitsInline(body, deferred && callsRecover(inner.fn)) {
		f.doubt = doubt
		return false
	}
	whole := slices.Concat(binding, body)
	if v == nil || len(inner.results) == 0 {
		f.emit(whole...)
		return true
	}
	results := inner.expressionsFor(whole)
	if results == nil && len(binding) > 0 && !inner.inSource {
		if results = inner.expressionsFor(body); results != nil {
			f.emit(binding...)
		}
	}
	if results == nil {
		f.emit(whole...)
		results = inner.results
	}
	f.defineParts(v, results...)
	return true
}

// frameFor returns a frame for a call's callee, or nil if that is not to be inlined.
func (f *frame) frameFor(call *ssa.CallCommon, deferred bool) *frame {
	if literal := f.vars.literals[call.Value]; literal != nil {
		inner := f.newFrame(literal, f.analysis, f.types)
		inner.slots, inner.inSource = f.slots, f.inSource
		for _, free := range literal.FreeVars {
			if f.vars.locals[free] == nil { // also free in the literal being translated
				inner.values[free] = f.value(bindingOf(free))
			}
		}
		return inner
	}
	fn := declaredCallee(call)
	if fn == nil || fn.Pkg() != f.Pkg || !f.worthInlining(fn, deferred) {
		return nil
	}
	c := f.calleeOf(fn)
	subst := generic.Substitution{}
	params := slices.Concat(slices.Collect(fn.Signature().RecvTypeParams().TypeParams()), slices.Collect(fn.Signature().TypeParams().TypeParams()))
	for i, t := range call.Value.(*ssa.Function).TypeArgs() {
		subst[params[i].Obj()] = f.typ(t)
	}
	return f.newFrame(c.fn, c.analysis(), subst)
}

// bindingOf returns what a literal's free variable is in the function around it.
func bindingOf(free *ssa.FreeVar) ssa.Value {
	closure, _ := onlyUser[*ssa.MakeClosure](free.Parent())
	return closure.Bindings[slices.Index(free.Parent().FreeVars, free)]
}

func (f *frame) worthInlining(fn *types.Func, deferred bool) bool {
	c, depth := f.calleeOf(fn), 0
	for outer := f; outer != nil; outer = outer.caller {
		if outer.fn == c.fn {
			return false
		}
		if !outer.inSource {
			depth++
		}
	}
	if c.fn == nil || depth == maxInlineDepth || fn.Signature().Variadic() || len(c.fn.AnonFuncs) > 0 || hasDefer(c.fn) || size(c.fn) > maxInlinedSize {
		return false
	}
	s := f.summaryOf(fn)
	if slices.Contains(s.reaches, f.mutated) {
		return false
	}
	if callsRecover(c.fn) {
		return deferred
	}
	syntax := c.analysis().shapes[c.fn].syntax
	return !s.Outside && !s.Varies && len(syntax.loops) == 0 && !syntax.jumps && !syntax.declaresType
}

func fitsInline(body []gcl.Stmt, recovers bool) bool {
	commands := 0
	for stmt := range gcl.All(body) {
		if _, opaque := stmt.(*gcl.Call); opaque && !recovers {
			return false
		}
		commands++
	}
	return commands <= maxInlinedCommands || recovers
}

// bind gives the frame its parameters and results, and returns the assignment that passes args, if any.
func (f *frame) bind(args []*gcl.Expr) []gcl.Stmt {
	for result := range f.fn.Signature.Results().Variables() {
		if t := f.typ(result.Type()); !returns(f.fn) {
			f.results = append(f.results, gcl.Zero(t))
		} else {
			f.results = append(f.results, f.Temp("result", f.fn.Pos(), t))
		}
	}
	binding := &gcl.Assign{}
	for i, param := range f.fn.Params {
		var local *variable
		if spill, ok := onlyUser[*ssa.Store](param); ok {
			local = f.vars.holder(spill.Addr)
		}
		switch {
		case !f.inSource && local != nil && local.stores == 1 && f.traitsOf(args[i]) == 0 && isSimple(args[i]):
			f.slots[local], f.values[param] = args[i], args[i]
			continue
		case local != nil:
			f.values[param] = f.slot(local)
		default:
			f.values[param] = f.Temp("t", param.Pos(), f.typ(param.Type()))
		}
		binding.Targets, binding.Values = append(binding.Targets, f.values[param]), append(binding.Values, args[i])
	}
	if len(binding.Targets) == 0 {
		return nil
	}
	return []gcl.Stmt{binding}
}

func returns(fn *ssa.Function) bool {
	return slices.ContainsFunc(fn.Blocks, func(block *ssa.BasicBlock) bool {
		_, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return)
		return ok
	})
}

// isSimple reports whether e reads as well as a name would.
func isSimple(e *gcl.Expr) bool {
	return len(e.Args) == 0 || e.Op == gcl.OpFieldAddr && isSimple(e.Args[0])
}
