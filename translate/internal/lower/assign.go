package lower

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
)

// A batch is the stores so far of one assignment statement. Their operands were all computed
// before the first, so together they are a multiple assignment.
type batch struct {
	gcl.Assign
	stmt ast.Node
}

// flush writes the batch.
func (f *frame) flush() {
	if len(f.batch.Targets) == 0 {
		return
	}
	stmt := f.batch.Assign
	f.batch = batch{}
	if f.redirect(&stmt) {
		return
	}
	f.protect([]gcl.Stmt{&stmt}, false)
	*f.out = append(*f.out, &stmt)
}

// redirect makes the latest command put its results where stmt would move them, if it can.
func (f *frame) redirect(stmt *gcl.Assign) bool {
	if len(*f.out) == 0 || len(f.pending) > 0 {
		return false
	}
	var results []**gcl.Expr
	switch last := (*f.out)[len(*f.out)-1].(type) {
	case *gcl.Call:
		for i := range last.Results {
			results = append(results, &last.Results[i])
		}
	case *gcl.Alloc:
		results = append(results, &last.Target)
	case *gcl.Append:
		results = append(results, &last.Target)
	case *gcl.Copy:
		results = append(results, &last.Count)
	case *gcl.Recover:
		results = append(results, &last.Target)
	}
	moved := make([]**gcl.Expr, len(stmt.Values))
	for i, value := range stmt.Values {
		at := slices.IndexFunc(results, func(result **gcl.Expr) bool { return *result == value })
		if target := stmt.Targets[i]; at < 0 || !f.usedOnce[value] || target.Op != gcl.OpVar || !types.Identical(target.Type, value.Type) {
			return false
		}
		moved[i] = results[at]
	}
	for i, result := range moved {
		*result = stmt.Targets[i]
	}
	return true
}

// produce returns a temporary for a command to put v in.
func (f *frame) produce(v ssa.Value) *gcl.Expr {
	name, uses := "t", len(f.graph.uses(v))
	if uses == 0 {
		name = "_"
	}
	f.values[v] = f.Temp(name, f.pos, f.typ(v.Type()))
	f.usedOnce[f.values[v]] = uses == 1
	return f.values[v]
}

// produceAll is produce for a value that may be a tuple.
func (f *frame) produceAll(v ssa.Value) []*gcl.Expr {
	tuple, ok := v.Type().(*types.Tuple)
	if !ok {
		return []*gcl.Expr{f.produce(v)}
	}
	results := make([]*gcl.Expr, tuple.Len())
	for i := range results {
		name, uses := "_", 0
		for _, user := range users(v) {
			if part, ok := user.(*ssa.Extract); ok && part.Index == i && len(users(part)) > 0 {
				name, uses = "t", uses+len(f.graph.uses(part))
			}
		}
		results[i] = f.Temp(name, f.pos, f.typ(tuple.At(i).Type()))
		f.usedOnce[results[i]] = uses == 1
	}
	f.tuples[v] = results
	return results
}

// alloc declares a variable, or allocates.
func (f *frame) alloc(alloc *ssa.Alloc) {
	if c := f.graph.counters[alloc]; c != nil {
		f.startCounter(c)
		return
	}
	v, how := f.vars.locals[alloc], f.syntax.locals[alloc.Pos()]
	isResult := alloc.Pos().IsValid() && alloc.Pos() < f.syntax.body.Pos && how != initialised
	switch {
	case v.inMemory:
		stmt := &gcl.Alloc{Key: f.Key(alloc.Pos()), Target: f.slot(v)}
		if gcl.KindOf(stmt.Target.Type) == gcl.KindSlice {
			stmt.Len = gcl.Int(gcl.ArrayLen(f.pointeeType(alloc)))
			stmt.Cap = stmt.Len
		}
		f.usedOnce[stmt.Target] = how == undeclared && len(users(alloc)) == 1
		f.emit(stmt)
	case how == initialised, how == rangeKey, isResult && (f.caller == nil || how == undeclared):
	default:
		f.emit(assign(f.slot(v), gcl.Zero(f.slot(v).Type)))
	}
}

func (f *frame) store(store *ssa.Store) {
	stmt := f.syntax.parallel[store.Pos()]
	if stmt == nil || stmt != f.batch.stmt {
		f.flush()
	}
	if v := f.vars.holder(store.Addr); v != nil {
		f.storeVariable(v, store)
	} else if gcl.KindOf(f.typ(store.Addr.Type())) != gcl.KindPointer || !f.modelsAddress(store.Addr) {
		f.unmodelled(store)
	} else if f.initialises(store.Addr) {
		f.initialise(gcl.Deref(f.value(store.Addr)), f.value(store.Val))
	} else {
		f.splitBefore(gcl.Deref(f.peek(store.Addr)), f.peek(store.Val))
		f.add(gcl.Deref(f.value(store.Addr)), f.value(store.Val))
	}
	f.endStore(stmt)
}

func (f *frame) mapUpdate(update *ssa.MapUpdate) {
	stmt := f.syntax.parallel[update.Pos()]
	if stmt == nil || stmt != f.batch.stmt {
		f.flush()
	}
	if !modelsMap(f.typ(update.Map.Type())) {
		f.unmodelled(update)
	} else if _, fresh := update.Map.(*ssa.MakeMap); fresh {
		f.initialise(gcl.Lookup(f.value(update.Map), f.value(update.Key)), f.value(update.Value))
	} else {
		f.flush() // the map may be nil
		f.add(gcl.Lookup(f.value(update.Map), f.value(update.Key)), f.value(update.Value))
	}
	f.endStore(stmt)
}

func (f *frame) endStore(stmt ast.Node) {
	if f.batch.stmt = stmt; stmt == nil {
		f.flush()
	}
}

func (f *frame) add(target, value *gcl.Expr) {
	if target != value || target.Op != gcl.OpVar {
		f.batch.Targets, f.batch.Values = append(f.batch.Targets, target), append(f.batch.Values, value)
	}
}

// splitBefore ends the batch if storing to target could panic after the batch's stores succeed.
func (f *frame) splitBefore(target, value *gcl.Expr) {
	if len(f.batch.Targets) > 0 && !gcl.DefinedAfter(target, slices.Concat(f.batch.Targets[:1], f.batch.Values, []*gcl.Expr{value})) {
		f.flush()
	}
}

// storeVariable assigns v whole, even if the store is to a field.
func (f *frame) storeVariable(v *variable, store *ssa.Store) {
	slot := f.slot(v)
	if _, passed := store.Val.(*ssa.Parameter); passed && f.values[store.Val] == slot {
		return
	}
	old := slot
	if i := slices.Index(f.batch.Targets, slot); i >= 0 && f.traitsOf(f.batch.Values[i])&(partial|marked) != 0 {
		f.flush()
	} else if i >= 0 {
		old = f.batch.Values[i]
		f.batch.Targets, f.batch.Values = slices.Delete(f.batch.Targets, i, i+1), slices.Delete(f.batch.Values, i, i+1)
	}
	var path []int
	for address := store.Addr; isPartAddress(address); address = wholeOf(address) {
		path = slices.Insert(path, 0, address.(*ssa.FieldAddr).Field)
	}
	f.add(slot, withField(old, path, f.value(store.Val)))
}

// withField returns whole with the field at path replaced.
func withField(whole *gcl.Expr, path []int, value *gcl.Expr) *gcl.Expr {
	if len(path) == 0 {
		return value
	}
	fields := make([]*gcl.Expr, gcl.StructOf(whole.Type).NumFields())
	for i := range fields {
		if whole.Op == gcl.OpStruct {
			fields[i] = whole.Args[i]
		} else {
			fields[i] = gcl.Field(whole, i)
		}
	}
	fields[path[0]] = withField(fields[path[0]], path[1:], value)
	return gcl.Struct(whole.Type, fields...)
}

// initialises reports whether a store to address fills in a literal, which nothing refers to yet.
func (f *frame) initialises(address ssa.Value) bool {
	alloc, ok := rootOf(address).(*ssa.Alloc)
	return ok && f.syntax.body.Contains(alloc.Pos()) && f.syntax.locals[alloc.Pos()] == undeclared
}

// initialise writes a store that no pending value can depend on.
func (f *frame) initialise(target, value *gcl.Expr) {
	f.flush()
	if f.traitsOf(value)&(partial|unsure) == partial && len(f.laterEvents()) > 0 {
		value = gcl.Unary(gcl.OpUnsure, value) // the compiler would have it panic after those
	}
	f.protect(nil, true)
	*f.out = append(*f.out, assign(target, value))
}

// load translates *address.
func (f *frame) load(load *ssa.UnOp) {
	f.flush()
	if parts, ok := f.graph.parts[load.X]; ok {
		f.define(load, f.literal(f.typ(load.Type()), parts))
	} else if v := f.vars.holder(load.X); v != nil {
		f.define(load, f.readOfVariable(v, f.part(v, load.X)))
	} else if address := f.peek(load.X); gcl.KindOf(address.Type) == gcl.KindPointer {
		f.define(load, f.readOf(address, gcl.Deref(f.value(load.X))))
	} else {
		f.unmodelled(load)
	}
}

// part returns the value at an address within v.
func (f *frame) part(v *variable, address ssa.Value) *gcl.Expr {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return gcl.Field(f.part(v, address.X), address.Field)
	case *ssa.IndexAddr:
		return gcl.Index(f.part(v, address.X), f.value(address.Index))
	}
	return f.slot(v)
}

// literal assembles a composite literal.
func (f *frame) literal(t types.Type, parts []ssa.Value) *gcl.Expr {
	if len(parts) == 0 {
		return gcl.Zero(t)
	}
	if gcl.KindOf(t) != gcl.KindStruct {
		return f.value(parts[0])
	}
	fields := slices.Clone(gcl.Zero(t).Args)
	for i, part := range parts {
		if part != nil {
			fields[i] = f.value(part)
		}
	}
	return gcl.Struct(t, fields...)
}

// ret translates a return statement.
func (f *frame) ret(ret *ssa.Return) {
	values := f.valuesOf(f.graph.returned[ret])
	if f.caller == nil {
		f.emit(&gcl.Return{Values: values})
		return
	}
	if len(values) == 0 {
		for _, v := range f.resultVariables() {
			values = append(values, f.contents(v))
		}
	}
	if len(values) == 0 {
		return
	}
	// A named result that lives in memory may be read afterwards, through a pointer.
	f.emit(&gcl.Assign{Targets: f.results, Values: values})
	for i, v := range f.resultVariables() {
		if v.inMemory {
			f.emit(assign(f.contents(v), f.results[i]))
		}
	}
}
