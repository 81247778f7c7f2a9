package effects

import (
	"context"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync"
)

// An Analysis answers questions about one package. It is for one goroutine at a time.
type Analysis struct {
	local   *summariser
	path    string
	graph   func() (importGraph, error)
	read    func(path string) (*summary, error)
	refused map[ref]*node

	readings map[string]reading // by package

	alone   map[*node]level    // the worst that each node reaches by itself
	inits   map[string][]*walk // by package: what each initialiser that can see it reaches
	timed   map[string][]*walk // by package: those of its own initialisers that leave code to run later
	escaped map[*node]*node    // the results of pastFence
	fences  map[token.Pos]bool
}

type reading struct {
	summary *summary
	note    string
}

// Analyse prepares to judge a package's functions. Dependencies are read as they are needed, until ctx ends.
func (l *Library) Analyse(ctx context.Context, source Source) *Analysis {
	path := source.Types.Path()
	a := &Analysis{
		local:    summarise(source),
		path:     path,
		graph:    sync.OnceValues(func() (importGraph, error) { return l.importGraph(ctx, path) }),
		read:     func(path string) (*summary, error) { return l.summary(ctx, path) },
		refused:  map[ref]*node{},
		readings: map[string]reading{},
		alone:    map[*node]level{},
		inits:    map[string][]*walk{},
		timed:    map[string][]*walk{},
		escaped:  map[*node]*node{},
		fences:   map[token.Pos]bool{},
	}
	// Whatever is known to act outside memory is fenced even where the analysis says that nothing reaches it.
	for _, n := range slices.Concat(slices.Collect(maps.Values(a.local.nodes)), a.local.roots) {
		for _, u := range n.uses {
			if u.ref.known != nil && u.ref.known.level > memory {
				a.fences[u.pos] = true
			}
		}
	}
	return a
}

// A Run is all that one process of the harness may do after the package is initialised.
type Run struct {
	Objects []types.Object // the package's functions and methods that it calls, and the variables that it reads
	Types   []types.Type   // of which it makes values
	Streams bool           // it wraps readers and writers in those of the standard library
}

// With returns a run that does what r and the others do.
func (r Run) With(others ...Run) Run {
	r.Objects, r.Types = slices.Clone(r.Objects), slices.Clone(r.Types)
	for _, other := range others {
		r.Objects, r.Types = append(r.Objects, other.Objects...), append(r.Types, other.Types...)
		r.Streams = r.Streams || other.Streams
	}
	return r
}

// A Judgement says whether a Run is safe, and what else its results depend on.
type Judgement struct {
	// Refusal is empty if the run stays within memory once the Fences are in place.
	// Otherwise it completes a sentence about the function: "can reach os.Remove, which …".
	Refusal string

	Unordered bool     // it ranges over a map, or the like
	Variables []string // the package's own variables that it can reach, apart from fixed errors
	Foreign   bool     // it can reach variables of other packages outside the standard library
}

// Judge decides whether a run is safe. It may add to the Fences.
func (a *Analysis) Judge(run Run) Judgement {
	start := &node{invokes: []string{"Error/0/1", "Unwrap/0/1"}} // the harness reads errors
	hidden := map[string]bool{}
	for _, object := range run.Objects {
		start.uses = append(start.uses, use{ref: a.local.refTo(object)})
		hidden[memberName(object)] = true
	}
	for _, t := range run.Types {
		start.types = append(start.types, a.local.typeNode(t))
	}
	if run.Streams {
		start.invokes = append(start.invokes, strings.Fields(streamMethods)...)
	}

	w := newWalk(func(from *node, u use) *node {
		n := a.resolve(u.ref)
		if from == nil || !from.fenceable || n.fenceable || a.worstAlone(n) != fenced {
			return n
		}
		a.fences[u.pos] = true
		return a.pastFence(from, n)
	}, a.enterAtRunTime).run(start, fenced)
	if w.worst.level > memory {
		return Judgement{Refusal: w.explain(func(name string) bool { return hidden[name] })}
	}
	var j Judgement
	for _, n := range w.order {
		j.Unordered = j.Unordered || n.unordered
		switch {
		case !n.variable || a.isFixedError(n):
		case n.pkg != a.path:
			j.Foreign = true
		case n.name != "_":
			j.Variables = append(j.Variables, n.name)
		}
	}
	return j
}

// Fences returns the places before which the harness must abandon a trial, for every run judged so far.
func (a *Analysis) Fences() []token.Pos { return slices.Sorted(maps.Keys(a.fences)) }

// resolve returns the node that r names, or one that is refused if it cannot be read.
func (a *Analysis) resolve(r ref) *node {
	if r.known != nil {
		return r.known
	}
	s, note := a.summaryOf(r.pkg)
	if s != nil && s.nodes[r.name] != nil {
		return s.nodes[r.name]
	}
	if a.refused[r] == nil {
		a.refused[r] = &node{name: r.pkg + "." + r.name, pkg: r.pkg, level: unvetted, note: note}
	}
	return a.refused[r]
}

// summaryOf returns a package's summary, or nil with any note for a refusal.
func (a *Analysis) summaryOf(path string) (s *summary, note string) {
	if path == a.path {
		return a.local.summary, ""
	}
	if r, done := a.readings[path]; done {
		return r.summary, r.note
	}
	graph, err := a.graph()
	if err == nil && graph.importers[path] != nil {
		s, err = a.read(path)
	}
	if err != nil {
		note = "could not be analysed: " + err.Error()
	}
	a.readings[path] = reading{s, note}
	return s, note
}

func (a *Analysis) followAll(_ *node, u use) *node { return a.resolve(u.ref) }

// worstAlone returns the highest level that n reaches with no fence in the way, or at least unvetted.
func (a *Analysis) worstAlone(n *node) level {
	if len(n.uses) == 0 && !n.variable {
		return n.level
	}
	l, known := a.alone[n]
	if !known {
		l = newWalk(a.followAll, a.enterAtRunTime).run(n, unvetted).worst.level
		a.alone[n] = l
	}
	return l
}

// enterAtRunTime goes from a variable to all that could have put code into it.
// How plain data was computed does not matter, but only what may read it unasked.
func (a *Analysis) enterAtRunTime(n *node) (inside bool, further []*node) {
	if !n.variable {
		return true, nil
	}
	if a.isFixedError(n) {
		return false, nil
	}
	if !n.holdsCode {
		return false, a.watchers(n)
	}
	for _, w := range a.initWalks(n.pkg) {
		if root := w.order[0]; root != n && (w.reached(n) || root.level > memory) {
			further = append(further, w.initialiser)
		}
	}
	return true, further
}

// isFixedError reports whether n is an error that nothing is seen to replace.
func (a *Analysis) isFixedError(n *node) bool {
	if !n.sentinel {
		return false
	}
	r := ref{pkg: n.pkg, name: n.name[strings.LastIndex(n.name, ".")+1:]}
	own, _ := a.summaryOf(n.pkg)
	return own != nil && !own.assigned[r] && !a.local.assigned[r]
}
