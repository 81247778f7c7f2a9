package proc

import (
	"strings"
	"testing"
	"time"
)

func TestStopwatchLeavesOutWaitingForAProcessor(t *testing.T) {
	const samples = 100
	for name, c := range map[string]struct {
		cpu    time.Duration // in each poll
		asleep bool
		want   time.Duration
	}{
		"working":      {pollInterval, false, samples * pollInterval},
		"many threads": {8 * pollInterval, false, samples * pollInterval},
		"asleep":       {0, true, samples * pollInterval},
		"starved":      {pollInterval / 10, false, samples * pollInterval / 10},
	} {
		now := time.Now()
		clock := stopwatch{last: now}
		var u usage
		var got time.Duration
		for range samples {
			now, u = now.Add(pollInterval), usage{cpu: u.cpu + c.cpu, asleep: c.asleep}
			got = clock.read(0, u, now)
		}
		if got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
		if clock.read(1, u, now) != 0 {
			t.Errorf("%s: a new lap did not start from zero", name)
		}
	}
}

func TestParsePS(t *testing.T) {
	table := "  7  100   0:01.50 S\n 70 9000  99:00.00 R\n  7   24   1:00.00 R+\n"
	if got, want := parsePS(table, 7), (usage{memory: 124 << 10, cpu: 61500 * time.Millisecond}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestCaptureKeepsBothEnds(t *testing.T) {
	c := &capture{keep: 8}
	for _, part := range []string{"ab", "cdef", strings.Repeat("-", 100), "wx", "yz"} {
		c.add([]byte(part))
	}
	if got, total := c.contents(); string(got) != "abcd\n(102 bytes left out)\nwxyz" || total != 110 {
		t.Errorf("got %q of %d", got, total)
	}
}
