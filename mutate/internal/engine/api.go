package engine

import (
	"fmt"
	"time"

	"github.com/gorip/gorip/mutate/internal/model"
)

// Options says how to run the tests.
type Options struct {
	Jobs      int      // test processes at a time; zero for the number of processors
	Short     bool     // as for go test
	Run, Skip string   // as for go test
	TestFlags []string // further arguments as go test takes them, such as -count=2 or -args -update; no build flags

	Timeout time.Duration // the clock for one test; zero to derive it from the probe
	Memory  int64         // the cap on a test process and its children, in bytes; zero for DefaultMemory
	InPlace bool          // run tests in the user's folders, and not in scratch copies
	Observe bool          // compare outcomes for infected survivors, at three more runs each

	NoCache  bool   // neither read nor write the cache
	CacheDir string // empty for a folder under the user's cache folder

	// Warn is told of anything unusual that does not stop the run, such as a flaky test. It may be nil.
	Warn func(message string)
	// Progress is told of each phase as it begins. It may be nil.
	Progress func(Phase)
}

// DefaultMemory is the memory cap if none is given.
const DefaultMemory = 2 << 30

// A Phase is a part of a run.
type Phase string

// The phases, in order.
const (
	Building Phase = "build"
	Probing  Phase = "probe"
	Running  Phase = "run"
)

// Stats says where a session's time went.
type Stats struct {
	Build, Probe, Run time.Duration // wall time by phase
	Processes         int           // test processes started
	OwnBuilds         int           // mutants that needed a build of their own
}

// A Failure says that the tests cannot be built, or fail, with no mutant.
type Failure struct {
	Package string
	Build   bool     // they do not compile
	Tests   []string // the top-level tests that fail, where that is known
	Output  string   // the end of what they printed
	Cure    string   // what to do about it, such as the --skip that gets past them
}

func (f *Failure) Error() string {
	what := fmt.Sprintf("the tests of %s fail with no mutant", f.Package)
	switch {
	case f.Build:
		what = fmt.Sprintf("the tests of %s do not compile", f.Package)
	case len(f.Tests) > 0:
		what = fmt.Sprintf("%s: %s", what, joinNames(f.Tests))
	}
	return fmt.Sprintf("%s\n%s\n%s", what, indent(f.Output), f.Cure)
}

// A Selection is a package with the mutants to run.
type Selection struct {
	Mutants []model.Mutant
	// Conditional mutants run only if one of the tests in If reaches them, and are otherwise NotSelected.
	// A test with no name stands for all of its package's.
	Conditional []model.Mutant
	If          []model.Test
}

// A Program is a package's test binary, built from other files than those on disk.
type Program struct {
	Package *model.PackageInfo
	// Overlay maps absolute paths in the user's tree to the content to build from, for new files and
	// changed ones. Nil content takes the file away.
	Overlay map[string][]byte
}

// An Invocation is one run of a built [Program].
type Invocation struct {
	Args    []string      // for the binary, such as -test.run=X
	Env     []string      // added to the environment
	Timeout time.Duration // of time spent working or asleep, not waiting for a processor; zero for ten seconds
}

// An Exit is how an [Invocation] went.
type Exit struct {
	Code    int    // the exit status; -1 if it was stopped
	Stopped string // why it was stopped, if it was
	Output  []byte // standard output and error; past four mebibytes, the middle is dropped
}
