package schemata

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
)

// A decl is the instrumentation of one top-level declaration.
type decl struct {
	*file
	root    inspector.Cursor
	mutants []mutant
	shared  map[*types.Var]bool // the locals that a call or another goroutine could get at

	common   plan // what every copy of the code has too: step counting, and notes for the observer
	switches plan // what switches and probes the mutants
	copied   int  // bytes
	separate []Separate
}

// A mutant is a [Numbered] with its syntax.
type mutant struct {
	*model.Mutant
	id   int
	site inspector.Cursor
}

func newDecl(f *file, root inspector.Cursor, numbered []Numbered) *decl {
	d := &decl{file: f, root: root, common: newPlan(), switches: newPlan()}
	for _, m := range numbered {
		d.mutants = append(d.mutants, mutant{Mutant: m.Mutant, id: m.Index, site: d.find(m.Mutant.Site, m.Mutant.Change.Kind == model.Delete)})
	}
	slices.SortStableFunc(d.mutants, func(a, b mutant) int { return cmp.Compare(a.id, b.id) })
	return d
}

// find returns the node that covers exactly r. A statement that is only a call covers the same as its call.
func (d *decl) find(r model.Range, statement bool) inspector.Cursor {
	inner, _ := d.root.FindByPos(d.Pos(r.Start), d.Pos(r.End))
	for c := range inner.Enclosing() {
		if _, isStatement := c.Node().(ast.Stmt); d.Range(c.Node()) == r && (isStatement || !statement) {
			return c
		}
	}
	panic(fmt.Sprintf("no syntax at bytes %d to %d", r.Start, r.End))
}

// rewrite returns the edits that instrument the declaration.
func (d *decl) rewrite() []model.Edit {
	d.shared = d.findShared()
	d.countSteps()
	d.noteEffects()
	for _, m := range d.wrapSites() {
		d.copyAround(m)
	}
	edits := d.render(d.root, d.switches, d.common)
	if fn, ok := d.root.Node().(*ast.FuncDecl); ok && len(d.mutants) > 0 {
		return d.frameFunction(fn, edits)
	}
	return edits
}

// A plan holds the changes to make to each node.
type plan struct {
	layers map[ast.Node][]layer
	inside map[ast.Node][]model.Edit // of the node's own tokens
}

func newPlan() plan {
	return plan{layers: map[ast.Node][]layer{}, inside: map[ast.Node][]model.Edit{}}
}

// A layer is text to put around a node.
type layer struct {
	rank          rank
	before, after string
}

// A rank orders the layers of one node, the innermost first.
type rank int

const (
	noteRank rank = iota
	valueRank
	invertRank
	forceRank
	copyRank
	outerRank
)

func (p plan) wrap(n ast.Node, rank rank, before, after string) {
	p.layers[n] = append(p.layers[n], layer{rank, before, after})
}

// replace plans to put text in the place of the bytes of r, which belong to n and to none of its children.
func (p plan) replace(n ast.Node, r model.Range, text string) {
	p.inside[n] = append(p.inside[n], model.Edit{Start: r.Start, End: r.End, Text: text})
}

// render turns the plans for the nodes under c into edits. Those at one offset are in the order in which they apply.
func (d *decl) render(c inspector.Cursor, plans ...plan) (edits []model.Edit) {
	var open [][]layer
	var nodes []ast.Node
	ast.Inspect(c.Node(), func(n ast.Node) bool {
		if n == nil {
			end := d.Range(nodes[len(nodes)-1]).End
			for _, l := range open[len(open)-1] {
				edits = append(edits, model.Edit{Start: end, End: end, Text: l.after})
			}
			open, nodes = open[:len(open)-1], nodes[:len(nodes)-1]
			return true
		}
		var layers []layer
		for _, p := range plans {
			layers = append(layers, p.layers[n]...)
		}
		slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Compare(a.rank, b.rank) })
		for _, l := range slices.Backward(layers) {
			start := d.Range(n).Start
			edits = append(edits, model.Edit{Start: start, End: start, Text: " " + l.before})
		}
		for _, p := range plans {
			edits = append(edits, p.inside[n]...)
		}
		open, nodes = append(open, layers), append(nodes, n)
		return true
	})
	return edits
}

// edited returns the text of r after those of the edits that lie within it.
func (d *decl) edited(r model.Range, edits []model.Edit) string {
	var within []model.Edit
	for _, e := range edits {
		if r.Contains(model.Range{Start: e.Start, End: e.End}) {
			within = append(within, model.Edit{Start: e.Start - r.Start, End: e.End - r.Start, Text: e.Text})
		}
	}
	return string(model.Apply(d.Source[r.Start:r.End], within))
}

// call spells a call of the helper.
func (d *decl) call(name string, arguments ...any) string {
	return d.open(name, arguments...) + ")"
}

// open spells a call of the helper up to the end of the given arguments.
func (d *decl) open(name string, arguments ...any) string {
	parts := make([]string, len(arguments))
	for i, argument := range arguments {
		parts[i] = fmt.Sprint(argument)
	}
	return d.rt + name + "(" + strings.Join(parts, ", ")
}

// numbers returns the least range of numbers that holds the mutants whose edits lie in any of the nodes.
func (d *decl) numbers(nodes ...ast.Node) (first, n int) {
	for _, m := range d.mutants {
		if slices.ContainsFunc(nodes, func(node ast.Node) bool { return d.Range(node).Contains(m.Range) }) {
			if n == 0 {
				first = m.id
			}
			n = m.id - first + 1
		}
	}
	return first, n
}
