package engine

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/gorip/gorip/mutate/internal/model"
)

// A journal is the stored verdicts of one package. Its key covers the package, every test binary
// that may see it, and how they are built and run. What the tests read is checked for each verdict.
type journal struct {
	key    string
	listed map[string]bool // the lists of tests that this session has written
}

// An entry is a line of a journal: a verdict, a list of tests that verdicts refer to, or the news that a test is flaky.
type entry struct {
	Mutant   string         `json:",omitempty"`
	Verdict  *model.Verdict `json:",omitempty"` // nil withdraws an earlier one
	Reached  string         `json:",omitempty"`
	Infected string         `json:",omitempty"`
	Inputs   []string       `json:",omitempty"`
	Observed bool           `json:",omitempty"`

	List  string       `json:",omitempty"`
	Tests []model.Test `json:",omitempty"`

	Flaky *model.Test `json:",omitempty"`
}

func (c *cache) journal(importPath string) *journal {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.journals[importPath] == nil {
		parts := []string{c.build, c.tests, c.graph.Digest(importPath)}
		for _, s := range c.graph.Suites {
			if maySee(s, importPath) {
				parts = append(parts, s.Digest)
			}
		}
		c.journals[importPath] = &journal{key: "verdicts " + digest(parts...), listed: map[string]bool{}}
	}
	return c.journals[importPath]
}

func mutantKey(m *model.Mutant) string { return digest(m.ID, m.File, fmt.Sprintf("%#v", m.Edits)) }

// Cached splits mutants into those with a stored verdict that still holds, and the rest.
func (s *Session) Cached(mutants []model.Mutant) (known []model.Verdict, rest []model.Mutant) {
	c := s.cache()
	if c == nil {
		return nil, mutants
	}
	stored := map[string]map[string]model.Verdict{}
	for i := range mutants {
		m := &mutants[i]
		if stored[m.Package] == nil {
			stored[m.Package] = s.readJournal(c, m.Package)
		}
		if verdict, ok := stored[m.Package][mutantKey(m)]; ok {
			known = append(known, verdict)
		} else {
			rest = append(rest, *m)
		}
	}
	return known, rest
}

// readJournal returns the verdicts of a package that still hold, by the mutant's key.
func (s *Session) readJournal(c *cache, importPath string) map[string]model.Verdict {
	verdicts, lists, flaky := map[string]model.Verdict{}, map[string][]model.Test{"": nil}, map[model.Test]bool{}
	for _, record := range c.store.Records(c.journal(importPath).key) {
		var e entry
		switch err := json.Unmarshal(record, &e); {
		case err != nil:
		case e.List != "":
			lists[e.List] = e.Tests
		case e.Flaky != nil:
			flaky[*e.Flaky] = true
		case e.Verdict == nil:
			delete(verdicts, e.Mutant)
		case e.Observed != (s.options.Observe && observable(e.Verdict)):
		case !slices.ContainsFunc(e.Inputs, func(key string) bool { return !s.inputsHold(c, key) }):
			reached, hasReached := lists[e.Reached]
			infected, hasInfected := lists[e.Infected]
			if hasReached && hasInfected {
				e.Verdict.ReachedBy, e.Verdict.InfectedBy, e.Verdict.Cached = reached, infected, true
				verdicts[e.Mutant] = *e.Verdict
			}
		}
	}
	for key, v := range verdicts {
		if slices.ContainsFunc(v.KilledBy, func(t model.Test) bool { return flaky[t] }) {
			delete(verdicts, key)
		}
	}
	return verdicts
}

// observable reports whether a verdict is of the kind that observing outcomes adds to.
func observable(v *model.Verdict) bool {
	return v.Status == model.Survived && v.Stage != model.NotInfected
}

// remember stores a verdict, or withdraws an earlier one if this is not to be stored.
func (r *run) remember(j *job, v model.Verdict, k *kill) {
	c := r.cache()
	if c == nil || v.Status == model.NotSelected {
		return
	}
	book, e := c.journal(j.mutant.Package), entry{Mutant: mutantKey(j.mutant)}
	sound := (v.Status.Detected() || v.Status.Undetected()) && (k == nil || !k.wary) && j.doubt == "" && !r.stale && (r.tree == nil || !r.tree.Changed())
	for _, s := range r.suites {
		if maySee(s.Suite, j.mutant.Package) {
			sound = sound && s.inputs != ""
			e.Inputs = append(e.Inputs, s.inputs)
		}
	}
	if !sound {
		r.appendEntry(book, entry{Mutant: e.Mutant})
		return
	}
	e.Reached, e.Infected = r.storeList(book, v.ReachedBy), r.storeList(book, v.InfectedBy)
	v.ReachedBy, v.InfectedBy = nil, nil
	e.Verdict, e.Observed = &v, r.options.Observe && observable(&v)
	r.appendEntry(book, e)
}

// storeList writes a list of tests once, since many mutants share it, and returns its key.
func (r *run) storeList(book *journal, tests []model.Test) string {
	if len(tests) == 0 {
		return ""
	}
	parts := make([]string, 0, 2*len(tests))
	for _, t := range tests {
		parts = append(parts, t.Package, t.Name)
	}
	key := digest(parts...)
	if !book.listed[key] {
		book.listed[key] = r.appendEntry(book, entry{List: key, Tests: tests})
	}
	return key
}

func (r *run) appendEntry(book *journal, e entry) bool {
	record, err := json.Marshal(e)
	if err == nil {
		err = r.cache().store.Append(book.key, record)
	}
	return r.stored(err)
}

// forgetKillsBy voids every stored kill by a flaky test, of this run and of earlier ones.
func (r *run) forgetKillsBy(s *suite, name string) {
	c := r.cache()
	if c == nil {
		return
	}
	for _, info := range r.project.Packages {
		if maySee(s.Suite, info.ImportPath) {
			r.appendEntry(c.journal(info.ImportPath), entry{Flaky: &model.Test{Package: s.Info.ImportPath, Name: name}})
		}
	}
}
