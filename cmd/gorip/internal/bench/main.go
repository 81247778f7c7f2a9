// Bench measures gorip in one run with a baseline and with other mutation testers.
//
// Usage, from a checkout of gorip:
//
//	go run ./cmd/gorip/internal/bench [flags] MODULE [FOLDER]
//
// Every tool gets a scratch copy of the module, the packages below FOLDER (by default all),
// the same number of jobs, a warm build cache, and the operators that the tools have in
// common. Time per mutant is wall time over mutants.
//
// The baseline is one "go test -overlay" per mutant, on a sample of gorip's mutants: the
// median time divided by the jobs, leaving out the mutants that time out. The peers are
// gremlins and assay, where they are on PATH. They put no cap on a mutant's memory, so run
// this under "ulimit -v", on a quiet machine.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// matchedOperators are gorip's counterparts of the operators that gremlins uses by default.
const matchedOperators = "boundary,negate,arithmetic,incdec,sign"

// A bench is the settings and scratch space of one benchmark.
type bench struct {
	module, folder string
	gorip          string
	operators      string
	jobs, sample   int
	peers          []string
	explain        bool
	limit          time.Duration

	scratch string
}

func main() {
	b := &bench{}
	flag.StringVar(&b.gorip, "gorip", "", "the gorip `binary` (default: build this checkout's)")
	flag.StringVar(&b.operators, "operators", matchedOperators, "gorip's operators")
	flag.IntVar(&b.jobs, "jobs", runtime.NumCPU(), "mutants at a time, for every tool")
	flag.IntVar(&b.sample, "sample", 40, "mutants for the baseline; 0 for none")
	flag.BoolVar(&b.explain, "explain", true, "also measure explaining, and a cached rerun")
	flag.DurationVar(&b.limit, "limit", time.Hour, "the longest that any one command may take")
	peers := flag.String("peers", "gremlins,assay", "the other tools to measure, if they are on PATH")
	flag.Parse()
	if flag.NArg() < 1 || flag.NArg() > 2 || b.jobs < 1 || b.sample < 0 {
		fmt.Fprintln(os.Stderr, "usage: bench [flags] MODULE [FOLDER]")
		flag.PrintDefaults()
		os.Exit(2)
	}
	b.module, b.folder = flag.Arg(0), path.Clean("./"+filepath.ToSlash(flag.Arg(1)))
	b.peers = strings.FieldsFunc(*peers, func(r rune) bool { return r == ',' })

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := b.run(ctx, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) pattern() string { return "./" + path.Join(b.folder, "...") }

func (b *bench) run(ctx context.Context, out io.Writer) (err error) {
	for _, name := range b.peers {
		if peers[name] == nil {
			return fmt.Errorf("-peers: there is no peer %q", name)
		}
	}
	if b.scratch, err = os.MkdirTemp("", "bench-gorip-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	if b.gorip == "" {
		b.gorip = filepath.Join(b.scratch, "gorip.exe")
		if _, err := b.command(ctx, "", "go", "build", "-o", b.gorip, "github.com/gorip/gorip/cmd/gorip"); err != nil {
			return err
		}
	} else if b.gorip, err = filepath.Abs(b.gorip); err != nil {
		return err
	}

	var all results
	if err := b.measureGorip(ctx, &all); err != nil {
		return err
	}
	if b.sample > 0 {
		if all.baseline, err = b.measureBaseline(ctx, all.plain.report); err != nil {
			return err
		}
	}
	for _, name := range b.peers {
		all.peers = append(all.peers, b.measurePeer(ctx, name))
	}
	b.print(out, &all)
	return ctx.Err()
}

// warmCopy copies the module for one tool, and fills the build cache with what any tool builds first.
func (b *bench) warmCopy(ctx context.Context, tool string) (dir string, err error) {
	fmt.Fprintln(os.Stderr, "bench: measuring", tool)
	dir = filepath.Join(b.scratch, tool, "module")
	if err := os.CopyFS(dir, withoutSettings{os.DirFS(b.module).(moduleFS)}); err != nil {
		return "", err
	}
	if _, err := b.command(ctx, dir, "go", "test", "-vet=off", b.pattern()); err != nil {
		return "", err
	}
	_, err = b.command(ctx, dir, "go", "test", "-cover", "-vet=off", b.pattern())
	return dir, err
}

type moduleFS interface {
	fs.ReadDirFS
	fs.ReadLinkFS
}

// withoutSettings hides a module's repository, and configuration that would unmatch the tools.
type withoutSettings struct{ moduleFS }

func (w withoutSettings) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := w.moduleFS.ReadDir(name)
	return slices.DeleteFunc(entries, func(e fs.DirEntry) bool {
		return e.Name() == ".git" || strings.HasPrefix(e.Name(), ".gorip.") || strings.HasPrefix(e.Name(), ".gremlins.")
	}), err
}

// A usage is what one command took. Sizes are in bytes, and zero where the system does not tell.
type usage struct {
	wall, cpu     time.Duration
	ownMemory     int64 // the peak of the command's own process
	largestMemory int64 // the peak of the largest process below it, such as a compiler or a mutant
	stdout        []byte
}

// command runs a program in dir, and measures it even if it fails.
func (b *bench) command(ctx context.Context, dir, name string, args ...string) (usage, error) {
	ctx, cancel := context.WithTimeout(ctx, b.limit)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = 10 * time.Second
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return usage{}, err
	}
	peak := watchMemory(cmd.Process.Pid)
	err := cmd.Wait()
	u := usage{wall: time.Since(began), ownMemory: peak(), stdout: stdout.Bytes()}
	if state := cmd.ProcessState; state != nil {
		u.cpu, u.largestMemory = state.UserTime()+state.SystemTime(), largestMemory(state)
	}
	if err != nil {
		output := stdout.String() + stderr.String()
		err = fmt.Errorf("%s %s: %w\n%s", name, strings.Join(args, " "), err, output[max(0, len(output)-2000):])
	}
	return u, err
}
