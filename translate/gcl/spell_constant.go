package gcl

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// constant spells an OpConst as the source would, given the other operand if there is one.
func (p *speller) constant(e *Expr, beside phrase) phrase {
	x, ok := p.asInSource(e, beside.text)
	if !ok {
		x, ok = p.enumerated(e)
	}
	if !ok {
		x = p.literal(e, beside)
	}
	x.value = e
	return x
}

// subject is the part of an operand that says what it is about, whatever it was selected from.
func subject(operand string) string {
	return strings.ReplaceAll(operand[strings.LastIndexByte(operand, '.')+1:], " ", "")
}

// asInSource finds the spelling that the source uses beside this operand, or else its only one.
// A small number is too likely to equal an unrelated constant by chance.
func (p *speller) asInSource(e *Expr, beside string) (phrase, bool) {
	spellings := p.scope.Constants[e]
	if len(spellings) == 0 || KindOf(e.Type) == KindBool {
		return phrase{}, false
	}
	first := spellings[0]
	i := slices.IndexFunc(spellings, func(s Spelling) bool { return beside != "" && subject(s.Beside) == subject(beside) })
	if i < 0 { // as in flags&Debug != Debug
		i = slices.IndexFunc(spellings, func(s Spelling) bool { return strings.HasSuffix(beside, " "+s.Text) })
	}
	if i >= 0 {
		return sourcePhrase(spellings[i].Text, spellings[i].Type), true
	}
	_, named := types.Unalias(first.Type).(*types.Named)
	small := KindOf(e.Type) != KindString && (e.Bits+1 <= 9 || KindOf(e.Type) == KindFloat && e.Float64() == 1)
	if small && !named || e.Name == "" && KindOf(e.Type) == KindString {
		return phrase{}, false
	}
	only := !slices.ContainsFunc(spellings, func(s Spelling) bool { return s.Text != first.Text })
	return sourcePhrase(first.Text, first.Type), only
}

// enumerated finds the one constant that is declared with e's named type and value.
func (p *speller) enumerated(e *Expr) (phrase, bool) {
	named, ok := types.Unalias(e.Type).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return phrase{}, false
	}
	var found []string
	members := named.Obj().Pkg().Scope()
	for _, name := range members.Names() {
		c, ok := members.Lookup(name).(*types.Const)
		if ok && types.Identical(c.Type(), named) && Constant(named, c.Val()) == e {
			if text, ok := p.scope.nameOf(c); ok {
				found = append(found, text)
			}
		}
	}
	if len(found) != 1 {
		return phrase{}, false
	}
	return primary(found[0], named), true
}

// Constant returns a constant of go/types as a term of type t, or nil if t has no OpConst for it.
func Constant(t types.Type, value constant.Value) *Expr {
	switch KindOf(t) {
	case KindBool:
		if value.Kind() == constant.Bool {
			return Bool(constant.BoolVal(value))
		}
	case KindString:
		if value.Kind() == constant.String {
			return String(t, constant.StringVal(value))
		}
	case KindFloat:
		if value = constant.ToFloat(value); value.Kind() == constant.Unknown {
			return nil
		}
		x, _ := constant.Float64Val(value)
		if Width(t) == 32 {
			narrow, _ := constant.Float32Val(value)
			x = float64(narrow)
		}
		if x == 0 {
			return Zero(t) // no constant is minus zero
		}
		return Float(t, x)
	case KindInt:
		if value = constant.ToInt(value); value.Kind() != constant.Int {
			return nil
		}
		if n, exact := constant.Int64Val(value); exact {
			return Integer(t, uint64(n))
		}
		if n, exact := constant.Uint64Val(value); exact {
			return Integer(t, n)
		}
	}
	return nil
}

func (p *speller) literal(e *Expr, beside phrase) phrase {
	switch KindOf(e.Type) {
	case KindBool:
		return primary(p.predeclared(strconv.FormatBool(e == True)), untypedBool)
	case KindString:
		return primary(strconv.Quote(e.Name), types.Typ[types.UntypedString])
	case KindFloat:
		return p.float(e)
	}
	if p.isCharacter(e, beside) {
		return primary(strconv.QuoteRune(rune(e.Bits)), types.Typ[types.UntypedRune])
	}
	if x, ok := p.nearLimit(e); ok {
		return x
	}
	if IsSigned(e.Type) {
		return number(strconv.FormatInt(e.Int64(), 10), types.UntypedInt)
	}
	return number(strconv.FormatUint(e.Bits, 10), types.UntypedInt)
}

// mask respells an operand of a bitwise operation in hexadecimal, if it is a number of our own spelling.
func (p *speller) mask(x phrase) phrase {
	e := x.value
	if e == nil || e.Op != OpConst || !x.untyped() || e.Bits < 10 || e.Bits > math.MaxInt64 ||
		slices.ContainsFunc(p.scope.Constants[e], func(s Spelling) bool { return s.Text == x.text }) {
		return x
	}
	hex := number(fmt.Sprintf("%#x", e.Bits), types.UntypedInt)
	hex.value = e
	return hex
}

func number(text string, kind types.BasicKind) phrase {
	x := primary(text, types.Typ[kind])
	if text[0] == '-' {
		x.prec = token.UnaryPrec
	}
	return x
}

// isCharacter reports whether an integer is a printable byte or rune in code that deals in characters.
func (p *speller) isCharacter(e *Expr, beside phrase) bool {
	kind := e.Type.Underlying().(*types.Basic).Kind()
	printable := e.Bits < unicode.MaxASCII && (unicode.IsPrint(rune(e.Bits)) || strings.ContainsRune("\t\n\r", rune(e.Bits)))
	if !printable || kind != types.Byte && kind != types.Rune || beside.prec != token.HighestPrec && beside.text != "" {
		return false
	}
	if basic, ok := beside.typ.(*types.Basic); ok && basic.Name() == "rune" {
		return true
	}
	for other, spellings := range p.scope.Constants {
		if types.Identical(other.Type, e.Type) && slices.ContainsFunc(spellings, func(s Spelling) bool { return s.Text[0] == '\'' }) {
			return true
		}
	}
	return false
}

// nearLimit spells a number at or near the end of a wide type's range by math's name for that end.
func (p *speller) nearLimit(e *Expr) (phrase, bool) {
	const near = 1000
	width, kind := Width(e.Type), e.Type.Underlying().(*types.Basic).Kind()
	suffix := strconv.Itoa(int(width))
	if kind == types.Int || kind == types.Uint {
		suffix = ""
	}
	name, op, distance := "MaxUint", token.SUB, uint64(math.MaxUint64)>>(64-width)-e.Bits
	if IsSigned(e.Type) && e.Int64() < 0 {
		name, op, distance = "MinInt", token.ADD, e.Bits+1<<(width-1)
	} else if IsSigned(e.Type) {
		name, distance = "MaxInt", 1<<(width-1)-1-e.Bits
	}
	text, ok := p.scope.qualify("math", name+suffix)
	if width < 32 || distance > near || !ok {
		return phrase{}, false
	}
	limit := primary(text, types.Typ[types.UntypedInt])
	if distance > 0 {
		limit = infix(limit, op, number(strconv.FormatUint(distance, 10), types.UntypedInt), limit.typ)
	}
	return limit, true
}

func (p *speller) float(e *Expr) phrase {
	call := func(name, args string) phrase {
		return primary(fmt.Sprintf("%s(%s)", p.member("math", name), args), types.Typ[types.Float64])
	}
	switch x := e.Float64(); {
	case math.IsNaN(x):
		return call("NaN", "")
	case math.IsInf(x, 1):
		return call("Inf", "1")
	case math.IsInf(x, -1):
		return call("Inf", "-1")
	case x == 0 && math.Signbit(x):
		return call("Copysign", "0, -1")
	}
	text := strconv.FormatFloat(e.Float64(), 'g', -1, int(Width(e.Type)))
	if strings.ContainsAny(text, ".e") {
		return number(text, types.UntypedFloat)
	}
	return number(text, types.UntypedInt)
}

// zero spells an OpZero.
func (p *speller) zero(e *Expr) phrase {
	var x phrase
	basic, _ := e.Type.Underlying().(*types.Basic)
	switch {
	case hasNil(e.Type), basic != nil && basic.Kind() == types.UnsafePointer:
		x = primary(p.predeclared("nil"), types.Typ[types.UntypedNil])
	case basic != nil:
		x = number("0", types.UntypedInt)
	case KindOf(e.Type) == KindArray:
		return primary(p.typeName(e.Type)+"{}", e.Type)
	default:
		return phrase{text: "*" + p.predeclared("new") + "(" + p.typeName(e.Type) + ")", prec: token.UnaryPrec, typ: e.Type}
	}
	x.value = e
	return x
}
