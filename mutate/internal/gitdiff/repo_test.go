package gitdiff

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// A repo is a real repository, made with the git binary.
type repo struct {
	*testing.T
	dir string
}

// isolate keeps the tester's git configuration, and any repository around the test, out of it.
func isolate(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not on PATH")
	}
	for _, v := range os.Environ() {
		if name, _, _ := strings.Cut(v, "="); strings.HasPrefix(name, "GIT_") || name == "XDG_CONFIG_HOME" {
			t.Setenv(name, "")
			os.Unsetenv(name)
		}
	}
	t.Setenv("HOME", t.TempDir())
	t.Setenv("GIT_CONFIG_NOSYSTEM", "1")
	for _, role := range []string{"AUTHOR", "COMMITTER"} {
		t.Setenv("GIT_"+role+"_NAME", "test")
		t.Setenv("GIT_"+role+"_EMAIL", "test@example.com")
	}
}

// newRepo returns a repository whose branch main holds a.go, and in which the branch topic is checked out.
func newRepo(t *testing.T, initFlags ...string) *repo {
	isolate(t)
	r := &repo{t, t.TempDir()}
	if out, err := r.try(append([]string{"init", "-b", "main"}, initFlags...)...); err != nil {
		t.Skipf("this git cannot make such a repository: %s", out)
	}
	r.write("a.go", text("a"))
	r.commit()
	r.git("checkout", "-b", "topic")
	return r
}

func (r *repo) try(args ...string) (string, error) {
	cmd := exec.Command("git", args...)
	cmd.Dir = r.dir
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func (r *repo) git(args ...string) string {
	r.Helper()
	out, err := r.try(args...)
	if err != nil {
		r.Fatalf("git %v: %v\n%s", args, err, out)
	}
	return out
}

func (r *repo) commit() {
	r.Helper()
	r.git("add", "-A")
	r.git("commit", "-m", "change")
}

// onMain commits what change does to main, and starts topic again from there.
func (r *repo) onMain(change func()) {
	r.git("checkout", "main")
	change()
	r.commit()
	r.git("checkout", "-B", "topic")
}

func (r *repo) write(name, content string) {
	r.Helper()
	name = filepath.Join(r.dir, name)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		r.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
		r.Fatal(err)
	}
}

// clone makes the clone the repository under test.
func (r *repo) clone(flags ...string) {
	dir := filepath.Join(r.TempDir(), "a clone")
	r.git(append([]string{"clone", "file://" + filepath.ToSlash(r.dir), dir}, flags...)...)
	r.dir = dir
}

// text returns ten lines that no other seed shares, with the given lines altered.
func text(seed string, altered ...int) string {
	lines := make([]string, 10)
	for i := range lines {
		lines[i] = fmt.Sprintf("var %s%d = %[2]d\n", seed, i+1)
	}
	for _, n := range altered {
		lines[n-1] = "// é\t" + lines[n-1]
	}
	return strings.Join(lines, "")
}

// summarise spells files as "a.go:3,4 gone.go:deleted"; a removal is "-" and the line after it.
func summarise(files []File) string {
	var all []string
	for _, f := range files {
		var lines []string
		if f.Deleted {
			lines = append(lines, "deleted")
		}
		for _, h := range f.Hunks {
			if len(h.Added) == 0 {
				lines = append(lines, fmt.Sprint(-h.Line))
			}
			for i := range h.Added {
				lines = append(lines, fmt.Sprint(h.Line+i))
			}
		}
		all = append(all, f.Path+":"+strings.Join(lines, ","))
	}
	return strings.Join(all, " ")
}

func check(t *testing.T, how string, files []File, err error, want string) {
	t.Helper()
	if err != nil {
		t.Errorf("%s: %v", how, err)
	} else if diff := cmp.Diff(want, summarise(files)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", how, diff)
	}
}

func checkError(t *testing.T, how string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got error %v, want one with %q", how, err, want)
	}
}
