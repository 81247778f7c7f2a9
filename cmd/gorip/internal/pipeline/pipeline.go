// Package pipeline joins gorip's stages: load, mutate, run, translate, solve, report.
//
// Syntax and types are held for one batch of packages at a time, so only plain data
// grows with the project. A package's survivors are explained as soon as it has all
// its verdicts, while other packages' mutants still run. Mutants, verdicts and
// explanations are all cached, so an unchanged rerun neither builds nor type-checks.
package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/cmd/gorip/internal/progress"
	"github.com/gorip/gorip/mutate"
	"github.com/gorip/gorip/report"
	"github.com/gorip/gorip/riptrans"
)

// A Request is a run, list or explain command.
type Request struct {
	Options *options.Options
	Dir     string // the current folder: absolute, without symbolic links
	Version string // gorip's
	Stdin   io.Reader
	Meter   *progress.Meter
	// Forced is closed when the user will not wait: processes and scratch folders must go at once.
	Forced <-chan struct{}
}

// A Result is what a request found.
type Result struct {
	Report *report.Report
	Root   string   // the folder that the report's paths start from
	Notes  []string // for the user, and no part of the report
}

// A run is a request on its way to a result.
type run struct {
	Request
	patterns []string
	project  *mutate.Project
	changes  *mutate.Changes    // nil unless only changed lines count
	session  *mutate.Session    // nil if nothing is to be run
	analyzer *riptrans.Analyzer // nil if nothing is to be explained
	released sync.Once
	loader   *loader
	units    []*unit

	plan       string // what the shards of one run have in common
	incomplete string // why some mutants are missing, if they are

	began                time.Time
	loadTime, explaining time.Duration

	mu       sync.Mutex // guards warnings, and the units once mutants are running
	warnings []report.Warning
	tally    tally
	running  bool       // the mutants are being run
	decided  chan *unit // each unit, once all its mutants have verdicts
}

// A unit is the chosen mutants of one package.
type unit struct {
	info    *mutate.PackageInfo
	sources map[string][]byte // by path from the project's root
	entries []*entry

	unmutated []mutate.Unmutated
	warnings  []mutate.Warning
}

// An entry is a mutant, with what is known of it so far.
type entry struct {
	mutate.Mutant
	ifReached   bool            // it is wanted only if a changed test reaches it
	verdict     *mutate.Verdict // nil while pending
	explanation *explanation
}

// Run carries out a request. If it is interrupted or fails part of the way through, it
// returns the error together with a result in which the unfinished mutants are pending.
// An error that is the request's own fault has a method Usage that returns true.
func Run(ctx context.Context, request Request) (*Result, error) {
	r := &run{Request: request, began: time.Now()}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if err := r.open(ctx); err != nil {
		return nil, err
	}
	scope, err := r.newScope()
	if err != nil {
		return nil, err
	}
	if r.Options.Command != options.List && len(scope.packages) > 0 {
		defer r.release()
		if err := r.start(ctx); err != nil {
			return nil, err
		}
		r.Meter.Phase("loading packages", progress.Count{})
	}
	if err = r.choose(ctx, scope); err != nil && ctx.Err() == nil {
		return nil, err
	}
	if r.session != nil && err == nil {
		err = r.measure(ctx, scope.changedTests)
		r.warnOfMissingTests()
	}
	if _, testsFail := errors.AsType[*mutate.TestFailure](err); testsFail && ctx.Err() == nil {
		return nil, err
	}
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	result, err := r.result(err)
	if err == nil && r.Options.Explaining.EmitTests {
		result.Notes, err = r.emitTests(ctx)
	}
	return result, err
}

// open finds the packages, and what has changed in them.
func (r *run) open(ctx context.Context) (err error) {
	r.patterns = r.Options.Args
	if len(r.patterns) == 0 {
		r.patterns = r.defaultPatterns(ctx)
	}
	t := r.Options.Testing
	r.project, err = mutate.Open(ctx, mutate.Config{Dir: r.Dir, Patterns: r.patterns, Tags: t.Tags, Race: t.Race, BuildFlags: t.BuildFlags})
	if err != nil {
		return err
	}
	r.loader = &loader{project: r.project}
	for _, warning := range r.project.Warnings {
		r.warn(warning)
	}
	return r.findChanges(ctx)
}

// defaultPatterns returns "." as go test would, except where the user has already said
// which code is meant, and would be misled if it lay in another package.
func (r *run) defaultPatterns(ctx context.Context) []string {
	s := r.Options.Selection
	if s.Diff == "" && s.DiffFile == "" && s.Place == nil && len(s.Mutants) == 0 {
		return []string{"."}
	}
	list := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{with .Dir}}{{.}}/...{{end}}")
	list.Dir = r.Dir
	out, err := list.Output()
	patterns := strings.FieldsFunc(string(out), func(c rune) bool { return c == '\n' })
	if err != nil || len(patterns) == 0 {
		return []string{"."} // opening the project will say what is wrong
	}
	for i, pattern := range patterns {
		if rel, err := filepath.Rel(r.Dir, pattern); err == nil {
			patterns[i] = strings.Replace("./"+filepath.ToSlash(rel), "./../", "../", 1)
		}
	}
	return patterns
}

// start makes ready what runs processes: the solver and the session.
func (r *run) start(ctx context.Context) (err error) {
	if explaining := r.Options.Explaining; !explaining.NoExplain {
		if r.analyzer, err = riptrans.NewAnalyzer(explaining.Solver); err != nil {
			return requestError{err}
		}
	}
	t := r.Options.Testing
	r.session, err = r.project.NewSession(ctx, mutate.RunOptions{
		Jobs: t.Jobs, Short: t.Short, Run: t.Run, Skip: t.Skip, TestFlags: t.TestFlags,
		Timeout: t.Timeout, Memory: t.Memory, InPlace: t.InPlace,
		Observe: !r.Options.Explaining.NoExplain,
		NoCache: t.NoCache || len(r.Options.Selection.Mutants) > 0, CacheDir: t.CacheDir,
		Warn: r.warn, Progress: r.enterPhase,
	})
	if err != nil {
		return err
	}
	go func() {
		<-r.Forced
		r.release()
	}()
	return nil
}

// release ends every process, and removes the scratch folders. It may be called at any time after start.
func (r *run) release() {
	r.released.Do(func() {
		if r.analyzer != nil {
			r.analyzer.Close()
		}
		if r.session == nil {
			return
		}
		if err := r.session.Close(); err != nil {
			r.Meter.Note(report.Printable(err.Error()))
		}
	})
}

func (r *run) warn(message string) { r.warnAt(report.Warning{Message: message}) }

func (r *run) warnAt(warning report.Warning) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.warnings = append(r.warnings, warning)
}

// A requestError is a fault in what the user asked for.
type requestError struct{ error }

// Usage marks the error for the exit status.
func (requestError) Usage() bool { return true }

func (e requestError) Unwrap() error { return e.error }

func requestErrorf(format string, args ...any) error {
	return requestError{fmt.Errorf(format, args...)}
}

// contain turns a panic into an error, so that a fault on one package or mutant costs only that.
func contain(work func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("a fault in gorip: %v%s", r, faultSite(debug.Stack()))
		}
	}()
	return work()
}

// panicSite matches, in a stack trace, the first file after the panic that is not the runtime's.
var panicSite = regexp.MustCompile(`(?s)\npanic\(.*?\ngithub\.com/.*?([\w-]+/\w+\.go:\d+)`)

func faultSite(stack []byte) string {
	if match := panicSite.FindSubmatch(stack); match != nil {
		return fmt.Sprintf(" (%s)", match[1])
	}
	return ""
}
