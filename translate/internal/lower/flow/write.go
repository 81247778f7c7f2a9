package flow

import (
	"cmp"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A flag is true while control is on its way to a node. It is nil if never needed.
type flag = *gcl.Expr

// An edge is the i'th way out of a node.
type edge struct {
	from *node
	i    int
}

func (e edge) to() *node { return e.from.succs[e.i] }

// A writer writes commands. Its methods also return the edges by which control leaves them.
type writer struct {
	namer   Namer
	flagged map[edge]bool // the edges that set their target's flag
}

// tree writes n, what it dominates within its loops, and what follows the loop that it heads.
func (w *writer) tree(n *node) ([]gcl.Stmt, []edge) {
	if len(n.latches) > 0 {
		stmts, exits := w.repeat(n.loop)
		return w.sequence(stmts, exits, n.loop.follows)
	}
	stmts, exits := w.block(n)
	return w.sequence(stmts, exits, n.follows)
}

// sequence writes each of follows after stmts, under a guard if an edge must get past it.
func (w *writer) sequence(stmts []gcl.Stmt, exits []edge, follows []*node) ([]gcl.Stmt, []edge) {
	for _, next := range follows {
		exits = without(exits, next)
		guard := w.noneOf(exits)
		body, more := w.tree(next)
		if guard == gcl.True {
			stmts = append(stmts, body...)
		} else if len(body) > 0 {
			stmts = append(stmts, IfElse(guard, body, nil))
		}
		exits = append(exits, more...)
	}
	return append(reset(follows...), stmts...), exits
}

func without(edges []edge, to *node) []edge {
	return slices.DeleteFunc(edges, func(e edge) bool { return e.to() == to })
}

// noneOf returns the guard that control took none of the edges.
func (w *writer) noneOf(edges []edge) *gcl.Expr {
	guard := gcl.True
	var tested []*node
	for _, e := range edges {
		w.flagged[e] = true
		to := e.to()
		if slices.Contains(tested, to) {
			continue
		}
		tested = append(tested, to)
		if to.flag == nil {
			name := "jumped"
			if to.loopExit {
				name = "done"
			}
			to.flag = w.namer.Temp(name, cmp.Or(to.Pos, e.from.Pos), gcl.BoolType)
		}
		guard = gcl.And(guard, gcl.Not(to.flag))
	}
	return guard
}

func reset(nodes ...*node) []gcl.Stmt {
	var stmts []gcl.Stmt
	for _, n := range nodes {
		if n.flag != nil {
			stmts = append(stmts, assign(n.flag, gcl.False))
		}
	}
	return stmts
}

func (w *writer) take(e edge) ([]gcl.Stmt, []edge) {
	switch to := e.to(); {
	case to.nested && to.index > e.from.index:
		return w.tree(to)
	case w.flagged[e]:
		return []gcl.Stmt{assign(to.flag, gcl.True)}, []edge{e}
	}
	return nil, []edge{e}
}

// block writes n's commands and its choice.
func (w *writer) block(n *node) ([]gcl.Stmt, []edge) {
	stmts := slices.Clone(n.Stmts)
	if len(n.succs) == 0 {
		return stmts, nil
	}
	then, exits := w.take(edge{n, 0})
	if len(n.succs) == 1 {
		return append(stmts, then...), exits
	}
	otherwise, more := w.take(edge{n, 1})
	isElse := n.succs[1].Else && n.succs[1].nested
	if len(exits) == 0 && !isElse { // an early return
		return append(append(stmts, IfElse(n.Guard, then, nil)), otherwise...), more
	}
	choice := IfElse(n.Guard, then, otherwise)
	if isElse && len(otherwise) == 1 {
		if chain, ok := otherwise[0].(*gcl.If); ok {
			choice.Branches = append(choice.Branches[:1], chain.Branches...)
		}
	}
	return append(stmts, choice), append(exits, more...)
}

// repeat writes a loop. If its header only tests whether to leave, that test is in the guard.
func (w *writer) repeat(l *loop) ([]gcl.Stmt, []edge) {
	h := l.header
	tests := len(h.Stmts) == 0 && len(h.succs) == 2 && l.contains(h.succs[0]) != l.contains(h.succs[1])
	stay, leave, test := edge{h, 0}, edge{h, 1}, h.Guard
	var body []gcl.Stmt
	var exits []edge
	if tests {
		if !l.contains(stay.to()) {
			stay, leave, test = leave, stay, gcl.Negate(test)
		}
		body, exits = w.take(stay)
	} else {
		body, exits = w.block(h)
	}
	body, exits = w.sequence(body, exits, h.follows)
	exits = without(exits, h)
	if l.key == nil {
		l.key = new(w.namer.Key(cmp.Or(l.span.Pos, h.Pos)))
	}
	unbroken := w.noneOf(exits)
	do := &gcl.Do{Key: *l.key, Guard: unbroken, Body: orSkip(append(reset(h), body...))}
	stmts := []gcl.Stmt{do}
	if !tests {
		return stmts, exits
	}
	if do.Guard = test; unbroken != gcl.True {
		do.Guard = gcl.Binary(gcl.OpAnd, unbroken, test)
	}
	if after, _ := w.take(leave); len(after) > 0 && unbroken != gcl.True {
		stmts = append(stmts, IfElse(unbroken, after, nil))
	} else {
		stmts = append(stmts, after...)
	}
	return stmts, append(exits, leave)
}
