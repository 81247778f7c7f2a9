package engine

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestTestArguments(t *testing.T) {
	for _, c := range []struct {
		goflags, given, want string
		timeout              time.Duration
	}{
		{"-mod=mod -count=1", "", "-test.count=1", 0},
		{"", "-count 2 --v -json -vet off -custom=x", "-test.count=2 -test.v -custom=x", 0},
		{"-timeout=1m", "-test.timeout 5s -args -v -count", "-v -count", 5 * time.Second},
	} {
		args, timeout, err := testArguments(c.goflags, Options{TestFlags: strings.Fields(c.given)})
		if err != nil || strings.Join(args, " ") != c.want || timeout != c.timeout {
			t.Errorf("%q and %q gave %q, %v, %v", c.goflags, c.given, args, timeout, err)
		}
	}
	for _, bad := range []string{"-count", "-timeout=soon", "-fuzz=."} {
		if _, _, err := testArguments("", Options{TestFlags: []string{bad}}); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestStripFlagKeepsTheUsersLinkerFlags(t *testing.T) {
	for _, c := range []struct{ flags, want []string }{
		{nil, []string{"-ldflags=-s -w"}},
		{[]string{"-ldflags=-X a=1", "-ldflags", "-X a=2"}, []string{"-ldflags=-X a=2 -s -w"}},
		{[]string{"--ldflags=all=-X a=1"}, []string{"-ldflags=all=-X a=1 -s -w"}},
		{[]string{"-ldflags=./cmd/...=-X a=1"}, nil},
	} {
		if got := stripFlag(c.flags); !slices.Equal(got, c.want) {
			t.Errorf("%q gave %q, want %q", c.flags, got, c.want)
		}
	}
}

func TestNoDWARFFlagLeavesTheUsersCompilerFlags(t *testing.T) {
	if got := noDWARFFlag([]string{"-race"}); len(got) != 1 {
		t.Errorf("got %q, want one flag", got)
	}
	if got := noDWARFFlag([]string{"-gcflags=-N"}); got != nil {
		t.Errorf("got %q, which would replace the user's", got)
	}
}
