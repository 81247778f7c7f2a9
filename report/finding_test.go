package report

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func findingIDs(r *Report) (groups []string) {
	for _, f := range r.findings() {
		ids := []string{f.lead.ID}
		for _, m := range f.others() {
			ids = append(ids, m.ID)
		}
		groups = append(groups, strings.Join(ids, " "))
	}
	return groups
}

func TestTheMostActionableComeFirst(t *testing.T) {
	want := []string{"search01", "even0002 even0001", "k3f9a2c1 xchk0003", "min00001", "chk00001", "last0001", "put00002"}
	if diff := cmp.Diff(want, findingIDs(sample(t))); diff != "" {
		t.Error(diff)
	}

	r := sample(t)
	search := &r.mutant("search01").Detail
	search.Witness, search.Observation.Subject = nil, "s.scratch"
	if got := findingIDs(r); slices.Index(got, "search01") < slices.Index(got, "last0001") {
		t.Errorf("a difference only in state comes before untested code: %q", got)
	}
}

// In these functions each K is a killed mutant, and each u1, u2 and so on an uncovered one.
func TestAnUntestedBlockIsOneFinding(t *testing.T) {
	for body, want := range map[string][]string{
		"u1(); if u2 { u3() } else { u4() }; for u5 { u6() }":      {"u1 u2 u3 u4 u5 u6"},
		"if K { u1(); u2() }; if K { u3(); u4() }":                 {"u1 u2", "u3 u4"},
		"if K { return }; u1(); if u2 { u3() }":                    {"u1 u2 u3"},
		"switch x { case 1: u1(); u2(); case 2: u3(); case 3: K }": {"u1 u2", "u3"},
		"switch x { case 1: u1(); case 2: u2() }":                  {"u1", "u2"},
		"if a { u1() }; if b { u2() }":                             {"u1", "u2"},
		"if K && u1 < u2 { u3() }":                                 {"u1 u2", "u3"},
		"K(func() { u1(); u2() }, func() { u3() })":                {"u1 u2", "u3"},
		"select { case <-a: u1(); u2(); default: u3() }":           {"u1 u2", "u3"},
	} {
		source := "package p\nfunc F() {\n" + regexp.MustCompile(`[{;:]|&&`).ReplaceAllString(body, "$0\n") + "\n}\n"
		r := New("")
		for _, at := range regexp.MustCompile(`K|u\d`).FindAllStringIndex(source, -1) {
			m := &Mutant{ID: source[at[0]:at[1]], Status: NoCoverage, Location: Locate([]byte(source), at[0], at[1])}
			if m.ID == "K" {
				m.Status = Killed
			}
			r.Add("p.go", "p", []byte(source), m)
		}
		if got := findingIDs(r); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", body, got, want)
		}
	}
}

func TestSurvivorsAreGroupedByWhatKillsThem(t *testing.T) {
	seenBy := func(test string) Detail {
		return Detail{Stage: NotRevealed, Observation: &Observation{Test: Test{Name: test}}}
	}
	killedIf := func(precision Precision) Detail {
		return Detail{Conditions: &Conditions{Kill: Condition{Text: "a > b", Scope: Entry, Precision: precision}}}
	}
	for name, c := range map[string]struct {
		first, second Detail
		together      bool
	}{
		"one test sees both":     {seenBy("TestA"), seenBy("TestA"), true},
		"two tests":              {seenBy("TestA"), seenBy("TestB"), false},
		"one witness":            {Detail{Witness: &Witness{Call: "F(1)"}}, Detail{Witness: &Witness{Call: "F(1)"}}, true},
		"two witnesses":          {Detail{Witness: &Witness{Call: "F(1)"}}, Detail{Witness: &Witness{Call: "F(2)"}}, false},
		"a condition is enough":  {killedIf(Exact), killedIf(Sufficient), true},
		"it may not be enough":   {killedIf(Exact), killedIf(Necessary), false},
		"in different functions": {killedIf(Exact), Detail{Function: "G", Conditions: killedIf(Exact).Conditions}, false},
	} {
		const source = "package p\nvar x = 1\nvar y = 2\n"
		r := New("")
		addMutant(r, "p.go", source, "1", "0", Survived).Detail = c.first
		addMutant(r, "p.go", source, "2", "0", Survived).Detail = c.second
		if got := findingIDs(r); (len(got) == 1) != c.together {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestALineIsOneFindingUnlessItNeedsSeveralInputs(t *testing.T) {
	r := New("")
	for _, infect := range []string{"a == b", "a > b", "a == b"} {
		m := addMutant(r, "p.go", "package p\nvar x = 1\n", "1", "0", Survived)
		m.Detail.Stage, m.Detail.Conditions = NotInfected, &Conditions{Infect: Condition{Text: infect}}
	}
	if diff := cmp.Diff([]string{"m0 m2", "m1"}, findingIDs(r)); diff != "" {
		t.Error(diff)
	}
}
