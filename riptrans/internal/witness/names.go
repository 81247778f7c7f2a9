package witness

import (
	"fmt"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/gorip/gorip/riptrans/internal/witness/emit"
	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// usualImports are those that a witness or its test may need, whatever the package imports.
var usualImports = []string{
	"bufio", "bytes", "context", "errors", "fmt", "io", "math", "math/big", "reflect", "regexp", "strings", "testing", "testing/iotest", "time",
}

// importNames returns a name that clashes with nothing for each package that a test of pkg may import.
func importNames(pkg *types.Package, inTests map[string]bool) map[string]string {
	names, taken := map[string]string{}, maps.Clone(inTests)
	add := func(path, name string) {
		for base, i := name, 2; taken[name] || pkg.Scope().Lookup(name) != nil || slices.Contains(emit.LocalNames, name); i++ {
			name = base + strconv.Itoa(i)
		}
		names[path], taken[name] = name, true
	}
	for _, usual := range usualImports {
		add(usual, path.Base(usual))
	}
	seen := map[string]*types.Package{}
	for pending := pkg.Imports(); len(pending) > 0; pending = pending[1:] {
		if next := pending[0]; seen[next.Path()] == nil {
			seen[next.Path()], pending = next, append(slices.Clip(pending), next.Imports()...)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(seen)) {
		if names[path] == "" && mayImport(pkg.Path(), path) {
			add(path, seen[path].Name())
		}
	}
	return names
}

func mayImport(importer, path string) bool {
	if i := strings.LastIndex("/"+path+"/", "/internal/"); i >= 0 {
		return i > 0 && strings.HasPrefix(importer+"/", path[:i])
	}
	return !strings.HasPrefix(path, "vendor/") && path != "unsafe"
}

// canName reports whether a test of the package can spell a type.
func (p *program) canName(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return t.Kind() != types.UnsafePointer && t.Info()&types.IsUntyped == 0
	case *types.Named:
		object := t.Obj()
		visible := object.Pkg() == nil || object.Pkg().Scope().Lookup(object.Name()) == object &&
			(object.Pkg() == p.types || object.Exported() && p.names[object.Pkg().Path()] != "")
		return visible && !slices.ContainsFunc(slices.Collect(t.TypeArgs().Types()), func(t types.Type) bool { return !p.canName(t) })
	case *types.Map:
		return p.canName(t.Key()) && p.canName(t.Elem())
	case interface{ Elem() types.Type }:
		return p.canName(t.Elem())
	case *types.Signature:
		variables := slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables())
		return !slices.ContainsFunc(variables, func(v *types.Var) bool { return !p.canName(v.Type()) })
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool {
			return !p.canName(f.Type()) || !f.Exported() && f.Pkg() != p.types
		})
	case *types.Interface:
		return t.Empty()
	}
	return false
}

// spell returns a type as the registry writes it.
func (p *program) spell(t types.Type) string {
	return types.TypeString(t, func(other *types.Package) string {
		if other == p.types {
			return ""
		}
		return p.registryName(other.Path())
	})
}

// registryName returns the name under which the registry imports a package, if it comes to use it.
func (p *program) registryName(path string) string {
	if p.imports[path] == "" {
		p.imports[path] = fmt.Sprintf("goripImport%d_", len(p.imports))
	}
	return p.imports[path]
}

// paramNames returns names for parameters that can be both variables in a witness and fields of a test's table.
func (p *program) paramNames(params []*types.Var) []string {
	names := make([]string, len(params))
	imported := slices.Collect(maps.Values(p.names))
	for i, param := range params {
		base := param.Name()
		if base == "" || base == "_" {
			base = "arg"
		}
		name := base
		for n := 1; name == "want" || slices.Contains(names, name) || slices.Contains(imported, name) ||
			p.types.Scope().Lookup(name) != nil || slices.Contains(predeclaredInUse, name); n++ {
			name = base + strconv.Itoa(n)
		}
		names[i] = name
	}
	return names
}

// predeclaredInUse are the predeclared names that the harness writes.
var predeclaredInUse = strings.Fields("new make len nil true false recover error bool string byte rune " +
	"int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64 uintptr float32 float64 complex64 complex128")

// hiddenName returns a name in a witness that would not mean in its test what it was written to mean.
func hiddenName(w *harness.Witness, scope *types.Scope) string {
	table := w.Row.Table
	texts := slices.Concat(w.Args, []string{w.Row.Want, table.WantType, table.Observe})
	if table.Recovers {
		texts = append(texts, "recover")
	}
	if !table.Method {
		texts = append(texts, table.Callee)
	}
	for _, column := range table.Params {
		texts = append(texts, column.Type)
	}
	source := []byte(strings.Join(texts, ","))
	var words scanner.Scanner
	words.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, 0)
	for before := token.ILLEGAL; before != token.EOF; {
		_, kind, word := words.Scan()
		if kind == token.IDENT && before != token.PERIOD && scope.Lookup(word) != nil &&
			(slices.Contains(predeclaredInUse, word) || slices.Contains(emit.LocalNames, word)) {
			return word
		}
		before = kind
	}
	return ""
}
