package gcl

import (
	"iter"
	"slices"
)

// All yields stmts and all the commands nested in them, parents first.
func All(stmts []Stmt) iter.Seq[Stmt] {
	return func(yield func(Stmt) bool) { yieldAll(stmts, yield) }
}

func yieldAll(stmts []Stmt, yield func(Stmt) bool) bool {
	for _, stmt := range stmts {
		if !yield(stmt) || slices.ContainsFunc(bodies(stmt), func(body []Stmt) bool { return !yieldAll(body, yield) }) {
			return false
		}
	}
	return true
}

func bodies(stmt Stmt) [][]Stmt {
	switch stmt := stmt.(type) {
	case *If:
		all := make([][]Stmt, len(stmt.Branches))
		for i, branch := range stmt.Branches {
			all[i] = branch.Body
		}
		return all
	case *Do:
		return [][]Stmt{stmt.Body}
	case *Defer:
		return [][]Stmt{stmt.Body}
	}
	return nil
}

// Targets returns what a command itself assigns: variables and, for an Assign, locations.
func Targets(stmt Stmt) []*Expr {
	switch stmt := stmt.(type) {
	case *Assign:
		return stmt.Targets
	case *Call:
		return stmt.Results
	case *Alloc:
		return present(stmt.Target)
	case *Append:
		return present(stmt.Target)
	case *Copy:
		return present(stmt.Count)
	case *Recover:
		return present(stmt.Target)
	}
	return nil
}

// Operands returns the expressions that a command itself evaluates, other than its Targets.
func Operands(stmt Stmt) []*Expr {
	switch stmt := stmt.(type) {
	case *Assign:
		return stmt.Values
	case *Abort:
		return present(stmt.Value)
	case *Return:
		return stmt.Values
	case *If:
		guards := make([]*Expr, len(stmt.Branches))
		for i, branch := range stmt.Branches {
			guards[i] = branch.Guard
		}
		return guards
	case *Do:
		return []*Expr{stmt.Guard}
	case *Alloc:
		return present(stmt.Len, stmt.Cap)
	case *Append:
		return slices.Concat([]*Expr{stmt.Slice}, stmt.Elems, present(stmt.Spread))
	case *Copy:
		return []*Expr{stmt.To, stmt.From}
	case *Delete:
		return []*Expr{stmt.Map, stmt.Key}
	case *Call:
		return stmt.Args
	}
	return nil
}

func present(exprs ...*Expr) []*Expr {
	return slices.DeleteFunc(exprs, func(e *Expr) bool { return e == nil })
}

// DefinedAfter reports whether e visibly cannot panic once all of earlier have been evaluated.
func DefinedAfter(e *Expr, earlier []*Expr) bool {
	var known []*Expr
	for _, other := range earlier {
		known = append(known, Conjuncts(Defined(other))...)
	}
	return !slices.ContainsFunc(Conjuncts(Defined(e)), func(needed *Expr) bool { return !slices.Contains(known, needed) })
}

// Negate returns the negation of a program's guard, pushed down to its comparisons. It
// evaluates the same operands in the same cases.
func Negate(guard *Expr) *Expr {
	switch {
	case guard.Op == OpAnd && guard.Args[0] == Mark:
		return Binary(OpAnd, Mark, Negate(guard.Args[1]))
	case guard.Op == OpAnd:
		return Binary(OpOr, Negate(guard.Args[0]), Negate(guard.Args[1]))
	case guard.Op == OpOr:
		return Binary(OpAnd, Negate(guard.Args[0]), Negate(guard.Args[1]))
	}
	return Not(guard)
}
