package pipeline

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
)

func TestCutIsAnEvenPartition(t *testing.T) {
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
