package rt

import (
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"
)

// overlaid is "yes" in the copy that goes into the user's module, and empty in gorip itself,
// which imports this package for its constants and may be the program under test.
const overlaid = ""

// isChild says that a test started this process.
var isChild bool

// firstChildReport is the power of two from which a probed child reports its steps.
const firstChildReport = 16

var (
	childReport int32 = firstChildReport
	budgetEnd   int64 // the count of steps at which the budget runs out
	impatient   bool
)

func init() {
	if overlaid == "" {
		return
	}
	if logFile = openControl(); logFile != nil {
		start(readHeader(logFile))
	}
}

func openControl() *os.File {
	if binary, err := os.Executable(); err == nil {
		if f, err := os.OpenFile(filepath.Join(filepath.Dir(binary), ControlName), os.O_RDWR|os.O_APPEND, 0); err == nil {
			return f
		}
	}
	f, err := os.OpenFile(os.Getenv(ControlVariable), os.O_RDWR|os.O_APPEND, 0)
	if err != nil {
		return nil
	}
	return f
}

// readHeader returns the header's lines, and whether frames follow, as they do once the test process is up.
func readHeader(f *os.File) (lines []string, hasFrames bool) {
	for size := 4096; ; size *= 4 {
		buffer := make([]byte, size)
		n, err := f.ReadAt(buffer, 0)
		header, rest, whole := strings.Cut(string(buffer[:n]), "\n\n")
		if whole && (rest != "" || err == io.EOF) {
			return strings.Split(header, "\n"), rest != ""
		}
		if err != nil {
			println("gorip: cannot read the control file:", err.Error())
			os.Exit(ExitLogFailed)
		}
	}
}

func start(header []string, hasFrames bool) {
	var field [10]int64
	for i, word := range strings.SplitN(header[0], " ", len(field)) {
		field[i], _ = strconv.ParseInt(word, 10, 64)
	}
	probing, active, observed = field[0] == 1, int32(field[1]), int32(field[2])
	mutants, maxStack, budget, childBudget, selected := field[3], field[4], field[5], field[6], field[7] == 1
	if probing {
		reached, infected = make([]mark, mutants), make([]mark, mutants)
	}
	if maxStack > 0 {
		debug.SetMaxStack(int(maxStack))
	}
	switch isChild = hasFrames; {
	case isChild && probing:
		stepLimit = 1 << childReport
	case isChild:
		setBudget(childBudget)
	default:
		write(FrameStart, 0)
		baseBudget, impatient = budget, field[8] == 1
		if tracing = field[9] == 1; tracing {
			beforeBoundary = append(beforeBoundary, noteTrace)
		}
		setBudget(budget)
		watchTests(header[1:], selected)
	}
}

// setBudget allows that many steps from now; zero allows any number.
//
//go:norace
func setBudget(budget int64) {
	if budget > 0 {
		budgetEnd = steps + budget
		setLimit()
	}
}

// stepsPerLook is how often an impatient process looks whether the running test has failed.
const stepsPerLook = 256

//go:norace
func setLimit() {
	if stepLimit = budgetEnd; impatient && steps+stepsPerLook < budgetEnd {
		stepLimit = steps + stepsPerLook
	}
}

// passLimit ends a process that is over its budget without running deferred calls, so that recover cannot catch it.
//
//go:norace
//go:noinline
func passLimit() {
	if impatient {
		exitIfFailed()
	}
	switch {
	case probing:
		childReport++
		stepLimit = 1 << childReport
		write(FrameChild, childReport)
	case steps > budgetEnd && !extendBudget():
		write(FrameRunaway, 0)
		os.Exit(ExitRunaway)
	default:
		setLimit()
	}
}
