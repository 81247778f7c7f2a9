//go:build unix

package proc

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// A family is a shell with a child in the background, both of which hold a named pipe open.
// Its reader sees the end of the pipe only when both are gone.
const family = `exec 3>"$1"; sleep 600 & echo up >&3; `

func shell(script string, args ...string) Spec {
	return Spec{Path: "/bin/sh", Args: append([]string{"-c", script, "sh"}, args...), Env: os.Environ()}
}

func newPipe(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// outlive waits for a family to start, calls end, and waits for all of the family to go.
func outlive(t *testing.T, path string, end func()) {
	pipe, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	line := make([]byte, 16)
	if n, err := pipe.Read(line); string(line[:n]) != "up\n" {
		t.Fatalf("read %q, %v", line[:n], err)
	}
	end()
	gone := make(chan struct{})
	go func() {
		_, _ = pipe.Read(line)
		close(gone)
	}()
	select {
	case <-gone:
	case <-time.After(time.Minute):
		t.Fatal("a process was left running")
	}
}

func TestNoProcessIsLeft(t *testing.T) {
	for name, c := range map[string]struct {
		script string
		want   error
	}{
		"exit": {"", nil}, "clock": {"wait", nil}, "cancel": {"wait", context.Canceled}, "close": {"wait", ErrClosed},
	} {
		t.Run(name, func(t *testing.T) {
			runner, err := NewRunner(t.TempDir(), nil)
			if err != nil {
				t.Fatal(err)
			}
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			pipe, up := newPipe(t), make(chan struct{})
			spec := shell(family+c.script, pipe)
			end := map[string]func(){"exit": func() {}, "clock": func() { close(up) }, "cancel": cancel, "close": runner.Close}[name]
			if name == "clock" {
				spec.Clock = func() (int, time.Duration) { <-up; return 0, time.Millisecond }
			}
			done := make(chan error)
			go func() {
				result, err := runner.Run(ctx, spec)
				if (result.Stopped == ClockLimit) != (name == "clock") || result.Signal != "" {
					t.Errorf("got %+v", result)
				}
				done <- err
			}()
			outlive(t, pipe, end)
			if err := <-done; !errors.Is(err, c.want) {
				t.Errorf("got %v, want %v", err, c.want)
			}
			if name != "close" {
				runner.Close()
			}
		})
	}
}

func TestSIGKILLLeavesNothing(t *testing.T) {
	if folder := os.Getenv("VICTIM_FOLDER"); folder != "" {
		runner, _ := NewRunner(folder, nil)
		// The family speaks only once the clock has been asked, by when the guardian knows of it.
		spec := shell(`while [ ! -e "$2" ]; do sleep 0.05; done; `+family+"wait", os.Getenv("VICTIM_PIPE"), filepath.Join(folder, "go"))
		spec.Clock = func() (int, time.Duration) {
			if file, err := os.OpenFile(filepath.Join(folder, "go"), os.O_CREATE, 0o600); err == nil {
				file.Close()
			}
			return 0, time.Hour
		}
		_, _ = runner.Run(t.Context(), spec)
		return
	}
	folder, pipe := t.TempDir(), newPipe(t)
	victim := exec.Command(os.Args[0], "-test.run=^TestSIGKILLLeavesNothing$")
	victim.Env = append(os.Environ(), "VICTIM_FOLDER="+folder, "VICTIM_PIPE="+pipe)
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	outlive(t, pipe, func() {
		_ = victim.Process.Kill()
		_ = victim.Wait()
	})
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(folder); err != nil {
			return
		} else if time.Now().After(deadline) {
			t.Fatal("the scratch folder was left")
		}
	}
}
