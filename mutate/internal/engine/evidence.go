package engine

import (
	"github.com/gorip/gorip/mutate/internal/evidence"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/probelog"
)

// A sighting is what the tests of one package recorded about one mutant in one run, in order.
type sighting struct {
	pkg     string // import path
	records []probelog.Record
}

// addNearMiss completes the verdict of a mutant that is reached and not infected, from the probe's records.
func addNearMiss(v *model.Verdict, m *model.Mutant, probe []sighting) {
	v.NearMiss = evidence.NearMiss(m, asEvidence(probe))
}

func asEvidence(seen []sighting) []evidence.Sighting {
	converted := make([]evidence.Sighting, len(seen))
	for i, s := range seen {
		converted[i] = evidence.Sighting{Package: s.pkg, Records: s.records}
	}
	return converted
}

// An observer runs a survivor's infecting tests with the helper observing it, and with the mutant on or off.
// It returns a sighting for each package that has such tests, always in the same order.
// If a run fails or is cut short, ok is false.
type observer func(mutantOn bool) (seen []sighting, ok bool)

// addOutcome completes the verdict of an infected survivor, and may make its stage more definite.
func addOutcome(v *model.Verdict, _ *model.Mutant, observe observer) {
	v.Stage, v.Observation = evidence.Outcome(func(mutantOn bool) ([]evidence.Sighting, bool) {
		seen, ok := observe(mutantOn)
		return asEvidence(seen), ok
	})
}
