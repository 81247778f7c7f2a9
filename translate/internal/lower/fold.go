package lower

import (
	"maps"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// The limits on the expression for an inlined call.
const (
	maxFoldedPaths = 12
	maxFoldedSize  = 200 // operations, as printed
)

// A folder turns an inlined body that only chooses and computes into expressions for its
// results, which panic just when it does. A guard that calls such a function stays a guard.
type folder struct {
	*frame
	budget int // the paths still allowed
}

// expressionsFor returns the frame's results after body, as expressions, or nil if it has none.
func (f *frame) expressionsFor(body []gcl.Stmt) []*gcl.Expr {
	return (&folder{frame: f, budget: maxFoldedPaths}).fold(body, map[*gcl.Expr]*gcl.Expr{})
}

// fold returns the results after stmts, given the values of the variables so far, or nil.
func (f *folder) fold(stmts []gcl.Stmt, env map[*gcl.Expr]*gcl.Expr) []*gcl.Expr {
	if len(stmts) == 0 {
		f.budget--
		results := make([]*gcl.Expr, len(f.results))
		for i, result := range f.results {
			if results[i] = env[result]; f.budget < 0 || results[i] == nil {
				return nil
			}
		}
		return results
	}
	switch stmt := stmts[0].(type) {
	case *gcl.Skip:
		return f.fold(stmts[1:], env)
	case *gcl.Assign:
		return f.foldAssign(stmt, stmts[1:], env)
	case *gcl.If:
		return f.foldBranches(stmt.Branches, stmts[1:], env)
	}
	return nil
}

func (f *folder) foldAssign(stmt *gcl.Assign, rest []gcl.Stmt, env map[*gcl.Expr]*gcl.Expr) []*gcl.Expr {
	values := make([]*gcl.Expr, len(stmt.Values))
	after := maps.Clone(env)
	for i, target := range stmt.Targets {
		values[i] = substitute(stmt.Values[i], env)
		t := f.traitsOf(values[i])
		if !f.owns(target) || t&marked != 0 || t&counted != 0 && !slices.Contains(f.results, target) || tooLarge(values[i]) {
			return nil
		}
		after[target] = values[i]
	}
	results := f.fold(rest, after)
	for _, value := range values {
		if f.traitsOf(value)&(partial|unsure) != 0 && !slices.ContainsFunc(results, func(result *gcl.Expr) bool { return evaluates(result, value) }) {
			return nil
		}
	}
	return results
}

// owns reports whether target is a variable that ends with the inlined call.
func (f *folder) owns(target *gcl.Expr) bool {
	if target.Op != gcl.OpVar || target.Role == gcl.Temp {
		return target.Op == gcl.OpVar
	}
	pos := f.declared[target]
	return f.fn.Syntax().Pos() <= pos && pos < f.fn.Syntax().End()
}

func (f *folder) foldBranches(branches []gcl.Branch, rest []gcl.Stmt, env map[*gcl.Expr]*gcl.Expr) []*gcl.Expr {
	guard := substitute(branches[0].Guard, env)
	if f.traitsOf(guard)&counted != 0 {
		return nil
	}
	if guard == gcl.False {
		return f.foldBranches(branches[1:], rest, env)
	}
	results := f.fold(slices.Concat(branches[0].Body, rest), env)
	if guard == gcl.True || results == nil {
		return results
	}
	others := f.foldBranches(branches[1:], rest, env)
	if others == nil {
		return nil
	}
	for i, other := range others {
		if results[i] = choose(guard, results[i], other); tooLarge(results[i]) {
			return nil
		}
	}
	return results
}

// choose is gcl.Choose, written with && or || where it can be.
func choose(guard, x, y *gcl.Expr) *gcl.Expr {
	switch {
	case x == gcl.True && y == gcl.False:
		return guard
	case x == gcl.False && y == gcl.True:
		return gcl.Negate(guard)
	case x == gcl.True:
		return gcl.Binary(gcl.OpOr, guard, y)
	case x == gcl.False:
		return gcl.Binary(gcl.OpAnd, gcl.Negate(guard), y)
	case y == gcl.False:
		return gcl.Binary(gcl.OpAnd, guard, x)
	}
	return gcl.Choose(guard, x, y)
}

// substitute replaces variables in a program's expression, keeping every operand that it evaluates.
func substitute(e *gcl.Expr, env map[*gcl.Expr]*gcl.Expr) *gcl.Expr {
	if value := env[e]; value != nil {
		return value
	}
	args := make([]*gcl.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = substitute(arg, env)
	}
	switch {
	case slices.Equal(args, e.Args):
		return e
	case e.Op == gcl.OpField:
		return gcl.Field(args[0], e.Index)
	case (e.Op == gcl.OpNot || e.Op == gcl.OpAnd || e.Op == gcl.OpOr) && args[0].Op == gcl.OpConst:
		if e.Op == gcl.OpNot {
			return gcl.Not(args[0])
		} else if (e.Op == gcl.OpAnd) == (args[0] == gcl.True) {
			return args[1]
		}
		return args[0]
	}
	return e.With(args...)
}

// evaluates reports whether evaluating e always evaluates part.
func evaluates(e, part *gcl.Expr) bool {
	in := func(operand *gcl.Expr) bool { return evaluates(operand, part) }
	switch {
	case e == part:
		return true
	case e.Op == gcl.OpAnd, e.Op == gcl.OpOr:
		return in(e.Args[0])
	case e.Op == gcl.OpIte:
		return in(e.Args[0]) || in(e.Args[1]) && in(e.Args[2])
	}
	return slices.ContainsFunc(e.Args, in)
}

func tooLarge(e *gcl.Expr) bool {
	left := maxFoldedSize
	var exceeds func(*gcl.Expr) bool
	exceeds = func(e *gcl.Expr) bool {
		left--
		return left < 0 || slices.ContainsFunc(e.Args, exceeds)
	}
	return exceeds(e)
}
