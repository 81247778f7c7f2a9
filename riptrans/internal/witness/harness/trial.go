//go:build go1.21

package harness

import (
	"bytes"
	"errors"
	"math"
	"os"
	"reflect"
	"runtime"
	"time"
)

// An end is how a trial ended.
type end int

const (
	discarded end = iota // it says nothing: the input was bad, or it blocked, or changed the package's variables
	returned
	panicked
	cutShort // by an interruption
)

// An outcome is what one call did. Its values are live: nothing runs on them again.
type outcome struct {
	end     end
	why     interruption
	steps   int64
	inSetup bool // the active mutant ran while the arguments were built
	args    []reflect.Value
	results []reflect.Value
	errors  []errorFacts // one for each result
	panic   panicFacts
}

// errorFacts are what a result of type error says of itself, asked while the same version was active.
type errorFacts struct {
	known   bool
	message string
	wraps   bool
}

type panicFacts struct {
	value   reflect.Value
	runtime bool
	errorFacts
}

// A runner runs trials on a goroutine of its own, so that it can leave behind one that blocks.
type runner struct {
	function reflect.Value
	jobs     chan job
	done     chan *outcome
	watch    *time.Ticker
}

type job struct {
	in   input
	fuel int64
}

const (
	watchPeriod = 4 * time.Millisecond
	idleWatches = 5   // which a quick trial can outlast on a busy machine
	slowWatches = 150 // after which a trial is interrupted
	lostWatches = 400 // after which one that does not stop ends the process
	maxHeap     = 192 << 20
)

func newRunner(function reflect.Value) *runner {
	r := &runner{function: function, watch: time.NewTicker(watchPeriod)}
	r.startWorker()
	return r
}

func (r *runner) startWorker() {
	jobs, done := make(chan job), make(chan *outcome, 1)
	r.jobs, r.done = jobs, done
	go func() {
		for j := range jobs {
			done <- r.trial(j)
		}
	}()
}

// run calls the function with one version active. It also returns how many watches that took, if it blocked or was slow.
func (r *runner) run(version int, in input, steps int64) (o *outcome, watches int) {
	for _, n := range touched {
		counts[n] = 0
	}
	Active, touched, interrupted = version, touched[:0], notInterrupted
	epoch++
	r.jobs <- job{in, steps}
	for watches = -1; ; {
		select {
		case o := <-r.done:
			if watches < idleWatches {
				watches = 0
			}
			return o, watches
		case <-r.watch.C:
		}
		if watches++; watches > 0 && r.overdue(watches) {
			r.startWorker()
			return &outcome{}, watches
		}
	}
}

// overdue looks at a trial that is taking long, and reports whether it is blocked for good.
// There is one processor, so the trial is not running just now.
func (r *runner) overdue(watches int) (blocked bool) {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	switch {
	case watches > lostWatches:
		os.Exit(1)
	case interrupted != notInterrupted:
	case memory.HeapAlloc > maxHeap:
		interrupted, reserve, fuel = tooMuchMemory, reserve+fuel, 0
	case watches > slowWatches:
		interrupted, reserve, fuel = tooSlow, reserve+fuel, 0
	}
	if watches&(watches-1) != 0 || len(r.done) > 0 {
		return false
	}
	stacks := make([]byte, 1<<20)
	for _, stack := range bytes.Split(stacks[:runtime.Stack(stacks, true)], []byte("\n\n"))[1:] {
		state, _, _ := bytes.Cut(stack, []byte("\n"))
		if bytes.Contains(state, []byte("[run")) || bytes.Contains(state, []byte("[GC")) || bytes.Contains(state, []byte("[preempted")) {
			return false
		}
	}
	return len(r.done) == 0
}

func (r *runner) trial(j job) *outcome {
	o := &outcome{args: make([]reflect.Value, len(j.in))}
	fuel = min(j.fuel, slice)
	reserve = j.fuel - fuel
	if _, built := protect(func() {
		for i, s := range j.in {
			o.args[i] = s.build()
		}
	}); built {
		o.inSetup = sites[Active] == epoch
		o.observe(protect(func() { o.results = call(r.function, o.args) }))
	}
	o.steps = j.fuel - reserve - fuel
	if o.why = interrupted; o.why != notInterrupted && o.end != discarded {
		o.end = cutShort
	}
	fuel = math.MaxInt64
	return o
}

func (o *outcome) observe(recovered any, ended bool) {
	if !ended {
		o.end, o.panic.value = panicked, reflect.ValueOf(recovered)
		_, o.panic.runtime = recovered.(runtime.Error)
		if err, ok := recovered.(error); ok && !o.panic.runtime {
			o.panic.errorFacts = ask(err)
		}
		if _, bad := recovered.(badInput); bad || recovered == nil {
			o.end = discarded
		}
		return
	}
	o.end, o.errors = returned, make([]errorFacts, len(o.results))
	for i, result := range o.results {
		if result.Type() == errorType && !result.IsNil() {
			o.errors[i] = ask(result.Interface().(error))
		}
	}
}

func ask(err error) (facts errorFacts) {
	protect(func() { facts = errorFacts{true, err.Error(), errors.Unwrap(err) != nil} })
	return facts
}

// protect calls f, and returns the value of its panic if it does not end.
func protect(f func()) (recovered any, ended bool) {
	defer func() { recovered = recover() }()
	f()
	return nil, true
}
