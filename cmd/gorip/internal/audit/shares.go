package main

import (
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/gorip/gorip/report"
)

// longest is the most characters that a condition may have and still count.
const longest = 160

// shares counts how much of a report is explained.
type shares struct {
	undetected, equivalent                   int
	reach, infect, reachAndInfect, propagate int
	staged, witnessed                        int
}

// counts reports whether a condition is short and says something.
func counts(c report.Condition) bool {
	empty := c.Text == "true" && c.Precision == report.Necessary || c.Text == "false" && c.Precision == report.Sufficient
	return c.Text != "" && !empty && utf8.RuneCountInString(c.Text) <= longest
}

func sharesOf(r *report.Report) (s shares) {
	add := func(count *int, yes bool) {
		if yes {
			*count++
		}
	}
	for _, m := range mutantsOf(r) {
		add(&s.equivalent, m.Detail.Stage == report.Equivalent)
		if !m.Status.Undetected() {
			continue
		}
		s.undetected++
		add(&s.staged, m.Detail.Stage != report.Infected && m.Detail.Stage != "")
		add(&s.witnessed, m.Detail.Witness != nil)
		if c := m.Detail.Conditions; c != nil {
			add(&s.reach, counts(c.Reach))
			add(&s.infect, counts(c.Infect))
			add(&s.reachAndInfect, counts(c.Reach) && counts(c.Infect))
			add(&s.propagate, counts(c.Propagate))
		}
	}
	return s
}

func (s shares) print(out io.Writer) {
	row := func(what string, part, whole int) {
		fmt.Fprintf(out, "  %-42s %5d of %-5d %3d%%\n", what, part, whole, 100*part/max(whole, 1))
	}
	fmt.Fprintf(out, "%d undetected and %d equivalent mutants\n", s.undetected, s.equivalent)
	row("a reach condition", s.reach, s.undetected)
	row("an infect condition", s.infect, s.undetected)
	row("both", s.reachAndInfect, s.undetected)
	row("a propagate condition", s.propagate, s.undetected)
	row("a stage more definite than infected", s.staged, s.undetected)
	row("a witness or a proof, equivalents included", s.witnessed+s.equivalent, s.undetected+s.equivalent)
}
