package wp

import (
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A Proof says in what way two versions were shown to be equivalent.
type Proof uint8

// The proofs.
const (
	NoProof     Proof = iota
	Unreachable       // no run comes to the site
	SameValues        // the changed statements leave the same state
	Lockstep          // each iteration of a loop leaves the same state
	SameOutcome       // the states may differ for a while, but the function ends alike
)

// Prove tries to show that the versions have the same outcome on every input, and that one
// ends whenever the other does.
//
// The versions are the same outside some nest of regions. From the innermost outwards, it runs
// both versions of a region from any state that the original can be in there. If they always
// leave it alike, then by induction on the visits to the region whole runs are alike.
func (p *Pair) Prove() Proof {
	sv, err := p.surveyOriginal()
	if err != nil {
		return NoProof
	}
	regions := p.regions(sv, p.original.Body, p.mutant.Body)
	for _, region := range append(regions, p.wholeFunction()) {
		if !p.provesAlike(region) {
			continue
		}
		if marks(p.original.Body...) == 1 && !p.siteIsDeferred() && (!sv.reached || p.proves(sv.site, gcl.False)) {
			return Unreachable
		}
		return region.proof
	}
	return NoProof
}

// A region is a piece of each version, both of which start in one state and rejoin at one place.
type region struct {
	proof            Proof
	start            state
	original, mutant []gcl.Stmt
	live             varSet // after it
	whole            bool   // it is the whole function, deferred calls included
}

func (p *Pair) wholeFunction() region {
	return region{proof: SameOutcome, start: p.entry(), original: p.original.Body, mutant: p.mutant.Body, whole: true}
}

// regions lists regions that hold every difference between two blocks, the smallest first.
func (p *Pair) regions(sv *survey, a, b []gcl.Stmt) []region {
	first := 0
	for first < min(len(a), len(b)) && sameStmt(a[first], b[first]) {
		first++
	}
	tail := 0
	for first+tail < min(len(a), len(b)) && sameStmt(a[len(a)-1-tail], b[len(b)-1-tail]) {
		tail++
	}
	var regions []region
	if first+tail+1 == len(a) && len(a) == len(b) {
		regions = p.innerRegions(sv, a[first], b[first])
	}
	// A region is entered and left at a statement, so neither side may be empty.
	if first+tail == min(len(a), len(b)) {
		if first > 0 {
			first--
		} else if tail > 0 {
			tail--
		} else {
			return nil
		}
	}
	start, surveyed := sv.before[a[first]]
	for _, tail := range slices.Compact([]int{tail, 0}) {
		x, y := a[first:len(a)-tail], b[first:len(b)-tail]
		if surveyed && count[*gcl.Defer](x...)+count[*gcl.Defer](y...) == 0 {
			live := union(p.original.liveAfter[x[len(x)-1]], p.mutant.liveAfter[y[len(y)-1]])
			proof := SameValues
			if len(regions) > 0 {
				proof = SameOutcome
			}
			regions = append(regions, region{proof: proof, start: start, original: x, mutant: y, live: live})
		}
	}
	return regions
}

// continued is the ghost that says that a loop's guard held.
var continued = ghost("continued", gcl.BoolType)

// innerRegions is regions for the inside of two statements that differ.
func (p *Pair) innerRegions(sv *survey, a, b gcl.Stmt) []region {
	switch x := a.(type) {
	case *gcl.If:
		y, ok := b.(*gcl.If)
		if !ok || !slices.Equal(partsOf(x).reads, partsOf(y).reads) {
			return nil
		}
		var differing []int
		for i := range x.Branches {
			if !sameStmts(x.Branches[i].Body, y.Branches[i].Body) {
				differing = append(differing, i)
			}
		}
		if len(differing) == 1 {
			return p.regions(sv, x.Branches[differing[0]].Body, y.Branches[differing[0]].Body)
		}
	case *gcl.Do:
		y, ok := b.(*gcl.Do)
		head, surveyed := sv.atHead[x]
		if !ok || !surveyed {
			return nil
		}
		var regions []region
		if x.Guard == y.Guard {
			regions = p.regions(sv, x.Body, y.Body)
			for i := range regions {
				if regions[i].proof == SameOutcome {
					regions[i].proof = Lockstep
				}
			}
		}
		live := union(p.original.liveAtHead[x], p.mutant.liveAtHead[y], varSet{continued: true})
		return append(regions, region{proof: Lockstep, start: head, original: oneIteration(x), mutant: oneIteration(y), live: live})
	}
	return nil
}

func oneIteration(do *gcl.Do) []gcl.Stmt {
	note := &gcl.Assign{Targets: []*gcl.Expr{continued}, Values: []*gcl.Expr{gcl.True}}
	return []gcl.Stmt{&gcl.If{Branches: []gcl.Branch{{Guard: do.Guard, Body: append([]gcl.Stmt{note}, do.Body...)}}}}
}

// provesAlike tries a region with its loops summarised at once, and then with one iteration
// peeled off either side, which brings loops that start differently into step.
func (p *Pair) provesAlike(region region) bool {
	peelings := [][2]int{{0, 0}}
	if count[*gcl.Do](region.original...)+count[*gcl.Do](region.mutant...) > 0 {
		peelings = append(peelings, [2]int{1, 1}, [2]int{1, 0}, [2]int{0, 1})
	}
	for _, peel := range peelings {
		proved := false
		err := p.bounded(func() {
			original := p.newRun(p.original, "proof", mode{unroll: peel[0], inductive: true})
			mutant := p.newRun(p.mutant, "proof", mode{unroll: peel[1], inductive: true})
			alike := p.alike(region, original, mutant)
			proved = p.proves(region.start.assume(gcl.And(original.facts, mutant.facts)), alike)
		})
		if proved || err != nil {
			return proved
		}
	}
	return false
}

// alike is a formula that implies that the two versions of a region leave it alike.
func (p *Pair) alike(region region, original, mutant *run) *gcl.Expr {
	start := region.start
	a, b := original.block(start, region.original), mutant.block(start, region.mutant)
	if region.whole {
		return p.compare(start, original, mutant, original.finish(start, a), mutant.finish(start, b)).sameOutcome(nil)
	}
	alike := gcl.Same(a.rc, b.rc)
	if a.rc != gcl.False && b.rc != gcl.False {
		alike = gcl.And(alike, gcl.Implies(a.rc, p.compare(start, original, mutant, a.next, b.next).sameState(region.live)))
	}
	if a.rc != gcl.True && b.rc != gcl.True {
		atExit := union(p.original.atExit, p.mutant.atExit)
		alike = gcl.And(alike, gcl.Or(a.rc, p.compare(start, original, mutant, a.exit, b.exit).sameOutcome(atExit)))
	}
	return alike
}
