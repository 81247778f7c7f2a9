package pipeline

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/mutate"
	"github.com/gorip/gorip/report"
	"github.com/gorip/gorip/riptrans"
	"github.com/gorip/gorip/translate"
	"github.com/gorip/gorip/translate/gcl"
)

// analyse gives each entry its conditions, and a proof or inputs to try.
func (x *explainer) analyse(ctx context.Context, pkg *mutate.Package, entries []*entry) error {
	changes := make([]translate.Change, len(entries))
	for i, e := range entries {
		changes[i] = translate.Change{ID: e.ID, File: pkg.File(e.File).Path, Site: translate.Range(e.Site)}
		for _, edit := range e.Edits {
			changes[i].Edits = append(changes[i].Edits, translate.Edit(edit))
		}
	}
	var group errgroup.Group
	group.SetLimit(x.jobs)
	err := contain(func() error {
		for i, translated := range translate.Mutants(pkg.Typed, sourcesByPath(pkg), changes) {
			if ctx.Err() != nil {
				break
			}
			group.Go(func() error {
				return contain(func() error { x.analyseOne(ctx, entries[i], translated); return nil })
			})
		}
		return ctx.Err()
	})
	return errors.Join(err, group.Wait())
}

func sourcesByPath(pkg *mutate.Package) map[string][]byte {
	sources := map[string][]byte{}
	for _, file := range pkg.Files {
		sources[file.Path] = file.Source
	}
	return sources
}

func (x *explainer) analyseOne(ctx context.Context, e *entry, translated *gcl.Mutant) {
	defer x.advance(1)
	found := x.analyzer.Explain(ctx, translated)
	*e.explanation = explanation{
		Conditions: &report.Conditions{
			Reach: reportedCondition(found.Reach), Infect: reportedCondition(found.Infect),
			Propagate: reportedCondition(found.Propagate), Kill: reportedCondition(found.Kill),
		},
		Derivation: reportedDerivation(found),
		ByCalls:    found.ByCalls, Proof: found.Proof, Unknown: found.Unknown,
		seeds: found.Seeds, fault: found.Fault,
	}
	if found.Fault != "" && ctx.Err() == nil {
		x.warnAt(report.Warning{File: e.File, Line: e.Start.Line, Message: fmt.Sprintf("mutant %s is not explained in full: %s", e.ID, found.Fault)})
	}
}

func reportedCondition(c riptrans.Condition) report.Condition {
	if c.Text == "" {
		return report.Condition{Reason: c.Reason}
	}
	scope := report.Entry
	if c.AtSite {
		scope = report.Site
	}
	precisions := map[gcl.Precision]report.Precision{gcl.Exact: report.Exact, gcl.Sufficient: report.Sufficient, gcl.Necessary: report.Necessary}
	return report.Condition{Text: c.Text, Scope: scope, Precision: precisions[c.Precision]}
}

func reportedDerivation(found riptrans.Explanation) *report.Derivation {
	if found.Original == "" && len(found.Steps) == 0 {
		return nil
	}
	d := &report.Derivation{Original: found.Original, Mutant: found.Mutant}
	for _, step := range found.Steps {
		d.Steps = append(d.Steps, report.Step(step))
	}
	return d
}

// Each derivation holds its function twice, so they are bounded: one by one, and for the run.
const (
	maxDerivationBytes  = 64 << 10
	maxDerivationsBytes = 64 << 20
)

// boundDerivation leaves a derivation to gorip explain if the report has no room for it.
func (x *explainer) boundDerivation(e *entry) {
	d := e.explanation.Derivation
	if d == nil || x.Options.Command == options.Explain {
		return
	}
	size := int64(len(d.Original) + len(d.Mutant))
	for _, step := range d.Steps {
		size += int64(len(step.Text))
	}
	if size > maxDerivationBytes || x.derivationBytes.Add(size) > maxDerivationsBytes {
		e.explanation.Derivation = &report.Derivation{Steps: []report.Step{{Title: "too long for the report", Text: "gorip explain " + e.ID}}}
	}
}
