// Package local words the reach and infect conditions of a site, over what is in scope there.
//
// A condition is read as Go, left to right, and is not met if it panics.
package local

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gorip/gorip/riptrans/internal/simplify"
	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/translate/gcl"
)

const (
	// maxText is the longest condition that a reviewer is shown.
	maxText = 160
	// comfortable is the length past which a condition that is not exact stops growing.
	comfortable = 80
)

// A Condition is a formula and its text, or else a Reason why there is none.
type Condition struct {
	Formula   *gcl.Expr
	Text      string
	Precision gcl.Precision
	Reason    string
}

var noSite = Condition{Reason: "the code around it could not be read"}

// text returns a formula as one short line of Go.
func text(scope *gcl.Scope, formula *gcl.Expr) (string, error) {
	spelt, err := scope.Go(formula)
	if err == nil && (utf8.RuneCountInString(spelt) > maxText || strings.ContainsAny(spelt, "\n\r")) {
		err = gcl.ErrTooLong
	}
	return spelt, err
}

// word returns the condition for a formula, or the reason that it cannot be shown or says nothing.
func word(scope *gcl.Scope, formula *gcl.Expr, precision gcl.Precision) Condition {
	switch {
	case formula == gcl.True && precision == gcl.Necessary, formula == gcl.False && precision == gcl.Sufficient:
		return Condition{Reason: "nothing short enough is known of it"}
	case formula.Op == gcl.OpConst:
		precision = gcl.Exact
	}
	spelt, err := text(scope, formula)
	switch {
	case errors.Is(err, gcl.ErrTooLong):
		return Condition{Reason: fmt.Sprintf("it does not fit in one line of %d characters", maxText)}
	case err != nil:
		return Condition{Reason: err.Error()}
	}
	return Condition{Formula: formula, Text: spelt, Precision: precision}
}

// request asks for a formula that can be written at the site.
func request(site *gcl.Site, given, formula *gcl.Expr) simplify.Request {
	size := func(f *gcl.Expr) int {
		spelt, err := text(site.Scope, f)
		if err != nil {
			return maxText + 1
		}
		return utf8.RuneCountInString(spelt)
	}
	return simplify.Request{
		Given: given, Formula: formula, Size: size, Limit: maxText,
		Usable: func(atom *gcl.Expr) bool { return size(atom) <= maxText },
	}
}

// Reach returns what holds at the site whenever it is reached. That is exact if it records every
// decision on the way there. The site may be nil.
func Reach(ctx context.Context, session *solve.Session, site *gcl.Site) Condition {
	if site == nil {
		return noSite
	}
	guards := merged(ctx, session, site)
	if c := word(site.Scope, gcl.And(guards...), gcl.Exact); site.Complete && c.Reason == "" {
		return c
	}
	if plain := slices.DeleteFunc(slices.Clone(guards), needsLiteral); len(plain) > 0 {
		guards = plain
	}
	// The decisions nearest to the site say the most.
	kept := []*gcl.Expr{}
	for _, guard := range slices.Backward(guards) {
		more := slices.Insert(slices.Clone(kept), 0, guard)
		if spelt, err := text(site.Scope, gcl.And(more...)); err == nil && (len(kept) == 0 || len(spelt) <= comfortable) {
			kept = more
		}
	}
	switch {
	case len(kept) > 0:
		return word(site.Scope, gcl.And(kept...), gcl.Necessary)
	case site.Past != "":
		return Condition{Reason: "it is reached when " + site.Past + ", which cannot be said of the state at the site"}
	case len(guards) > 0:
		return word(site.Scope, guards[len(guards)-1], gcl.Necessary)
	}
	return noSite
}

// needsLiteral reports whether Go can write a formula only with a function literal, which is hard to read.
func needsLiteral(f *gcl.Expr) bool {
	return gcl.Contains(f, func(e *gcl.Expr) bool { return e.Op == gcl.OpIs || e.Op == gcl.OpHas })
}

// merged returns the site's guards without what some of them imply of the others.
func merged(ctx context.Context, session *solve.Session, site *gcl.Site) []*gcl.Expr {
	const most = 12 // more than this would not be shown
	guards := slices.DeleteFunc(slices.Clone(site.Guards), func(g *gcl.Expr) bool {
		return slices.ContainsFunc(site.Guards, func(other *gcl.Expr) bool { return rulesOut(other, g) })
	})
	if len(guards) > most || !overlap(guards) {
		return guards
	}
	all := gcl.And(guards...)
	r := request(site, gcl.Defined(all), all)
	// The guards held, so a shorter formula must not panic where they do not: it would be unmet there.
	r.Given, r.Formula = gcl.True, gcl.And(r.Given, all)
	if shorter := simplify.Exact(ctx, session, r); shorter != nil && shorter.Op != gcl.OpConst && r.Size(shorter) < r.Size(all) {
		return gcl.Conjuncts(shorter)
	}
	return guards
}

// rulesOut reports whether the formulas are x == a and x != b, for two different constants.
func rulesOut(equal, unequal *gcl.Expr) bool {
	return equal.Op == gcl.OpEq && unequal.Op == gcl.OpNe && equal.Args[0] == unequal.Args[0] &&
		gcl.Compare(gcl.OpNe, equal.Args[1], unequal.Args[1]) == gcl.True
}

// overlap reports whether two atoms of some formulas are about the same thing, so that one may
// settle the other.
func overlap(formulas []*gcl.Expr) bool {
	about := map[*gcl.Expr]int{}
	for _, f := range formulas {
		for _, atom := range atoms(f) {
			for _, subject := range subjects(atom) {
				if about[subject]++; about[subject] > 1 {
					return true
				}
			}
		}
	}
	return false
}

func atoms(f *gcl.Expr) (found []*gcl.Expr) {
	gcl.Walk(f, func(e *gcl.Expr) bool {
		connective := e.Op == gcl.OpAnd || e.Op == gcl.OpOr || e.Op == gcl.OpNot ||
			e.Op.IsComparison() && gcl.KindOf(e.Args[0].Type) == gcl.KindBool
		if !connective && e.Op != gcl.OpConst {
			found = append(found, e)
		}
		return connective
	})
	return found
}

// subjects returns the variables, locations and calls whose values an atom tests.
func subjects(atom *gcl.Expr) (found []*gcl.Expr) {
	gcl.Walk(atom, func(e *gcl.Expr) bool {
		switch e.Op {
		case gcl.OpVar, gcl.OpSource, gcl.OpDeref, gcl.OpField, gcl.OpIndex, gcl.OpLookup:
			found = append(found, e)
			return false
		}
		return true
	})
	return found
}
