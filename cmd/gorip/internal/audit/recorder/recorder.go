// Package recorder is the part of the conditions audit that runs inside the audited tests.
// This file is copied into the audited module, whatever its Go version, so it has no generics.
package recorder

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
)

// LogVariable names the file that events are appended to, as lines of a number and an Event.
const LogVariable = "GORIP_AUDIT_LOG"

// An Event is something that happened at least once to one mutant's site, in the original code.
type Event uint32

// The events.
const (
	Visited         Event = 1 << iota
	ReachUnmet            // a visit where the reach condition, at the site, was not met
	UnmetButVisited       // a call that did not meet the reach condition on entry, and visited the site
	MetButMissed          // a call that met it, and returned without a visit
	InfectMet             // a visit where the infect condition was met
	InfectUnmet
	MetButSame // a visit where it was met, and both versions gave the same value
	UnmetButDiffer
	Compared // a visit where both versions were evaluated
	Entered
)

var (
	seen       sync.Map // of [2]uint32
	evaluating int32    // how many goroutines are in evaluate
)

func record(mutant int, event Event) {
	key := [2]uint32{uint32(mutant), uint32(event)}
	if _, ok := seen.Load(key); ok {
		return
	}
	seen.Store(key, true)
	// Each line is written at once, so that it outlasts an os.Exit.
	if log, err := os.OpenFile(logPath, os.O_WRONLY|os.O_APPEND, 0); err == nil {
		fmt.Fprintln(log, mutant, uint32(event))
		log.Close()
	}
}

var logPath = os.Getenv(LogVariable)

// A Value is an expression, or nil for none.
type Value func() interface{}

// evaluate returns an expression's value, unless it panics.
//
//go:noinline
func evaluate(expression Value) (value interface{}, ok bool) {
	atomic.AddInt32(&evaluating, 1)
	defer func() {
		atomic.AddInt32(&evaluating, -1)
		_ = recover()
	}()
	return expression(), true
}

func met(condition Value) bool {
	value, ok := evaluate(condition)
	return ok && value == true
}

// calledFrom reports whether a function whose name has this ending is among the nearest callers.
func calledFrom(ending string, nearest int) bool {
	callers := make([]uintptr, nearest)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if strings.HasSuffix(frame.Function, ending) {
			return true
		}
		if !more {
			return false
		}
	}
}

// nested reports whether it is a condition, and not the tests, that is running this code.
func nested() bool { return atomic.LoadInt32(&evaluating) > 0 && calledFrom("recorder.evaluate", 64) }

// A Call is one call of a function with a site whose reach condition is on entry.
type Call struct {
	mutant  int
	met     bool
	visited int32
}

// Enter starts a call. Its Leave must be deferred.
func Enter(mutant int, reach Value) *Call {
	if nested() {
		return nil
	}
	record(mutant, Entered)
	return &Call{mutant: mutant, met: met(reach)}
}

// Leave ends a call.
func (c *Call) Leave() {
	if c != nil && c.met && atomic.LoadInt32(&c.visited) == 0 && !calledFrom("runtime.gopanic", 2) && !calledFrom("runtime.Goexit", 2) {
		record(c.mutant, MetButMissed)
	}
}

// Visit is called just before a site. All but mutant may be nil.
func Visit(mutant int, call *Call, reach, infect, original, changed Value) int {
	if nested() {
		return 0
	}
	record(mutant, Visited)
	if call != nil {
		if atomic.StoreInt32(&call.visited, 1); !call.met {
			record(mutant, UnmetButVisited)
		}
	}
	if reach != nil && !met(reach) {
		record(mutant, ReachUnmet)
	}
	if infect != nil {
		judge(mutant, met(infect), original, changed)
	}
	return 0
}

func judge(mutant int, infects bool, original, changed Value) {
	if infects {
		record(mutant, InfectMet)
	} else {
		record(mutant, InfectUnmet)
	}
	if original == nil {
		return
	}
	x, xOK := evaluate(original)
	y, yOK := evaluate(changed)
	if !xOK && !yOK {
		return // an operand panics, so the changed operation is not reached
	}
	record(mutant, Compared)
	switch differ := xOK != yOK || !same(x, y); {
	case infects && !differ:
		record(mutant, MetButSame)
	case differ && !infects:
		record(mutant, UnmetButDiffer)
	}
}

func same(x, y interface{}) bool {
	if a, ok := x.(float64); ok {
		b, _ := y.(float64)
		return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
	}
	return x == y
}
