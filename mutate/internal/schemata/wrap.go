package schemata

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/rt"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// A form plans a call of the helper for those of one site's mutants that it can express, and returns the others.
type form func(site inspector.Cursor, mutants []mutant) (rest []mutant)

// wrapSites plans calls of the helper, and returns the mutants that none can express.
func (d *decl) wrapSites() (rest []mutant) {
	var sites []inspector.Cursor
	bySite := map[inspector.Cursor][]mutant{}
	for _, m := range d.mutants {
		if bySite[m.site] == nil {
			sites = append(sites, m.site)
		}
		bySite[m.site] = append(bySite[m.site], m)
	}
	for _, site := range sites {
		mutants := bySite[site]
		for _, form := range []form{d.comparison, d.operation, d.value, d.singles, d.condition} {
			if len(mutants) > 0 && !d.mustStayBare(site) {
				mutants = form(site, mutants)
			}
		}
		rest = append(rest, mutants...)
	}
	return rest
}

// A table is the operations of one call of the helper, as rt describes them.
type table struct {
	first  int
	ops    []byte
	others []string
}

// maxGap bounds the numbers that one table skips.
const maxGap = 32

// tabulate puts in a table the mutants to which choose gives an operation, with another value if it needs one.
func tabulate(original byte, mutants []mutant, choose func(mutant) (op byte, other string)) (t table, rest []mutant) {
	t.ops = []byte{original}
	for _, m := range mutants {
		if len(t.ops) == 1 {
			t.first = m.id
		}
		op, other := choose(m)
		gap := m.id - t.first - (len(t.ops) - 1)
		if op == 0 || gap > maxGap {
			rest = append(rest, m)
			continue
		}
		t.ops = append(append(t.ops, strings.Repeat(string(rt.OpGap), gap)...), op)
		if other != "" {
			t.others = append(t.others, other)
		}
	}
	return t, rest
}

func (t table) empty() bool { return len(t.ops) == 1 }

// enclose plans the call that a table describes, with e as its argument.
func (d *decl) enclose(e ast.Expr, helper string, t table) {
	others := strings.Join(slices.Insert(t.others, 0, ""), ", ")
	d.switches.wrap(e, valueRank, d.open(helper, t.first, strconv.Quote(string(t.ops)), ""), others+")")
}

// encloseOperands plans the call that a table describes, with e's operands as its arguments.
func (d *decl) encloseOperands(e *ast.BinaryExpr, helper string, t table) {
	d.enclose(e, helper, t)
	d.switches.replace(e, d.tokenRange(e.OpPos, e.Op), ",")
}

func (d *decl) tokenRange(pos token.Pos, tok token.Token) model.Range {
	return model.Range{Start: d.Offset(pos), End: d.Offset(pos) + len(tok.String())}
}

// instance spells a generic helper for operands of type t. An untyped operand needs the type said, since it would
// otherwise get its default type; if that cannot be spelt, a typed operand lets the compiler infer it.
func (d *decl) instance(helper string, t types.Type, operands ...ast.Expr) (string, bool) {
	if name, ok := d.Spell(types.Default(t), operands[0].Pos()); ok {
		return helper + "[" + name + "]", true
	}
	return helper, slices.ContainsFunc(operands, func(e ast.Expr) bool { return !d.Untyped(e) })
}

var (
	comparisons = map[token.Token]byte{
		token.EQL: rt.OpCompare + rt.Equal, token.NEQ: rt.OpCompare + rt.Less + rt.Greater + rt.Unordered,
		token.LSS: rt.OpCompare + rt.Less, token.LEQ: rt.OpCompare + rt.Less + rt.Equal,
		token.GTR: rt.OpCompare + rt.Greater, token.GEQ: rt.OpCompare + rt.Greater + rt.Equal,
	}
	operations = map[token.Token]byte{
		token.ADD: rt.OpAdd, token.SUB: rt.OpSub, token.MUL: rt.OpMul, token.QUO: rt.OpQuo, token.REM: rt.OpRem,
		token.AND: rt.OpAnd, token.OR: rt.OpOr, token.XOR: rt.OpXor, token.AND_NOT: rt.OpAndNot,
		token.SHL: rt.OpShl, token.SHR: rt.OpShr,
	}
)

const realNumber = types.IsInteger | types.IsFloat

// comparison: a < 9 becomes Compare[T](first, ops, a, 9, 10).
func (d *decl) comparison(site inspector.Cursor, mutants []mutant) []mutant {
	e, ok := site.Node().(*ast.BinaryExpr)
	if !ok || !typed.IsComparison(e.Op) || d.IsConstant(e) {
		return mutants
	}
	operand, helper := d.Info.TypeOf(e.X), "Order"
	if typed.Is(operand, realNumber) {
		helper = "Compare"
	}
	helper, ok = d.instance(helper, operand, e.X, e.Y)
	if !ok || !typed.Is(operand, types.IsOrdered) || !typed.Is(d.Info.TypeOf(e.Y), types.IsOrdered) || d.orderMatters(site) {
		return mutants
	}
	t, rest := tabulate(comparisons[e.Op], mutants, func(m mutant) (byte, string) {
		switch {
		case m.Change.Kind == model.SwapOperator:
			return comparisons[m.Change.Token], ""
		case m.Change.Kind != model.NewConstant:
			return 0, ""
		case m.Change.Operand == d.Range(e.X):
			return rt.OpNewLeft, d.newConstant(m)
		}
		return rt.OpNewRight, d.newConstant(m)
	})
	if t.empty() || len(t.ops) == 2 && t.ops[1]^t.ops[0] == rt.Less+rt.Equal+rt.Greater+rt.Unordered {
		return mutants // == and != alone are cheaper to invert
	}
	d.encloseOperands(e, helper, t)
	if !typed.IsPlainBool(d.Info.TypeOf(e)) {
		d.switches.wrap(e, valueRank, "(", " == "+d.rt+"Yes)") // untyped again
	}
	return rest
}

// newConstant returns a constant expression as a mutant has it.
func (d *decl) newConstant(m mutant) string {
	return typed.OneLine(d.edited(m.Change.Operand, m.Edits))
}

// operation: a + b becomes Integer[T](first, ops, a, b), and x += b becomes x = Integer[T](first, ops, x, b).
func (d *decl) operation(site inspector.Cursor, mutants []mutant) []mutant {
	var left, right ast.Expr
	var op token.Token
	var result types.Type
	switch n := site.Node().(type) {
	case *ast.BinaryExpr:
		if !d.IsConstant(n) && !d.orderMatters(site) {
			left, right, op, result = n.X, n.Y, n.Op, d.Info.TypeOf(n)
		}
	case *ast.AssignStmt:
		if _, within := d.numbers(n.Lhs[0]); within == 0 && d.mayRepeat(n.Lhs[0], n.Rhs[0]) {
			left, right, op, result = n.Lhs[0], n.Rhs[0], typed.BinaryOf(n.Tok), d.Info.TypeOf(n.Lhs[0])
		}
	}
	helper, ok := d.operationHelper(op, result, left, right)
	if !ok {
		return mutants
	}
	t, rest := tabulate(operations[op], mutants, func(m mutant) (byte, string) {
		switch kind := m.Change.Kind; {
		case kind == model.SwapOperator:
			return operations[typed.BinaryOf(m.Change.Token)], ""
		case kind == model.KeepLeft && !d.IsConstant(left) && d.risk(right) == harmless:
			return rt.OpLeft, ""
		case kind == model.KeepRight && !d.IsConstant(right) && d.risk(left) == harmless && op != token.SHL && op != token.SHR:
			return rt.OpRight, ""
		}
		return 0, ""
	})
	if n, ok := site.Node().(*ast.AssignStmt); ok && !t.empty() {
		call := d.open(helper, t.first, strconv.Quote(string(t.ops)), typed.OneLine(d.Text(left)), "")
		d.switches.replace(n, d.tokenRange(n.TokPos, n.Tok), "= "+call)
		d.switches.wrap(right, outerRank, "", ")")
	} else if !t.empty() {
		d.encloseOperands(site.Node().(*ast.BinaryExpr), helper, t)
	}
	return rest
}

func (d *decl) operationHelper(op token.Token, result types.Type, left, right ast.Expr) (string, bool) {
	switch {
	case operations[op] == 0 || typed.Is(result, types.IsUntyped):
		return "", false
	case op == token.SHL || op == token.SHR:
		helper, ok := d.instance("Shift", result, left)
		if d.Untyped(right) { // such a count is a uint
			return strings.TrimSuffix(helper, "]") + ", uint]", ok && helper != "Shift" && d.Predeclared("uint", right.Pos())
		}
		return helper, ok
	case typed.Is(result, types.IsInteger):
		return d.instance("Integer", result, left, right)
	case typed.Is(result, realNumber):
		return d.instance("Number", result, left, right)
	}
	return "", false
}

// value: x becomes Value[T](first, ops, x, others...). Where the mutants drop a minus, they negate -x again.
func (d *decl) value(site inspector.Cursor, mutants []mutant) []mutant {
	e, ok := site.Node().(ast.Expr)
	if !ok {
		return mutants
	}
	if comparison, ok := e.(*ast.BinaryExpr); ok && typed.IsComparison(comparison.Op) && !d.IsConstant(e) {
		return d.comparedConstants(site, mutants)
	}
	helper, ok := d.valueHelper(site)
	if !ok || d.orderMatters(site) || d.IsConstant(e) && d.mustStayConstant(site) {
		return mutants
	}
	t, rest := tabulate(rt.OpLeft, mutants, func(m mutant) (byte, string) {
		switch m.Change.Kind {
		case model.Negate:
			return rt.OpNegate, ""
		case model.Complement:
			return rt.OpComplement, ""
		case model.Absolute:
			return rt.OpAbsolute, ""
		case model.NewConstant:
			return rt.OpNewLeft, d.newConstant(m)
		case model.NewVariable:
			if other, _ := d.Lookup(m.Replacement, e.Pos()).(*types.Var); !d.shared[other] || !d.options.Race && !d.callFollows(site) {
				return rt.OpNewLeft, m.Replacement
			}
		}
		return 0, ""
	})
	if !t.empty() {
		d.enclose(e, helper, t)
	}
	return rest
}

// comparedConstants handles the constants of a comparison that is not itself wrapped, each at its own operand.
func (d *decl) comparedConstants(site inspector.Cursor, mutants []mutant) (rest []mutant) {
	for operand := range site.Children() {
		var own []mutant
		mutants = slices.DeleteFunc(slices.Clone(mutants), func(m mutant) bool {
			if m.Change.Kind == model.NewConstant && m.Change.Operand == d.Range(operand.Node()) {
				own = append(own, m)
				return true
			}
			return false
		})
		if len(own) > 0 {
			rest = append(rest, d.value(operand, own)...)
		}
	}
	return append(mutants, rest...)
}

func (d *decl) valueHelper(site inspector.Cursor) (string, bool) {
	e := site.Node().(ast.Expr)
	switch t := d.Info.TypeOf(e); {
	case typed.Is(t, types.IsString|types.IsBoolean):
		return d.instance("Pick", t, e)
	case !typed.Is(t, realNumber):
		return "", false
	case d.Untyped(e) && d.isShiftCount(site):
		return "Value[uint]", d.Predeclared("uint", e.Pos())
	case typed.Is(t, types.IsUntyped) && !d.IsConstant(e):
		return "", false
	default:
		return d.instance("Value", t, e)
	}
}

func (d *decl) isShiftCount(c inspector.Cursor) bool {
	var op token.Token
	switch c = typed.Outside(c); typed.Edge(c) {
	case edge.BinaryExpr_Y:
		op = c.Parent().Node().(*ast.BinaryExpr).Op
	case edge.AssignStmt_Rhs:
		op = typed.BinaryOf(c.Parent().Node().(*ast.AssignStmt).Tok)
	}
	return op == token.SHL || op == token.SHR
}

// singles plans the forms that hold one mutant each.
func (d *decl) singles(_ inspector.Cursor, mutants []mutant) []mutant {
	return slices.DeleteFunc(slices.Clone(mutants), d.single)
}

// single reports whether it has planned such a form for m.
func (d *decl) single(m mutant) bool {
	switch n := m.site.Node().(type) {
	case *ast.IncDecStmt:
		return m.Change.Kind == model.SwapOperator && d.increment(m, n)
	case *ast.CompositeLit:
		return m.Change.Kind == model.DropField && d.dropField(m)
	case *ast.BinaryExpr:
		if m.Change.Kind != model.SwapOperator {
			return false
		}
		if typed.IsLogical(n.Op) {
			return d.connective(m, n)
		}
		if n.Op == token.EQL && m.Change.Token == token.NEQ || n.Op == token.NEQ && m.Change.Token == token.EQL {
			d.invert(n, d.call("Hit", m.id))
			return true
		}
	case ast.Expr:
		if m.Change.Kind == model.Invert && typed.IsPlainBool(d.Info.TypeOf(n)) {
			d.invert(n, d.call("Hit", m.id))
			return true
		}
	}
	return false
}

// invert: e becomes ((e) != when). It leaves e's own evaluation where it was.
func (d *decl) invert(e ast.Expr, when string) {
	d.switches.wrap(e, invertRank, "((", ") != "+when+")")
}

// increment: x++ becomes x += Delta[T](id, Yes).
func (d *decl) increment(m mutant, n *ast.IncDecStmt) bool {
	t := d.Info.TypeOf(n.X)
	name, ok := d.Spell(t, n.Pos())
	if ok = ok && typed.Is(t, realNumber); ok {
		d.switches.replace(n, d.tokenRange(n.TokPos, n.Tok), " += "+d.call("Delta["+name+"]", m.id, d.truth(n.Tok == token.INC)))
	}
	return ok
}

func (d *decl) truth(value bool) string {
	if value {
		return d.rt + "Yes"
	}
	return d.rt + "No"
}

// dropField: T{f: v} becomes T{f: Zero[F](id, v)}.
func (d *decl) dropField(m mutant) bool {
	pair, _ := m.site.FirstChild()
	for d.Range(pair.Node()).Start != m.Range.Start {
		pair, _ = pair.NextSibling()
	}
	value := pair.ChildAt(edge.KeyValueExpr_Value, -1)
	member := d.Info.Uses[pair.Node().(*ast.KeyValueExpr).Key.(*ast.Ident)]
	name, ok := d.Spell(member.Type(), pair.Node().Pos())
	if ok = ok && d.risk(value.Node()) == harmless && !d.orderMatters(value); ok {
		d.switches.wrap(value.Node(), outerRank, d.open("Zero["+name+"]", m.id, ""), ")")
	}
	return ok
}

// connective: a && b becomes (Logic(id, a, known, b) && (b != On(id))) != On(id). To know whether
// the two versions agree the probe needs b even where the original skips it, so it evaluates it if that is safe.
func (d *decl) connective(m mutant, e *ast.BinaryExpr) bool {
	if !typed.IsPlainBool(d.Info.TypeOf(e.X)) || !typed.IsPlainBool(d.Info.TypeOf(e.Y)) {
		return false
	}
	known, right := d.truth(false), d.truth(false)
	if safe, ok := d.guard(e.Y); ok && d.maySpeculate(e.Y) {
		known = and(d.call("Probing"), safe)
		right = and(known, d.plain(e.Y))
	}
	d.switches.wrap(e.X, outerRank, d.open("Logic", m.id, ""), ", "+known+", "+right+")")
	d.switches.wrap(e.Y, outerRank, "((", ") != "+d.call("On", m.id)+")")
	d.invert(e, d.call("On", m.id))
	return true
}

// condition plans the mutants that force a condition. They skip it, so it matters what else it may do.
func (d *decl) condition(site inspector.Cursor, mutants []mutant) []mutant {
	e, ok := site.Node().(ast.Expr)
	if !ok || !typed.IsPlainBool(d.Info.TypeOf(e)) {
		return mutants
	}
	ids := map[model.ChangeKind]int{model.ForceTrue: rt.NoMutant, model.ForceFalse: rt.NoMutant}
	rest := slices.DeleteFunc(slices.Clone(mutants), func(m mutant) bool {
		_, forces := ids[m.Change.Kind]
		if forces {
			ids[m.Change.Kind] = m.id
		}
		return forces
	})
	if len(rest) == len(mutants) {
		return rest
	}
	switch yes, no := ids[model.ForceTrue], ids[model.ForceFalse]; d.risk(e) {
	case harmless:
		d.switches.wrap(e, forceRank, d.open("Force", yes, no, ""), ")")
	case panics:
		d.switches.wrap(e, forceRank, "("+d.call("On", yes)+" || "+d.call("Begin", yes, no)+" && "+d.open("End", yes, no, ""), "))")
	default:
		d.switches.wrap(e, forceRank, "("+d.call("Hit", yes)+" || !"+d.call("Hit", no)+" && (", "))")
	}
	return rest
}
