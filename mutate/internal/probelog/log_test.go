package probelog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/gorip/gorip/mutate/internal/rt"
)

func frame(kind byte, number uint32, data []byte) []byte {
	header := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32([]byte{kind}, number), uint32(len(data)))
	return append(header, data...)
}

func boundary(kind byte, failed uint32, name string, steps uint64) []byte {
	counters := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, steps), steps)
	return frame(kind, failed, append(counters, name...))
}

// sample has a test that pauses, one that fails meanwhile, and work before, between and after.
var sample = slices.Concat(
	frame(rt.FrameStart, 0, nil),
	frame(rt.FrameReach, 0, nil),
	boundary(rt.FrameBegin, 0, "TestParallel", 10),
	frame(rt.FrameReach, 1, nil),
	boundary(rt.FrameBegin, 0, "TestPlain", 12),
	frame(rt.FrameInfect, 3, nil), frame(rt.FrameReach, 2, nil), frame(rt.FrameRecord, 3, []byte("kdata")),
	boundary(rt.FrameEnd, 1, "TestPlain", 20),
	frame(rt.FrameInfect, 4, nil),
	boundary(rt.FrameEnd, 0, "TestParallel", 50),
	frame(rt.FrameReach, 5, nil), frame(rt.FrameChild, 20, nil),
)

const sampleMutants = 6

func TestParseChargesEachStretchToWhatRan(t *testing.T) {
	log, err := Parse(sample, sampleMutants)
	if err != nil || !log.Started || log.ChildSteps != 1<<20 {
		t.Fatalf("got %+v, %v", log, err)
	}
	var got []string
	for _, s := range log.Spans() {
		got = append(got, fmt.Sprintf("%s %v %v %d %v %v %v", s.Name, s.Failed, s.Parallel, s.Steps, s.Reached, s.Infected, s.Records))
	}
	want := []string{
		" false false 10 [0 5] [] []",
		"TestParallel false true 2 [1] [] []",
		"TestPlain true false 8 [2 3] [3] [{TestPlain 107 3 [100 97 116 97]}]",
		" false false 30 [4] [4] []",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestParseKeepsWhatComesBeforeAFault(t *testing.T) {
	log, err := Parse(sample[:len(sample)-1], sampleMutants)
	if !errors.Is(err, ErrTruncated) || len(log.Tests) != 2 {
		t.Errorf("a cut log gave %d tests and %v", len(log.Tests), err)
	}
	if log, err = Parse(sample, 4); err == nil || len(log.Unfinished()) != 1 {
		t.Errorf("a log with an unknown mutant gave %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(boundary(rt.FrameEnd, 0, "TestNeverBegun", 1<<63))
	f.Add(frame(rt.FrameRecord, 1<<31, nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		log, _ := Parse(data, sampleMutants)
		for _, span := range log.Spans() {
			outOfRange := func(id int32) bool { return id < 0 || id >= sampleMutants }
			unreached := func(id int32) bool { return !slices.Contains(span.Reached, id) }
			if span.Steps < 0 || span.Duration < 0 || !slices.IsSorted(span.Reached) ||
				slices.ContainsFunc(span.Reached, outOfRange) || slices.ContainsFunc(span.Infected, unreached) {
				t.Errorf("bad span %+v", span)
			}
			for _, record := range span.Records {
				if outOfRange(int32(record.Index)) || record.Test != span.Name {
					t.Errorf("bad record %+v in %q", record, span.Name)
				}
			}
		}
		if slices.ContainsFunc(log.Tests, func(s *Span) bool { return s.Name == "" }) {
			t.Error("a test has no name")
		}
	})
}

func TestParseReadsHowTheRunEnded(t *testing.T) {
	log, err := Parse(slices.Concat(
		frame(rt.FrameMemory, 3, nil),
		boundary(rt.FrameBegin, 0, "TestTracing", 0),
		frame(rt.FrameInfect, 2, nil), frame(rt.FrameInfect, 1, nil), frame(rt.FrameInfect, 2, nil), frame(rt.FrameTrace, 0, nil),
		boundary(rt.FrameEnd, 0, "TestTracing", 7),
		frame(rt.FrameTurn, 1, []byte("TestKiller")), frame(rt.FrameTurn, 2, nil), frame(rt.FrameRunaway, 0, nil),
	), sampleMutants)
	if err != nil || !log.Runaway || log.Memory != 3<<20 || log.Outside.Traced || !slices.Equal(log.Turns, []TurnResult{{1, "TestKiller"}, {2, ""}}) {
		t.Fatalf("got %+v, %v", log, err)
	}
	if span := log.Tests[0]; !span.Traced || span.Duration != 7 || !slices.Equal(span.Infected, []int32{1, 2}) {
		t.Errorf("got %+v", span)
	}
}

func TestParseRefusesDamage(t *testing.T) {
	begun := boundary(rt.FrameBegin, 0, "TestA", 1)
	for name, data := range map[string][]byte{
		"a cut inside a frame's data": begun[:len(begun)-1],
		"one stray byte":              {rt.FrameStart},
		"a record with no kind":       frame(rt.FrameRecord, 0, nil),
		"a boundary with no name":     boundary(rt.FrameBegin, 0, "", 1),
		"a negative count":            boundary(rt.FrameBegin, 0, "TestA", 1<<63),
		"an end with no beginning":    slices.Concat(begun, boundary(rt.FrameEnd, 0, "TestB", 2)),
	} {
		if _, err := Parse(data, sampleMutants); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestHeader(t *testing.T) {
	c := Control{Active: 4, Observed: None, Mutants: 9, Budget: 7, Selected: true, Tests: []TestBudget{{"TestA", 5}}, Turns: []Turn{{2, []string{"TestA", "TestB"}}}}
	if got, want := string(c.Header()), "0 4 -1 9 0 7 0 1 0 0\nTestA 5\n>2 TestA TestB\n\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
