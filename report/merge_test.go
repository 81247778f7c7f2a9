package report

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

// shards deals the sample's mutants out in turn.
func shards(t *testing.T, count int) []*Report {
	whole := sample(t)
	parts := make([]*Report, count)
	for i := range parts {
		parts[i] = New(whole.Framework.Version)
		parts[i].Run = whole.Run
		parts[i].Run.Shard = &Shard{Index: i + 1, Count: count, Plan: "plan"}
	}
	parts[0].Performance = whole.Performance
	for i, m := range whole.allPlaced() {
		parts[i%count].Add(m.path, m.file.Info.Package, []byte(m.file.Source), m.Mutant)
	}
	return parts
}

func TestMergedShardsEqualTheWholeRun(t *testing.T) {
	for _, count := range []int{1, 3, 40} {
		parts := shards(t, count)
		parts[0], parts[count-1] = parts[count-1], parts[0]
		merged, err := Merge(parts...)
		if err != nil {
			t.Fatal(err)
		}
		for format, write := range writers {
			if diff := cmp.Diff(render(t, write, sample(t)), render(t, write, merged)); diff != "" {
				t.Errorf("%s of %d shards:\n%s", format, count, diff)
			}
		}
	}
}

func TestMergeRefuses(t *testing.T) {
	for want, spoil := range map[string]func(p []*Report) []*Report{
		"no report":                       func([]*Report) []*Report { return nil },
		"shard 2 of 3 is missing":         func(p []*Report) []*Report { return []*Report{p[0], p[2]} },
		"shards 1 and 3 of 3 are missing": func(p []*Report) []*Report { return p[1:2] },
		"shard 2/3 is given twice":        func(p []*Report) []*Report { return append(p, p[1]) },
		"the same N":                      func(p []*Report) []*Report { p[2].Run.Shard.Count = 4; return p },
		"on one commit with the same":     func(p []*Report) []*Report { p[2].Run.Shard.Plan = "other"; return p },
		"use one version":                 func(p []*Report) []*Report { p[2].Framework.Version = "v9"; return p },
		"the same --operators":            func(p []*Report) []*Report { p[2].Run.Operators = nil; return p },
		"different versions of":           func(p []*Report) []*Report { p[2].Files["paper.go"].Source += "\n"; return p },
		"different modules":               func(p []*Report) []*Report { p[2].Run.Module = "other"; return p },
		"a report that is no shard":       func(p []*Report) []*Report { return append(p, sample(t)) },
		"is in two reports":               func([]*Report) []*Report { return []*Report{sample(t), sample(t)} },
		"and 999999989 more":              func(p []*Report) []*Report { p[0].Run.Shard.Count = 1e9; return p[:1] },
	} {
		_, err := Merge(spoil(shards(t, 3))...)
		wantError(t, err, want)
	}
}

func TestMergeJoinsRunsOverDifferentPackages(t *testing.T) {
	a, b := sample(t), sample(t)
	delete(a.Files, "paper.go")
	delete(b.Files, "buf/buf.go")
	b.StripValues()
	merged, err := Merge(a, b)
	if err != nil {
		t.Fatal(err)
	}
	if merged.Summary() != sample(t).Summary() || !merged.Run.NoValues {
		t.Errorf("got %+v and %+v", merged.Summary(), merged.Run)
	}
}

func TestAnIncompleteShardMakesAnIncompleteRun(t *testing.T) {
	parts := shards(t, 3)
	parts[1].Run.Incomplete = "interrupted"
	merged, err := Merge(parts...)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]string{"an incomplete run passes no gate: shard 2/3: interrupted"}, Gates{MinScore: 1}.Check(merged)); diff != "" {
		t.Error(diff)
	}
}
