package schemata

import (
	"bytes"
	"errors"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate/internal/fixture"
	"github.com/gorip/gorip/mutate/internal/probelog"
	"github.com/gorip/gorip/mutate/internal/rt"
)

// A subject is a fixture, instrumented and built.
type subject struct {
	*fixture.Binary
	mutants []Numbered
	result  *Result
}

func build(t *testing.T, archive string, options Options, flags ...string) subject {
	t.Helper()
	pkg := fixture.Load(t, fixture.Write(t, archive))[0]
	options.Runtime = fixture.Helper(pkg)
	s := subject{mutants: numbered(t, pkg, allButDeclarations())}
	s.result = Instrument(pkg, s.mutants, options)
	var err error
	if s.Binary, err = fixture.Build(t, pkg, s.result.Files, flags...); err != nil {
		t.Fatal(err)
	}
	return s
}

// passes runs the tests with no mutant and under the probe, whose log it returns.
func (s subject) passes(t *testing.T) *probelog.Log {
	t.Helper()
	if _, err := s.Run(t, fixture.Active(probelog.None, len(s.mutants))); err != nil {
		t.Fatal("with no mutant:", err)
	}
	log, err := s.Run(t, fixture.Probe(len(s.mutants)))
	if err != nil {
		t.Fatal("under the probe:", err)
	}
	return log
}

func (s subject) index(t *testing.T, function, replacement string) int {
	t.Helper()
	i := slices.IndexFunc(s.mutants, func(m Numbered) bool { return m.Mutant.Function == function && m.Mutant.Replacement == replacement })
	if i < 0 {
		t.Fatalf("%s has no mutant %q", function, replacement)
	}
	return i
}

const oldModule = `
-- go.mod --
// A comment comes first.
module example.com/old/v2

go 1.12
-- first.go --
package old
import "runtime"

// Shared gives 3 three times only under the old meaning of a loop variable.
func Shared() (sum int) {
	var pointers []*int
	for i := 0; i < 3; i++ {
		pointers = append(pointers, &i)
	}
	for _, p := range pointers {
		sum += *p
	}
	return sum
}

func where() (string, int) {
	_, file, line, _ := runtime.Caller(1)
	return file, line
}

func First(n int) (string, int) {
	if n > 1 {
		n++
	}
	return where()
}
-- tagged.go --
// Copyright.

// +build !never

/*
Package old is old.
*/
package old // import "example.com/old/v2"

func Tagged(n int) (string, int) {
	if n > 1 {
		n++
	}
	return where()
}
-- moved.go --
package old

//line grammar.y:100
func Moved(n int) (string, int) {
	if n > 1 {
		n++
	}
	return where()
}
-- old_test.go --
package old

import (
	"path"
	"testing"
)

func TestLoopVariable(t *testing.T) {
	if got := Shared(); got != 9 {
		t.Fatal(got)
	}
}

func TestLines(t *testing.T) {
	for _, c := range []struct {
		f    func(int) (string, int)
		file string
		line int
	}{{First, "first.go", 25}, {Tagged, "tagged.go", 14}, {Moved, "grammar.y", 104}, {Windows, "windows_.go", 7}} {
		if file, line := c.f(2); path.Base(file) != c.file || line != c.line {
			t.Errorf("got %s:%d, want %s:%d", file, line, c.file, c.line)
		}
	}
}
-- windows_.go --
` + "\ufeffpackage old\r\n\r\nfunc Windows(n int) (string, int) {\r\n\tif len(`a\r\nb`) > n {\r\n\t\tn++ }\r\n\treturn where()\r\n}"

func TestOldModuleKeepsItsMeaningAndLines(t *testing.T) {
	for _, toolchain := range []string{"", runtime.Version()} {
		s := build(t, oldModule, Options{Toolchain: toolchain})
		s.passes(t)
		for function, replacement := range map[string]string{"First": "n >= 1", "Tagged": "n >= 1", "Moved": "n >= 1", "Windows": "n--"} {
			if _, err := s.Run(t, fixture.Active(s.index(t, function, replacement), len(s.mutants))); err != nil {
				t.Errorf("with a harmless mutant of %s: %v", function, err)
			}
		}
	}
}

const demanding = `
-- go.mod --
module example.com/p

go 1.24
-- p.go --
package p

import "unsafe"

var Version = "dev"

var Limit = 4 + 1

type Point struct{ X, Y int }

func (p *Point) Move(by []int, name string, e any) (moved bool) {
	if len(by) > 1 && by[1] != 0 && name < "z" || e == nil {
		p.X += by[0] * 2
		moved = true
	}
	return moved
}

func Second(p *Point) int { return *(*int)(unsafe.Pointer(uintptr(unsafe.Pointer(p)) + unsafe.Sizeof(p.X)*1)) }

func Count(n int) (i int) {
	for i < n {
		i++
	}
	return i
}

func Jump(n int) (i int) {
again:
	if i++; i < n {
		goto again
	}
	return i
}

func Depth(n int) int {
	defer func() { _ = recover() }()
	if n == 0 {
		return 0
	}
	return Depth(n - 1)
}

func Skips(values []int) bool {
	defer func() { _ = recover() }()
	if values[0] > 0 {
		return true
	}
	return false
}
-- p_test.go --
package p

import "testing"

func TestAllocations(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() {
		var p Point
		name := []byte("name")
		p.Move([]int{1, 2}, string(name), p)
	}); n != 0 {
		t.Fatal(n)
	}
}

func TestOthers(t *testing.T) {
	if Version != "1.0" || Second(&Point{1, 2}) != 2 || Count(3) != 3 || Jump(3) != 3 || Depth(3) != 0 || !Skips([]int{1}) {
		t.Fail()
	}
}

func TestPanic(t *testing.T) { Skips(nil) }
`

func TestDemandingTests(t *testing.T) {
	s := build(t, demanding, Options{}, "-ldflags=-s -w -X example.com/p.Version=1.0", "-gcflags=example.com/p=-d=checkptr=1")
	log := s.passes(t)
	if want := []Separate{{Index: s.index(t, "Version", `""`), Reason: "the linker may set its variable"}}; !slices.Equal(s.result.Separate, want) {
		t.Errorf("separate: got %v, want %v", s.result.Separate, want)
	}
	if !slices.Contains(log.Outside.Infected, int32(s.index(t, "Limit", "4 - 1"))) {
		t.Error("the initialiser's mutant is not infected outside the tests")
	}
	forced := int32(s.index(t, "Skips", "true"))
	if agrees, panics := log.Tests[1], log.Tests[2]; slices.Contains(agrees.Infected, forced) || !slices.Contains(panics.Infected, forced) {
		t.Errorf("a condition forced true should be infected only where it panics: %v, %v", agrees, panics)
	}
	for function, replacement := range map[string]string{"Count": "i--", "Jump": "i--", "Depth": "n + 1"} {
		control := fixture.Active(s.index(t, function, replacement), len(s.mutants))
		control.Budget = 100_000
		var exit *exec.ExitError
		if _, err := s.Run(t, control); !errors.As(err, &exit) || exit.ExitCode() != rt.ExitRunaway {
			t.Errorf("the runaway in %s ends with %v", function, err)
		}
	}
}

func TestKeepAllocations(t *testing.T) {
	s := build(t, `
-- go.mod --
module example.com/p

go 1.24
-- p.go --
package p

type T struct{ n int }

func New(n int) *T { return &T{n + 1} }

func Sum(t *T) int {
	scratch := make([]int, 100)
	scratch[t.n] = 1
	return len(scratch)
}
-- p_test.go --
package p

import "testing"

func Test(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { Sum(New(1)) }); n != 0 {
		t.Fatal(n)
	}
}
`, Options{KeepAllocations: true})
	s.passes(t)
	for _, separate := range s.result.Separate {
		if m := s.mutants[separate.Index].Mutant; m.Function != "New" {
			t.Errorf("%s in %s needs a build of its own", m.Description, m.Function)
		}
	}
}

func TestProbeReadsNothingSharedUnderRace(t *testing.T) {
	pkg := fixture.Source(t, `package p

var shared int

func F(ready bool, m map[int]int, n int) (a, b, c bool) { return ready && shared > 0, ready && m[1] > 0, ready && n > 0 }
`)
	for race, want := range map[bool][3]bool{false: {true, false, true}, true: {false, false, true}} {
		text := Instrument(pkg, numbered(t, pkg, "logical"), Options{Runtime: helperPath, Race: race}).Files[pkg.Files[0].Path]
		for i, operand := range []string{"shared > 0", "m[1] > 0", "n > 0"} {
			if got := bytes.Contains(text, []byte("Probing() && ("+operand)); got != want[i] {
				t.Errorf("race %t: the probe evaluates %s: %t", race, operand, got)
			}
		}
	}
}

func TestDeclarationsThatStayAsTheyAre(t *testing.T) {
	pkg := fixture.Source(t, `package p

//go:nosplit
func Tight(n int) int { return n + 1 }

func Avoided(n int) int {
	return n + 2
}

func Faulty(n int) int { return n + 3 }

func Fine(_gorip int) int { return _gorip + 4 }
`)
	mutants := numbered(t, pkg, "arithmetic")
	mutants[2].Mutant.Site.End--
	result := Instrument(pkg, mutants, Options{Runtime: helperPath, Avoid: []Line{{pkg.Files[0].Path, 7}}})
	if len(result.Separate) != 3 {
		t.Fatalf("separate: %v", result.Separate)
	}
	for i, reason := range []string{"may not grow the stack", "does not compile", "a fault in gorip"} {
		if got := result.Separate[i]; got.Index != i || got.Probed || !strings.Contains(got.Reason, reason) {
			t.Errorf("got %+v, want mutant %d with %q", got, i, reason)
		}
	}
	if err := fixture.TypeCheck(pkg, result.Files, helperTypes(t)); err != nil {
		t.Error(err)
	}
}

// Any subset of the mutants has to give code that compiles, since a run may choose any.
func TestSubsetsTypeCheck(t *testing.T) {
	pkg, helper := fixture.Load(t, "../../testdata/awkward")[0], helperTypes(t)
	all := numbered(t, pkg, "all")
	for stride := 2; stride < 12; stride++ {
		var some []Numbered
		for i := stride / 2; i < len(all); i += stride {
			some = append(some, Numbered{Index: len(some) * (1 + stride%3*20), Mutant: all[i].Mutant})
		}
		options := Options{Runtime: helperPath, Race: stride%2 == 0, KeepAllocations: stride%5 == 0}
		if err := fixture.TypeCheck(pkg, Instrument(pkg, some, options).Files, helper); err != nil {
			t.Errorf("every %dth: %v", stride, err)
		}
	}
}
