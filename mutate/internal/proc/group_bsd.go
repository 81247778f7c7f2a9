//go:build unix && !linux

package proc

import (
	"os/exec"
	"syscall"
	"time"
)

// pollInterval is long because each poll runs ps: without cgo, macOS has no other way to measure a process.
const pollInterval = 100 * time.Millisecond

func groupAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// A psGroup is the id of a process group.
type psGroup int

func newGroup(leader int) group { return psGroup(leader) }

func (g psGroup) release() {}

func (g psGroup) kill() { _ = syscall.Kill(-int(g), syscall.SIGKILL) } // it may be empty by now

// usage counts the group as asleep if ps fails, so that the clock falls back to wall time.
func (g psGroup) usage() usage {
	table, _ := exec.Command("/bin/ps", psArguments...).Output()
	return parsePS(string(table), int(g))
}

func killStrays(string) {}

// psArguments make ps print what parsePS reads.
var psArguments = []string{"-A", "-o", "pgid=", "-o", "rss=", "-o", "time=", "-o", "state="}
