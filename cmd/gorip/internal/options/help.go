package options

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate"
)

var introductions = map[Command]string{
	Run: `gorip makes small changes to Go code, runs the tests on each, and says why they missed
the ones that survive.

Usage:
  gorip [flags] [packages]             run; packages as for go test
  gorip list [flags] [packages]        the mutants, without running anything
  gorip explain ID|FILE:LINE           one mutant in full
  gorip report [flags] REPORT.json...  merge saved reports, write any format, apply the gates
  gorip version

Examples:
  gorip ./...                                        the whole module
  gorip --diff origin/main --fail-on-survivor ./...  gate a pull request
  gorip --func '^Parse$' --emit-tests                write tests that kill Parse's survivors
`,
	List: `Usage: gorip list [flags] [packages]

Lists the mutants that a run with the same flags would try. No test is built or run.
`,
	Explain: `Usage: gorip explain [flags] ID|FILE:LINE[:COLUMN] [packages]

Runs one mutant, or those on one line, and shows each in full: the function as guarded
commands, the derivation, the conditions and a witness. The tests are those of the
packages; by default, of the whole module.
`,
	Report: `Usage: gorip report [flags] REPORT.json...

Shows reports that were saved with --json, writes them in other formats and applies the
gates. The shards of one run are merged; none may be missing, repeated or from another run.
`,
	Version: `Usage: gorip version

Prints gorip's version, and the Go that it was built with.
`,
}

const closing = `
A flag takes one dash or two, and may stand before or after the packages. Its default can be
set in .gorip.yaml, under the same name. -C DIR, if it comes first, runs gorip in that folder.

Exit status: 0 done; 1 a gate failed; 2 bad usage or configuration; 3 could not measure
(no build, failing tests); 130 interrupted.
`

// Usage returns the help for the command that args name, or for gorip as a whole.
func Usage(args []string) (string, error) {
	command := Run
	if len(args) > 0 && args[0] != string(Help) {
		command = Command(args[0])
	}
	introduction, ok := introductions[command]
	if !ok {
		return "", fmt.Errorf("there is no command %q; see gorip --help", command)
	}
	var b strings.Builder
	b.WriteString(introduction)
	group := ""
	for _, s := range settings {
		if !slices.Contains(s.commands, command) {
			continue
		}
		if s.group != group {
			group = s.group
			fmt.Fprintf(&b, "\n%s:\n", group)
		}
		fmt.Fprintf(&b, "  %-32s  %s\n", "--"+s.name+" "+s.arg, s.usage)
	}
	if slices.Contains(runOrList, command) {
		b.WriteString(operatorsHelp())
	}
	if command != Version {
		b.WriteString(closing)
	}
	return b.String(), nil
}

func operatorsHelp() string {
	names := map[bool][]string{}
	for _, op := range mutate.Operators() {
		names[op.Default] = append(names[op.Default], string(op.Name))
	}
	wrap := func(all []string) string {
		var lines []string
		for line := range slices.Chunk(all, 7) {
			lines = append(lines, strings.Join(line, " "))
		}
		return strings.Join(lines, "\n            ")
	}
	return fmt.Sprintf("\nOperators:\n  default   %s\n  all adds  %s\n", wrap(names[true]), wrap(names[false]))
}
