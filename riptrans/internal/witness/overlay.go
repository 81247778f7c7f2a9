package witness

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

//go:embed harness/*.go
var harnessSource embed.FS

const (
	harnessFolder = "goripwitness" // at the root of the user's module, so that all its packages share one build of it
	registryFile  = "goripwitness_test.go"
	registryTest  = "TestGoripWitnessSearch"
)

// overlay returns the files of the harness's build: the package instrumented, its tests taken away,
// the harness itself, and a registry that joins them.
func (p *program) overlay(targets []*target, fences []token.Pos) (map[string][]byte, error) {
	overlay := map[string][]byte{}
	sources, err := fs.Glob(harnessSource, "harness/*.go")
	if err != nil {
		return nil, err
	}
	for _, name := range sources {
		if !strings.HasSuffix(name, "_test.go") {
			if overlay[filepath.Join(p.given.Module.Dir, harnessFolder, path.Base(name))], err = harnessSource.ReadFile(name); err != nil {
				return nil, err
			}
		}
	}
	harnessPath := p.given.Module.Path + "/" + harnessFolder
	blocks := 0
	for _, f := range p.files {
		overlay[f.path] = (&instrumenter{file: f, info: p.info, blocks: &blocks}).instrument(harnessPath, targets, fences)
	}
	for _, test := range p.testFiles {
		overlay[test] = nil
	}
	overlay[filepath.Join(p.dir, registryFile)], err = p.registry(harnessPath, targets)
	return overlay, err
}

// registry returns a test file that hands the targets to the harness. It compiles at any version of Go.
func (p *program) registry(harnessPath string, targets []*target) ([]byte, error) {
	plan, err := json.Marshal(p.plan())
	if err != nil {
		return nil, err
	}
	var body bytes.Buffer
	fmt.Fprintf(&body, "type goripMarker struct{}\n\nfunc %s(goripT *%s.T) {\n", registryTest, p.registryName("testing"))
	fmt.Fprintf(&body, "goripErr := %s.Main(goripMarker{}, %q, []%[1]s.Function{\n", hooks, plan)
	for _, t := range targets {
		if err := p.register(&body, t); err != nil {
			return nil, err
		}
	}
	body.WriteString("})\nif goripErr != nil {\ngoripT.Fatal(goripErr)\n}\n}\n")

	var out bytes.Buffer
	fmt.Fprintf(&out, "package %s\n\nimport %s %q\n", p.types.Name(), hooks, harnessPath)
	for _, path := range slices.Sorted(maps.Keys(p.imports)) {
		if bytes.Contains(body.Bytes(), []byte(p.imports[path]+".")) {
			fmt.Fprintf(&out, "import %s %q\n", p.imports[path], path)
		}
	}
	return append(out.Bytes(), body.Bytes()...), nil
}

func (p *program) register(out *bytes.Buffer, t *target) error {
	spec, err := json.Marshal(p.spec(t))
	if err != nil {
		return err
	}
	elements := map[string][]string{}
	for _, h := range t.helpers {
		elements[h.field] = append(elements[h.field], h.source)
	}
	for _, name := range t.judgement.Variables {
		elements["Variables"] = append(elements["Variables"], "&"+name)
	}
	fmt.Fprintf(out, "{\nSpec: %q,\nFunc: %s,\n", spec, t.instance.source)
	for _, field := range [][2]string{
		{"Makers", hooks + ".Maker"}, {"Methods", hooks + ".Method"}, {"Concrete", "interface{}"}, {"Variables", "interface{}"},
	} {
		fmt.Fprintf(out, "%s: []%s{%s},\n", field[0], field[1], strings.Join(elements[field[0]], ",\n"))
	}
	out.WriteString("},\n")
	return nil
}

func (p *program) spec(t *target) harness.Spec {
	spec := harness.Spec{
		Name:        t.name(),
		Callee:      t.instance.callee,
		Method:      t.decl.Recv != nil,
		CharResults: chars(slices.Collect(t.instance.results.Variables())),
		Words:       p.wordsIn(nil, t.decl),
		Unordered:   t.judgement.Unordered,
		Foreign:     t.judgement.Foreign,
	}
	for i, name := range p.paramNames(t.instance.params) {
		spec.Params = append(spec.Params, harness.Param{Name: name, Char: isChar(t.instance.params[i].Type())})
	}
	for _, s := range t.subjects {
		spec.Mutants = append(spec.Mutants, harness.MutantSpec{Number: s.number, Words: p.wordsNear(t, s), Seeds: s.Seeds, ReadsInit: s.readsInit})
	}
	return spec
}
