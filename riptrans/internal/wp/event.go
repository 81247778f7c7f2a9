package wp

import (
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A junction is where two paths meet: the memory before it where the condition holds.
type junction struct {
	condition *gcl.Expr
	otherwise *memory
}

func (j junction) read(m *memory, location *gcl.Expr) *gcl.Expr {
	return gcl.Ite(j.condition, m.before.read(location), j.otherwise.read(location))
}

func (j junction) token(m *memory) *gcl.Expr {
	return gcl.Ite(j.condition, m.before.token(), j.otherwise.token())
}

func (junction) written() []*gcl.Expr { return nil }

// An allocation brings a zeroed object into being.
type allocation struct{ object *gcl.Expr }

func (a allocation) read(m *memory, location *gcl.Expr) *gcl.Expr {
	if root := rootOf(location.Args[0]); root.Op == gcl.OpFresh && root.Name == a.object.Name {
		return gcl.Zero(location.Type)
	}
	// Through any other pointer, the object reads as the arbitrary memory that it was before.
	return m.before.read(location)
}

func (allocation) token(m *memory) *gcl.Expr { return m.before.token() }
func (allocation) written() []*gcl.Expr      { return nil }

// A write is *address = value.
type write struct{ address, value *gcl.Expr }

func (w write) read(m *memory, location *gcl.Expr) *gcl.Expr {
	if location.Op != gcl.OpDeref {
		return m.before.read(location)
	}
	switch same := m.aliases.same(location.Args[0], w.address); {
	case same == gcl.False:
		return m.before.read(location)
	case !sameLayout(location.Type, w.value.Type):
		return m.unknownAt(location)
	case same == gcl.True:
		return gcl.Convert(location.Type, w.value)
	default:
		return gcl.Ite(same, gcl.Convert(location.Type, w.value), m.before.read(location))
	}
}

func (w write) token(m *memory) *gcl.Expr {
	unchanged := gcl.Same(m.before.load(w.address), w.value)
	written := unknown("write "+w.value.Type.String(), tokenType, m.before.token(), w.address, w.value)
	return gcl.Ite(unchanged, m.before.token(), written)
}

func (w write) written() []*gcl.Expr { return []*gcl.Expr{gcl.Deref(w.address)} }

// An entry is table[key] = value, or the key's deletion if value is nil.
type entry struct{ table, key, value *gcl.Expr }

func (e entry) read(m *memory, location *gcl.Expr) *gcl.Expr {
	if location.Op == gcl.OpDeref || !mayBeSameType(location.Args[0].Type, e.table.Type) {
		return m.before.read(location)
	}
	if !sameLayout(location.Args[0].Type, e.table.Type) {
		return m.unknownAt(location)
	}
	same, old := m.aliases.sameObject(location.Args[0], e.table), m.before.read(location)
	present := gcl.Bool(e.value != nil)
	if location.Op == gcl.OpMapLen {
		change := gcl.OpAdd
		if e.value == nil {
			change = gcl.OpSub
		}
		changes := gcl.And(same, gcl.Compare(gcl.OpNe, m.before.read(gcl.Has(e.table, e.key)), present))
		return gcl.Ite(changes, gcl.Arith(change, old, gcl.Int(1)), old)
	}
	value := e.value
	if location.Op == gcl.OpHas {
		value = present
	} else if value == nil {
		value = gcl.Zero(location.Type)
	}
	return gcl.Ite(gcl.And(same, gcl.Same(location.Args[1], e.key)), value, old)
}

func (e entry) token(m *memory) *gcl.Expr {
	args := []*gcl.Expr{m.before.token(), e.table, e.key}
	if e.value != nil {
		args = append(args, e.value)
	}
	return unknown("entry of "+e.table.Type.String(), tokenType, args...)
}

func (e entry) written() []*gcl.Expr {
	return []*gcl.Expr{gcl.Has(e.table, e.key), gcl.Lookup(e.table, e.key)}
}

// A bulkCopy copies count elements of a slice, string or array value to to[offset:].
type bulkCopy struct{ to, offset, from, count *gcl.Expr }

func (c bulkCopy) read(m *memory, location *gcl.Expr) *gcl.Expr {
	if location.Op != gcl.OpDeref || c.count == gcl.Int(0) {
		return m.before.read(location)
	}
	return c.readAfter(m, location, elemAddr(c.to, c.offset))
}

// readAfter is read, given the address of the first element written.
func (c bulkCopy) readAfter(m *memory, location, first *gcl.Expr) *gcl.Expr {
	m.aliases.step()
	if condition, yes, no := splitOnRoot(first); condition != nil {
		return gcl.Ite(condition, c.readAfter(m, location, yes), c.readAfter(m, location, no))
	}
	address := location.Args[0]
	overlaps := func(leaf *gcl.Expr) bool { return shapesOverlap(address, leaf.Args[0]) }
	if m.aliases.apart(address, first) || !slices.ContainsFunc(leaves(first), overlaps) {
		return m.before.read(location)
	}
	var steps []*gcl.Expr // from the location outwards
	for at := address; isSelection(at); at = at.Args[0] {
		if at.Op == gcl.OpElemAddr && sameArray(at.Args[0], first.Args[0]) {
			i := gcl.Arith(gcl.OpSub, at.Args[1], first.Args[1])
			inside := gcl.And(gcl.Compare(gcl.OpGe, i, gcl.Int(0)), gcl.Compare(gcl.OpLt, i, c.count))
			if inside == gcl.False {
				return m.before.read(location)
			}
			return gcl.Ite(inside, c.source(m.before, i, steps), m.before.read(location))
		}
		steps = append(steps, at)
	}
	return m.unknownAt(location)
}

func sameArray(a, b *gcl.Expr) bool {
	return a == b || a.Op == gcl.OpFresh && b.Op == gcl.OpFresh && a.Name == b.Name
}

// source returns the part of from[i] that the steps select.
func (c bulkCopy) source(m *memory, i *gcl.Expr, steps []*gcl.Expr) *gcl.Expr {
	if gcl.KindOf(c.from.Type) == gcl.KindSlice {
		address := elemAddr(c.from, i)
		for _, step := range slices.Backward(steps) {
			address = step.With(append([]*gcl.Expr{address}, step.Args[1:]...)...)
		}
		return m.load(address)
	}
	value := gcl.Fold(gcl.Index(c.from, i))
	for _, step := range slices.Backward(steps) {
		switch step.Op {
		case gcl.OpFieldAddr:
			value = fieldOf(value, step.Index)
		case gcl.OpElemAddr:
			value = gcl.Fold(gcl.Index(value, step.Args[1]))
		}
	}
	return value
}

func (c bulkCopy) token(m *memory) *gcl.Expr {
	copied := unknown("copy of "+c.from.Type.String(), tokenType, m.before.token(), elemAddr(c.to, c.offset), c.from, c.count)
	return gcl.Ite(gcl.Compare(gcl.OpEq, c.count, gcl.Int(0)), m.before.token(), copied)
}

func (c bulkCopy) written() []*gcl.Expr { return leaves(elemAddr(c.to, anyIndex(0))) }

// A havoc is an opaque step's writes. name determines all of memory after it.
type havoc struct {
	name      *gcl.Expr
	footprint gcl.Footprint
}

func (h havoc) read(m *memory, location *gcl.Expr) *gcl.Expr {
	if h.footprint.Writes(location.Args[0]) {
		return m.unknownAt(location)
	}
	return m.before.read(location)
}

func (h havoc) token(*memory) *gcl.Expr { return h.name }
func (havoc) written() []*gcl.Expr      { return nil }
