package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/cmd/gorip/internal/progress"
	"github.com/gorip/gorip/mutate"
	"github.com/gorip/gorip/report"
	"github.com/gorip/gorip/riptrans"
)

// maxPackagesExplained bounds how many packages are held in memory to be explained at once.
const maxPackagesExplained = 4

// An explanation is what follows from a mutant's code alone, whatever the tests do. It is cached.
type explanation struct {
	Conditions *report.Conditions
	Derivation *report.Derivation
	ByCalls    bool   // the propagate condition rests on the versions making different calls
	Proof      string // why the mutant is equivalent, if it was proved to be
	Unknown    string // why the analysis settled nothing
	Search     riptrans.WitnessResult

	seeds []riptrans.Seed
	// fault says that gorip or the machine failed, so that another run might do better.
	fault string
}

// An explainer explains each package's undetected mutants.
type explainer struct {
	*run
	jobs      int
	cache     cache[explanation]
	witnesses *riptrans.WitnessSearcher
	workers   sync.WaitGroup

	derivationBytes atomic.Int64

	// These are guarded by the run's mutex.
	busy      int       // packages being explained
	busySince time.Time // when that last rose from zero
	done      int       // mutants explained
	showing   bool      // the meter shows this stage
}

// startExplaining explains units as they are decided, until that channel is closed.
func (r *run) startExplaining(ctx context.Context) *explainer {
	x := &explainer{run: r, jobs: cmp.Or(r.Options.Testing.Jobs, runtime.GOMAXPROCS(0))}
	x.cache = cacheOf[explanation](r.session, "explanation", options.Explaining{Solver: r.Options.Explaining.Solver, NoWitnesses: r.Options.Explaining.NoWitnesses})
	x.witnesses = riptrans.NewWitnessSearcher(riptrans.WitnessConfig{
		Dir: r.project.Dir, Env: r.project.Env, BuildFlags: r.project.BuildFlags, Jobs: x.jobs,
	})
	for range min(x.jobs, maxPackagesExplained) {
		x.workers.Go(func() {
			for u := range r.decided {
				x.explain(ctx, u)
			}
		})
	}
	return x
}

// finish waits for the units that are left. Then it explains any mutant that lost its
// verdict of killed, to a flaky test, after its package's turn.
func (x *explainer) finish(ctx context.Context) {
	x.mu.Lock()
	x.showing = true
	x.showProgress()
	x.mu.Unlock()
	x.workers.Wait()
	for _, u := range x.units {
		x.explain(ctx, u)
	}
}

// showProgress needs the run's mutex.
func (x *explainer) showProgress() {
	count := progress.Count{Done: x.done, Total: max(x.done, x.tally.count.Undetected)}
	if x.showing && x.busy > 0 {
		x.Meter.Phase("explaining undetected mutants", count)
		x.Meter.Update(count)
	}
}

// explain gives an explanation to each of the unit's mutants that wants one.
func (x *explainer) explain(ctx context.Context, u *unit) {
	x.mu.Lock()
	wanted := filter(u.entries, x.wantsExplanation)
	x.mu.Unlock()
	var fresh []*entry
	for _, e := range wanted {
		if saved, ok := x.cache.get(u.info, e.ID); ok {
			e.explanation = &saved
			x.boundDerivation(e)
		} else {
			fresh = append(fresh, e)
		}
	}
	x.advance(len(wanted) - len(fresh))
	if len(fresh) == 0 || ctx.Err() != nil {
		return
	}
	defer x.clockIn()()
	for _, e := range fresh {
		e.explanation = &explanation{}
	}
	err := contain(func() error {
		return x.loader.each(ctx, []*mutate.PackageInfo{u.info}, func(pkg *mutate.Package) error {
			if err := u.checkUnchanged(pkg); err != nil {
				return err
			}
			// The search needs nothing of the analysis, so it goes ahead even if that fails.
			return errors.Join(x.analyse(ctx, pkg, fresh), x.searchWitnesses(ctx, pkg, fresh))
		})
	})
	if err != nil && ctx.Err() == nil {
		x.warn(fmt.Sprintf("the mutants of %s could not be explained in full: %v", u.info.ImportPath, err))
	}
	for _, e := range fresh {
		switch {
		case ctx.Err() != nil:
			e.explanation.fault = "the run was interrupted"
		case err != nil:
			e.explanation.fault = err.Error()
		case e.explanation.fault == "":
			x.cache.put(u.info, e.ID, *e.explanation)
		}
		x.boundDerivation(e)
	}
}

func (x *explainer) wantsExplanation(e *entry) bool {
	if e.explanation != nil {
		return false
	}
	return x.Options.Command == options.Explain || e.verdict != nil && e.verdict.Status.Undetected()
}

func (x *explainer) advance(mutants int) {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.done += mutants
	x.showProgress()
}

// clockIn adds to the time spent explaining, which is wall time however many packages overlap.
func (x *explainer) clockIn() (clockOut func()) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.busy++; x.busy == 1 {
		x.busySince = time.Now()
	}
	x.showProgress()
	return func() {
		x.mu.Lock()
		defer x.mu.Unlock()
		if x.busy--; x.busy == 0 {
			x.explaining += time.Since(x.busySince)
		}
	}
}
