//go:build go1.21

package harness

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
)

// A contrast is how the outcomes of the original and a mutant differ on one input.
type contrast struct {
	in               input
	original, mutant *outcome
	method           bool

	// Where both returned, the difference is in a result or an argument. Otherwise it is what a test
	// of the original would look at first, or nil if that is only whether it panics.
	*difference
	result, param int // one is -1
	hidden        bool
}

// The faults of a witness, the worst last. Their sum is its rank, and the lowest rank is the best.
const (
	mutantPanics = 1 << iota
	onlyHiddenState
	reachedInSetup // so the call that is shown last may not be what matters
	setsUnexported
	nilReceiver
	onlyNilOrEmpty
	runsAway
	originalPanics
)

func (c *contrast) rank() (rank int) {
	for _, fault := range []struct {
		has    bool
		weight int
	}{
		{c.mutant.end == panicked, mutantPanics},
		{c.hidden, onlyHiddenState},
		{c.mutant.inSetup, reachedInSetup},
		{c.in.setsUnexported(), setsUnexported},
		{c.method && c.in[0].value == nil && c.in[0].typ.Kind() == reflect.Pointer, nilReceiver},
		{c.difference != nil && c.weak, onlyNilOrEmpty},
		{c.mutant.end == cutShort, runsAway},
		{c.original.end == panicked, originalPanics},
	} {
		if fault.has {
			rank += fault.weight
		}
	}
	return rank
}

func (in input) setsUnexported() bool {
	for _, s := range in {
		if s.setsUnexported() {
			return true
		}
	}
	return false
}

// maxPath is the most hops from a result or an argument to a difference.
const maxPath = 14

// contrast returns how two outcomes differ, or nil. A mutant that was cut short is only suspected of running away.
func (s *search) contrast(in input, original, mutant *outcome) *contrast {
	c := &contrast{in: in, original: original, mutant: mutant, method: s.spec.Method, result: -1, param: -1}
	switch {
	case mutant.end == discarded || mutant.end == cutShort && (original.end != returned || !mutant.mayRunAway()):
		return nil
	case original.end == panicked:
		if mutant.end == panicked && !differentPanics(original.panic, mutant.panic) {
			return nil
		}
	case mutant.end != returned:
		if len(original.results) > 0 {
			c.result, c.difference = 0, s.compareResult(0, original, original, &comparer{namer: s.namer, maxDepth: 2, public: true, always: true})
		}
	case !s.locate(c, comparer{maxDepth: maxPath, strict: true}):
		return nil
	default:
		s.locateBest(c)
	}
	return c
}

const (
	runawaySteps    = 1 << 24
	minRunawaySteps = 1 << 20 // if it is stopped sooner for its memory or its time
)

func (o *outcome) mayRunAway() bool {
	return o.why == outOfFuel || o.why == tooDeep || o.why != atFence && o.steps > minRunawaySteps
}

// text returns what fmt.Sprint makes of the panic's value, if that is a plain message.
func (p panicFacts) text() (text string, ok bool) {
	if p.value.Type() == stringType {
		return p.value.String(), true
	}
	_, formats := p.value.Interface().(fmt.Formatter)
	return p.message, p.known && !formats
}

// differentPanics reports whether a test could tell two panics apart by the original's message.
// The wording of a runtime error does not count, even within another message.
func differentPanics(original, mutant panicFacts) bool {
	a, plain := original.text()
	b, alsoPlain := mutant.text()
	return plain && !strings.Contains(a, "runtime error") && (mutant.runtime || alsoPlain && a != b)
}

// locateBest finds the most telling difference: the nearest, in what the package's users can see if possible.
func (s *search) locateBest(c *contrast) {
	for _, public := range []bool{true, false} {
		for _, depth := range []int{2, 4, 7, maxPath} {
			if s.locate(c, comparer{maxDepth: depth, public: public}) {
				c.hidden = !public
				return
			}
		}
	}
}

// locate looks for a difference in the results and then in the arguments, and records the first in c.
func (s *search) locate(c *contrast, how comparer) bool {
	how.namer = s.namer
	for i := range c.original.results {
		if d := s.compareResult(i, c.original, c.mutant, &how); d != nil {
			c.result, c.param, c.difference = i, -1, d
			return true
		}
	}
	how.strict = false
	for i, arg := range c.original.args {
		if s.variadic && i == len(c.original.args)-1 || classOf(arg.Type()) != composite {
			continue
		}
		if d := how.compare(arg, c.mutant.args[i]); d != nil {
			c.result, c.param, c.difference = -1, i, d
			return true
		}
	}
	return false
}

func (s *search) compareResult(i int, original, mutant *outcome, how *comparer) *difference {
	if a, b := original.errors[i], mutant.errors[i]; a.known && b.known && !how.always {
		onlyWording := strings.Contains(a.message, "runtime error") && strings.Contains(b.message, "runtime error")
		if a.message != b.message && !onlyWording {
			return how.found(message, a.message, b.message)
		}
		if d := differ(how, wraps, a.wraps, b.wraps); d != nil && s.GoMinor >= 13 {
			return d
		}
	}
	d := how.compare(original.results[i], mutant.results[i])
	if d != nil && len(d.path) == 0 {
		d.char = s.spec.CharResults[i]
	}
	return d
}

// printedAddress matches what fmt makes of a pointer, which is different in every build.
var printedAddress = regexp.MustCompile(`0x[0-9a-f]{6,12}\b`)

// showsAddress reports whether the difference may be one of addresses.
func (c *contrast) showsAddress() bool {
	return c.difference != nil && c.a.Kind() == reflect.String && printedAddress.MatchString(c.a.String()) &&
		printedAddress.ReplaceAllString(c.a.String(), "") == printedAddress.ReplaceAllString(c.b.String(), "")
}
