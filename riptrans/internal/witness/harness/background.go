//go:build go1.21

package harness

import (
	"runtime"
	"strings"
)

// backgroundStarter returns the function that started a goroutine which has outlived initialisation,
// or nothing. Such a goroutine may act on what a trial sends on a channel or leaves in a variable.
func backgroundStarter() string {
	stacks := make([]byte, 1<<16)
	n := runtime.Stack(stacks, true)
	for ; n == len(stacks); n = runtime.Stack(stacks, true) {
		stacks = make([]byte, 4*n)
	}
	for _, line := range strings.Split(string(stacks[:n]), "\n") {
		starter, created := strings.CutPrefix(line, "created by ")
		starter, _, _ = strings.Cut(starter, " ")
		if path, _, _ := strings.Cut(starter, "."); created && path != "runtime" && path != "testing" && path != "os/signal" {
			return starter
		}
	}
	return ""
}

// refuseIfWatched settles the task's mutants, and reports that it did, if a goroutine could see the function's work.
func refuseIfWatched(task Task, f *Function, spec Spec) bool {
	if len(f.Variables) == 0 && !spec.Foreign {
		return false
	}
	starter := backgroundStarter()
	if starter == "" {
		return false
	}
	for _, number := range task.Mutants {
		emit(Record{Mutant: number, Reason: "not run on invented input: " + spec.Name +
			" uses package-level variables, and a goroutine that " + starter + " started may act on them"})
	}
	return true
}
