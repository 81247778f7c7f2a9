package probelog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gorip/gorip/mutate/internal/rt"
)

// A Log is what one run of a test binary recorded.
type Log struct {
	Started bool    // the helper came up; it does not in a binary without instrumented code
	Tests   []*Span // the top-level tests, in the order in which they began
	Outside Span    // what ran while no test did: initialisation and TestMain
	Overlap Span    // what ran while parallel tests did

	Turns []TurnResult // of a relay, in order

	Runaway    bool  // a process passed its budget
	Memory     int64 // the most bytes that the probed process had taken from the system
	ChildSteps int64 // a bound on the steps of each probed child process; zero if they took few
}

// A TurnResult is how a [Turn] ended.
type TurnResult struct {
	Mutant int
	Killer string // the test that failed; empty if none did
}

// A Span is a stretch of a run, and what was recorded in it.
type Span struct {
	Name     string // of the top-level test; empty for Outside and Overlap
	Ended    bool
	Failed   bool // never set for an example, whose output is compared after it ends
	Parallel bool // the test paused, and the rest of it is in Overlap
	Traced   bool // it changed the state of the process; set only by a tracing run

	Steps    int64
	Duration time.Duration
	Reached  []int32 // sorted; holds all of Infected
	Infected []int32 // sorted
	Records  []Record
}

// A Record is what instrumented code passed to the helper's Record.
type Record struct {
	Test  string // the top-level test that was running; empty if none was, or several
	Kind  byte
	Index int // the mutant's number
	Data  []byte
}

// Spans returns Outside, the tests and Overlap.
func (l *Log) Spans() []*Span {
	return slices.Concat([]*Span{&l.Outside}, l.Tests, []*Span{&l.Overlap})
}

// Unfinished returns the tests that began and did not end.
func (l *Log) Unfinished() []*Span {
	return slices.DeleteFunc(slices.Clone(l.Tests), func(s *Span) bool { return s.Ended })
}

// ErrTruncated means that the log stops inside a frame, as it may if a process was killed.
var ErrTruncated = errors.New("the log stops inside a frame")

// Parse reads the frames that follow the header, given how many mutants there are.
// With an error it still returns all that came before the fault.
func Parse(data []byte, mutants int) (*Log, error) {
	p := &parser{log: &Log{}, mutants: mutants, byName: map[string]*Span{}}
	var err error
	for len(data) > 0 && err == nil {
		data, err = p.next(data)
	}
	p.settle(p.current())
	for _, span := range p.log.Spans() {
		span.Infected = sortedSet(span.Infected)
		span.Reached = sortedSet(append(span.Reached, span.Infected...))
	}
	return p.log, err
}

func sortedSet(ids []int32) []int32 {
	slices.Sort(ids)
	return slices.Clip(slices.Compact(ids))
}

type parser struct {
	log     *Log
	mutants int
	byName  map[string]*Span

	stretch Span  // what has been read since the last boundary
	running *Span // the test that began at the last boundary, if one did
	open    int
	steps   int64 // the counters at the last boundary
	clock   time.Duration
}

// next reads one frame, and returns what follows it.
func (p *parser) next(data []byte) ([]byte, error) {
	if len(data) < rt.FrameHeader {
		return nil, ErrTruncated
	}
	frame, number, size := data[0], int32(binary.LittleEndian.Uint32(data[1:])), binary.LittleEndian.Uint32(data[5:])
	if data = data[rt.FrameHeader:]; uint64(size) > uint64(len(data)) {
		return nil, ErrTruncated
	}
	body, isMutant := data[:size:size], number >= 0 && int(number) < p.mutants
	switch {
	case frame == rt.FrameStart:
		p.log.Started = true
	case frame == rt.FrameRunaway:
		p.log.Runaway = true
	case frame == rt.FrameTrace:
		p.stretch.Traced = true
	case frame == rt.FrameMemory:
		p.log.Memory = max(p.log.Memory, int64(number)<<20)
	case frame == rt.FrameChild && number >= 0 && number < 63:
		p.log.ChildSteps = max(p.log.ChildSteps, 1<<number)
	case frame == rt.FrameTurn && isMutant:
		p.log.Turns = append(p.log.Turns, TurnResult{Mutant: int(number), Killer: string(body)})
	case frame == rt.FrameReach && isMutant:
		p.stretch.Reached = append(p.stretch.Reached, number)
	case frame == rt.FrameInfect && isMutant:
		p.stretch.Infected = append(p.stretch.Infected, number)
	case frame == rt.FrameRecord && isMutant && size > 0:
		p.stretch.Records = append(p.stretch.Records, Record{Kind: body[0], Index: int(number), Data: body[1:]})
	case (frame == rt.FrameBegin || frame == rt.FrameEnd) && size > 16:
		return data[size:], p.boundary(frame, number != 0, body)
	default:
		return nil, fmt.Errorf("the log has a bad frame of type %q, number %d and size %d", frame, number, size)
	}
	return data[size:], nil
}

func (p *parser) boundary(frame byte, failed bool, body []byte) error {
	steps, clock := int64(binary.LittleEndian.Uint64(body)), time.Duration(binary.LittleEndian.Uint64(body[8:]))
	name := string(body[16:])
	test := p.byName[name]
	if steps < 0 || clock < 0 || frame == rt.FrameEnd && (test == nil || p.open == 0) {
		return fmt.Errorf("the log has a bad boundary of test %q", name)
	}
	p.stretch.Steps, p.stretch.Duration = max(0, steps-p.steps), max(0, clock-p.clock)
	p.steps, p.clock = steps, clock

	if frame == rt.FrameEnd {
		if p.running != nil && p.running != test {
			p.running.Parallel, p.running = true, nil
		}
		p.settle(p.current())
		test.Ended, test.Failed = true, test.Failed || failed
		p.running, p.open = nil, p.open-1
		return nil
	}
	switch {
	case p.running != nil: // the next test begins only once this one has called Parallel
		p.running.Parallel = true
		p.settle(p.running)
	default: // any open tests are paused
		p.settle(&p.log.Outside)
	}
	if test == nil {
		test = &Span{Name: name}
		p.byName[name], p.log.Tests = test, append(p.log.Tests, test)
	}
	test.Ended = false
	p.running, p.open = test, p.open+1
	return nil
}

// current returns the span that owns the stretch, unless a test begins next.
func (p *parser) current() *Span {
	switch {
	case p.running != nil:
		return p.running
	case p.open > 0:
		return &p.log.Overlap
	}
	return &p.log.Outside
}

// settle moves the stretch into its span.
func (p *parser) settle(span *Span) {
	for _, record := range p.stretch.Records {
		record.Test = span.Name
		span.Records = append(span.Records, record)
	}
	span.Traced = span.Traced || p.stretch.Traced
	span.Reached = append(span.Reached, p.stretch.Reached...)
	span.Infected = append(span.Infected, p.stretch.Infected...)
	span.Steps = max(span.Steps, span.Steps+p.stretch.Steps) // a sum that overflows is dropped
	span.Duration = max(span.Duration, span.Duration+p.stretch.Duration)
	p.stretch = Span{}
}
