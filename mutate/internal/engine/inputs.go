package engine

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gorip/gorip/mutate/internal/scratch"
)

// An input is a file or variable that tests use, with a digest of its state. Values themselves are never stored.
type input struct {
	Kind  inputKind
	Name  string // for a file in the project, the slash path from its root
	State string
}

type inputKind string

const (
	variableInput inputKind = "variable"
	contentInput  inputKind = "content"  // of a file, or the names in a folder
	presenceInput inputKind = "presence" // that it is there, and its kind and size
)

// maxInputs bounds what is checked for one suite. Past it, the suite's verdicts are not stored.
const maxInputs = 50_000

// storeInputs stores the present state of all that a suite uses, and gives the suite its key.
func (r *run) storeInputs(s *suite) {
	c := r.cache()
	if c == nil || s.incomplete && s.runsGo { // there is no telling what the go command read
		return
	}
	opened := maps.Clone(s.opened)
	if s.incomplete { // TestMain and child processes read unseen, most likely from here
		addFixtures(opened, s.Info.Dir)
	}
	var inputs []input
	for _, name := range slices.Sorted(maps.Keys(s.variables)) {
		inputs = append(inputs, input{Kind: variableInput, Name: name})
	}
	for _, path := range slices.Sorted(maps.Keys(opened)) {
		if r.tree != nil && r.tree.Holds(path) && savedSince(path, r.began) {
			return // the user saved it after the run began, and the tests may have seen either version
		}
		inputs = append(inputs, input{Kind: contentInput, Name: r.inputName(path)})
	}
	for _, path := range slices.Sorted(maps.Keys(s.examined)) {
		if !opened[path] {
			inputs = append(inputs, input{Kind: presenceInput, Name: r.inputName(path)})
		}
	}
	if len(inputs) > maxInputs {
		return
	}
	for i := range inputs {
		inputs[i].State = r.stateOf(inputs[i])
	}
	text, err := json.Marshal(inputs)
	if key := digest(string(text)); err == nil && r.stored(c.store.Put("inputs "+key, text)) {
		s.inputs = key
	}
}

// addFixtures adds all of a package's testdata.
func addFixtures(paths map[string]bool, dir string) {
	_ = filepath.WalkDir(filepath.Join(dir, "testdata"), func(path string, _ fs.DirEntry, _ error) error {
		paths[path] = true
		return nil
	})
}

// savedSince reports whether a file was written between then and now.
func savedSince(path string, then time.Time) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && info.ModTime().After(then) && info.ModTime().Before(time.Now())
}

func (s *Session) inputName(path string) string {
	if scratch.Within(path, s.project.Root) {
		return s.project.Rel(path)
	}
	return path
}

// inputsHold reports whether a stored state of inputs is the present one.
func (s *Session) inputsHold(c *cache, key string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	holds, known := c.current[key]
	if !known {
		var inputs []input
		text, ok := c.store.Get("inputs " + key)
		holds = ok && json.Unmarshal(text, &inputs) == nil &&
			!slices.ContainsFunc(inputs, func(in input) bool { return s.stateOf(in) != in.State })
		c.current[key] = holds
	}
	return holds
}

func (s *Session) stateOf(in input) string {
	if in.Kind == variableInput {
		value, set := lookupEnv(s.project.Env, in.Name)
		return digest(value, fmt.Sprint(set))
	}
	path := s.project.Abs(in.Name)
	info, err := os.Stat(path)
	if err != nil {
		return "absent"
	}
	state := fmt.Sprint(info.Mode()&(fs.ModeType|0o100), " ")
	switch {
	case info.IsDir() && in.Kind == contentInput:
		entries, _ := os.ReadDir(path)
		for _, entry := range entries {
			state += entry.Name() + "/"
		}
	case !info.Mode().IsRegular():
	case in.Kind == presenceInput:
		state += fmt.Sprint(info.Size())
	default:
		state += contentSum(path)
	}
	return digest(state)
}

func contentSum(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return "unreadable"
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "unreadable"
	}
	return string(hash.Sum(nil))
}
