package engine

import (
	"testing"
	"time"
)

func TestClockLeavesRoomForASuiteOfMinutes(t *testing.T) {
	const probed = 20 * time.Minute
	for _, timeout := range []time.Duration{0, time.Second} {
		r := &run{lab: &lab{Session: &Session{options: Options{Timeout: timeout}}}}
		single := r.allowance(&trial{suite: &suite{profile: profile{wall: probed, cpu: probed}}}, probed)
		threaded := r.allowance(&trial{suite: &suite{profile: profile{wall: probed, cpu: 8 * probed}}}, probed)
		if single < 2*probed || threaded < 2*8*probed {
			t.Errorf("with --timeout %v, %v are allowed on one thread and %v for eight that take turns", timeout, single, threaded)
		}
	}
}
