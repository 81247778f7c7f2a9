//go:build unix

package engine

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/schemata"
)

var slow = flag.Bool("slow", false, "hold every mutant against go test, and run the fixtures that need the race detector, a C compiler or downloads")

func TestVerdictsAreThoseOfPlainGoTest(t *testing.T) {
	for _, name := range []string{"kinds", "order", "traces", "old", "workspace", "source", "shared", "long", "race", "native", "frameworks"} {
		t.Run(name, func(t *testing.T) {
			if (name == "race" || name == "native" || name == "frameworks") && !*slow {
				t.Skip("needs -slow")
			}
			t.Parallel()
			s := newFixture(t, name).load()
			r := s.expect()
			if r.stats.OwnBuilds > 0 || len(r.warnings) > 0 && name != "shared" {
				t.Errorf("%d own builds, and warnings %q", r.stats.OwnBuilds, r.warnings)
			}
			s.agreeWithPlain(r)
		})
	}
}

func TestHarmfulMutantsDoNoHarm(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "harm")
	f.options.Memory = 300 << 20
	must(t, os.Symlink(filepath.Join(f.top, "testdata"), filepath.Join(f.top, "link")))
	s := f.load()
	s.agreeWithPlain(s.expect())
}

func TestDeadlockIsSeenWhereCgoIsLinked(t *testing.T) {
	if _, err := os.ReadFile("/proc/self/syscall"); err != nil {
		t.Skip("the system does not show what a thread waits for")
	}
	t.Parallel()
	newFixture(t, "stuck").load().expect()
}

func TestFlakyTestIsNamedAndNeverCachedAsAKiller(t *testing.T) {
	t.Parallel()
	s := newFixture(t, "flaky").withCache().load()
	if r := s.expect(); !r.warned("TestFlaky in example.com/flaky") {
		t.Errorf("the flaky test is not named in %q", r.warnings)
	}
	for _, v := range s.cached() {
		if v.Status.Detected() {
			t.Errorf("cached %+v", v)
		}
	}
}

func TestVerdictOfVaryingTestsIsThatOfMostRuns(t *testing.T) {
	t.Parallel()
	s := newFixture(t, "chance").withCache().load()
	s.expect()
	for _, v := range s.cached() {
		if v.Reason != "" {
			t.Errorf("cached %+v", v)
		}
	}
}

func TestFaultsOfTheMachineAreErrorsAndNotCached(t *testing.T) {
	t.Parallel()
	s := newFixture(t, "faults").withCache().load()
	s.expect()
	if known := s.cached(); len(known) > 0 {
		t.Errorf("cached %+v", known)
	}
}

func TestFailingTestsStopTheRun(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "small")
	f.write("bad_test.go", "package small\nimport \"testing\"\nfunc TestBad(t *testing.T) { t.Fatal(\"out of cheese\") }\n")
	r := f.load().run(t.Context(), nil)
	var failure *Failure
	if !errors.As(r.err, &failure) || len(r.verdicts) > 0 {
		t.Fatalf("got %v and %v", r.err, r.verdicts)
	}
	for _, want := range []string{"example.com/small", "out of cheese", "--skip '^TestBad$'", "--in-place"} {
		if !strings.Contains(failure.Error(), want) {
			t.Errorf("the message lacks %q:\n%v", want, failure)
		}
	}
	f.options.Skip = "^TestBad$"
	f.load().expect()

	f.write("bad_test.go", "package small\nvar _ = undeclared\n")
	if r = f.load().run(t.Context(), nil); !errors.As(r.err, &failure) || !failure.Build || !strings.Contains(failure.Output, "undeclared") {
		t.Errorf("got %v, want a failure to build", r.err)
	}
}

func TestInPlace(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "small")
	f.write("here_test.go", "package small\nimport (\"os\"; \"testing\")\n"+
		"func TestHere(t *testing.T) { if dir, _ := os.Getwd(); dir != `"+f.top+"` { t.Fatal(dir) } }\n")
	f.options.InPlace = true
	f.load().expect()
}

func TestOnlyMutantsThatChangedTestsReach(t *testing.T) {
	t.Parallel()
	s := newFixture(t, "small").load()
	session, err := New(t.Context(), s.project, s.options)
	must(t, err)
	defer session.Close()
	must(t, session.Add(s.packages[0], Selection{Conditional: s.all(), If: []model.Test{{Package: "example.com/small", Name: "TestNext"}}}))
	got := map[string]model.Status{}
	must(t, session.Run(t.Context(), func(v model.Verdict) { got[v.ID] = v.Status }))
	for _, m := range s.all() {
		if want := map[string]model.Status{"Big": model.NotSelected, "Next": model.Survived}[m.Function]; got[m.ID] != want {
			t.Errorf("%s in %s is %s, want %s", m.Description, m.Function, got[m.ID], want)
		}
	}
}

// spoilInstrumentation edits the instrumented files for the rest of a test, which must not be parallel.
func spoilInstrumentation(t *testing.T, spoil func([]byte, schemata.Options) []byte) {
	instrumentPackage = func(pkg *model.Package, mutants []schemata.Numbered, options schemata.Options) *schemata.Result {
		result := schemata.Instrument(pkg, mutants, options)
		for path, content := range result.Files {
			result.Files[path] = spoil(content, options)
		}
		return result
	}
	t.Cleanup(func() { instrumentPackage = schemata.Instrument })
}

func TestFaultyInstrumentationFallsBack(t *testing.T) {
	const panics = "\nfunc init() { panic(0) }\n"
	for name, c := range map[string]struct {
		spoil     func([]byte, schemata.Options) []byte
		warning   string
		ownBuilds int
	}{
		"a declaration does not compile": {func(text []byte, how schemata.Options) []byte {
			if len(how.Avoid) > 0 {
				return text
			}
			return bytes.Replace(text, []byte("func Next(n int"), []byte("func Next(n undeclared"), 1)
		}, "does not compile", 1},
		"a file does not compile": {func(text []byte, _ schemata.Options) []byte {
			return append(text, "\nvar _ = undeclared\n"...)
		}, "does not compile", 2},
		"it allocates": {func(text []byte, how schemata.Options) []byte {
			if how.KeepAllocations {
				return text
			}
			return append(text, panics...)
		}, "", 0},
		"it fails": {func(text []byte, _ schemata.Options) []byte { return append(text, panics...) }, "fails tests that the plain code passes", 2},
	} {
		t.Run(name, func(t *testing.T) {
			spoilInstrumentation(t, c.spoil)
			f := newFixture(t, "small")
			f.replace("small.go", " boundary:Survived", "")
			if c.ownBuilds == 0 {
				f.replace("small_test.go", "var strict", "var _ = testing.AllocsPerRun\nvar strict")
			}
			if r := f.load().expect(); r.warned(c.warning) != (c.warning != "") || r.stats.OwnBuilds != c.ownBuilds {
				t.Errorf("%d own builds and warnings %q, want %d and %q", r.stats.OwnBuilds, r.warnings, c.ownBuilds, c.warning)
			}
		})
	}
}

func TestOwnBuildsLeaveGoBuildCacheAlone(t *testing.T) {
	instrumentPackage = func(*model.Package, []schemata.Numbered, schemata.Options) *schemata.Result { panic("on purpose") }
	t.Cleanup(func() { instrumentPackage = schemata.Instrument })
	shared, err := exec.Command("go", "env", "GOCACHE").Output()
	must(t, err)
	own := &buildCache{dir: t.TempDir()}
	own.seed(strings.TrimSpace(string(shared)), time.Now().Add(-recentUse))
	count := func() (n int) {
		entries(own.dir, func(string, os.DirEntry) { n++ })
		return n
	}
	f := newFixture(t, "small")
	f.env = withEnv(f.env, "GOCACHE="+own.dir)
	s := f.load()
	all := s.mutants[s.packages[0]]
	s.mutants[s.packages[0]] = all[:1]
	s.expect()
	before := count()
	s.mutants[s.packages[0]] = all[1:]
	if r := s.expect(); r.stats.OwnBuilds != 2 || !r.warned("on purpose") || count() > before {
		t.Errorf("%d own builds took the cache from %d entries to %d", r.stats.OwnBuilds, before, count())
	}
}

func TestCache(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "small")
	f.options.NoCache, f.options.Jobs = false, 1
	s := f.load()
	expectCached := func(when string, want int) {
		t.Helper()
		if r := s.expect(); r.cached != want || want == len(r.verdicts) && r.stats.Processes > 0 {
			t.Errorf("%s: %d verdicts came from the cache and %d processes ran, want %d from the cache", when, r.cached, r.stats.Processes, want)
		}
	}
	count := func() int { return len(s.cached()) }

	ctx, interrupt := context.WithCancel(t.Context())
	if r := s.run(ctx, interrupt); !errors.Is(r.err, context.Canceled) || len(r.verdicts) != 1 {
		t.Fatalf("an interrupted run gave %v and %d verdicts", r.err, len(r.verdicts))
	}
	expectCached("resumed", 1)
	f.write("README", "no test reads this")
	expectCached("unchanged", 3)

	for _, edit := range [][3]string{
		{"limit/limit.go", "9", "1"}, {"small_test.go", "too big", "too large"}, {"testdata/input", "1", "9"}, {"go.mod", "1.22", "1.21"},
	} {
		f.replace(edit[0], edit[1], edit[2])
		if n := count(); n != 0 {
			t.Errorf("%d verdicts outlived an edit of %s", n, edit[0])
		}
		f.replace(edit[0], edit[2], edit[1])
	}
	env := s.project.Env
	if s.project.Env = withEnv(env, "STRICT=1"); count() != 0 {
		t.Error("verdicts outlived a change to a variable that the tests read")
	}
	if s.project.Env, s.options.Short = env, true; count() != 0 {
		t.Error("verdicts outlived a change of flags")
	}
	if s.options.Short = false; count() != 3 {
		t.Error("verdicts did not come back when every change was undone")
	}

	files, _ := filepath.Glob(filepath.Join(f.options.CacheDir, "*", "*"))
	for _, file := range files {
		must(t, os.WriteFile(file, []byte("\n00000000 {damaged"), 0o600))
	}
	expectCached("damaged", 0)
	if count() != 3 {
		t.Error("the damaged cache was not rebuilt")
	}
}

func TestProgram(t *testing.T) {
	t.Parallel()
	s := newFixture(t, "small").load()
	session, err := New(t.Context(), s.project, s.options)
	must(t, err)
	defer session.Close()
	binary, err := session.Build(t.Context(), Program{Package: s.project.Packages[0], Overlay: map[string][]byte{
		filepath.Join(s.top, "small_test.go"): nil,
		filepath.Join(s.top, "new_test.go"): []byte("package small\nimport \"testing\"\n" +
			"func TestSay(*testing.T) { println(\"next\", Next(4)) }\nfunc TestSpin(*testing.T) { for {} }\n"),
	}})
	must(t, err)
	exit, err := binary.Run(t.Context(), Invocation{Args: []string{"-test.skip=Spin"}})
	if err != nil || exit.Code != 0 || !strings.Contains(string(exit.Output), "next 5") {
		t.Errorf("got %+v, %v", exit, err)
	}
	exit, err = binary.Run(t.Context(), Invocation{Timeout: 100 * time.Millisecond})
	if err != nil || exit.Code != -1 || exit.Stopped != "ran out of time" {
		t.Errorf("got %+v, %v", exit, err)
	}
}
