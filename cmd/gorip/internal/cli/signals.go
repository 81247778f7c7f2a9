package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/gorip/gorip/cmd/gorip/internal/progress"
)

// lastGrace is how long gorip may take, after a second interrupt, to clean up and write its reports.
const lastGrace = 5 * time.Second

// watchSignals returns a context that the first interrupt cancels, and a channel that
// the second closes. Soon after the second, the process exits whatever it is doing.
func watchSignals(meter *progress.Meter) (ctx context.Context, forced <-chan struct{}, release func()) {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	// A reader that goes away, such as head, must not end gorip before it has cleaned up.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	ctx, cancel := context.WithCancel(context.Background())
	second := make(chan struct{})
	go func() {
		if _, ok := <-signals; !ok {
			return
		}
		cancel()
		meter.Stop()
		meter.Note("interrupted; stopping")
		if _, ok := <-signals; !ok {
			return
		}
		close(second)
		time.Sleep(lastGrace)
		os.Exit(exitInterrupted)
	}()
	return ctx, second, func() {
		signal.Stop(signals)
		close(signals)
		cancel()
	}
}
