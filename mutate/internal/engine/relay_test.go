//go:build unix

package engine

import (
	"fmt"
	"strings"
	"testing"
)

// writeRelayPackage adds a package whose first mutant spoils the cell, which its one test checks.
// Each survivor after it would be killed in a process that kept the spoilt cell.
func (f *fixture) writeRelayPackage(name, declarations, cell string) {
	code := fmt.Sprintf("package %s\n%s\nfunc Cell() int { return int(%s) }\nfunc Nest() {\n\t%[3]s++\n\t%[3]s-- // want incdec:Killed\n}\n",
		name, declarations, cell)
	var calls strings.Builder
	for i := range worthOneThread {
		code += fmt.Sprintf("func Spare%d(n int) int { return n + 1 } // want arithmetic:Survived\n", i)
		fmt.Fprintf(&calls, "Spare%d(1); ", i)
	}
	f.write(name+"/code.go", code)
	f.write(name+"/code_test.go", "package "+name+"\nimport \"testing\"\nvar before = Cell()\n"+
		"func TestCell(t *testing.T) { "+calls.String()+"if Nest(); Cell() != before { t.Fail() } }\n")
}

func TestRelayCarriesNoStateFromOneMutantToTheNext(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "small")
	f.write("kept/kept.go", "package kept\nvar N int\n")
	f.writeRelayPackage("imported", `import "example.com/small/kept"`, "kept.N")
	f.writeRelayPackage("library", `import "unicode"`, "unicode.Upper.LatinOffset")
	f.writeRelayPackage("closure", "var cell = func(n int) func() *int { return func() *int { return &n } }(0)", "*cell()")
	f.writeRelayPackage("table", `var cells = map[string]any{"a": make([]int, 0, 1)}`, `cells["a"].([]int)[:1][0]`)
	f.load().expect()
}

func TestRelayKillsManyMutantsInOneProcess(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "small")
	code, checks := "package many\nvar digits = []int{0, 1}\n", ""
	for i := range 60 {
		code += fmt.Sprintf("func Next%d(n int) int { return n + 1 } // want arithmetic:Killed:TestMany\n", i)
		checks += fmt.Sprintf("if Next%d(1) != 2 { t.Error() }\n", i)
		switch i {
		case 10:
			code += "func Panics(n int) int { return digits[n-1] } // want arithmetic:Killed:TestMany\n"
		case 20:
			code += "func Crashes(n int) int { return digits[n-1] } // want arithmetic:Killed:TestMany\n"
		case 30:
			code += "func Spins(n int) { for n > 0 { n-- } } // want incdec:Timeout\n"
		case 40: // it passes a relay's budget, and no other
			code += "func Crawls(n uint16) { for i := 0; i < 3; i++ { for m := n; m != 0; {\nm-- // want incdec:Survived\n} } }\n"
		}
	}
	f.write("many/many.go", code)
	f.write("many/many_test.go", "package many\nimport \"testing\"\nfunc TestMany(t *testing.T) {\n"+checks+
		"Panics(1); Spins(1); Crawls(1); t.Run(\"\", func(*testing.T) { Crashes(1) })\n}\n")
	if r := f.load().expect(); r.stats.Processes >= len(r.verdicts)/2 {
		t.Errorf("%d mutants took %d processes", len(r.verdicts), r.stats.Processes)
	}
}

// These suites are steady, so that one failure would be believed.
func TestFailureOutOfOrderIsNoKill(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "small")
	spares, calls := "", ""
	for i := range 2 * worthOneThread {
		spares += fmt.Sprintf("func Spare%d(n int) int { return n + 1 } // want arithmetic:Survived\n", i)
		calls += fmt.Sprintf("Spare%d(1); ", i)
	}
	write := func(name, code, tests string) {
		f.write(name+"/code.go", "package "+name+"\n"+code+"\n"+spares)
		f.write(name+"/code_test.go", "package "+name+"\nimport \"testing\"\nfunc spares() { "+calls+"}\n"+tests)
	}
	write("masked", "var set bool\nfunc Set() { set = true }\nfunc Defaults() {\nSet() // want statement:Survived\n}",
		"func TestSet(*testing.T) { Set() }\nfunc TestDefaults(t *testing.T) { spares(); if Defaults(); !set { t.Fail() } }")
	write("overtaken", "var strict bool",
		"func spin(n int) { for range n {} }\nfunc TestFirst(t *testing.T) { spin(1e5); if spares(); strict { t.Fail() } }\n"+
			"func TestSecond(*testing.T) { spares(); strict = true }\nfunc TestSlow(*testing.T) { spin(2e8) }")
	// The time package reads TZ only once, which is a trace that the helper cannot see.
	f.env = withEnv(f.env, "TZ=Asia/Tokyo")
	write("zone", "import \"time\"\nfunc Hour() int { return time.Unix(0, 0).Hour() }\n"+
		"func Year(n int64) int { return time.Unix(n+1, 0).Year() } // want arithmetic:Survived",
		"func TestUTC(t *testing.T) { t.Setenv(\"TZ\", \"UTC\"); if spares(); Hour() != 0 { t.Fail() } }\nfunc TestYear(*testing.T) { Year(1e7) }")
	f.load().expect()
}
