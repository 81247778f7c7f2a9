package awkward

import (
	"fmt"
	"reflect"
	"runtime"
	"testing"

	"example.com/awkward/rt"
)

type testCase struct {
	id                          int32
	name                        string
	instrumented, plain, edited any
}

var cases []testCase

func outcome(f any, a, b int) (text string) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case runtime.Error:
			text = "a runtime error"
		default:
			text = fmt.Sprint("panic ", r)
		}
		text += fmt.Sprint(Trail)
	}()
	Trail, Fuel = nil, 100
	for _, result := range reflect.ValueOf(f).Call([]reflect.Value{reflect.ValueOf(a), reflect.ValueOf(b)}) {
		text += fmt.Sprintf("%T %[1]v; ", result.Interface())
	}
	return text
}

func TestCases(t *testing.T) {
	var runs, differing, cleared int
	grid := []int{-2, 0, 1, 2, 3}
next:
	for _, c := range cases {
		for _, a := range grid {
			for _, b := range grid {
				original, edited := outcome(c.plain, a, b), outcome(c.edited, a, b)
				var on, probed string
				off := outcome(c.instrumented, a, b)
				rt.Run(c.id, func() { on = outcome(c.instrumented, a, b) })
				reached, infected := rt.Probe(c.id, func() { probed = outcome(c.instrumented, a, b) })
				if off != original || probed != original || on != edited || !infected && edited != original {
					t.Errorf("%s, at (%d, %d): infected %t\noriginal %s\noff      %s\nprobed   %s\nedited   %s\non       %s",
						c.name, a, b, infected, original, off, probed, edited, on)
					continue next
				}
				if runs++; edited != original {
					differing++
				} else if reached && !infected {
					cleared++
				}
			}
		}
	}
	t.Logf("%d mutants, %d runs: %d differ, and the probe clears %d that are reached", len(cases), runs, differing, cleared)
	if differing*5 < runs || cleared*20 < runs {
		t.Error("the grid or the probe tells too little")
	}
}
