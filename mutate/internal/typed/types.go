package typed

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
	"strings"
)

// Is reports whether t is a basic type with one of the properties, or a type parameter of which that is always so.
func Is(t types.Type, properties types.BasicInfo) bool {
	return every(t, func(b *types.Basic) bool { return b.Info()&properties != 0 })
}

// IsSigned reports whether t is always a signed integer or a floating-point number.
func IsSigned(t types.Type) bool {
	return every(t, func(b *types.Basic) bool {
		return b.Info()&(types.IsInteger|types.IsFloat) != 0 && b.Info()&types.IsUnsigned == 0
	})
}

// every reports whether all the types that t may stand for are basic and satisfy ok.
func every(t types.Type, ok func(*types.Basic) bool) bool {
	if t == nil {
		return false
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return ok(u)
	case *types.Union:
		for term := range u.Terms() {
			if !every(term.Type(), ok) {
				return false
			}
		}
		return true
	case *types.Interface: // its type set is an intersection, so one part that qualifies is enough
		for part := range u.EmbeddedTypes() {
			if every(part, ok) {
				return true
			}
		}
	}
	return false
}

// IsPlainBool reports whether t is bool or the type of an untyped boolean, and not a named type.
func IsPlainBool(t types.Type) bool {
	b, ok := types.Unalias(t).(*types.Basic)
	return ok && b.Info()&types.IsBoolean != 0
}

// IsTypeParam reports whether t is a type parameter.
func IsTypeParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

// HasNil reports whether nil is the zero value of t.
func HasNil(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Pointer, *types.Slice, *types.Map, *types.Chan, *types.Signature:
		return true
	case *types.Interface:
		return !IsTypeParam(t)
	case *types.Basic:
		return u.Kind() == types.UnsafePointer
	}
	return false
}

// Untyped reports whether e takes its type from its context, as 1 and 1<<n do.
func (f *File) Untyped(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BasicLit:
		return true
	case *ast.Ident:
		obj := f.Info.Uses[e]
		return obj != nil && Is(obj.Type(), types.IsUntyped)
	case *ast.SelectorExpr:
		return f.Untyped(e.Sel)
	case *ast.UnaryExpr:
		return f.Untyped(e.X)
	case *ast.BinaryExpr:
		return IsComparison(e.Op) || f.Untyped(e.X) && (e.Op == token.SHL || e.Op == token.SHR || f.Untyped(e.Y))
	case *ast.CallExpr:
		switch f.Builtin(e) {
		case "min", "max", "real", "imag", "complex":
			for _, arg := range e.Args {
				if !f.Untyped(arg) {
					return false
				}
			}
			return true
		}
	}
	return false
}

// Spell returns an expression that denotes t at pos. There is none if a name that it needs is
// shadowed, unexported or not imported, and none is tried for a struct or interface literal with members.
func (f *File) Spell(t types.Type, pos token.Pos) (text string, ok bool) {
	s := speller{file: f, pos: pos, ok: true}
	text = s.spell(t)
	return text, s.ok
}

type speller struct {
	file *File
	pos  token.Pos
	ok   bool
}

func (s *speller) spell(t types.Type) string {
	switch t := t.(type) {
	case *types.Basic:
		if t.Kind() == types.UnsafePointer {
			return s.name(types.Unsafe.Scope().Lookup("Pointer"))
		}
		return s.name(types.Universe.Lookup(t.Name()))
	case *types.Alias:
		if text, ok := s.file.Spell(types.Unalias(t), s.pos); ok {
			return text
		}
		return s.name(t.Obj()) + s.arguments(t.TypeArgs())
	case *types.Named:
		return s.name(t.Obj()) + s.arguments(t.TypeArgs())
	case *types.TypeParam:
		return s.name(t.Obj())
	case *types.Pointer:
		return "*" + s.spell(t.Elem())
	case *types.Slice:
		return "[]" + s.spell(t.Elem())
	case *types.Array:
		return "[" + strconv.FormatInt(t.Len(), 10) + "]" + s.spell(t.Elem())
	case *types.Map:
		return "map[" + s.spell(t.Key()) + "]" + s.spell(t.Elem())
	case *types.Chan:
		return [...]string{types.SendRecv: "chan (", types.SendOnly: "chan<- (", types.RecvOnly: "<-chan ("}[t.Dir()] + s.spell(t.Elem()) + ")"
	case *types.Signature:
		return "func(" + s.tuple(t.Params(), t.Variadic()) + ") (" + s.tuple(t.Results(), false) + ")"
	case *types.Struct:
		s.ok = s.ok && t.NumFields() == 0
		return "struct{}"
	case *types.Interface:
		s.ok = s.ok && t.Empty()
		return "interface{}"
	}
	s.ok = false
	return ""
}

func (s *speller) arguments(list *types.TypeList) string {
	if list.Len() == 0 {
		return ""
	}
	var parts []string
	for t := range list.Types() {
		parts = append(parts, s.spell(t))
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

func (s *speller) tuple(vars *types.Tuple, variadic bool) string {
	var parts []string
	for v := range vars.Variables() {
		parts = append(parts, s.spell(v.Type()))
	}
	if variadic {
		parts[len(parts)-1] = "..." + strings.TrimPrefix(parts[len(parts)-1], "[]")
	}
	return strings.Join(parts, ", ")
}

func (s *speller) name(obj types.Object) string {
	if obj != nil && s.file.Lookup(obj.Name(), s.pos) == obj {
		return obj.Name()
	}
	if obj != nil && obj.Exported() {
		for _, spec := range s.file.Syntax.Imports {
			name := s.file.Info.PkgNameOf(spec)
			if name != nil && name.Imported() == obj.Pkg() && s.file.Lookup(name.Name(), s.pos) == name {
				return name.Name() + "." + obj.Name()
			}
		}
	}
	s.ok = false
	return ""
}
