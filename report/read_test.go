package report

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
)

// Reading the saved sample and writing it again must keep every field's name and value.
func TestFormat1StaysReadable(t *testing.T) {
	var saved, rewritten map[string]any
	if err := errors.Join(
		json.Unmarshal([]byte(readFile(t, "testdata/format1.json")), &saved),
		json.Unmarshal([]byte(render(t, WriteJSON, sample(t))), &rewritten),
	); err != nil {
		t.Fatal(err)
	}
	delete(rewritten, "testFiles") // derived from the mutants
	byID := cmp.Transformer("byID", func(list []any) map[any]any {
		items := map[any]any{}
		for i, item := range list {
			if m, ok := item.(map[string]any); ok && m["id"] != nil {
				items[m["id"]] = item
			} else {
				items[i] = item
			}
		}
		return items
	})
	if diff := cmp.Diff(saved, rewritten, byID); diff != "" {
		t.Error(diff)
	}
	if got, want := sample(t).Summary(), (Summary{Killed: 3, Timeout: 1, Survived: 6, NoCoverage: 3, Equivalent: 1, Ignored: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func readText(t *testing.T, content string) (*Report, error) {
	path := filepath.Join(t.TempDir(), "saved.json")
	writeFile(t, path, content)
	return Read(path)
}

func TestReadAcceptsOtherEncodingsAndLaterFields(t *testing.T) {
	good := render(t, WriteJSON, sample(t))
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(good)
	if err != nil {
		t.Fatal(err)
	}
	for _, content := range []string{"\uFEFF" + good, utf16, strings.ReplaceAll(good, `"function":`, `"later":[1],"function":`)} {
		r, err := readText(t, content)
		if err != nil {
			t.Fatal(err)
		}
		if got := render(t, WriteJSON, r); got != good {
			t.Error(cmp.Diff(good, got))
		}
	}
}

func TestReadRefusesBadReports(t *testing.T) {
	good := render(t, WriteJSON, sample(t))
	with := func(old, replacement string) string { return strings.Replace(good, old, replacement, 1) }
	for want, content := range map[string]string{
		"it is empty":              "",
		"cut short":                good[:len(good)/2],
		"not JSON":                 "<html>",
		"array at the top level":   "[]",
		"only a file that gorip":   `{"schemaVersion":"2","files":{}}`,
		"install a newer gorip":    `{"files":[],"gorip":{"format":2}}`,
		"one report in each file":  good + good,
		`no "files"`:               `{"gorip":{"format":1}}`,
		"the file is null":         with(`"files":{`, `"files":{"a.go":null,`),
		"has no id":                with(`"mutants":[`, `"mutants":[null,`),
		"listed twice":             with("min00002", "min00001"),
		`unknown status "Escaped"`: with("Survived", "Escaped"),
		"no valid location":        with(`"start":{"line":15`, `"start":{"line":-1`),
		"no shard 4 of 3":          with(`"format":1`, `"format":1,"shard":{"index":4,"count":3}`),
	} {
		_, err := readText(t, content)
		wantError(t, err, want, "saved.json")
	}

	_, err := Read(t.TempDir())
	wantError(t, err, "it is a folder")

	huge := filepath.Join(t.TempDir(), "huge.json")
	writeFile(t, huge, "")
	if err := os.Truncate(huge, maxReportSize+1); err != nil {
		t.Fatal(err)
	}
	_, err = Read(huge)
	wantError(t, err, "limit of 512 MiB")
}

// Whatever is accepted can be written in every format.
func FuzzRead(f *testing.F) {
	small := New("")
	addMutant(small, "p.go", "package p\nfunc F() { g(1) }\n", "g(1)", "", NoCoverage)
	good := render(f, WriteJSON, small)
	f.Add(good)
	f.Add(strings.ReplaceAll(good, `"line":2`, `"line":99`))
	f.Add(strings.ReplaceAll(good, "package p", "}{"))
	f.Add(render(f, WriteJSON, hostileReport("`")))
	f.Fuzz(func(t *testing.T, content string) {
		r, err := decode(strings.NewReader(content))
		if err != nil {
			return
		}
		for _, write := range writers {
			render(t, write, r)
		}
		if _, err := decode(strings.NewReader(render(t, WriteJSON, r))); err != nil {
			t.Errorf("cannot be read again: %v", err)
		}
	})
}

func TestAddShortensListsOfTests(t *testing.T) {
	r := New("")
	m := &Mutant{CoveredBy: make([]Test, 500), Detail: Detail{InfectedBy: make([]Test, 3)}}
	r.Add("p.go", "p", nil, m)
	if len(m.CoveredBy) != maxListedTests || m.Detail.ReachedCount != 500 || len(m.Detail.InfectedBy) != 3 {
		t.Errorf("got %d listed, and %+v", len(m.CoveredBy), m.Detail)
	}
}

func TestSaveReplacesWholeOrNotAtAll(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	path := filepath.Join(dir, "r.json")
	if err := Save(path, sample(t), WriteJSON); err != nil {
		t.Fatal(err)
	}
	err := Save(path, sample(t), func(w io.Writer, _ *Report) error {
		_, err := io.WriteString(w, "half")
		return errors.Join(err, errors.New("disk full"))
	})
	wantError(t, err, path, "disk full")
	if readFile(t, path) != render(t, WriteJSON, sample(t)) {
		t.Error("the old report was harmed")
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("left behind: %v", entries)
	}
	wantError(t, Save(dir, sample(t), WriteJSON), "it is a folder")
}

func TestSaveKeepsLinksAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links and permissions")
	}
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link)); err != nil {
		t.Fatal(err)
	}
	if err := Save(link, sample(t), WriteMarkdown); err != nil {
		t.Fatal(err)
	}
	wantAll(t, readFile(t, target), "Mutation testing")
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v; want mode 0600", info, err)
	}
}
