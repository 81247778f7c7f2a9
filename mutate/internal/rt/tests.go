package rt

import (
	"os"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// The tables of the main package that `go test` generates. The overlaid copy is linked to them, which
// lets it see where each test begins and ends, and choose their order, without rewriting a test file.
// If the link does not hold they are empty, and the whole suite counts as one test.
var (
	mainTests    []testing.InternalTest
	mainFuzz     []testing.InternalFuzzTarget
	mainExamples []testing.InternalExample
)

var (
	boundary sync.Mutex // held while a test begins or ends
	started  = time.Now()

	insideTest bool
	openTests  int
	openBudget int64 // the sum over the open tests
	baseBudget int64 // for what runs outside any test
	mebibytes  int32

	// beforeBoundary holds functions to call just before a top-level test begins or ends. What they
	// Record belongs to the code that ran up to then. The list is filled in by init functions.
	beforeBoundary []func()
)

// watchTests wraps the tests, given the header's line for each. If selected, it drops all the others.
func watchTests(lines []string, selected bool) {
	var names, turns []string
	budgets := make(map[string]int64, len(lines))
	for _, line := range lines {
		if turn, ok := strings.CutPrefix(line, ">"); ok {
			turns = append(turns, turn)
			continue
		}
		name, budget, _ := strings.Cut(line, " ")
		names = append(names, name)
		budgets[name], _ = strconv.ParseInt(budget, 10, 64)
	}
	if len(turns) > 0 {
		startRelay(turns, budgets)
		return
	}
	if selected {
		mainTests = choose(mainTests, names, func(t testing.InternalTest) string { return t.Name })
		mainFuzz = choose(mainFuzz, names, func(t testing.InternalFuzzTarget) string { return t.Name })
		mainExamples = choose(mainExamples, names, func(t testing.InternalExample) string { return t.Name })
	}
	for i := range mainTests {
		test := mainTests[i]
		mainTests[i].F = func(t *testing.T) { watch(t, test.Name, budgets[test.Name]); test.F(t) }
	}
	for i := range mainFuzz {
		target := mainFuzz[i]
		mainFuzz[i].Fn = func(f *testing.F) { watch(f, target.Name, budgets[target.Name]); target.Fn(f) }
	}
	for i := range mainExamples {
		example := mainExamples[i]
		mainExamples[i].F = func() {
			cross(FrameBegin, 0, example.Name, budgets[example.Name])
			example.F()
			cross(FrameEnd, 0, example.Name, budgets[example.Name])
		}
	}
}

// choose returns the tests with these names, in their order. An external test may share an internal one's name.
func choose[T any](all []T, names []string, nameOf func(T) string) []T {
	byName := make(map[string][]T, len(all))
	for _, test := range all {
		byName[nameOf(test)] = append(byName[nameOf(test)], test)
	}
	var chosen []T
	for _, name := range names {
		chosen = append(chosen, byName[name]...)
	}
	return chosen
}

// watch logs that a test begins. Its first cleanup runs last, after its parallel subtests.
func watch(t testing.TB, name string, budget int64) {
	cross(FrameBegin, 0, name, budget)
	if impatient {
		latest.Store(&watched{t, name})
	}
	t.Cleanup(func() {
		var failed int32
		if t.Failed() {
			failed = 1
		}
		cross(FrameEnd, failed, name, budget)
	})
}

// A watched is a top-level test, by the name that it has in the log.
type watched struct {
	test testing.TB
	name string
}

// latest is the last test to begin, in an impatient process. Such a process never has the race detector.
var latest atomic.Pointer[watched]

// exitIfFailed saves the time that a test would spend on reporting more failures than the first.
func exitIfFailed() {
	if w := latest.Load(); w != nil && w.test.Failed() {
		cross(FrameEnd, 1, w.name, 0)
		os.Exit(1)
	}
}

// cross logs a boundary between tests, after all that was marked before it, and renews the budget.
//
//go:norace
func cross(frame byte, number int32, name string, budget int64) {
	boundary.Lock()
	defer boundary.Unlock()
	if frame == FrameBegin {
		openTests, openBudget = openTests+1, openBudget+budget
	} else {
		openTests, openBudget = openTests-1, openBudget-budget
	}
	insideTest = false
	for _, f := range beforeBoundary {
		f()
	}
	frames := drain(drain(nil, reached, FrameReach), infected, FrameInfect)
	if probing && frame == FrameEnd {
		frames = appendMemory(frames)
	}
	frames = appendHeader(frames, frame, number, 16+len(name))
	frames = appendInt(appendInt(frames, steps, 8), int64(time.Since(started)), 8)
	flush(append(frames, name...))
	insideTest = openTests > 0
	if baseBudget > 0 {
		setBudget(baseBudget + openBudget)
	}
}

// drain appends a frame for each pending mark, and clears all marks.
//
//go:norace
func drain(frames []byte, marks []mark, frame byte) []byte {
	for id, m := range marks {
		if m == unseen {
			continue
		}
		if m == pending {
			frames = appendHeader(frames, frame, int32(id), 0)
		}
		marks[id] = unseen
	}
	return frames
}

func appendMemory(frames []byte) []byte {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	if now := int32(stats.Sys >> 20); now > mebibytes {
		mebibytes = now
		return appendHeader(frames, FrameMemory, now, 0)
	}
	return frames
}
