// Package progress tells the user how far a run has got: in one line that is
// redrawn on a terminal, and in occasional plain lines anywhere else.
package progress

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const (
	redrawEvery = 200 * time.Millisecond
	logEvery    = 15 * time.Second

	// estimateAfter is how long a phase must have run for its pace to mean something.
	estimateAfter = 2 * time.Second
)

// A Meter shows the current phase of a run. It is safe for concurrent use.
type Meter struct {
	out   io.Writer
	width int // of the terminal; zero for plain lines
	now   func() time.Time

	mu      sync.Mutex
	phase   string
	began   time.Time
	printed time.Time
	count   Count
	skipped int // how many were done before the phase began
	drawn   int // the length of the line on the terminal
	stopped bool
}

// A Count is how much of a phase is done. Total is zero where that cannot be said.
type Count struct {
	Done, Total int
	Undetected  int
}

// Start returns a meter for a terminal of the given width, or for a log if that is zero.
// The meter must be stopped.
func Start(out io.Writer, width int) *Meter {
	m := &Meter{out: out, width: width, now: time.Now}
	go func() {
		for m.tick() {
			time.Sleep(redrawEvery)
		}
	}()
	return m
}

// Phase begins a phase, such as "running mutants".
func (m *Meter) Phase(name string, count Count) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stopped || name == m.phase {
		return
	}
	m.phase, m.began, m.count, m.skipped = name, m.now(), count, count.Done
	m.show()
}

// Update records how far the phase has got.
func (m *Meter) Update(count Count) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.count = count
}

// Note prints a line that stays.
func (m *Meter) Note(text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.erase()
	fmt.Fprintln(m.out, "gorip:", text)
}

// Stop takes the meter off the terminal. Only Note has any effect afterwards.
func (m *Meter) Stop() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.erase()
	m.stopped = true
}

// tick shows the progress if that is due, and reports whether the meter still runs.
func (m *Meter) tick() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.stopped && m.phase != "" && (m.width > 0 || m.now().Sub(m.printed) >= logEvery) {
		m.show()
	}
	return !m.stopped
}

func (m *Meter) show() {
	m.printed = m.now()
	line := m.line()
	if m.width == 0 {
		fmt.Fprintln(m.out, line)
		return
	}
	line = line[:min(len(line), m.width-1)] // a line that wrapped could not be redrawn
	fmt.Fprintf(m.out, "\r%-*s", m.drawn, line)
	m.drawn = len(line)
}

func (m *Meter) erase() {
	if m.drawn > 0 {
		fmt.Fprintf(m.out, "\r%s\r", strings.Repeat(" ", m.drawn))
		m.drawn = 0
	}
}

func (m *Meter) line() string {
	line, c, elapsed := "gorip: "+m.phase, m.count, m.now().Sub(m.began)
	if c.Total == 0 {
		if elapsed >= estimateAfter {
			line += fmt.Sprintf(" (%s)", elapsed.Round(time.Second))
		}
		return line
	}
	line += fmt.Sprintf(": %d of %d", c.Done, c.Total)
	if c.Undetected > 0 {
		line += fmt.Sprintf(", %d undetected", c.Undetected)
	}
	if done := c.Done - m.skipped; done > 0 && c.Done < c.Total && elapsed >= estimateAfter {
		left := elapsed / time.Duration(done) * time.Duration(c.Total-c.Done)
		line += fmt.Sprintf(", about %s left", max(left.Round(time.Second), time.Second))
	}
	return line
}
