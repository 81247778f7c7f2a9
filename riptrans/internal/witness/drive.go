package witness

import (
	"bytes"
	"context"
	"encoding/json"
	"go/types"
	"reflect"
	"regexp"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gorip/gorip/riptrans/internal/witness/emit"
	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// The harness limits its own work by counting, so the clock is only a backstop.
const (
	baseTimeout      = 20 * time.Second
	timeoutPerMutant = time.Second
	maxCrashes       = 10 // for one function, beside one for each ten of its mutants
)

// A driver runs a built harness.
type driver struct {
	binary Binary
	scope  *types.Scope
}

// runAll settles the targets' subjects. Each function has processes of its own, so it meets no state that another left.
func (d *driver) runAll(ctx context.Context, targets []*target, jobs int) {
	var group errgroup.Group
	group.SetLimit(jobs)
	for i, t := range targets {
		group.Go(func() error {
			defer blameFault(t.subjects)
			if err := d.search(ctx, i, t); err != nil {
				giveUp(t.subjects, "the witness search could not be run: "+firstLines(err.Error()))
			}
			for _, s := range t.subjects {
				d.finish(ctx, i, s)
			}
			return nil
		})
	}
	_ = group.Wait() // none returns an error
}

// search runs the harness until every subject is settled. A crash costs the mutant that was being searched for.
func (d *driver) search(ctx context.Context, function int, t *target) error {
	task := harness.Task{Function: function}
	for crashes := 0; len(unsettled(t.subjects)) > 0; crashes++ {
		task.Mutants = nil
		for _, s := range unsettled(t.subjects) {
			task.Mutants = append(task.Mutants, s.number)
		}
		records, output, err := d.run(ctx, task)
		if err != nil {
			return err
		}
		begun := t.record(records)
		switch reason := "the search was ended by " + causeOfCrash(output); {
		case begun != nil && crashes < maxCrashes+len(t.subjects)/10:
			giveUp([]*subject{begun}, reason)
		case begun == nil && !task.Timid:
			task.Timid = true
		default:
			giveUp(t.subjects, reason)
		}
	}
	return nil
}

func (d *driver) run(ctx context.Context, task harness.Task) (records []harness.Record, output []byte, err error) {
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	encoded, err := json.Marshal(task)
	if err != nil {
		return nil, nil, err
	}
	output, err = d.binary.Run(ctx, []string{"-test.run=^" + registryTest + "$"}, []string{harness.TaskVariable + "=" + string(encoded)},
		baseTimeout+time.Duration(len(task.Mutants))*timeoutPerMutant)
	for line := range bytes.Lines(output) {
		var record harness.Record
		if data, ok := bytes.CutPrefix(line, []byte(harness.RecordPrefix)); ok && json.Unmarshal(data, &record) == nil {
			records = append(records, record)
		}
	}
	return records, output, err
}

// record takes in what a process found, and returns the subject that it last began on.
func (t *target) record(records []harness.Record) (begun *subject) {
	byNumber := map[int]*subject{}
	for _, s := range t.subjects {
		byNumber[s.number] = s
	}
	for _, r := range records {
		switch s := byNumber[r.Mutant]; {
		case s == nil:
		case r.Also != nil:
			for _, number := range r.Also {
				if other := byNumber[number]; other != nil {
					s.result.Also = append(s.result.Also, other.ID)
				}
			}
		case r.Witness == nil && r.Reason == "":
			begun = s
		default:
			s.result.Witness, s.result.Reason, s.replay = r.Witness, r.Reason, r.Input
		}
	}
	return begun
}

var crashLine = regexp.MustCompile(`(?m)^(fatal error|panic): .{1,120}`)

func causeOfCrash(output []byte) string {
	if line := crashLine.Find(output); line != nil {
		return "a crash (" + string(line) + ")"
	}
	return "the limit on its time or memory"
}

// finish makes the last checks of a witness, and writes its test.
func (d *driver) finish(ctx context.Context, function int, s *subject) {
	w := s.result.Witness
	if w == nil {
		return
	}
	reason := ""
	if name := hiddenName(w, d.scope); name != "" {
		reason = "its witness cannot be written in a package that declares " + name
	} else if s.replay != "" && !d.replays(ctx, function, s) {
		reason = "the outcome depends on what ran before, through package-level variables"
	}
	if reason == "" {
		var err error
		if s.result.Test, err = emit.Test(w.Row, s.ID); err != nil {
			reason = "gorip failed to write its witness as a test: " + firstLines(err.Error())
		}
	}
	if reason != "" {
		*s.result = Result{ID: s.ID, Reason: reason}
	}
}

// replays reports whether the witness is the same when each version in turn is the first thing that a process runs.
func (d *driver) replays(ctx context.Context, function int, s *subject) bool {
	for _, mutantFirst := range []bool{false, true} {
		records, _, _ := d.run(ctx, harness.Task{Function: function, Mutants: []int{s.number}, Replay: s.replay, MutantFirst: mutantFirst})
		if !slices.ContainsFunc(records, func(r harness.Record) bool { return reflect.DeepEqual(r.Witness, s.result.Witness) }) {
			return false
		}
	}
	return true
}
