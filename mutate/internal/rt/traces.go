package rt

import (
	"os"
	"strings"
)

// maxTraced bounds the state that a tracing run follows.
const maxTraced = 32 << 20

var (
	tracing bool
	// As the last boundary between tests found them:
	tracedState       *state
	tracedEnvironment string
)

// noteTrace logs whether what ran since the last boundary has changed the user's variables,
// the environment or the current folder.
func noteTrace() {
	dir, _ := os.Getwd() // it is empty if a test has removed it
	environment := strings.Join(append(os.Environ(), dir), "\x00")
	if tracedState != nil {
		if tracedState.room >= 0 && tracedState.unchanged() && environment == tracedEnvironment {
			return
		}
		if write(FrameTrace, 0); tracedState.room < 0 {
			return
		}
	}
	tracedState, tracedEnvironment = freeze(held, maxTraced), environment
}
