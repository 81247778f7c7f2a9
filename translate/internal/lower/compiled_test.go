package lower_test

import (
	"flag"
	"fmt"
	"go/types"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gorip/gorip/translate/gcl"
)

var (
	seed      = flag.Uint64("seed", 1, "the seed of TestAgreesWithCompiledGo")
	functions = flag.Int("functions", 200, "how many functions TestAgreesWithCompiledGo generates")
)

type input struct {
	a, b int
	s    string
	xs   []int
}

var inputs = []input{
	{0, 0, "", []int{}}, {1, 2, "abc", []int{3, 1, 2}}, {2, 1, "b\xffé", []int{0, -1, 5, 2}}, {-3, 7, "世界", []int{7, 7, 1, 0, 9}},
	{5, 3, "zzzz", []int{2, 4, 6, 8}}, {1 << 62, -1, "a-b", []int{-2, 1 << 40, 3}}, {3, 3, "x", []int{1}},
}

// TestAgreesWithCompiledGo holds the interpreter, on the translations of random functions,
// against what they do when compiled: their results or panic, writes, and visits to marks.
func TestAgreesWithCompiledGo(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 0))
	sources := make([]string, *functions)
	main := "func main() {\n"
	for i := range sources {
		sources[i] = generate(fmt.Sprint("f", i), random)
		for _, in := range inputs {
			main += fmt.Sprintf("show(f%d, %d, %d, %q, %#v)\n", i, in.a, in.b, in.s, in.xs)
		}
	}
	program := prelude + strings.Join(sources, "\n") + main + "}\n"
	f, want := load(t, program), strings.Split(runCompiled(t, program), "\n")

	compared, returned := 0, 0
	for i, source := range sources {
		fn := f.lower(t, f.named(t, fmt.Sprint("f", i)))
		if hasOpaqueStep(fn) { // a literal that another one calls is not inlined
			continue
		}
		for j, in := range inputs {
			got, outcome := interpret(t, fn, in)
			if outcome.Unsure {
				continue
			}
			if compared++; !outcome.Panicked {
				returned++
			}
			if want := want[i*len(inputs)+j]; got != want {
				t.Fatalf("on %v the interpreter gives\n%s\nand compiled Go\n%s\n%s\n%s", in, got, want, source, fn)
			}
		}
	}
	t.Logf("%d runs, %d compared, of which %d returned", len(want)-1, compared, returned)
	if returned < len(want)/4 {
		t.Error("too few runs returned with no doubt about their order of evaluation")
	}
}

func runCompiled(t *testing.T, program string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"main.go": program, "go.mod": "module generated\n\ngo 1.26\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	// Without the optimiser, whose prove pass in Go 1.26.8 changes the result of one of these functions.
	run := exec.CommandContext(t.Context(), "go", "run", "-gcflags=-N", ".")
	run.Dir = dir
	output, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

// interpret runs fn, and describes the outcome as the prelude's show does.
func interpret(t *testing.T, fn *gcl.Func, in input) (string, gcl.Outcome) {
	t.Helper()
	var elems []*gcl.Expr
	for _, x := range in.xs {
		elems = append(elems, gcl.Int(int64(x)))
	}
	xs := gcl.SliceOf(elems...)
	args := []gcl.Value{{Const: gcl.Int(int64(in.a))}, {Const: gcl.Int(int64(in.b))}, {Const: gcl.String(types.Typ[types.String], in.s)}, xs}
	outcome, err := fn.Run(args, 1e6)
	if err != nil {
		t.Fatalf("%v\n%s", err, fn)
	}
	ending := fmt.Sprint(outcome.Results)
	if outcome.Panic != nil {
		ending = "panic " + outcome.Panic.String()
	} else if outcome.Panicked {
		ending = "runtime error"
	}
	return fmt.Sprint(ending, " ", xs, " ", outcome.Visits), outcome
}
