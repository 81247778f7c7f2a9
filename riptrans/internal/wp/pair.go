package wp

import (
	"errors"
	"fmt"
	"go/types"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A Pair is the two versions of a function. It is not safe for concurrent use.
type Pair struct {
	original, mutant *version
	// impossible reports whether a formula is proved unsatisfiable.
	impossible func(*gcl.Expr) bool

	loops   []*gcl.Do // one of each distinct loop that has been summarised
	effects map[*gcl.Do]*loopEffects
	aliases *aliases
	clock   int // orders arbitrary values and allocations
	steps   int
	survey  *survey
}

// NewPair prepares two versions of a function. impossible must report true only for a
// formula that cannot be satisfied.
func NewPair(original, mutant *gcl.Func, impossible func(*gcl.Expr) bool) *Pair {
	p := &Pair{
		original: newVersion("original", original), mutant: newVersion("mutant", mutant),
		impossible: impossible, effects: map[*gcl.Do]*loopEffects{},
	}
	p.aliases = newAliases(p.step)
	return p
}

// ErrTooLarge is returned when a computation passes its budget of steps.
var ErrTooLarge = errors.New("the function has too many paths to follow")

const maxSteps = 20_000

// overBudget unwinds a computation to the bounded call that started it.
type overBudget struct{}

func (p *Pair) step() {
	if p.steps++; p.steps > maxSteps {
		panic(overBudget{})
	}
}

// bounded runs work with a full budget.
func (p *Pair) bounded(work func()) (err error) {
	defer func() {
		switch r := recover(); r.(type) {
		case nil:
		case overBudget:
			err = ErrTooLarge
		default:
			panic(r)
		}
	}()
	p.steps = 0
	work()
	return nil
}

// proves reports whether a formula holds wherever the run is in state s.
func (p *Pair) proves(s state, formula *gcl.Expr) bool {
	counterexample := gcl.And(s.path, gcl.Not(s.decide(formula)))
	return counterexample == gcl.False || p.impossible(counterexample)
}

// arbitrary returns a new symbol. Its Index says when it was made.
func (p *Pair) arbitrary(name string, t types.Type) *gcl.Expr {
	p.clock++
	return gcl.Var(gcl.Logical, name, p.clock, t)
}

// entry is the state on entry, in which each parameter and location stands for itself.
func (p *Pair) entry() state {
	s := state{vars: map[*gcl.Expr]*gcl.Expr{history: history}, mem: p.baseMemory(), path: gcl.True}
	for _, param := range p.params() {
		s.vars[param] = param
	}
	return s
}

// params are what either version starts with: an edit may change what a literal captures.
func (p *Pair) params() []*gcl.Expr { return slices.Concat(p.original.Params, p.mutant.Params) }

// unknown returns an uninterpreted function of the arguments.
func unknown(name string, t types.Type, args ...*gcl.Expr) *gcl.Expr {
	key := fmt.Sprintf("%s/%d: %s", name, len(args), t)
	return gcl.Apply(&gcl.Symbol{Key: key}, t, args...)
}

// A run follows one version from some state.
type run struct {
	*Pair
	*version
	mode

	// iteration names the unrolled iterations that the run is in, so that each allocation has
	// a name of its own, and the same one in both versions.
	iteration string
	allocated map[string]bool
	// visited is when the run comes to the site, and inexact when it leaves exact reasoning.
	visited, inexact *gcl.Expr
	facts            *gcl.Expr // hold of the uninterpreted functions that it made
	calls            []*gcl.Call
	summarised       bool
	surveying        *survey
}

// A mode says how a run treats what it cannot follow to the end.
type mode struct {
	unroll int // iterations of each loop that are followed before the rest is summarised
	// callsReturn leaves out the runs in which an opaque call panics or hangs.
	callsReturn bool
	// log, if not nil, records the visible calls, so that a difference in them can be shown.
	log *callLog
	// inductive takes a recursive call to do the same in both versions, as a proof may.
	inductive bool
	// wholeCall is set if the run speaks of all that a call from outside does, so that an opaque
	// call which may lead back to the function may come to the site too.
	wholeCall bool
	searches  bool // summarise searches with a quantifier
	// countsVisits is set if the run is for its visits to the site, which a quantifier would hide.
	countsVisits bool
	finishes     map[*gcl.Do]bool // loops proved to end, with no panic and no return
}

func (p *Pair) newRun(v *version, name string, m mode) *run {
	return &run{
		Pair: p, version: v, mode: m, iteration: name, allocated: map[string]bool{},
		visited: gcl.False, inexact: gcl.False, facts: gcl.True,
	}
}
