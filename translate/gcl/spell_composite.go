package gcl

import (
	"fmt"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func (p *speller) variable(e *Expr) phrase {
	if name, ok := p.bound[e]; ok {
		return primary(name, e.Type)
	}
	if e.Role == Cell {
		return p.address(e)
	}
	return p.named(e, e.Type)
}

// named spells the source variable, of type t, that a variable term stands for.
func (p *speller) named(e *Expr, t types.Type) phrase {
	index, visible := p.scope.Variables[e.Name]
	p.require(e.Role == Local || e.Role == Cell, "it depends on a value that has no name in the source")
	p.require(visible && index == e.Index, "it depends on %s, which is not in scope there", e.Name)
	if obj := p.scope.Objects[e.Name]; obj != nil && !p.lenient {
		// Each clause of a type switch has a variable of its own at one declaration.
		p.require(KindOf(obj.Type()) == KindOf(t), "%s has another type there", e.Name)
	}
	return primary(e.Name, t)
}

func (p *speller) address(e *Expr) phrase {
	x := p.place(e)
	return phrase{text: "&" + x.operand(), prec: token.UnaryPrec, typ: types.NewPointer(x.typ)}
}

func isAddress(e *Expr) bool {
	return e.Op == OpGlobal || e.Op == OpFieldAddr || e.Op == OpElemAddr || e.Op == OpVar && e.Role == Cell
}

// place spells what a pointer points to.
func (p *speller) place(pointer *Expr) phrase {
	t := ElemOf(pointer.Type)
	switch {
	case pointer.Op == OpGlobal:
		name, ok := p.scope.nameOf(pointer.Object)
		if pkg := pointer.Object.Pkg(); p.scope.Package == nil && pkg != nil && pointer.Object.Exported() {
			name = pkg.Name() + "." + name
		}
		p.require(ok, "it depends on %s, which is not in scope there", name)
		return primary(name, t)
	case pointer.Op == OpFieldAddr:
		return p.selector(pointer)
	case pointer.Op == OpElemAddr:
		return p.index(pointer.Args[0], pointer.Args[1], t)
	case isAddress(pointer):
		return p.named(pointer, t)
	}
	x := p.typed(pointer)
	return phrase{text: "*" + x.atLeast(token.UnaryPrec).text, prec: token.UnaryPrec, typ: t}
}

// through spells a pointer to a struct or an array where Go follows it by itself.
func (p *speller) through(pointer *Expr) phrase {
	if isAddress(pointer) {
		return p.place(pointer)
	}
	return p.typed(pointer)
}

// fieldOf returns the field that an OpField or OpFieldAddr selects.
func fieldOf(e *Expr) *types.Var {
	t := e.Args[0].Type
	if e.Op == OpFieldAddr {
		t = ElemOf(t)
	}
	return StructOf(t).Field(e.Index)
}

// selector spells an OpField, or the place of an OpFieldAddr, leaving out the embedded fields
// that Go would fill in.
func (p *speller) selector(e *Expr) phrase {
	field, path := fieldOf(e), []int{e.Index}
	for step := e; ; {
		inner := step.Args[0]
		if inner.Op == OpDeref {
			inner = inner.Args[0]
		}
		if inner.Op != OpField && inner.Op != OpFieldAddr || !fieldOf(inner).Embedded() {
			break
		}
		path = slices.Insert(path, 0, inner.Index)
		if _, promoted, _ := types.LookupFieldOrMethod(inner.Args[0].Type, true, field.Pkg(), field.Name()); !slices.Equal(promoted, path) {
			break
		}
		step, e = inner, inner
	}
	var base phrase
	if e.Op == OpFieldAddr {
		base = p.through(e.Args[0])
	} else {
		base = p.typed(e.Args[0])
	}
	p.require(p.scope.canSelect(field), "it depends on the field %s, which is not exported", field.Name())
	return primary(base.operand()+"."+field.Name(), field.Type())
}

// sequence spells what is indexed or sliced, and gives its length if the compiler knows it, or -1.
func (p *speller) sequence(e *Expr) (phrase, int64) {
	if e.Op == OpArraySlice {
		return p.through(e.Args[0]), ArrayLen(ElemOf(e.Args[0].Type))
	}
	x := p.typed(e)
	switch {
	case KindOf(e.Type) == KindArray:
		return x, ArrayLen(e.Type)
	case x.value != nil && x.value.Op == OpConst:
		return x, int64(len(x.value.Name))
	}
	return x, -1
}

// subscript spells an index or a bound, which may have any integer type. A constant must be
// from low to high, unless high is negative; subscript returns the least value for the next bound.
func (p *speller) subscript(e *Expr, low, high int64) (string, int64) {
	if e.Op == OpConvert && KindOf(e.Args[0].Type) == KindInt && !p.spell(e.Args[0]).untyped() {
		e = e.Args[0]
	}
	x := p.spell(e)
	if x.value != nil {
		n := x.value.Int64()
		p.require(low <= n && (high < 0 || n <= high), "it has a constant index that is out of range")
		low = n
	}
	return x.compact(), low
}

func (p *speller) index(sequence, i *Expr, t types.Type) phrase {
	x, length := p.sequence(sequence)
	p.require(length != 0, "it indexes something empty")
	subscript, _ := p.subscript(i, 0, length-1)
	return primary(x.operand()+"["+subscript+"]", t)
}

func (p *speller) slice(e *Expr) phrase {
	whole, bounds := e.Args[0], e.Args[1:]
	x, length := p.sequence(whole)
	if len(bounds) == 3 && (bounds[2] == Cap(whole) || bounds[2] == Fold(Cap(whole))) {
		bounds = bounds[:2]
	}
	texts, least := make([]string, len(bounds)), int64(0)
	for i, bound := range bounds {
		toEnd := i == 1 && len(bounds) == 2 && (bound == Len(whole) || bound == Fold(Len(whole)))
		if !toEnd && (i > 0 || bound != Int(0)) {
			texts[i], least = p.subscript(bound, least, length)
		}
	}
	t := types.Default(x.typ)
	if whole.Op == OpArraySlice {
		t = whole.Type
	}
	return primary(x.operand()+"["+strings.Join(texts, ":")+"]", t)
}

// composite spells the operations on strings, slices, structs, pointers, maps and interfaces.
func (p *speller) composite(e *Expr) phrase {
	switch e.Op {
	case OpLen, OpMapLen, OpCap:
		if size := Fold(e); size.Op == OpConst {
			return p.spell(size)
		}
		name := "len"
		if e.Op == OpCap {
			name = "cap"
		}
		return primary(p.predeclared(name)+"("+p.typed(e.Args[0]).text+")", IntType)
	case OpIndex:
		return p.index(e.Args[0], e.Args[1], e.Type)
	case OpSlice:
		return p.slice(e)
	case OpArraySlice:
		return primary(p.through(e.Args[0]).operand()+"[:]", e.Type)
	case OpField:
		return p.selector(e)
	case OpStruct:
		return p.structLiteral(e)
	case OpGlobal, OpFieldAddr, OpElemAddr:
		return p.address(e)
	case OpDeref:
		return p.place(e.Args[0])
	case OpLookup:
		return primary(p.element(e.Args[0], e.Args[1]), e.Type)
	case OpHas:
		return p.commaOk(p.element(e.Args[0], e.Args[1]))
	case OpUnbox:
		return primary(p.assertion(e.Args[0], e.Type), e.Type)
	case OpIs:
		return p.commaOk(p.assertion(e.Args[0], e.Target))
	}
	p.require(false, "it depends on memory that the function allocates")
	return primary("new·"+e.Name, e.Type)
}

func (p *speller) structLiteral(e *Expr) phrase {
	var fields []string
	for i, value := range e.Args {
		if field := StructOf(e.Type).Field(i); value != Zero(value.Type) {
			p.require(p.scope.canSelect(field), "it sets the field %s, which is not exported", field.Name())
			fields = append(fields, field.Name()+": "+p.as(p.spell(value), field.Type()).text)
		}
	}
	return primary(p.typeName(e.Type)+"{"+strings.Join(fields, ", ")+"}", e.Type)
}

func (p *speller) element(m, key *Expr) string {
	k := p.spell(key)
	if t, ok := underlying(m.Type).(*types.Map); ok {
		k = p.as(k, t.Key())
	}
	return p.typed(m).operand() + "[" + k.compact() + "]"
}

func (p *speller) assertion(e *Expr, target types.Type) string {
	x := p.typed(e)
	// The compiler refuses an assertion that it can see will fail.
	if iface, ok := x.typ.Underlying().(*types.Interface); !p.lenient && (!ok || !types.AssertableTo(iface, target)) {
		x = p.convert(x, anyType)
	}
	return x.operand() + ".(" + p.typeName(target) + ")"
}

// commaOk spells the second result of a map index or a type assertion.
func (p *speller) commaOk(operation string) phrase {
	if p.lenient {
		return primary("ok("+operation+")", BoolType)
	}
	return primary("func() "+p.predeclared("bool")+" { _, ok := "+operation+"; return ok }()", BoolType)
}

var (
	verb        = regexp.MustCompile(`%\[(\d+)\]s`)
	leadingName = regexp.MustCompile(`^[\pL_][\pL\pN_]*`)
)

func (p *speller) call(e *Expr) phrase {
	format := e.Symbol.Format
	if format == "" {
		p.require(false, "it depends on a value that Go has no expression for")
		texts := make([]string, len(e.Args))
		for i, arg := range e.Args {
			texts[i] = p.spell(arg).text
		}
		return primary(e.Symbol.Key+"("+strings.Join(texts, ", ")+")", e.Type)
	}
	p.require(!e.Symbol.Allocates, "it depends on memory that the function allocates")
	var text strings.Builder
	name := leadingName.FindString(format)
	done := len(name)
	if pkg := e.Symbol.Package; pkg != nil {
		text.WriteString(p.member(pkg.Path(), name))
	} else if name != "" {
		text.WriteString(p.predeclared(name))
	}
	for _, at := range verb.FindAllStringSubmatchIndex(format, -1) {
		n, _ := strconv.Atoi(format[at[2]:at[3]]) // digits, by the pattern
		before, after := format[:at[0]], format[at[1]:]
		arg := p.argument(e, name, n-1)
		if !strings.HasSuffix(before, "(") && !strings.HasSuffix(before, ", ") || strings.IndexAny(after, ",)") != 0 {
			arg = p.typed(e.Args[n-1]).atLeast(token.HighestPrec)
			if receiver := e.Args[n-1]; isAddress(receiver) && strings.HasPrefix(after, ".") {
				arg = p.place(receiver)
			}
		}
		text.WriteString(format[done:at[0]] + arg.compact())
		done = at[1]
	}
	return primary(text.String()+format[done:], e.Type)
}

// argument spells an argument of a call. A constant stays untyped if the callee gives it its type.
func (p *speller) argument(call *Expr, name string, i int) phrase {
	arg := call.Args[i]
	if pkg := call.Symbol.Package; pkg != nil {
		if fn, ok := pkg.Scope().Lookup(name).(*types.Func); ok && fn.Signature().Params().Len() == len(call.Args) {
			if t := fn.Signature().Params().At(i).Type(); types.Identical(t.Underlying(), arg.Type.Underlying()) && !fn.Signature().Variadic() {
				return p.as(p.spell(arg), t)
			}
		}
	}
	return p.typed(arg)
}

func (p *speller) exists(slice, element, body *Expr) phrase {
	p.require(p.scope.hasGenerics(), "it needs slices.Contains, which the module's Go version cannot call")
	s := p.typed(slice).text
	if sought := soughtValue(element, body); sought != nil {
		return primary(fmt.Sprintf("%s(%s, %s)", p.member("slices", "Contains"), s, p.as(p.spell(sought), ElemOf(slice.Type)).compact()), BoolType)
	}
	if _, ok := p.bound[element]; !ok {
		p.bound[element] = p.unusedName(body)
	}
	test := fmt.Sprintf("func(%s %s) %s { return %s }",
		p.bound[element], p.typeName(ElemOf(slice.Type)), p.predeclared("bool"), p.as(p.spell(body), BoolType).text)
	return primary(fmt.Sprintf("%s(%s, %s)", p.member("slices", "ContainsFunc"), s, test), BoolType)
}

// soughtValue returns x if body is element == x, and x can be evaluated even for an empty slice.
func soughtValue(element, body *Expr) *Expr {
	if body.Op != OpEq || !types.Comparable(element.Type) {
		return nil
	}
	for i, side := range body.Args {
		other := body.Args[1-i]
		if side == element && Defined(other) == True && !Contains(other, func(e *Expr) bool { return e == element }) {
			return other
		}
	}
	return nil
}

// unusedName returns a name for the variable of a quantifier that hides nothing.
func (p *speller) unusedName(body *Expr) string {
	for n := 0; ; n++ {
		name := "v" + strconv.Itoa(n)
		if n < 3 {
			name = []string{"v", "e", "elem"}[n]
		}
		_, taken := p.scope.Variables[name]
		for _, other := range p.bound {
			taken = taken || other == name
		}
		if !taken && p.scope.lookup(name) == nil && !Contains(body, func(e *Expr) bool { return e.Role != Logical && e.Name == name }) {
			return name
		}
	}
}
