package engine

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/gorip/gorip/mutate/internal/probelog"
	"github.com/gorip/gorip/mutate/internal/proc"
	"github.com/gorip/gorip/mutate/internal/rt"
	"github.com/gorip/gorip/mutate/internal/scratch"
)

// An ending is how a trial ended.
type ending int

const (
	passed ending = iota
	failed
	deadlocked
	passedBudget // of steps, or of stack
	passedClock
	passedCap // on memory, or on output
)

// An outcome is what came of a trial.
type outcome struct {
	proc.Result
	memoryCap int64
	budgeted  bool // it ran under step budgets
	gaveUp    bool // it was ended early, so it says only which test was running
	log       *probelog.Log
	logErr    error
	uses      *uses // if it was a survey

	ending   ending
	reason   string   // what the runaway did
	culprits []string // the top-level tests that failed or ran away, as far as is known
}

func (o *outcome) passed() bool { return o.ending == passed }

// culprit returns the first test to fail, or "" if none can be blamed.
func (o *outcome) culprit() string {
	if len(o.culprits) == 0 {
		return ""
	}
	return o.culprits[0]
}

func (o *outcome) says(text string) bool { return bytes.Contains(o.Output, []byte(text)) }

var failLine = regexp.MustCompile(`(?m)^\x16?--- FAIL: ((?:Test|Fuzz|Example)[\pL\pN_]*) \(`)

func (o *outcome) classify() {
	switch {
	case o.Code == rt.ExitRunaway && slices.ContainsFunc(o.log.Tests, func(span *probelog.Span) bool { return span.Failed }):
		o.ending = failed // what ran away came after that
	case o.log.Runaway:
		o.ending, o.reason = passedBudget, "passed its step budget"
	case o.Code == 0:
		return
	case o.Stopped == proc.ClockLimit:
		o.ending, o.reason = passedClock, stopReason(o.Stopped, o.memoryCap)
	case o.Stopped == proc.Deadlock, o.Code == 2 && o.says("fatal error: all goroutines are asleep - deadlock!"):
		o.ending, o.reason = deadlocked, "deadlocked"
	case o.Stopped != proc.NoLimit:
		o.ending, o.reason = passedCap, stopReason(o.Stopped, o.memoryCap)
	case o.Code == 2 && o.says("runtime: goroutine stack exceeds"):
		o.ending, o.reason = passedBudget, "recursed without end"
	default:
		o.ending = failed
	}
	for _, span := range o.log.Tests {
		if span.Failed {
			o.culprits = append(o.culprits, span.Name)
		}
	}
	// The log does not know that an example failed or that a test panicked, and a plain binary writes none.
	for _, match := range failLine.FindAllSubmatch(o.Output, -1) {
		name := string(match[1])
		ran := slices.ContainsFunc(o.log.Tests, func(span *probelog.Span) bool { return span.Name == name })
		if (len(o.log.Tests) == 0 || ran) && !slices.Contains(o.culprits, name) {
			o.culprits = append(o.culprits, name)
		}
	}
	if len(o.culprits) > 0 {
		return
	}
	// Parallel tests that have paused are open too, but cannot be running.
	open := o.log.Unfinished()
	if n := len(open); n == 1 || n > 1 && !open[n-1].Parallel && open[n-1] == o.log.Tests[len(o.log.Tests)-1] {
		o.culprits = []string{open[n-1].Name}
	}
}

func stopReason(limit proc.Limit, memoryCap int64) string {
	switch limit {
	case proc.ClockLimit:
		return "ran out of time"
	case proc.MemoryLimit:
		return "passed the memory cap of " + mebibytes(memoryCap)
	case proc.OutputLimit:
		return "printed without end"
	}
	return ""
}

// faultSigns are what a program prints when the machine, and not the code, is at fault.
var faultSigns = []string{
	"no space left on device", "disk quota exceeded", "too many open files",
	"not enough space on the disk", "failed to create new OS thread", "pthread_create failed",
	"fork/exec: resource temporarily unavailable",
}

// machineFault returns a sign in the output that is not among the usual ones, or "".
func machineFault(output []byte, usual map[string]bool) string {
	for _, sign := range faultSigns {
		if !usual[sign] && bytes.Contains(output, []byte(sign)) {
			return sign
		}
	}
	return ""
}

// blameMachine gives an error if an outcome says nothing of the code.
func (r *run) blameMachine(t *trial, o *outcome) error {
	name := t.suite.Info.ImportPath
	switch {
	case o.passed() && o.logErr != nil && (t.probing || t.observed != nil) && t.suite.instrumented && t.binary == "":
		return fmt.Errorf("the log of the tests of %s is damaged: %w", name, o.logErr)
	case o.ending != failed:
		return nil
	case o.Signal != "":
		return fmt.Errorf("the tests of %s were ended from outside (signal: %s)", name, o.Signal)
	case o.Code == rt.ExitLogFailed && o.says("gorip: cannot"):
		return fmt.Errorf("the tests of %s could not write their log:\n%s", name, indent(string(o.Output)))
	}
	if sign := machineFault(o.Output, t.suite.faultTexts); sign != "" {
		return fmt.Errorf("the tests of %s failed for want of resources: %s", name, sign)
	}
	if scratch.Full(r.dir) {
		return fmt.Errorf("the tests of %s failed while the disk that holds %s was full", name, r.tempDir())
	}
	return nil
}

// collided reports whether a failure looks as if two runs wanted one thing.
func (o *outcome) collided() bool {
	return o.ending == failed && (o.says("address already in use") || o.says("Only one usage of each socket address"))
}
