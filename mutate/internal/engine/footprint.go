package engine

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/scratch"
)

// uses are the files and variables that one run of a suite was seen to use.
type uses struct {
	opened    []string // the user's paths of what it opened, or tried to
	examined  []string // and of what it only asked about
	variables []string
	outside   []string // those of opened and examined that it used as they are, and not through a copy
	home      bool     // it reached from its own copy into the home one
	anyFile   bool     // it opened any file at all
	leftFiles bool     // it wrote in its copy, or left something in its temporary folder
	ranGo     bool     // it looked for the go command
	// complete says that opened has all that it opened in its copy, even in TestMain or a child process.
	complete bool
}

// A footprint is what a suite's tests use, over all their probes.
type footprint struct {
	opened, examined, variables map[string]bool
	incomplete                  bool
	leavesFiles                 bool
	runsGo                      bool
	anyFile                     bool
	reachesOut                  bool   // they open something outside their copy
	inputs                      string // the key of their state in the cache; empty if verdicts cannot be stored
}

func (b *bench) useLog() string { return filepath.Join(b.dir, "uses") }

// usesOf reads the log that the testing package keeps for go test's own cache, and adds what the copy saw.
func (r *run) usesOf(b *bench, dir string) *uses {
	u := &uses{}
	text, _ := os.ReadFile(b.useLog()) // there is none if TestMain ran no test
	for line := range strings.Lines(string(text)) {
		action, name, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		if action == "getenv" {
			u.variables = append(u.variables, name)
			continue
		}
		if !filepath.IsAbs(name) {
			name = filepath.Join(dir, name)
		}
		switch name = filepath.Clean(name); action {
		case "chdir":
			dir = name
		case "open":
			u.anyFile = u.anyFile || !isAbsentCorpus(name)
			u.opened = r.appendUse(u, u.opened, b, name)
		case "stat":
			u.examined = r.appendUse(u, u.examined, b, name)
			u.ranGo = u.ranGo || strings.TrimSuffix(name, ".exe") == filepath.Join(r.project.GoEnv.GOROOT, "bin", "go")
		}
	}
	if b.copy != nil {
		var seen []string
		seen, u.complete = b.copy.Opened()
		u.opened = append(u.opened, seen...)
		u.leftFiles = b.copy.Written()
	}
	left, _ := os.ReadDir(b.temp()) // a test may have removed it
	u.leftFiles = u.leftFiles || len(left) > 0
	return u
}

// isAbsentCorpus reports whether a path is where the testing package looked in vain for a fuzz target's inputs.
func isAbsentCorpus(path string) bool {
	return strings.HasSuffix(filepath.ToSlash(filepath.Dir(path)), "/testdata/fuzz") && !exists(path)
}

// appendUse appends the user's path for one that a test used, unless it is of no account.
func (r *run) appendUse(u *uses, paths []string, b *bench, path string) []string {
	if b.copy != nil {
		if origin, ok := b.copy.Origin(path); ok {
			return append(paths, origin)
		}
		if origin, ok := r.home.copy.Origin(path); ok {
			u.home = true
			return append(paths, origin)
		}
	}
	env := r.project.GoEnv
	for _, dir := range []string{r.dir, env.GOROOT, env.GOMODCACHE, env.GOCACHE, "/proc", "/sys", "/dev"} {
		if scratch.Within(path, dir) {
			return paths
		}
	}
	if scratch.Within(r.dir, path) || path == os.DevNull { // the way to a temporary file
		return paths
	}
	u.outside = append(u.outside, path)
	return append(paths, path)
}

// adapt changes how a suite is run to suit what its tests use. It reports whether they need probing again.
func (r *run) adapt(s *suite, u *uses) (again bool) {
	if u.home && !s.atHome {
		s.atHome, again = true, true
	}
	for _, path := range slices.Concat(u.opened, u.examined) {
		if r.tree != nil && !slices.Contains(u.outside, path) && r.tree.Bring(path) {
			again = true
		}
	}
	// A file that is gone again, or has just been written, is one that two runs could both want.
	for _, path := range u.opened {
		if !slices.Contains(u.outside, path) {
			continue
		}
		info, err := os.Lstat(path)
		if err != nil {
			info, err = os.Lstat(filepath.Dir(path))
		}
		if err == nil && !info.ModTime().Before(r.began) {
			s.shared.Store(true)
		}
	}
	return again
}

func (r *run) addFootprint(s *suite, u *uses) {
	if s.opened == nil {
		s.opened, s.examined, s.variables = map[string]bool{}, map[string]bool{}, map[string]bool{}
	}
	for _, path := range u.opened {
		s.opened[path] = true
	}
	for _, path := range u.examined {
		s.examined[path] = true
	}
	for _, name := range slices.Concat(u.variables, s.Hints.Variables) {
		s.variables[name] = true
	}
	s.anyFile, s.reachesOut = s.anyFile || u.anyFile, s.reachesOut || len(u.outside) > 0
	s.incomplete, s.leavesFiles = s.incomplete || !u.complete, s.leavesFiles || u.leftFiles
	if u.complete {
		s.runsGo = s.runsGo || s.Hints.RunsOthers && s.opened[s.Info.Module.GoMod]
	} else {
		s.runsGo = s.runsGo || u.ranGo || s.Hints.RunsGo
	}
}

// readsSource reports whether a suite's tests read a mutant's file, or may, themselves or through the go command.
func (r *run) readsSource(s *suite, j *job) bool {
	return s.opened[r.project.Abs(j.mutant.File)] || s.runsGo && s.incomplete
}
