// Package proc runs a process and all that it starts under a clock, a memory cap and a cap on output,
// and leaves none of them behind. What differs between systems lies behind the group interface.
package proc

import (
	"context"
	"errors"
	"os"
	"sync"
	"time"
)

// A Spec says what to run, and its limits. A zero limit is no limit.
type Spec struct {
	Path string
	Args []string // without the program's name
	Env  []string
	Dir  string

	Memory     int64 // resident bytes, over all the processes
	MaxOutput  int64 // bytes printed
	KeepOutput int   // how many of them to keep, half from each end; zero for 64 KiB

	// CoarseTimers lets the system wake the processes up to a millisecond late. That makes a short Go program
	// about a tenth cheaper, since its runtime would otherwise wake every few microseconds to look around.
	CoarseTimers bool
	// StopStuck ends a Go program as soon as it is seen to be deadlocked, on a system that shows that.
	StopStuck bool

	// Clock is asked now and then for the time allowed, which starts again whenever lap changes.
	// Only time spent working or asleep counts, so a loaded machine does not use it up.
	Clock func() (lap int, allowed time.Duration)
}

// A Limit is a reason to stop a process.
type Limit int

// The limits.
const (
	NoLimit Limit = iota
	ClockLimit
	MemoryLimit
	OutputLimit
	Deadlock
)

// A Result is how a process ended.
type Result struct {
	Code    int   // the exit status; -1 after a signal
	Stopped Limit // the limit that it passed, if any
	// Signal names the signal that ended the process, if that is one sent by people and supervisors
	// and this package did not send it.
	Signal string

	Output  []byte // standard output and error
	Printed int64  // the size of all the output, kept or not
	Wall    time.Duration
	CPU     time.Duration
}

// A group is a running process with its descendants.
type group interface {
	usage() usage
	// kill ends them all. It may be called again, and after the leader has ended.
	kill()
	// release frees what the system holds for the group.
	release()
}

type usage struct {
	memory int64
	cpu    time.Duration
	asleep bool // no thread is running, or waiting for a processor or a disk
	stuck  bool // it is one process, and has been deadlocked for some polls
}

// A Runner starts processes, and sees to it that they end when this one does, however that comes about.
type Runner struct {
	mu       sync.Mutex
	groups   map[int]group // by leader
	closed   bool
	running  sync.WaitGroup
	guardian *guardian
	folder   string
	null     *os.File
}

// ErrClosed is what Run returns once the runner has been closed.
var ErrClosed = errors.New("the session was closed")

// NewRunner returns a runner for programs that lie in a scratch folder. If this process dies without
// calling Close the folder is removed, where the system allows, and lock is held open until then.
func NewRunner(folder string, lock *os.File) (*Runner, error) {
	null, err := os.Open(os.DevNull)
	if err != nil {
		return nil, err
	}
	return &Runner{groups: map[int]group{}, guardian: startGuardian(folder, lock), folder: folder, null: null}, nil
}

// Close ends every process, and waits for the calls of Run to return. It must be called only once.
func (r *Runner) Close() {
	r.mu.Lock()
	r.closed = true
	for _, g := range r.groups {
		g.kill()
	}
	r.mu.Unlock()
	r.running.Wait()
	killStrays(r.folder)
	r.guardian.dismiss()
	r.null.Close()
}

// drainTime is how long output is awaited from a descendant that escaped being killed.
const drainTime = 2 * time.Second

// Run runs a process to its end, and then kills what it left running.
// An error means that it could not start, or that ctx ended or the runner was closed.
func (r *Runner) Run(ctx context.Context, spec Spec) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		return Result{}, err
	}
	defer reader.Close()
	began := time.Now()
	process, g, err := r.start(spec, writer)
	writer.Close()
	if err != nil {
		return Result{}, err
	}
	defer r.running.Done()
	pid := process.Pid

	output := &capture{keep: spec.KeepOutput}
	drained := make(chan struct{})
	go func() {
		defer close(drained)
		output.readFrom(reader)
	}()
	ended, stopped := make(chan struct{}), make(chan Limit)
	go func() { stopped <- watch(ctx, g, spec, output, ended) }()
	state, err := process.Wait()
	close(ended)
	result := Result{Stopped: <-stopped, Wall: time.Since(began)}
	closed := r.finish(pid, g)

	select {
	case <-drained:
	case <-time.After(drainTime):
	}
	switch {
	case ctx.Err() != nil:
		return Result{}, ctx.Err()
	case closed:
		return Result{}, ErrClosed
	case err != nil:
		return Result{}, err
	}
	result.Code, result.CPU = state.ExitCode(), state.UserTime()+state.SystemTime()
	result.Output, result.Printed = output.contents()
	if state.Success() {
		result.Stopped = NoLimit // it got there first
	} else if result.Stopped == NoLimit {
		result.Signal = outsideSignal(state)
	}
	return result, nil
}

func (r *Runner) start(spec Spec, output *os.File) (*os.Process, group, error) {
	r.mu.Lock()
	if r.closed {
		r.mu.Unlock()
		return nil, nil, ErrClosed
	}
	r.running.Add(1)
	r.mu.Unlock()

	attr := &os.ProcAttr{Dir: spec.Dir, Env: spec.Env, Files: []*os.File{r.null, output, output}}
	if spec.CoarseTimers {
		defer coarsenTimers()()
	}
	process, g, err := startGroup(spec.Path, append([]string{spec.Path}, spec.Args...), attr)
	if err != nil {
		r.running.Done()
		return nil, nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.groups[process.Pid] = g
	r.guardian.guard(r.groups)
	if r.closed {
		g.kill()
	}
	return process, g, nil
}

// finish ends what is left of a group, and reports whether the runner has been closed.
func (r *Runner) finish(pid int, g group) bool {
	g.kill()
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.groups, pid)
	r.guardian.guard(r.groups)
	g.release()
	return r.closed
}
