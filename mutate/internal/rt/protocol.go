package rt

import "os"

// The runner and the helper talk through one file. The runner writes a header of text:
//
//	PROBING ACTIVE OBSERVED MUTANTS MAXSTACK BUDGET CHILDBUDGET SELECTED IMPATIENT TRACING
//	NAME BUDGET      (a line for each test)
//	>MUTANT NAME...  (a line for each turn, if the process is a relay)
//	                 (an empty line)
//
// With SELECTED 1 only the tests named run, in that order. With IMPATIENT 1 the process ends as soon as
// a test has failed, though the test would go on. The test process and those that it starts
// then append frames: a type byte, a number and a length of four little-endian bytes each, and that much data.
const (
	// ControlName is the file's name. It lies beside the test binary, where a child process
	// with a cleared environment still finds it.
	ControlName = "gorip.control"
	// ControlVariable holds its path too, for a test that runs a copy of its binary from elsewhere.
	ControlVariable = "GORIP_CONTROL"

	// FrameHeader is the size of a frame with no data.
	FrameHeader = 9
	// MaxRecord is the most data that [Record] keeps.
	MaxRecord = 1 << 16

	// ExitRelayOver is the exit status of a relay that has no more turns, or cannot go on.
	ExitRelayOver = 96
	// ExitRunaway is the exit status of a process that passed its budget.
	ExitRunaway = 97
	// ExitLogFailed is the exit status of a process that could not write its log.
	ExitLogFailed = 98
)

// The types of frame.
const (
	FrameStart   = 'S' // the test process is up
	FrameBegin   = 'B' // a top-level test begins; data: steps, nanoseconds, name
	FrameEnd     = 'E' // it ends, with its subtests; number: 1 if it failed; data as for FrameBegin
	FrameReach   = 'r' // number: the mutant
	FrameInfect  = 'i' // number: the mutant
	FrameRecord  = 'x' // number: the mutant; data: a kind byte, then what Record was given
	FrameMemory  = 'M' // number: the mebibytes that the runtime has taken from the system
	FrameChild   = 'C' // a child process has taken 1<<number steps
	FrameTurn    = 'V' // a turn in a relay has ended; number: the mutant; data: the test that failed, if one did
	FrameTrace   = 'L' // what ran since the last boundary has left a trace, or may have
	FrameRunaway = 'T' // a process passed its budget
)

var logFile *os.File

// Record appends data about mutant id to the log, where it is attributed to the running test.
// What kind and data mean is up to the caller. Small records do not allocate.
func Record(kind byte, id int32, data []byte) {
	if len(data) > MaxRecord {
		data = data[:MaxRecord]
	}
	var small [256]byte
	frame := append(appendHeader(small[:0], FrameRecord, id, 1+len(data)), kind)
	flush(append(frame, data...))
}

func write(frame byte, number int32) {
	var small [16]byte
	flush(appendHeader(small[:0], frame, number, 0))
}

func appendHeader(b []byte, frame byte, number int32, size int) []byte {
	return appendInt(appendInt(append(b, frame), int64(number), 4), int64(size), 4)
}

func appendInt(b []byte, n int64, size int) []byte {
	for i := 0; i < size; i++ {
		b = append(b, byte(n>>(8*i)))
	}
	return b
}

// flush appends whole frames in one write, so that processes do not split each other's.
// A log with a hole would pass for a mutant that is not reached, so failing to write is fatal.
func flush(frames []byte) {
	if logFile == nil || len(frames) == 0 {
		return
	}
	if _, err := logFile.Write(frames); err != nil {
		println("gorip: cannot write the log:", err.Error())
		os.Exit(ExitLogFailed)
	}
}
