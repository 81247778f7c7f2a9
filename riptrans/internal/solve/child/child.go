// Package child keeps solver processes that answer one request at a time over
// their standard input and output. One that hangs, crashes or talks nonsense is
// ended, and costs only the request that it had.
package child

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"sync"
	"time"
)

// ErrTimeout means that a solver ran out of time.
var ErrTimeout = errors.New("the solver ran out of time")

// A Pool starts processes as they are needed, and reuses them. It is safe for concurrent use.
type Pool struct {
	command func() (*exec.Cmd, error)

	mu     sync.Mutex
	idle   []*process
	closed bool
}

type process struct {
	cmd *exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

// NewPool returns a pool of the processes that command describes. Each must
// exit when its input ends, as it does when this process dies.
func NewPool(command func() (*exec.Cmd, error)) *Pool { return &Pool{command: command} }

// Ask runs talk with a process of its own. If talk fails, or is still running
// when ctx ends or the limit passes, the process is ended.
func (p *Pool) Ask(ctx context.Context, limit time.Duration, talk func(in io.Writer, out *bufio.Reader) error) error {
	proc, err := p.take()
	if err != nil {
		return fmt.Errorf("the solver did not start: %w", err)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, limit, ErrTimeout)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- talk(proc.in, proc.out) }()
	select {
	case err = <-done:
	case <-ctx.Done():
		proc.end()
		<-done //nolint:errcheck // it fails because it was ended
		return context.Cause(ctx)
	}
	if err == nil {
		p.put(proc)
		return nil
	}
	proc.end()
	if errors.Is(err, ErrTimeout) {
		return err
	}
	return fmt.Errorf("the solver failed: %w", err)
}

func (p *Pool) take() (*process, error) {
	p.mu.Lock()
	if n := len(p.idle) - 1; n >= 0 {
		defer p.mu.Unlock()
		proc := p.idle[n]
		p.idle = p.idle[:n]
		return proc, nil
	}
	p.mu.Unlock()
	cmd, err := p.command()
	if err != nil {
		return nil, err
	}
	in, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, errors.Join(err, in.Close())
	}
	return &process{cmd, in, bufio.NewReader(out)}, cmd.Start()
}

func (p *Pool) put(proc *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		proc.end()
	} else {
		p.idle = append(p.idle, proc)
	}
}

// Close ends the idle processes, and each busy one when its request is done.
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, proc := range p.idle {
		proc.end()
	}
	p.idle, p.closed = nil, true
}

// end kills the process and closes its pipes. It may have died already, so errors mean nothing.
func (proc *process) end() {
	_ = proc.cmd.Process.Kill()
	_ = proc.cmd.Wait()
}
