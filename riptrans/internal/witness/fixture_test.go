package witness_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"

	"github.com/gorip/gorip/riptrans/internal/witness"
)

// A fixture is a module in a temporary folder, with the mutants that its comments describe.
type fixture struct {
	t           *testing.T
	dir, canary string
	pkg         witness.Package
	wants       map[string]string // by mutant

	mu     sync.Mutex
	output []byte // of every run of the harness
}

var (
	mutantComment = regexp.MustCompile(`(?m)^(.*?) // (.+?) => ?(.*?) :: (.*)$`)
	goEnv         = append(os.Environ(), "GOWORK=off", "GOPROXY=off")
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newFixture(t *testing.T, name string) *fixture {
	f := &fixture{t: t, dir: must(filepath.EvalSymlinks(t.TempDir())), canary: t.TempDir(), wants: map[string]string{}}
	f.pkg = witness.Package{Sources: map[string][]byte{}, Build: f.build}
	for _, file := range must(txtar.ParseFile(filepath.Join("testdata", name+".txtar"))).Files {
		path, source := filepath.Join(f.dir, file.Name), bytes.ReplaceAll(file.Data, []byte("CANARY"), []byte(filepath.ToSlash(f.canary)))
		f.write(path, source)
		f.pkg.Sources[path] = source
		f.pkg.Tested = f.pkg.Tested || strings.HasSuffix(path, "_test.go") && !bytes.HasPrefix(source, []byte("//go:build never"))
		for _, at := range mutantComment.FindAllSubmatchIndex(source, -1) {
			part := func(i int) string { return string(source[at[2*i]:at[2*i+1]]) }
			start := at[0] + strings.LastIndex(part(1), part(2))
			id := fmt.Sprintf("%s%d", file.Name[:1], 1+bytes.Count(source[:start], []byte("\n")))
			f.wants[id] = part(4)
			f.pkg.Mutants = append(f.pkg.Mutants, witness.Mutant{ID: id, File: path, Edits: []witness.Edit{{Start: start, End: start + len(part(2)), Text: part(3)}}})
		}
	}
	mode := packages.NeedName | packages.NeedImports | packages.NeedTypes | packages.NeedTypesSizes | packages.NeedSyntax | packages.NeedModule
	loaded := must(packages.Load(&packages.Config{Mode: mode, Dir: f.dir, Env: goEnv}, "."))
	if packages.PrintErrors(loaded) > 0 {
		t.Fatal("the fixture does not compile")
	}
	f.pkg.Typed = loaded[0]
	return f
}

func (f *fixture) write(path string, content []byte) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		f.t.Fatal(err)
	}
	if err := os.WriteFile(path, content, 0o600); err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) goCommand(args ...string) error {
	cmd := exec.CommandContext(f.t.Context(), "go", args...)
	cmd.Dir, cmd.Env = f.dir, goEnv
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}

// build is a witness.Builder over the plain go command.
func (f *fixture) build(_ context.Context, overlay map[string][]byte) (witness.Binary, error) {
	dir, replace := f.t.TempDir(), map[string]string{}
	for path, content := range overlay {
		if replace[path] = ""; content != nil {
			replace[path] = filepath.Join(dir, fmt.Sprint(len(replace)))
			f.write(replace[path], content)
		}
	}
	f.write(filepath.Join(dir, "overlay.json"), must(json.Marshal(map[string]map[string]string{"Replace": replace})))
	b := &binary{f, filepath.Join(dir, "test.exe")}
	return b, f.goCommand("test", "-c", "-trimpath", "-vet=off", "-o", b.path, "-overlay", filepath.Join(dir, "overlay.json"))
}

type binary struct {
	*fixture
	path string
}

func (b *binary) Run(ctx context.Context, args, env []string, _ time.Duration) ([]byte, error) {
	cmd := exec.CommandContext(ctx, b.path, append(args, "-test.timeout=5m")...)
	cmd.Dir, cmd.Env = filepath.Dir(b.path), append(os.Environ(), env...)
	output, _ := cmd.CombinedOutput() // a failure is no error
	b.mu.Lock()
	defer b.mu.Unlock()
	b.output = append(b.output, output...)
	return output, nil
}

func (b *binary) Remove() {}
