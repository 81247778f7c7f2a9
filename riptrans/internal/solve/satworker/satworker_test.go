package satworker

import (
	"encoding/gob"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gorip/gorip/riptrans/internal/solve/bitblast"
)

func TestMain(m *testing.M) {
	Serve()
	os.Exit(m.Run())
}

// pigeons puts one more pigeon than there are holes each in a hole of its own.
func pigeons(holes int32) bitblast.CNF {
	cnf := bitblast.CNF{Vars: int(holes * (holes + 1))}
	for p := range holes + 1 {
		for h := range holes {
			cnf.Literals = append(cnf.Literals, p*holes+h+1)
		}
		cnf.Literals = append(cnf.Literals, 0)
		for other := range p {
			for h := range holes {
				cnf.Literals = append(cnf.Literals, -(p*holes + h + 1), -(other*holes + h + 1), 0)
			}
		}
	}
	return cnf
}

func TestCrashCostsOneRequest(t *testing.T) {
	pool := NewPool()
	defer pool.Close()
	solve := func(cnf bitblast.CNF) ([]bool, error) {
		budget := time.Minute
		return pool.Solve(t.Context(), cnf, &budget)
	}
	if _, err := solve(bitblast.CNF{Vars: -1}); err == nil || !strings.Contains(err.Error(), "the solver failed") {
		t.Errorf("a request on which gophersat panics: got %v", err)
	}
	if got, err := solve(bitblast.CNF{Vars: 2, Literals: []int32{1, 2, 0, -1, 0}}); err != nil || !slices.Equal(got, []bool{false, true}) {
		t.Errorf("got %v, %v", got, err)
	}
	if got, err := solve(pigeons(4)); err != nil || got != nil {
		t.Errorf("got %v, %v for clauses with no solution", got, err)
	}
}

// A parent's death closes the worker's input. If the worker missed that, this test would never end.
func TestWorkerEndsWithItsInput(t *testing.T) {
	cmd, err := command()
	if err != nil {
		t.Fatal(err)
	}
	in, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewEncoder(in).Encode(request{pigeons(30), time.Hour}); err != nil {
		t.Error(err)
	}
	in.Close()
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
}
