package bitblast

import (
	"errors"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
)

// ErrTooLarge means that a formula needs more than MaxGates gates.
var ErrTooLarge = errors.New("the formula is too large for the solver")

// A Blaster translates the formulas of one query. Each application is a free
// word, so congruence is the caller's to add. So is a wide product or quotient
// of two variables, until Refine finds that its value matters.
type Blaster struct {
	b *bv.Builder
	circuit
	words  map[bv.Term]word
	inputs []bv.Term
	opens  []bv.Term
	exact  []bv.Term // the opens that Refine chose

	variable []int32 // of each gate, in the last CNF
	solution []bool
}

// New returns a Blaster for the formulas of b.
func New(b *bv.Builder) *Blaster {
	return &Blaster{b: b, circuit: circuit{gates: make([]gate, 1), index: map[gate]wire{}}, words: map[bv.Term]word{}}
}

// CNF returns the clauses for a conjunction.
func (bl *Blaster) CNF(formulas []bv.Term) (cnf CNF, err error) {
	defer func() {
		if r := recover(); r == (tooLarge{}) {
			err = ErrTooLarge
		} else if r != nil {
			panic(r)
		}
	}()
	var roots []wire
	for _, f := range formulas {
		roots = append(roots, bl.word(f)[0])
	}
	for _, t := range bl.exact {
		roots = append(roots, bl.equal(bl.word(t), bl.binary(bl.b.Node(t))))
	}
	cnf, bl.variable = bl.clauses(roots)
	return cnf, nil
}

// Bindings reads a solution of the last CNF, which has a value for each variable from the first.
func (bl *Blaster) Bindings(solution []bool) []bv.Binding {
	bl.solution = solution
	var bindings []bv.Binding
	for _, t := range bl.inputs {
		if v, matters := bl.read(t); matters {
			bindings = append(bindings, bv.Binding{Term: t, Value: v})
		}
	}
	return bindings
}

// read returns the value of a free word, and whether the CNF mentioned it.
func (bl *Blaster) read(t bv.Term) (value uint64, matters bool) {
	for i, w := range bl.words[t] {
		if v := bl.variable[w>>1]; v != 0 {
			matters = true
			if bl.solution[v-1] {
				value |= 1 << i
			}
		}
	}
	return value, matters
}

// Refine makes exact the open operations that the last solution got wrong by m,
// the model made from it. It reports whether there were any.
func (bl *Blaster) Refine(m *bv.Model) bool {
	before := len(bl.exact)
	still := bl.opens[:0]
	for _, t := range bl.opens {
		if v, matters := bl.read(t); matters && v != m.Eval(t) {
			bl.exact = append(bl.exact, t)
		} else {
			still = append(still, t)
		}
	}
	bl.opens = still
	return len(bl.exact) > before
}

func (bl *Blaster) word(t bv.Term) word {
	x, ok := bl.words[t]
	if !ok {
		x = bl.translate(t)
		bl.words[t] = x
	}
	return x
}

func (bl *Blaster) translate(t bv.Term) word {
	n := bl.b.Node(t)
	width := int(max(n.Width, 1))
	switch n.Op {
	case bv.Const:
		return constantWord(width, n.Val)
	case bv.Apply:
		bl.inputs = append(bl.inputs, t)
		return bl.free(width)
	case bv.Not:
		return bl.word(n.A).not()
	case bv.Ite:
		return bl.choose(bl.word(n.A)[0], bl.word(n.B), bl.word(n.C))
	case bv.ZeroExt, bv.Trunc:
		return bl.word(n.A).resized(width, low)
	case bv.SignExt:
		return bl.word(n.A).resized(width, bl.word(n.A).sign())
	case bv.Mul, bv.Udiv, bv.Urem, bv.Sdiv, bv.Srem:
		const easyBits = 16
		if _, isConst := bl.b.Value(n.B); !isConst && min(bl.word(n.A).significant(), bl.word(n.B).significant()) > easyBits {
			bl.opens = append(bl.opens, t)
			return bl.free(width)
		}
	}
	return bl.binary(n)
}

func (bl *Blaster) free(width int) word {
	x := make(word, width)
	for i := range x {
		x[i] = bl.input()
	}
	return x
}

func (bl *Blaster) binary(n bv.Node) word {
	x, y := bl.word(n.A), bl.word(n.B)
	switch n.Op {
	case bv.Eq:
		return word{bl.equal(x, y)}
	case bv.Ult, bv.Slt:
		return word{bl.less(x, y, n.Op == bv.Slt)}
	case bv.Add:
		return bl.plus(x, y)
	case bv.Sub:
		return bl.minus(x, y)
	case bv.Mul:
		if k, ok := bl.b.Value(n.B); ok {
			return bl.timesConstant(x, k)
		}
		return bl.times(x, y)
	case bv.Udiv, bv.Urem, bv.Sdiv, bv.Srem:
		divide := bl.divide
		if n.Op == bv.Sdiv || n.Op == bv.Srem {
			divide = bl.divideSigned
		}
		quotient, remainder := divide(x, y)
		if n.Op == bv.Udiv || n.Op == bv.Sdiv {
			return quotient
		}
		return remainder
	case bv.And, bv.BitAnd:
		return zip(x, y, bl.and)
	case bv.BitOr:
		return zip(x, y, bl.or)
	case bv.BitXor:
		return zip(x, y, bl.xor)
	case bv.Shl:
		return bl.shift(x, y, word.shiftedLeft)
	}
	fill := low
	if n.Op == bv.Ashr {
		fill = x.sign()
	}
	return bl.shift(x, y, func(x word, n int) word { return x[n:].resized(len(x), fill) })
}
