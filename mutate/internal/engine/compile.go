package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/proc"
)

// An overlay maps the user's paths to the scratch files to build from instead. An empty one takes the file away.
type overlay map[string]string

// A compileError is the output of a build that the code, and not the machine, made fail.
type compileError struct{ output string }

func (e *compileError) Error() string { return "it does not compile:\n" + indent(e.output) }

// A compilation is a request for test binaries.
type compilation struct {
	packages  []*model.PackageInfo
	overlay   overlay
	throwaway bool // keep what it makes out of Go's build cache
	// unmoved builds from the user's own folders, which it only reads. The cache's keys hold the folder,
	// so what is the same from run to run is then compiled once.
	unmoved bool
}

// A locator maps a path in the user's tree to the one that the go command is to see.
type locator func(path string) string

// compile builds test binaries in a new folder, and returns it with their paths, in the order of the packages.
func (l *lab) compile(ctx context.Context, c compilation) (dir string, binaries []string, err error) {
	l.atHome.RLock()
	defer l.atHome.RUnlock()
	leave, err := l.enter()
	if err != nil {
		return "", nil, err
	}
	defer leave()
	dir = l.newPath("bin")
	defer func() {
		if err != nil {
			os.RemoveAll(dir)
		}
	}()
	locate := locator(l.home.locate)
	if c.unmoved {
		locate = func(path string) string { return path }
	}
	if err := errors.Join(l.home.repair(), os.MkdirAll(dir, 0o700), writeOverlay(dir, c.overlay, locate)); err != nil {
		return dir, nil, err
	}
	env := l.buildEnvironment(dir, locate)
	if !c.throwaway {
		l.renewed.Do(func() {}) // this build does it
	} else {
		l.renewed.Do(func() { l.renewTesting(ctx, env) })
		cache, release := l.throwaway.use(l)
		defer release()
		env = withEnv(env, "GOCACHE="+cache)
	}
	binaries = make([]string, len(c.packages))
	for n, group := range distinctNames(c.packages) {
		out := filepath.Join(dir, fmt.Sprint(n)) + string(os.PathSeparator)
		args := slices.Concat([]string{"test", "-c", "-vet=off", "-o", out, "-overlay", filepath.Join(dir, "overlay.json")},
			l.project.BuildFlags, stripFlag(buildFlags(l.project)))
		if l.tree != nil && !c.unmoved {
			args = append(args, noDWARFFlag(buildFlags(l.project))...)
		}
		for _, i := range group {
			args, binaries[i] = append(args, c.packages[i].ImportPath), out+binaryName(c.packages[i].ImportPath)
		}
		if err := l.runGo(ctx, locate(l.project.Dir), args, env); err != nil {
			return dir, nil, err
		}
	}
	return dir, binaries, nil
}

// renewTesting has what every test binary needs built or marked as used in Go's own cache,
// so that the throwaway one starts with it.
func (l *lab) renewTesting(ctx context.Context, env []string) {
	args := slices.Concat([]string{"list", "-export"}, l.project.BuildFlags, []string{"testing/internal/testdeps"})
	_ = l.runGo(ctx, l.home.locate(l.project.Dir), args, env) // the build that follows reports what is wrong
}

func (l *lab) buildEnvironment(temp string, locate locator) []string {
	work := "off" // a go.work above the scratch folder has no say
	if l.project.GoWork != "" {
		work = locate(l.project.GoWork)
	}
	return withEnv(l.project.Env, "PWD="+locate(l.project.Dir), "GOWORK="+work, "GOTMPDIR="+temp, "TMPDIR="+temp)
}

func writeOverlay(dir string, files overlay, locate locator) error {
	replace := make(map[string]string, len(files))
	for path, file := range files {
		replace[locate(path)] = file
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "overlay.json"), text, 0o600)
}

func (l *lab) runGo(ctx context.Context, dir string, args, env []string) error {
	result, err := l.runner.Run(ctx, proc.Spec{Path: l.project.Go, Args: args, Env: env, Dir: dir, CoarseTimers: true})
	if err != nil || result.Code == 0 {
		return err
	}
	output := l.userPaths(result.Output)
	if result.Signal != "" || strings.Contains(output, "signal: killed") || strings.Contains(output, "signal: terminated") {
		return fmt.Errorf("the go command was killed from outside:\n%s", indent(output))
	}
	if fault := machineFault(result.Output, nil); fault != "" {
		return fmt.Errorf("the go command failed for want of resources (%s):\n%s", fault, indent(output))
	}
	return &compileError{output}
}

// userPaths turns the paths of scratch copies, in some output, back into the user's.
func (l *lab) userPaths(output []byte) string {
	copies := regexp.MustCompile(regexp.QuoteMeta(filepath.ToSlash(l.dir)) + `/(home|\d+)/src`)
	return string(copies.ReplaceAll(output, nil))
}

// maxPackages keeps a command line within what every system takes.
const maxPackages = 200

// distinctNames splits packages, by index, into as few groups as can each be built into one folder.
func distinctNames(packages []*model.PackageInfo) [][]int {
	var rounds, groups [][]int
	seen := map[string]int{}
	for i, info := range packages {
		name := strings.ToLower(binaryName(info.ImportPath))
		round := seen[name]
		if seen[name]++; round == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[round] = append(rounds[round], i)
	}
	for _, round := range rounds {
		groups = slices.AppendSeq(groups, slices.Chunk(round, maxPackages))
	}
	return groups
}

var majorVersion = regexp.MustCompile(`^v([2-9]|[1-9][0-9]+)$`)

// binaryName is the name that go test -c gives a package's test binary.
func binaryName(importPath string) string {
	name := path.Base(importPath)
	if name != importPath && majorVersion.MatchString(name) {
		name = path.Base(path.Dir(importPath))
	}
	if runtime.GOOS == "windows" {
		return name + ".test.exe"
	}
	return name + ".test"
}
