// Package options reads gorip's command line and its .gorip.yaml.
package options

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gorip/gorip/mutate"
)

// A Command is what gorip is asked to do.
type Command string

// The commands. Run is the one that need not be named.
const (
	Run     Command = "run"
	List    Command = "list"
	Explain Command = "explain"
	Report  Command = "report"
	Version Command = "version"
	Help    Command = "help"
)

var commands = []Command{Run, List, Explain, Report, Version, Help}

// Options are a command with its settings.
type Options struct {
	Command Command
	// Args are the packages; for Report the saved reports; for Help the command asked about.
	Args []string

	Selection  Selection
	Testing    Testing
	Explaining Explaining
	Outputs    Outputs
	Gates      Gates
}

// Selection says what to mutate.
type Selection struct {
	Operators   []mutate.Operator
	IgnoreCalls []string
	Diff        string
	DiffFile    string
	Func        *regexp.Regexp // nil for every function
	Mutants     []string       // ids
	Place       *Place         // from "gorip explain FILE:LINE"
	Exclude     []Glob
	Shard       Shard
}

// Testing says how to run the tests. Zero values leave the choice to the runner.
type Testing struct {
	Jobs             int
	Tags, Run, Skip  string
	Race, Short      bool
	TestFlags        []string // for the test binaries
	BuildFlags       []string // those of --test-flags that are for the build
	Timeout          time.Duration
	Memory           int64 // bytes
	InPlace, NoCache bool
	CacheDir         string
}

// Explaining says what to work out about undetected mutants.
type Explaining struct {
	NoExplain, NoWitnesses, NoValues, EmitTests bool
	Solver                                      string
}

// Stream is the file name that means standard output, or standard input.
const Stream = "-"

// Outputs are the files to write; an empty name means none.
type Outputs struct {
	JSON, HTML, Markdown, SARIF, GitLab string
	GitHub                              bool
}

// Gates say when the result fails.
type Gates struct {
	MinScore       float64
	FailOnSurvivor bool
	Baseline       string
}

// Parse reads the arguments after the program's name, and takes the defaults of
// the flags from the .gorip.yaml that governs dir. Every error is the user's to mend.
func Parse(args []string, dir string) (*Options, error) {
	o := &Options{}
	p := &parser{options: o, given: map[string]bool{}}
	words, err := p.parseFlags(args, dir)
	if err != nil {
		return nil, err
	}
	if o.Command, o.Args, err = splitCommand(words); err != nil {
		return nil, err
	}
	switch {
	case p.help && o.Command != Help:
		return &Options{Command: Help, Args: []string{string(o.Command)}}, nil
	case p.version:
		return &Options{Command: Version}, nil
	}
	for _, s := range settings {
		if p.given[s.name] && !slices.Contains(s.commands, o.Command) {
			return nil, fmt.Errorf("gorip %s does not take --%s; see gorip help %[1]s", o.Command, s.name)
		}
	}
	if o.Command == Help || o.Command == Version {
		return o, nil
	}
	if err := p.applyConfig(dir); err != nil {
		return nil, err
	}
	return o, p.finish()
}

// A parser fills in Options, and remembers which flags the command line gave.
type parser struct {
	options       *Options
	given         map[string]bool
	help, version bool
}

// parseFlags sets the flags, wherever they stand, and returns the other words.
func (p *parser) parseFlags(args []string, dir string) (words []string, err error) {
	flags := flag.NewFlagSet("gorip", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVar(&p.help, "help", false, "")
	flags.BoolVar(&p.help, "h", false, "")
	flags.BoolVar(&p.version, "version", false, "")
	var badValue error
	for _, s := range settings {
		define := flags.Func
		if s.arg == "" {
			define = flags.BoolFunc
		}
		define(s.name, s.usage, func(text string) error {
			p.given[s.name] = true
			if err := s.set(p.options, value{text: text, dir: dir}); err != nil {
				badValue = fmt.Errorf("--%s %s: %w", s.name, text, err)
			}
			return badValue
		})
	}
	for len(args) > 0 {
		if err := flags.Parse(args); badValue != nil {
			return nil, badValue
		} else if err != nil {
			return nil, flagError(err)
		}
		rest := flags.Args()
		if used := len(args) - len(rest); len(rest) == 0 || used > 0 && args[used-1] == "--" {
			return append(words, rest...), nil
		}
		words, args = append(words, rest[0]), rest[1:]
	}
	return words, nil
}

// flagError adds the cure to a complaint of the flag package.
func flagError(err error) error {
	if name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); ok {
		if near, isClose := nearest(name, settingNames()); isClose {
			return fmt.Errorf("unknown flag --%s; did you mean --%s?", name, near)
		}
		return fmt.Errorf("unknown flag --%s; see gorip --help (flags for go test go in --test-flags)", name)
	}
	if name, ok := strings.CutPrefix(err.Error(), "flag needs an argument: -"); ok {
		s, _ := lookup(name)
		return fmt.Errorf("--%s needs a value: --%[1]s %s", name, s.arg)
	}
	return fmt.Errorf("%w; see gorip --help", err)
}

func splitCommand(words []string) (Command, []string, error) {
	if len(words) == 0 {
		return Run, nil, nil
	}
	if slices.Contains(commands, Command(words[0])) {
		return Command(words[0]), words[1:], nil
	}
	if near, isClose := nearest(Command(words[0]), commands); isClose && !strings.ContainsAny(words[0], `./\`) && !isFolder(words[0]) {
		return "", nil, fmt.Errorf("unknown command %q; did you mean gorip %s?", words[0], near)
	}
	return Run, words, nil
}

func isFolder(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}

// finish checks the settings against each other, and fills in what follows from them.
func (p *parser) finish() error {
	o := p.options
	switch {
	case o.Selection.Diff != "" && o.Selection.DiffFile != "":
		return errors.New("--diff and --diff-file both say what changed; give one of them")
	case o.Explaining.EmitTests && o.Explaining.NoExplain:
		return errors.New("--emit-tests writes tests from witnesses, which --no-explain turns off; give one of them")
	case o.Explaining.EmitTests && o.Explaining.NoWitnesses:
		return errors.New("--emit-tests writes tests from witnesses, which --no-witnesses turns off; give one of them")
	case o.Command == Report && len(o.Args) == 0:
		return errors.New("gorip report needs a report saved with --json: gorip report REPORT.json")
	}
	if err := o.Testing.splitFlags(); err != nil {
		return err
	}
	if o.Command == Explain {
		if err := o.takeTarget(); err != nil {
			return err
		}
	}
	operators := "default"
	if len(o.Selection.Mutants) > 0 {
		operators = "all" // an id names one mutant, whichever set it came from
		if !p.given["operators"] {
			o.Selection.Operators = nil
		}
	}
	if o.Selection.Operators == nil {
		return setOperators(o, value{text: operators})
	}
	return nil
}

// takeTarget moves explain's first argument into the selection.
func (o *Options) takeTarget() error {
	const usage = "gorip explain takes a mutant's id, or FILE:LINE"
	if len(o.Args) == 0 {
		return errors.New(usage + "; gorip list shows both")
	}
	target := o.Args[0]
	o.Args = o.Args[1:]
	if place, ok := parsePlace(target); ok {
		o.Selection.Place = place
	} else if mutantID.MatchString(target) {
		o.Selection.Mutants = []string{target}
	} else {
		return fmt.Errorf("%s such as parse.go:42, and %q is neither", usage, target)
	}
	return nil
}
