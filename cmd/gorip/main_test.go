package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/gotooltest"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gorip/gorip/report"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"gorip": main})
}

// TestScripts runs testdata/script. Beside the usual commands, a script has those below,
// and $TESTDATA names the folder of fixture modules.
func TestScripts(t *testing.T) {
	testdata, err := filepath.Abs("../../testdata")
	if err != nil {
		t.Fatal(err)
	}
	params := testscript.Params{
		Dir:           filepath.Join(testdata, "script"),
		UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			home := t.TempDir()
			env.Vars = append(env.Vars, "TESTDATA="+testdata, "GOPROXY=off", "GOTOOLCHAIN=local",
				"HOME="+home, "XDG_CACHE_HOME="+home, "LocalAppData="+home, "TEST_TELEMETRY_DIR="+os.DevNull,
				"GIT_CONFIG_NOSYSTEM=1", "GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.com",
				"GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.com")
			env.Values[environment{}] = env.Vars
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status":    command(status),
			"interrupt": command(interrupt),
			"mutants":   command(mutants),
			"findid":    command(findID),
			"tree":      command(tree),
			"copydir":   command(copyDir),
			"replace":   command(replace),
		},
	}
	if err := gotooltest.Setup(&params); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, params)
}

// environment is the key of the variables that a script starts with.
type environment struct{}

func command(run func(*testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		run(ts, args)
	}
}

// status N PROGRAM ARGS... runs a program, which must exit with status N.
func status(ts *testscript.TestScript, args []string) {
	checkStatus(ts, ts.Exec(args[1], args[2:]...), args[0])
}

func checkStatus(ts *testscript.TestScript, err error, want string) {
	got := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != want {
		ts.Fatalf("exit status %d, want %s", got, want)
	}
}

// interrupt INT,TERM FILE ARGS... starts gorip, and sends it the signals once FILE exists. It must exit with status 130.
func interrupt(ts *testscript.TestScript, args []string) {
	gorip := exec.Command("gorip", args[2:]...)
	gorip.Dir, gorip.Stdout, gorip.Stderr = ts.MkAbs("."), ts.Stdout(), ts.Stderr()
	gorip.Env = ts.Value(environment{}).([]string)
	ts.Check(gorip.Start())
	defer func() { _ = gorip.Process.Kill() }() // it has ended, unless the script failed
	for deadline := time.Now().Add(5 * time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[1])); err == nil {
			break
		} else if time.Now().After(deadline) {
			ts.Fatalf("%v", err)
		}
	}
	for name := range strings.SplitSeq(args[0], ",") {
		signal := map[string]os.Signal{"INT": os.Interrupt, "TERM": syscall.SIGTERM}[name]
		ts.Check(gorip.Process.Signal(signal))
	}
	checkStatus(ts, gorip.Wait(), "130")
}

// mutants REPORT prints a line for each mutant, in order, and one for each condition and witness.
func mutants(ts *testscript.TestScript, args []string) {
	out := ts.Stdout()
	eachMutant(ts, args[0], func(label string, m *report.Mutant) {
		fmt.Fprintln(out, strings.TrimSpace(fmt.Sprintf("%s: %s %s", label, m.Status, m.Detail.Stage)))
		if c := m.Detail.Conditions; c != nil {
			for i, c := range []report.Condition{c.Reach, c.Infect, c.Propagate, c.Kill} {
				name := []string{"reach", "infect", "propagate", "kill"}[i]
				fmt.Fprintf(out, "%s: %s %s%s (%s, %s)\n", label, name, c.Text, c.Reason, c.Scope, c.Precision)
			}
		}
		if w := m.Detail.Witness; w != nil {
			fmt.Fprintf(out, "%s: witness %s\n", label, w.Call)
		}
	})
}

// findid REPORT LABEL sets $ID to the id of the mutant that the mutants command labels so.
func findID(ts *testscript.TestScript, args []string) {
	ts.Setenv("ID", "")
	eachMutant(ts, args[0], func(label string, m *report.Mutant) {
		if label == args[1] {
			ts.Setenv("ID", m.ID)
		}
	})
	if ts.Getenv("ID") == "" {
		ts.Fatalf("no mutant %q", args[1])
	}
}

// eachMutant labels a mutant with its file, its line and that line as the mutant has it.
func eachMutant(ts *testscript.TestScript, name string, visit func(label string, m *report.Mutant)) {
	r, err := report.Read(ts.MkAbs(name))
	ts.Check(err)
	for _, file := range slices.Sorted(maps.Keys(r.Files)) {
		lines := strings.Split(r.Files[file].Source, "\n")
		for _, m := range r.Files[file].Mutants {
			start, end := m.Location.Start, m.Location.End
			mutated := lines[start.Line-1][:start.Column-1] + m.Replacement + lines[end.Line-1][end.Column-1:]
			visit(fmt.Sprintf("%s:%d [%s]", file, start.Line, strings.TrimSpace(mutated)), m)
		}
	}
}

// tree DIR prints the name and mode of everything below a folder, and each file's time and digest.
func tree(ts *testscript.TestScript, args []string) {
	out, root := ts.Stdout(), os.DirFS(ts.MkAbs(args[0]))
	ts.Check(fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		ts.Check(err)
		info, err := entry.Info()
		ts.Check(err)
		if entry.Type().IsRegular() {
			content, err := fs.ReadFile(root, name)
			ts.Check(err)
			fmt.Fprintf(out, "%s %s %d %x\n", name, info.Mode(), info.ModTime().UnixNano(), sha256.Sum256(content))
		} else if name != "." {
			fmt.Fprintln(out, name, info.Mode())
		}
		return nil
	}))
}

// copydir FROM TO copies a folder.
func copyDir(ts *testscript.TestScript, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs(args[1]), os.DirFS(ts.MkAbs(args[0]))))
}

// replace FILE OLD NEW replaces text that occurs in the file exactly once.
func replace(ts *testscript.TestScript, args []string) {
	content := ts.ReadFile(args[0])
	if n := strings.Count(content, args[1]); n != 1 {
		ts.Fatalf("%q occurs %d times", args[1], n)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(content, args[1], args[2], 1)), 0o666))
}
