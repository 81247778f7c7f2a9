package engine

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gorip/gorip/mutate/internal/depgraph"
	"github.com/gorip/gorip/mutate/internal/proc"
	"github.com/gorip/gorip/mutate/internal/scratch"
)

// A lab is a session's scratch folder, with the places in it where things are built and run.
type lab struct {
	*Session
	graph  *depgraph.Graph
	dir    string
	runner *proc.Runner
	tree   *scratch.Tree // nil if tests run in place

	// home is the copy that everything is built from, so the paths compiled into a test lead there and
	// not to the user's files. Only tests that follow those paths run in it.
	home *bench
	idle chan *bench

	// These are taken in this order, and before a bench.
	sharing sync.Mutex   // held while a suite runs that shares something outside its bench
	atHome  sync.RWMutex // held for reading to build, and for writing to run tests at home
	gate    sync.RWMutex // held for reading to run tests, and for writing to run them with nothing beside

	// open is held for reading by whatever writes in the folder, so that it is not removed under them.
	open   sync.RWMutex
	closed atomic.Bool

	throwaway buildCache
	renewed   sync.Once // by the first build
	names     atomic.Int64
}

// A bench is where one test process runs at a time.
type bench struct {
	dir  string
	copy *scratch.Copy // nil if tests run in place
	env  []string
}

func (s *Session) openLab() (*lab, error) {
	graph, err := s.graph()
	if err != nil {
		return nil, err
	}
	folder, err := scratch.NewFolder(s.tempDir(), s.project.Root)
	if err != nil {
		return nil, fmt.Errorf("cannot make a scratch folder: %w; set TMPDIR to a folder with room in it", err)
	}
	l := &lab{Session: s, graph: graph, dir: folder.Path, idle: make(chan *bench, s.options.Jobs)}
	if l.runner, err = proc.NewRunner(folder.Path, folder.Lock); err != nil {
		_ = folder.Remove() // the next run will, if this cannot
		return nil, err
	}
	if !s.options.InPlace {
		l.tree = scratch.Scan(s.layout(graph, l.dir))
	}
	l.home = l.newBench("home")
	benches := []*bench{l.home}
	for i := range s.options.Jobs {
		benches = append(benches, l.newBench(strconv.Itoa(i)))
		l.idle <- benches[i+1]
	}
	return l, s.onClose(func() error {
		l.closed.Store(true)
		l.runner.Close()
		l.open.Lock()
		defer l.open.Unlock()
		for _, b := range benches {
			if b.copy != nil {
				b.copy.Close()
			}
		}
		return folder.Remove()
	})
}

// enter keeps the scratch folder in being until leave is called. Calls must not nest.
func (l *lab) enter() (leave func(), err error) {
	l.open.RLock()
	if l.closed.Load() {
		l.open.RUnlock()
		return nil, proc.ErrClosed
	}
	return l.open.RUnlock, nil
}

// unstored holds variables whose folders are not the project's even if they lie in it.
var unstored = []string{"HOME", "PATH", "GOPATH", "GOROOT", "GOBIN"}

func (l *lab) newBench(name string) *bench {
	b := &bench{dir: filepath.Join(l.dir, name)}
	env := slices.Clone(l.project.Env)
	if l.tree != nil {
		b.copy = scratch.NewCopy(l.tree, filepath.Join(b.dir, "src"))
		for i, entry := range env {
			// A variable that leads to the user's files would lead a mutant there too.
			name, value, _ := strings.Cut(entry, "=")
			if !filepath.IsAbs(value) || slices.Contains(unstored, name) {
				continue
			}
			if path, err := filepath.EvalSymlinks(value); err == nil && l.tree.Holds(path) {
				env[i] = name + "=" + b.locate(path)
			}
		}
	}
	path := filepath.Join(l.project.GoEnv.GOROOT, "bin") + string(os.PathListSeparator) + getenv(env, "PATH")
	b.env = withEnv(env, "PATH="+path, "TMPDIR="+b.temp(), "TMP="+b.temp(), "TEMP="+b.temp())
	if getenv(env, "GOTMPDIR") != "" {
		b.env = withEnv(b.env, "GOTMPDIR="+b.temp())
	}
	return b
}

func (b *bench) temp() string { return filepath.Join(b.dir, "tmp") }

// locate returns where a path of the user's lies for the tests that run here.
func (b *bench) locate(path string) string {
	if b.copy == nil {
		return path
	}
	return b.copy.Locate(path)
}

// repair undoes whatever the last run did to the bench's copy.
func (b *bench) repair() error {
	if b.copy == nil {
		return nil
	}
	if err := b.copy.Repair(); err != nil {
		return fmt.Errorf("cannot copy the project: %w; set TMPDIR to a folder with room in it, or use --in-place", err)
	}
	return nil
}

// Needs say what a run must not share.
type needs struct {
	sharing bool // another run that uses something outside its bench
	home    bool // the home copy, which it runs in
	alone   bool // the machine, with any other run
}

// take waits for a bench.
func (l *lab) take(ctx context.Context, n needs) (b *bench, release func(), err error) {
	var locks []sync.Locker
	if n.sharing {
		locks = append(locks, &l.sharing)
	}
	if n.home {
		locks = append(locks, &l.atHome)
	}
	if n.alone {
		locks = append(locks, &l.gate)
	} else {
		locks = append(locks, l.gate.RLocker())
	}
	for _, lock := range locks {
		lock.Lock()
	}
	taken := <-l.idle // those who hold benches give them back once ctx ends
	release = func() {
		l.idle <- taken
		for _, lock := range slices.Backward(locks) {
			lock.Unlock()
		}
	}
	switch {
	case ctx.Err() != nil:
		release()
		return nil, nil, ctx.Err()
	case n.home:
		return l.home, release, nil
	}
	return taken, release, nil
}

// newPath returns a path in the scratch folder that nothing else has.
func (l *lab) newPath(kind string) string {
	return filepath.Join(l.dir, kind, strconv.FormatInt(l.names.Add(1), 10))
}

// keep writes content to a new file in the scratch folder.
func (l *lab) keep(content []byte) (string, error) {
	leave, err := l.enter()
	if err != nil {
		return "", err
	}
	defer leave()
	path := l.newPath("files")
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return "", err
	}
	return path, os.WriteFile(path, content, 0o600)
}
