package wp

import (
	"maps"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A Site is the state at a visit to the mutant's site, over the variables and memory there.
type Site struct {
	pair *Pair
	// Facts hold at every visit by the original. Each is a conjunct, and may mention values
	// that have no name at the site.
	Facts []*gcl.Expr

	original, mutant state
	shared           map[*gcl.Expr]bool // the names of what the caller supplied
	cells            []*gcl.Expr
}

// Site describes the mutant's site. inScope says which variables can be named there.
func (p *Pair) Site(inScope func(variable *gcl.Expr) bool) (site *Site, err error) {
	if marks(p.original.Body...) != 1 || marks(p.mutant.Body...) != 1 || p.siteIsDeferred() || p.storeDifferently() {
		return nil, ErrUnmarked
	}
	sv, err := p.surveyOriginal()
	if err != nil {
		return nil, err
	}
	if !sv.reached {
		return nil, ErrUnmarked
	}
	err = p.bounded(func() { site = p.nameSite(sv, inScope) })
	if err != nil {
		return nil, err
	}
	site.mutant = p.mutantAtSite(site.original)
	return site, nil
}

func (p *Pair) siteIsDeferred() bool {
	return slices.ContainsFunc(p.original.defers, func(d *gcl.Defer) bool { return marks(d) > 0 })
}

// storeDifferently reports whether a variable lives in a Cell in one version only, as when the
// edit removes the closure that captures it. One state at the site then cannot serve both.
func (p *Pair) storeDifferently() bool {
	cells := func(v *version) varSet {
		allocated := varSet{}
		for stmt := range gcl.All(v.Body) {
			if alloc, ok := stmt.(*gcl.Alloc); ok && alloc.Target.Role == gcl.Cell {
				allocated[alloc.Target] = true
			}
		}
		return allocated
	}
	return !maps.Equal(cells(p.original), cells(p.mutant))
}

// mutantAtSite is the mutant's state at the first visit that infects. Until then the versions
// agree, but for temporaries that the translation gave them differently.
func (p *Pair) mutantAtSite(original state) state {
	assignments := func(v *version) map[*gcl.Expr][]gcl.Stmt {
		byTemp := map[*gcl.Expr][]gcl.Stmt{}
		for stmt := range gcl.All(v.Body) {
			for _, target := range partsOf(stmt).targets {
				if target != nil && target.Op == gcl.OpVar && target.Role == gcl.Temp {
					byTemp[target] = append(byTemp[target], stmt)
				}
			}
		}
		return byTemp
	}
	theirs, ours := assignments(p.original), assignments(p.mutant)
	own := map[*gcl.Expr]*gcl.Expr{}
	var sv *survey
	for _, temp := range sortedVars(ours) {
		if sameStmts(ours[temp], theirs[temp]) {
			continue
		}
		if sv == nil {
			sv = p.surveyOf(p.mutant, false)
		}
		if own[temp] = p.arbitrary(temp.Name, temp.Type); sv.reached {
			if value := settled(sv.site, sv.site.get(temp)); value.Op == gcl.OpConst {
				own[temp] = value
			}
		}
	}
	return original.setAll(own)
}

// settled is a value, or the constant that the path is visibly known to give it.
func settled(s state, value *gcl.Expr) *gcl.Expr {
	if gcl.KindOf(value.Type) == gcl.KindBool {
		return s.decide(value)
	}
	return value
}

// FromSource restates a term in which every variable is a Local, as those of a gcl.Site are.
func (site *Site) FromSource(e *gcl.Expr) *gcl.Expr {
	return gcl.Subst(e, func(e *gcl.Expr) *gcl.Expr {
		if cell := site.cellOf(e); cell != nil {
			return gcl.Deref(cell)
		}
		return nil
	})
}

// SourceFacts is the conjunction of Facts, with the variables that live in Cells as Locals.
func (site *Site) SourceFacts() *gcl.Expr {
	return gcl.Subst(gcl.And(site.Facts...), func(e *gcl.Expr) *gcl.Expr {
		if e.Op == gcl.OpDeref && e.Args[0].Op == gcl.OpVar && e.Args[0].Role == gcl.Cell {
			return gcl.Var(gcl.Local, e.Args[0].Name, e.Args[0].Index, e.Type)
		}
		return nil
	})
}

// cellOf returns the Cell in which a Local lives, or nil.
func (site *Site) cellOf(v *gcl.Expr) *gcl.Expr {
	if v.Op != gcl.OpVar || v.Role != gcl.Local {
		return nil
	}
	i := slices.IndexFunc(site.cells, func(cell *gcl.Expr) bool { return cell.Name == v.Name && cell.Index == v.Index })
	if i < 0 {
		return nil
	}
	return site.cells[i]
}

// Propagate is the condition under which the outcomes differ, over the state at the first
// visit that infects: wp(S; after, Q) differs from wp(S'; after, Q) for some Q, where after
// takes in the rest of each enclosing loop. It speaks of runs in which opaque calls return,
// and given holds at that visit.
func (site *Site) Propagate(given *gcl.Expr, unroll int) (bounds Bounds, err error) {
	p := site.pair
	err = p.bounded(func() {
		m := mode{unroll: unroll, callsReturn: true, searches: true, log: &callLog{}}
		finish := func(v *version, start state) (*run, state) {
			r := p.newRun(v, "site", m)
			start = start.assume(given)
			return r, r.finish(start, r.resume(start, v.Body))
		}
		original, a := finish(p.original, site.original)
		mutant, b := finish(p.mutant, site.mutant)
		bounds = p.difference(site.original.assume(given), original, mutant, a, b, func(e *gcl.Expr) bool { return site.shared[e] })
	})
	return bounds, err
}

// resume runs a block from the site, which is somewhere within it.
func (r *run) resume(s state, stmts []gcl.Stmt) flow {
	at := slices.IndexFunc(stmts, func(stmt gcl.Stmt) bool { return marks(stmt) > 0 })
	return r.resumeStmt(s, stmts[at]).then(func(s state) flow { return r.block(s, stmts[at+1:]) })
}

func (r *run) resumeStmt(s state, stmt gcl.Stmt) flow {
	switch stmt := stmt.(type) {
	case *gcl.If:
		for i, b := range stmt.Branches {
			if gcl.Contains(b.Guard, isMark) {
				return r.choose(s, stmt.Branches[i:])
			} else if marks(b.Body...) > 0 {
				return r.resume(s, b.Body)
			}
		}
	case *gcl.Do:
		if marks(stmt.Body...) > 0 {
			return r.resume(s, stmt.Body).then(func(s state) flow { return r.loop(s, stmt) })
		}
	}
	return r.stmt(s, stmt)
}
