package lower

import (
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// roles says which instructions of a function are not translated where they stand.
type roles struct {
	vars *variables
	// skipped instructions are accounted for by another, which uses their operands.
	skipped map[ssa.Instruction]bool
	// lazy values are computed from their operands by the instruction that uses them.
	lazy map[ssa.Value]bool
	// parts gives the operands of a value that is assembled from stores: a struct literal's
	// fields (nil if left out), or the slice or map that a literal makes. It is keyed by Alloc.
	parts map[ssa.Value][]ssa.Value
	// returned gives the operands of each return statement that has some.
	returned map[*ssa.Return][]ssa.Value
}

func assignRoles(fn *ssa.Function, vs *variables, s *syntax) *roles {
	r := &roles{
		vars:     vs,
		skipped:  map[ssa.Instruction]bool{},
		lazy:     map[ssa.Value]bool{},
		parts:    map[ssa.Value][]ssa.Value{},
		returned: map[*ssa.Return][]ssa.Value{},
	}
	for instr := range instructions(fn) {
		switch instr := instr.(type) {
		case *ssa.Alloc:
			if s.locals[instr.Pos()] == undeclared {
				r.noteStorage(instr)
			}
		case *ssa.FieldAddr, *ssa.IndexAddr:
			address := instr.(ssa.Value)
			store, stored := onlyUser[*ssa.Store](address)
			r.lazy[address] = vs.holder(address) != nil || stored && store.Addr == address
		case *ssa.Extract:
			// A type switch has the value only in the case whose test succeeded.
			if _, ok := s.nodes[instr.Tuple.Pos()].(*ast.CaseClause); ok && instr.Index == 0 {
				r.lazy[instr] = true
			}
		case *ssa.Return:
			r.noteReturn(instr)
		}
		if vs.erased[instr] || handlesDeferStack(instr) {
			r.skipped[instr] = true
		}
	}
	return r
}

func isDeferStack(v ssa.Value) bool { return typeName(v.Type()) == "$ssa.deferStack" }

func handlesDeferStack(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Store:
		return isDeferStack(instr.Val)
	case ssa.Value:
		return isDeferStack(instr)
	}
	return false
}

// noteStorage recognises the storage that go/ssa makes for an expression.
func (r *roles) noteStorage(alloc *ssa.Alloc) {
	switch alloc.Comment {
	case "makeslice":
		r.skipped[alloc] = true
	case "varargs":
		r.skipped[alloc] = true
		for _, user := range users(alloc) {
			r.skipped[user] = true
		}
		for _, store := range elementStores(alloc) {
			r.skipped[store] = true
		}
	case "complit":
		if !r.vars.locals[alloc].inMemory {
			r.noteLiteral(alloc)
		}
	}
}

// noteLiteral recognises a composite literal that is filled in, a field at a time, and read once.
func (r *roles) noteLiteral(alloc *ssa.Alloc) {
	var parts []ssa.Value
	var stores []*ssa.Store
	loads := 0
	for _, user := range users(alloc) {
		switch user := user.(type) {
		case *ssa.UnOp:
			loads++
		case *ssa.Store:
			parts, stores = []ssa.Value{user.Val}, append(stores, user)
		case *ssa.FieldAddr:
			store, ok := onlyUser[*ssa.Store](user)
			if !ok {
				return
			}
			parts = append(parts, make([]ssa.Value, max(0, user.Field+1-len(parts)))...)
			parts[user.Field], stores = store.Val, append(stores, store)
		default:
			return
		}
	}
	if loads != 1 {
		return
	}
	r.parts[alloc], r.skipped[alloc] = parts, true
	for _, store := range stores {
		r.skipped[store] = true
	}
}

// noteReturn recognises: store the results; run the deferred calls; load the results; return.
func (r *roles) noteReturn(ret *ssa.Return) {
	instrs := ret.Block().Instrs
	n := len(ret.Results)
	for _, load := range ret.Results {
		r.skipped[load.(ssa.Instruction)] = true
	}
	first := len(instrs) - 2*n - 2
	if n == 0 || first < 0 || ret.Pos() == token.NoPos {
		return
	}
	var values []ssa.Value
	for i, instr := range instrs[first : first+n] {
		store, ok := instr.(*ssa.Store)
		if !ok || store.Pos() != ret.Pos() || store.Addr != ret.Results[i].(*ssa.UnOp).X {
			return
		}
		values = append(values, store.Val)
	}
	r.returned[ret] = values
	for _, store := range instrs[first : first+n] {
		r.skipped[store] = true
	}
}

// uses returns the instructions at which v's value is needed, once for each time.
func (r *roles) uses(v ssa.Value) []ssa.Instruction {
	var all []ssa.Instruction
	for _, user := range users(v) {
		switch user := user.(type) {
		case *ssa.TypeAssert:
			all = append(all, user)
			for _, part := range users(user) {
				if part, ok := part.(*ssa.Extract); ok && r.lazy[part] {
					all = append(all, r.uses(part)...)
				}
			}
		case *ssa.Range:
			all = append(append(all, user), users(user)...)
		case ssa.Value:
			if r.lazy[user] {
				all = append(all, r.uses(user)...)
			} else {
				all = append(all, user.(ssa.Instruction))
			}
		default:
			all = append(all, user)
		}
	}
	return all
}

// arguments returns a call's operands after the function, with variadic ones listed singly.
func arguments(call *ssa.CallCommon) (args []ssa.Value, flattened bool) {
	last := len(call.Args) - 1
	if last < 0 || !call.Signature().Variadic() {
		return call.Args, false
	}
	switch list := call.Args[last].(type) {
	case *ssa.Const:
		if list.Value == nil {
			return call.Args[:last], true
		}
	case *ssa.Slice:
		if alloc, ok := list.X.(*ssa.Alloc); ok && alloc.Comment == "varargs" && !list.Pos().IsValid() {
			args = slices.Clone(call.Args[:last])
			for _, store := range elementStores(alloc) {
				args = append(args, store.Val)
			}
			return args, true
		}
	}
	return call.Args, false
}

// elementStores returns the stores that fill in the array of a call's variadic arguments.
func elementStores(array *ssa.Alloc) []*ssa.Store {
	var stores []*ssa.Store
	for _, user := range users(array) {
		if element, ok := user.(*ssa.IndexAddr); ok {
			store, _ := onlyUser[*ssa.Store](element)
			stores = append(stores, store)
		}
	}
	return stores
}
