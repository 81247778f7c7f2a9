package gcl

import (
	"errors"
	"go/types"
	"strings"
	"testing"
)

func TestCheckNamesWhatIsWrong(t *testing.T) {
	n, xs := Var(Local, "n", 1, IntType), Var(Local, "xs", 2, types.NewSlice(IntType))
	set := func(target, value *Expr) Stmt { return &Assign{Targets: []*Expr{target}, Values: []*Expr{value}} }
	for want, body := range map[string][]Stmt{
		"":                     {set(n, Index(xs, n)), &Return{}},
		"fall off the end":     {set(n, Int(1))},
		"is given":             {set(n, True), &Return{}},
		"cannot be target":     {set(Int(1), n), &Return{}},
		"is never assigned":    {set(n, Var(Temp, "t", 3, IntType)), &Return{}},
		"later target":         {&Assign{Targets: []*Expr{n, Index(xs, n)}, Values: []*Expr{n, n}}, &Return{}},
		"no guard of an if":    {&If{Branches: []Branch{{Guard: Binary(OpLt, n, n)}}}, &Return{}},
		"is used twice":        {&Do{Key: 1, Guard: False}, &Do{Key: 1, Guard: True}},
		"defer is in a do":     {&Do{Guard: True, Body: []Stmt{&Defer{}}}},
		"outside a defer":      {&Recover{}, &Return{}},
		"values for 0 targets": {&Return{Values: []*Expr{n}}},
		"belongs in a formula": {set(n, Source("f()", 0, IntType)), &Return{}},
	} {
		err := (&Func{Params: []*Expr{n, xs}, Body: body}).Check()
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRunGivesNoOutcomeThatItDoesNotKnow(t *testing.T) {
	for want, stmt := range map[error]Stmt{ErrOutOfFuel: &Do{Guard: True}, ErrOpaque: &Call{Key: "f", Text: "f()"}} {
		if _, err := (&Func{Body: []Stmt{stmt, &Return{}}}).Run(nil, 100); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
