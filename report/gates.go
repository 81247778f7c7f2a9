package report

import (
	"fmt"
	"strconv"
)

// Gates are the demands that a run must meet. The zero value makes none.
// Equivalent and ignored mutants never fail a gate, and an incomplete run never passes one.
type Gates struct {
	MinScore       float64 // percent; a run with no mutant to score meets it
	FailOnSurvivor bool    // fail on any undetected mutant, uncovered ones too

	// Baseline, if set, fails the undetected mutants that were not undetected in it.
	// It excuses the others from FailOnSurvivor, though not from MinScore.
	Baseline *Report
}

// Check returns one message for each gate that the report fails.
func (g Gates) Check(r *Report) (failures []string) {
	if g == (Gates{}) {
		return nil
	}
	s := r.Summary()
	if why := r.incompleteness(s); why != "" {
		failures = append(failures, "an incomplete run passes no gate: "+why)
	}
	if score, ok := s.Score(); ok && score < g.MinScore {
		least := strconv.FormatFloat(g.MinScore, 'f', -1, 64)
		failures = append(failures, fmt.Sprintf("the score is %s (%d of %d), below --min-score %s", s.scoreText(), s.detected(), s.scored(), least))
	}
	if g.Baseline != nil {
		if ids := r.newlyUndetected(g.Baseline); len(ids) > 0 {
			failures = append(failures, fmt.Sprintf("--baseline lacks %s: %s", counted(len(ids), "undetected mutant"), listOf(ids[:min(len(ids), 5)], len(ids))))
		}
	} else if g.FailOnSurvivor && s.undetected() > 0 {
		failures = append(failures, "--fail-on-survivor: "+counted(s.undetected(), "undetected mutant"))
	}
	for i, failure := range failures {
		failures[i] = disarm(oneLine(failure))
	}
	return failures
}

// incompleteness says why some mutants have no verdict, or nothing if all have one.
func (r *Report) incompleteness(s Summary) string {
	var causes []string
	if r.Run.Incomplete != "" {
		causes = append(causes, r.Run.Incomplete)
	}
	if s.Pending > 0 {
		causes = append(causes, counted(s.Pending, "mutant")+" did not run")
	}
	if s.Errors > 0 {
		causes = append(causes, counted(s.Errors, "mutant")+" could not be measured")
	}
	return joinNonEmpty("; ", causes...)
}

// MarkKnown marks the undetected mutants that the baseline excuses, so that the writers
// give the new ones first and the rest briefly or not at all.
func (r *Report) MarkKnown(baseline *Report) {
	excused := r.excusedBy(baseline)
	r.Run.Baseline = true
	for _, file := range r.Files {
		for _, m := range file.Mutants {
			m.Detail.Known = m.Status.Undetected() && excused[m.ID]
		}
	}
}

func (r *Report) newlyUndetected(baseline *Report) (ids []string) {
	excused := r.excusedBy(baseline)
	for _, path := range r.paths() {
		for _, m := range r.Files[path].sortedMutants() {
			if m.Status.Undetected() && !excused[m.ID] {
				ids = append(ids, m.ID)
			}
		}
	}
	return ids
}

// excusedBy returns the ids that were undetected in the baseline. One that was proved equivalent
// counts too while its file is unchanged: a slower machine may not finish the same proof.
func (r *Report) excusedBy(baseline *Report) map[string]bool {
	excused := map[string]bool{}
	for path, file := range baseline.Files {
		unchanged := r.Files[path] != nil && r.Files[path].Source == file.Source
		for _, m := range file.Mutants {
			if m.Status.Undetected() || unchanged && m.Detail.Stage == Equivalent {
				excused[m.ID] = true
			}
		}
	}
	return excused
}
