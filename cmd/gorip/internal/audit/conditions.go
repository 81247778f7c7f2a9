package main

import (
	"bufio"
	_ "embed"
	"errors"
	"fmt"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"

	"github.com/gorip/gorip/cmd/gorip/internal/audit/recorder"
	"github.com/gorip/gorip/report"
)

//go:embed recorder/recorder.go
var recorderSource []byte

// recorderDir is where the recorder goes in the audited module.
const recorderDir = "goripaudit/recorder"

func (a *audit) conditions(all bool) error {
	tested, err := a.withTests()
	if err != nil {
		return err
	}
	sharesOf(tested).print(a.out)
	explained := tested
	if all {
		if explained, err = a.withoutTests(); err != nil {
			return err
		}
	}
	verdicts := verdictsOf(tested)
	var claims []*claim
	for _, m := range mutantsOf(explained) {
		if c := m.Detail.Conditions; c != nil && verdicts[m.ID] != nil && c.Reach.Text+c.Infect.Text != "" {
			claims = append(claims, &claim{mutant: m, number: len(claims), verdict: verdicts[m.ID], reach: c.Reach, infect: c.Infect})
		}
	}
	dir, err := a.copyModule("instrumented", true)
	if err != nil {
		return err
	}
	if err := a.instrument(dir, claims); err != nil {
		return err
	}
	passed, err := a.observe(dir, claims)
	if err != nil {
		return err
	}
	return a.judge(claims, passed)
}

func (a *audit) load(dir string, overlay map[string][]byte) ([]*packages.Package, error) {
	config := &packages.Config{
		Context: a.ctx, Dir: dir, Overlay: overlay, Fset: token.NewFileSet(),
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo,
	}
	return packages.Load(config, a.patterns...)
}

// instrument writes the claims into the module in dir, but for what does not compile or has effects.
func (a *audit) instrument(dir string, claims []*claim) error {
	goMod, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	if err != nil {
		return err
	}
	root, err := os.OpenRoot(dir) // so that no write follows a link out of the copy
	if err != nil {
		return err
	}
	defer root.Close()
	if err := root.MkdirAll(recorderDir, 0o755); err != nil {
		return err
	}
	if err := root.WriteFile(recorderDir+"/recorder.go", recorderSource, 0o644); err != nil {
		return err
	}
	loaded, err := a.load(dir, nil)
	if err != nil {
		return err
	}
	files, err := placeClaims(dir, loaded, claims, modfile.ModulePath(goMod)+"/"+recorderDir)
	if err != nil {
		return err
	}
	// The compiler vets each snippet in its place. Dropping one may leave others to be found at fault.
	for changed := true; changed; {
		overlay := map[string][]byte{}
		for path, file := range files {
			overlay[path] = file.render()
		}
		if loaded, err = a.load(dir, overlay); err != nil {
			return err
		}
		if changed, err = vet(loaded, files); err != nil {
			return err
		}
	}
	for path, file := range files {
		if err := root.WriteFile(strings.TrimPrefix(path, dir+string(filepath.Separator)), file.render(), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// observe runs the tests, notes each claim's events, and reports whether the tests passed.
func (a *audit) observe(dir string, claims []*claim) (passed bool, err error) {
	log, err := os.Create(filepath.Join(a.scratch, "events"))
	if err != nil {
		return false, err
	}
	defer log.Close()
	cmd := a.command(dir, "go", append([]string{"test", "-vet=off", "-count=1"}, a.patterns...)...)
	cmd.Env = append(cmd.Environ(), recorder.LogVariable+"="+log.Name())
	text, failure := cmd.CombinedOutput()
	if failure != nil {
		const shown = 2000
		fmt.Fprintf(a.out, "the tests fail with the conditions compiled in, as tests of allocation do; only what they did is judged:\n%s\n", text[:min(len(text), shown)])
	}
	lines := bufio.NewScanner(log)
	for lines.Scan() {
		var number int
		var event recorder.Event
		if _, err := fmt.Sscan(lines.Text(), &number, &event); err != nil || number < 0 || number >= len(claims) {
			return false, fmt.Errorf("the log of events has the line %q", lines.Text())
		}
		claims[number].events |= event
	}
	return failure == nil, errors.Join(lines.Err(), a.ctx.Err())
}

func (a *audit) judge(claims []*claim, passed bool) error {
	var contradictions []string
	tally := map[string]int{}
	visited := 0
	for _, c := range claims {
		for _, fault := range c.contradictions(passed) {
			contradictions = append(contradictions, fmt.Sprintf("%s: %s", c.mutant, fault))
		}
		tally[c.coverage()]++
		if c.saw(recorder.Visited | recorder.Entered) {
			visited++
		}
	}
	fmt.Fprintf(a.out, "%d mutants have a reach or an infect condition\n", len(claims))
	for _, how := range slices.Sorted(maps.Keys(tally)) {
		fmt.Fprintf(a.out, "  %5d  %s\n", tally[how], how)
	}
	return a.conclude(contradictions, visited, "mutants whose conditions the tests evaluated")
}

// A claim is what a report says of one mutant, and what was seen of it.
type claim struct {
	mutant
	number        int
	verdict       *report.Mutant // under the tests
	reach, infect report.Condition

	malformed string // the text of a condition that does not parse
	unplaced  string // why its conditions are not in the code
	// The Go expressions that are compiled in. The last two are the changed code's two versions.
	onEntry, atSite, infects, original, changed snippet
	recovers                                    bool // its function may return from a panic
	events                                      recorder.Event
}

// A snippet is an expression that is compiled in, unless it is empty or dropped.
type snippet struct {
	text        string
	compileOnly bool // it is dropped once it has been seen to compile
	dropped     bool
	fault       string // why it does not compile
}

func (s snippet) live() bool { return s.text != "" && !s.dropped }

func (c *claim) saw(events recorder.Event) bool { return c.events&events != 0 }

// coverage says how far a claim was put to the test.
func (c *claim) coverage() string {
	switch {
	case c.unplaced != "":
		return "passed over: " + c.unplaced
	case c.saw(recorder.Compared):
		return "evaluated, and held against both versions at each visit"
	case c.saw(recorder.InfectMet | recorder.InfectUnmet):
		return "evaluated, and held against the probe and the verdict"
	case c.saw(recorder.Visited):
		return "reach evaluated; infect is missing, or it or its statement has a call that may have effects"
	}
	return "compiled; no test reaches the site"
}

// contradictions returns the ways in which what was seen goes against the claim.
// What never happened counts only if the tests ran to their end.
func (c *claim) contradictions(complete bool) (found []string) {
	blame := func(wrong bool, name string, condition report.Condition, why string) {
		if wrong {
			found = append(found, fmt.Sprintf("%s is %s `%s` at %s scope, but %s", name, condition.Precision, condition.Text, condition.Scope, why))
		}
	}
	reach := func(wrong bool, why string) { blame(wrong, "reach", c.reach, why) }
	infect := func(wrong bool, why string) { blame(wrong, "infect", c.infect, why) }

	fault := c.onEntry.fault + c.atSite.fault
	reach(fault != "", "it does not compile: "+fault)
	reach(c.reach.Precision != report.Sufficient && c.saw(recorder.ReachUnmet|recorder.UnmetButVisited), "a test reached the site without meeting it")
	reach(c.reach.Precision != report.Necessary && c.saw(recorder.MetButMissed) && !c.recovers, "a call met it and returned without reaching the site")

	stage := c.verdict.Detail.Stage
	mustBeMet, isEnough := c.infect.Precision != report.Sufficient, c.infect.Precision != report.Necessary
	neverMet := complete && c.infects.live() && c.saw(recorder.Visited) && !c.saw(recorder.InfectMet)
	infect(c.infects.fault != "", "it does not compile: "+c.infects.fault)
	infect(isEnough && c.saw(recorder.MetButSame), "a visit met it and both versions gave the same value")
	infect(mustBeMet && c.saw(recorder.UnmetButDiffer), "the versions differed at a visit that did not meet it")
	infect(isEnough && c.saw(recorder.InfectMet) && stage == report.NotInfected, "a test met it and the probe saw no infection")
	infect(mustBeMet && neverMet && (isDetected(c.verdict) || stage == report.NotRevealed), "no test met it and the mutant changes what a test sees")
	if c.malformed != "" {
		found = append(found, fmt.Sprintf("the condition %q is not one line of Go", c.malformed))
	}
	if stage == report.NotReached && c.saw(recorder.Visited) {
		found = append(found, "its stage is not-reached, but a test reached it")
	}
	return found
}
