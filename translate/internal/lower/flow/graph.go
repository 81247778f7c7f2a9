package flow

import (
	"go/token"
	"slices"
)

// A graph is the reachable blocks in reverse postorder.
type graph struct {
	nodes []*node
	exit  *node // stands for a nil successor
}

type node struct {
	*Block
	index    int
	succs    []*node
	preds    []*node // by forward edges
	latches  []*node // by back edges
	idom     *node
	loop     *loop   // the innermost one
	nested   bool    // written in the branch that leads to it
	follows  []*node // written after it, in order
	flag     flag
	loopExit bool
}

type loop struct {
	header  *node
	parent  *loop
	natural map[*node]bool // the nodes that can get back to the header
	span    Span
	follows []*node
	key     *int
}

func (l *loop) contains(n *node) bool {
	for inner := n.loop; inner != nil; inner = inner.parent {
		if inner == l {
			return true
		}
	}
	return false
}

func order(entry *Block) *graph {
	g := &graph{exit: &node{Block: &Block{Pos: entry.Pos}}}
	nodes := map[*Block]*node{nil: g.exit}
	var visit func(*Block) *node
	visit = func(b *Block) *node {
		if n := nodes[b]; n != nil {
			return n
		}
		n := &node{Block: b, succs: make([]*node, len(b.Succs))}
		nodes[b] = n
		for i, succ := range slices.Backward(b.Succs) {
			n.succs[i] = visit(succ)
		}
		g.nodes = append(g.nodes, n)
		return n
	}
	visit(entry)
	slices.Reverse(g.nodes)
	for i, n := range g.nodes {
		n.index = i
	}
	return g
}

// dominate computes dominators, and reports whether the graph is reducible.
func (g *graph) dominate() bool {
	for _, n := range g.nodes {
		for _, succ := range n.succs {
			switch {
			case succ == g.exit:
			case succ.index > n.index:
				succ.preds = append(succ.preds, n)
				succ.idom = commonDominator(succ.idom, n)
			case commonDominator(succ, n) == succ:
				succ.latches = append(succ.latches, n)
			default:
				return false
			}
		}
	}
	return true
}

func commonDominator(a, b *node) *node {
	for a != nil && a != b {
		if a.index > b.index {
			a = a.idom
		} else {
			b = b.idom
		}
	}
	return b
}

// findLoops puts each node in the loops that it can get back to the header of, and in those
// that the source has it in: a return in a loop's body stays there.
func (g *graph) findLoops(spans []Span) {
	for _, n := range g.nodes[1:] {
		n.loop = n.idom.loop
		for n.loop != nil && !n.loop.admits(n) {
			n.loop = n.loop.parent
		}
		if len(n.latches) > 0 {
			n.loop = newLoop(n, spans)
		}
	}
}

func (l *loop) admits(n *node) bool {
	return l.natural[n] || l.span.Contains(n.Pos) && !slices.ContainsFunc(n.preds, func(p *node) bool { return !l.contains(p) })
}

func newLoop(header *node, spans []Span) *loop {
	l := &loop{header: header, parent: header.loop, natural: map[*node]bool{header: true}}
	first, last := header.Pos, header.Pos
	for work := slices.Clone(header.latches); len(work) > 0; {
		n := work[len(work)-1]
		work = work[:len(work)-1]
		if l.natural[n] {
			continue
		}
		l.natural[n] = true
		work = append(append(work, n.preds...), n.latches...)
		if n.Pos != token.NoPos && (first == token.NoPos || n.Pos < first) {
			first = n.Pos
		}
		last = max(last, n.Pos)
	}
	for _, span := range spans {
		if span.Contains(first) && span.Contains(last) {
			l.span = span
		}
	}
	return l
}

// place decides where each node is written.
func (g *graph) place() {
	for _, n := range g.nodes[1:] {
		var left *loop
		for l := n.idom.loop; l != nil && !l.contains(n); l = l.parent {
			left = l
		}
		switch {
		case left != nil:
			left.follows, n.loopExit = append(left.follows, n), true
		case len(n.preds) > 1:
			n.idom.follows = append(n.idom.follows, n)
		default:
			n.nested = true
		}
	}
}
