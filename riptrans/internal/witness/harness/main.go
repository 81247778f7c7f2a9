//go:build go1.21

package harness

import (
	"encoding/json"
	"fmt"
	"math/rand"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
)

// Main does the Task in the environment, and prints Records. Marker is a value of a type of the
// package under test, and plan is a Plan as JSON.
func Main(marker any, plan string, functions []Function) error {
	var task Task
	names := &namer{Plan: &Plan{}, own: reflect.TypeOf(marker).PkgPath(), imports: map[string]string{}}
	if err := json.Unmarshal([]byte(os.Getenv(TaskVariable)), &task); err != nil {
		return fmt.Errorf("reading %s: %w", TaskVariable, err)
	}
	if err := json.Unmarshal([]byte(plan), names.Plan); err != nil {
		return fmt.Errorf("reading the plan: %w", err)
	}
	runtime.GOMAXPROCS(1)
	debug.SetGCPercent(200)
	armed = true
	f := &functions[task.Function]
	var spec Spec
	if err := json.Unmarshal([]byte(f.Spec), &spec); err != nil {
		return fmt.Errorf("reading a function's spec: %w", err)
	}
	if refuseIfWatched(task, f, spec) {
		return nil
	}
	s := newSearch(names, f, spec, task.Timid)
	if task.Replay != "" {
		return s.replay(task)
	}
	s.searchAll(task.Mutants)
	return nil
}

func newSearch(names *namer, f *Function, spec Spec, timid bool) *search {
	function := reflect.ValueOf(f.Func)
	s := &search{
		namer:    names,
		spec:     spec,
		function: function,
		variadic: function.Type().IsVariadic(),
		runner:   newRunner(function),
		state:    takeSnapshot(f.Variables),
		features: map[feature]bool{},
	}
	s.gen = &generator{
		random: rand.New(rand.NewSource(1)),
		near:   []*Words{&s.spec.Words}, far: &s.Words, samples: s.Samples, timid: timid,
	}
	u := &universe{namer: names, function: f, domains: map[domainKey]*domain{}}
	for i, p := range s.spec.Params {
		s.params = append(s.params, u.domain(function.Type().In(i), p.Char))
	}
	return s
}

// A finding is a witness, kept so that it can be tried on the other mutants.
type finding struct {
	index int
	entry *entry
	row   Row
}

func (s *search) searchAll(numbers []int) {
	var wanted []int
	for i, m := range s.spec.Mutants {
		switch {
		case !slices.Contains(numbers, m.Number):
		case m.ReadsInit && sites[m.Number] == initEpoch:
			emit(Record{Mutant: m.Number, Reason: "it runs while the package is initialised, and may change variables that " + s.spec.Name + " reads"})
		default:
			wanted = append(wanted, i)
		}
	}
	s.explore(len(wanted))
	var findings []finding
	var earlier []*entry
	for _, i := range wanted {
		record := Record{Mutant: s.spec.Mutants[i].Number}
		emit(record)
		var c *contrast
		if c, record.Witness, record.Reason = s.find(i, earlier); c != nil {
			if s.isLeaky() {
				record.Input = encodeInput(c.in)
			}
			if e := s.try(c.in); e != nil {
				findings, earlier = append(findings, finding{i, e, record.Witness.Row}), append(earlier, e)
			}
		}
		emit(record)
	}
	s.share(findings)
}

// isLeaky reports whether one trial may leave something behind for the next.
func (s *search) isLeaky() bool { return s.state.leaky || s.spec.Foreign }

// share tells of each distinct row which other mutants it kills.
func (s *search) share(findings []finding) {
	if s.isLeaky() {
		return
	}
	s.careful = true
	limit := s.work + int64(len(findings))*shrinkWork/4
	for i, f := range findings {
		if s.work > limit || slices.ContainsFunc(findings[:i], func(g finding) bool { return reflect.DeepEqual(f.row, g.row) }) {
			continue
		}
		record := Record{Mutant: s.spec.Mutants[f.index].Number}
		for _, other := range findings {
			if number := s.spec.Mutants[other.index].Number; other.index != f.index && f.entry.reached[other.index] && s.kills(f.entry, f.row, number) {
				record.Also = append(record.Also, number)
			}
		}
		if len(record.Also) > 0 {
			emit(record)
		}
	}
}

func encodeInput(in input) string {
	values := make([]*value, len(in))
	for i, s := range in {
		values[i] = s.value
	}
	data, _ := json.Marshal(values) // they are plain data
	return string(data)
}

// replay runs an input once, with nothing before it but the package's initialisation.
func (s *search) replay(task Task) error {
	var values []*value
	if err := json.Unmarshal([]byte(task.Replay), &values); err != nil {
		return fmt.Errorf("reading the input to replay: %w", err)
	}
	in := make(input, len(values))
	for i, v := range values {
		in[i] = slot{s.params[i], v}
	}
	s.careful = true
	if c := s.both(in, task.Mutants[0], task.MutantFirst, runawaySteps); c != nil {
		emit(Record{Mutant: task.Mutants[0], Witness: s.describe(c)})
	}
	return nil
}

// output is where records go, whatever the package's initialisers make of os.Stdout later.
var output = os.Stdout

func emit(r Record) {
	data, _ := json.Marshal(r) // it is plain data
	fmt.Fprintf(output, "\n%s%s\n", RecordPrefix, data)
}
