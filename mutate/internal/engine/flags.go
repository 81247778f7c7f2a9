package engine

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gorip/gorip/mutate/internal/model"
)

// forwarded holds the flags that go test passes to the test binary, and whether each takes a value.
var forwarded = map[string]bool{
	"artifacts": false, "benchmem": false, "failfast": false, "fullpath": false, "short": false, "v": false,
	"bench": true, "benchtime": true, "count": true, "cpu": true, "parallel": true,
	"run": true, "shuffle": true, "skip": true, "timeout": true,
}

// dropped holds the flags of go test that say only how it reports, and whether each takes a value.
var dropped = map[string]bool{
	"cover": false, "json": false,
	"covermode": true, "coverpkg": true, "coverprofile": true, "cpuprofile": true, "memprofile": true,
	"outputdir": true, "vet": true,
}

// splitFlag takes apart -name, --name and -name=value. The name is empty if arg is no flag.
func splitFlag(arg string) (name, value string, hasValue bool) {
	if !strings.HasPrefix(arg, "-") {
		return "", "", false
	}
	return strings.Cut(strings.TrimLeft(arg, "-"), "=")
}

// testArguments gives the arguments that go test would pass to a test binary. It takes out -timeout:
// with no timer of its own, a process is told of a deadlock by the runtime at once.
func testArguments(goflags string, options Options) (args []string, timeout time.Duration, err error) {
	given := slices.DeleteFunc(splitQuoted(goflags), func(arg string) bool {
		name, _, _ := splitFlag(arg)
		_, forTests := forwarded[strings.TrimPrefix(name, "test.")]
		return !forTests
	})
	if options.Short {
		given = append(given, "-short")
	}
	if options.Run != "" {
		given = append(given, "-run="+options.Run)
	}
	if options.Skip != "" {
		given = append(given, "-skip="+options.Skip)
	}
	given = append(given, options.TestFlags...)

	for i := 0; i < len(given); i++ {
		name, value, hasValue := splitFlag(given[i])
		if name == "args" {
			return append(args, given[i+1:]...), timeout, nil
		}
		name = strings.TrimPrefix(name, "test.")
		_, isForwarded := forwarded[name]
		_, isDropped := dropped[name]
		if (forwarded[name] || dropped[name]) && !hasValue {
			if i++; i == len(given) {
				return nil, 0, fmt.Errorf("the test flag -%s needs a value", name)
			}
			value, hasValue = given[i], true
		}
		switch {
		case name == "fuzz" || name == "list" || name == "exec" || name == "c":
			return nil, 0, fmt.Errorf("the test flag -%s does not run the tests as they are; leave it out", name)
		case name == "timeout":
			if timeout, err = time.ParseDuration(value); err != nil {
				return nil, 0, fmt.Errorf("the test flag -timeout needs a duration such as 30s: %w", err)
			}
		case isDropped:
		case isForwarded && hasValue:
			args = append(args, "-test."+name+"="+value)
		case isForwarded:
			args = append(args, "-test."+name)
		default:
			args = append(args, given[i])
		}
	}
	return args, timeout, nil
}

// splitQuoted splits GOFLAGS as the go command does: at spaces, except in a field that starts with a quote.
func splitQuoted(s string) []string {
	var fields []string
	for s = strings.TrimSpace(s); s != ""; s = strings.TrimSpace(s) {
		var field string
		if s[0] == '"' || s[0] == '\'' {
			field, s, _ = strings.Cut(s[1:], s[:1])
		} else if end := strings.IndexAny(s, " \t\r\n"); end >= 0 {
			field, s = s[:end], s[end:]
		} else {
			field, s = s, ""
		}
		fields = append(fields, field)
	}
	return fields
}

// buildFlags returns the flags that a go command gets, in the order in which they override each other.
func buildFlags(project *model.Project) []string {
	return append(splitQuoted(project.GoEnv.GOFLAGS), project.BuildFlags...)
}

func lastFlag(flags []string, wanted string) (value string, found bool) {
	for i, arg := range flags {
		if name, v, hasValue := splitFlag(arg); name == wanted {
			if value, found = v, true; !hasValue && i+1 < len(flags) {
				value = flags[i+1]
			}
		}
	}
	return value, found
}

// stripFlag makes the linker leave out debugging information, as go test does unless it is given -c.
// It repeats the user's own linker flags, which it would otherwise replace.
func stripFlag(flags []string) []string {
	theirs, _ := lastFlag(flags, "ldflags")
	if theirs = strings.TrimSpace(theirs); theirs != "" && !strings.HasPrefix(theirs, "-") && !strings.HasPrefix(theirs, "all=") {
		return nil // they apply to some packages only
	}
	return []string{"-ldflags=" + strings.TrimSpace(theirs+" -s -w")}
}

// noDWARFFlag spares the compiler the debugging information that the linker would drop, in the packages
// below the current folder. It is for a scratch copy, where Go's build cache has none of them from plain builds.
func noDWARFFlag(flags []string) []string {
	if _, theirs := lastFlag(flags, "gcflags"); theirs || stripFlag(flags) == nil {
		return nil
	}
	return []string{"-gcflags=./...=-dwarf=false"}
}

func isVariable(entry, name string) bool {
	key, _, _ := strings.Cut(entry, "=")
	return key == name || runtime.GOOS == "windows" && strings.EqualFold(key, name)
}

func lookupEnv(env []string, name string) (string, bool) {
	for _, entry := range slices.Backward(env) {
		if isVariable(entry, name) {
			_, value, _ := strings.Cut(entry, "=")
			return value, true
		}
	}
	return "", false
}

func getenv(env []string, name string) string {
	value, _ := lookupEnv(env, name)
	return value
}

// withEnv returns a copy of env with each NAME=value set.
func withEnv(env []string, settings ...string) []string {
	env = slices.Clone(env)
	for _, setting := range settings {
		name, _, _ := strings.Cut(setting, "=")
		env = append(slices.DeleteFunc(env, func(entry string) bool { return isVariable(entry, name) }), setting)
	}
	return env
}
