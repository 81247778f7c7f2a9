//go:build unix

package proc

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

func startGroup(path string, argv []string, attr *os.ProcAttr) (*os.Process, group, error) {
	attr.Sys = groupAttributes()
	process, err := os.StartProcess(path, argv, attr)
	if err != nil {
		return nil, nil, err
	}
	return process, newGroup(process.Pid), nil
}

func outsideSignal(state *os.ProcessState) string {
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		switch signal := status.Signal(); signal {
		case syscall.SIGKILL, syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGXCPU, syscall.SIGXFSZ:
			return signal.String()
		}
	}
	return ""
}

// A guardian is a shell that outlives this process just long enough to clear up after it.
// Each line that it reads lists the live process groups; the end of its input means that we are gone.
// A nil guardian, on a system with no shell, does nothing.
type guardian struct {
	shell *exec.Cmd
	input *os.File
}

const guardianScript = `trap '' HUP INT TERM
PATH=/usr/bin:/bin:$PATH
groups=
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
chmod -R u+rwx "$1"
rm -rf "$1"`

func startGuardian(folder string, lock *os.File) *guardian {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil
	}
	defer reader.Close()
	shell := exec.Command("/bin/sh", "-c", guardianScript, "gorip-guardian", folder)
	shell.Stdin, shell.Dir, shell.SysProcAttr = reader, "/", &syscall.SysProcAttr{Setpgid: true}
	if lock != nil {
		shell.ExtraFiles = []*os.File{lock}
	}
	if shell.Start() != nil {
		writer.Close()
		return nil
	}
	return &guardian{shell: shell, input: writer}
}

func (g *guardian) guard(groups map[int]group) {
	if g == nil {
		return
	}
	var line []byte
	for leader := range groups {
		line = append(strconv.AppendInt(line, int64(leader), 10), ' ')
	}
	_, _ = g.input.Write(append(line, '\n')) // if the shell was killed, the run goes on unguarded
}

func (g *guardian) dismiss() {
	if g != nil {
		_ = g.shell.Process.Kill()
		_ = g.shell.Wait()
		g.input.Close()
	}
}
