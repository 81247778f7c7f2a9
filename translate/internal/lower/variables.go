package lower

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/generic"
)

// maxRepeatedLiteral is the size, in instructions, of the largest literal inlined at several calls.
const maxRepeatedLiteral = 120

// An analysis is all that is worked out about a function and its inlined literals before any
// command is written. It does not change afterwards, so a callee's is shared.
type analysis struct {
	*variables
	shapes map[*ssa.Function]*shape
}

// A shape is the part of an analysis that concerns one function or literal.
type shape struct {
	syntax *syntax
	events map[token.Pos]ssa.Instruction
	graph  *graph
}

// variables says how each local is kept.
type variables struct {
	locals map[ssa.Value]*variable // by Alloc, and by the FreeVars of inlined literals
	// literals has the values that stand for a literal that is inlined wherever it is called.
	literals map[ssa.Value]*ssa.Function
	// erased has the instructions that only move such a value about.
	erased map[ssa.Instruction]bool
}

// A variable is an Alloc that is not a composite literal's storage.
type variable struct {
	alloc *ssa.Alloc
	// inMemory is set if its address is used other than to read it, or to write it or a field.
	inMemory bool
	shared   bool // an inlined literal writes it
	// captured is set if an opaque literal reads it. Unless it is in memory, that is given its value.
	captured bool
	stores   int
}

func (p *Package) analyse(fn *ssa.Function) *analysis {
	a := &analysis{
		variables: &variables{locals: map[ssa.Value]*variable{}, literals: map[ssa.Value]*ssa.Function{}, erased: map[ssa.Instruction]bool{}},
		shapes:    map[*ssa.Function]*shape{},
	}
	inlined := []*ssa.Function{fn}
	for i := 0; i < len(inlined); i++ {
		s := &shape{syntax: p.readSyntax(inlined[i].Syntax()), events: p.eventsOf(inlined[i])}
		a.shapes[inlined[i]] = s
		inlined = append(inlined, a.chooseLiterals(inlined[i], s)...)
	}
	for _, fn := range inlined {
		for instr := range instructions(fn) {
			if alloc, ok := instr.(*ssa.Alloc); ok {
				v := &variable{alloc: alloc}
				a.locals[alloc] = v
				a.follow(v, alloc, false)
				v.inMemory = v.inMemory || v.captured && !setOnce(v, a.shapes[fn].syntax)
			}
		}
	}
	for _, fn := range inlined {
		a.shapes[fn].graph = newGraph(fn, a.variables, a.shapes[fn].syntax)
	}
	return a
}

// follow records the uses of an address within v. indexed says that it is within an array.
func (vs *variables) follow(v *variable, address ssa.Value, indexed bool) {
	all := users(address)
	v.inMemory = v.inMemory || len(all) != 1 && isPartAddress(address) && indexed
	for _, user := range all {
		switch user := user.(type) {
		case *ssa.UnOp:
		case *ssa.FieldAddr:
			v.inMemory = v.inMemory || generic.IsParam(gcl.ElemOf(address.Type()))
			vs.follow(v, user, indexed)
		case *ssa.IndexAddr:
			v.inMemory = v.inMemory || generic.IsParam(gcl.ElemOf(address.Type()))
			vs.follow(v, user, true)
		case *ssa.Store:
			v.stores++
			v.shared = v.shared || user.Parent() != v.alloc.Parent()
			v.inMemory = v.inMemory || indexed || user.Val == address
		case *ssa.MakeClosure:
			if user.Fn.Parent() == nil { // a method value
				v.inMemory = true
				continue
			}
			if vs.literals[user] == nil {
				v.captured, v.inMemory = true, v.inMemory || !onlyRead(freeVariable(user, address))
				continue
			}
			free := freeVariable(user, address)
			vs.locals[free] = v
			vs.follow(v, free, false)
		default:
			v.inMemory = true
		}
	}
}

func freeVariable(closure *ssa.MakeClosure, binding ssa.Value) *ssa.FreeVar {
	return closure.Fn.(*ssa.Function).FreeVars[slices.Index(closure.Bindings, binding)]
}

// onlyRead reports whether nothing is done with an address but to read from it.
func onlyRead(address ssa.Value) bool {
	return !slices.ContainsFunc(users(address), func(user ssa.Instruction) bool {
		switch user := user.(type) {
		case *ssa.UnOp:
			return false
		case *ssa.FieldAddr, *ssa.IndexAddr:
			return !onlyRead(user.(ssa.Value))
		case *ssa.MakeClosure:
			literal := user.Fn.(*ssa.Function)
			return literal.Parent() == nil || !onlyRead(freeVariable(user, address)) // else a method's receiver
		}
		return true
	})
}

// setOnce reports whether v gets its only value as it is declared.
func setOnce(v *variable, s *syntax) bool {
	how := s.locals[v.alloc.Pos()]
	return v.stores == 1 && (how == initialised || how == rangeKey) && slices.ContainsFunc(users(v.alloc), func(user ssa.Instruction) bool {
		_, stores := user.(*ssa.Store)
		return stores && user.Block() == v.alloc.Block()
	})
}

func isPartAddress(v ssa.Value) bool { return wholeOf(v) != nil }

// wholeOf returns the operand that a field's or an element's address is taken in, or nil.
func wholeOf(address ssa.Value) ssa.Value {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return address.X
	case *ssa.IndexAddr:
		return address.X
	}
	return nil
}

// rootOf strips the field and element selections from an address.
func rootOf(address ssa.Value) ssa.Value {
	for isPartAddress(address) {
		address = wholeOf(address)
	}
	return address
}

// holder returns the variable that an address is within, unless that lives in memory.
func (vs *variables) holder(address ssa.Value) *variable {
	if v := vs.locals[rootOf(address)]; v != nil && !v.inMemory {
		return v
	}
	return nil
}

// chooseLiterals returns the literals of fn that are only ever called or deferred by fn itself,
// directly or through a variable that is never reassigned.
func (vs *variables) chooseLiterals(fn *ssa.Function, s *shape) []*ssa.Function {
	var chosen []*ssa.Function
	for _, literal := range fn.AnonFuncs {
		if literal.Synthetic != "" || literal.Signature.Variadic() || hasDefer(literal) {
			continue
		}
		values, movers := flowOf(literal, s.syntax)
		var calls []ssa.Instruction
		for _, v := range values {
			calls = append(calls, slices.DeleteFunc(users(v), func(user ssa.Instruction) bool { return slices.Contains(movers, user) })...)
		}
		notInlinable := func(user ssa.Instruction) bool { return !inlinableCall(user, values, literal, s) }
		if slices.ContainsFunc(calls, notInlinable) || len(calls) > 1 && (len(literal.AnonFuncs) > 0 || size(literal) > maxRepeatedLiteral) {
			continue
		}
		for _, v := range values {
			vs.literals[v] = literal
		}
		for _, instr := range movers {
			vs.erased[instr] = true
		}
		chosen = append(chosen, literal)
	}
	return chosen
}

// flowOf returns the values that are certainly the literal, and the instructions that make them.
func flowOf(literal *ssa.Function, s *syntax) (values []ssa.Value, movers []ssa.Instruction) {
	values = []ssa.Value{literal}
	if closure, ok := onlyUser[*ssa.MakeClosure](literal); ok && closure.Fn == literal {
		values, movers = []ssa.Value{closure}, []ssa.Instruction{closure}
	}
	store, ok := onlyUser[*ssa.Store](values[0])
	if !ok {
		return values, movers
	}
	alloc, ok := store.Addr.(*ssa.Alloc)
	if !ok || s.locals[alloc.Pos()] != initialised || store.Pos() != alloc.Pos() {
		return values, movers
	}
	allValues, allMovers := values, append(movers, alloc, store)
	for _, user := range users(alloc) {
		if load, ok := user.(*ssa.UnOp); ok {
			allValues, allMovers = append(allValues, load), append(allMovers, load)
		} else if user != store {
			return values, movers
		}
	}
	return allValues, allMovers
}

func inlinableCall(user ssa.Instruction, values []ssa.Value, literal *ssa.Function, s *shape) bool {
	var call *ssa.CallCommon
	switch user := user.(type) {
	case *ssa.Call:
		if callsRecover(literal) {
			return false
		}
		call = &user.Call
	case *ssa.Defer:
		if s.syntax.mayRepeatDefer {
			return false
		}
		call = &user.Call
	default:
		return false
	}
	return slices.Contains(values, call.Value) && !slices.ContainsFunc(call.Args, func(arg ssa.Value) bool { return slices.Contains(values, arg) })
}

func size(fn *ssa.Function) int {
	n := 0
	for range instructions(fn) {
		n++
	}
	return n
}

// hasDefer reports whether fn defers a call, even from the body of a range over a function.
func hasDefer(fn *ssa.Function) bool { return fn.Recover != nil }

func callsRecover(fn *ssa.Function) bool {
	for instr := range instructions(fn) {
		if call, ok := instr.(ssa.CallInstruction); ok && builtinName(call.Common()) == "recover" {
			return true
		}
	}
	return false
}
