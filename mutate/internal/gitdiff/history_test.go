package gitdiff

import (
	"flag"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var (
	history = flag.String("history", "", "hold the changed lines against git diff over the history of this `repository`")
	commits = flag.Int("commits", 300, "how many of its commits that touch Go files to take")
)

// TestHistory checks out each commit in a scratch clone, and compares the lines
// that go-git and this package find with those that git diff shows.
func TestHistory(t *testing.T) {
	if *history == "" {
		t.Skip("needs -history")
	}
	isolate(t)
	r := &repo{t, *history}
	r.clone()
	ids := strings.Fields(r.git("rev-list", "--min-parents=1", "-n", strconv.Itoa(*commits), "HEAD", "--", "*.go"))
	lines := 0
	for _, id := range ids {
		r.git("checkout", "-f", "--detach", id)
		files, err := sinceByLibrary(t.Context(), r.dir, "HEAD^")
		if err != nil {
			t.Fatalf("%s: %v", id, err)
		}
		got := map[string][]int{}
		for _, f := range files {
			for _, h := range f.Hunks {
				for i := range h.Added {
					got[f.Path] = append(got[f.Path], h.Line+i)
					lines++
				}
			}
		}
		want := addedLines(r.git("-c", "core.quotePath=false", "diff", "HEAD^", "--", "*.go"))
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s (-git +ours):\n%s", id, diff)
		}
	}
	t.Logf("%d commits, %d changed lines", len(ids), lines)
}

// addedLines reads git's output, independently of the package's parser.
func addedLines(diff string) map[string][]int {
	start := regexp.MustCompile(`^@@ \S+ \+(\d+)`)
	added := map[string][]int{}
	for file := range strings.SplitSeq("\n"+diff, "\ndiff --git ") {
		lines := strings.Split(file, "\n")
		at := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, "+++ b/") })
		if at < 0 {
			continue
		}
		name, n := strings.TrimSpace(lines[at][len("+++ b/"):]), 0
		for _, line := range lines[at+1:] {
			if match := start.FindStringSubmatch(line); match != nil {
				n, _ = strconv.Atoi(match[1])
			} else if strings.HasPrefix(line, "+") {
				added[name] = append(added[name], n)
				n++
			} else if strings.HasPrefix(line, " ") {
				n++
			}
		}
	}
	return added
}
