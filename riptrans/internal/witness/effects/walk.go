package effects

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A walk finds all that some code can reach. It is rapid type analysis, with methods matched by name and shape.
type walk struct {
	// follow returns the node to visit for a use, or nil. From is nil for a dynamic call.
	follow func(from *node, u use) *node
	// enter reports whether to look inside a node, and returns any further nodes that reaching it reaches.
	enter func(*node) (inside bool, further []*node)

	order     []*node         // what was reached, nearest first
	parent    map[*node]*node // through which each was reached
	types     []*typeNode     // those that are live, in order
	live      map[*typeNode]bool
	invoked   map[string]bool
	invokeAll bool
	waiting   map[string][]pendingMethod // methods of live types that nothing has invoked yet

	worst *node // the nearest of those with the highest level

	initialiser *node // for a walk from one: a copy of it that stands for its having run
}

type pendingMethod struct {
	ref  ref
	from *node
}

func newWalk(follow func(*node, use) *node, enter func(*node) (bool, []*node)) *walk {
	return &walk{
		follow: follow, enter: enter,
		parent: map[*node]*node{}, live: map[*typeNode]bool{},
		invoked: map[string]bool{}, waiting: map[string][]pendingMethod{},
	}
}

// run visits all that start reaches, and stops early at a node whose level is at least limit.
func (w *walk) run(start *node, limit level) *walk {
	w.worst = start
	w.reach(start, nil)
	for i := 0; i < len(w.order) && w.worst.level < limit; i++ {
		n := w.order[i]
		inside, further := w.enter(n)
		for _, t := range n.types {
			w.have(t, n)
		}
		if inside {
			for _, u := range n.uses {
				w.reach(w.follow(n, u), n)
			}
			for _, name := range n.invokes {
				w.invoke(name)
			}
		}
		for _, next := range further {
			w.reach(next, n)
		}
	}
	return w
}

func (w *walk) reach(n, from *node) {
	if _, seen := w.parent[n]; seen || n == nil {
		return
	}
	w.parent[n] = from
	w.order = append(w.order, n)
	if n.level > w.worst.level {
		w.worst = n
	}
}

func (w *walk) reached(n *node) bool {
	_, seen := w.parent[n]
	return seen
}

func (w *walk) have(t *typeNode, from *node) {
	if w.live[t] {
		return
	}
	w.live[t], w.types = true, append(w.types, t)
	for _, m := range t.methods {
		if w.invokeAll || w.invoked[m.name] || w.invoked[m.shape] {
			w.reach(w.follow(nil, use{ref: m.ref}), from)
		} else {
			w.waiting[m.name] = append(w.waiting[m.name], pendingMethod{m.ref, from})
			w.waiting[m.shape] = append(w.waiting[m.shape], pendingMethod{m.ref, from})
		}
	}
	for _, part := range t.parts {
		w.have(part, from)
	}
}

func (w *walk) invoke(name string) {
	if w.invoked[name] {
		return
	}
	w.invoked[name] = true
	for _, m := range w.waiting[name] {
		w.reach(w.follow(nil, use{ref: m.ref}), m.from)
	}
}

// invokeEverything takes every method of every live type to be called.
func (w *walk) invokeEverything() {
	w.invokeAll = true
	for name := range w.waiting {
		w.invoke(name)
	}
}

// explain says what the worst node does and how it is reached, as in
// "can reach os.Remove (through cleanUp), which acts outside memory". Nodes for which hide is true go unnamed.
func (w *walk) explain(hide func(name string) bool) string {
	const maxSteps = 3
	var steps []string
	for n := w.parent[w.worst]; n != nil; n = w.parent[n] {
		if n.name != "" && !hide(n.name) {
			steps = append(steps, n.name)
		}
	}
	slices.Reverse(steps)
	if len(steps) > maxSteps {
		steps = []string{steps[0], "…", steps[len(steps)-1]}
	}
	through := ""
	if len(steps) > 0 {
		through = fmt.Sprintf(" (through %s)", strings.Join(steps, ", "))
	}
	return fmt.Sprintf("can reach %s%s, which %s", w.worst.name, through, cmp.Or(w.worst.note, levelNotes[w.worst.level]))
}

var levelNotes = [...]string{
	fenced:   "prints or is not repeatable",
	unvetted: "is not known to stay within memory",
	outside:  "acts outside memory",
}
