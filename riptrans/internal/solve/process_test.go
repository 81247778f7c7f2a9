package solve

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gorip/gorip/translate/gcl"
)

const (
	// factoring asks for the two factors of a number with none, which no solver refutes quickly.
	factoring = "u > 1 && v > 1 && u < 1<<32 && v < 1<<32 && u*v == 2305843009213693951"
	// bitwise is false, and is beyond the stages that run in this process.
	bitwise = "u^v != (u|v)&^(u&v)"
)

func TestHardQueryCostsOneUnknown(t *testing.T) {
	s := newSolver(t, Embedded)
	session := s.Session()
	if r := session.CheckCheaply(t.Context(), parse(bitwise)); r.Status != Unknown {
		t.Fatalf("%s needs no worker: got %+v", bitwise, r)
	}
	generous := s.perQuery
	s.perQuery = 30 * time.Millisecond
	if r := session.Check(t.Context(), parse(factoring)); r.Status != Unknown || !strings.Contains(r.Reason, "ran out of time") {
		t.Errorf("got %+v, want a timeout", r)
	}
	s.perQuery = generous
	if r := session.Check(t.Context(), parse(bitwise)); r.Status != Unsat {
		t.Errorf("the next query: got %+v", r)
	}
}

func TestIndependentConjunctsStayOutOfTheWorker(t *testing.T) {
	s := newSolver(t, Embedded)
	padding := parse("x > 0")
	for i := range int64(s.maxTerms) {
		padding = gcl.And(padding, gcl.Compare(gcl.OpNe, parse("x"), gcl.Int(i)))
	}
	if r := s.Check(t.Context(), gcl.And(padding, parse(bitwise))); r.Status != Unsat {
		t.Errorf("got %+v, want Unsat", r)
	}
	const needle = "u^(u>>3)^(u<<5) == 0x256f813a4de709b2" // u = 0x123456789abcdef
	if r := s.Session().CheckCheaply(t.Context(), parse(needle)); r.Status != Unknown {
		t.Fatalf("%s needs no worker: got %+v", needle, r)
	}
	f := gcl.And(padding, parse(needle))
	if r := s.Check(t.Context(), f); r.Status != Sat || !r.Model.Holds(f) {
		t.Errorf("got %+v, want a model", r)
	}
}

func TestCancellation(t *testing.T) {
	s := newSolver(t, Embedded)
	s.perQuery, s.perSession = time.Hour, time.Hour
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if r := s.Check(ctx, parse(factoring)); r.Status != Unknown || r.Reason != context.DeadlineExceeded.Error() {
		t.Errorf("got %+v", r)
	}
}

func TestConcurrentQueries(t *testing.T) {
	s, f := newSolver(t, Embedded), parse(bitwise)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 3 {
				if r := s.Check(t.Context(), f); r.Status != Unsat {
					t.Errorf("got %+v", r)
				}
			}
		})
	}
	group.Wait()
}

func TestBrokenSolverCostsOneUnknown(t *testing.T) {
	z3, err := exec.LookPath("z3")
	if err != nil || runtime.GOOS == "windows" {
		t.Skip("needs z3 and a shell")
	}
	for name, test := range map[string]struct{ misbehave, reason string }{
		"hangs":         {"exec sleep 600", "ran out of time"},
		"crashes":       {"kill -KILL $$", "failed"},
		"reports error": {`echo '(error "no")'; echo unsat; exec cat >/dev/null`, `(error \"no\")`},
		"has no values": {"echo sat; echo '()'; exec cat >/dev/null", "failed"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			script := "#!/bin/sh\nif mkdir \"$0.once\" 2>/dev/null; then " + test.misbehave + "; fi\nexec '" + z3 + "' \"$@\"\n"
			if err := os.WriteFile(filepath.Join(dir, "z3"), []byte(script), 0o755); err != nil {
				t.Fatal(err)
			}
			t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
			s := newSolver(t, Z3)
			generous := s.perQuery
			if name == "hangs" {
				s.perQuery = time.Second
			}
			if r := s.Check(t.Context(), parse(bitwise)); r.Status != Unknown || !strings.Contains(r.Reason, test.reason) {
				t.Errorf("got %+v, want Unknown because it %s", r, test.reason)
			}
			s.perQuery = generous
			if r := s.Check(t.Context(), parse(bitwise)); r.Status != Unsat {
				t.Errorf("the next query: got %+v", r)
			}
		})
	}
}

func BenchmarkCheck(b *testing.B) {
	s := newSolver(b, Embedded)
	for name, text := range map[string]string{
		"comparisons": "a < b && b < c && c < d && d < a",
		"digits":      "b > 1 && b <= 10 && a >= 100 && a%10 < b && a/10%10 < b && a/10/10%10 >= b",
		"strings":     "0 <= i && i <= len(s) && s[:i]+s[i:] != s",
		"bits":        bitwise,
	} {
		f := parse(text)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if r := s.Check(b.Context(), f); r.Status == Unknown {
					b.Fatal(r.Reason)
				}
			}
		})
	}
}
