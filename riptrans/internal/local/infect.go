package local

import (
	"context"
	"slices"

	"github.com/gorip/gorip/riptrans/internal/simplify"
	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

// Infect returns when the changed code's value or effects differ, given that the site is reached.
// Facts, which hold at the site's mark, may be nil, and so may the site.
func Infect(ctx context.Context, session *solve.Session, site *gcl.Site, facts *gcl.Expr) Condition {
	switch {
	case site == nil:
		return noSite
	case site.Infect == nil:
		return Condition{Reason: site.Reason}
	}
	given := site.Given
	if facts != nil && site.Quiet {
		given = gcl.And(given, facts)
	}
	i := &infection{ctx: ctx, session: session, site: site, known: gcl.Conjuncts(given)}
	formula, precision := i.shorten(site.Infect), site.Precision
	if panics := site.Panics; formula != gcl.True && !i.impossible(panics) {
		// A test on which the original panics is the last resort.
		if formula == gcl.False || precision == gcl.Necessary {
			formula = i.shorten(gcl.Or(panics, formula))
		} else {
			precision = gcl.Sufficient
		}
	}
	c := word(site.Scope, formula, precision)
	if c.Reason != "" && formula.Op != gcl.OpConst && precision != gcl.Necessary {
		part, _ := simplify.Sufficient(ctx, session, request(site, i.relevant(formula), formula))
		if weaker := word(site.Scope, part, gcl.Sufficient); weaker.Reason == "" {
			return weaker
		}
	}
	return c
}

// An infection is the work on one infect condition.
type infection struct {
	ctx     context.Context
	session *solve.Session
	site    *gcl.Site
	known   []*gcl.Expr
}

// relevant returns the known formulas that bear on f, directly or through a few others.
func (i *infection) relevant(f *gcl.Expr) *gcl.Expr {
	const hops, most = 3, 16
	about := subjects(f)
	var chosen []*gcl.Expr
	for range hops {
		reached := len(about)
		for _, fact := range slices.Backward(i.known) {
			own := subjects(fact)
			bears := slices.ContainsFunc(own, func(e *gcl.Expr) bool { return slices.Contains(about[:reached], e) })
			if bears && len(chosen) < most && !slices.Contains(chosen, fact) {
				chosen, about = append(chosen, fact), append(about, own...)
			}
		}
	}
	slices.Reverse(chosen)
	return gcl.And(chosen...)
}

func (i *infection) impossible(f *gcl.Expr) bool {
	if f = i.settle(f); f.Op == gcl.OpConst {
		return f == gcl.False
	}
	return i.session.Check(i.ctx, gcl.And(i.relevant(f), f)).Status == solve.Unsat
}

// settle replaces the parts of a formula that are known, or whose negations are, by true and false.
func (i *infection) settle(f *gcl.Expr) *gcl.Expr {
	return gcl.Subst(f, func(e *gcl.Expr) *gcl.Expr {
		switch {
		case gcl.KindOf(e.Type) != gcl.KindBool || e.Op == gcl.OpConst:
			return nil
		case slices.Contains(i.known, e):
			return gcl.True
		case slices.Contains(i.known, gcl.Not(e)):
			return gcl.False
		}
		return nil
	})
}

// shorten returns f, or a shorter formula that means the same given what is known. A formula in the
// words of the site is given up only for a clear gain, and one atom only for a shorter one or false.
func (i *infection) shorten(f *gcl.Expr) *gcl.Expr {
	if f = i.settle(f); f.Op == gcl.OpConst {
		return f
	}
	given, parts := i.relevant(f), atoms(f)
	if len(parts) == 1 && isPlain(parts[0]) {
		if given != gcl.True || hasLength(f) {
			if i.impossible(f) {
				return gcl.False
			}
		}
		return f
	}
	r := request(i.site, given, f)
	if given == gcl.True && len(parts) > 1 && !overlap([]*gcl.Expr{f}) && !hasLength(f) {
		return f
	}
	best := f
	if shorter := simplify.Exact(i.ctx, i.session, r); shorter != nil && isGain(r.Size(shorter), r.Size(f)) && keepsCalls(shorter, f) {
		best = shorter
	}
	if best.Op != gcl.OpConst && (len(atoms(best)) > 1 || !isPlain(best)) {
		if test := i.zeroTest(given, f); test != nil && r.Size(test) < r.Size(best) {
			return test
		}
	}
	return best
}

func isGain(size, before int) bool { return size < before*4/5 || before > maxText && size <= maxText }

// keepsCalls reports whether a rewording has no unmodelled text but the original's, and no more
// often: such text may stand for a call that the site makes once.
func keepsCalls(rewording, original *gcl.Expr) bool {
	return occurrences(rewording) <= occurrences(original)
}

func occurrences(f *gcl.Expr) (n int) {
	for _, atom := range atoms(f) {
		if gcl.Contains(atom, func(e *gcl.Expr) bool { return e.Op == gcl.OpSource }) {
			n++
		}
	}
	return n
}

// zeroTest returns x != 0 if that is what f comes to, for some integer x that it is about.
// Arithmetic that differs in its operator mostly does.
func (i *infection) zeroTest(given, f *gcl.Expr) *gcl.Expr {
	const most = 3
	if !gcl.Contains(f, func(e *gcl.Expr) bool { return gcl.OpAdd <= e.Op && e.Op <= gcl.OpNeg }) || gcl.Defined(f) != gcl.True {
		return nil
	}
	about := subjects(f)
	for _, x := range about[:min(len(about), most)] {
		if gcl.KindOf(x.Type) != gcl.KindInt {
			continue
		}
		test := gcl.Compare(gcl.OpNe, x, gcl.Zero(x.Type))
		if i.session.Check(i.ctx, gcl.And(given, gcl.Compare(gcl.OpNe, test, f))).Status == solve.Unsat {
			return test
		}
	}
	return nil
}

// isPlain reports whether an atom has no arithmetic, so that there is no shorter way to say it.
func isPlain(atom *gcl.Expr) bool {
	plain := true
	gcl.Walk(atom, func(e *gcl.Expr) bool {
		plain = plain && (e.Op < gcl.OpAdd || e.Op > gcl.OpCompl)
		return e.Op != gcl.OpDeref && e.Op != gcl.OpIndex && e.Op != gcl.OpCall
	})
	return plain
}

// hasLength reports whether f has a term whose range is narrower than its type's.
func hasLength(f *gcl.Expr) bool {
	return gcl.Contains(f, func(e *gcl.Expr) bool {
		return e.Op == gcl.OpLen || e.Op == gcl.OpCap || e.Op == gcl.OpMapLen || e.Op == gcl.OpCall || e.Op == gcl.OpConvert
	})
}
