//go:build go1.21

package harness

import (
	"fmt"
	"math/bits"
	"reflect"
	"slices"
)

// Work is counted in steps, never in time, so that a search finds the same on any machine.
const (
	trialWork = 1_000
	watchWork = 400_000 // for each watch that a trial outlasts

	exploreWork       = 1_500 * trialWork // for each mutant, on the original alone
	maxExploreWork    = 60_000 * trialWork
	huntWork          = 6_000 * trialWork // for each mutant
	improveWork       = 1_500 * trialWork // once it has a witness with faults
	shrinkWork        = 3_000 * trialWork
	originalFuel      = 10_000
	maxCheckedAlways  = 64 << 10 // the size of a snapshot that is checked after every trial
	maxCorpus         = 3000
	maxFailedConfirms = 3
)

// A search looks for the witnesses of one function's mutants.
type search struct {
	*namer
	spec     Spec
	function reflect.Value
	variadic bool
	params   []*domain
	runner   *runner
	state    *snapshot
	gen      *generator

	work     int64
	careful  bool // check the package's variables after every trial, whatever that costs
	corpus   []*entry
	features map[feature]bool
	tally    tally
}

// An entry is an input on which the original ended.
type entry struct {
	in      input
	outcome *outcome
	reached []bool // the sites, in the order of the spec's mutants
	novel   bool   // it did something that no input before it had
}

// A feature is something that an input made the original do.
type feature struct {
	block, times     int
	natural, returns bool
}

// A tally counts why trials of the original said nothing.
type tally struct{ trials, fenced, changedState, ended int }

func (s *search) run(version int, in input, fuel int64) *outcome {
	o, watches := s.runner.run(version, in, fuel)
	s.work += trialWork + o.steps + int64(watches)*watchWork
	if (s.careful || s.state.size <= maxCheckedAlways) && s.state.restore() {
		s.tally.changedState++
		o.end = discarded
	}
	return o
}

// try runs the original, and keeps the input if it did something new. It returns nil unless the original ended.
func (s *search) try(in input) *entry {
	o := s.run(0, in, originalFuel)
	if s.tally.trials++; o.why == atFence {
		s.tally.fenced++
	}
	if o.end != returned && o.end != panicked {
		return nil
	}
	s.tally.ended++
	e := &entry{in: in, outcome: o, reached: make([]bool, len(s.spec.Mutants))}
	for i, m := range s.spec.Mutants {
		e.reached[i] = sites[m.Number] == epoch
	}
	natural := !in.setsUnexported()
	for _, block := range touched {
		f := feature{block, bits.Len8(min(counts[block], 16)), natural, o.end == returned}
		if !f.returns {
			f.times = 0
		}
		if !s.features[f] {
			s.features[f], e.novel = true, true
		}
	}
	if e.novel && len(s.corpus) < maxCorpus {
		s.corpus = append(s.corpus, e)
	}
	return e
}

// next invents an input: a new one, or a variation on one of pool.
func (s *search) next(pool []*entry) input {
	g := s.gen
	if len(pool) == 0 || g.percent(15) {
		g.natural = g.timid || g.percent(60)
		return g.input(s.params)
	}
	// Of two, take the one that returned, or else the later: it got further.
	i, j := g.below(len(pool)), g.below(len(pool))
	e := pool[max(i, j)]
	if e.outcome.end != returned {
		e = pool[min(i, j)]
	}
	g.natural = g.timid || !e.in.setsUnexported() && g.percent(85)
	return g.vary(e.in)
}

// explore gathers inputs that take the original down different paths.
func (s *search) explore(mutants int) {
	s.try(sow(s.params, nil))
	for limit := s.work + min(int64(1+mutants)*exploreWork, maxExploreWork); s.work < limit && len(s.params) > 0; {
		s.try(s.next(s.corpus))
	}
}

// A hunt is the search for one mutant's witness.
type hunt struct {
	*search
	index   int // of the mutant in the spec
	version int

	pool     []*entry // inputs that reach the site
	best     *contrast
	reached  bool
	rejected []string // why earlier candidates were not confirmed
	slow     bool     // running out of fuel has proved to mean nothing
}

// find returns a confirmed witness for a mutant, or the reason that there is none.
// The inputs of earlier witnesses are tried first, so that one test can serve many mutants.
func (s *search) find(index int, earlier []*entry) (*contrast, *Witness, string) {
	m := &s.spec.Mutants[index]
	h := &hunt{search: s, index: index, version: m.Number}
	s.gen.near = []*Words{&s.spec.Words, &m.Words}
	for _, seed := range m.Seeds {
		h.consider(s.try(sow(s.params, seed)), true)
	}
	for _, e := range append(slices.Clip(earlier), s.corpus...) {
		h.consider(e, true)
	}
	for limit := s.work + huntWork; len(h.rejected) < maxFailedConfirms; h.best = nil {
		h.fuzz(limit)
		if h.best == nil {
			break
		}
		if h.best.mutant.inSetup && h.spec.Method {
			h.leaveSetup(h.shrink(h.best).in)
		}
		for _, c := range []*contrast{h.shrink(h.best), h.best} {
			confirmed, w, why := h.confirm(c)
			if w != nil {
				return confirmed, w, ""
			}
			h.rejected = append(h.rejected, why)
		}
	}
	return nil, nil, h.reason()
}

func (h *hunt) fuzz(limit int64) {
	for improving := false; h.work < limit && len(h.params) > 0; {
		if h.best != nil && h.best.rank() == 0 {
			return
		}
		if h.best != nil && !improving {
			improving, limit = true, min(limit, h.work+improveWork)
			if h.best.rank() == mutantPanics {
				limit = min(limit, h.work+improveWork/5)
			}
		}
		pool := h.pool
		if len(pool) == 0 || h.gen.percent(10) {
			pool = h.corpus
		}
		e := h.try(h.next(pool))
		h.consider(e, e != nil && (e.novel || len(h.pool) < 8 || e.outcome.end == returned && h.gen.percent(2)))
	}
}

// leaveSetup tries to have the call itself do what one of the receiver's steps did, with that step's values.
func (h *hunt) leaveSetup(in input) {
	for receiver := in[0]; receiver.value != nil && receiver.Form == stepped; receiver = receiver.child(0) {
		before := in.with(0, receiver.Items[0])
		h.consider(h.try(before), false)
		for _, argument := range receiver.children()[1:] {
			argument.visit(func(part slot) {
				for i := 1; i < len(in); i++ {
					if part.domain == in[i].domain {
						h.consider(h.try(before.with(i, part.value)), false)
					}
				}
			})
		}
	}
}

// consider runs the mutant on an input that reached its site, unless that could give no better witness.
func (h *hunt) consider(e *entry, keep bool) {
	if e == nil || !e.reached[h.index] {
		return
	}
	if h.reached = true; keep {
		h.pool = append(h.pool, e)
	}
	if h.best != nil {
		floor := (&contrast{in: e.in, original: e.outcome, mutant: &outcome{end: returned}, method: h.spec.Method}).rank()
		if best := h.best.rank(); floor > best || floor == best && e.in.cost() >= h.best.in.cost() {
			return
		}
	}
	if c := h.against(e); c != nil && (h.best == nil || c.isBetter(h.best)) {
		h.best = c
	}
}

func (c *contrast) isBetter(than *contrast) bool {
	return c.rank() < than.rank() || c.rank() == than.rank() && c.in.cost() < than.in.cost()
}

// against runs the mutant on an entry's input.
func (h *hunt) against(e *entry) *contrast {
	mutant := h.run(h.version, e.in, 2_000+10*e.outcome.steps)
	if mutant.end == cutShort && h.slow {
		return nil
	}
	return h.contrast(e.in, e.outcome, mutant)
}

func (h *hunt) shrink(c *contrast) *contrast {
	limit := h.work + shrinkWork*int64(min(1+c.in.cost()/100, 10))
	shrink(c.in, func(in input) bool {
		e := h.try(in)
		if e == nil || !e.reached[h.index] {
			return false
		}
		smaller := h.against(e)
		// A simpler input is worth having even if the mutant then panics.
		if smaller == nil || smaller.rank()&^mutantPanics > c.rank()&^mutantPanics {
			return false
		}
		c = smaller
		return true
	}, func() bool { return h.work < limit })
	return c
}

// reason says why the hunt found nothing.
func (h *hunt) reason() string {
	switch t := h.tally; {
	case len(h.rejected) > 0:
		return h.rejected[0]
	case h.reached:
		return "both versions did the same on every input that was tried"
	case t.changedState > t.trials/2 || t.changedState > 0 && t.ended == 0:
		return fmt.Sprintf("%s changes package-level variables, so one call says little", h.spec.Name)
	case t.fenced > 0:
		return "no input that was tried reached it without an effect outside memory, such as printing or reading the clock"
	}
	return "no input that was tried reached it"
}
