package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/mutate"
	"github.com/gorip/gorip/report"
)

// result puts what is known into a report. cause is why the run stopped early, if it did.
func (r *run) result(cause error) (*Result, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	out := report.New(r.Version)
	r.describe(&out.Run, cause)
	for _, u := range r.units {
		for _, e := range u.entries {
			if e.verdict == nil || e.verdict.Status != mutate.NotSelected {
				m := e.reported(u.sources[e.File])
				if warning := e.explain(m); warning != "" {
					out.Run.Warnings = append(out.Run.Warnings, report.Warning{File: e.File, Line: e.Start.Line, Message: warning})
				}
				out.Add(e.File, e.Package, u.sources[e.File], m)
			}
		}
		for _, left := range u.unmutated {
			out.Run.Unmutated = append(out.Run.Unmutated, report.Unmutated{File: left.File, Function: left.Function, Reason: left.Reason})
		}
		for _, w := range u.warnings {
			out.Run.Warnings = append(out.Run.Warnings, report.Warning{File: w.File, Line: w.Position.Line, Message: w.Message})
		}
	}
	if r.session != nil {
		out.Performance = r.performance()
	}
	summary := out.Summary()
	if _, scored := summary.Score(); cause == nil && summary.Errors > 0 && !scored {
		cause = errors.New("no mutant could be measured; the report says why")
	}
	return &Result{Report: out, Root: r.project.Root}, cause
}

func (r *run) describe(about *report.Run, cause error) {
	s := r.Options.Selection
	about.Module = r.project.Packages[0].Module.Path
	about.GoVersion = r.project.GoVersion
	about.RepositoryDir = r.project.RepositoryDir()
	about.Patterns = r.patterns
	about.NoExplain = r.Options.Explaining.NoExplain || r.Options.Command == options.List
	about.Warnings = r.warnings
	for _, operator := range s.Operators {
		about.Operators = append(about.Operators, string(operator))
	}
	if r.changes != nil {
		about.Diff = &report.Diff{Base: cmp.Or(s.Diff, s.DiffFile), Lines: r.changes.Lines()}
	}
	if s.Shard.Count > 0 {
		about.Shard = &report.Shard{Index: s.Shard.Index, Count: s.Shard.Count, Plan: r.plan}
	}
	switch {
	case errors.Is(cause, context.Canceled):
		about.Incomplete = "interrupted"
	case cause != nil:
		about.Incomplete, _, _ = strings.Cut(cause.Error(), "\n")
	default:
		about.Incomplete = r.incomplete
	}
}

func (r *run) performance() *report.Performance {
	milliseconds := func(d time.Duration) float64 { return float64(d.Milliseconds()) }
	stats := r.session.Stats()
	return &report.Performance{
		Setup:      milliseconds(r.loadTime + stats.Build),
		InitialRun: milliseconds(stats.Probe),
		Mutation:   milliseconds(stats.Run),
		Explain:    milliseconds(r.explaining),
		Total:      milliseconds(time.Since(r.began)),
	}
}

// reported returns the entry as a report has it.
func (e *entry) reported(source []byte) *report.Mutant {
	m := &report.Mutant{
		ID: e.ID, Operator: string(e.Operator), Description: e.Description,
		Location: report.Locate(source, e.Range.Start, e.Range.End), Replacement: e.Replacement,
		Status: report.Pending,
		Detail: report.Detail{Function: e.Function},
	}
	for _, edit := range e.Edits {
		m.Detail.Edits = append(m.Detail.Edits, report.Edit(edit))
	}
	if e.Ignored {
		m.Status, m.StatusReason = report.Ignored, e.IgnoreReason
	}
	if v := e.verdict; v != nil {
		m.Status, m.StatusReason, m.Detail.Stage = report.Status(v.Status), v.Reason, report.Stage(v.Stage)
		m.CoveredBy, m.KilledBy, m.Detail.InfectedBy = reportedTests(v.ReachedBy), reportedTests(v.KilledBy), reportedTests(v.InfectedBy)
		addEvidence(&m.Detail, v)
	}
	return m
}

func addEvidence(d *report.Detail, v *mutate.Verdict) {
	if miss := v.NearMiss; miss != nil {
		d.NearMiss = &report.NearMiss{Text: miss.Text}
		if miss.Closest.Name != "" {
			d.NearMiss.Closest = reportedTest(miss.Closest)
		}
	}
	if seen := v.Observation; seen != nil {
		ending := map[bool]report.Ending{false: report.Returns, true: report.Panics}
		d.Observation = &report.Observation{Test: reportedTest(seen.Test), Difference: report.Difference{
			Subject: seen.Subject, Original: seen.Original, Mutant: seen.Mutant,
			OriginalEnd: ending[seen.OriginalPanics], MutantEnd: ending[seen.MutantPanics],
		}}
	}
}

// explain adds the entry's explanation to m. What was seen to happen outranks a proof,
// and the warning says so if the two disagree.
func (e *entry) explain(m *report.Mutant) (warning string) {
	x, d := e.explanation, &m.Detail
	if x == nil {
		return ""
	}
	d.Conditions, d.Derivation = x.conditions(d.Stage), x.Derivation
	if w := x.Search.Witness; w != nil {
		d.Witness = &report.Witness{Args: w.Args, Call: w.Call, Unexported: w.Unexported, FromTests: x.Search.FromTests, Test: x.Search.Test, Difference: report.Difference{
			Subject: w.Subject, Original: w.Original, Mutant: w.Mutant,
			OriginalEnd: report.Ending(w.OriginalEnd), MutantEnd: report.Ending(w.MutantEnd),
		}}
	}
	against := e.evidenceOfDifference()
	switch {
	case x.Proof == "" && d.Witness == nil:
		d.Unsettled = cmp.Or(x.fault, x.Search.Reason, x.Unknown)
	case x.Proof != "" && against != "":
		// The conditions come from the same analysis, so they are not believed either.
		d.Conditions, d.Derivation = noConditions("the analysis found no difference, but "+against), nil
		return fmt.Sprintf("a proof that mutant %s is equivalent was dropped, since %s", e.ID, against)
	case x.Proof != "" && m.Status.Undetected():
		m.Status, m.StatusReason = report.Ignored, x.Proof
		d.Stage, d.Proof = report.Equivalent, x.Proof
	}
	return ""
}

// conditions returns those to show beside the stage that the tests got to.
func (x *explanation) conditions(stage report.Stage) *report.Conditions {
	if x.Conditions == nil {
		return noConditions(x.fault)
	}
	c := *x.Conditions
	// A propagate condition that the tests met must not stand beside "not propagated".
	if stage == report.NotPropagated && x.ByCalls {
		c.Propagate = report.Condition{Reason: "only the calls it makes differ"}
	} else if stage == report.NotPropagated && c.Propagate.Text == "true" {
		c.Propagate = report.Condition{Reason: "the tests infect it, yet no difference in the outcome was seen"}
	}
	return &c
}

func noConditions(reason string) *report.Conditions {
	none := report.Condition{Reason: reason}
	return &report.Conditions{Reach: none, Infect: none, Propagate: none, Kill: none}
}

// evidenceOfDifference says what shows that the mutant is not equivalent, if anything does.
func (e *entry) evidenceOfDifference() string {
	switch v := e.verdict; {
	case v != nil && v.Status.Detected():
		return "a test detects it"
	case v != nil && v.Stage == mutate.NotRevealed:
		return "its outcome differed under a test"
	case e.explanation.Search.Witness != nil:
		return "a witness tells the two versions apart"
	}
	return ""
}

func reportedTests(tests []mutate.Test) []report.Test {
	var all []report.Test
	for _, test := range tests {
		all = append(all, reportedTest(test))
	}
	return all
}

func reportedTest(test mutate.Test) report.Test {
	return report.Test{Package: test.Package, Name: cmp.Or(test.Name, "init or TestMain")}
}
