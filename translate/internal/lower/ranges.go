package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/library"
)

// A counter is the state of a range statement. Every range over a slice, an array, an integer,
// a string or a map becomes: start; do more → body; advance od.
type counter struct {
	state ssa.Value // go/ssa's Alloc for the index, or its Range
	// next is the value that go/ssa gives the incremented index, which here is the index itself.
	next ssa.Value
	key  *variable // the source's key variable, if it can serve as the index
}

func (g *graph) countRanges(fn *ssa.Function, nodes []*node, s *syntax) {
	for instr := range instructions(fn) {
		switch instr := instr.(type) {
		case *ssa.Range:
			c := &counter{state: instr}
			g.counters[instr] = c
			next, _ := onlyUser[*ssa.Next](instr)
			if gcl.KindOf(instr.X.Type()) == gcl.KindString {
				c.key = g.keyVariable(extract(next, 1), s)
			}
			addLatch(c, next.Block(), instr.Block(), nodes)
		case *ssa.Alloc:
			if !instr.Pos().IsValid() && (instr.Comment == "rangeindex" || instr.Comment == "rangeint.iter") {
				g.countIndex(instr, nodes, s)
			}
		}
	}
}

func (g *graph) countIndex(index *ssa.Alloc, nodes []*node, s *syntax) {
	c := &counter{state: index}
	var increment *ssa.BinOp
	for _, user := range users(index) {
		switch user := user.(type) {
		case *ssa.Store:
			g.skipped[user] = true
		case *ssa.UnOp:
			if sum, ok := onlyUser[*ssa.BinOp](user); ok && !sum.Pos().IsValid() && sum.Op == token.ADD {
				increment, g.skipped[user], g.skipped[sum] = sum, true, true
			} else {
				c.key = g.keyVariable(user, s)
			}
		}
	}
	if increment == nil { // the body never gets to its end
		return
	}
	c.next, g.counters[index] = increment, c
	if index.Comment == "rangeindex" {
		addLatch(c, increment.Block(), index.Block(), nodes)
		return
	}
	// go/ssa tests before the first iteration, and at the end of each. Both go to one test.
	before, end := nodes[index.Block().Index], nodes[increment.Block().Index]
	g.skipped[before.test.value.(ssa.Instruction)] = true
	last := len(end.steps) - 2
	header := &node{steps: slices.Clone(end.steps[last:]), test: end.test, succs: end.succs}
	before.test, before.succs = nil, []edge{{to: header}}
	end.steps, end.test, end.succs = append(end.steps[:last], step{advance: c}), nil, []edge{{to: header}}
}

// addLatch makes the edges back to a loop's header advance its counter.
func addLatch(c *counter, header, start *ssa.BasicBlock, nodes []*node) {
	latch := &node{steps: []step{{advance: c}}, succs: []edge{{to: nodes[header.Index]}}}
	for _, pred := range header.Preds {
		if header == start || pred == start {
			continue
		}
		for i, succ := range pred.Succs {
			if succ == header {
				nodes[pred.Index].succs[i].to = latch
			}
		}
	}
}

// keyVariable returns the variable that a range statement declares to hold key, if nothing else writes it.
func (g *graph) keyVariable(key ssa.Value, s *syntax) *variable {
	if key == nil {
		return nil
	}
	for _, user := range users(key) {
		if store, ok := user.(*ssa.Store); ok && store.Val == key {
			if v := g.vars.holder(store.Addr); v != nil && v.stores == 1 && s.locals[v.alloc.Pos()] == rangeKey && store.Pos() == v.alloc.Pos() {
				return v
			}
		}
	}
	return nil
}

// extract returns part i of a tuple, or nil if nothing takes it.
func extract(tuple ssa.Value, i int) ssa.Value {
	for _, user := range users(tuple) {
		if part, ok := user.(*ssa.Extract); ok && part.Index == i {
			return part
		}
	}
	return nil
}

// An iteration is a counter as one frame has it.
type iteration struct {
	index *gcl.Expr
	over  *gcl.Expr // the string or the map
	step  *gcl.Call // gets a map's next key
}

// startCounter translates the instruction that begins a range statement.
func (f *frame) startCounter(c *counter) {
	it := &iteration{}
	f.iterations[c] = it
	t := gcl.IntType
	if index, ok := c.state.(*ssa.Alloc); ok {
		t = f.pointeeType(index)
	}
	if c.key != nil {
		it.index = f.slot(c.key)
	} else {
		it.index = f.Temp("i", f.pos, t)
	}
	if start, ok := c.state.(*ssa.Range); ok {
		it.over = f.value(start.X)
	} else {
		f.slots[f.vars.locals[c.state]], f.values[c.next] = it.index, it.index
	}
	if it.over != nil && gcl.KindOf(it.over.Type) != gcl.KindString {
		f.startMapRange(it, c.state.(*ssa.Range))
		return
	}
	f.emit(assign(it.index, gcl.Zero(t)))
}

// startMapRange leaves the order of the keys, and their number, to opaque steps.
func (f *frame) startMapRange(it *iteration, start *ssa.Range) {
	next, _ := onlyUser[*ssa.Next](start)
	text := f.spell(f.syntax, start.Pos(), "range")
	f.emit(&gcl.Call{Key: "range", Text: text, Results: []*gcl.Expr{it.index}, Args: []*gcl.Expr{it.over}, Effect: gcl.Hidden, Returns: true})
	it.step = &gcl.Call{Key: "next of range", Text: "next of " + text, Args: []*gcl.Expr{it.index, it.over}, Effect: gcl.Hidden, Returns: true}
	it.step.Results = []*gcl.Expr{f.Temp("more", f.pos, gcl.BoolType)}
	if m, ok := it.over.Type.Underlying().(*types.Map); ok && modelsMap(m) {
		it.step.Results = append(it.step.Results, f.Temp("key", f.pos, m.Key()))
	} else {
		for i, name := range []string{"key", "value"} {
			t := f.typ(next.Type().(*types.Tuple).At(i + 1).Type())
			if t == types.Typ[types.Invalid] { // not wanted
				t = gcl.BoolType
			}
			it.step.Results = append(it.step.Results, f.Temp(name, f.pos, t))
		}
	}
	f.emit(it.step)
}

// next translates a Next, which only looks at its counter.
func (f *frame) next(next *ssa.Next) {
	it := f.iterations[f.graph.counters[next.Iter]]
	var parts []*gcl.Expr
	switch {
	case it.step == nil:
		r, _ := library.DecodeRune(gcl.Slice(it.over, it.index, nil, nil))
		parts = []*gcl.Expr{gcl.Binary(gcl.OpLt, it.index, gcl.Len(it.over)), it.index, r}
	case len(it.step.Results) == 2:
		more, key := it.step.Results[0], it.step.Results[1]
		parts = []*gcl.Expr{gcl.Binary(gcl.OpAnd, more, gcl.Has(it.over, key)), key, gcl.Lookup(it.over, key)}
	default:
		parts = it.step.Results
	}
	f.tuples[next] = parts
}

func (f *frame) advance(c *counter) {
	switch it := f.iterations[c]; {
	case it.step != nil:
		f.emit(new(*it.step))
	case it.over != nil:
		_, width := library.DecodeRune(gcl.Slice(it.over, it.index, nil, nil))
		f.emit(assign(it.index, gcl.Binary(gcl.OpAdd, it.index, width)))
	default:
		f.emit(assign(it.index, gcl.Binary(gcl.OpAdd, it.index, number(it.index.Type, 1))))
	}
}

// isUnevaluated reports whether v is the operand of a range statement that does not evaluate it.
func (f *frame) isUnevaluated(v ssa.Value) bool {
	return slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool {
		ref, ok := user.(*ssa.DebugRef)
		return ok && f.syntax.unevaluated[ast.Unparen(ref.Expr)]
	})
}
