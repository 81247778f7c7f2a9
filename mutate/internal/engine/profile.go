package engine

import (
	"context"
	"slices"
	"time"

	"github.com/gorip/gorip/mutate/internal/probelog"
)

// differ reports whether two probes of a suite took different paths.
func differ(a, b *probelog.Log) bool { return !slices.EqualFunc(a.Spans(), b.Spans(), samePath) }

func samePath(a, b *probelog.Span) bool {
	return a.Name == b.Name && a.Steps == b.Steps && slices.Equal(a.Reached, b.Reached) && slices.Equal(a.Infected, b.Infected)
}

// union returns the members of two sorted sets.
func union(a, b []int32) []int32 {
	if len(a) == 0 || slices.Equal(a, b) {
		return b
	}
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Clip(slices.Compact(all))
}

// sift returns the members of a sorted set that are, or are not, in another.
func sift(set, other []int32, in bool) []int32 {
	return slices.DeleteFunc(slices.Clone(set), func(id int32) bool {
		_, found := slices.BinarySearch(other, id)
		return found != in
	})
}

func subset(a, b []int32) bool { return len(sift(a, b, false)) == 0 }

// measure sums up the passing probes of a suite. A parallel test is charged with all that ran beside it.
func (s *suite) measure(runs []*outcome) {
	s.byName, s.faultTexts = map[string]*test{}, map[string]bool{}
	s.outside = &test{order: -1}
	s.byName[""] = s.outside
	first := map[string]probelog.Span{}
	for n, o := range runs {
		if n == 0 || o.Wall < s.wall {
			s.wall, s.cpu = o.Wall, o.CPU
		}
		s.longest, s.printed = max(s.longest, o.Wall), max(s.printed, o.Printed)
		s.memory, s.childSteps = max(s.memory, o.log.Memory), max(s.childSteps, o.log.ChildSteps)
		for _, sign := range faultSigns {
			s.faultTexts[sign] = s.faultTexts[sign] || o.says(sign)
		}
		for _, span := range chargedSpans(o) {
			t := s.byName[span.Name]
			if t == nil {
				t = &test{name: span.Name, order: len(s.tests)}
				s.tests, s.byName[t.name] = append(s.tests, t), t
			}
			if earlier, seen := first[t.name]; seen {
				t.varies = t.varies || !samePath(&earlier, &span)
				t.cost = min(t.cost, span.Duration)
			} else {
				first[t.name], t.cost = span, span.Duration
			}
			t.steps, t.slow, t.parallel = max(t.steps, span.Steps), max(t.slow, span.Duration), t.parallel || span.Parallel
			t.reached, t.infected = union(t.reached, span.Reached), union(t.infected, span.Infected)
		}
	}
	s.timingMatters = s.outside.varies || slices.ContainsFunc(s.tests, func(t *test) bool { return t.varies || t.parallel })
	elapsed := s.outside.cost
	for _, t := range s.tests {
		if t.before = elapsed; t.parallel {
			t.before = s.wall
		} else {
			elapsed += t.cost
		}
	}
}

// chargedSpans returns a run's spans, with the overlap added to each parallel test,
// and the time that no test accounts for given to the outside.
func chargedSpans(o *outcome) []probelog.Span {
	overlap := &o.log.Overlap
	spans := []probelog.Span{o.log.Outside}
	spans[0].Duration = o.Wall - overlap.Duration
	charged := false
	for _, test := range o.log.Tests {
		span := *test
		spans[0].Duration -= span.Duration
		if span.Parallel {
			charged = true
			span.Steps, span.Duration = span.Steps+overlap.Steps, span.Duration+overlap.Duration
			span.Reached, span.Infected = union(span.Reached, overlap.Reached), union(span.Infected, overlap.Infected)
		}
		spans = append(spans, span)
	}
	if spans[0].Duration = max(0, spans[0].Duration); !charged {
		spans[0].Reached, spans[0].Infected = union(spans[0].Reached, overlap.Reached), union(spans[0].Infected, overlap.Infected)
	}
	return spans
}

// separateParallel runs each parallel test alone, to learn which of what they did together was its doing.
// What none of them does alone is put down to the outside.
func (r *run) separateParallel(ctx context.Context, s *suite, runs []*outcome) error {
	parallel := slices.DeleteFunc(slices.Clone(s.tests), func(t *test) bool { return !t.parallel })
	if len(parallel) == 0 {
		return nil
	}
	var reached, infected []int32
	for _, t := range parallel {
		reached, infected = union(reached, t.reached), union(infected, t.infected)
	}
	alone := make([]*outcome, len(s.tests))
	if time.Duration(len(parallel))*s.outside.cost <= max(5*time.Second, 3*s.wall) {
		err := each(ctx, parallel, r.options.Jobs, func(ctx context.Context, t *test) (err error) {
			alone[t.order], err = r.try(ctx, trial{suite: s, tests: []*test{t}, probing: true, limited: true})
			return err
		})
		if err != nil {
			return err
		}
	}
	log, explained := runs[0].log, true
	for _, t := range parallel {
		o := alone[t.order]
		if o == nil || !o.passed() || len(o.log.Tests) != 1 {
			t.reached, t.infected, explained = nil, nil, false
			continue
		}
		own := chargedSpans(o)[1]
		t.isolation.known = true
		t.isolation.isolated = isolated{passes: true, independent: subset(own.Reached, t.reached) && subset(own.Infected, t.infected)}
		t.reached, t.infected = sift(own.Reached, t.reached, true), sift(own.Infected, t.infected, true)
		t.cost, t.steps = own.Duration, max(t.steps, own.Steps)
		reached, infected = sift(reached, t.reached, false), sift(infected, t.infected, false)
	}
	s.outside.reached, s.outside.infected = union(s.outside.reached, reached), union(s.outside.infected, infected)
	if explained && len(reached) == 0 {
		log.Overlap.Records = nil
		for _, t := range parallel {
			for _, record := range alone[t.order].log.Overlap.Records {
				record.Test = t.name
				log.Overlap.Records = append(log.Overlap.Records, record)
			}
		}
	}
	return nil
}

// index turns what each test does to the mutants into what each mutant has done to it.
func (s *suite) index(log *probelog.Log) {
	s.touches = map[int32]*touch{}
	of := func(id int32) *touch {
		if s.touches[id] == nil {
			s.touches[id] = &touch{}
		}
		return s.touches[id]
	}
	for _, t := range slices.Concat([]*test{s.outside}, s.tests) {
		for _, id := range union(t.reached, t.infected) {
			of(id).reachedBy = append(of(id).reachedBy, t)
		}
		for _, id := range t.infected {
			of(id).infectedBy = append(of(id).infectedBy, t)
		}
	}
	for _, span := range log.Spans() {
		for _, record := range span.Records {
			if touch := s.touches[int32(record.Index)]; touch != nil && len(touch.infectedBy) == 0 {
				record.Data = slices.Clone(record.Data) // so that the log can be freed
				touch.records = append(touch.records, record)
			}
		}
	}
}
