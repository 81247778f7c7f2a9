package options

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gorip/gorip/mutate"
)

// A setting is a flag, and the key of the same name in .gorip.yaml.
type setting struct {
	name     string
	arg      string // names the value in the help; empty for a switch
	usage    string
	group    string
	commands []Command // those that take the flag
	set      func(*Options, value) error

	// many says what a list in .gorip.yaml means.
	many listKind
	// defaultFor lists the commands that read the key, where they are fewer than take the flag.
	defaultFor []Command
}

type listKind int

const (
	single   listKind = iota
	joined            // one value, with commas between the items
	words             // one value, with the items as its words
	repeated          // the flag given once for each, adding to those on the command line
)

// The help's headings.
const (
	whatToMutate = "What to mutate"
	howToTest    = "How to test"
	explaining   = "Explaining"
	output       = "Output (- is standard output)"
	gates        = "Gates (exit status 1)"
)

// List takes the flags of a run that it has no use for, so that the word can be put into any command line.
var (
	onlyRun    = []Command{Run}
	runOrList  = []Command{Run, List}
	mutating   = []Command{Run, List, Explain}
	judging    = []Command{Run, Report}
	everywhere = []Command{Run, List, Explain, Report}
)

var settings = []setting{
	{name: "operators", arg: "default|all|NAME,...", group: whatToMutate, commands: mutating, many: joined,
		usage: "the kinds of change to make", set: setOperators},
	{name: "diff", arg: "REV", group: whatToMutate, commands: runOrList,
		usage: "only lines changed since the merge base with REV",
		set:   field(func(o *Options) *string { return &o.Selection.Diff }, parseText)},
	{name: "diff-file", arg: "FILE", group: whatToMutate, commands: runOrList,
		usage: "only lines changed by this unified diff (- is standard input)",
		set:   field(func(o *Options) *string { return &o.Selection.DiffFile }, parsePath)},
	{name: "func", arg: "REGEXP", group: whatToMutate, commands: runOrList,
		usage: "only functions whose name (F or T.Method) matches",
		set:   field(func(o *Options) **regexp.Regexp { return &o.Selection.Func }, parseRegexp)},
	{name: "mutant", arg: "ID", group: whatToMutate, commands: runOrList, many: repeated,
		usage: "only this mutant, run afresh; may be repeated",
		set:   appendTo(func(o *Options) *[]string { return &o.Selection.Mutants }, parseIDs)},
	{name: "exclude", arg: "GLOB", group: whatToMutate, commands: runOrList, many: repeated,
		usage: "leave these files or folders alone; may be repeated",
		set:   appendTo(func(o *Options) *[]Glob { return &o.Selection.Exclude }, parseGlob)},
	{name: "ignore-calls", arg: "PATTERN", group: whatToMutate, commands: mutating, many: repeated,
		usage: "leave calls such as metrics.* alone; may be repeated",
		set:   appendTo(func(o *Options) *[]string { return &o.Selection.IgnoreCalls }, parseList)},
	{name: "shard", arg: "I/N", group: whatToMutate, commands: runOrList,
		usage: "only part I of N, from 1; gorip report merges the parts",
		set:   field(func(o *Options) *Shard { return &o.Selection.Shard }, parseShard)},

	{name: "jobs", arg: "N", group: howToTest, commands: mutating,
		usage: "mutants to run at once (default: the number of CPUs)",
		set:   field(func(o *Options) *int { return &o.Testing.Jobs }, parseJobs)},
	{name: "tags", arg: "TAG,...", group: howToTest, commands: mutating, many: joined,
		usage: "build tags, as for go test",
		set:   field(func(o *Options) *string { return &o.Testing.Tags }, parseAnyText)},
	{name: "race", group: howToTest, commands: mutating,
		usage: "test with the race detector",
		set:   field(func(o *Options) *bool { return &o.Testing.Race }, parseSwitch)},
	{name: "short", group: howToTest, commands: mutating,
		usage: "pass -short to the tests",
		set:   field(func(o *Options) *bool { return &o.Testing.Short }, parseSwitch)},
	{name: "run", arg: "REGEXP", group: howToTest, commands: mutating,
		usage: "use only the tests that match, as for go test",
		set:   field(func(o *Options) *string { return &o.Testing.Run }, parseTestPattern)},
	{name: "skip", arg: "REGEXP", group: howToTest, commands: mutating,
		usage: "leave out the tests that match, as for go test",
		set:   field(func(o *Options) *string { return &o.Testing.Skip }, parseTestPattern)},
	{name: "test-flags", arg: "'FLAGS'", group: howToTest, commands: mutating, many: words,
		usage: "further flags for go test, quoted as in a shell",
		set:   field(func(o *Options) *[]string { return &o.Testing.TestFlags }, parseWords)},
	{name: "timeout", arg: "DURATION", group: howToTest, commands: mutating,
		usage: "time for one test under a mutant (default: from its usual time)",
		set:   field(func(o *Options) *time.Duration { return &o.Testing.Timeout }, parseDuration)},
	{name: "memory", arg: "SIZE", group: howToTest, commands: mutating,
		usage: "memory for one mutant's tests, such as 512MiB or 4GiB",
		set:   field(func(o *Options) *int64 { return &o.Testing.Memory }, parseSize)},
	{name: "in-place", group: howToTest, commands: mutating,
		usage: "run the tests in the module itself, not in a scratch copy",
		set:   field(func(o *Options) *bool { return &o.Testing.InPlace }, parseSwitch)},
	{name: "no-cache", group: howToTest, commands: mutating,
		usage: "neither read nor write saved verdicts and explanations",
		set:   field(func(o *Options) *bool { return &o.Testing.NoCache }, parseSwitch)},
	{name: "cache-dir", arg: "DIR", group: howToTest, commands: mutating,
		usage: "where to save them (default: gorip in the user's cache folder)",
		set:   field(func(o *Options) *string { return &o.Testing.CacheDir }, parsePath)},

	{name: "no-explain", group: explaining, commands: runOrList,
		usage: "work out no conditions, proofs or witnesses",
		set:   field(func(o *Options) *bool { return &o.Explaining.NoExplain }, parseSwitch)},
	{name: "no-witnesses", group: explaining, commands: mutating,
		usage: "give conditions and proofs, but run nothing on invented input",
		set:   field(func(o *Options) *bool { return &o.Explaining.NoWitnesses }, parseSwitch)},
	{name: "no-values", group: explaining, commands: everywhere,
		usage: "keep values seen under the tests out of every report",
		set:   field(func(o *Options) *bool { return &o.Explaining.NoValues }, parseSwitch)},
	{name: "solver", arg: "builtin|z3|cvc5", group: explaining, commands: mutating,
		usage: "the solver; z3 and cvc5 must be on PATH",
		set:   field(func(o *Options) *string { return &o.Explaining.Solver }, parseSolver)},
	{name: "emit-tests", group: explaining, commands: []Command{Run, Explain}, defaultFor: onlyRun,
		usage: "write the witnesses into the packages as tests",
		set:   field(func(o *Options) *bool { return &o.Explaining.EmitTests }, parseSwitch)},

	{name: "json", arg: "FILE", group: output, commands: []Command{Run, List, Report}, defaultFor: onlyRun,
		usage: "the whole report, which gorip report and Stryker's viewer read",
		set:   field(func(o *Options) *string { return &o.Outputs.JSON }, parsePath)},
	{name: "html", arg: "FILE", group: output, commands: judging, defaultFor: onlyRun,
		usage: "one page that works offline",
		set:   field(func(o *Options) *string { return &o.Outputs.HTML }, parsePath)},
	{name: "markdown", arg: "FILE", group: output, commands: judging, defaultFor: onlyRun,
		usage: "a pull-request comment or step summary",
		set:   field(func(o *Options) *string { return &o.Outputs.Markdown }, parsePath)},
	{name: "sarif", arg: "FILE", group: output, commands: judging, defaultFor: onlyRun,
		usage: "SARIF 2.1.0, for code scanning",
		set:   field(func(o *Options) *string { return &o.Outputs.SARIF }, parsePath)},
	{name: "gitlab", arg: "FILE", group: output, commands: judging, defaultFor: onlyRun,
		usage: "a GitLab Code Quality report",
		set:   field(func(o *Options) *string { return &o.Outputs.GitLab }, parsePath)},
	{name: "github", group: output, commands: judging, defaultFor: onlyRun,
		usage: "print GitHub annotations",
		set:   field(func(o *Options) *bool { return &o.Outputs.GitHub }, parseSwitch)},

	{name: "min-score", arg: "PERCENT", group: gates, commands: judging,
		usage: "fail if fewer of the mutants are detected",
		set:   field(func(o *Options) *float64 { return &o.Gates.MinScore }, parsePercent)},
	{name: "fail-on-survivor", group: gates, commands: judging,
		usage: "fail on any mutant that survives or that no test reaches",
		set:   field(func(o *Options) *bool { return &o.Gates.FailOnSurvivor }, parseSwitch)},
	{name: "baseline", arg: "REPORT.json", group: gates, commands: judging,
		usage: "fail only on such mutants as this saved report lacks",
		set:   field(func(o *Options) *string { return &o.Gates.Baseline }, parsePath)},
}

// field returns a setter that replaces one field with the parsed value.
func field[T any](at func(*Options) *T, parse func(value) (T, error)) func(*Options, value) error {
	return func(o *Options, v value) (err error) {
		*at(o), err = parse(v)
		return err
	}
}

// appendTo returns a setter that adds the parsed values to one field.
func appendTo[T any](at func(*Options) *[]T, parse func(value) ([]T, error)) func(*Options, value) error {
	return func(o *Options, v value) error {
		items, err := parse(v)
		*at(o) = append(*at(o), items...)
		return err
	}
}

func setOperators(o *Options, v value) error {
	known := []string{"default", "all"}
	for _, op := range mutate.Operators() {
		known = append(known, string(op.Name))
	}
	names, err := parseList(v)
	if err != nil {
		return err
	}
	for _, name := range names {
		if slices.Contains(known, name) {
			continue
		}
		if near, isClose := nearest(name, known); isClose {
			return fmt.Errorf("unknown operator %q; did you mean %s?", name, near)
		}
		return fmt.Errorf("unknown operator %q; choose from %s", name, strings.Join(known, ", "))
	}
	o.Selection.Operators, err = mutate.ParseOperators(strings.Join(names, ","))
	return err
}

func lookup(name string) (setting, bool) {
	i := slices.IndexFunc(settings, func(s setting) bool { return s.name == name })
	if i < 0 {
		return setting{}, false
	}
	return settings[i], true
}

func settingNames() []string {
	var names []string
	for _, s := range settings {
		names = append(names, s.name)
	}
	return names
}
