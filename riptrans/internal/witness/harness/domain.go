//go:build go1.21

package harness

import (
	"reflect"
	"slices"
)

// A domain is the ways in which a value of one type can be made.
type domain struct {
	typ   reflect.Type
	class class
	char  bool // its integers are spelt as characters
	bytes bool // it is a slice of bytes, which is handled as a string is

	literal   bool      // it has values other than zero that need no maker
	key, elem *domain   // key is also a function's first parameter
	fields    []field   // those that a test can set
	results   []*domain // of a function
	concrete  []*domain // what an interface may hold
	makers    []*maker
	steps     []step // what may be done to a pointer after it is made
}

type field struct {
	reflect.StructField
	domain *domain
}

type maker struct {
	Maker
	call   reflect.Value
	params []*domain
}

// A step is a call of a method, or an assignment to an exported field.
type step struct {
	name   string
	call   reflect.Value // for a method
	field  int
	params []*domain
}

// A universe holds the domains of one function's inputs.
type universe struct {
	*namer
	function *Function
	domains  map[domainKey]*domain
}

type domainKey struct {
	typ  reflect.Type
	char bool
}

// anyTypes are what an empty interface may hold, beside the function's own concrete types.
var anyTypes = []any{0, "", false, 0.0, []int(nil), []string(nil), []any(nil), map[string]any(nil)}

func (u *universe) domain(t reflect.Type, char bool) *domain {
	char = char && t.Kind() != reflect.Struct && t.Kind() != reflect.Interface
	if t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.Struct {
		char = false
	}
	if d := u.domains[domainKey{t, char}]; d != nil {
		return d
	}
	d := &domain{typ: t, class: classOf(t), char: char}
	u.domains[domainKey{t, char}] = d
	if !u.canName(t) {
		return d
	}
	u.addMakers(d)
	d.literal = true
	switch t.Kind() {
	case reflect.Slice, reflect.Array:
		d.bytes = t.Kind() == reflect.Slice && t.Elem() == byteType
		d.elem = u.domain(t.Elem(), char)
		d.literal = u.canName(t.Elem())
	case reflect.Map:
		d.key, d.elem = u.domain(t.Key(), char), u.domain(t.Elem(), false)
		d.literal = u.canName(t.Key()) && u.canName(t.Elem())
	case reflect.Pointer:
		d.elem = u.domain(t.Elem(), char)
		d.literal = t.Name() == "" && (len(d.makers) == 0 || t.Elem().PkgPath() == u.own)
		u.addSteps(d)
	case reflect.Struct:
		u.addFields(d)
	case reflect.Interface:
		u.addConcrete(d)
	case reflect.Func:
		for i := 0; i < t.NumOut(); i++ {
			d.results = append(d.results, u.domain(t.Out(i), false))
		}
		if t.NumIn() > 0 {
			d.key = u.domain(t.In(0), t.In(0).Kind() == reflect.Int32)
		}
		trial := u.fresh()
		trial.signature(t, nil)
		d.literal = !trial.failed
	case reflect.Complex64, reflect.Complex128, reflect.UnsafePointer:
		d.literal = false
	}
	return d
}

func (u *universe) addMakers(d *domain) {
	for _, m := range u.function.Makers {
		call := reflect.ValueOf(m.Func)
		made := call.Type().Out(0)
		if made == d.typ || m.Boxed && d.typ.Kind() == reflect.Interface && d.typ.NumMethod() > 0 && made.Implements(d.typ) {
			d.makers = append(d.makers, &maker{Maker: m, call: call})
		}
	}
	for _, m := range d.makers {
		m.params = u.paramDomains(m.call.Type(), 0, m.Chars)
	}
}

func (u *universe) paramDomains(t reflect.Type, first int, chars []bool) (params []*domain) {
	for i := first; i < t.NumIn(); i++ {
		params = append(params, u.domain(t.In(i), i < len(chars) && chars[i]))
	}
	return params
}

func (u *universe) fieldDomain(f reflect.StructField) *domain {
	return u.domain(f.Type, slices.Contains(u.CharFields, f.Name))
}

func (u *universe) addFields(d *domain) {
	var settable []reflect.StructField
	for i := 0; i < d.typ.NumField(); i++ {
		if f := d.typ.Field(i); u.canAccess(f) && u.canName(f.Type) {
			settable = append(settable, f)
		}
	}
	d.literal = len(settable) > 0
	for _, f := range settable {
		d.fields = append(d.fields, field{f, u.fieldDomain(f)})
	}
}

func (u *universe) addSteps(d *domain) {
	for _, m := range u.function.Methods {
		if call := reflect.ValueOf(m.Func); call.Type().In(0) == d.typ {
			d.steps = append(d.steps, step{name: m.Name, call: call, params: u.paramDomains(call.Type(), 1, m.Chars)})
		}
	}
	if t := d.typ.Elem(); t.Kind() == reflect.Struct && len(d.steps)+len(d.makers) > 0 {
		for i := 0; i < t.NumField(); i++ {
			if f := t.Field(i); f.IsExported() && u.canName(f.Type) {
				d.steps = append(d.steps, step{name: f.Name, field: i, params: []*domain{u.fieldDomain(f)}})
			}
		}
	}
}

func (u *universe) addConcrete(d *domain) {
	var candidates []reflect.Type
	for _, example := range anyTypes {
		candidates = append(candidates, reflect.TypeOf(example))
	}
	for _, pointer := range u.function.Concrete {
		if t := reflect.TypeOf(pointer).Elem(); !slices.Contains(candidates, t) {
			candidates = append(candidates, t)
		}
	}
	candidates = slices.DeleteFunc(candidates, func(t reflect.Type) bool { return !t.Implements(d.typ) || !u.canName(t) })
	d.literal = len(candidates) > 0
	for _, t := range candidates {
		d.concrete = append(d.concrete, u.domain(t, false))
	}
}

func (d *domain) isText() bool { return d.class == textual || d.bytes }

// item returns the domain of a value's i-th item.
func (d *domain) item(v *value, i int) *domain {
	switch {
	case v.Form == made:
		return d.makers[v.Choice].params[i]
	case v.Form == stepped && i == 0:
		return d
	case v.Form == stepped:
		return d.steps[v.Choice].params[i-1]
	}
	switch d.typ.Kind() {
	case reflect.Struct:
		return d.fields[i].domain
	case reflect.Interface:
		return d.concrete[v.Choice]
	case reflect.Func:
		if behaviour(v.Choice) == equals {
			return d.key
		}
		return d.results[i]
	case reflect.Map:
		if i%2 == 0 {
			return d.key
		}
	}
	return d.elem
}
