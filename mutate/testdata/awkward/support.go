// Code generated for the sake of being left unmutated. DO NOT EDIT.

// Package awkward holds code that is hard to mutate or to instrument.
// Each exported function takes two small integers, and its outcome is what it returns or panics with, and Trail.
package awkward

import "time"

// Trail holds the effects that a call has had, in order.
var Trail []int

// Fuel ends a runaway.
var Fuel int

func tick() {
	if Fuel--; Fuel < 0 {
		panic("out of fuel")
	}
}

func note(n int) int {
	Trail = append(Trail, n)
	return n
}

func yes(n int) bool { return note(n) > 0 }

func pair(n int) (int, error) { return note(n), nil }

type cursor struct{ pos int }

func (c *cursor) next() int {
	c.pos += 10
	return 1
}

type node struct {
	value int
	next  *node
}

type wrapper struct{ *node }

func chain(n int) (head *node) {
	for i := 0; i < n && i < 5; i++ {
		head = &node{i, head}
	}
	return head
}

func wait(d time.Duration) int64 { return int64(d) }

func upTo(n int) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := 0; i < n && i < 9 && yield(i); i++ {
		}
	}
}

type (
	flag    bool
	celsius float64
	level   uint8
)
