package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/report"
)

// An output is a report format that was asked for.
type output struct {
	flag  string
	path  string
	write func(io.Writer, *report.Report) error
}

func outputsOf(o options.Outputs) []output {
	return slices.DeleteFunc([]output{
		{"--json", o.JSON, report.WriteJSON},
		{"--html", o.HTML, report.WriteHTML},
		{"--markdown", o.Markdown, report.WriteMarkdown},
		{"--sarif", o.SARIF, report.WriteSARIF},
		{"--gitlab", o.GitLab, report.WriteGitLab},
	}, func(out output) bool { return out.path == "" })
}

func (out output) isStdout() bool {
	if out.path == options.Stream {
		return true
	}
	file, fileErr := os.Stat(out.path)
	stdout, stdoutErr := os.Stdout.Stat()
	return fileErr == nil && stdoutErr == nil && os.SameFile(file, stdout) && out.path != os.DevNull
}

// isStepSummary reports whether the file is the one that GitHub Actions lets a step's commands add to.
func (out output) isStepSummary() bool {
	summary := os.Getenv("GITHUB_STEP_SUMMARY")
	return summary != "" && sameFile(out.path, summary)
}

// write gives the report in every form asked for. One that fails does not stop the others.
func (c *command) write(r *report.Report, root string) error {
	c.meter.Stop()
	if c.options.Explaining.NoValues {
		r.StripValues()
	}
	if c.gates.Baseline != nil {
		r.MarkKnown(c.gates.Baseline)
	}
	var errs []error
	forPeople := os.Stdout
	for _, out := range outputsOf(c.options.Outputs) {
		switch {
		case out.isStdout():
			forPeople = os.Stderr
			errs = append(errs, out.write(os.Stdout, r))
		case out.isStepSummary():
			errs = append(errs, appendTo(out, r))
		default:
			errs = append(errs, report.Save(out.path, r, out.write))
		}
	}
	terminal := report.Terminal{Root: root, WorkDir: c.dir, Color: wantsColour(forPeople)}
	switch c.options.Command {
	case options.List:
		if forPeople == os.Stdout {
			errs = append(errs, terminal.List(forPeople, r))
		}
	case options.Explain:
		errs = append(errs, terminal.Explain(forPeople, r))
	default:
		errs = append(errs, terminal.Write(forPeople, r))
	}
	if c.options.Outputs.GitHub {
		errs = append(errs, report.WriteGitHub(forPeople, r)) // the runner reads both streams
	}
	return errors.Join(slices.DeleteFunc(errs, func(err error) bool { return errors.Is(err, syscall.EPIPE) })...)
}

func appendTo(out output, r *report.Report) error {
	f, err := os.OpenFile(out.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(out.write(f, r), f.Close())
}

// checkOutputs makes sure that every report can be written, and that none would
// replace another, an input, or a file that is not a report of gorip's.
func checkOutputs(o *options.Options) error {
	inputs := []string{o.Gates.Baseline}
	if o.Command == options.Report {
		inputs = append(inputs, o.Args...)
	}
	outputs := outputsOf(o.Outputs)
	for i, out := range outputs {
		for _, other := range outputs[:i] {
			if out.isStdout() && other.isStdout() || sameFile(out.path, other.path) && out.path != os.DevNull {
				return fmt.Errorf("%s and %s both write to %s; give each its own file", other.flag, out.flag, out.path)
			}
		}
		if out.isStdout() || out.isStepSummary() {
			continue
		}
		if slices.ContainsFunc(inputs, func(in string) bool { return in != "" && sameFile(in, out.path) }) {
			return fmt.Errorf("%s %s: this command reads that file; write to another", out.flag, out.path)
		}
		if err := checkReplaceable(out.path); err != nil {
			return fmt.Errorf("%s %s: %w", out.flag, out.path, err)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	if firstErr == nil && secondErr == nil {
		return os.SameFile(first, second)
	}
	a, firstErr = filepath.Abs(a)
	b, secondErr = filepath.Abs(b)
	return firstErr == nil && secondErr == nil && a == b
}

func checkReplaceable(path string) error {
	info, err := os.Stat(path)
	switch {
	case os.IsPathSeparator(path[len(path)-1]), err == nil && info.IsDir():
		return errors.New("that is a folder; name a file")
	case filepath.Ext(path) == ".go":
		return errors.New("that would be taken for Go source; choose another name")
	case errors.Is(err, fs.ErrNotExist):
		return checkWritable(filepath.Dir(path))
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return nil // a device or a pipe
	}
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer f.Close()
	head, err := io.ReadAll(io.LimitReader(f, 4096))
	if err != nil {
		return err
	}
	if len(head) > 0 && !report.IsOutput(head) {
		return errors.New("the file exists and is not a report of gorip's; delete it, or choose another name")
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	return checkWritable(filepath.Dir(path))
}

// checkWritable tries to make a file in dir, or in the nearest folder above it that exists.
func checkWritable(dir string) error {
	probe, err := os.CreateTemp(dir, ".gorip-*.tmp")
	if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		if _, err := os.Lstat(dir); err != nil {
			return checkWritable(parent)
		}
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot make a file in %s: %w", dir, cause.Err)
	} else if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}
