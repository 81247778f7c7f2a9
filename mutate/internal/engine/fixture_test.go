//go:build unix

package engine

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/tools/txtar"

	"github.com/gorip/gorip/mutate/internal/load"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/operators"
)

// A fixture is a project laid out from testdata/NAME.txtar. Lines of the archive's comment may set
// dir, patterns, jobs, env, download, and plain (the patterns for go test, if not the mutant's top folder).
//
// Only the mutants that a comment asks for are run: `// want OPERATOR:STATUS`, followed by any
// number of `:WORD` that must appear in the stage, the reason or the tests that kill or infect it.
type fixture struct {
	t        *testing.T
	top      string
	temp     string // TMPDIR
	settings map[string]string
	env      []string
	options  Options
}

func newFixture(t *testing.T, name string) *fixture {
	t.Helper()
	archive, err := txtar.ParseFile(filepath.Join("testdata", name+".txtar"))
	must(t, err)
	base, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	f := &fixture{t: t, top: filepath.Join(base, "a project"), temp: filepath.Join(base, "tmp"), settings: map[string]string{}}
	outside := filepath.Join(base, "outside")
	must(t, os.Mkdir(f.temp, 0o700))
	must(t, os.Mkdir(outside, 0o700))
	for line := range strings.Lines(string(archive.Comment)) {
		if key, value, ok := strings.Cut(strings.TrimSpace(line), ": "); ok {
			f.settings[key] = value
		}
	}
	expand := strings.NewReplacer("$TOP", f.top, "$OUTSIDE", outside, "$PORT", freePort(t))
	for _, file := range archive.Files {
		f.write(file.Name, expand.Replace(string(file.Data)))
	}
	f.env = withEnv(os.Environ(), "TMPDIR="+f.temp, "GOFLAGS=", "GOPROXY=off", "GOWORK=")
	if setting := f.settings["env"]; setting != "" {
		f.env = withEnv(f.env, setting)
	}
	if f.settings["download"] != "" {
		tidy := exec.Command("go", "mod", "tidy")
		tidy.Dir = f.top
		if output, err := tidy.CombinedOutput(); err != nil {
			t.Fatalf("go mod tidy: %v\n%s", err, output)
		}
	}
	jobs, _ := strconv.Atoi(f.settings["jobs"])
	f.options = Options{Jobs: cmp.Or(jobs, 2), NoCache: true, CacheDir: filepath.Join(base, "cache")}
	return f
}

func (f *fixture) withCache() *fixture {
	f.options.NoCache = false
	return f
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func freePort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

func (f *fixture) write(name, content string) {
	path := filepath.Join(f.top, name)
	must(f.t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(f.t, os.WriteFile(path, []byte(content), 0o644))
	// The go command indexes a folder only once its files are some seconds old.
	must(f.t, os.Chtimes(path, time.Time{}, time.Now().Add(-time.Minute)))
}

func (f *fixture) replace(name, old, with string) {
	f.t.Helper()
	text, err := os.ReadFile(filepath.Join(f.top, name))
	if err != nil || !strings.Contains(string(text), old) {
		f.t.Fatalf("%s lacks %q (%v)", name, old, err)
	}
	f.write(name, strings.Replace(string(text), old, with, 1))
}

// A study is a fixture, loaded, with the mutants that it asks for.
type study struct {
	*fixture
	project  *model.Project
	packages []*model.Package
	mutants  map[*model.Package][]model.Mutant
	wants    map[string][]string // the status and the words, by the mutant's id
}

func (f *fixture) load() *study {
	f.t.Helper()
	config := load.Config{Dir: filepath.Join(f.top, f.settings["dir"]), Env: f.env, Patterns: strings.Fields(cmp.Or(f.settings["patterns"], "./..."))}
	project, err := load.Open(f.t.Context(), config)
	must(f.t, err)
	s := &study{fixture: f, project: project, mutants: map[*model.Package][]model.Mutant{}, wants: map[string][]string{}}
	s.packages, err = load.Check(f.t.Context(), project, project.Packages)
	must(f.t, err)
	all, err := operators.Parse("default")
	must(f.t, err)
	for _, pkg := range s.packages {
		made := operators.Mutate(pkg, operators.Options{Operators: all}).Mutants
		for _, file := range pkg.Files {
			for n, line := range strings.Split(string(file.Source), "\n") {
				_, wants, _ := strings.Cut(line, "// want ")
				for want := range strings.FieldsSeq(wants) {
					parts := strings.Split(want, ":")
					i := slices.IndexFunc(made, func(m model.Mutant) bool {
						return m.File == file.Name && m.Start.Line == n+1 && string(m.Operator) == parts[0]
					})
					if i < 0 {
						f.t.Fatalf("%s:%d has no %s mutant", file.Name, n+1, parts[0])
					}
					s.mutants[pkg], s.wants[made[i].ID] = append(s.mutants[pkg], made[i]), parts[1:]
				}
			}
		}
	}
	return s
}

func (s *study) all() []model.Mutant {
	return slices.Concat(slices.Collect(maps.Values(s.mutants))...)
}

// cached returns the verdicts that a new session would find stored.
func (s *study) cached() []model.Verdict {
	session, err := New(s.t.Context(), s.project, s.options)
	must(s.t, err)
	defer session.Close()
	known, _ := session.Cached(s.all())
	return known
}

// A result is what came of a session.
type result struct {
	verdicts map[string]model.Verdict
	cached   int
	warnings []string
	stats    Stats
	err      error
}

func (r *result) warned(text string) bool {
	return slices.ContainsFunc(r.warnings, func(warning string) bool { return strings.Contains(warning, text) })
}

// run holds a session as the command does, and checks that it leaves nothing behind.
// After is called, if it is not nil, after each verdict.
func (s *study) run(ctx context.Context, after func()) *result {
	s.t.Helper()
	before := snapshot(s.t, s.top)
	r := &result{verdicts: map[string]model.Verdict{}}
	var mu sync.Mutex
	options := s.options
	options.Warn = func(message string) {
		mu.Lock()
		defer mu.Unlock()
		r.warnings = append(r.warnings, message)
	}
	session, err := New(ctx, s.project, options)
	must(s.t, err)
	for _, pkg := range s.packages {
		known, rest := session.Cached(s.mutants[pkg])
		for _, v := range known {
			r.verdicts[v.ID] = v
		}
		r.cached += len(known)
		must(s.t, session.Add(pkg, Selection{Mutants: rest}))
	}
	r.err = session.Run(ctx, func(v model.Verdict) {
		if r.verdicts[v.ID] = v; after != nil {
			after()
		}
	})
	r.stats = session.Stats()
	must(s.t, session.Close())
	if left, _ := os.ReadDir(s.temp); len(left) > 0 {
		s.t.Errorf("left %v in TMPDIR", left)
	}
	if !s.options.InPlace && !maps.Equal(before, snapshot(s.t, s.top)) {
		s.t.Error("the user's files changed")
	}
	return r
}

func snapshot(t *testing.T, top string) map[string]string {
	files := map[string]string{}
	must(t, filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		if err == nil {
			content, _ := os.ReadFile(path)
			files[path] = fmt.Sprint(entry.Type(), string(content))
		}
		return err
	}))
	return files
}

// expect runs a session, and holds its verdicts against the comments.
func (s *study) expect() *result {
	s.t.Helper()
	r := s.run(s.t.Context(), nil)
	must(s.t, r.err)
	for _, m := range s.all() {
		v, want := r.verdicts[m.ID], s.wants[m.ID]
		tests := v.KilledBy
		if v.Status.Undetected() {
			tests = v.InfectedBy
		}
		said := fmt.Sprint(v.Stage, " ", v.Reason, " ", tests)
		if string(v.Status) != want[0] || slices.ContainsFunc(want[1:], func(word string) bool { return !strings.Contains(said, word) }) {
			s.t.Errorf("%s:%d: %s: got %s %s, want %v\nwarnings: %q", m.File, m.Start.Line, m.Description, v.Status, said, want, r.warnings)
		}
	}
	return r
}

// agreeWithPlain makes each edit for real, and lets go test decide. It leaves out runaways, which that cannot stop.
// Unless the tests are run with -slow it takes one mutant of each status from each file.
func (s *study) agreeWithPlain(r *result) {
	s.t.Helper()
	tried := map[[2]string]bool{}
	for _, m := range s.all() {
		status := r.verdicts[m.ID].Status
		kind := [2]string{m.File, string(status)}
		if status != model.Killed && !status.Undetected() || !*slow && (tried[kind] || status == model.NoCoverage) {
			continue
		}
		tried[kind] = true
		patterns := cmp.Or(s.settings["plain"], s.settings["patterns"], "./...")
		if top, _, ok := strings.Cut(m.File, "/"); ok && s.settings["plain"]+s.settings["dir"] == "" {
			patterns = "./" + top + "/..."
		}
		restore := s.keepFiles()
		source, err := os.ReadFile(s.project.Abs(m.File))
		must(s.t, err)
		must(s.t, os.WriteFile(s.project.Abs(m.File), model.Apply(source, m.Edits), 0o644))
		plain := exec.Command("go", append([]string{"test", "-vet=off", "-count=1"}, strings.Fields(patterns)...)...)
		plain.Dir, plain.Env = s.project.Dir, s.project.Env
		output, err := plain.CombinedOutput()
		if (err != nil) != (status == model.Killed) || strings.Contains(string(output), " failed]") {
			s.t.Errorf("%s:%d: %s is %s, but go test says:\n%s", m.File, m.Start.Line, m.Description, status, output)
		}
		restore()
	}
}

// keepFiles returns a function that puts the fixture back as it is now.
func (f *fixture) keepFiles() (restore func()) {
	kept := f.top + ".kept"
	must(f.t, os.CopyFS(kept, os.DirFS(f.top)))
	return func() {
		must(f.t, os.RemoveAll(f.top))
		must(f.t, os.Rename(kept, f.top))
	}
}
