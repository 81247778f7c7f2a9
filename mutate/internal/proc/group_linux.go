package proc

import (
	"bytes"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

const (
	pollInterval = 20 * time.Millisecond
	// pollsPerSearch spaces out the searches for descendants, which list all of /proc.
	pollsPerSearch   = 16
	searchesPerSweep = 8
	// pollsToBeStuck is how many polls in a row must agree, since threads are not all read at one moment.
	pollsToBeStuck = 4
	clockTick      = 10 * time.Millisecond // USER_HZ, which is 100 on every Linux that Go supports
)

func groupAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// A procGroup is a process group, with the descendants that were seen to leave it.
type procGroup struct {
	leader int

	mu       sync.Mutex
	polls    int
	searches int
	stuck    int           // how many polls in a row have found it so
	cpu      time.Duration // at the last poll
	members  map[int]int64 // start times by process id, which tell a member from a later process with its id
}

func newGroup(leader int) group { return &procGroup{leader: leader} }

func (g *procGroup) release() {}

func (g *procGroup) kill() {
	_ = syscall.Kill(-g.leader, syscall.SIGKILL) // it may be empty by now
	g.mu.Lock()
	defer g.mu.Unlock()
	for pid, started := range g.members {
		if s, ok := readStat(procDir(pid)); ok && s.started == started {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
}

func (g *procGroup) usage() usage {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.polls++; g.polls%pollsPerSearch == pollsPerSearch/2 {
		g.search()
	}
	var total usage
	var live []int
	add := func(pid int, s stat) {
		total.memory += s.resident
		total.cpu += s.cpu
		live = append(live, pid)
	}
	if s, ok := readStat(procDir(g.leader)); ok {
		add(g.leader, s)
	}
	for pid, started := range g.members {
		if s, ok := readStat(procDir(pid)); ok && s.started == started {
			add(pid, s)
		} else {
			delete(g.members, pid)
		}
	}
	// Looking at each thread is dear, and needless if the group has just been working.
	total.asleep = total.cpu == g.cpu && !slices.ContainsFunc(live, runnable)
	g.cpu = total.cpu
	if g.stuck++; !total.asleep || len(g.members) > 0 || !stuck(g.leader) {
		g.stuck = 0
	} else if g.stuck >= pollsToBeStuck {
		g.search() // a child could still send it a signal
		total.stuck = len(g.members) == 0
	}
	return total
}

// search adds to members the processes in the group, and the children of any that is known.
func (g *procGroup) search() {
	if g.members == nil {
		g.members = map[int]int64{}
	}
	// Ids are handed out in rising order, so a lower one than the leader's is no descendant's until they wrap around.
	// That they have gone right round and passed it again does not show, so now and then all are read anyway.
	g.searches++
	all := g.searches%searchesPerSweep == 0 || lastProcessID() < g.leader
	for _, pid := range processIDs() {
		if pid < g.leader && !all {
			continue
		}
		s, ok := readStat(procDir(pid))
		_, parentKnown := g.members[s.parent]
		if ok && pid != g.leader && (s.group == g.leader || s.parent == g.leader || parentKnown) {
			g.members[pid] = s.started
		}
	}
}

// lastProcessID returns the id that was handed out last, or zero if the system does not say.
func lastProcessID() int {
	text, _ := os.ReadFile("/proc/loadavg")
	pid, _ := strconv.Atoi(string(bytes.TrimSpace(text[bytes.LastIndexByte(text, ' ')+1:])))
	return pid
}

func runnable(pid int) bool {
	tasks := procDir(pid) + "/task/"
	threads, _ := os.ReadDir(tasks)
	for _, thread := range threads {
		if s, ok := readStat(tasks + thread.Name()); ok && (s.state == 'R' || s.state == 'D') {
			return true
		}
	}
	return false
}

func procDir(pid int) string { return "/proc/" + strconv.Itoa(pid) }

func processIDs() []int {
	entries, _ := os.ReadDir("/proc")
	var pids []int
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			pids = append(pids, pid)
		}
	}
	return pids
}

// A stat is part of a stat file, which proc_pid_stat(5) describes.
type stat struct {
	state         byte
	parent, group int
	cpu           time.Duration // with that of the children it has waited for
	started       int64
	resident      int64
}

func readStat(dir string) (stat, bool) {
	text, err := os.ReadFile(dir + "/stat")
	// The second field is the program's name in brackets, and may hold anything.
	fields := bytes.Fields(text[bytes.LastIndexByte(text, ')')+1:])
	if err != nil || len(fields) < 22 {
		return stat{}, false
	}
	field := func(number int) int64 {
		n, _ := strconv.ParseInt(string(fields[number-3]), 10, 64)
		return n
	}
	return stat{
		state:    fields[0][0],
		parent:   int(field(4)),
		group:    int(field(5)),
		cpu:      time.Duration(field(14)+field(15)+field(16)+field(17)) * clockTick,
		started:  field(22),
		resident: field(24) * int64(os.Getpagesize()),
	}, true
}

// killStrays ends the processes whose program lies in the scratch folder: daemons that a test
// started, and that left their group before they were seen.
func killStrays(folder string) {
	for _, pid := range processIDs() {
		if program, err := os.Readlink(procDir(pid) + "/exe"); err == nil && strings.HasPrefix(program, folder+"/") {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
}
