package rt

import (
	"errors"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

type link struct {
	next  *link
	value any
}

func TestStateSeesEveryChange(t *testing.T) {
	for name, setUp := range map[string]func() (variable any, change func()){
		"a number": func() (any, func()) { n := 1; return &n, func() { n++ } },
		"a string": func() (any, func()) { s := "a"; return &s, func() { s = "b" } },
		"spare capacity": func() (any, func()) {
			s := make([]int, 0, 1)
			return &s, func() { s[:1][0] = 1 }
		},
		"a cycle": func() (any, func()) {
			first := &link{}
			first.next = &link{next: first}
			return &first, func() { first.next.value = 1 }
		},
		"through an interface": func() (any, func()) {
			n := 1
			l := link{value: [1]struct{ p *int }{{&n}}}
			return &l, func() { n++ }
		},
		"a map's value": func() (any, func()) { m := map[int]int{1: 1}; return &m, func() { m[1]++ } },
		"a map's size":  func() (any, func()) { m := map[int]int{}; return &m, func() { m[1] = 0 } },
		"a map's keys":  func() (any, func()) { m := map[int]int{1: 0}; return &m, func() { clear(m); m[2] = 0 } },
		"below a map's key": func() (any, func()) {
			key := &link{}
			m := map[*link]bool{key: true}
			return &m, func() { key.value = 1 }
		},
		"a function": func() (any, func()) { f := strings.ToUpper; return &f, func() { f = strings.ToLower } },
		"among library values": func() (any, func()) {
			values := []any{errors.New("e"), regexp.MustCompile("a+"), reflect.TypeFor[link](), func() {}}
			return &values, func() { values[0] = nil }
		},
	} {
		variable, change := setUp()
		s := freeze([]any{variable}, maxRelayed)
		if !s.intact() {
			t.Errorf("%s: changed before anything was done", name)
		}
		if change(); s.intact() {
			t.Errorf("%s: the change went unseen", name)
		}
	}
}

func TestStateThatCannotBeReadIsNeverIntact(t *testing.T) {
	calls := 0
	closure, method, channel, large := func() { calls++ }, new(strings.Builder).Reset, make(chan int), make([]byte, maxRelayed)
	for _, variable := range []any{&closure, &method, &channel, &large} {
		if freeze([]any{variable}, maxRelayed).intact() {
			t.Errorf("a %T passes for intact", variable)
		}
	}
}
