package main

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"text/tabwriter"
	"time"
)

func (r row) perMutant() time.Duration { return r.wall / time.Duration(r.mutants) }

func (b *bench) print(out io.Writer, all *results) {
	fmt.Fprintf(out, "%s %s: %d jobs, %d CPUs, %s %s/%s\n", b.module, b.pattern(), b.jobs,
		runtime.NumCPU(), all.plain.report.Run.GoVersion, runtime.GOOS, runtime.GOARCH)
	fmt.Fprintf(out, "operators %s; go test -count=1 takes %s\n\n", b.operators, seconds(all.suite.wall))
	own := []row{all.plain}
	if b.explain {
		own = append(own, all.explained, all.rerun)
	}
	printTools(out, own, all)
	printPhases(out, own)
	printFindings(out, all)
}

func printTools(out io.Writer, own []row, all *results) {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer w.Flush()
	fmt.Fprintln(w, "\tmutants\twall\tCPU\tper mutant\tratio\town memory\tlargest process")
	for _, r := range append(own, all.peers...) {
		if r.err == nil {
			fmt.Fprintf(w, "%s\t%d\t%s\t%s\t%s\t%.2f\t%s\t%s\n", r.name, r.mutants, seconds(r.wall), seconds(r.cpu),
				milliseconds(r.perMutant()), ratio(r.perMutant(), all.plain.perMutant()), mebibytes(r.ownMemory), mebibytes(r.largestMemory))
		}
	}
	if base := all.baseline; base != nil {
		fmt.Fprintf(w, "go test -overlay (sample)\t%d\t-\t-\t%s\t%.2f\t-\t-\n",
			base.mutants, milliseconds(base.perMutant), ratio(base.perMutant, all.plain.perMutant()))
	}
}

func printPhases(out io.Writer, own []row) {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer w.Flush()
	fmt.Fprintln(w, "\nphases, which may overlap\tload and build\tprobe\tmutants\texplain")
	for _, r := range own {
		if p := r.report.Performance; p != nil {
			fmt.Fprintf(w, "%s\t%.2f s\t%.2f s\t%.2f s\t%.2f s\n", r.name, p.Setup/1000, p.InitialRun/1000, p.Mutation/1000, p.Explain/1000)
		}
	}
}

func printFindings(out io.Writer, all *results) {
	fmt.Fprintln(out)
	if all.explained.report != nil {
		if n := undetected(all.explained.report.Summary()); n > 0 {
			extra := (all.explained.wall - all.plain.wall) / time.Duration(n)
			fmt.Fprintf(out, "explaining adds %s for each of %d undetected mutants", milliseconds(extra), n)
			if all.baseline != nil {
				fmt.Fprintf(out, ": %.2f times the baseline", ratio(extra, all.baseline.perMutant))
			}
			fmt.Fprintln(out)
		}
		fmt.Fprintf(out, "an unchanged rerun takes %.3f of a cold one\n", ratio(all.rerun.wall, all.explained.wall))
	}
	if base := all.baseline; base != nil {
		fmt.Fprintln(out, strings.TrimSpace(fmt.Sprintf("go test disagrees with gorip on %d of %d mutants %s",
			len(base.disagree), base.mutants, strings.Join(base.disagree, " "))))
	}
	for _, r := range all.peers {
		if r.err != nil {
			fmt.Fprintf(out, "%s was not measured: %v\n", r.name, r.err)
		}
	}
}

func ratio(a, b time.Duration) float64    { return a.Seconds() / b.Seconds() }
func seconds(d time.Duration) string      { return fmt.Sprintf("%.2f s", d.Seconds()) }
func milliseconds(d time.Duration) string { return fmt.Sprintf("%.1f ms", 1000*d.Seconds()) }

func mebibytes(size int64) string {
	if size == 0 {
		return "-"
	}
	return fmt.Sprintf("%d MiB", size>>20)
}
