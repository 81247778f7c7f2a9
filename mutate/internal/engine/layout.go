package engine

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/gorip/gorip/mutate/internal/depgraph"
	"github.com/gorip/gorip/mutate/internal/scratch"
)

// layout says which of the user's files a scratch copy needs, to build and to test.
func (s *Session) layout(graph *depgraph.Graph, scratchDir string) scratch.Layout {
	project := s.project
	layout := scratch.Layout{
		Roots:   append([]string{project.Root}, graph.Modules()...),
		Needed:  append(graph.Files(), project.Dir, filepath.Join(project.Root, "vendor", "modules.txt")),
		Never:   []string{scratchDir, project.GoEnv.GOCACHE, project.GoEnv.GOMODCACHE, "/proc", "/sys", "/dev"},
		Rewrite: map[string]func(func(string) string) []byte{},
	}
	if c := s.cache(); c != nil {
		layout.Never = append(layout.Never, c.store.Dir())
	}
	pending := []string{project.GoWork}
	if project.GoWork == "" {
		pending[0] = filepath.Join(project.Root, "go.mod")
	}
	// The go command reads the go.mod of every module that is used or replaced, even if nothing imports it.
	for i := 0; i < len(pending); i++ {
		file := pending[i]
		text, _ := os.ReadFile(file) // the build will say so if it is missing
		layout.Needed = append(layout.Needed, file, strings.TrimSuffix(file, ".mod")+".sum")
		for _, dir := range localModules(file, text) {
			if filepath.IsAbs(dir) {
				layout.Rewrite[file] = func(locate func(string) string) []byte { return relocateModules(file, text, locate) }
			} else {
				dir = filepath.Join(filepath.Dir(file), dir)
			}
			if goMod := filepath.Join(dir, "go.mod"); !slices.Contains(pending, goMod) {
				pending = append(pending, goMod)
			}
		}
	}
	if _, err := os.Stat(filepath.Join(project.Root, "vendor", "modules.txt")); err == nil {
		clear(layout.Rewrite) // the vendor folder records the paths, and is all that the build reads
	}
	return layout
}

// folderTokens returns the tokens of a go.mod or go.work file that name a module's folder, and the file's syntax.
func folderTokens(file string, text []byte) ([]*string, *modfile.FileSyntax) {
	var lines []*modfile.Line
	var replaces []*modfile.Replace
	var syntax *modfile.FileSyntax
	if filepath.Base(file) == "go.mod" {
		if mod, err := modfile.Parse(file, text, nil); err == nil {
			replaces, syntax = mod.Replace, mod.Syntax
		}
	} else if work, err := modfile.ParseWork(file, text, nil); err == nil {
		replaces, syntax = work.Replace, work.Syntax
		for _, use := range work.Use {
			lines = append(lines, use.Syntax)
		}
	}
	for _, replace := range replaces {
		if replace.New.Version == "" {
			lines = append(lines, replace.Syntax)
		}
	}
	tokens := make([]*string, len(lines))
	for i, line := range lines {
		tokens[i] = &line.Token[len(line.Token)-1]
	}
	return tokens, syntax
}

// localModules returns the folders that a go.mod or go.work file uses or replaces modules by, as it spells them.
func localModules(file string, text []byte) []string {
	tokens, _ := folderTokens(file, text)
	dirs := make([]string, len(tokens))
	for i, token := range tokens {
		dirs[i] = filepath.FromSlash(unquote(*token))
	}
	return dirs
}

// relocateModules makes the absolute folders of a go.mod or go.work file lead into a copy.
func relocateModules(file string, text []byte, locate func(string) string) []byte {
	tokens, syntax := folderTokens(file, text)
	for _, token := range tokens {
		if dir := filepath.FromSlash(unquote(*token)); filepath.IsAbs(dir) {
			*token = modfile.AutoQuote(locate(dir))
		}
	}
	return modfile.Format(syntax)
}
