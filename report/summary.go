package report

import (
	"fmt"
	"math"
)

// A Summary counts mutants by verdict.
type Summary struct {
	Killed, Timeout      int
	Survived, NoCoverage int
	Equivalent, Ignored  int
	Pending, Errors      int
}

// Summary counts all the report's mutants.
func (r *Report) Summary() Summary {
	var s Summary
	for _, file := range r.Files {
		s.count(file.Mutants)
	}
	return s
}

func (s *Summary) count(mutants []*Mutant) {
	for _, m := range mutants {
		switch m.Status {
		case Killed:
			s.Killed++
		case Timeout:
			s.Timeout++
		case Survived:
			s.Survived++
		case NoCoverage:
			s.NoCoverage++
		case Pending:
			s.Pending++
		case Ignored:
			if m.Detail.Stage == Equivalent {
				s.Equivalent++
			} else {
				s.Ignored++
			}
		default:
			s.Errors++
		}
	}
}

func (s Summary) detected() int   { return s.Killed + s.Timeout }
func (s Summary) undetected() int { return s.Survived + s.NoCoverage }
func (s Summary) scored() int     { return s.detected() + s.undetected() }
func (s Summary) total() int      { return s.scored() + s.Equivalent + s.Ignored + s.Pending + s.Errors }

// Score returns the detected mutants as a percentage of the detected and undetected.
// It reports false when there are none of either.
func (s Summary) Score() (percent float64, ok bool) {
	if s.scored() == 0 {
		return 0, false
	}
	return float64(100*s.detected()) / float64(s.scored()), true
}

// scoreText rounds down, so that a score is never shown to meet a mark that it misses.
func (s Summary) scoreText() string {
	if s.scored() == 0 {
		return "-"
	}
	tenths := math.Floor(float64(1000*s.detected()) / float64(s.scored()))
	return fmt.Sprintf("%.1f%%", tenths/10)
}
