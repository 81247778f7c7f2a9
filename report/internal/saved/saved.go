// Package saved finds the report that the analyzer shows, and tells its versions apart.
package saved

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

const (
	variable    = "GORIP_REPORT"
	defaultName = "gorip.json"
)

// Find returns the path of the report with the given name, or else the one that GORIP_REPORT
// names, or else gorip.json. A relative name is looked for in dir and then in each folder above it.
func Find(name, dir string) (string, error) {
	name = cmp.Or(name, os.Getenv(variable), defaultName)
	if filepath.IsAbs(name) {
		return name, nil
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	for at := dir; ; at = filepath.Dir(at) {
		path := filepath.Join(at, name)
		if _, err := os.Stat(path); err == nil {
			return path, nil
		}
		if at == filepath.Dir(at) {
			return "", fmt.Errorf("no %s in %s or above it; write it with gorip --json %s ./..., or set %s", name, dir, name, variable)
		}
	}
}

// Version returns a word that changes whenever the report found from the working directory does.
// Drivers cache diagnostics by the code alone, so it has to be part of what identifies the analyzer.
// Without a report to read it is new each time.
func Version(name string) string {
	path, err := Find(name, ".")
	if err != nil {
		return rand.Text()
	}
	return Digest(path)
}

// Digest returns a hash of a file's content, or a new word each time if it cannot be read.
func Digest(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return rand.Text()
	}
	defer f.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, f); err != nil {
		return rand.Text()
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
