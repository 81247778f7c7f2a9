// Package cli is the gorip command: it turns arguments into a run, and a run into
// output and an exit status.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/cmd/gorip/internal/pipeline"
	"github.com/gorip/gorip/cmd/gorip/internal/progress"
	"github.com/gorip/gorip/report"
)

// The exit statuses.
const (
	exitDone          = 0
	exitGateFailed    = 1
	exitUsage         = 2
	exitCannotMeasure = 3
	exitInterrupted   = 130
)

// Main runs gorip with the arguments after the program's name, and returns the exit status.
func Main(args []string) int {
	meter := progress.Start(os.Stderr, redrawableWidth(os.Stderr))
	ctx, forced, release := watchSignals(meter)
	defer release()
	err := (&command{meter: meter, forced: forced}).execute(ctx, args)
	meter.Stop()

	status := exitStatus(err)
	if ctx.Err() != nil {
		status = exitInterrupted
	}
	if gates, ok := errors.AsType[gateFailures](err); ok {
		for _, failure := range gates {
			meter.Note(failure)
		}
	} else if err != nil && !errors.Is(err, context.Canceled) {
		meter.Note(report.Printable(strings.TrimSpace(err.Error())))
	}
	return status
}

// gateFailures has a message for each gate that failed.
type gateFailures []string

func (g gateFailures) Error() string { return strings.Join(g, "; ") }

// A usageError is a fault in the command line, the configuration or a file that they name.
type usageError struct{ error }

func (usageError) Usage() bool { return true }

// A blamer is an error that knows whether the user's request is at fault.
type blamer interface {
	error
	Usage() bool
}

func exitStatus(err error) int {
	if err == nil {
		return exitDone
	}
	if _, ok := errors.AsType[gateFailures](err); ok {
		return exitGateFailed
	}
	if e, ok := errors.AsType[blamer](err); ok && e.Usage() {
		return exitUsage
	}
	return exitCannotMeasure
}

// A command is one invocation of gorip.
type command struct {
	meter  *progress.Meter
	forced <-chan struct{} // closed by a second interrupt

	dir     string // the current folder, without symbolic links
	options *options.Options
	gates   report.Gates
}

func (c *command) execute(ctx context.Context, args []string) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("a fault in gorip, which is worth reporting: %v\n%s", r, debug.Stack())
		}
	}()
	if args, err = changeFolder(args); err != nil {
		return usageError{err}
	}
	if c.dir, err = os.Getwd(); err == nil {
		c.dir, err = filepath.EvalSymlinks(c.dir)
	}
	if err != nil {
		return usageError{fmt.Errorf("cannot use the current folder: %w", err)}
	}
	if c.options, err = options.Parse(args, c.dir); err != nil {
		return usageError{err}
	}
	switch c.options.Command {
	case options.Help:
		text, err := options.Usage(c.options.Args)
		if err != nil {
			return usageError{err}
		}
		fmt.Print(text)
		return nil
	case options.Version:
		fmt.Printf("gorip %s %s %s/%s\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return nil
	}
	if err := c.prepare(); err != nil {
		return usageError{err}
	}
	if c.options.Command == options.Report {
		return c.merge()
	}
	return c.measure(ctx)
}

// changeFolder obeys a leading -C DIR, as the go command does, and returns the other arguments.
func changeFolder(args []string) ([]string, error) {
	if len(args) == 0 {
		return args, nil
	}
	name, dir, joined := strings.Cut(args[0], "=")
	if name != "-C" && name != "--C" {
		return args, nil
	}
	if args = args[1:]; !joined {
		if len(args) == 0 {
			return nil, errors.New("-C needs a folder")
		}
		dir, args = args[0], args[1:]
	}
	if err := os.Chdir(dir); err != nil {
		return nil, fmt.Errorf("-C: %w", err)
	}
	dir, err := os.Getwd()
	if err != nil {
		return nil, fmt.Errorf("-C: %w", err)
	}
	return args, os.Setenv("PWD", dir)
}

// prepare finds what would go wrong at the end of a run, before it starts.
func (c *command) prepare() (err error) {
	if err := checkOutputs(c.options); err != nil {
		return err
	}
	gates := c.options.Gates
	c.gates = report.Gates{MinScore: gates.MinScore, FailOnSurvivor: gates.FailOnSurvivor}
	if gates.Baseline != "" {
		if c.gates.Baseline, err = report.Read(gates.Baseline); err != nil {
			return fmt.Errorf("--baseline: %w", err)
		}
	}
	return nil
}

// measure runs, lists or explains mutants.
func (c *command) measure(ctx context.Context) error {
	result, err := pipeline.Run(ctx, pipeline.Request{
		Options: c.options, Dir: c.dir, Version: version(), Stdin: os.Stdin, Meter: c.meter, Forced: c.forced,
	})
	if result == nil {
		return err
	}
	if writeErr := c.write(result.Report, result.Root); writeErr != nil {
		return errors.Join(err, writeErr)
	}
	for _, note := range result.Notes {
		c.meter.Note(report.Printable(note))
	}
	if err != nil {
		return err
	}
	return c.judge(result.Report)
}

// merge shows saved reports as one.
func (c *command) merge() error {
	var reports []*report.Report
	for _, name := range c.options.Args {
		r, err := report.Read(name)
		if err != nil {
			return usageError{err}
		}
		reports = append(reports, r)
	}
	merged, err := report.Merge(reports...)
	if err != nil {
		return usageError{err}
	}
	if err := c.write(merged, rootOf(merged, c.dir)); err != nil {
		return err
	}
	return c.judge(merged)
}

// rootOf guesses the folder that a saved report's paths start from: the nearest,
// from dir upwards, that holds one of its files.
func rootOf(r *report.Report, dir string) string {
	for parent, root := "", dir; root != parent; parent, root = root, filepath.Dir(root) {
		for _, candidate := range []string{root, filepath.Join(root, r.Run.RepositoryDir)} {
			for name := range r.Files {
				if _, err := os.Stat(filepath.Join(candidate, name)); err == nil {
					return candidate
				}
			}
		}
	}
	return dir
}

func (c *command) judge(r *report.Report) error {
	if failures := c.gates.Check(r); len(failures) > 0 {
		return gateFailures(failures)
	}
	return nil
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
