package proc

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCoarseTimersAreForOneProcessOnly(t *testing.T) {
	const slackFile = "/proc/self/timerslack_ns"
	usual, err := os.ReadFile(slackFile)
	if err != nil {
		t.Skip(err)
	}
	runner, err := NewRunner(t.TempDir(), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer runner.Close()
	for _, coarse := range []bool{true, false} {
		spec, want := shell("exec cat "+slackFile), string(usual)
		if spec.CoarseTimers = coarse; coarse {
			want = "1000000\n"
		}
		if result, err := runner.Run(t.Context(), spec); err != nil || string(result.Output) != want {
			t.Errorf("with CoarseTimers %v the slack is %q (%v), want %q", coarse, result.Output, err, want)
		}
	}
}

func TestSettledProgramStillRuns(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "program")
	if err := os.WriteFile(path, []byte("#!/bin/sh\necho ran\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	Settle(path)
	runner, err := NewRunner(dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer runner.Close()
	result, err := runner.Run(t.Context(), Spec{Path: path})
	if left, _ := os.ReadDir(dir); err != nil || strings.TrimSpace(string(result.Output)) != "ran" || len(left) != 1 {
		t.Errorf("got %q and %v, and left %v", result.Output, err, left)
	}
}
