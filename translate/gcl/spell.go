package gcl

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// maxSpelt bounds the text of a term, which can be exponentially larger than its DAG.
const maxSpelt = 1 << 13

// ErrTooLong is the error of [Scope.Go] for a term whose text would run to many thousand bytes.
var ErrTooLong = errors.New("it is too long to print")

// Go returns e as a Go expression that compiles in the scope, once the standard packages that it
// names are imported, and that has e's value wherever e is [Defined]. Operands keep their order.
// The error, worded to follow "because", says why there is no such expression.
func (s *Scope) Go(e *Expr) (string, error) {
	p := &speller{scope: s, done: map[*Expr]phrase{}, bound: map[*Expr]string{}}
	whole := p.spell(e)
	if KindOf(e.Type) == KindBool {
		whole = p.as(whole, BoolType)
	}
	if p.err != nil {
		return "", p.err
	}
	return whole.text, nil
}

// Show returns e for a reader: as Go where it can be, and otherwise in a notation close to it.
// The scope may be nil.
func (s *Scope) Show(e *Expr) string {
	if s == nil {
		s = &Scope{}
	}
	p := &speller{scope: s, lenient: true, done: map[*Expr]phrase{}, bound: map[*Expr]string{}}
	if text := p.spell(e).text; !p.tooLong {
		return text
	}
	size := 0
	Walk(e, func(*Expr) bool { size++; return true })
	return fmt.Sprintf("(a term of %d operations, too long to show)", size)
}

// String is [Scope.Show] with no scope.
func (e *Expr) String() string { return (*Scope)(nil).Show(e) }

// A speller prints one term. It notes the first reason why the text is not Go, and carries on.
type speller struct {
	scope   *Scope
	lenient bool // leave out what only the compiler needs
	done    map[*Expr]phrase
	bound   map[*Expr]string // the variables of quantifiers
	err     error
	tooLong bool
}

// A phrase is a printed term.
type phrase struct {
	text  string
	tight string // text as gofmt has it inside a weaker operation, if that differs
	prec  int
	// typ is the type that Go gives text on its own. It is untyped for most constants, for
	// comparisons, and for a shift of an untyped constant.
	typ   types.Type
	value *Expr // the constant or nil that it spells
}

var (
	untypedBool = types.Typ[types.UntypedBool]
	anyType     = types.Universe.Lookup("any").Type()
)

func primary(text string, t types.Type) phrase {
	return phrase{text: text, prec: token.HighestPrec, typ: t}
}

func (x phrase) untyped() bool {
	basic, ok := x.typ.(*types.Basic)
	return ok && basic.Info()&types.IsUntyped != 0
}

func (x phrase) compact() string {
	if x.tight != "" {
		return x.tight
	}
	return x.text
}

// atLeast returns x, in parentheses if it binds less tightly than prec.
func (x phrase) atLeast(prec int) phrase {
	if x.prec < prec {
		x.text, x.tight, x.prec = "("+x.text+")", "("+x.compact()+")", token.HighestPrec
	}
	return x
}

func (x phrase) operand() string { return x.atLeast(token.HighestPrec).text }

// require notes a failure unless ok.
func (p *speller) require(ok bool, format string, args ...any) {
	if !ok && p.err == nil && !p.lenient {
		p.err = fmt.Errorf(format, args...)
	}
}

func (p *speller) spell(e *Expr) phrase {
	x, ok := p.done[e]
	if !ok {
		if x = p.term(e); len(x.text) > maxSpelt {
			x, p.tooLong, p.err = primary("…", e.Type), true, ErrTooLong
		}
		p.done[e] = x
	}
	return x
}

func (p *speller) term(e *Expr) phrase {
	if folded := p.constantOperation(e); folded != nil {
		return p.spell(folded)
	}
	switch op, args := e.Op, e.Args; {
	case op == OpConst:
		return p.constant(e, phrase{})
	case op == OpZero:
		return p.zero(e)
	case op == OpVar:
		return p.variable(e)
	case op == OpSource:
		return sourcePhrase(e.Name, e.Type)
	case op == OpMark:
		return p.spell(True)
	case op == OpUnsure:
		p.require(false, "it depends on an order of evaluation that Go leaves open")
		return p.spell(args[0])
	case op == OpNot:
		return p.not(args[0])
	case op == OpAnd || op == OpOr:
		return p.logical(op, args[0], args[1])
	case op == OpIte:
		return p.choice(e)
	case op == OpSame:
		return p.same(args[0], args[1])
	case op.IsComparison():
		return p.comparison(op, args[0], args[1])
	case op == OpShl || op == OpShr:
		return p.shift(e)
	case OpAdd <= op && op <= OpAndNot:
		return p.arithmetic(e)
	case op == OpNeg || op == OpCompl:
		return prefix(operators[op], p.spell(args[0]))
	case op == OpConvert || op == OpBox:
		return p.conversion(e)
	case op == OpCall:
		return p.call(e)
	case op == OpExists:
		return p.exists(args[0], args[1], args[2])
	}
	return p.composite(e)
}

// constantOperation returns the value of an operation that the compiler would work out itself,
// without wrapping round, or nil for any other term.
func (p *speller) constantOperation(e *Expr) *Expr {
	if e.Op < OpSame || e.Op > OpLen {
		return nil
	}
	values := make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		if values[i] = p.spell(arg).value; values[i] == nil {
			return nil
		}
	}
	folded := Fold(e.With(values...))
	if folded.Op != OpConst && folded.Op != OpZero {
		p.require(false, "it has an operation on constants that does not compile")
		return nil
	}
	return folded
}

var operators = [...]token.Token{
	OpAnd: token.LAND, OpOr: token.LOR,
	OpEq: token.EQL, OpNe: token.NEQ, OpLt: token.LSS, OpLe: token.LEQ, OpGt: token.GTR, OpGe: token.GEQ,
	OpAdd: token.ADD, OpSub: token.SUB, OpMul: token.MUL, OpQuo: token.QUO, OpRem: token.REM,
	OpBitAnd: token.AND, OpBitOr: token.OR, OpXor: token.XOR, OpAndNot: token.AND_NOT,
	OpShl: token.SHL, OpShr: token.SHR, OpNeg: token.SUB, OpCompl: token.XOR,
}

// infix joins two operands, with gofmt's spacing: `t - r*10`, `x%2 != 0`.
func infix(x phrase, op token.Token, y phrase, t types.Type) phrase {
	prec := op.Precedence()
	left, right := prec, prec+1
	switch {
	case op == token.LAND || op == token.LOR:
		right = prec // regrouping changes nothing
	case prec == token.EQL.Precedence():
		left = prec + 1 // a < b == c is legal, and unreadable
	}
	x, y = x.atLeast(left), y.atLeast(right)
	side := func(operand phrase) string {
		if operand.prec == prec || operand.prec == token.HighestPrec && prec > token.EQL.Precedence() {
			return operand.text
		}
		return operand.compact()
	}
	joined := phrase{text: side(x) + " " + op.String() + " " + side(y), prec: prec, typ: t}
	if prec > token.EQL.Precedence() && y.prec != token.UnaryPrec && !strings.ContainsAny(y.text[:1], "+-*&^<") {
		joined.tight = x.compact() + op.String() + y.compact()
	}
	return joined
}

func prefix(op token.Token, x phrase) phrase {
	return phrase{text: op.String() + x.operand(), prec: token.UnaryPrec, typ: x.typ}
}

// sourcePhrase is an expression as the source has it.
func sourcePhrase(text string, t types.Type) phrase {
	x := primary(text, t)
	if token.IsIdentifier(text) {
		return x
	}
	switch parsed, _ := parser.ParseExpr(text); parsed := parsed.(type) {
	case *ast.BinaryExpr:
		x.prec = parsed.Op.Precedence()
	case *ast.UnaryExpr, *ast.StarExpr:
		x.prec = token.UnaryPrec
	}
	return x
}

func (p *speller) not(x *Expr) phrase {
	switch {
	case x.Op == OpAnd && x.Args[0] == Mark:
		return p.not(x.Args[1])
	case x.Op == OpAnd:
		return p.logical(OpOr, Unary(OpNot, x.Args[0]), Unary(OpNot, x.Args[1]))
	case x.Op == OpOr:
		return p.logical(OpAnd, Unary(OpNot, x.Args[0]), Unary(OpNot, x.Args[1]))
	case x.Op == OpSame && sameAsGo(x.Args[0], x.Args[1]) != nil:
		return p.not(sameAsGo(x.Args[0], x.Args[1]))
	}
	if negated := Not(x); negated.Op != OpNot || negated.Args[0] != x {
		return p.spell(negated)
	}
	return prefix(token.NOT, p.spell(x))
}

func (p *speller) logical(op Op, x, y *Expr) phrase {
	if op == OpAnd && x == Mark {
		return p.spell(y)
	}
	return infix(p.as(p.spell(x), BoolType), operators[op], p.as(p.spell(y), BoolType), BoolType)
}

func (p *speller) choice(e *Expr) phrase {
	condition, x, y := e.Args[0], e.Args[1], e.Args[2]
	if KindOf(e.Type) == KindBool && !p.lenient {
		return p.spell(Binary(OpOr, Binary(OpAnd, condition, x), Binary(OpAnd, Unary(OpNot, condition), y)))
	}
	p.require(false, "it has a conditional value, which Go cannot write")
	return primary(fmt.Sprintf("(%s ? %s : %s)", p.spell(condition).text, p.spell(x).text, p.spell(y).text), e.Type)
}

func (p *speller) same(x, y *Expr) phrase {
	if formula := sameAsGo(x, y); formula != nil {
		return p.spell(formula)
	}
	p.require(false, "Go cannot ask whether two values of type %s are the same", types.TypeString(x.Type, (*types.Package).Name))
	return primary(fmt.Sprintf("same(%s, %s)", p.spell(x).text, p.spell(y).text), BoolType)
}

var (
	mathPackage = types.NewPackage("math", "math")
	signbit     = &Symbol{Key: "spelt math.Signbit", Format: "Signbit(%[1]s)", Package: mathPackage}
	isNaN       = &Symbol{Key: "spelt math.IsNaN", Format: "IsNaN(%[1]s)", Package: mathPackage}
)

// sameAsGo returns OpSame of x and y in Go's operations, or nil if they cannot say it.
func sameAsGo(x, y *Expr) *Expr {
	if x.Op == OpConst {
		x, y = y, x
	}
	plain := func(e *Expr) bool {
		return e.Op == OpBox && EqualIsSame(e.Target) || e.Op != OpBox && safelyComparable(e)
	}
	switch kind := KindOf(x.Type); {
	case EqualIsSame(x.Type), hasNil(x.Type) && (x.Op == OpZero || y.Op == OpZero), kind == KindInterface && (plain(x) || plain(y)):
		return Binary(OpEq, x, y)
	case kind == KindFloat:
		test := func(symbol *Symbol, e *Expr) *Expr {
			return Apply(symbol, BoolType, Convert(types.Typ[types.Float64], e))
		}
		switch {
		case y.Op != OpConst:
			signs := Binary(OpEq, test(signbit, x), test(signbit, y))
			return Or(And(Binary(OpEq, x, y), signs), And(test(isNaN, x), test(isNaN, y)))
		case Compare(OpNe, y, y) == True:
			return test(isNaN, x)
		case y.Float64() == 0:
			return And(Binary(OpEq, x, Zero(x.Type)), Compare(OpEq, test(signbit, x), Bool(y.Bits != 0)))
		}
		return Binary(OpEq, x, y)
	case kind == KindStruct:
		all := True
		for i := range StructOf(x.Type).NumFields() {
			field := sameAsGo(Fold(Field(x, i)), Fold(Field(y, i)))
			if field == nil {
				return nil
			}
			all = And(all, field)
		}
		return all
	}
	return nil
}

// operands spells the two sides of an operation so that Go gives them one type.
func (p *speller) operands(x, y *Expr) (phrase, phrase) {
	a, b := p.spell(x), p.spell(y)
	if a.value != nil && a.value.Op == OpConst {
		a = p.constant(a.value, b)
	} else if b.value != nil && b.value.Op == OpConst {
		b = p.constant(b.value, a)
	}
	switch {
	case a.untyped() && b.untyped():
		// Left alone, both would take the type that the context, or else the wider kind, gives.
		if !types.Identical(types.Default(a.typ), x.Type) || !types.Identical(types.Default(b.typ), x.Type) {
			if a.value == nil {
				return p.exactly(a, x.Type), b
			}
			return a, p.exactly(b, x.Type)
		}
	case a.untyped() || b.untyped():
	case a.value != nil || !p.scope.canName(a.typ):
		a = p.as(a, b.typ)
	default:
		b = p.as(b, a.typ)
	}
	return a, b
}

func (p *speller) comparison(op Op, x, y *Expr) phrase {
	if x.Op != OpZero && y.Op != OpZero || !hasNil(x.Type) {
		p.require(types.Comparable(x.Type), "Go cannot compare values of type %s", x.Type)
	}
	if op == OpLe && y == Int(0) && (x.Op == OpLen || x.Op == OpMapLen) {
		op = OpEq
	}
	if KindOf(x.Type) != KindInterface {
		a, b := p.operands(x, y)
		return infix(a, operators[op], b, untypedBool)
	}
	// Go converts one side to the other's interface by itself.
	implicit := func(e *Expr, other phrase) phrase {
		if e.Op == OpBox || e.Op == OpConvert {
			inner := e.Args[0]
			if !other.untyped() && types.Comparable(inner.Type) && types.AssignableTo(inner.Type, other.typ) {
				return p.typed(inner)
			}
		}
		return p.spell(e)
	}
	a := p.spell(x)
	b := implicit(y, a)
	if y.Op != OpBox && y.Op != OpConvert {
		a = implicit(x, b)
	}
	if !a.untyped() && !b.untyped() && !types.AssignableTo(a.typ, b.typ) && !types.AssignableTo(b.typ, a.typ) {
		a = p.convert(a, anyType)
	}
	return infix(a, operators[op], b, untypedBool)
}

func (p *speller) arithmetic(e *Expr) phrase {
	a, b := p.operands(e.Args[0], e.Args[1])
	if (e.Op == OpQuo || e.Op == OpRem) && KindOf(e.Type) != KindFloat {
		p.require(b.value != Zero(e.Args[1].Type), "it divides by a constant zero")
	}
	if OpBitAnd <= e.Op && e.Op <= OpAndNot && (!a.untyped() || !b.untyped()) {
		a, b = p.mask(a), p.mask(b)
	}
	t := a.typ
	if a.untyped() {
		t = b.typ
	}
	return infix(a, operators[e.Op], b, t)
}

func (p *speller) shift(e *Expr) phrase {
	x, count := p.spell(e.Args[0]), p.spell(e.Args[1])
	if count.value != nil {
		p.require(count.value.Bits < 1<<31, "it shifts by a constant that is out of range")
	} else {
		count = p.exactly(count, e.Args[1].Type)
	}
	if x.untyped() && x.typ != types.Typ[types.UntypedInt] {
		x = p.exactly(x, e.Type)
	}
	return infix(x, operators[e.Op], count, x.typ)
}

func (p *speller) conversion(e *Expr) phrase {
	inner := e.Args[0]
	x := p.typed(inner)
	if e.Op == OpBox {
		if p.lenient {
			return x
		}
		return p.convert(p.as(x, e.Target), e.Type)
	}
	if x.value == nil && x.untyped() && KindOf(e.Type) != KindBool {
		x = p.convert(x, inner.Type) // or the constant in a shift would take the new type
	}
	p.require(types.ConvertibleTo(x.typ, e.Type), "Go cannot convert %s to %s", x.typ, e.Type)
	return p.convert(x, e.Type)
}

// typed spells e so that it has e's type even where nothing gives it one.
func (p *speller) typed(e *Expr) phrase {
	x := p.spell(e)
	if types.Identical(types.Default(x.typ), e.Type) {
		return x
	}
	return p.exactly(x, e.Type)
}

// as returns x in a form that can be assigned to t.
func (p *speller) as(x phrase, t types.Type) phrase {
	if x.untyped() {
		return x
	}
	return p.exactly(x, t)
}

func (p *speller) exactly(x phrase, t types.Type) phrase {
	if p.lenient || types.Identical(x.typ, t) {
		return x
	}
	return p.convert(x, t)
}

func (p *speller) convert(x phrase, t types.Type) phrase {
	name := p.typeName(t)
	if slices.ContainsFunc([]string{"*", "<-", "func(", "chan "}, func(s string) bool { return strings.HasPrefix(name, s) }) {
		name = "(" + name + ")"
	}
	converted := primary(name+"("+x.text+")", t)
	converted.tight, converted.value = name+"("+x.compact()+")", x.value
	return converted
}

func (p *speller) typeName(t types.Type) string {
	name, ok := p.scope.typeName(t)
	if name == "any" && (!ok || !p.scope.hasGenerics()) && types.Identical(t, anyType) {
		return "interface{}"
	}
	p.require(ok, "the type %s cannot be named there", name)
	return name
}

// predeclared returns a name of Go's own, which must not be hidden.
func (p *speller) predeclared(name string) string {
	p.require(p.scope.lookup(name) == types.Universe.Lookup(name), "the name %s is redeclared there", name)
	return name
}

// member returns the name of something that a package declares.
func (p *speller) member(importPath, name string) string {
	qualified, ok := p.scope.qualify(importPath, name)
	p.require(ok, "%s cannot be named there", qualified)
	return qualified
}
