package harness

import (
	"errors"
	"fmt"
	"math/rand"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func testUniverse() *universe {
	plan := &Plan{
		GoMinor:    22,
		Declared:   strings.Fields("blob colour name pair shape square test tree v"),
		Imports:    map[string]string{},
		Constants:  map[string][]Constant{"colour": {{"red", uint64(red)}, {"green", uint64(green)}}},
		CharFields: []string{"mark"},
		Words:      Words{Ints: []int64{30, '\'', 0xD800}, Strings: [][]byte{[]byte("`"), []byte(`"\`), []byte("\uFEFF\r")}},
	}
	for _, path := range strings.Fields("bytes errors io math strings time") {
		plan.Imports[path] = path
	}
	return &universe{
		namer:   &namer{Plan: plan, own: reflect.TypeOf(tree{}).PkgPath(), imports: map[string]string{}},
		domains: map[domainKey]*domain{},
		function: &Function{
			Makers: []Maker{
				{Func: newTree, Format: "newTree(%s)", Chars: []bool{true}, Boxed: true},
				{Func: parseShape, Format: "parseShape(%s)"},
				{Func: errors.New, Format: "errors.New(%s)", Imports: []string{"errors"}},
				{Func: strings.NewReader, Format: "strings.NewReader(%s)", Imports: []string{"strings"}, Boxed: true},
			},
			Methods:  []Method{{Name: "grow", Func: (*tree).grow}},
			Concrete: []any{(*square)(nil), (**tree)(nil), (*colour)(nil), (*float32)(nil), (*test)(nil), (*name)(nil)},
		},
	}
}

// TestSpellingIsWhatIsBuilt has the compiler evaluate the spelling of random values, and compares
// that with what reflection builds from them.
func TestSpellingIsWhatIsBuilt(t *testing.T) {
	u := testUniverse()
	g := &generator{random: rand.New(rand.NewSource(1)), near: []*Words{&u.Words}, far: &u.Words}
	params := u.paramDomains(reflect.TypeOf(everything), 0, nil)
	var checks strings.Builder
	for round := 0; round < 25; round++ {
		in := g.input(params)
		for i := 0; i < 10*round; i++ {
			in = g.vary(in)
		}
		for _, s := range in {
			var want string
			if _, built := protect(func() { want = dump(s.build()) }); built {
				fmt.Fprintf(&checks, "func init() { check[%s](%s, %q) }\n", u.typeName(s.typ), u.spell(s, false), want)
			}
		}
	}
	if u.failed || strings.Count(checks.String(), "\n") < 20*len(params) {
		t.Fatal("some values could not be spelt, or too few could be built")
	}
	kinds, err := os.ReadFile("kinds_test.go")
	if err != nil {
		t.Fatal(err)
	}
	program := "package harness\n\nimport \"reflect\"\n"
	for path := range u.imports {
		program += fmt.Sprintf("import %q\n", path)
	}
	program += `func check[T any](v T, want string) {
		if got := dump(reflect.ValueOf(&v).Elem()); got != want { panic(got + "\n" + want) }
	}` + "\n" + checks.String()
	dir := t.TempDir()
	for name, content := range map[string]string{"go.mod": "module " + u.own + "\n\ngo 1.22\n", "kinds_test.go": string(kinds), "spelt_test.go": program} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.Command("go", "test", "-vet=off", "-gcflags=-N -l")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=off")
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

func TestSow(t *testing.T) {
	u := testUniverse()
	field := func(name string) SeedStep { return SeedStep{Kind: SeedField, Field: name} }
	index := func(i int) SeedStep { return SeedStep{Kind: SeedIndex, Index: i} }
	length, isNil := SeedStep{Kind: SeedLen}, SeedStep{Kind: SeedNil}
	for _, test := range []struct {
		example any
		seed    Seed
		want    string
	}{
		{int8(0), Seed{{Bits: 255}}, "-1"},
		{[]int{}, Seed{{Path: []SeedStep{length}, Bits: 2}, {Path: []SeedStep{index(1)}, Bits: 7}, {Path: []SeedStep{index(5)}, Bits: 1}}, "[]int{0, 7}"},
		{[]int{}, Seed{{Path: []SeedStep{length}, Bits: 1 << 40}}, "nil"},
		{"", Seed{{Path: []SeedStep{length}, Bits: 3}, {Path: []SeedStep{index(0)}, Bits: '-'}}, `"-aa"`},
		{&tree{}, Seed{{Path: []SeedStep{field("Right"), field("mark")}, Bits: 'x'}, {Path: []SeedStep{field("left"), isNil}}}, "&tree{left: &tree{}, Right: &tree{mark: 'x'}}"},
		{&tree{}, Seed{{Path: []SeedStep{isNil}, Bits: 1}, {Path: []SeedStep{field("mark")}, Bits: 1}}, "nil"},
		{square{}, Seed{{Path: []SeedStep{field("absent")}, Bits: 1}, {Param: 1}}, "square{}"},
	} {
		if got := u.spell(sow([]*domain{u.domain(reflect.TypeOf(test.example), false)}, test.seed)[0], false); got != test.want {
			t.Errorf("seed %v gives %s, want %s", test.seed, got, test.want)
		}
	}
}
