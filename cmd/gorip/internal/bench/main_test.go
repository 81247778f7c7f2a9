package main

import (
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestBenchCountsTheSameMutantsAndAgrees(t *testing.T) {
	b := &bench{
		module: "../../../../testdata/shop", folder: "price", operators: matchedOperators,
		jobs: 2, sample: 2, limit: 10 * time.Minute,
	}
	var out strings.Builder
	if err := b.run(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`gorip --no-cache --no-explain +5 .* 1\.00 `,
		`go test -overlay \(sample\) +2 `,
		`disagrees with gorip on 0 of 2 mutants`,
	} {
		if !regexp.MustCompile(want).MatchString(out.String()) {
			t.Errorf("no match for %q in\n%s", want, &out)
		}
	}
}
