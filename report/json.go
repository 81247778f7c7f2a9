package report

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
)

// WriteJSON writes the report in its saved format, with each file's mutants in source order.
func WriteJSON(w io.Writer, r *Report) error {
	head, err := json.Marshal(struct {
		*Report
		Files     *struct{}           `json:"files,omitempty"` // hides Report.Files, which is written below
		TestFiles map[string]testFile `json:"testFiles,omitempty"`
	}{Report: r, TestFiles: r.testFiles()})
	if err != nil {
		return err
	}

	// One file is encoded at a time, so that a large report is never in memory twice.
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, `%s,"files":{`, bytes.TrimSuffix(head, []byte("}")))
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	for i, path := range r.paths() {
		if i > 0 {
			fmt.Fprint(out, ",")
		}
		key, err := json.Marshal(path)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s:", key)
		if err := encoder.Encode(r.Files[path].forSaving()); err != nil {
			return err
		}
	}
	fmt.Fprintln(out, "}}")
	return out.Flush()
}

func (r *Report) paths() []string { return slices.Sorted(maps.Keys(r.Files)) }

// sortedMutants returns a new list, never nil, of the mutants in source order.
func (f *File) sortedMutants() []*Mutant {
	mutants := append([]*Mutant{}, f.Mutants...)
	slices.SortFunc(mutants, func(a, b *Mutant) int {
		return cmp.Or(a.Location.Start.compare(b.Location.Start), cmp.Compare(a.Operator, b.Operator), cmp.Compare(a.ID, b.ID))
	})
	return mutants
}

// forSaving returns a copy in which the lists that the format requires are not null.
func (f *File) forSaving() *File {
	saved := *f
	saved.Mutants = f.sortedMutants()
	for i, original := range saved.Mutants {
		m := *original
		m.Detail.Edits = append([]Edit{}, m.Detail.Edits...)
		if m.Detail.Witness != nil {
			witness := *m.Detail.Witness
			witness.Args = append([]string{}, witness.Args...)
			m.Detail.Witness = &witness
		}
		saved.Mutants[i] = &m
	}
	return &saved
}

type testFile struct {
	Tests []testDefinition `json:"tests"`
}

type testDefinition struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// testFiles lists by package the tests that mutants name, so that Stryker's viewer can resolve them.
func (r *Report) testFiles() map[string]testFile {
	named := map[Test]bool{}
	for _, file := range r.Files {
		for _, m := range file.Mutants {
			for _, test := range slices.Concat(m.CoveredBy, m.KilledBy) {
				named[test] = true
			}
		}
	}
	files := map[string]testFile{}
	for _, test := range slices.SortedFunc(maps.Keys(named), func(a, b Test) int { return cmp.Compare(a.id(), b.id()) }) {
		files[test.Package] = testFile{append(files[test.Package].Tests, testDefinition{ID: test.id(), Name: test.Name})}
	}
	return files
}
