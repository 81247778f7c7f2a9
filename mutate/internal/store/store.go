// Package store keeps values on disk by key. It is bounded in size and safe for several processes at once.
// What is damaged reads as absent, and what cannot be written is dropped.
package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"
)

// A Store is a folder of entries. An entry is either a value or a journal of records.
type Store struct {
	dir     string
	limit   int64
	written atomic.Int64
}

// Open returns the store in dir, which Trim holds to limit bytes.
// Its entries lie in a subfolder of its own, so nothing else in dir is ever removed.
func Open(dir string, limit int64) (*Store, error) {
	dir = filepath.Join(dir, "gorip-v1")
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	return &Store{dir: dir, limit: limit}, nil
}

// Dir returns the folder that holds the entries.
func (s *Store) Dir() string { return s.dir }

func (s *Store) path(key string) string {
	sum := sha256.Sum256([]byte(key))
	return filepath.Join(s.dir, hex.EncodeToString(sum[:16]))
}

// seal puts before a value a checksum that also covers its key.
func seal(key string, value []byte) []byte {
	sum := crc32.Update(crc32.ChecksumIEEE([]byte(key)), crc32.IEEETable, value)
	return append(fmt.Appendf(nil, "%08x ", sum), value...)
}

const sealSize = 9

func unseal(key string, sealed []byte) ([]byte, bool) {
	if len(sealed) < sealSize || !bytes.Equal(seal(key, sealed[sealSize:]), sealed) {
		return nil, false
	}
	return sealed[sealSize:], true
}

// read returns an entry's bytes, and marks it as in use.
func (s *Store) read(key string) []byte {
	path := s.path(key)
	content, err := os.ReadFile(path)
	if err == nil {
		_ = os.Chtimes(path, time.Time{}, time.Now()) // a store that is read-only still serves
	}
	return content
}

// Get returns the value that Put stored.
func (s *Store) Get(key string) ([]byte, bool) { return unseal(key, s.read(key)) }

// Put stores a value. A reader sees either all of it or what was there before.
func (s *Store) Put(key string, value []byte) error {
	file, err := os.CreateTemp(s.dir, "new-")
	if err != nil {
		return err
	}
	n, err := file.Write(seal(key, value))
	s.written.Add(int64(n))
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), s.path(key))
	}
	if err != nil {
		os.Remove(file.Name())
	}
	return err
}

// Append adds a record, which must hold no newline, to a journal.
func (s *Store) Append(key string, record []byte) error {
	file, err := os.OpenFile(s.path(key), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	// The newline comes first, so that a torn record does not spoil the next.
	n, err := file.Write(append([]byte{'\n'}, seal(key, record)...))
	s.written.Add(int64(n))
	return errors.Join(err, file.Close())
}

// Records returns a journal's undamaged records, oldest first.
func (s *Store) Records(key string) [][]byte {
	var records [][]byte
	for line := range bytes.SplitSeq(s.read(key), []byte{'\n'}) {
		if record, ok := unseal(key, line); ok {
			records = append(records, record)
		}
	}
	return records
}

// blockSize is what even the smallest entry is taken to cost.
const blockSize = 4096

// Trim removes the entries that have gone longest unused, until the rest fit the limit.
// It does nothing unless something was written.
func (s *Store) Trim() {
	if s.written.Swap(0) == 0 {
		return
	}
	entries, _ := os.ReadDir(s.dir)
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	var size int64
	for _, file := range files {
		if size += max(file.Size(), blockSize); size > s.limit {
			os.Remove(filepath.Join(s.dir, file.Name()))
		}
	}
}
