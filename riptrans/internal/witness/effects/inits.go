package effects

import (
	"go/types"
	"maps"
	"slices"
)

// InitRefusal is like Judgement.Refusal for the initialisation of the package, and of those that it imports
// from the user's own modules, but only where that can reach files, the network or processes.
func (a *Analysis) InitRefusal() string {
	graph, err := a.graph()
	if err != nil {
		return "could not be analysed: " + err.Error()
	}
	start := &node{}
	for _, path := range slices.Backward(graph.own) {
		s, note := a.summaryOf(path)
		if s == nil {
			return note
		}
		for _, root := range s.roots {
			start.uses = append(start.uses, use{ref: ref{known: root}})
		}
	}
	w := newWalk(a.followAll, enterAll).run(start, outside)
	if w.worst.level < outside {
		return ""
	}
	return w.explain(func(string) bool { return false })
}

func enterAll(*node) (bool, []*node) { return true, nil }

// SetAtInit returns the package's variables whose first values may depend on a function.
func (a *Analysis) SetAtInit(function types.Object) map[string]bool {
	set := map[string]bool{}
	target := a.resolve(a.local.refTo(function))
	for _, w := range a.initWalks(a.path) {
		if w.reached(target) {
			for _, n := range w.order {
				if n.variable && n.pkg == a.path {
					set[n.name] = true
				}
			}
		}
	}
	return set
}

// pastFence returns what may have got past a fence before n in the function from, or nil. No fence stops
// an initialiser, so values that n made then may be at hand now, and code that calls methods.
func (a *Analysis) pastFence(from, n *node) *node {
	if len(n.uses) == 0 || !slices.ContainsFunc(a.initWalks(a.path), func(w *walk) bool { return w.reached(from) }) {
		return nil
	}
	if a.escaped[n] == nil {
		w := newWalk(a.followAll, a.enterAtRunTime).run(n, unvetted)
		a.escaped[n] = &node{name: n.name, types: w.types, invokes: slices.Sorted(maps.Keys(w.invoked))}
	}
	return a.escaped[n]
}

// watchers returns the initialisers of a variable's package that may have left code to read it later,
// as time.AfterFunc does. To write to the variable is then to give that code its input.
func (a *Analysis) watchers(variable *node) (initialisers []*node) {
	walks, done := a.timed[variable.pkg]
	if s, _ := a.summaryOf(variable.pkg); !done && s != nil {
		for _, root := range s.roots {
			if w := a.initWalk(root, []string{variable.pkg}); slices.ContainsFunc(w.order, func(n *node) bool { return n.defers }) {
				walks = append(walks, w)
			}
		}
		a.timed[variable.pkg] = walks
	}
	for _, w := range walks {
		if w.reached(variable) {
			initialisers = append(initialisers, w.initialiser)
		}
	}
	return initialisers
}

// initWalks returns what each initialiser reaches, in all the packages that can see the one with path.
// They look into no other package, but take it to call any method of what it is given.
func (a *Analysis) initWalks(path string) []*walk {
	if walks, done := a.inits[path]; done {
		return walks
	}
	above := []string{path}
	if path != a.path {
		graph, _ := a.graph() // it was read to find the variable
		above = graph.above(path)
	}
	var walks []*walk
	for _, importer := range above {
		s, note := a.summaryOf(importer)
		if s == nil {
			s = &summary{roots: []*node{{name: importer, level: unvetted, note: note}}}
		}
		for _, root := range s.roots {
			walks = append(walks, a.initWalk(root, above))
		}
	}
	a.inits[path] = walks
	return walks
}

func (a *Analysis) initWalk(root *node, within []string) *walk {
	var w *walk
	w = newWalk(func(from *node, u use) *node {
		if u.ref.known != nil || slices.Contains(within, u.ref.pkg) {
			return a.resolve(u.ref)
		}
		if !w.invokeAll {
			w.invokeEverything()
		}
		return nil
	}, enterAll)
	// The initialiser as it ran: with no fences, and whether or not the variable that it sets holds code.
	ran := *root
	ran.variable, ran.fenceable = false, false
	w.initialiser = &ran
	return w.run(root, outside+1)
}
