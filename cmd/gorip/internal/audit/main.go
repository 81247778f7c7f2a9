// Audit holds what gorip says of a module against what the module's own tests do.
//
// Usage, from a checkout of gorip:
//
//	go run ./cmd/gorip/internal/audit conditions  [flags] MODULE [PACKAGES]
//	go run ./cmd/gorip/internal/audit equivalents [flags] MODULE [PACKAGES]
//	go run ./cmd/gorip/internal/audit shares REPORT.json...
//
// Conditions compiles each printed reach and infect condition into the code, runs the tests, and
// compares what the conditions say with what happens. Equivalents runs gorip with the tests and
// without them, so that every mutant is analysed, and looks for one that the tests kill and that
// was called equivalent. Shares says how much of a saved report is explained.
//
// The first two work on scratch copies of the module. The exit status is 1 if a claim was
// contradicted or nothing could be checked, and 2 if the audit could not be made.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/gorip/gorip/report"
)

const usage = `usage: audit conditions  [flags] MODULE [PACKAGES]
       audit equivalents [flags] MODULE [PACKAGES]
       audit shares REPORT.json [REPORT.json ...]`

// errFound is the error of an audit that was made, and failed.
var errFound = errors.New("the audit failed")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "audit:", err)
		if errors.Is(err, errFound) {
			os.Exit(1)
		}
		os.Exit(2)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	if len(args) < 2 {
		return errors.New(usage)
	}
	a := &audit{ctx: ctx, out: out}
	flags := flag.NewFlagSet(args[0], flag.ContinueOnError)
	flags.StringVar(&a.gorip, "gorip", "", "the gorip `binary`; by default it is built from this checkout")
	flags.StringVar(&a.saved, "report", "", "use this saved `report` of a run with the tests, and do not make one")
	flags.Func("flags", "further `flags` for gorip, such as \"--operators all\"", func(s string) error {
		a.flags = strings.Fields(s)
		return nil
	})
	var check func() error
	switch args[0] {
	case "conditions":
		all := flags.Bool("all", false, "check the conditions of killed mutants too, which takes a run without the tests")
		check = func() error { return a.conditions(*all) }
	case "equivalents":
		check = a.equivalents
	case "shares":
		return printSavedShares(out, args[1:])
	default:
		return errors.New(usage)
	}
	if err := flags.Parse(args[1:]); err != nil {
		return err
	}
	if flags.NArg() == 0 {
		return errors.New(usage)
	}
	if a.module, a.patterns = flags.Arg(0), flags.Args()[1:]; len(a.patterns) == 0 {
		a.patterns = []string{"./..."}
	}
	if _, err := os.Stat(filepath.Join(a.module, "go.mod")); err != nil {
		return fmt.Errorf("name the folder that holds a module's go.mod: %w", err)
	}
	scratch, err := os.MkdirTemp("", "gorip-audit-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if a.scratch, err = filepath.EvalSymlinks(scratch); err != nil {
		return err
	}
	return check()
}

func printSavedShares(out io.Writer, paths []string) error {
	for _, path := range paths {
		r, err := report.Read(path)
		if err != nil {
			return err
		}
		fmt.Fprintln(out, path)
		sharesOf(r).print(out)
	}
	return nil
}
