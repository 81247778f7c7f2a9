package depgraph

import (
	"bytes"
	"go/scanner"
	"go/token"
	"regexp"
	"slices"
)

// Hints are what the text of some Go files suggests that they do. A hint is never more than a reason
// for caution: one that is wrong costs time.
type Hints struct {
	RunsGo            bool // they start the go command
	RunsOthers        bool // they start any program
	ReadsGo           bool // they read Go files outside their own folder
	FindsSelf         bool // a test finds its folder through runtime.Caller
	HasMain           bool // the tests have a TestMain
	Chance            bool // they use the clock, random numbers, the network or other programs
	Random            bool // they use random numbers
	Concurrent        bool // they start goroutines or wait for them, or ask about threads
	CountsAllocations bool
	AsksDeadline      bool     // a test asks when go test will time out
	Variables         []string // the environment variables that they name

	listens, namesPort bool
}

// FixedPort reports whether they may listen on a port of their own choosing.
func (h *Hints) FixedPort() bool { return h.listens && h.namesPort }

var (
	goCommand = regexp.MustCompile(`"go"|\bgo (build|run|install|test)\b[^\n]*["` + "`" + `]|"make"|GOROOT`)
	goFiles   = regexp.MustCompile(`\.go"|"go/(parser|build)"`)
	elsewhere = regexp.MustCompile(`"\.\.["/]|Walk(Dir)?\(|Glob\(`)
	listen    = regexp.MustCompile(`\bListen(AndServe\w*|Packet|TCP|UDP)?\([^\n]*`)
	port      = regexp.MustCompile(`"(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\])?:[1-9]\d{3,4}"|(?i:port)\w*\s*(:=|=|:)\s*"?[1-9]\d{3,4}\b`)
	variable  = regexp.MustCompile(`^\("([^"\\]+)"\)`)
)

var chanceWords = []string{
	"time.Now", "time.Since", "time.Until", "time.Sleep", "time.After", "time.NewTi", "time.Tick", "WithTimeout", "WithDeadline",
	`/maphash"`, "Getpid", `"net"`, `"net/http`, `"syscall"`,
}

var concurrencyWords = []string{
	`"sync"`, `"sync/atomic"`, "Go", "Wait", "Parallel", "GOMAXPROCS", "NumCPU", "Environ", "SetFinalizer", "AddCleanup",
}

// concurrent reads tokens, since comments are full of "go" and arrows.
func concurrent(source []byte) bool {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, 0)
	for {
		switch _, kind, text := s.Scan(); {
		case kind == token.EOF:
			return false
		case kind == token.GO, kind == token.ARROW, slices.Contains(concurrencyWords, text):
			return true
		}
	}
}

// scan looks for a plain word before it tries a pattern, which is many times slower.
func (h *Hints) scan(source []byte, isTest bool) {
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return bytes.Contains(source, []byte(word)) })
	}
	if has(`"os/exec"`) {
		h.RunsOthers = true
		h.RunsGo = h.RunsGo || goCommand.Match(source)
	}
	if has(`/go/packages"`, `/gexec"`) {
		h.RunsOthers, h.RunsGo = true, true
	}
	h.Random = h.Random || has(`/rand"`, `/rand/v2"`, `/quick"`)
	h.Chance = h.Chance || h.Random || h.RunsOthers || has(chanceWords...)
	h.Concurrent = h.Concurrent || concurrent(source)
	if isTest {
		h.CountsAllocations = h.CountsAllocations || has("AllocsPer", "ReadMemStats")
		h.AsksDeadline = h.AsksDeadline || has(" t.Deadline()")
		h.HasMain = h.HasMain || has("func TestMain(")
		h.ReadsGo = h.ReadsGo || has(`.go"`, `"go/`) && goFiles.Match(source) && elsewhere.Match(source)
		h.FindsSelf = h.FindsSelf || has("runtime.Caller(0)") && has("path.Dir(", "path.Join(")
	}
	if has("Listen") {
		for _, call := range listen.FindAll(source, -1) {
			h.listens = h.listens || !bytes.Contains(call, []byte(`:0"`))
			h.namesPort = h.namesPort || port.Match(call)
		}
	}
	h.namesPort = h.namesPort || isTest && has(`"net"`, `"net/http"`) && port.Match(source)
	for _, function := range []string{"Getenv", "LookupEnv"} {
		for _, rest := range bytes.Split(source, []byte(function))[1:] {
			if match := variable.FindSubmatch(rest); match != nil {
				h.Variables = append(h.Variables, string(match[1]))
			}
		}
	}
}

func (h *Hints) add(other Hints) {
	h.RunsGo = h.RunsGo || other.RunsGo
	h.RunsOthers = h.RunsOthers || other.RunsOthers
	h.Chance = h.Chance || other.Chance
	h.Random = h.Random || other.Random
	h.Concurrent = h.Concurrent || other.Concurrent
	h.listens = h.listens || other.listens
	h.namesPort = h.namesPort || other.namesPort
	h.Variables = append(h.Variables, other.Variables...)
}
