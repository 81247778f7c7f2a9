// Package load finds the packages that `go test` would take, and type-checks them.
package load

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/model"
)

// Config says which packages to take, and how they are built.
type Config struct {
	Dir        string   // where to resolve the patterns; empty for the current folder
	Patterns   []string // as for go test; none means "."
	Tags       string   // as for -tags
	Race       bool
	BuildFlags []string // further flags that go list accepts, such as -ldflags=... or -mod=vendor
	Env        []string // the whole environment; nil for this process's
}

// oldestToolchain is the first that lets a file ask for a newer language than its module's.
const oldestToolchain = "go1.21"

// Open resolves the patterns. It neither compiles nor type-checks.
// A fault of the project or the machine is an [*Error].
func Open(ctx context.Context, config Config) (*model.Project, error) {
	project, err := locate(ctx, config)
	if err != nil {
		return nil, err
	}
	patterns := config.Patterns
	if len(patterns) == 0 {
		patterns = []string{"."}
	}
	if err := list(ctx, project, patterns); err != nil {
		return nil, err
	}
	return project, nil
}

// locate finds the go command and the module or workspace.
func locate(ctx context.Context, config Config) (*model.Project, error) {
	dir, err := filepath.Abs(config.Dir)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil {
		return nil, errorf(BadPattern, "cannot use the folder: %v", err)
	}
	p := &model.Project{Dir: dir, BuildFlags: config.buildFlags(), Env: config.environment(dir)}
	if p.Go, err = exec.LookPath("go"); err != nil {
		return nil, errorf(NoGo, "the go command is not on PATH; install Go from https://go.dev/dl, or add its bin folder to PATH")
	}
	out, _, err := runGo(ctx, p, "env", "-json", "GOOS", "GOARCH", "GOROOT", "GOFLAGS", "GOEXPERIMENT",
		"GOCACHE", "GOMODCACHE", "GOMOD", "GOWORK", "GOVERSION", "CGO_ENABLED")
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(out, &p.GoEnv); err != nil {
		return nil, errorf(NoGo, "cannot read the output of `%s env -json`: %v; check that it is the go command", p.Go, err)
	}
	p.GoVersion = p.GoEnv.GOVERSION
	if err := checkToolchain(p.GoVersion, runtime.Version()); err != nil {
		return nil, err
	}
	switch env := p.GoEnv; {
	case env.GOWORK != "" && env.GOWORK != "off":
		p.GoWork, p.Root = env.GOWORK, filepath.Dir(env.GOWORK)
	case env.GOMOD == "":
		return nil, errorf(NoModule, "gorip needs Go modules, and GO111MODULE turns them off; unset it")
	case env.GOMOD == os.DevNull:
		return nil, errorf(NoModule, "no go.mod in %s or any folder above it; run gorip inside a module, or make one with `go mod init`", dir)
	default:
		p.Root = filepath.Dir(env.GOMOD)
	}
	return p, nil
}

func (c Config) buildFlags() []string {
	var flags []string
	if c.Tags != "" {
		flags = append(flags, "-tags="+c.Tags)
	}
	if c.Race {
		flags = append(flags, "-race")
	}
	return append(flags, c.BuildFlags...)
}

// environment sets PWD, which the go command prefers to asking the system and which may hold a symbolic link.
func (c Config) environment(dir string) []string {
	env := slices.Clone(c.Env)
	if env == nil {
		env = os.Environ()
	}
	env = slices.DeleteFunc(env, func(v string) bool { return strings.HasPrefix(v, "PWD=") })
	return append(env, "PWD="+dir)
}

// checkToolchain refuses a toolchain whose language or export data the type checker built into gorip may not know.
func checkToolchain(toolchain, own string) error {
	theirs, ours := language(toolchain), language(own)
	switch {
	case theirs == "" || ours == "":
		return nil
	case version.Compare(theirs, ours) > 0:
		return errorf(GoVersion, "this project builds with %s, which is newer than the %s that gorip was built with; "+
			"install gorip again with the newer Go", toolchain, own)
	case version.Compare(theirs, oldestToolchain) < 0:
		return errorf(GoVersion, "the go command is %s, and gorip needs %s or later (go.mod may declare any version); "+
			"install a newer Go", toolchain, oldestToolchain)
	}
	return nil
}

// language returns "go1.26" for "go1.26.8", "go1.26.8 X:boringcrypto" or "devel go1.26-abcdef".
func language(toolchain string) string {
	for word := range strings.FieldsSeq(toolchain) {
		if lang := version.Lang(word); lang != "" {
			return lang
		}
	}
	return ""
}

func runGo(ctx context.Context, p *model.Project, args ...string) (stdout []byte, stderr string, err error) {
	cmd := exec.CommandContext(ctx, p.Go, args...)
	var diagnostics strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = p.Dir, p.Env, &diagnostics
	stdout, err = cmd.Output()
	stderr = diagnostics.String()
	var exit *exec.ExitError
	switch {
	case ctx.Err() != nil:
		return nil, "", ctx.Err()
	case err == nil:
		return stdout, stderr, nil
	case !errors.As(err, &exit):
		return nil, "", errorf(NoGo, "cannot run %s: %v", p.Go, err)
	case strings.Contains(stderr, "requires go >=") || strings.Contains(stderr, "go: download go1"):
		return nil, "", errorf(GoVersion, "this project needs a newer Go than is installed; install that Go, and gorip with it:\n%s", quote(stderr))
	}
	return nil, "", errorf(NoBuild, "`go %s` fails here, as `go test` would; put that right first:\n%s", args[0], quote(cmp.Or(stderr, err.Error())))
}

// listed is one record of `go list -json`.
type listed struct {
	model.PackageInfo
	Module *struct {
		model.Module
		Main bool
	}
	Error      *listError
	DepsErrors []*listError
}

type listError struct{ Pos, Err string }

func (e *listError) String() string {
	if e.Pos == "" {
		return e.Err
	}
	return e.Pos + ": " + e.Err
}

const listFields = "ImportPath,Name,Dir,Module,GoFiles,CgoFiles,IgnoredGoFiles,SFiles,CFiles,CXXFiles,HFiles,SysoFiles," +
	"EmbedFiles,TestGoFiles,XTestGoFiles,Imports,Deps,TestImports,XTestImports,Error,DepsErrors"

// list fills in the project's packages.
func list(ctx context.Context, p *model.Project, patterns []string) error {
	out, stderr, err := runGo(ctx, p, slices.Concat([]string{"list", "-e", "-json=" + listFields}, p.BuildFlags, []string{"--"}, patterns)...)
	if err != nil {
		return err
	}
	for line := range strings.Lines(stderr) {
		if warning, ok := strings.CutPrefix(strings.TrimSpace(line), "go: warning: "); ok {
			p.Warnings = append(p.Warnings, warning)
		}
	}
	var foreign []string
	modules := map[string]*model.Module{}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var pkg listed
		if err := decoder.Decode(&pkg); err != nil {
			return fmt.Errorf("reading the output of go list: %w", err)
		}
		if err := pkg.fault(); err != nil {
			return err
		}
		if pkg.Module == nil || !pkg.Module.Main {
			foreign = append(foreign, pkg.ImportPath)
			continue
		}
		module := &pkg.Module.Module
		module.GoVersion = cmp.Or(module.GoVersion, "1.16")
		modules[module.Dir] = cmp.Or(modules[module.Dir], module)
		pkg.PackageInfo.Module = modules[module.Dir]
		p.Packages = append(p.Packages, &pkg.PackageInfo)
	}
	slices.SortFunc(p.Packages, func(a, b *model.PackageInfo) int { return strings.Compare(a.ImportPath, b.ImportPath) })
	switch {
	case len(p.Packages) == 0 && len(foreign) > 0:
		return errorf(BadPattern, "%s is not in the main module, and gorip mutates no dependency; name packages under %s", foreign[0], p.Root)
	case len(p.Packages) == 0:
		return errorf(BadPattern, "%s matches no packages in %s; check the pattern and any build tags", strings.Join(patterns, " "), p.Dir)
	case len(foreign) > 0:
		p.Warnings = append(p.Warnings, fmt.Sprintf("left out %d packages that are not in the main module, such as %s", len(foreign), foreign[0]))
	}
	return nil
}

// fault returns what keeps a listed package from being built.
func (pkg *listed) fault() error {
	switch {
	case pkg.ImportPath == "command-line-arguments":
		return errorf(BadPattern, "gorip takes packages and not files; name the file's folder, and narrow the run with --func")
	case pkg.Error != nil && pkg.Name == "" && len(pkg.GoFiles) == 0:
		return errorf(BadPattern, "no package at %s; name packages as for go test, such as ./...\n%s", pkg.ImportPath, quote(pkg.Error.String()))
	case pkg.Error != nil:
		return noBuild(pkg.ImportPath, pkg.Error.String())
	case len(pkg.DepsErrors) > 0:
		return noBuild(pkg.ImportPath, pkg.DepsErrors[0].String())
	}
	return nil
}

func noBuild(importPath, output string) error {
	return errorf(NoBuild, "%s does not compile; gorip needs `go test` to pass first:\n%s", importPath, quote(output))
}
