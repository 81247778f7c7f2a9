package local_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate"
)

var expectation = regexp.MustCompile(`\S.* // ([a-z]+): (.*?) \| (.*)$`)

// TestSites holds the conditions against the comments of the fixture.
func TestSites(t *testing.T) {
	const dir = "../../../testdata/sites"
	found := map[string][][2]string{}
	readAll(t, dir, "default,field,declaration", 1, func(r reading) {
		key := fmt.Sprint(r.Start.Line, r.Operator)
		found[key] = append(found[key], [2]string{show(r.reach), show(r.infect)})
	})
	source, err := os.ReadFile(dir + "/sites.go")
	if err != nil {
		t.Fatal(err)
	}
	matches := func(want, got string) bool {
		return want == got || want == "*" || want == "?" && strings.HasPrefix(got, "unknown: it is reached when")
	}
	checked := 0
	for i, line := range strings.Split(string(source), "\n") {
		want := expectation.FindStringSubmatch(strings.TrimSpace(line))
		if want == nil {
			continue
		}
		checked++
		got := found[fmt.Sprint(i+1, mutate.Operator(want[1]))]
		if !slices.ContainsFunc(got, func(c [2]string) bool { return matches(want[2], c[0]) && matches(want[3], c[1]) }) {
			t.Errorf("sites.go:%d: want %s | %s, got %q", i+1, want[2], want[3], got)
		}
	}
	if checked == 0 {
		t.Error("the fixture has no expectations")
	}
}

func TestMarkStandsAtTheSite(t *testing.T) {
	want := map[string]bool{"n - 2": true, "n - 3": false, "n - 4": false}
	readAll(t, "../../../testdata/sites", "arithmetic", 1, func(r reading) {
		if atSite, ok := want[r.Original]; ok && r.translated.MarkAtSite != atSite {
			t.Errorf("%s: MarkAtSite is %t", r.Original, !atSite)
		}
		delete(want, r.Original)
	})
	if len(want) > 0 {
		t.Errorf("these mutants were not made: %v", want)
	}
}

func TestInfectOfThePapersMutants(t *testing.T) {
	want := map[string]string{
		"6: a → b":                "a != b",
		"7: a → m":                "false",
		"16: 0 - x → 0":           "x != 0",
		"33: t - r*10 → t + r*10": "r != 0",
		"35: d < b && r == 0 → d < b || r == 0": "(d < b) != (r == 0)",
		"44: x == b[i] → x <= b[i]":             "x < b[i]",
	}
	readAll(t, "../../../testdata/paper", "all", 1, func(r reading) {
		key := fmt.Sprintf("%d: %s → %s", r.Start.Line, r.Original, r.Replacement)
		if text, ok := want[key]; ok && show(r.infect) != text {
			t.Errorf("%s: infect is %s, want %s", key, show(r.infect), text)
		}
		delete(want, key)
	})
	if len(want) > 0 {
		t.Errorf("these mutants were not made: %v", want)
	}
}
