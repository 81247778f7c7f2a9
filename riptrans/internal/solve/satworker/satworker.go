// Package satworker runs gophersat in worker processes, which are this program
// started again. Its Solve cannot be cancelled, and is not safe to call twice at
// once, so a process is the only way to bound it.
package satworker

import (
	"bufio"
	"context"
	"encoding/gob"
	"errors"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/crillab/gophersat/solver"

	"github.com/gorip/gorip/riptrans/internal/solve/bitblast"
	"github.com/gorip/gorip/riptrans/internal/solve/child"
)

// workerVariable is set in the environment of a worker.
const workerVariable = "GORIP_SOLVER_WORKER"

// served is set once Serve has returned, which shows that this program would act as a worker.
var served atomic.Bool

type request struct {
	CNF bitblast.CNF
	CPU time.Duration
}

type reply struct {
	TimedOut bool // and the worker has exited
	Sat      bool
	Solution []bool
	CPU      time.Duration
}

// A Pool is a set of workers. It is safe for concurrent use.
type Pool struct{ *child.Pool }

// NewPool returns a pool that starts workers as they are needed.
func NewPool() Pool { return Pool{child.NewPool(command)} }

func command() (*exec.Cmd, error) {
	if !served.Load() {
		return nil, errors.New("this program does not call ServeWorker")
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(self)
	cmd.Env = append(os.Environ(), workerVariable+"=1")
	return cmd, nil
}

// Solve returns a value for each variable, or nil if the clauses have no solution.
// It takes the processor time that it uses from budget.
func (p Pool) Solve(ctx context.Context, cnf bitblast.CNF, budget *time.Duration) ([]bool, error) {
	if *budget <= 0 {
		return nil, child.ErrTimeout
	}
	// The worker times itself. The clock is for one that cannot, and allows for a busy machine.
	backstop := 10*time.Second + 20**budget
	var r reply
	err := p.Ask(ctx, backstop, func(in io.Writer, out *bufio.Reader) error {
		if err := gob.NewEncoder(in).Encode(request{cnf, *budget}); err != nil {
			return err
		}
		switch err := gob.NewDecoder(out).Decode(&r); {
		case err != nil:
			return err
		case r.TimedOut:
			return child.ErrTimeout
		case r.Sat && len(r.Solution) != cnf.Vars:
			return errors.New("its solution has the wrong length")
		}
		return nil
	})
	if err != nil {
		*budget = 0
		return nil, err
	}
	*budget -= r.CPU
	return r.Solution, nil
}

// Serve answers requests and then exits, if this process was started as a worker. Otherwise it returns at once.
func Serve() {
	if os.Getenv(workerVariable) == "" {
		served.Store(true)
		return
	}
	debug.SetGCPercent(400)
	requests := make(chan request)
	go func() {
		// Reading goes on during a search, so that the worker ends as soon as its parent does.
		for in := bufio.NewReader(os.Stdin); ; {
			var r request
			if gob.NewDecoder(in).Decode(&r) != nil {
				os.Exit(0)
			}
			requests <- r
		}
	}()
	for {
		r := answer(<-requests)
		if gob.NewEncoder(os.Stdout).Encode(r) != nil || r.TimedOut {
			os.Exit(0)
		}
	}
}

// answer leaves the search running if it times out.
func answer(r request) reply {
	start := cpuTime()
	done := make(chan []bool, 1)
	go func() { done <- search(r.CNF) }()
	for left := r.CPU; left > 0; left = r.CPU - (cpuTime() - start) {
		select {
		case solution := <-done:
			return reply{Sat: solution != nil, Solution: solution, CPU: cpuTime() - start}
		case <-time.After(max(left, time.Millisecond)):
		}
	}
	return reply{TimedOut: true}
}

func search(cnf bitblast.CNF) []bool {
	literals := make([]int, len(cnf.Literals))
	var clauses [][]int
	start := 0
	for i, l := range cnf.Literals {
		if literals[i] = int(l); l == 0 {
			clauses, start = append(clauses, literals[start:i]), i+1
		}
	}
	s := solver.New(solver.ParseSliceNb(clauses, cnf.Vars))
	switch s.Solve() {
	case solver.Sat:
		return s.Model()
	case solver.Unsat:
		return nil
	}
	panic("gophersat gave no answer")
}
