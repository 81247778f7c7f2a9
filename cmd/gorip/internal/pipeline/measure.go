package pipeline

import (
	"context"
	"time"

	"github.com/gorip/gorip/cmd/gorip/internal/progress"
	"github.com/gorip/gorip/mutate"
)

// A tally follows the verdicts as they arrive. The run's mutex guards it.
type tally struct {
	entries map[string]*entry // by id
	units   map[string]*unit  // by import path
	waiting map[*unit]int     // how many of its mutants have no verdict
	count   progress.Count
}

// measure gives every mutant its verdict, and every undetected one its explanation.
func (r *run) measure(ctx context.Context, changedTests []mutate.Test) (err error) {
	r.tally = tally{entries: map[string]*entry{}, units: map[string]*unit{}, waiting: map[*unit]int{}}
	r.decided = make(chan *unit, len(r.units))
	var unknown []*mutate.PackageInfo
	for _, u := range r.units {
		if r.recall(u); r.tally.waiting[u] > 0 {
			unknown = append(unknown, u.info)
		}
	}
	began := time.Now()
	err = r.loader.each(ctx, unknown, func(pkg *mutate.Package) error { return r.add(ctx, pkg, changedTests) })
	r.loadTime += time.Since(began)
	if err != nil {
		return err
	}
	if !r.Options.Explaining.NoExplain {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		explainer := r.startExplaining(ctx)
		defer func() {
			if close(r.decided); err != nil {
				cancel()
			}
			explainer.finish(ctx)
		}()
	}
	if len(unknown) == 0 {
		return nil
	}
	return contain(func() error { return r.session.Run(ctx, r.record) })
}

// warnOfMissingTests says why whole packages are uncovered, where no test could have run them.
func (r *run) warnOfMissingTests() {
	named, tested := byImportPath(r.project.Packages), map[*mutate.PackageInfo]bool{}
	for _, info := range filter(r.project.Packages, (*mutate.PackageInfo).HasTests) {
		for _, seen := range seenByTests(info, named) {
			tested[seen] = true
		}
	}
	reached, uncovered := false, false
	for _, u := range r.units {
		if len(u.entries) > 0 && !tested[u.info] {
			r.warn(u.info.ImportPath + " has no tests, and no test in the packages named imports it")
		}
		for _, e := range filter(u.entries, func(e *entry) bool { return e.verdict != nil && tested[u.info] }) {
			uncovered = uncovered || e.verdict.Status == mutate.NoCoverage
			reached = reached || e.verdict.Status != mutate.NoCoverage
		}
	}
	if t := r.Options.Testing; uncovered && !reached && (t.Run != "" || t.Skip != "") {
		r.warn("no test that --run and --skip leave in reaches any mutant; check the patterns")
	}
}

// recall enters a unit in the tally, with the verdicts that the cache has.
func (r *run) recall(u *unit) {
	r.tally.units[u.info.ImportPath] = u
	var certain []mutate.Mutant
	for _, e := range u.entries {
		if e.Ignored {
			continue
		}
		r.tally.entries[e.ID] = e
		r.tally.waiting[u]++
		r.tally.count.Total++
		if !e.ifReached {
			certain = append(certain, e.Mutant)
		}
	}
	known, _ := r.session.Cached(certain)
	for _, verdict := range known {
		r.record(verdict)
	}
}

// add hands the session those of a package's mutants that have no verdict yet.
// If gorip fails on the package, that is their verdict.
func (r *run) add(ctx context.Context, pkg *mutate.Package, changedTests []mutate.Test) error {
	u := r.tally.units[pkg.Info.ImportPath]
	if err := u.checkUnchanged(pkg); err != nil {
		return err
	}
	pending := filter(u.entries, func(e *entry) bool { return !e.Ignored && e.verdict == nil })
	selection := mutate.Selection{If: changedTests}
	for _, e := range pending {
		if e.ifReached {
			selection.Conditional = append(selection.Conditional, e.Mutant)
		} else {
			selection.Mutants = append(selection.Mutants, e.Mutant)
		}
	}
	if err := contain(func() error { return r.session.Add(pkg, selection) }); err != nil && ctx.Err() == nil {
		for _, e := range pending {
			r.record(mutate.Verdict{ID: e.ID, Status: mutate.RuntimeError, Reason: err.Error()})
		}
	}
	return ctx.Err()
}

// record takes a verdict, which may replace an earlier one. It does not block.
func (r *run) record(verdict mutate.Verdict) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := &r.tally
	e := t.entries[verdict.ID]
	previous := e.verdict
	e.verdict = &verdict
	if verdict.Status.Undetected() {
		t.count.Undetected++
	}
	if u := t.units[e.Package]; previous == nil {
		t.count.Done++
		if t.waiting[u]--; t.waiting[u] == 0 {
			r.decided <- u
		}
	} else if previous.Status.Undetected() {
		t.count.Undetected--
	}
	if r.running {
		r.Meter.Update(t.count)
	}
}

func (r *run) enterPhase(phase mutate.Phase) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.running = phase == mutate.Running
	switch phase {
	case mutate.Building:
		r.Meter.Phase("building the tests", progress.Count{})
	case mutate.Probing:
		r.Meter.Phase("running the tests with no mutant", progress.Count{})
	case mutate.Running:
		r.Meter.Phase("running mutants", r.tally.count)
	}
}
