package store

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

func open(t *testing.T, dir string, limit int64) *Store {
	s, err := Open(dir, limit)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Error(err)
	}
}

func TestDamageReadsAsAbsent(t *testing.T) {
	s := open(t, t.TempDir(), 1<<20)
	must(t, s.Put("key", []byte("value")))
	sound, _ := os.ReadFile(s.path("key"))
	if got, ok := s.Get("key"); !ok || string(got) != "value" {
		t.Fatalf("got %q, %v", got, ok)
	}
	for i := range sound {
		flipped := bytes.Clone(sound)
		flipped[i] ^= 1
		for _, damaged := range [][]byte{flipped, sound[:i]} {
			must(t, os.WriteFile(s.path("key"), damaged, 0o600))
			if got, ok := s.Get("key"); ok {
				t.Errorf("%q read as %q", damaged, got)
			}
		}
	}
}

func TestJournalOutlivesATornRecordAndTwoWriters(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, 1<<20)
	must(t, os.WriteFile(s.path("key"), []byte("\n1234abcd torn"), 0o600))
	var writers sync.WaitGroup
	for w := range 2 {
		writers.Go(func() {
			own := open(t, dir, 1<<20)
			for i := range 100 {
				must(t, own.Append("key", fmt.Append(nil, w, i)))
			}
		})
	}
	writers.Wait()
	if got := len(s.Records("key")); got != 200 {
		t.Errorf("read %d records, want 200", got)
	}
}

func TestTrimKeepsWhatWasUsedAndWhatIsNotOurs(t *testing.T) {
	dir := t.TempDir()
	theirs := filepath.Join(dir, "theirs")
	must(t, os.WriteFile(theirs, make([]byte, 5*blockSize), 0o600))
	s := open(t, dir, 2*blockSize)
	for i, key := range []string{"used", "old", "new"} {
		must(t, s.Put(key, nil))
		must(t, os.Chtimes(s.path(key), time.Time{}, time.Now().Add(time.Duration(i-9)*time.Hour)))
	}
	s.Get("used")
	s.Trim()
	for key, want := range map[string]bool{"used": true, "old": false, "new": true} {
		if _, ok := s.Get(key); ok != want {
			t.Errorf("%s: kept is %v", key, ok)
		}
	}
	_, err := os.Stat(theirs)
	must(t, err)
}

func TestFailureToWriteIsReported(t *testing.T) {
	s, err := Open(t.TempDir(), 1<<20)
	if err == nil {
		err = os.Mkdir(s.path("taken"), 0o700)
	}
	if err != nil {
		t.Fatal(err)
	}
	if s.Put("taken", nil) == nil || s.Append("taken", nil) == nil {
		t.Error("a write in the place of a folder reported success")
	}
	if entries, _ := os.ReadDir(s.Dir()); len(entries) != 1 {
		t.Errorf("the failed write left %v", entries)
	}
}
