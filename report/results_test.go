package report

import "testing"

func TestSeveralResultsShowWhereTheyDiffer(t *testing.T) {
	const long = `&ParseError{Line: 1, Err: error("a, \"b\" (")}`
	for _, c := range []struct{ original, mutant, observed, predicted string }{
		{"nil, " + long, "[1, 2], " + long, "returned ([1, 2], …) and not (nil, …)", "returns nil, " + long + "; the mutant returns [1, 2], …"},
		{"0, nil", "1, nil", "returned (1, nil) and not (0, nil)", "returns 0, nil; the mutant returns 1, nil"},
		{`"a, b"`, `"a, c"`, `returned "a, c" and not "a, b"`, `returns "a, b"; the mutant returns "a, c"`},
		{"1, T{a, …", "2, T{a, …", "returned 2, T{a, … and not 1, T{a, …", "returns 1, T{a, …; the mutant returns 2, T{a, …"},
	} {
		d := Difference{Original: c.original, Mutant: c.mutant}
		if got := d.asObserved().plain(); got != c.observed {
			t.Errorf("observed:\n got %s\nwant %s", got, c.observed)
		}
		if got := d.asPredicted().plain(); got != c.predicted {
			t.Errorf("predicted:\n got %s\nwant %s", got, c.predicted)
		}
	}
}
