package pipeline

import (
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/cmd/gorip/internal/progress"
)

func TestCutIsAnEvenPartition(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		lengths := rapid.SliceOf(rapid.IntRange(0, 50)).Draw(t, "lengths")
		count := rapid.IntRange(1, 12).Draw(t, "shards")
		covered, starts, sizes := make([]int, len(lengths)), make([]int, len(lengths)), make([]int, count)
		for i := range count {
			for _, s := range cut(lengths, options.Shard{Index: i + 1, Count: count}) {
				if s.from != covered[s.index] {
					t.Fatalf("shard %d takes %+v, after the others took %d", i+1, s, covered[s.index])
				}
				if s.from == 0 {
					starts[s.index]++
				}
				covered[s.index] = s.to
				sizes[i] += s.to - s.from
			}
		}
		if !slices.Equal(covered, lengths) || slices.ContainsFunc(starts, func(n int) bool { return n != 1 }) {
			t.Fatalf("covered %v, with starts %v", covered, starts)
		}
		if slices.Max(sizes)-slices.Min(sizes) > 1 {
			t.Fatalf("uneven sizes %v", sizes)
		}
	})
}

// listIDs returns the sorted ids that gorip list gives in dir.
func listIDs(t *testing.T, dir string, args ...string) ([]string, error) {
	t.Helper()
	o, err := options.Parse(append([]string{"list", "./..."}, args...), dir)
	if err != nil {
		t.Fatal(err)
	}
	meter := progress.Start(io.Discard, 0)
	defer meter.Stop()
	result, err := Run(t.Context(), Request{Options: o, Dir: dir, Meter: meter})
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, file := range result.Report.Files {
		for _, m := range file.Mutants {
			ids = append(ids, m.ID)
		}
	}
	slices.Sort(ids)
	return ids, nil
}

func TestShardsOfSeveralBatchesLoadOnlyTheirOwn(t *testing.T) {
	files := fstest.MapFS{"go.mod": {Data: []byte("module m\n\ngo 1.22\n")}}
	for i := range batchPackages + 3 {
		source := []byte("package p\n")
		for j := range i % 4 {
			source = fmt.Appendf(source, "func F%d(a, b int) bool { return a+b < a*b }\n", j)
		}
		files[fmt.Sprintf("p%03d/p.go", i)] = &fstest.MapFile{Data: source}
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	whole, err := listIDs(t, dir)
	if err != nil || len(whole) == 0 {
		t.Fatalf("%d mutants, error %v", len(whole), err)
	}
	var merged []string
	for _, shard := range []string{"1/3", "2/3", "3/3"} {
		ids, err := listIDs(t, dir, "--shard", shard)
		if share := float64(len(ids)) / float64(len(whole)); err != nil || share < 0.3 || share > 0.37 {
			t.Fatalf("shard %s has %d of %d mutants, error %v", shard, len(ids), len(whole), err)
		}
		merged = append(merged, ids...)
	}
	if slices.Sort(merged); !slices.Equal(merged, whole) {
		t.Errorf("the shards have %d mutants, which are not the whole run's %d", len(merged), len(whole))
	}

	if err := os.WriteFile(filepath.Join(dir, "p000", "p.go"), []byte("package p\nvar _ int = true\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	_, first := listIDs(t, dir, "--shard=1/3")
	_, last := listIDs(t, dir, "--shard=3/3")
	if first == nil || last != nil {
		t.Errorf("with the first package broken, the first shard gives %v and the last %v", first, last)
	}
}
