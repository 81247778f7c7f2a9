// Package encode turns gcl formulas into bit-vector formulas.
//
// The encoding may leave a thing under-specified, but it never excludes what a
// Go program can do. In particular everything that it states as a fact stays
// satisfiable when a term is outside its domain, as s[5:2] is, because such a
// term may stand in a branch that is not taken.
package encode

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/translate/gcl"
)

// MaxTerms is the most bit-vector terms that an Encoder makes. Past it, its methods panic with TooLarge.
const MaxTerms = 1 << 18

// TooLarge is the panic value of an Encoder that has outgrown MaxTerms.
type TooLarge struct{}

// refWidth is the width of a reference: a number that stands for a string, an
// address, a map, an interface value or the like. It leaves room for every term
// to have a value of its own. Zero is the zero value.
const refWidth bv.Width = 20

// An Encoder encodes formulas that may share terms. It is not safe for concurrent use.
type Encoder struct {
	b      *bv.Builder
	values map[*gcl.Expr]value

	symbols map[symbolKey]bv.SymbolID
	sorts   []sort // by symbol
	facts   map[bv.Term]*attached

	typeNumbers typeutil.Map
	typeCache   map[types.Type]int

	texts     map[bv.Term]*text
	literals  map[string]bv.Term
	addresses map[bv.Term]address
	origins   map[bv.Term]origin
	freshes   map[string]origin
	boxes     map[bv.Term]box
	arrays    map[bv.Term]bv.Term // the address that an array value was read from
	memo      map[memoKey]value

	factDepth    int
	placeholders int
}

// attached is what is known of a term. It is used in queries that mention the term.
type attached struct {
	eager []bv.Term // facts that are stated from the start
	lazy  []bv.Term // facts that are stated once a model breaks them
	// instances give facts that a model may break, out of more than could be listed.
	instances []func(*Query, *bv.Model) []bv.Term
}

// A memoKey names the result of an operation that is distributed over choices.
type memoKey struct {
	op   gcl.Op
	x, y bv.Term
	kind int
}

// New returns an Encoder that makes its terms with b.
func New(b *bv.Builder) *Encoder {
	e := &Encoder{
		b: b, values: map[*gcl.Expr]value{}, symbols: map[symbolKey]bv.SymbolID{}, facts: map[bv.Term]*attached{},
		typeCache: map[types.Type]int{}, texts: map[bv.Term]*text{}, literals: map[string]bv.Term{},
		addresses: map[bv.Term]address{}, origins: map[bv.Term]origin{}, freshes: map[string]origin{},
		boxes: map[bv.Term]box{}, arrays: map[bv.Term]bv.Term{}, memo: map[memoKey]value{},
	}
	e.literal("")
	return e
}

// Formula encodes a Boolean term.
func (e *Encoder) Formula(f *gcl.Expr) bv.Term { return e.term(f) }

func (e *Encoder) term(x *gcl.Expr) bv.Term { return e.value(x).term }

func (e *Encoder) value(x *gcl.Expr) value {
	v, ok := e.values[x]
	if !ok {
		e.checkSize()
		v = e.encode(x)
		e.values[x] = v
	}
	return v
}

func (e *Encoder) checkSize() {
	if e.b.Len() > MaxTerms {
		panic(TooLarge{})
	}
}

func (e *Encoder) encode(x *gcl.Expr) value {
	b, args := e.b, x.Args
	switch op := x.Op; {
	case op == gcl.OpConst:
		return one(e.constant(x))
	case op == gcl.OpZero:
		return e.zero(x.Type)
	case op == gcl.OpVar:
		return e.variable(x)
	case op == gcl.OpSource, op == gcl.OpUnsure:
		return e.arbitrary(x.Type)
	case op == gcl.OpMark:
		return one(bv.True)
	case op == gcl.OpNot:
		return one(b.Not(e.term(args[0])))
	case op == gcl.OpAnd:
		return one(b.And(e.term(args[0]), e.term(args[1])))
	case op == gcl.OpOr:
		return one(b.Or(e.term(args[0]), e.term(args[1])))
	case op == gcl.OpIte:
		return e.choose(e.term(args[0]), e.value(args[1]), e.value(args[2]))
	case op == gcl.OpSame:
		return one(e.same(args[0].Type, e.value(args[0]), e.value(args[1])))
	case op.IsComparison():
		return one(e.compare(op, args[0], args[1]))
	case gcl.OpAdd <= op && op <= gcl.OpCompl:
		return e.arithmetic(x)
	case op == gcl.OpConvert:
		return e.convert(x)
	case op == gcl.OpCall:
		return e.call(x)
	case op == gcl.OpExists:
		return one(e.exists(x))
	case op == gcl.OpStruct:
		fields := make([]value, len(args))
		for i, arg := range args {
			fields[i] = e.value(arg)
		}
		return value{parts: fields}
	case op == gcl.OpGlobal:
		return one(e.object(old))
	case op == gcl.OpFresh:
		return e.fresh(x)
	}
	return e.composite(x, gcl.KindOf(args[0].Type), e.value(args[0]))
}

// composite encodes an operation whose first operand, of the given kind, is v.
func (e *Encoder) composite(x *gcl.Expr, kind gcl.Kind, v value) value {
	switch op := x.Op; {
	case kind == gcl.KindSlice && (op == gcl.OpLen || op == gcl.OpCap || op == gcl.OpSlice || op == gcl.OpElemAddr):
		return e.sliceOperation(x, v.slice())
	case kind == gcl.KindString && op == gcl.OpLen:
		return one(e.length(v.term))
	case kind == gcl.KindString && op == gcl.OpIndex:
		return one(e.byteAt(v.term, e.term(x.Args[1])))
	case kind == gcl.KindString && op == gcl.OpSlice:
		return one(e.substring(v.term, e.term(x.Args[1]), e.term(x.Args[2])))
	case kind == gcl.KindArray && (op == gcl.OpLen || op == gcl.OpCap):
		return one(e.int(gcl.ArrayLen(x.Args[0].Type)))
	case kind == gcl.KindArray && op == gcl.OpIndex:
		return e.arrayElement(x.Type, v.term, e.term(x.Args[1]))
	case kind == gcl.KindStruct && op == gcl.OpField:
		return v.parts[x.Index]
	case kind == gcl.KindPointer && op == gcl.OpArraySlice:
		return e.arraySlice(v.term, gcl.ArrayLen(gcl.ElemOf(x.Args[0].Type))).value()
	case kind == gcl.KindPointer && op == gcl.OpFieldAddr:
		return one(e.fieldAddress(v.term, x.Index))
	case kind == gcl.KindPointer && op == gcl.OpDeref:
		return e.load(x.Type, v.term)
	case kind == gcl.KindMap && gcl.OpLookup <= op && op <= gcl.OpMapLen:
		return e.mapOperation(x, v.term)
	case op == gcl.OpBox:
		return one(e.box(x.Target, v))
	case kind == gcl.KindInterface && op == gcl.OpIs:
		return one(e.is(v.term, x.Target))
	case kind == gcl.KindInterface && op == gcl.OpUnbox:
		return e.unbox(v.term, x.Type)
	}
	return e.uninterpreted(x)
}

func (e *Encoder) constant(x *gcl.Expr) bv.Term {
	switch gcl.KindOf(x.Type) {
	case gcl.KindBool:
		return bv.Truth(x.Bits != 0)
	case gcl.KindString:
		return e.literal(x.Name)
	case gcl.KindFloat:
		return e.float(width(x.Type), x.Float64())
	}
	return e.b.Const(width(x.Type), x.Bits)
}

func (e *Encoder) variable(x *gcl.Expr) value {
	if x.Role == gcl.Cell {
		return one(e.object(old))
	}
	v := e.arbitrary(x.Type)
	if x.Role == gcl.Local {
		e.markOld(v)
	}
	return v
}

// uninterpreted encodes x as an unknown function of its operands.
func (e *Encoder) uninterpreted(x *gcl.Expr) value {
	key := symbolKey{op: x.Op, index: x.Index}
	if x.Symbol != nil {
		key.name = x.Symbol.Key
	}
	if x.Target != nil {
		key.index = e.typeNumber(x.Target)
	}
	var args []bv.Term
	for _, arg := range x.Args {
		args = e.value(arg).flatten(args)
		key.types += e.shape(arg.Type)
	}
	key.types += e.shape(x.Type)
	return e.function(x.Type, key, args...)
}

// maxFactDepth stops facts that mention calls, whose facts mention further calls, without end.
const maxFactDepth = 3

func (e *Encoder) call(x *gcl.Expr) value {
	v := e.uninterpreted(x)
	if x.Symbol.Facts == nil || e.factDepth >= maxFactDepth {
		return v
	}
	e.values[x] = v
	e.factDepth++
	defer func() { e.factDepth-- }()
	facts := x.Symbol.Facts(x)
	if facts == nil {
		return v
	}
	sane := bv.True
	for _, arg := range x.Args {
		sane = e.b.And(sane, e.sane(arg.Type, e.value(arg)))
	}
	if sane == bv.True && facts.Op == gcl.OpEq && facts.Args[0] == x && gcl.KindOf(x.Type) == gcl.KindBool {
		return e.value(facts.Args[1]) // a definition
	}
	fact := e.b.Implies(sane, e.term(facts))
	for _, t := range v.flatten(nil) {
		e.state(t, fact)
	}
	return v
}

// about returns the record of what is known of t.
func (e *Encoder) about(t bv.Term) *attached {
	// A negation or an extension may be simplified away from its operand.
	for n := e.b.Node(t); n.Op == bv.Not || n.Op == bv.ZeroExt; n = e.b.Node(t) {
		t = n.A
	}
	if e.b.Node(t).Op == bv.Const {
		return &attached{}
	}
	a := e.facts[t]
	if a == nil {
		a = &attached{}
		e.facts[t] = a
	}
	return a
}

// state records a fact for every query that mentions t.
func (e *Encoder) state(t, fact bv.Term) {
	if a := e.about(t); fact != bv.True && !slices.Contains(a.eager, fact) {
		a.eager = append(a.eager, fact)
	}
}

// remember records a fact for every query that mentions t and turns out to need it.
func (e *Encoder) remember(t, fact bv.Term) {
	if a := e.about(t); fact != bv.True && !slices.Contains(a.lazy, fact) {
		a.lazy = append(a.lazy, fact)
	}
}

// distribute returns at(x), with the operation pushed into the arms of x if x is a choice.
// key.x is x, and the rest of key must determine at.
func (e *Encoder) distribute(key memoKey, at func(x bv.Term) value) value {
	v, ok := e.memo[key]
	if ok {
		return v
	}
	e.checkSize()
	if n := e.b.Node(key.x); n.Op == bv.Ite {
		yes, no := key, key
		yes.x, no.x = n.B, n.C
		v = e.choose(n.A, e.distribute(yes, at), e.distribute(no, at))
	} else {
		v = at(key.x)
	}
	e.memo[key] = v
	return v
}

func (e *Encoder) int(n int64) bv.Term { return e.b.Const(64, uint64(n)) }
func (e *Encoder) null() bv.Term       { return e.b.Const(refWidth, 0) }

func (e *Encoder) isNull(ref bv.Term) bv.Term { return e.b.Eq(ref, e.null()) }
func (e *Encoder) add(x, y bv.Term) bv.Term   { return e.b.Binary(bv.Add, x, y) }
func (e *Encoder) sub(x, y bv.Term) bv.Term   { return e.b.Binary(bv.Sub, x, y) }

// ordered returns the formula that the ints do not decrease.
func (e *Encoder) ordered(ints ...bv.Term) bv.Term {
	all := bv.True
	for i := 1; i < len(ints); i++ {
		all = e.b.And(all, e.b.LessEq(ints[i-1], ints[i], true))
	}
	return all
}

// inRange returns the formula 0 <= i < length.
func (e *Encoder) inRange(i, length bv.Term) bv.Term {
	return e.b.And(e.ordered(e.int(0), i), e.b.Less(i, length, true))
}
