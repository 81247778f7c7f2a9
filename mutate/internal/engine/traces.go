package engine

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/depgraph"
)

// A test that fails by itself may pass in the suite, where an earlier one has done what the mutant leaves undone.
// So a failure out of order counts only after the tests that leave a trace: the killer's forerunners.

// stateFile begins the names of the files that tell the helper of a package's variables.
const stateFile = "zz_gorip_state"

// holdState overlays those files.
func (r *run) holdState() error {
	made := make([]*depgraph.Suite, len(r.suites))
	for i, s := range r.suites {
		made[i] = s.Suite
	}
	for i, state := range r.graph.States(made) {
		s := r.suites[i]
		s.stateHeld, s.selfContained = state.Holders != nil, state.SelfContained
		for _, h := range state.Holders {
			path := filepath.Join(h.Dir, stateFileName(h))
			if exists(path) {
				s.stateHeld = false
			} else if len(h.Variables) > 0 && r.overlay[path] == "" {
				kept, err := r.keep(fmt.Appendf(nil, "package %s\n\nimport %s %q\n\nfunc init() { %[2]s.Hold(&%[4]s) }\n",
					h.Package, stateFile, r.helper, strings.Join(h.Variables, ", &")))
				if err != nil {
					return err
				}
				r.overlay[path] = kept
			}
		}
	}
	return nil
}

func stateFileName(h *depgraph.Holder) string {
	switch {
	case !h.Tests:
		return stateFile + ".go"
	case strings.HasSuffix(h.Package, "_test"):
		return stateFile + "_external_test.go"
	}
	return stateFile + "_test.go"
}

// dropState takes the state files out of the overlay, and reports whether there were any.
func (r *run) dropState() bool {
	before := len(r.overlay)
	maps.DeleteFunc(r.overlay, func(path, _ string) bool { return strings.HasPrefix(filepath.Base(path), stateFile) })
	for _, s := range r.suites {
		s.stateHeld = false
	}
	return len(r.overlay) < before
}

// traceless returns the names of the tests that are known to leave no trace. The first call costs a run of the suite.
func (r *run) traceless(ctx context.Context, s *suite) map[string]bool {
	s.tracing.Do(func() {
		if !s.stateHeld || !s.instrumented || s.leavesFiles || s.shared.Load() {
			return
		}
		o, err := r.try(ctx, trial{suite: s, tracing: true, limited: true})
		if err != nil || !o.passed() || o.logErr != nil || o.log.Outside.Traced {
			return
		}
		s.traceless = map[string]bool{}
		for _, span := range o.log.Tests {
			s.traceless[span.Name] = !span.Traced && (!span.Parallel || !o.log.Overlap.Traced)
		}
	})
	return s.traceless
}

// withForerunners returns a test, among those that may leave a trace before it ends, in the suite's order.
func (r *run) withForerunners(ctx context.Context, s *suite, killer *test) []*test {
	tests := s.tests
	if !killer.parallel {
		tests = tests[:killer.order+1]
	}
	return slices.DeleteFunc(slices.Clone(tests), func(t *test) bool { return t != killer && r.traceless(ctx, s)[t.name] })
}

// failedAsInOrder reports whether the killer in a run out of order met just the state that it meets in the suite.
func (r *run) failedAsInOrder(ctx context.Context, s *suite, o *outcome, killer *test) bool {
	var ran []*test
	for _, span := range o.log.Tests {
		if span.Name == killer.name || !r.traceless(ctx, s)[span.Name] {
			ran = append(ran, s.byName[span.Name])
		}
	}
	return slices.Equal(ran, r.withForerunners(ctx, s, killer))
}

// prepareFor puts the first test's forerunners before it, if they cost less than a second process would.
func (r *run) prepareFor(ctx context.Context, s *suite, tests []*test) []*test {
	first := r.withForerunners(ctx, s, tests[0])
	if s.costOf(first)-s.costOf(tests[:1]) > s.outside.cost {
		return tests
	}
	return append(first, slices.DeleteFunc(slices.Clone(tests), func(t *test) bool { return slices.Contains(first, t) })...)
}
