package evidence

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/rt"
)

// An Observer runs a survivor's infecting tests with the helper observing its function, and with the mutant on or off.
// If a run fails or is cut short, ok is false.
type Observer func(mutantOn bool) (seen []Sighting, ok bool)

// Outcome finds out whether an infected survivor changes its function's outcome under the tests.
//
// The stage is not-propagated if every call had the same inputs and the same outcome, all of which was seen.
// It is not-revealed if some call with the same inputs had one outcome in two runs of the original, and another
// in two runs of the mutant. The runs take turns, so that a clock or a counter cannot pass for a difference.
// Otherwise it stays infected.
func Outcome(observe Observer) (model.Stage, *model.Observation) {
	var runs [4]*run // original, mutant, original, mutant
	var found []difference
	for i := range runs {
		seen, ok := observe(i%2 == 1)
		if !ok {
			return model.Infected, nil
		}
		switch runs[i] = parseRun(seen); i {
		case 0:
			if len(runs[0].calls) == 0 {
				return model.Infected, nil
			}
			continue
		case 1:
			if runs[0].same(runs[1]) {
				return model.NotPropagated, nil
			}
			found = differences(runs[0], runs[1])
		default:
			found = slices.DeleteFunc(found, func(d difference) bool { return !d.recursIn(runs[i], i%2) })
		}
		if len(found) == 0 {
			return model.Infected, nil
		}
	}
	return model.NotRevealed, slices.MinFunc(found, func(a, b difference) int { return a.obscurity() - b.obscurity() }).observation()
}

// A run is the calls of the observed function in one run of the tests.
type run struct {
	calls   map[callKey]*call
	order   []callKey
	partial bool // something that the mutant could have changed was not seen
}

// A callKey finds the same call in another run, in whatever order the tests and their cases ran.
type callKey struct {
	test       model.Test
	inputs     uint64
	occurrence int
}

type call struct {
	effects uint64
	parts   []part // how it ended, then what it wrote
}

type part struct {
	name   string
	digest uint64
	text   string
	was    string // the text on entry, if that is known
}

func parseRun(seen []Sighting) *run {
	r := &run{calls: map[callKey]*call{}}
	occurrences := map[callKey]int{}
	for _, sighting := range seen {
		for _, record := range sighting.Records {
			const header = 8 + 8 + 1
			data := record.Data
			if record.Kind != rt.RecordCall || len(data) < header {
				r.partial = true
				continue
			}
			parts := parseParts(data[header:])
			if r.partial = r.partial || data[header-1] != 0 || parts == nil; parts == nil {
				continue
			}
			key := callKey{test: model.Test{Package: sighting.Package, Name: record.Test}, inputs: binary.LittleEndian.Uint64(data)}
			occurrences[key]++
			key.occurrence = occurrences[key]
			r.calls[key], r.order = &call{effects: binary.LittleEndian.Uint64(data[8:]), parts: parts}, append(r.order, key)
		}
	}
	return r
}

// parseParts returns nil if data is damaged.
func parseParts(data []byte) (parts []part) {
	for len(data) > 0 {
		if len(data) < 8 {
			return nil
		}
		p := part{digest: binary.LittleEndian.Uint64(data)}
		data = data[8:]
		for _, text := range []*string{&p.name, &p.text, &p.was} {
			if len(data) == 0 || len(data) <= int(data[0]) {
				return nil
			}
			end := 1 + int(data[0])
			*text, data = string(data[1:end]), data[end:]
		}
		parts = append(parts, p)
	}
	return parts
}

// same reports whether two runs are known to have made the same calls, with the same outcomes.
func (r *run) same(other *run) bool {
	if r.partial || other.partial || len(r.calls) != len(other.calls) {
		return false
	}
	for key, c := range r.calls {
		twin := other.calls[key]
		if twin == nil || twin.effects != c.effects || !slices.EqualFunc(c.parts, twin.parts, part.same) {
			return false
		}
	}
	return true
}

func (p part) same(q part) bool { return p.name == q.name && p.digest == q.digest }

// ending stands for the first part of a call, whichever its name.
const ending = ""

// at returns what a call left in a place, which is the zero part if it did not change it.
func (c *call) at(place string) part {
	if place == ending {
		return c.parts[0]
	}
	if i := slices.IndexFunc(c.parts[1:], func(p part) bool { return p.name == place }); i >= 0 {
		return c.parts[1+i]
	}
	return part{}
}

// A difference is one place that one call left different.
type difference struct {
	key    callKey
	place  string
	values [2]part // the original's, and the mutant's
}

// maxDifferences bounds the candidates that are kept for confirming.
const maxDifferences = 4096

func differences(original, mutant *run) (found []difference) {
	for _, key := range original.order {
		a, b := original.calls[key], mutant.calls[key]
		if b == nil || len(found) > maxDifferences {
			continue
		}
		places := []string{ending}
		for _, p := range slices.Concat(a.parts[1:], b.parts[1:]) {
			if !slices.Contains(places, p.name) {
				places = append(places, p.name)
			}
		}
		for _, place := range places {
			if d := (difference{key, place, [2]part{a.at(place), b.at(place)}}); !d.values[0].same(d.values[1]) {
				found = append(found, d)
			}
		}
	}
	return found
}

func (d difference) recursIn(r *run, version int) bool {
	c := r.calls[d.key]
	return c != nil && c.at(d.place).same(d.values[version])
}

// obscurity ranks differences for a reader, who wants values that differ to the eye, a named test, and results.
func (d difference) obscurity() (rank int) {
	a, b := d.values[0], d.values[1]
	unknown := (a.name == "" || b.name == "") && a.was+b.was == ""
	for _, obscure := range []bool{a.text == b.text, d.key.test.Name == "", d.place != ending, unknown} {
		if rank *= 2; obscure {
			rank++
		}
	}
	return rank
}

func (d difference) observation() *model.Observation {
	text := func(p part) string {
		if p.name == "" {
			return cmp.Or(d.values[0].was, d.values[1].was, "its value before the call")
		}
		return strings.ToValidUTF8(p.text, "")
	}
	original, mutant := d.values[0], d.values[1]
	return &model.Observation{
		Test: d.key.test, Subject: d.place, Original: text(original), Mutant: text(mutant),
		OriginalPanics: original.name == rt.PartPanic, MutantPanics: mutant.name == rt.PartPanic,
	}
}
