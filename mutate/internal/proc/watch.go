package proc

import (
	"context"
	"time"
)

// watch kills the group if it passes a limit or ctx ends. It returns by the time that ended is closed.
func watch(ctx context.Context, g group, spec Spec, output *capture, ended <-chan struct{}) Limit {
	var ticks <-chan time.Time // none where there is no limit to look at
	if spec.Memory > 0 || spec.MaxOutput > 0 || spec.Clock != nil {
		ticker := time.NewTicker(pollInterval)
		defer ticker.Stop()
		ticks = ticker.C
	}
	clock := stopwatch{last: time.Now()}
	for {
		select {
		case <-ended:
			return NoLimit
		case <-ctx.Done():
			g.kill()
			return NoLimit
		case <-ticks:
		}
		if limit := passed(spec, g.usage(), output.size(), &clock); limit != NoLimit {
			g.kill()
			return limit
		}
	}
}

func passed(spec Spec, u usage, printed int64, clock *stopwatch) Limit {
	switch {
	case spec.Memory > 0 && u.memory > spec.Memory:
		return MemoryLimit
	case spec.MaxOutput > 0 && printed > spec.MaxOutput:
		return OutputLimit
	case spec.StopStuck && u.stuck:
		return Deadlock
	case spec.Clock != nil:
		if lap, allowed := spec.Clock(); clock.read(lap, u, time.Now()) > allowed {
			return ClockLimit
		}
	}
	return NoLimit
}

// A stopwatch measures how long a group would have taken on a machine of its own.
type stopwatch struct {
	lap  int
	last time.Time
	cpu  time.Duration // the group's total at last

	elapsed, worked, slept time.Duration // in this lap
}

// read takes a sample, and returns the time of the lap.
func (s *stopwatch) read(lap int, u usage, now time.Time) time.Duration {
	passed, worked := now.Sub(s.last), max(0, u.cpu-s.cpu)
	s.last, s.cpu = now, u.cpu
	if lap != s.lap {
		s.lap, s.elapsed, s.worked, s.slept = lap, 0, 0, 0
		return 0
	}
	s.elapsed += passed
	s.worked += worked
	if u.asleep {
		// After a long gap, as when the machine was suspended, one sample says little of the time between.
		s.slept += min(passed, 5*pollInterval)
	}
	return min(s.elapsed, s.worked+s.slept)
}
