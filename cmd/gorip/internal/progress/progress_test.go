package progress

import (
	"strings"
	"testing"
	"time"
)

// play runs one phase on a meter whose clock is the test's, and returns what it printed.
func play(width int) string {
	var out strings.Builder
	var now time.Time
	m := &Meter{out: &out, width: width, now: func() time.Time { return now }}
	m.Phase("running", Count{Done: 10, Total: 100})
	now = now.Add(time.Second)
	m.tick()
	m.Note("a note")
	now = now.Add(19 * time.Second)
	m.Update(Count{Done: 30, Total: 100, Undetected: 2})
	m.tick()
	m.Stop()
	m.Phase("too late", Count{})
	return out.String()
}

func TestPlainLines(t *testing.T) {
	want := "gorip: running: 10 of 100\ngorip: a note\ngorip: running: 30 of 100, 2 undetected, about 1m10s left\n"
	if got := play(0); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTerminalLineFitsAndIsErased(t *testing.T) {
	erase := func(n int) string { return "\r" + strings.Repeat(" ", n) + "\r" }
	want := "\rgorip: running: 10 of 100\rgorip: running: 10 of 100" + erase(25) + "gorip: a note\n" +
		"\rgorip: running: 30 of 100, 2 undetected" + erase(39)
	if got := play(40); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
