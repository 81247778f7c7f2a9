package simplify

import (
	"context"
	"math/bits"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

// A mask is a set of samples.
type mask [maxSamples / 64]uint64

const maxSamples = 192

func (m mask) and(n mask) mask     { return mask{m[0] & n[0], m[1] & n[1], m[2] & n[2]} }
func (m mask) or(n mask) mask      { return mask{m[0] | n[0], m[1] | n[1], m[2] | n[2]} }
func (m mask) xor(n mask) mask     { return mask{m[0] ^ n[0], m[1] ^ n[1], m[2] ^ n[2]} }
func (m mask) without(n mask) mask { return m.xor(m.and(n)) }
func (m mask) empty() bool         { return m == mask{} }
func (m mask) has(i int) bool      { return m[i/64]>>(i%64)&1 != 0 }
func (m *mask) add(i int)          { m[i/64] |= 1 << (i % 64) }

func (m mask) count() int {
	return bits.OnesCount64(m[0]) + bits.OnesCount64(m[1]) + bits.OnesCount64(m[2])
}

// first returns the earliest sample of a mask that is not empty.
func (m mask) first() int {
	i := 0
	for !m.has(i) {
		i++
	}
	return i
}

const (
	// phaseWork is what one phase of a search may spend, in the units of Session.Work.
	phaseWork = 400_000
	// queryWork is charged for each query, on top of the solver's own count.
	queryWork = 2_500
	// maxDearQueries is how many queries of a request may go to a solver process.
	maxDearQueries = 2
)

// An oracle answers questions about formulas under a context, and keeps the models that it meets as samples.
type oracle struct {
	ctx     context.Context
	session *solve.Session
	given   *gcl.Expr

	samples []*solve.Model
	all     mask
	columns map[*gcl.Expr]*column

	queries, dearQueries int
	walked               int // terms that the search has visited
	stopAt               int
}

// A column is the truth of a formula in the samples that there were when it was last read.
type column struct {
	formula *gcl.Expr
	truth   mask
	length  int
}

func newOracle(ctx context.Context, session *solve.Session, given *gcl.Expr) *oracle {
	return &oracle{ctx: ctx, session: session, given: given, columns: map[*gcl.Expr]*column{}}
}

func (o *oracle) work() int { return o.session.Work() + queryWork*o.queries + 8*o.walked }

// allow starts a phase, which may do this much work.
func (o *oracle) allow(work int) { o.stopAt = o.work() + work }

// tired reports whether the phase should stop looking for something better.
func (o *oracle) tired() bool {
	return o.work() > o.stopAt || len(o.samples) == maxSamples || o.ctx.Err() != nil
}

func (o *oracle) column(f *gcl.Expr) *column {
	c := o.columns[f]
	if c == nil {
		c = &column{formula: f}
		o.columns[f] = c
	}
	return c
}

func (o *oracle) read(c *column) mask {
	for ; c.length < len(o.samples); c.length++ {
		if c.formula == gcl.True || c.formula != gcl.False && o.samples[c.length].Holds(c.formula) {
			c.truth.add(c.length)
		}
	}
	return c.truth
}

// truth returns the samples in which f holds.
func (o *oracle) truth(f *gcl.Expr) mask { return o.read(o.column(f)) }

// ask decides f under the context, cheaply. If it is Sat, the model is the last sample, while there is room.
func (o *oracle) ask(f *gcl.Expr) solve.Status {
	o.queries++
	return o.record(o.session.CheckCheaply(o.ctx, gcl.And(o.given, f)))
}

// insist is ask for a question that the result depends on.
func (o *oracle) insist(f *gcl.Expr) solve.Status {
	status := o.ask(f)
	if status == solve.Unknown && o.dearQueries < maxDearQueries {
		o.dearQueries++
		status = o.record(o.session.Check(o.ctx, gcl.And(o.given, f)))
	}
	return status
}

func (o *oracle) record(r solve.Result) solve.Status {
	if r.Status == solve.Sat && len(o.samples) < maxSamples {
		o.all.add(len(o.samples))
		o.samples = append(o.samples, r.Model)
	}
	return r.Status
}

// provesEmpty reports whether f is proved false under the context.
func (o *oracle) provesEmpty(f *gcl.Expr) bool {
	return o.truth(f).empty() && o.insist(f) == solve.Unsat
}

func (o *oracle) implies(f, g *gcl.Expr) bool { return o.provesEmpty(gcl.And(f, gcl.Not(g))) }

// means reports whether t is proved equivalent to f, and free of panics that a test should have prevented.
func (o *oracle) means(t *tree, f *gcl.Expr) bool {
	return o.agrees(t, o.truth(f)) && o.insist(t.differsFrom(f)) == solve.Unsat
}

// agrees is means on the samples alone, given those in which f holds.
func (o *oracle) agrees(t *tree, f mask) bool {
	v := t.evaluate(o)
	return v.unguarded.empty() && v.truth.and(v.defined) == f
}
