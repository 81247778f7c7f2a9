package wp

import (
	"github.com/gorip/gorip/translate/gcl"
)

// A memory is the writes made since the run's start, latest first. It is immutable but for
// its caches.
//
// A location is named by the term that reads it: the Deref of an address that is not a
// struct's or an array's, or a Lookup, Has or MapLen. In the base memory that term is its value.
type memory struct {
	aliases *aliases
	before  *memory // nil in the base memory
	event   event

	values map[*gcl.Expr]*gcl.Expr
	name   *gcl.Expr
}

// An event is one change of memory.
type event interface {
	// read returns a location's value in m, the memory just after the event.
	read(m *memory, location *gcl.Expr) *gcl.Expr
	// token returns a term that is equal for two memories only if they are equal.
	token(m *memory) *gcl.Expr
	// written lists locations that cover what the event changed. The changes of an opaque
	// step are left out, since the history covers them.
	written() []*gcl.Expr
}

var baseToken = ghost("memory", tokenType)

func (p *Pair) baseMemory() *memory { return &memory{aliases: p.aliases, name: baseToken} }

func (m *memory) isBase() bool { return m.before == nil }

func (m *memory) then(e event) *memory { return &memory{aliases: m.aliases, before: m, event: e} }

func mergeMemory(condition *gcl.Expr, a, b *memory) *memory {
	if a == b {
		return a
	}
	return a.then(junction{condition, b})
}

func (m *memory) token() *gcl.Expr {
	if m.name == nil {
		m.name = m.event.token(m)
	}
	return m.name
}

// load returns *address.
func (m *memory) load(address *gcl.Expr) *gcl.Expr {
	t := gcl.ElemOf(address.Type)
	switch gcl.KindOf(t) {
	case gcl.KindStruct:
		fields := make([]*gcl.Expr, gcl.StructOf(t).NumFields())
		for i := range fields {
			fields[i] = m.load(gcl.FieldAddr(address, i))
		}
		return gcl.Struct(t, fields...)
	case gcl.KindArray:
		return unknown("array", t, m.token(), address)
	}
	return m.read(gcl.Deref(address))
}

func (m *memory) read(location *gcl.Expr) *gcl.Expr {
	if value, ok := m.values[location]; ok {
		return value
	}
	m.aliases.step()
	var value *gcl.Expr
	if condition, yes, no := splitOnRoot(location); condition != nil {
		value = gcl.Ite(condition, m.read(yes), m.read(no))
	} else if location.Op != gcl.OpDeref && location.Args[0].Op == gcl.OpZero {
		value = gcl.Zero(location.Type)
	} else if !m.isBase() {
		value = m.event.read(m, location)
	} else if value = location; mayHoldAddress(location.Type) && isOpaque(rootOf(location.Args[0])) {
		// An opaque step may have allocated it, so it need not hold what existed at the start.
		value = m.unknownAt(location)
	}
	if m.values == nil {
		m.values = map[*gcl.Expr]*gcl.Expr{}
	}
	m.values[location] = value
	return value
}

// unknownAt is a location's value in m, as an uninterpreted function.
func (m *memory) unknownAt(location *gcl.Expr) *gcl.Expr { return valueAt(m.token(), location) }

func valueAt(token, location *gcl.Expr) *gcl.Expr {
	name := [...]string{gcl.OpDeref: "load", gcl.OpLookup: "lookup", gcl.OpHas: "has", gcl.OpMapLen: "map length"}[location.Op]
	if location.Op != gcl.OpDeref {
		name += " in " + location.Args[0].Type.Underlying().String()
	}
	return unknown(name, location.Type, append([]*gcl.Expr{token}, location.Args...)...)
}

// store returns m after *address = value.
func (m *memory) store(address, value *gcl.Expr) *memory {
	t := gcl.ElemOf(address.Type)
	switch gcl.KindOf(t) {
	case gcl.KindStruct:
		for i := range gcl.StructOf(t).NumFields() {
			m = m.store(gcl.FieldAddr(address, i), fieldOf(value, i))
		}
		return m
	case gcl.KindArray:
		return m.then(bulkCopy{to: gcl.ArraySlice(address), offset: gcl.Int(0), from: value, count: gcl.Int(gcl.ArrayLen(t))})
	}
	return m.then(write{address, value})
}

// fieldOf returns a field of a struct value that has been evaluated.
func fieldOf(value *gcl.Expr, i int) *gcl.Expr {
	if value.Op == gcl.OpIte {
		return gcl.Ite(value.Args[0], fieldOf(value.Args[1], i), fieldOf(value.Args[2], i))
	}
	return gcl.Fold(gcl.Field(value, i))
}

// setEntry returns m after table[key] = value, or after deleting the key if value is nil.
func (m *memory) setEntry(table, key, value *gcl.Expr) *memory {
	return m.then(entry{table, key, value})
}

// writtenSince lists the locations that cover every write, opaque steps aside, between the
// memory start and any of the memories.
func writtenSince(start *memory, memories ...*memory) []*gcl.Expr {
	var locations []*gcl.Expr
	listed := map[*gcl.Expr]bool{}
	seen := map[*memory]bool{start: true}
	var visit func(*memory)
	visit = func(m *memory) {
		if seen[m] || m.isBase() {
			return
		}
		seen[m] = true
		visit(m.before)
		if j, ok := m.event.(junction); ok {
			visit(j.otherwise)
		}
		for _, location := range m.event.written() {
			if !listed[location] {
				listed[location] = true
				locations = append(locations, location)
			}
		}
	}
	for _, m := range memories {
		visit(m)
	}
	return locations
}

// anyIndex stands for every index in the locations that cover a range of elements: what is
// proved of it is proved of all. There is one for each depth of nested arrays.
func anyIndex(depth int) *gcl.Expr { return gcl.Var(gcl.Logical, "any index", -2-depth, gcl.IntType) }

// leaves lists the locations that make up *address.
func leaves(address *gcl.Expr) []*gcl.Expr { return leavesAt(address, 1) }

func leavesAt(address *gcl.Expr, depth int) []*gcl.Expr {
	switch t := gcl.ElemOf(address.Type); gcl.KindOf(t) {
	case gcl.KindStruct:
		var all []*gcl.Expr
		for i := range gcl.StructOf(t).NumFields() {
			all = append(all, leavesAt(gcl.FieldAddr(address, i), depth)...)
		}
		return all
	case gcl.KindArray:
		return leavesAt(elemAddr(address, anyIndex(depth)), depth+1)
	}
	return []*gcl.Expr{gcl.Deref(address)}
}
