package wp

import (
	"fmt"
	"go/types"
	"testing"

	"pgregory.net/rapid"

	"github.com/gorip/gorip/translate/gcl"
)

var (
	numberType = types.Typ[types.Int8]
	sliceType  = types.NewSlice(numberType)

	varA, varB   = gcl.Var(gcl.Local, "a", 1, numberType), gcl.Var(gcl.Local, "b", 2, numberType)
	varXs, varYs = gcl.Var(gcl.Local, "xs", 3, sliceType), gcl.Var(gcl.Local, "ys", 4, sliceType)
	varR         = gcl.Var(gcl.Local, "r", 5, numberType)
)

func number(n int8) *gcl.Expr { return gcl.Integer(numberType, uint64(n)) }

func assign(target, value *gcl.Expr) gcl.Stmt {
	return &gcl.Assign{Targets: []*gcl.Expr{target}, Values: []*gcl.Expr{value}}
}

// A programmer draws guarded commands whose loops make at most three iterations.
type programmer struct {
	*rapid.T
	keys int
}

func oneOf[T any](p *programmer, choices ...T) T {
	return choices[rapid.IntRange(0, len(choices)-1).Draw(p.T, "choice")]
}

func (p *programmer) key() int { p.keys++; return p.keys }

func (p *programmer) place() *gcl.Expr {
	return oneOf(p, varA, varB, varR, gcl.Index(oneOf(p, varXs, varYs), oneOf(p, gcl.Int(0), gcl.Int(1), varA)))
}

func (p *programmer) number(depth int) *gcl.Expr {
	if depth == 0 || oneOf(p, true, false) {
		return oneOf(p, p.place(), p.place(), number(oneOf[int8](p, 0, 1, 2, -1, 127)))
	}
	return gcl.Binary(oneOf(p, gcl.OpAdd, gcl.OpSub, gcl.OpMul, gcl.OpQuo, gcl.OpShl), p.number(depth-1), p.number(depth-1))
}

func (p *programmer) guard(depth int) *gcl.Expr {
	if depth > 0 && oneOf(p, true, false) {
		return gcl.Binary(oneOf(p, gcl.OpAnd, gcl.OpOr), p.guard(depth-1), p.guard(depth-1))
	}
	return gcl.Binary(oneOf(p, gcl.OpLt, gcl.OpEq, gcl.OpGe), p.number(1), p.number(0))
}

func (p *programmer) block(depth int) []gcl.Stmt {
	var stmts []gcl.Stmt
	for range oneOf(p, 1, 2, 3) {
		stmts = append(stmts, p.stmts(depth)...)
	}
	return stmts
}

func (p *programmer) stmts(depth int) []gcl.Stmt {
	one := func(stmt gcl.Stmt) []gcl.Stmt { return []gcl.Stmt{stmt} }
	switch choice := rapid.IntRange(0, 11).Draw(p.T, "statement"); {
	case choice < 3 && depth > 0:
		ending := oneOf[gcl.Stmt](p, &gcl.Skip{}, &gcl.Visit{}, &gcl.Abort{}, &gcl.Return{Values: []*gcl.Expr{p.number(1)}})
		return one(&gcl.If{Branches: []gcl.Branch{
			{Guard: p.guard(1), Body: append(p.block(depth-1), ending)}, {Guard: gcl.True, Body: p.block(depth - 1)},
		}})
	case choice == 3 && depth > 0:
		i := gcl.Var(gcl.Temp, "i", p.key(), numberType)
		guard := gcl.Binary(gcl.OpAnd, gcl.Binary(gcl.OpLt, i, number(3)), p.guard(0))
		body := append(p.block(0), assign(i, gcl.Binary(gcl.OpAdd, i, number(1))))
		return []gcl.Stmt{assign(i, number(0)), &gcl.Do{Key: p.key(), Guard: guard, Body: body}}
	case choice == 4:
		return one(&gcl.Assign{Targets: []*gcl.Expr{varA, varB}, Values: []*gcl.Expr{varB, p.number(1)}})
	case choice == 5:
		return one(&gcl.Append{Key: p.key(), Target: varYs, Slice: oneOf(p, varXs, varYs), Elems: []*gcl.Expr{p.number(0)}})
	case choice == 6:
		return one(assign(varYs, gcl.Slice(varXs, oneOf(p, gcl.Int(0), gcl.Int(1)), oneOf(p, nil, gcl.Int(1)), nil)))
	case choice == 7:
		return one(oneOf[gcl.Stmt](p, &gcl.Copy{To: varXs, From: varYs}, &gcl.Copy{To: varYs, From: varXs},
			&gcl.Alloc{Key: p.key(), Target: varYs, Len: gcl.Int(2), Cap: gcl.Int(3)}))
	}
	return one(assign(p.place(), p.number(2)))
}

func (p *programmer) function() *gcl.Func {
	body := []gcl.Stmt{assign(varYs, varXs)}
	if oneOf(p, false, false, true) {
		deferred := append([]gcl.Stmt{oneOf[gcl.Stmt](p, &gcl.Recover{}, &gcl.Skip{})}, assign(p.place(), p.number(1)))
		body = append(body, &gcl.Defer{Body: deferred})
	}
	body = append(append(body, p.block(2)...), &gcl.Return{Values: []*gcl.Expr{p.number(1)}})
	return &gcl.Func{Name: "f", Params: []*gcl.Expr{varA, varB, varXs}, Results: []*gcl.Expr{varR}, Body: body}
}

// valuesOn returns the function that gives a term over the entry state its value on one input.
func valuesOn(a, b *gcl.Expr, xs []*gcl.Expr) func(*gcl.Expr) *gcl.Expr {
	var value func(*gcl.Expr) *gcl.Expr
	value = gcl.Substitution(func(e *gcl.Expr) *gcl.Expr {
		switch {
		case e == varA:
			return a
		case e == varB:
			return b
		case e == gcl.Len(varXs), e == gcl.Cap(varXs):
			return gcl.Int(int64(len(xs)))
		case (e.Op == gcl.OpLen || e.Op == gcl.OpCap) && e.Args[0].Op == gcl.OpIte:
			if slice := value(e.Args[0]); slice.Op != gcl.OpIte {
				return value(gcl.Fold(e.With(slice)))
			}
		case e.Op == gcl.OpCall && e.Symbol == grownCapacity:
			return value(e.Args[0]) // as the interpreter grows a slice
		case e.Op == gcl.OpDeref:
			if i := value(e.Args[0].Args[1]); i.Op == gcl.OpConst && i.Bits < uint64(len(xs)) {
				return xs[i.Bits]
			}
		}
		return nil
	})
	return value
}

func TestWPAgreesWithTheInterpreter(t *testing.T) {
	functions := rapid.Custom(func(t *rapid.T) *gcl.Func { return (&programmer{T: t}).function() })
	numbers := rapid.Map(rapid.SampledFrom([]int8{0, 1, 2, 3, -1, -128, 127}), number)
	inputs := rapid.SliceOfN(numbers, 2, 6)
	compared := 0
	for seed := range 400 {
		f := functions.Example(seed)
		pair := NewPair(f, f, func(*gcl.Expr) bool { return false })
		r, start := pair.newRun(pair.original, "entry", mode{unroll: 3}), pair.entry()
		var final state
		var elements []*gcl.Expr
		if pair.bounded(func() {
			final = r.finish(start, r.block(start, f.Body))
			for i := range 4 {
				elements = append(elements, final.mem.load(elemAddr(varXs, gcl.Int(int64(i)))))
			}
		}) != nil {
			continue
		}
		for i := range 8 {
			input := inputs.Example(seed*8 + i)
			a, b, xs := input[0], input[1], gcl.SliceOf(input[2:]...)
			want, err := f.Run([]gcl.Value{{Const: a}, {Const: b}, xs}, 10_000)
			if err != nil {
				t.Fatalf("%v\n%v", err, f)
			}
			value := valuesOn(a, b, input[2:])
			check := func(what string, term, want *gcl.Expr) {
				if got := value(term); got != want {
					t.Fatalf("seed %d, on %v: %s is %v by wp, and %v when run\n%v", seed, input, what, got, want, f)
				}
			}
			check("panicking", final.get(panicking), gcl.Bool(want.Panicked))
			check("rc of the site", r.visited, gcl.Bool(want.Visits > 0))
			if !want.Panicked {
				check("the result", final.get(r.resultGhosts()[0]), want.Results[0].Const)
			}
			for k, element := range xs.Elems {
				check(fmt.Sprintf("xs[%d]", k), elements[k], element.Const)
			}
			compared++
		}
	}
	if compared < 3000 {
		t.Errorf("only %d runs were small enough to compare", compared)
	}
}
