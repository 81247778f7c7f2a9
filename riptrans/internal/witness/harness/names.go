//go:build go1.21

package harness

import (
	"fmt"
	"go/token"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A namer spells types as a test in the package would, and notes the imports that this takes.
type namer struct {
	*Plan
	own     string // the package's path, as reflect has it
	imports map[string]string
	failed  bool // it was asked for something that cannot be spelt
}

func (n *namer) fresh() *namer { return &namer{Plan: n.Plan, own: n.own, imports: map[string]string{}} }

func (n *namer) canName(t reflect.Type) bool {
	trial := n.fresh()
	trial.typeName(t)
	return !trial.failed
}

// canAccess reports whether a test in the package can mention a field.
func (n *namer) canAccess(f reflect.StructField) bool {
	return f.Name != "_" && (f.IsExported() || f.PkgPath == n.own)
}

// qualified returns the name of a package's member, such as "math.NaN".
func (n *namer) qualified(path, member string) string {
	if path == n.own {
		_, declared := slices.BinarySearch(n.Declared, member)
		n.failed = n.failed || !declared
		return member
	}
	name, ok := n.Imports[path]
	n.failed = n.failed || !ok || !token.IsExported(member)
	n.imports[path] = name
	return name + "." + member
}

// qualifiedName matches the names within a generic type's, which reflect gives with their whole paths.
var qualifiedName = regexp.MustCompile(`([\w./~%-]+)\.([\pL\d_·]+)`)

func (n *namer) typeName(t reflect.Type) string {
	if name := t.Name(); name != "" {
		if t.PkgPath() == "" {
			return name
		}
		base, arguments, generic := strings.Cut(name, "[")
		if !generic {
			return n.qualified(t.PkgPath(), base)
		}
		return n.qualified(t.PkgPath(), base) + "[" + qualifiedName.ReplaceAllStringFunc(arguments, func(s string) string {
			parts := qualifiedName.FindStringSubmatch(s)
			return n.qualified(parts[1], parts[2])
		})
	}
	switch t.Kind() {
	case reflect.Pointer:
		return "*" + n.typeName(t.Elem())
	case reflect.Slice:
		return "[]" + n.elementName(t.Elem())
	case reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), n.elementName(t.Elem()))
	case reflect.Map:
		return "map[" + n.typeName(t.Key()) + "]" + n.typeName(t.Elem())
	case reflect.Chan:
		return t.ChanDir().String() + " " + n.typeName(t.Elem())
	case reflect.Func:
		return "func" + n.signature(t, nil)
	case reflect.Struct:
		return n.structName(t)
	}
	return n.interfaceName(t)
}

func (n *namer) elementName(t reflect.Type) string {
	if t == byteType {
		return "byte"
	}
	return n.typeName(t)
}

// signature spells a function type after the word func, with the given names for its first parameters.
func (n *namer) signature(t reflect.Type, names []string) string {
	params := make([]string, t.NumIn())
	for i := range params {
		params[i] = n.typeName(t.In(i))
		if t.IsVariadic() && i == len(params)-1 {
			params[i] = "..." + strings.TrimPrefix(params[i], "[]")
		}
		if i < len(names) {
			params[i] = names[i] + " " + params[i]
		} else if len(names) > 0 {
			params[i] = "_ " + params[i]
		}
	}
	results := make([]string, t.NumOut())
	for i := range results {
		results[i] = n.typeName(t.Out(i))
	}
	text := "(" + list(params) + ")"
	if len(results) > 1 {
		return text + " (" + list(results) + ")"
	}
	return strings.TrimSpace(text + " " + list(results))
}

func (n *namer) structName(t reflect.Type) string {
	fields := make([]string, t.NumField())
	for i := range fields {
		f := t.Field(i)
		n.failed = n.failed || !n.canAccess(f)
		if fields[i] = n.typeName(f.Type); !f.Anonymous {
			fields[i] = f.Name + " " + fields[i]
		}
		if f.Tag != "" {
			fields[i] += " " + strconv.Quote(string(f.Tag))
		}
	}
	return "struct{" + strings.Join(fields, "; ") + "}"
}

// interfaceName spells only the empty interface: to list methods by reflection would keep the linker
// from dropping those that are never called.
func (n *namer) interfaceName(t reflect.Type) string {
	n.failed = n.failed || t.NumMethod() > 0
	if _, shadowed := slices.BinarySearch(n.Declared, "any"); shadowed || n.GoMinor < 18 {
		return "interface{}"
	}
	return "any"
}

// convert returns the conversion of an expression to t.
func (n *namer) convert(t reflect.Type, expression string) string {
	name := n.typeName(t)
	if t.Name() == "" && (t.Kind() == reflect.Pointer || t.Kind() == reflect.Func || t.Kind() == reflect.Chan) {
		name = "(" + name + ")"
	}
	return name + "(" + expression + ")"
}

func list(items []string) string { return strings.Join(items, ", ") }
