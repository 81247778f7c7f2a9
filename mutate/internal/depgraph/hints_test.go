package depgraph

import (
	"fmt"
	"testing"
)

func TestHints(t *testing.T) {
	for source, want := range map[string]string{
		`import "os/exec"; exec.Command("go", "build")`:                          "go ",
		`import "os/exec"; exec.Command("git", "log")`:                           "",
		`os.ReadFile("../lib/lib.go")`:                                           "source ",
		`commit("example.go")`:                                                   "",
		`_, file, _, _ := runtime.Caller(0); filepath.Dir(file)`:                 "self ",
		`net.Listen("tcp", "127.0.0.1:8080")`:                                    "port ",
		"import \"net\"\nconst port = 9000\nnet.Listen(\"tcp\", addr(port))":     "port ",
		"import \"net\"\nnet.Listen(\"tcp\", \":0\")\nparse(\"localhost:8080\")": "",
		"func f() {\n\tgo work()\n}":                                             "concurrent ",
		"group.Go(work)":                                                         "concurrent ",
		"// results go nowhere <-":                                               "",
		`os.Getenv("A"); os.LookupEnv("B"); os.Getenv(name)`:                     "[A B]",
	} {
		var h Hints
		h.scan([]byte(source), true)
		got := ""
		for word, set := range map[string]bool{"go ": h.RunsGo, "source ": h.ReadsGo, "self ": h.FindsSelf, "port ": h.FixedPort(), "concurrent ": h.Concurrent} {
			if set {
				got += word
			}
		}
		if len(h.Variables) > 0 {
			got += fmt.Sprint(h.Variables)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", source, got, want)
		}
	}
}
