package effects_test

import (
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"

	"github.com/gorip/gorip/riptrans/internal/witness/effects"
)

func analyse(t *testing.T) (*packages.Package, *effects.Analysis) {
	t.Helper()
	archive, err := txtar.ParseFile("testdata/effects.txtar")
	if err != nil {
		t.Fatal(err)
	}
	files, err := txtar.FS(archive)
	if err != nil {
		t.Fatal(err)
	}
	library := &effects.Library{Dir: t.TempDir(), Env: append(os.Environ(), "GOWORK=off", "GOPROXY=off")}
	if err := os.CopyFS(library.Dir, files); err != nil {
		t.Fatal(err)
	}
	mode := packages.NeedName | packages.NeedImports | packages.NeedTypes | packages.NeedSyntax | packages.NeedTypesInfo
	loaded, err := packages.Load(&packages.Config{Mode: mode, Dir: library.Dir, Env: library.Env}, ".")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("loading the fixture: %v", err)
	}
	pkg := loaded[0]
	source := effects.Source{Files: pkg.Syntax, Types: pkg.Types, Info: pkg.TypesInfo, Fenceable: map[*ast.File]bool{pkg.Syntax[0]: true}}
	return pkg, library.Analyse(t.Context(), source)
}

func TestJudge(t *testing.T) {
	pkg, analysis := analyse(t)
	wants := map[int]string{}
	for _, group := range pkg.Syntax[0].Comments {
		wants[pkg.Fset.Position(group.Pos()).Line] = strings.TrimSpace(group.Text())
	}
	for _, decl := range pkg.Syntax[0].Decls {
		f, ok := decl.(*ast.FuncDecl)
		line := pkg.Fset.Position(decl.Pos()).Line
		want := wants[line]
		if !ok || want == "" {
			continue
		}
		delete(wants, line)
		refusal := analysis.Judge(effects.Run{Objects: []types.Object{pkg.TypesInfo.Defs[f.Name]}}).Refusal
		got := "safe"
		if refusal != "" {
			got = "refused: " + refusal
		} else if slices.ContainsFunc(analysis.Fences(), func(pos token.Pos) bool { return f.Pos() <= pos && pos < f.End() }) {
			got = "fenced"
		}
		if cause, refused := strings.CutPrefix(want, "refused "); refused && !strings.Contains(refusal, cause) || !refused && got != want {
			t.Errorf("%s is %s; want %s", f.Name.Name, got, want)
		}
	}
	if len(wants) > 0 {
		t.Errorf("comments on no function: %v", wants)
	}

	lookup := pkg.Types.Scope().Lookup
	t.Run("what the harness supplies counts", func(t *testing.T) {
		run := effects.Run{Objects: []types.Object{lookup("unsupplied")}, Types: []types.Type{types.NewPointer(lookup("store").Type())}}
		if refusal := analysis.Judge(run).Refusal; !strings.Contains(refusal, "os.WriteFile") {
			t.Errorf("with a *store to call, the refusal is %q", refusal)
		}
	})
	t.Run("initialisation", func(t *testing.T) {
		if refusal := analysis.InitRefusal(); !strings.Contains(refusal, "can reach os.") {
			t.Errorf("the refusal is %q", refusal)
		}
		if set := analysis.SetAtInit(lookup("register")); !set["registry"] || set["table"] {
			t.Errorf("register may have set %v; want registry and not table", set)
		}
	})
}
