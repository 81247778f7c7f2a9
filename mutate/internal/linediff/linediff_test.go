package linediff

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// edited returns a text of few distinct lines, so that most edits are ambiguous, and an edit of it.
func edited(random *rand.Rand, length, edits int) (before, after []string) {
	line := func() string {
		if random.IntN(4) == 0 {
			return fmt.Sprintf("\tcall(%d)\n", random.IntN(length+1))
		}
		return []string{"\n", "}\n", "\t}\n", "func f() {\n", "\tif x {\n", "\t\treturn\n", "\t} else {\n"}[random.IntN(7)]
	}
	for range length {
		before = append(before, line())
	}
	after = slices.Clone(before)
	for range edits {
		at := random.IntN(len(after) + 1)
		after = slices.Delete(after, at, min(at+random.IntN(4), len(after)))
		fresh := random.IntN(5) == 0
		for range random.IntN(12) {
			if fresh && random.IntN(6) > 0 {
				after = slices.Insert(after, at, fmt.Sprintf("\tfresh(%d)\n", random.Int()))
			} else {
				after = slices.Insert(after, at, line())
			}
		}
	}
	return before, after
}

func TestDiffMakesGitsChoices(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not on PATH")
	}
	random, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	for i := range 300 {
		length, edits := random.IntN(60), 1+random.IntN(5)
		if i%50 == 0 {
			length, edits = 2000, 400 // too costly for a minimal diff
		}
		before, after := edited(random, length, edits)
		a, b := []byte(strings.Join(before, "")), []byte(strings.Join(after, ""))
		if err := errors.Join(os.WriteFile(filepath.Join(dir, "a"), a, 0o666), os.WriteFile(filepath.Join(dir, "b"), b, 0o666)); err != nil {
			t.Fatal(err)
		}
		git := exec.Command("git", "diff", "--no-index", "--no-color", "--no-ext-diff", "--diff-algorithm=myers", "--indent-heuristic", "-U99999", "a", "b")
		git.Dir = dir
		out, _ := git.Output() // it exits with 1 if they differ
		_, want, differ := strings.Cut(string(out), " @@\n")
		if !differ {
			want = render(after, nil)
		}
		if got := render(after, Diff(a, b)); got != want {
			t.Fatalf("case %d: got\n%s\ngit has\n%s", i, got, want)
		}
	}
}

// render spells out a diff with the whole text for context.
func render(after []string, hunks []Hunk) string {
	var b strings.Builder
	write := func(sign string, lines []string) {
		for _, line := range lines {
			b.WriteString(sign + line)
		}
	}
	done := 0
	for _, h := range hunks {
		write(" ", after[done:h.Line-1])
		write("-", h.Removed)
		write("+", h.Added)
		done = h.Line - 1 + len(h.Added)
	}
	write(" ", after[done:])
	return b.String()
}

func TestSimilarity(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want float64
	}{
		{"a\nb\n", "b\na\n", 1},
		{"a\na\n", "a\nb\nc\nd\n", 0.25},
		{"a\n", "b\n", 0},
		{"", "", 0},
	} {
		if got := Similarity(NewProfile([]byte(c.a)), NewProfile([]byte(c.b))); got != c.want {
			t.Errorf("Similarity(%q, %q) = %v, want %v", c.a, c.b, got, c.want)
		}
	}
}
