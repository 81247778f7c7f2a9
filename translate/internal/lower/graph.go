package lower

import (
	"go/constant"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
)

// A graph is a function's control flow between statements: the branches that go/ssa makes of
// && and || are folded back into tests.
type graph struct {
	*roles
	nodes    []*node // in reverse postorder
	nodeOf   map[ssa.Instruction]*node
	counters map[ssa.Value]*counter // by Alloc or Range
}

// A node is steps and then a choice of successor.
type node struct {
	kind  string // go/ssa's comment on its first block
	steps []step
	test  *test // chooses succs[0] if it holds
	succs []edge
	preds int
}

type edge struct {
	to   *node
	from *ssa.BasicBlock
}

// A step is an instruction, a Phi that has the value of a test, or the end of an iteration.
type step struct {
	instr   ssa.Instruction
	value   *test
	advance *counter
}

// A test is a boolean value, its negation, or two tests joined by && or ||.
type test struct {
	value   ssa.Value
	negated bool

	op    gcl.Op
	x, y  *test
	steps []step // run just before y, if that is evaluated
}

func (t *test) negation() *test {
	if t.value != nil {
		return &test{value: t.value, negated: !t.negated}
	}
	return &test{op: gcl.OpAnd + gcl.OpOr - t.op, x: t.x.negation(), y: t.y.negation(), steps: t.steps}
}

// swap exchanges n's successors, keeping its meaning.
func (n *node) swap() {
	n.test = n.test.negation()
	n.succs[0], n.succs[1] = n.succs[1], n.succs[0]
}

func newGraph(fn *ssa.Function, vs *variables, s *syntax) *graph {
	g := &graph{roles: assignRoles(fn, vs, s), nodeOf: map[ssa.Instruction]*node{}, counters: map[ssa.Value]*counter{}}
	nodes := nodesOf(fn)
	g.countRanges(fn, nodes, s)
	g.order(nodes[0])
	for _, n := range slices.Backward(g.nodes) {
		for n.test != nil && (n.absorbOperand() || n.absorbValue()) {
		}
	}
	g.order(nodes[0])
	for _, n := range g.nodes {
		if n.test != nil && branchRank(n.succs[0].to) > branchRank(n.succs[1].to) {
			n.swap()
		}
		n.splitAtLoopEnds(s)
	}
	g.order(nodes[0])
	for _, n := range g.nodes {
		g.index(n, n.steps, n.test)
	}
	return g
}

func nodesOf(fn *ssa.Function) []*node {
	nodes := make([]*node, len(fn.Blocks))
	for i, block := range fn.Blocks {
		nodes[i] = &node{kind: block.Comment}
	}
	for i, block := range fn.Blocks {
		n := nodes[i]
		for _, instr := range block.Instrs {
			if branch, ok := instr.(*ssa.If); ok {
				n.test = &test{value: branch.Cond}
			}
			n.steps = append(n.steps, step{instr: instr})
		}
		for _, succ := range block.Succs {
			n.succs = append(n.succs, edge{nodes[succ.Index], block})
		}
	}
	return nodes
}

// order lists the nodes that entry leads to, and counts their predecessors.
func (g *graph) order(entry *node) {
	g.nodes = nil
	seen := map[*node]bool{}
	var visit func(*node)
	visit = func(n *node) {
		seen[n], n.preds = true, 0
		for _, e := range slices.Backward(n.succs) {
			if !seen[e.to] {
				visit(e.to)
			}
			e.to.preds++
		}
		g.nodes = append(g.nodes, n)
	}
	visit(entry)
	slices.Reverse(g.nodes)
}

func (g *graph) index(n *node, steps []step, t *test) {
	for _, s := range steps {
		g.nodeOf[s.instr] = n
		g.index(n, nil, s.value)
	}
	if t != nil && t.value == nil {
		g.index(n, nil, t.x)
		g.index(n, t.steps, t.y)
	}
}

var operandKinds = []string{"cond.true", "cond.false", "switch.next", "typeswitch.next"}

// absorbOperand joins n's test with that of a successor which goes on with the same condition.
func (n *node) absorbOperand() bool {
	for i, e := range n.succs {
		next, other := e.to, n.succs[1-i].to
		if next.preds != 1 || next.test == nil || !slices.Contains(operandKinds, next.kind) {
			continue
		}
		if next.succs[i].to == other {
			next.swap()
		}
		if next.succs[1-i].to != other {
			continue
		}
		n.test = &test{op: [...]gcl.Op{gcl.OpAnd, gcl.OpOr}[i], x: n.test, y: next.test, steps: next.steps}
		n.succs[i] = next.succs[i]
		other.preds--
		return true
	}
	return false
}

// absorbValue makes one step of an && or || whose value is wanted, and goes on with what follows it.
func (n *node) absorbValue() bool {
	for i, e := range n.succs {
		right, short := e.to, n.succs[1-i]
		done := short.to
		if right.kind != "binop.rhs" || right.preds != 1 || len(right.succs) != 1 || right.succs[0].to != done || done.preds != 2 {
			continue
		}
		phi := done.steps[0].instr.(*ssa.Phi)
		from := func(e edge) ssa.Value { return phi.Edges[slices.Index(phi.Block().Preds, e.from)] }
		value := &test{op: gcl.OpAnd, x: n.test, y: &test{value: from(right.succs[0])}, steps: right.steps}
		if constant.BoolVal(from(short).(*ssa.Const).Value) {
			value.op = gcl.OpOr
		}
		if (value.op == gcl.OpAnd) != (i == 0) {
			value.x = value.x.negation()
		}
		n.steps = append(append(n.steps, step{instr: phi, value: value}), done.steps[1:]...)
		n.test, n.succs = done.test, done.succs
		return true
	}
	return false
}

// branchRank puts the branch that the source has first before the other.
func branchRank(n *node) int {
	switch {
	case n.kind == "if.then", strings.HasSuffix(n.kind, ".body"):
		return 0
	case n.isElse(), n.kind == "if.done":
		return 2
	}
	return 1
}

func (n *node) isElse() bool { return n.kind == "if.else" || strings.HasSuffix(n.kind, ".next") }

// position returns where a step is in the function's body, or token.NoPos.
func (s step) position(in *syntax) token.Pos {
	if s.instr == nil || !in.body.Contains(s.instr.Pos()) {
		return token.NoPos
	}
	return s.instr.Pos()
}

// splitAtLoopEnds undoes go/ssa's fusing of a loop's only break with the code after the loop.
func (n *node) splitAtLoopEnds(s *syntax) {
	if len(s.loops) == 0 {
		return
	}
	loop := s.body
	for i, step := range n.steps {
		pos := step.position(s)
		if !pos.IsValid() {
			continue
		}
		if !loop.Contains(pos) {
			rest := &node{steps: n.steps[i:], test: n.test, succs: n.succs}
			n.steps, n.test, n.succs = n.steps[:i], nil, []edge{{to: rest}}
			rest.splitAtLoopEnds(s)
			return
		}
		loop = s.innermostLoop(pos)
	}
}
