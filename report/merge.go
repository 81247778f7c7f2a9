package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Merge joins the shards of one run, or runs over different mutants of one version of the code.
// It refuses a shard that is missing, repeated or from another run, and so also a lone shard of several.
// The result shares its mutants with the reports given.
func Merge(reports ...*Report) (*Report, error) {
	if len(reports) == 0 {
		return nil, errors.New("no report to merge")
	}
	reports = slices.Clone(reports)
	slices.SortStableFunc(reports, func(a, b *Report) int { return cmp.Compare(a.shard().Index, b.shard().Index) })
	if err := checkShards(reports); err != nil {
		return nil, err
	}

	first := reports[0]
	merged := New(first.Framework.Version)
	merged.Run = Run{
		Format: Format, Module: first.Run.Module, GoVersion: first.Run.GoVersion,
		RepositoryDir: first.Run.RepositoryDir, Diff: first.Run.Diff,
	}
	for _, r := range reports {
		if r.Run.Module != merged.Run.Module {
			return nil, fmt.Errorf("the reports are of different modules, %q and %q; render each on its own", merged.Run.Module, r.Run.Module)
		}
		if err := merged.addFiles(r); err != nil {
			return nil, err
		}
		merged.addRun(r)
	}
	if merged.Run.NoValues {
		merged.StripValues()
	}
	return merged, nil
}

func (r *Report) shard() Shard {
	if r.Run.Shard == nil {
		return Shard{}
	}
	return *r.Run.Shard
}

func (s Shard) name() string { return fmt.Sprintf("shard %d/%d", s.Index, s.Count) }

// checkShards takes reports in order of their shard's index.
func checkShards(reports []*Report) error {
	first, last := reports[0], reports[len(reports)-1]
	if last.Run.Shard == nil {
		return nil
	}
	if first.Run.Shard == nil {
		return fmt.Errorf("%s cannot be merged with a report that is no shard; give only the shards of one run", last.shard().name())
	}
	present := map[int]bool{}
	for _, r := range reports {
		if cause := shardMismatch(first, r); cause != "" {
			return fmt.Errorf("%s and %s are not of one run: %s", first.shard().name(), r.shard().name(), cause)
		}
		if present[r.shard().Index] {
			return fmt.Errorf("%s is given twice; give each shard once", r.shard().name())
		}
		present[r.shard().Index] = true
	}
	return missingShards(present, first.shard().Count)
}

func shardMismatch(a, b *Report) (cause string) {
	switch {
	case a.shard().Count != b.shard().Count:
		return "give every shard the same N in --shard I/N"
	case a.Framework.Version != b.Framework.Version:
		return fmt.Sprintf("they were made by gorip %s and %s; use one version", a.Framework.Version, b.Framework.Version)
	case !slices.Equal(a.Run.Operators, b.Run.Operators):
		return "give every shard the same --operators"
	case a.shard().Plan != b.shard().Plan:
		return "the code, tests or settings differ; run every shard on one commit with the same flags"
	}
	return ""
}

func missingShards(present map[int]bool, count int) error {
	const maxNamed = 10
	absent := count - len(present)
	if absent == 0 {
		return nil
	}
	var named []string
	for i := 1; i <= count && len(named) < maxNamed; i++ {
		if !present[i] {
			named = append(named, strconv.Itoa(i))
		}
	}
	if absent == 1 {
		return fmt.Errorf("shard %s of %d is missing; give the reports of all the shards", named[0], count)
	}
	return fmt.Errorf("shards %s of %d are missing; give the reports of all the shards", listOf(named, absent), count)
}

func (r *Report) addFiles(from *Report) error {
	for _, path := range from.paths() {
		file := from.Files[path]
		into := r.Files[path]
		if into == nil {
			into = &File{Language: file.Language, Source: file.Source, Info: file.Info}
			r.Files[path] = into
		}
		if into.Source != file.Source {
			return fmt.Errorf("the reports hold different versions of %q; make them all on one commit", path)
		}
		ids := map[string]bool{}
		for _, m := range into.Mutants {
			ids[m.ID] = true
		}
		for _, m := range file.Mutants {
			if ids[m.ID] {
				return fmt.Errorf("mutant %q of %q is in two reports; give each report once, and none that overlap", m.ID, path)
			}
		}
		into.Mutants = append(into.Mutants, file.Mutants...)
	}
	return nil
}

func (r *Report) addRun(from *Report) {
	run := &r.Run
	run.Patterns = union(run.Patterns, from.Run.Patterns)
	run.Operators = union(run.Operators, from.Run.Operators)
	run.Warnings = union(run.Warnings, from.Run.Warnings)
	run.Unmutated = union(run.Unmutated, from.Run.Unmutated)
	run.NoExplain = run.NoExplain || from.Run.NoExplain
	run.NoValues = run.NoValues || from.Run.NoValues
	run.Baseline = run.Baseline || from.Run.Baseline

	if why := from.Run.Incomplete; why != "" {
		if from.Run.Shard != nil {
			why = from.shard().name() + ": " + why
		}
		run.Incomplete = strings.TrimPrefix(run.Incomplete+"; "+why, "; ")
	}
	if spent := from.Performance; spent != nil {
		if r.Performance == nil {
			r.Performance = &Performance{}
		}
		r.Performance.Setup += spent.Setup
		r.Performance.InitialRun += spent.InitialRun
		r.Performance.Mutation += spent.Mutation
		r.Performance.Explain += spent.Explain
		r.Performance.Total += spent.Total
	}
}

// union appends to a what it lacks of b. Repeats within b stay: they count separate things.
func union[T comparable](a, b []T) []T {
	have := make(map[T]bool, len(a))
	for _, v := range a {
		have[v] = true
	}
	for _, v := range b {
		if !have[v] {
			a = append(a, v)
		}
	}
	return a
}
