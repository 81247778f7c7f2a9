// Package flow turns a control-flow graph into nested if and do commands.
//
// It follows the dominator tree: a block with one way in is nested in the branch that leads to
// it, and any other follows the commands of its dominator. Guarded commands have no jump, so an
// edge that must get past other commands sets a flag, which their guards test. A graph that is
// not reducible becomes one loop over a program counter.
package flow

import (
	"go/token"
	"go/types"

	"github.com/gorip/gorip/translate/gcl"
)

// A Block is straight-line commands and then a choice of successor.
type Block struct {
	Stmts []gcl.Stmt
	// Guard chooses Succs[0] if it holds, and Succs[1] if not. It is nil with fewer successors.
	Guard *gcl.Expr
	// Succs is empty if Stmts end the function. A nil successor is the end of the graph.
	Succs []*Block
	Pos   token.Pos // of the first source text, if any
	// Else is set if the source has the block as an else, or as the next case of a switch.
	Else bool
}

// A Span is the extent of a loop statement.
type Span struct{ Pos, End token.Pos }

// Contains reports whether pos is in the span.
func (s Span) Contains(pos token.Pos) bool { return s.Pos <= pos && pos < s.End }

// A Namer makes variables and keys, each distinct from all that it made before.
type Namer interface {
	Temp(name string, pos token.Pos, t types.Type) *gcl.Expr
	Key(pos token.Pos) int
}

// Structure returns commands that do what the graph does. No edge leads to entry. loops are the
// source's loop statements, outer ones first; they affect only the layout.
func Structure(entry *Block, loops []Span, namer Namer) []gcl.Stmt {
	g := order(entry)
	if !g.dominate() {
		return g.dispatch(namer)
	}
	g.findLoops(loops)
	g.place()
	w := writer{namer: namer, flagged: map[edge]bool{}}
	// The first pass finds the edges that need a flag, and the second sets them.
	stmts, _ := w.tree(g.nodes[0])
	if len(w.flagged) > 0 {
		stmts, _ = w.tree(g.nodes[0])
	}
	return append(reset(g.exit), stmts...)
}

// dispatch is the general fallback:
//
//	pc := 1; do pc != 0 → if pc == 1 → block 1; pc := its successor [] … fi od
func (g *graph) dispatch(namer Namer) []gcl.Stmt {
	start := g.nodes[0].Pos
	pc := namer.Temp("pc", start, gcl.IntType)
	guard := gcl.True
	jump := func(to *node) gcl.Stmt {
		if to == g.exit {
			guard = gcl.Binary(gcl.OpNe, pc, gcl.Int(0))
			return assign(pc, gcl.Int(0))
		}
		return assign(pc, gcl.Int(int64(to.index+1)))
	}
	choice := &gcl.If{}
	for _, n := range g.nodes {
		body := n.Stmts
		switch len(n.succs) {
		case 1:
			body = append(body, jump(n.succs[0]))
		case 2:
			body = append(body, IfElse(n.Guard, []gcl.Stmt{jump(n.succs[0])}, []gcl.Stmt{jump(n.succs[1])}))
		}
		choice.Branches = append(choice.Branches, gcl.Branch{Guard: gcl.Binary(gcl.OpEq, pc, gcl.Int(int64(n.index+1))), Body: body})
	}
	choice.Branches[len(g.nodes)-1].Guard = gcl.True
	first := jump(g.nodes[0])
	return []gcl.Stmt{first, &gcl.Do{Key: namer.Key(start), Guard: guard, Body: []gcl.Stmt{choice}}}
}

// IfElse returns the two-way choice, with skip for an empty branch.
func IfElse(guard *gcl.Expr, then, otherwise []gcl.Stmt) *gcl.If {
	return &gcl.If{Branches: []gcl.Branch{{Guard: guard, Body: orSkip(then)}, {Guard: gcl.True, Body: orSkip(otherwise)}}}
}

func orSkip(stmts []gcl.Stmt) []gcl.Stmt {
	if len(stmts) == 0 {
		return []gcl.Stmt{&gcl.Skip{}}
	}
	return stmts
}

func assign(target, value *gcl.Expr) gcl.Stmt {
	return &gcl.Assign{Targets: []*gcl.Expr{target}, Values: []*gcl.Expr{value}}
}
