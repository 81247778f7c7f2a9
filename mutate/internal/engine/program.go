package engine

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/proc"
	"github.com/gorip/gorip/mutate/internal/rt"
	"github.com/gorip/gorip/mutate/internal/scratch"
)

// A Binary is a built [Program].
type Binary struct {
	lab       *lab
	dir, path string
}

// Build compiles a program from the user's folders, through Go's build cache.
func (s *Session) Build(ctx context.Context, program Program) (*Binary, error) {
	l, err := s.lab()
	if err != nil {
		return nil, err
	}
	files := overlay{}
	for path, content := range program.Overlay {
		if files[path] = ""; content == nil {
			continue
		}
		if files[path], err = l.keep(content); err != nil {
			return nil, err
		}
		defer os.Remove(files[path])
	}
	dir, binaries, err := l.compile(ctx, compilation{packages: []*model.PackageInfo{program.Package}, overlay: files, unmoved: true})
	var broken *compileError
	if errors.As(err, &broken) {
		return nil, &Failure{Package: program.Package.ImportPath, Build: true, Output: broken.output}
	} else if err != nil {
		return nil, err
	}
	return &Binary{lab: l, dir: dir, path: binaries[0]}, nil
}

const (
	invocationClock = 10 * time.Second
	invocationKeep  = 4 << 20
)

// Run runs the binary in an empty scratch folder, under the clock and the session's memory cap.
func (b *Binary) Run(ctx context.Context, call Invocation) (Exit, error) {
	l := b.lab
	bench, release, err := l.take(ctx, needs{})
	if err != nil {
		return Exit{}, err
	}
	defer release()
	leave, err := l.enter()
	if err != nil {
		return Exit{}, err
	}
	defer leave()
	dir := filepath.Join(bench.dir, "empty")
	if err := errors.Join(scratch.Empty(dir), scratch.Empty(bench.temp())); err != nil {
		return Exit{}, err
	}
	spec := proc.Spec{
		Path:       b.path,
		Args:       call.Args,
		Dir:        dir,
		Env:        withEnv(withEnv(bench.env, "PWD="+dir, rt.ControlVariable+"="), call.Env...),
		Memory:     cmp.Or(l.options.Memory, DefaultMemory),
		MaxOutput:  outputFloor + outputFactor*invocationKeep,
		KeepOutput: invocationKeep,
		Clock:      func() (int, time.Duration) { return 0, cmp.Or(call.Timeout, invocationClock) },
	}
	l.processes.Add(1)
	result, err := l.runner.Run(ctx, spec)
	if err != nil {
		return Exit{}, err
	}
	exit := Exit{Code: result.Code, Output: result.Output, Stopped: stopReason(result.Stopped, spec.Memory)}
	if result.Signal != "" {
		exit.Stopped = "was ended from outside"
	}
	if exit.Stopped != "" {
		exit.Code = -1
	}
	return exit, nil
}

// Remove deletes the binary. Closing the session does so too.
func (b *Binary) Remove() { os.RemoveAll(b.dir) }
