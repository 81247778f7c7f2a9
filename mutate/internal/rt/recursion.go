package rt

import "runtime"

// A mutant that takes away a memo or a bound makes a branching recursion exponentially slower, and yet it ends.
// So a process that passes its budget there goes on, for as long as each look finds it on another branch.
const (
	stepsPerExtension = 1 << 20
	maxExtensions     = 256
	minRecursion      = 6 // frames
)

var (
	extensions int
	lastBranch uint64
)

// extendBudget allows more steps if the caller is making its way through a recursion, and reports whether it did.
//
//go:norace
func extendBudget() bool {
	branch, depth := currentBranch()
	if depth < minRecursion || branch == lastBranch || extensions >= maxExtensions {
		return false
	}
	extensions, lastBranch = extensions+1, branch
	setBudget(stepsPerExtension)
	return true
}

// currentBranch hashes and counts the calls near the top of the stack that are on it more than once.
func currentBranch() (hash uint64, depth int) {
	var buffer [128]uintptr
	calls := buffer[:runtime.Callers(0, buffer[:])]
	for i, call := range calls {
		for j, other := range calls {
			if i != j && call == other {
				const prime = 1099511628211
				hash, depth = (hash^uint64(call))*prime, depth+1
				break
			}
		}
	}
	return hash, depth
}
