package gcl

import (
	"go/token"
	"go/types"
	"go/version"
	"path"
	"strings"
)

// A Scope is what names mean at one place in the source, and how the code there spells its constants.
type Scope struct {
	Package   *types.Package
	GoVersion string // of the file, as in "go1.21"; empty for the newest
	// Objects are what the file's imports and the enclosing blocks declare, innermost only.
	Objects map[string]types.Object
	// Variables gives the Index of each Local or Cell that its name denotes.
	Variables map[string]int
	Constants map[*Expr][]Spelling
}

// A Spelling is a constant expression of the source that is valid in a Scope.
type Spelling struct {
	Text   string
	Type   types.Type // of Text on its own, so often untyped
	Beside string     // the source of the operand that it was compared or combined with, if any
}

// lookup returns what a name denotes, or nil.
func (s *Scope) lookup(name string) types.Object {
	if obj := s.Objects[name]; obj != nil {
		return obj
	}
	if s.Package != nil {
		if obj := s.Package.Scope().Lookup(name); obj != nil {
			return obj
		}
	}
	return types.Universe.Lookup(name)
}

// hasGenerics reports whether code in the scope can call a generic function.
func (s *Scope) hasGenerics() bool {
	return !version.IsValid(s.GoVersion) || version.Compare(s.GoVersion, "go1.18") >= 0
}

// familiar holds the standard packages that a condition may use though the file does not import them.
var familiar = map[string]bool{
	"bytes": true, "errors": true, "io": true, "math": true, "math/bits": true, "slices": true,
	"strconv": true, "strings": true, "unicode": true, "unicode/utf8": true,
}

// qualify returns the way to write a package's member, and whether that is valid in the scope.
func (s *Scope) qualify(importPath, name string) (string, bool) {
	own := s.Package != nil && s.Package.Path() == importPath
	if obj := s.lookup(name); obj != nil && obj.Pkg() != nil && obj.Pkg().Path() == importPath {
		if obj.Pkg().Scope().Lookup(name) == obj {
			return name, true
		}
	}
	if own {
		return name, false
	}
	imported := ""
	for local, obj := range s.Objects {
		if pkg, ok := obj.(*types.PkgName); ok && pkg.Imported().Path() == importPath && (imported == "" || local < imported) {
			imported = local
		}
	}
	if imported != "" {
		return imported + "." + name, token.IsExported(name)
	}
	base := path.Base(importPath)
	return base + "." + name, token.IsExported(name) && familiar[importPath] && s.lookup(base) == nil
}

// nameOf is qualify for any object: predeclared, local or of a package.
func (s *Scope) nameOf(obj types.Object) (string, bool) {
	if obj.Pkg() == nil || obj.Pkg().Scope().Lookup(obj.Name()) != obj {
		return obj.Name(), s.lookup(obj.Name()) == obj
	}
	if s.Package == nil {
		return obj.Name(), false
	}
	return s.qualify(obj.Pkg().Path(), obj.Name())
}

// canSelect reports whether code in the scope can name a field or method.
func (s *Scope) canSelect(member types.Object) bool {
	return member.Name() != "_" && (member.Exported() || member.Pkg() == s.Package)
}

// typeName returns the way to write a type, and whether that is valid in the scope.
func (s *Scope) typeName(t types.Type) (string, bool) {
	if alias, ok := t.(*types.Alias); ok && !s.canName(alias) {
		t = types.Unalias(alias)
	}
	return types.TypeString(t, func(pkg *types.Package) string {
		if pkg == s.Package || s.Package == nil {
			return ""
		}
		qualified, _ := s.qualify(pkg.Path(), "")
		return strings.TrimSuffix(qualified, ".")
	}), s.canName(t)
}

func (s *Scope) canName(t types.Type) bool {
	ok := true
	switch t := t.(type) {
	case *types.Basic:
		obj := types.Universe.Lookup(t.Name())
		return obj != nil && s.lookup(t.Name()) == obj
	case *types.TypeParam:
		return s.lookup(t.Obj().Name()) == t.Obj()
	case interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}:
		var name string
		name, ok = s.nameOf(t.Obj())
		if pkg := t.Obj().Pkg(); pkg != nil && pkg != s.Package && !strings.Contains(name, ".") {
			return false // through a dot import, which typeName does not follow
		}
		for arg := range t.TypeArgs().Types() {
			ok = ok && s.canName(arg)
		}
	case *types.Map:
		return s.canName(t.Key()) && s.canName(t.Elem())
	case interface{ Elem() types.Type }:
		return s.canName(t.Elem())
	case *types.Signature:
		return s.canName(t.Params()) && s.canName(t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			ok = ok && s.canName(v.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			ok = ok && s.canSelect(field) && s.canName(field.Type())
		}
	case *types.Interface:
		for method := range t.ExplicitMethods() {
			ok = ok && s.canSelect(method) && s.canName(method.Type())
		}
		for embedded := range t.EmbeddedTypes() {
			ok = ok && s.canName(embedded)
		}
	default:
		return false
	}
	return ok
}
