// Gorip is a mutation tester for Go that says why each mutant survived.
//
// It makes small changes to the code, one at a time, and asks the tests about each.
// For a change that they miss it gives the conditions under which a test would reach
// the code, infect the state and propagate the difference, says which of these the
// tests fail to meet, and looks for an input that kills the mutant or a proof that
// none can.
//
// Usage:
//
//	gorip [flags] [packages]             run; packages as for go test
//	gorip list [flags] [packages]        the mutants, without running anything
//	gorip explain ID|FILE:LINE           one mutant in full
//	gorip report [flags] REPORT.json...  merge saved reports, write any format, apply the gates
//	gorip version
//
// "gorip --help" lists the flags, whose defaults can be set in .gorip.yaml. Results go
// to standard output and progress to standard error. The exit status is 0 when done,
// 1 if a gate failed, 2 for bad usage or configuration, 3 if nothing could be measured,
// and 130 if interrupted.
package main

import (
	"os"

	"github.com/gorip/gorip/cmd/gorip/internal/cli"
	"github.com/gorip/gorip/riptrans"
)

func main() {
	riptrans.ServeWorker()
	os.Exit(cli.Main(os.Args[1:]))
}
