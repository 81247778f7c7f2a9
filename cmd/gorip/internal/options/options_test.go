package options

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/gorip/gorip/mutate"
)

// module returns a folder with a go.mod and the given configuration.
func module(t *testing.T, config string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string]string{"go.mod": "module m\n", ".gorip.yaml": config} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func mustParse(t *testing.T, dir string, args ...string) *Options {
	t.Helper()
	o, err := Parse(args, dir)
	if err != nil {
		t.Fatalf("%q: %v", args, err)
	}
	return o
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestFlagsStandAnywhere(t *testing.T) {
	for _, line := range []string{
		"list --jobs 3 --race --json - ./a ./b",
		"list ./a ./b -jobs=3 -race -json -",
		"-jobs 3 list ./a --race=true ./b --json=-",
		"list --jobs 3 --race --json - -- ./a ./b",
	} {
		o := mustParse(t, t.TempDir(), strings.Fields(line)...)
		equal(t, line, o.Command, List)
		equal(t, line, o.Args, []string{"./a", "./b"})
		equal(t, line, o.Testing, Testing{Jobs: 3, Race: true})
		equal(t, line, o.Outputs, Outputs{JSON: "-"})
	}
}

func TestValues(t *testing.T) {
	o := mustParse(t, t.TempDir(), "--memory=1.5GiB", "--timeout=2m", "--shard=2/4", "--min-score=72.5%", "--tags=a",
		"--test-flags", `-count 2 -ldflags '-X "main.v=a b"' -trimpath -tags=b -race -args -mod x`)
	equal(t, "testing", o.Testing, Testing{
		Memory: 3 << 29, Timeout: 2 * time.Minute, Tags: "a,b", Race: true,
		BuildFlags: []string{`-ldflags=-X "main.v=a b"`, "-trimpath"},
		TestFlags:  []string{"-count", "2", "-args", "-mod", "x"},
	})
	equal(t, "shard", o.Selection.Shard, Shard{2, 4})
	equal(t, "score", o.Gates.MinScore, 72.5)
}

func TestEachFlagSetsItsOwnField(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	o := mustParse(t, t.TempDir(), strings.Fields("--short --run=A --skip=B --in-place --no-cache --cache-dir=~/c --jobs=1 --no-values "+
		"--html=h --markdown=m --sarif=s --gitlab=g --github --fail-on-survivor --baseline=b --mutant=k3f9a2c1")...)
	equal(t, "testing", o.Testing, Testing{Jobs: 1, Run: "A", Skip: "B", Short: true, InPlace: true, NoCache: true, CacheDir: filepath.Join(home, "c")})
	equal(t, "explaining", o.Explaining, Explaining{NoValues: true})
	equal(t, "outputs", o.Outputs, Outputs{HTML: "h", Markdown: "m", SARIF: "s", GitLab: "g", GitHub: true})
	equal(t, "gates", o.Gates, Gates{FailOnSurvivor: true, Baseline: "b"})
	equal(t, "mutants", o.Selection.Mutants, []string{"k3f9a2c1"})
}

func TestEndsOfRangesAreAccepted(t *testing.T) {
	for flag, want := range map[string]float64{"--min-score=0": 0, "--min-score=1": 1, "--min-score=100": 100} {
		equal(t, flag, mustParse(t, t.TempDir(), flag).Gates.MinScore, want)
	}
	equal(t, "the last shard", mustParse(t, t.TempDir(), "--shard=4/4").Selection.Shard, Shard{4, 4})
	equal(t, "the least memory", mustParse(t, t.TempDir(), "--memory=16MiB").Testing.Memory, 16<<20)
}

func TestExplainTarget(t *testing.T) {
	dir := module(t, "operators: boundary\n")
	o := mustParse(t, dir, "explain", `C:\x\a.go:35:5:`, "./p")
	equal(t, "place", o.Selection.Place, &Place{`C:\x\a.go`, 35, 5})
	equal(t, "packages", o.Args, []string{"./p"})
	equal(t, "operators for a place", o.Selection.Operators, []mutate.Operator{"boundary"})

	o = mustParse(t, dir, "explain", "k3f9a2c1")
	equal(t, "id", o.Selection.Mutants, []string{"k3f9a2c1"})
	equal(t, "operators for an id", len(o.Selection.Operators), len(mutate.Operators()))
}

func TestBadCommandLines(t *testing.T) {
	for line, want := range map[string]string{
		"--opertors all":              "did you mean --operators?",
		"-count=1":                    "go in --test-flags",
		"--json":                      "--json needs a value: --json FILE",
		"--json ./...":                "looks like a package pattern",
		"--json --github":             "looks like another flag",
		"--diff=":                     "is a variable unset?",
		"--operators negate,bonudary": "did you mean boundary?",
		"--operators zzz":             "choose from default, all, ",
		"--jobs 0":                    "from 1 to",
		"--shard 0/2":                 "numbered from 1",
		"--shard 3/2":                 "as in 2/4",
		"--shard 2":                   "want I/N",
		"--min-score 0.8":             "write 80,",
		"--min-score NaN":             "from 0 to 100",
		"--min-score 101":             "from 0 to 100",
		"--memory 512":                "with its unit",
		"--timeout 5":                 "with its unit",
		"--timeout 0s":                "with its unit",
		"--memory lots":               "such as 512MiB",
		"--mutant a.go:3":             "want a mutant's id",
		"--shard 1/99999999":          "at most",
		"--test-flags -ldflags":       "needs a value",
		"--emit-tests --no-witnesses": "give one of them",
		"--func (":                    "missing closing )",
		"--exclude [":                 "malformed pattern",
		"--race=maybe":                "true or false",
		"--solver yices":              "builtin, z3 or cvc5",
		"--test-flags '-v":            "is not closed",
		"--test-flags -overlay=x":     "cannot be used",
		"--diff a --diff-file b":      "give one of them",
		"--emit-tests --no-explain":   "give one of them",
		"lsit":                        "did you mean gorip list?",
		"report":                      "needs a report",
		"report --jobs 2 r.json":      "gorip report does not take --jobs",
		"explain":                     "takes a mutant's id",
		"explain a.go":                `"a.go" is neither`,
	} {
		if _, err := Parse(strings.Fields(line), t.TempDir()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("gorip %s: got error %v, want one with %q", line, err, want)
		}
	}
}

const goodConfig = `# Für alle.
operators: [negate, boundary]
jobs: 3
race: yes
skip:
min-score: 80
json: out/report.json
diff: main
test-flags: [-ldflags, "-X 'a=b c'"]
exclude:
  - "*_gen.go"
ignore-calls: metrics.*
`

func TestConfigGivesDefaults(t *testing.T) {
	dir := module(t, goodConfig)
	o := mustParse(t, filepath.Join(dir, "sub"), "--jobs=5", "--exclude=x", "--diff-file=d")
	equal(t, "testing", o.Testing, Testing{Jobs: 5, Race: true, BuildFlags: []string{"-ldflags=-X 'a=b c'"}})
	equal(t, "operators", o.Selection.Operators, []mutate.Operator{"boundary", "negate"})
	equal(t, "calls", o.Selection.IgnoreCalls, []string{"metrics.*"})
	equal(t, "globs", len(o.Selection.Exclude), 2)
	equal(t, "diff", o.Selection.Diff, "")
	equal(t, "output", o.Outputs.JSON, filepath.Join(dir, "out", "report.json"))
	equal(t, "score", o.Gates.MinScore, 80)

	equal(t, "a list's output", mustParse(t, dir, "list").Outputs, Outputs{})
	equal(t, "a shard's gates", mustParse(t, dir, "--shard=1/2").Gates, Gates{})
	equal(t, "a report's gates", mustParse(t, dir, "report", "r.json").Gates, Gates{MinScore: 80})
}

func TestFlagSetsAConflictingKeyAside(t *testing.T) {
	for _, name := range []string{"no-explain", "no-witnesses"} {
		equal(t, "emitting under --"+name, mustParse(t, module(t, "emit-tests: true\n"), "--"+name).Explaining.EmitTests, false)
		equal(t, "emitting over "+name, mustParse(t, module(t, name+": true\n"), "--emit-tests").Explaining.EmitTests, true)
	}
}

func TestConfigOutsideTheProjectIsNotRead(t *testing.T) {
	outer := module(t, "jobs: 3\n")
	inner := filepath.Join(outer, "inner")
	if err := os.MkdirAll(filepath.Join(inner, ".git"), 0o777); err != nil {
		t.Fatal(err)
	}
	equal(t, "jobs", mustParse(t, inner).Testing.Jobs, 0)
}

func TestConfigEncodings(t *testing.T) {
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8 with a BOM":  unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, no mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		text, err := e.NewEncoder().String("func: Größe\r\njobs: 3\r\n")
		if err != nil {
			t.Fatal(err)
		}
		o := mustParse(t, module(t, text))
		equal(t, name, o.Selection.Func.String(), "Größe")
		equal(t, name, o.Testing.Jobs, 3)
	}
}

func TestBadConfigs(t *testing.T) {
	for config, want := range map[string]string{
		"jobs: 2\n\nmin_scor: 80\n":               `.gorip.yaml:3: unknown key "min_scor"; the nearest is "min-score"`,
		"jobs: 2\njobs: 3\n":                      ".gorip.yaml:2: jobs is already set on line 1",
		"jobs: 2\n---\njobs: 3\n":                 ".gorip.yaml:3: jobs is already set on line 1",
		"race: true\njobs: many\n":                ".gorip.yaml:2: jobs: many: want a number",
		"json: [a, b]\n":                          ".gorip.yaml:1: json: want a plain value",
		"min-score: 500\n":                        ".gorip.yaml:1: min-score: 500:", // though list has no use for it
		"- jobs\n":                                `.gorip.yaml:1: want lines of "key: value"`,
		"exclude:\n  - *.pb.go\n":                 "in quotes",
		"exclude:\n\t- a\n":                       ".gorip.yaml:2: indent with spaces",
		"```yaml\njobs: 2\n```\n":                 ".gorip.yaml:1: remove the Markdown fence",
		"jobs: 2\nrace:\u00a0true\nshort: true\n": ".gorip.yaml:2: replace the no-break space",
		"jobs: 2\nfunc: Gr\xf6\xdfe":              ".gorip.yaml:2: this is neither UTF-8 nor UTF-16",
		strings.Repeat("#\n", 1<<20):              "at most 1 MiB",
	} {
		if _, err := Parse([]string{"list"}, module(t, config)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got error %v, want one with %q", config, err, want)
		}
	}
}

func TestGlob(t *testing.T) {
	root := t.TempDir()
	files := []string{"a.go", "a_gen.go", "gen/b.go", "x/gen/c.go", "x/y/d_gen.go"}
	for glob, want := range map[string]string{
		"*_gen.go":      "a_gen.go x/y/d_gen.go",
		"gen":           "gen/b.go x/gen/c.go",
		"gen/":          "gen/b.go x/gen/c.go",
		"/gen":          "gen/b.go x/gen/c.go", // from the root, and from x
		"x/*/c.go":      "x/gen/c.go",
		"x/**/*_gen.go": "x/y/d_gen.go",
		"./y/...":       "x/y/d_gen.go",
		`x\y`:           "x/y/d_gen.go",
		"{a,b}.go":      "a.go gen/b.go",
		"*/*.go":        "gen/b.go x/gen/c.go x/y/d_gen.go",
		"ge":            "",

		filepath.Join(root, "x", "y"): "x/y/d_gen.go",
	} {
		g := mustParse(t, filepath.Join(root, "x"), "--exclude", glob).Selection.Exclude[0]
		var got []string
		for _, file := range files {
			if g.Match(root, filepath.Join(root, file)) {
				got = append(got, file)
			}
		}
		equal(t, glob, strings.Join(got, " "), want)
	}
}

func TestEveryFlagIsDocumented(t *testing.T) {
	manual, err := os.ReadFile("../../../../docs/cli.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range settings {
		if !strings.Contains(string(manual), "| `--"+s.name) {
			t.Errorf("docs/cli.md has no row for --%s", s.name)
		}
	}
}
