package proc

import (
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

const pollInterval = 50 * time.Millisecond

// A job is a job object, which kills its processes when its last handle closes, and so when we die.
type job struct {
	handle windows.Handle
	cpu    time.Duration // at the last poll
}

func startGroup(path string, argv []string, attr *os.ProcAttr) (*os.Process, group, error) {
	handle, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, nil, os.NewSyscallError("CreateJobObject", err)
	}
	j := &job{handle: handle}
	// In a group of its own, the process does not get the console's Ctrl-C, which would look like a kill.
	attr.Sys = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP | windows.CREATE_SUSPENDED}
	process, err := os.StartProcess(path, argv, attr)
	if err != nil {
		j.release()
		return nil, nil, err
	}
	if err := j.adopt(process.Pid); err != nil {
		_ = process.Kill()
		_, _ = process.Wait()
		j.release()
		return nil, nil, os.NewSyscallError("putting the process in a job", err)
	}
	return process, j, nil
}

var resumeProcess = windows.NewLazySystemDLL("ntdll.dll").NewProc("NtResumeProcess")

// adopt puts a suspended process in the job, and lets it run.
func (j *job) adopt(pid int) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	if _, err := windows.SetInformationJobObject(j.handle, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits))); err != nil {
		return err
	}
	process, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE|windows.PROCESS_SUSPEND_RESUME, false, uint32(pid))
	if err != nil {
		return err
	}
	defer windows.CloseHandle(process)
	if err := windows.AssignProcessToJobObject(j.handle, process); err != nil {
		return err
	}
	if status, _, _ := resumeProcess.Call(uintptr(process)); status != 0 {
		return windows.NTStatus(status)
	}
	return nil
}

func (j *job) kill() { _ = windows.TerminateJobObject(j.handle, 1) } // it may be empty by now

func (j *job) release() { _ = windows.CloseHandle(j.handle) }

// accounting is JOBOBJECT_BASIC_ACCOUNTING_INFORMATION. Its times are in units of 100 ns.
type accounting struct {
	user, kernel int64
	_            [2]int64
	_            [4]uint32
}

// usage gives the peak of committed memory. A job that got no processor time since the last poll counts as asleep.
func (j *job) usage() usage {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	var times accounting
	_ = windows.QueryInformationJobObject(j.handle, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)), nil)
	_ = windows.QueryInformationJobObject(j.handle, windows.JobObjectBasicAccountingInformation,
		uintptr(unsafe.Pointer(&times)), uint32(unsafe.Sizeof(times)), nil)
	before := j.cpu
	j.cpu = time.Duration(times.user+times.kernel) * 100
	return usage{memory: int64(limits.PeakJobMemoryUsed), cpu: j.cpu, asleep: j.cpu == before}
}

// outsideSignal knows only Ctrl-C: a process that another terminates has whatever status that one chose.
func outsideSignal(state *os.ProcessState) string {
	if uint32(state.ExitCode()) == uint32(windows.STATUS_CONTROL_C_EXIT) {
		return "interrupt"
	}
	return ""
}

// A guardian is not needed, since jobs die with us.
type guardian struct{}

func startGuardian(string, *os.File) *guardian { return nil }
func (*guardian) guard(map[int]group)          {}
func (*guardian) dismiss()                     {}
func killStrays(string)                        {}
