package wp

import (
	"fmt"
	"go/types"

	"github.com/gorip/gorip/translate/gcl"
)

// fresh allocates a zeroed object, named for its statement and the iterations around it.
func (r *run) fresh(s state, key int, t types.Type, lenAndCap ...*gcl.Expr) (state, *gcl.Expr) {
	name := fmt.Sprintf("%s#%d", r.iteration, key)
	r.allocated[name] = true
	if _, seen := r.aliases.born[name]; !seen {
		r.aliases.born[name] = r.clock
	}
	object := gcl.Fresh(name, t, lenAndCap...)
	s.mem = s.mem.then(allocation{object})
	return s, object
}

func (r *run) alloc(s state, stmt *gcl.Alloc) flow {
	if gcl.KindOf(stmt.Target.Type) != gcl.KindSlice {
		s, object := r.fresh(s, stmt.Key, stmt.Target.Type)
		return proceed(s.set(stmt.Target, object))
	}
	return r.evaluate(s, []*gcl.Expr{stmt.Len, stmt.Cap}, func(s state, sizes []*gcl.Expr) flow {
		length := gcl.Fold(gcl.Convert(gcl.IntType, sizes[0]))
		capacity := length
		if sizes[1] != nil {
			capacity = gcl.Fold(gcl.Convert(gcl.IntType, sizes[1]))
		}
		valid := gcl.And(gcl.Compare(gcl.OpGe, length, gcl.Int(0)), gcl.Compare(gcl.OpLe, length, capacity), affordable(capacity))
		return r.require(s, valid, func(s state) flow {
			s, object := r.fresh(s, stmt.Key, stmt.Target.Type, length, capacity)
			return proceed(s.set(stmt.Target, object))
		})
	})
}

// affordable is the condition that make does not refuse a size. A size like that of something
// that exists is granted; past a million elements, any other depends on the machine.
func affordable(size *gcl.Expr) *gcl.Expr {
	small := gcl.Compare(gcl.OpLe, size, gcl.Int(1<<20))
	invented := false
	gcl.Walk(size, func(e *gcl.Expr) bool {
		switch e.Op {
		case gcl.OpAdd, gcl.OpSub, gcl.OpMul, gcl.OpQuo:
			return true
		case gcl.OpLen, gcl.OpCap, gcl.OpMapLen:
		case gcl.OpConst:
			invented = invented || e.Bits > 1<<10
		default:
			invented = true
		}
		return false
	})
	if !invented {
		return gcl.True
	}
	return gcl.Or(small, unknown("affordable", gcl.BoolType, size))
}

// grownCapacity is the capacity that append chooses, given the length needed and the old capacity.
var grownCapacity = &gcl.Symbol{
	Key:   "grown capacity",
	Facts: func(call *gcl.Expr) *gcl.Expr { return gcl.Compare(gcl.OpGe, call, call.Args[0]) },
}

func (r *run) append(s state, stmt *gcl.Append) flow {
	return r.evaluate(s, partsOf(stmt).reads, func(s state, values []*gcl.Expr) flow {
		slice, spread, elems := values[0], values[1], values[2:]
		length, capacity := lengthOf(slice), capacityOf(slice)
		added := gcl.Int(int64(len(elems)))
		if spread != nil {
			added = lengthOf(spread)
		}
		needed := gcl.Arith(gcl.OpAdd, length, added)
		fill := func(s state, result *gcl.Expr) flow {
			if spread != nil {
				s.mem = s.mem.then(bulkCopy{to: result, offset: length, from: spread, count: added})
			}
			for i, elem := range elems {
				s.mem = s.mem.store(elemAddr(result, gcl.Arith(gcl.OpAdd, length, gcl.Int(int64(i)))), elem)
			}
			return proceed(s.set(stmt.Target, result))
		}
		return branch(s, gcl.Compare(gcl.OpLe, needed, capacity),
			func(s state) flow { return fill(s, gcl.Fold(gcl.Slice(slice, gcl.Int(0), needed, capacity))) },
			func(s state) flow {
				s, grown := r.fresh(s, stmt.Key, slice.Type, needed, gcl.Apply(grownCapacity, gcl.IntType, needed, capacity))
				s.mem = s.mem.then(bulkCopy{to: grown, offset: gcl.Int(0), from: slice, count: length})
				return fill(s, grown)
			})
	})
}

func (r *run) copy(s state, stmt *gcl.Copy) flow {
	return r.evaluate(s, []*gcl.Expr{stmt.To, stmt.From}, func(s state, values []*gcl.Expr) flow {
		to, from := lengthOf(values[0]), lengthOf(values[1])
		count := gcl.Ite(gcl.Compare(gcl.OpLt, to, from), to, from)
		s.mem = s.mem.then(bulkCopy{to: values[0], offset: gcl.Int(0), from: values[1], count: count})
		if stmt.Count != nil {
			s = s.set(stmt.Count, count)
		}
		return proceed(s)
	})
}

func lengthOf(x *gcl.Expr) *gcl.Expr   { return gcl.Fold(gcl.Len(x)) }
func capacityOf(x *gcl.Expr) *gcl.Expr { return gcl.Fold(gcl.Cap(x)) }

func elemAddr(x, i *gcl.Expr) *gcl.Expr { return gcl.Fold(gcl.ElemAddr(x, i)) }
