package options

import (
	"fmt"
	"slices"
	"strings"
)

// The flags of "go help build" that change what is built.
var (
	buildSwitches = []string{"asan", "buildvcs", "linkshared", "modcacherw", "msan", "trimpath"}
	buildValues   = []string{
		"asmflags", "buildmode", "compiler", "gccgoflags", "gcflags", "installsuffix",
		"ldflags", "mod", "modfile", "p", "pgo", "pkgdir", "tags", "toolexec",
	}
)

// splitFlags moves the build flags out of TestFlags, since loading needs them too.
func (t *Testing) splitFlags() error {
	words := t.TestFlags
	t.TestFlags = nil
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		name, text, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		if !strings.HasPrefix(word, "-") {
			name = ""
		}
		if slices.Contains(buildValues, name) && !hasValue {
			if len(words) == 0 {
				return fmt.Errorf("--test-flags: %s needs a value", word)
			}
			text, words = words[0], words[1:]
		}
		switch {
		case name == "args":
			t.TestFlags = slices.Concat(t.TestFlags, []string{word}, words)
			return nil
		case name == "overlay":
			return fmt.Errorf("--test-flags: %s cannot be used, since gorip builds through an overlay of its own", word)
		case name == "race":
			t.Race = text != "false"
		case name == "tags":
			t.Tags = strings.Trim(t.Tags+","+text, ",")
		case slices.Contains(buildValues, name):
			t.BuildFlags = append(t.BuildFlags, "-"+name+"="+text)
		case slices.Contains(buildSwitches, name):
			t.BuildFlags = append(t.BuildFlags, word)
		default:
			t.TestFlags = append(t.TestFlags, word)
		}
	}
	return nil
}
