package engine

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gorip/gorip/mutate/internal/depgraph"
	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/store"
)

// cacheLimit is the size to which the cache is cut back after a run that added to it.
const cacheLimit = 256 << 20

// A cache is the store, with the keys that hold for this session.
type cache struct {
	store *store.Store
	graph *depgraph.Graph
	build string // a digest of gorip, the toolchain and how it is set
	tests string // a digest of how the tests are run

	mu       sync.Mutex
	journals map[string]*journal // by import path
	current  map[string]bool     // whether each stored state of inputs is still the state
}

// openCache returns nil if there is to be no cache, or can be none.
func (s *Session) openCache() *cache {
	if s.options.NoCache {
		return nil
	}
	self := make(chan string, 1)
	go func() { self <- ownDigest() }()
	graph, err := s.graph()
	if err != nil {
		return nil // the run reports it
	}
	opened, err := s.openStore()
	version := <-self
	if err == nil && version == "" {
		err = fmt.Errorf("gorip cannot read its own program")
	}
	if err != nil {
		s.warnf("running without a cache: %v; --cache-dir names another folder", err)
		return nil
	}
	if s.onClose(func() error { opened.Trim(); return nil }) != nil {
		return nil
	}
	o := s.options
	return &cache{
		store:    opened,
		graph:    graph,
		build:    digest(version, toolchainSettings(s.project)),
		tests:    digest(fmt.Sprintf("%q %v %v %v", s.args, o.Timeout, o.Memory, o.InPlace)),
		journals: map[string]*journal{},
		current:  map[string]bool{},
	}
}

func (s *Session) openStore() (*store.Store, error) {
	dir := s.options.CacheDir
	if dir == "" {
		base, err := os.UserCacheDir()
		if err != nil {
			return nil, err
		}
		dir = filepath.Join(base, "gorip")
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	return store.Open(dir, cacheLimit)
}

func digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(hash, "%d %s", len(part), part)
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}

// ownDigest tells one build of gorip from another, as a version number does not. It is empty if that cannot be done.
var ownDigest = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	first, second := crc32.NewIEEE(), crc32.New(crc32.MakeTable(crc32.Castagnoli))
	size, err := io.Copy(io.MultiWriter(first, second), file)
	if err != nil {
		return ""
	}
	return fmt.Sprint(size, first.Sum32(), second.Sum32())
})

// settings are the variables that change what is compiled, or that the runtime reads without the tests asking.
var settings = strings.Fields(`GO386 GOAMD64 GOARM GOARM64 GOMIPS GOMIPS64 GOPPC64 GORISCV64 GOFIPS140
	CC CXX FC CGO_CFLAGS CGO_CPPFLAGS CGO_CXXFLAGS CGO_FFLAGS CGO_LDFLAGS PKG_CONFIG_PATH
	GODEBUG GOGC GOMAXPROCS GOMEMLIMIT GORACE GOTRACEBACK TZ ZONEINFO`)

func toolchainSettings(project *model.Project) string {
	env := project.GoEnv
	parts := []string{project.GoVersion, env.GOOS, env.GOARCH, env.GOFLAGS, env.GOEXPERIMENT, env.CgoEnabled}
	for _, name := range settings {
		parts = append(parts, getenv(project.Env, name))
	}
	configDir, _ := os.UserConfigDir()
	for _, path := range []string{cmp.Or(getenv(project.Env, "GOENV"), filepath.Join(configDir, "go", "env")), project.GoWork, env.GOMOD} {
		text, _ := os.ReadFile(path) // any of them may be absent
		parts = append(parts, string(text))
	}
	return digest(slices.Concat(parts, project.BuildFlags)...)
}

// Fingerprint changes whenever a package's code may have. It is empty if there is no cache.
func (s *Session) Fingerprint(importPath string) string {
	c := s.cache()
	at, found := slices.BinarySearchFunc(s.project.Packages, importPath, func(info *model.PackageInfo, path string) int {
		return strings.Compare(info.ImportPath, path)
	})
	if c == nil || !found {
		return ""
	}
	info := s.project.Packages[at]
	return digest(c.build, c.graph.Digest(importPath), s.project.Rel(info.Dir), strings.Join(info.IgnoredGoFiles, " "))
}

// Get returns what Put stored.
func (s *Session) Get(key string) ([]byte, bool) {
	if c := s.cache(); c != nil {
		return c.store.Get("value " + key)
	}
	return nil, false
}

// Put stores a value, if there is a cache.
func (s *Session) Put(key string, value []byte) {
	if c := s.cache(); c != nil {
		s.stored(c.store.Put("value "+key, value))
	}
}

// stored takes the result of writing to the cache, which the run can do without.
func (s *Session) stored(err error) bool {
	if err != nil {
		s.warnf("cannot write to the cache in %s, so the next run will repeat this work", s.cache().store.Dir())
	}
	return err == nil
}
