package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/probelog"
	"github.com/gorip/gorip/mutate/internal/proc"
	"github.com/gorip/gorip/mutate/internal/rt"
	"github.com/gorip/gorip/mutate/internal/scratch"
)

// A trial is one run of a test binary.
type trial struct {
	suite  *suite
	binary string  // empty for the suite's own
	tests  []*test // in this order; nil for the whole suite

	count int // how many times to run them in the one process, if above one

	mutant   *job            // nil for none
	turns    []probelog.Turn // of a relay
	observed *job
	probing  bool
	tracing  bool // find out which tests leave a trace
	survey   bool // find out which files and variables the tests use

	bounded bool  // in steps, time and output, by what the probe measured
	limited bool  // in time only
	leeway  int64 // multiplies the step budgets, if above one
	alone   bool  // nothing else may run beside it
	home    bool  // it runs at home, even if the suite need not

	passable   []*test // the run is given up if one of these is slow to end
	passedOver bool    // a test was, so a run of the whole suite would be slow
	hurried    bool    // the clock's last answer was such a test's short allowance
}

// maxLog bounds what is read of one run's log.
const maxLog = 512 << 20

// try runs a trial. If the machine is at fault it tries again, and in the end gives an error.
func (r *run) try(ctx context.Context, t trial) (*outcome, error) {
	const attempts = 3
	var signals []string
	for attempt := 1; ; attempt++ {
		o, err := r.tryOnce(ctx, &t)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if errors.Is(err, proc.ErrClosed) {
			return nil, err
		}
		if err == nil {
			if err = r.blameMachine(&t, o); err == nil {
				return o, nil
			}
			signals = append(signals, o.Signal)
		}
		if attempt < attempts {
			t.alone = true // other runs may be what uses up the machine
			continue
		}
		// A mutant may make a test's own signal fatal. No test can count on catching SIGKILL.
		if len(signals) == attempts && len(slices.Compact(signals)) == 1 && catchable(signals[0]) {
			return o, nil
		}
		return nil, err
	}
}

func catchable(signal string) bool {
	return signal == "terminated" || signal == "interrupt" || signal == "hangup"
}

func (r *run) tryOnce(ctx context.Context, t *trial) (*outcome, error) {
	s := t.suite
	b, release, err := r.take(ctx, needs{sharing: s.shared.Load(), home: (s.atHome || t.home) && r.tree != nil, alone: t.alone})
	if err != nil {
		return nil, err
	}
	defer release()
	leave, err := r.enter()
	if err != nil {
		return nil, err
	}
	defer leave()

	binary, err := r.prepare(b, t)
	if t.binary != "" {
		defer os.RemoveAll(filepath.Dir(binary))
	}
	if err != nil {
		return nil, err
	}
	control := r.control(t)
	controlFile, header := filepath.Join(filepath.Dir(binary), rt.ControlName), control.Header()
	if err := os.WriteFile(controlFile, header, 0o600); err != nil {
		return nil, err
	}
	defer os.Remove(controlFile)

	spec := r.spec(b, t, binary, controlFile)
	spec.Clock = r.clock(t, controlFile, len(header))
	if s.runsGo && t.mutant != nil {
		cache, release := r.throwaway.use(r.lab)
		defer release()
		spec.Env = withEnv(spec.Env, "GOCACHE="+cache)
	}
	if spec.Env, err = r.showEdit(b, t, spec.Env); err != nil {
		return nil, err
	}
	r.processes.Add(1)
	result, err := r.runner.Run(ctx, spec)
	if err != nil {
		return nil, fmt.Errorf("cannot run the tests of %s: %w", s.Info.ImportPath, err)
	}
	o := &outcome{Result: result, memoryCap: spec.Memory, budgeted: control.Budget > 0}
	o.gaveUp = t.hurried && result.Stopped == proc.ClockLimit
	o.log, o.logErr = readLog(controlFile, len(header), len(r.jobs))
	if t.survey {
		o.uses = r.usesOf(b, spec.Dir)
	}
	o.classify()
	return o, nil
}

// prepare puts a bench right, and gives it a link to the binary in a folder of its own, beside which the control file goes.
func (r *run) prepare(b *bench, t *trial) (binary string, err error) {
	source := t.binary
	if source == "" {
		source = t.suite.binary
	}
	within, err := filepath.Rel(r.dir, source)
	if err != nil {
		return "", err
	}
	binary = filepath.Join(b.dir, strings.TrimSuffix(within, ".exe"), filepath.Base(source))
	if err := errors.Join(scratch.Empty(b.temp()), b.repair()); err != nil || exists(binary) {
		return binary, err
	}
	if err := scratch.Empty(filepath.Dir(binary)); err != nil || os.Link(source, binary) == nil {
		return binary, err
	}
	content, err := os.ReadFile(source)
	if err != nil {
		return binary, err
	}
	return binary, os.WriteFile(binary, content, 0o700)
}

func (r *run) spec(b *bench, t *trial, binary, controlFile string) proc.Spec {
	s := t.suite
	args := []string{"-test.paniconexit0"}
	if t.mutant != nil {
		args = append(args, "-test.failfast")
	}
	if s.fallback || s.Hints.AsksDeadline {
		args = append(args, "-test.timeout="+max(unmutatedClock, r.options.Timeout).String())
	}
	if t.survey {
		os.Remove(b.useLog())
		args = append(args, "-test.testlogfile="+b.useLog())
	}
	given := r.args
	if t.count > 1 {
		args = append(args, fmt.Sprint("-test.count=", t.count))
		given = slices.DeleteFunc(slices.Clone(given), func(arg string) bool { return strings.HasPrefix(arg, "-test.count=") })
	}
	if t.tracing { // the helper reads all the state, which must stand still
		args = append(args, "-test.parallel=1")
	}
	dir := b.locate(s.Info.Dir)
	spec := proc.Spec{
		Path:   binary,
		Args:   append(args, given...),
		Dir:    dir,
		Env:    withEnv(b.env, "PWD="+dir, rt.ControlVariable+"="+controlFile),
		Memory: r.memoryCap(s),

		CoarseTimers: !t.survey && s.calm() && !s.timingMatters,
	}
	if s.oneThread {
		spec.Env = append(spec.Env, threadsVariable+"=1")
	}
	if t.bounded {
		spec.MaxOutput = outputFloor + outputFactor*s.printed
		spec.StopStuck = true
	}
	return spec
}

// showEdit lets tests that read or build the source find the mutant there, and returns their environment.
// In place, only the go command can be shown it.
func (r *run) showEdit(b *bench, t *trial, env []string) ([]string, error) {
	if t.mutant == nil || !r.readsSource(t.suite, t.mutant) {
		return env, nil
	}
	source, err := t.mutant.edited()
	if err != nil {
		return nil, err
	}
	path := r.project.Abs(t.mutant.mutant.File)
	if b.copy != nil {
		return env, b.copy.Write(path, source)
	}
	file, list := filepath.Join(b.dir, "edited.go"), filepath.Join(b.dir, "overlay.json")
	text, err := json.Marshal(struct{ Replace overlay }{overlay{path: file}})
	flags := strings.TrimSpace(fmt.Sprintf(`%s "-overlay=%s"`, r.project.GoEnv.GOFLAGS, list))
	return withEnv(env, "GOFLAGS="+flags), errors.Join(err, os.WriteFile(file, source, 0o600), os.WriteFile(list, text, 0o600))
}

// readLog returns as much of the log as there is, even with an error.
func readLog(file string, header, mutants int) (*probelog.Log, error) {
	f, err := os.Open(file)
	if err != nil {
		return &probelog.Log{}, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.NewSectionReader(f, int64(header), maxLog))
	log, parseErr := probelog.Parse(data, mutants)
	return log, errors.Join(err, parseErr)
}
