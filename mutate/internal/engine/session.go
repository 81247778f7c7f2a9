// Package engine finds out what the tests make of each mutant.
//
// A run has three phases. The build compiles one instrumented test binary, a suite, for each named package
// that can see a mutant. The probe runs each suite with no mutant, and learns which tests reach and infect
// which mutants, what they cost, and what they do that makes a shortcut unsafe. Then each mutant is judged:
// quickly by its likeliest killers, and, if it lives, by each infected suite in full and in order.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorip/gorip/mutate/internal/depgraph"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/proc"
)

// A Session runs a project's tests against its mutants.
type Session struct {
	project *model.Project
	options Options
	args    []string // for every test binary
	race    bool     // the tests are built with the race detector
	began   time.Time

	graph func() (*depgraph.Graph, error)
	cache func() *cache // nil if there is none
	lab   func() (*lab, error)

	next *batch // what has been added since the last run

	processes, ownBuilds atomic.Int64

	mu      sync.Mutex
	closers []func() error
	closed  bool
	warned  map[string]bool
	stats   Stats
	tests   []model.Test

	closing sync.Mutex // held for the whole of Close, so that a second call waits for the first
}

// New returns at once, and studies the project in the background until ctx ends.
func New(ctx context.Context, project *model.Project, options Options) (*Session, error) {
	if options.Jobs <= 0 {
		options.Jobs = runtime.GOMAXPROCS(0)
	}
	args, timeout, err := testArguments(project.GoEnv.GOFLAGS, options)
	if err != nil {
		return nil, err
	}
	if _, found := lastFlag(buildFlags(project), "overlay"); found {
		return nil, errors.New("the -overlay flag is set, and gorip needs it for itself; take it out of GOFLAGS and the test flags")
	}
	options.Timeout = cmp.Or(options.Timeout, timeout)
	s := &Session{project: project, options: options, args: args, began: time.Now(), warned: map[string]bool{}}
	_, s.race = lastFlag(buildFlags(project), "race")
	s.graph = sync.OnceValues(func() (*depgraph.Graph, error) { return depgraph.Load(ctx, project) })
	s.cache = sync.OnceValue(s.openCache)
	s.lab = sync.OnceValues(s.openLab)
	go func() { _, _ = s.graph() }() // whoever needs it gets the error
	return s, nil
}

// onClose has Close call f, before those given earlier. If the session is closed already it calls f now.
func (s *Session) onClose(f func() error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errors.Join(proc.ErrClosed, f())
	}
	s.closers = append(s.closers, f)
	return nil
}

// Close ends the session's processes and removes its scratch folder.
func (s *Session) Close() error {
	s.closing.Lock()
	defer s.closing.Unlock()
	s.mu.Lock()
	closers := s.closers
	s.closers, s.closed = nil, true
	s.mu.Unlock()
	var err error
	for _, f := range slices.Backward(closers) {
		err = errors.Join(err, f())
	}
	return err
}

// Stats says where the time has gone so far.
func (s *Session) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := s.stats
	stats.Processes, stats.OwnBuilds = int(s.processes.Load()), int(s.ownBuilds.Load())
	return stats
}

// Tests returns the tests that the probe has seen run.
func (s *Session) Tests() []model.Test {
	s.mu.Lock()
	defer s.mu.Unlock()
	tests := slices.Clone(s.tests)
	slices.SortFunc(tests, func(a, b model.Test) int {
		return cmp.Or(cmp.Compare(a.Package, b.Package), cmp.Compare(a.Name, b.Name))
	})
	return slices.Compact(tests)
}

// warnf says something once.
func (s *Session) warnf(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	s.mu.Lock()
	first := !s.warned[message]
	s.warned[message] = true
	s.mu.Unlock()
	if first && s.options.Warn != nil {
		s.options.Warn(message)
	}
}

// timed runs one phase, and adds its time to total.
func (s *Session) timed(phase Phase, total *time.Duration, work func() error) error {
	if s.options.Progress != nil {
		s.options.Progress(phase)
	}
	began := time.Now()
	err := work()
	s.mu.Lock()
	defer s.mu.Unlock()
	*total += time.Since(began)
	return err
}

// tempDir is where the project's environment puts temporary files.
func (s *Session) tempDir() string {
	if runtime.GOOS == "windows" {
		return os.TempDir()
	}
	return cmp.Or(getenv(s.project.Env, "TMPDIR"), "/tmp")
}
