package report

import (
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"
)

// An action is action.yml, as far as running it needs.
type action struct {
	Inputs  map[string]struct{ Default string }
	Outputs map[string]struct{ Value string }
	Runs    struct{ Steps []actionStep }
}

type actionStep struct {
	ID, Shell, Run   string
	Env              map[string]string
	WorkingDirectory string `yaml:"working-directory"`
}

func readAction(t *testing.T) (a action) {
	if err := yaml.Unmarshal([]byte(readFile(t, "../action.yml")), &a); err != nil {
		t.Fatal(err)
	}
	return a
}

func needTools(t *testing.T, names ...string) {
	for _, name := range names {
		if _, err := exec.LookPath(name); err != nil || runtime.GOOS == "windows" {
			t.Skipf("needs Unix and %s", name)
		}
	}
}

// A job is what GitHub's runner does for a composite action.
type job struct {
	workspace, baseRef string
	inputs             map[string]string
}

type jobResult struct {
	status       int
	log, summary string
	outputs      map[string]string
}

var expression = regexp.MustCompile(`\$\{\{ (\S+) \}\}`)

func (j job) run(t *testing.T) (result jobResult) {
	a, temp := readAction(t), t.TempDir()
	actionPath, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	context := map[string]string{}
	for name, input := range a.Inputs {
		context["inputs."+name] = input.Default
	}
	for name, value := range j.inputs {
		context["inputs."+name] = value
	}
	expand := func(text string) string {
		return expression.ReplaceAllStringFunc(text, func(e string) string { return context[expression.FindStringSubmatch(e)[1]] })
	}

	script, output, summary := filepath.Join(temp, "step.sh"), filepath.Join(temp, "output"), filepath.Join(temp, "summary")
	writeFile(t, summary, "")
	for _, step := range a.Runs.Steps {
		wantNone(t, step.Run, "${{") // it would be pasted into the script
		writeFile(t, script, step.Run)
		writeFile(t, output, "")
		shell := exec.Command(step.Shell, "--noprofile", "--norc", "-eo", "pipefail", script)
		shell.Dir = filepath.Join(j.workspace, expand(step.WorkingDirectory))
		shell.Env = append(shell.Environ(), "CI=true", "GITHUB_ACTIONS=true", "GITHUB_WORKSPACE="+j.workspace, "GITHUB_BASE_REF="+j.baseRef,
			"GITHUB_ACTION_PATH="+actionPath, "GITHUB_OUTPUT="+output, "GITHUB_STEP_SUMMARY="+summary, "RUNNER_TEMP="+temp)
		for name, value := range step.Env {
			shell.Env = append(shell.Env, name+"="+expand(value))
		}
		log, err := shell.CombinedOutput()
		if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
			t.Fatal(err)
		}
		result.log += string(log)
		for line := range strings.Lines(readFile(t, output)) {
			name, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "=")
			context["steps."+step.ID+".outputs."+name] = value
		}
		if result.status = shell.ProcessState.ExitCode(); result.status != 0 {
			break
		}
	}
	result.summary, result.outputs = readFile(t, summary), map[string]string{}
	for name, output := range a.Outputs {
		result.outputs[name] = expand(output.Value)
	}
	return result
}

func git(t *testing.T, dir string, args ...string) string {
	t.Helper()
	command := exec.Command("git", append([]string{"-C", dir, "-c", "user.name=test", "-c", "user.email=test@example.com"}, args...)...)
	command.Env = append(command.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("git %v: %v\n%s", args, err, output)
	}
	return string(output)
}

// pullRequest returns a repository whose module, in a subfolder, gained an untested function since main.
func pullRequest(t *testing.T) (origin string) {
	origin = t.TempDir()
	module := filepath.Join(origin, "the module")
	if err := os.CopyFS(module, os.DirFS("../testdata/paper")); err != nil {
		t.Fatal(err)
	}
	git(t, origin, "init", "-q", "-b", "main")
	git(t, origin, "add", ".")
	git(t, origin, "commit", "-qm", "base")
	git(t, origin, "switch", "-qc", "topic")
	writeFile(t, filepath.Join(module, "adult.go"), "package paper\n\nfunc Adult(age int) bool {\n\treturn age >= 18\n}\n")
	git(t, origin, "add", ".")
	git(t, origin, "commit", "-qm", "topic")
	return origin
}

func TestTheActionGatesAPullRequest(t *testing.T) {
	needTools(t, "bash", "git")
	origin, workspace := pullRequest(t), t.TempDir()
	git(t, workspace, "clone", "-q", origin, ".")
	inputs := map[string]string{"working-directory": "the module", "fail-on-survivor": "true", "args": "--no-cache"}
	result := job{workspace, "main", inputs}.run(t)
	if result.status != 1 || result.outputs["status"] != "1" {
		t.Fatalf("got %+v, want a failed gate", result)
	}
	wantAll(t, result.log, "::warning file=the module/adult.go,line=4,")
	wantAll(t, result.summary, "`the module/adult.go:4` uncovered in `Adult`")
	wantNone(t, result.log+result.summary, "paper.go")
	for _, name := range []string{"gorip.json", "gorip.html", "gorip.md", "gorip.sarif"} {
		wantAll(t, readFile(t, filepath.Join(result.outputs["reports"], name)), "Adult")
	}
	if status := git(t, workspace, "status", "--porcelain", "--ignored"); status != "" {
		t.Errorf("the checkout changed:\n%s", status)
	}

	inputs["gorip"] = filepath.Join(result.outputs["reports"], "..", "gorip-bin", "gorip")
	inputs["baseline"] = filepath.Join(result.outputs["reports"], "gorip.json")
	if excused := (job{workspace, "main", inputs}).run(t); excused.status != 0 {
		t.Errorf("got %+v, want the baseline to excuse the survivors", excused)
	}

	shallow := t.TempDir()
	git(t, shallow, "clone", "-q", "--depth=1", "file://"+origin, ".")
	if result = (job{shallow, "main", inputs}).run(t); result.status != 2 || !strings.Contains(result.log, "fetch-depth: 0") {
		t.Errorf("got %+v, want the cure for a shallow checkout", result)
	}
}

func TestTheActionPassesInputsAsText(t *testing.T) {
	needTools(t, "bash")
	workspace := t.TempDir()
	echo := filepath.Join(workspace, "echo args")
	const ownFlags = "9" // --github and four reports
	if err := os.WriteFile(echo, []byte("#!/bin/sh\nshift "+ownFlags+"\nprintf '%s\\n' \"$@\"\n"), 0o777); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		baseRef string
		inputs  map[string]string
		want    []string
	}{
		{"", map[string]string{}, []string{"./..."}},
		{"main", map[string]string{"diff": "none", "min-score": "80"}, []string{"--min-score=80", "./..."}},
		{"$(echo x)", map[string]string{"baseline": "a b.json"}, []string{"--diff=origin/$(echo x)", "--baseline=a b.json", "./..."}},
		{"", map[string]string{"diff": "HEAD~1", "args": "--exclude *\n--run `echo`;", "packages": "./a ./b"},
			[]string{"--diff=HEAD~1", "--exclude", "*", "--run", "`echo`;", "./a", "./b"}},
		{"", map[string]string{"fail-on-survivor": "yes"}, []string{`::error title=gorip::The input fail-on-survivor must be "true" or "false".`}},
	} {
		c.inputs["gorip"] = echo
		log := job{workspace, c.baseRef, c.inputs}.run(t).log
		if diff := cmp.Diff(c.want, strings.Split(strings.TrimSpace(log), "\n")); diff != "" {
			t.Errorf("with %q:\n%s", c.inputs, diff)
		}
	}
}

// actionlint checks action.yml as a local action of the documented workflows. It reads
// scripts only in workflows, so the action's steps are also given to it as a job.
func TestTheActionAndTheDocumentedWorkflowsPassActionlint(t *testing.T) {
	needTools(t, "actionlint", "git")
	dir := t.TempDir()
	git(t, dir, "init", "-q")
	folder := filepath.Join(dir, ".github", "workflows")
	if err := os.MkdirAll(folder, 0o777); err != nil {
		t.Fatal(err)
	}
	metadata := strings.ReplaceAll(readFile(t, "../action.yml"), "\r\n", "\n")
	writeFile(t, filepath.Join(dir, "action.yml"), metadata)

	_, steps, _ := strings.Cut(metadata, "\n  steps:\n")
	inputs := ""
	for _, name := range slices.Sorted(maps.Keys(readAction(t).Inputs)) {
		inputs += "      " + name + ": {type: string}\n"
	}
	writeFile(t, filepath.Join(folder, "steps.yml"), "on:\n  workflow_call:\n    inputs:\n"+inputs+"jobs:\n  action:\n    runs-on: ubuntu-latest\n    steps:\n"+steps)
	for _, page := range []string{"pull-requests", "sharding"} {
		workflow := regexp.MustCompile("(?s)```yaml\r?\n(name: .*?)```").FindStringSubmatch(readFile(t, "../docs/"+page+".md"))
		if workflow == nil {
			t.Fatalf("no workflow in docs/%s.md", page)
		}
		writeFile(t, filepath.Join(folder, page+".yml"), strings.ReplaceAll(workflow[1], "OWNER/gorip@main", "./"))
	}
	lint := exec.Command("actionlint")
	lint.Dir = dir
	if output, err := lint.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
