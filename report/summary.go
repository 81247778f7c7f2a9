package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A Summary counts mutants by verdict.
type Summary struct {
	Killed, Timeout      int
	Survived, NoCoverage int
	Equivalent, Ignored  int
	Pending, Errors      int
}

// Summary counts all the report's mutants.
func (r *Report) Summary() Summary {
	var s Summary
	for _, file := range r.Files {
		s.count(file.Mutants)
	}
	return s
}

func (s *Summary) count(mutants []*Mutant) {
	for _, m := range mutants {
		switch m.Status {
		case Killed:
			s.Killed++
		case Timeout:
			s.Timeout++
		case Survived:
			s.Survived++
		case NoCoverage:
			s.NoCoverage++
		case Pending:
			s.Pending++
		case Ignored:
			if m.Detail.Stage == Equivalent {
				s.Equivalent++
			} else {
				s.Ignored++
			}
		default:
			s.Errors++
		}
	}
}

func (s Summary) detected() int   { return s.Killed + s.Timeout }
func (s Summary) undetected() int { return s.Survived + s.NoCoverage }
func (s Summary) scored() int     { return s.detected() + s.undetected() }
func (s Summary) total() int      { return s.scored() + s.Equivalent + s.Ignored + s.Pending + s.Errors }

// Score returns the detected mutants as a percentage of the detected and undetected.
// It reports false when there are none of either.
func (s Summary) Score() (percent float64, ok bool) {
	if s.scored() == 0 {
		return 0, false
	}
	return float64(100*s.detected()) / float64(s.scored()), true
}

// scoreText rounds down, so that a score is never shown to meet a mark that it misses.
func (s Summary) scoreText() string {
	if s.scored() == 0 {
		return "-"
	}
	tenths := math.Floor(float64(1000*s.detected()) / float64(s.scored()))
	return fmt.Sprintf("%.1f%%", tenths/10)
}

// A packageSummary is one row of the table of packages.
type packageSummary struct {
	name string
	Summary
}

func (r *Report) packageSummaries() []packageSummary {
	byName := map[string]*Summary{}
	for key, file := range r.Files {
		name := cmp.Or(file.Info.Package, path.Dir(key))
		if byName[name] == nil {
			byName[name] = &Summary{}
		}
		byName[name].count(file.Mutants)
	}
	var packages []packageSummary
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		packages = append(packages, packageSummary{name, *byName[name]})
	}
	return packages
}

// packageTable returns a heading and a row for each package, without the rarer columns when they are all zero.
func (r *Report) packageTable() [][]string {
	columns := []struct {
		title  string
		always bool
		count  func(Summary) int
	}{
		{"killed", true, func(s Summary) int { return s.Killed }},
		{"timeout", false, func(s Summary) int { return s.Timeout }},
		{"survived", true, func(s Summary) int { return s.Survived }},
		{"uncovered", true, func(s Summary) int { return s.NoCoverage }},
		{"equivalent", false, func(s Summary) int { return s.Equivalent }},
		{"ignored", false, func(s Summary) int { return s.Ignored }},
		{"not run", false, func(s Summary) int { return s.Pending }},
		{"errors", false, func(s Summary) int { return s.Errors }},
	}
	total, packages := r.Summary(), r.packageSummaries()
	if len(packages) > 1 {
		packages = append(packages, packageSummary{"total", total})
	}
	table := [][]string{{"package"}}
	for _, p := range packages {
		table = append(table, []string{p.name})
	}
	addColumn := func(title string, cell func(Summary) string) {
		table[0] = append(table[0], title)
		for i, p := range packages {
			table[i+1] = append(table[i+1], cell(p.Summary))
		}
	}
	for _, c := range columns {
		if c.always || c.count(total) > 0 {
			addColumn(c.title, func(s Summary) string { return strconv.Itoa(c.count(s)) })
		}
	}
	addColumn("score", Summary.scoreText)
	return table
}

// conclusion sums the run up in a sentence or two.
func (r *Report) conclusion() phrase {
	s := r.Summary()
	var scope phrase
	if r.Run.Diff != nil {
		scope = sayf(" for the changes since %s", r.Run.Diff.Base)
	}
	if r.Run.Shard != nil {
		scope = scope.then(prose(" in " + r.shard().name()))
	}
	switch {
	case s.total() == 0 && r.Run.Incomplete == "" && r.Run.Diff != nil && r.Run.Diff.Lines == 0:
		return sayf("Nothing changed in Go code since %s: no mutants.", r.Run.Diff.Base)
	case s.total() == 0 && r.Run.Incomplete == "":
		return prose("No mutants").then(scope, prose("."))
	case s.scored() == 0:
		return prose("No mutants to score").then(scope, prose("."))
	}
	outcome := fmt.Sprintf(": %d of %s detected", s.detected(), counted(s.scored(), "mutant"))
	if s.undetected() > 0 {
		outcome += fmt.Sprintf(", %d not", s.undetected())
	}
	if r.Run.Baseline && s.undetected() > 0 {
		outcome += fmt.Sprintf(" (%d new, %d in the baseline)", s.undetected()-r.knownCount(), r.knownCount())
	}
	return prose("Score "+s.scoreText()).then(scope, prose(outcome+"."))
}

func (r *Report) knownCount() (known int) {
	for _, file := range r.Files {
		for _, m := range file.Mutants {
			if m.Detail.Known && m.Status.Undetected() {
				known++
			}
		}
	}
	return known
}

// unmutatedNote counts what was left unmutated, by reason: "2 files (generated), code in 1 function (cgo)".
func (r *Report) unmutatedNote() string {
	type kind struct{ reason, unit string }
	counts := map[kind]int{}
	for _, u := range r.Run.Unmutated {
		unit := "file"
		if u.Function != "" {
			unit = "function"
		}
		counts[kind{u.Reason, unit}]++
	}
	var parts []string
	for _, k := range slices.SortedFunc(maps.Keys(counts), func(a, b kind) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a.reason, b.reason), cmp.Compare(a.unit, b.unit))
	}) {
		part := fmt.Sprintf("%s (%s)", counted(counts[k], k.unit), k.reason)
		if k.unit == "function" { // maybe only part of it
			part = "code in " + part
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}
