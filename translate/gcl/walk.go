package gcl

// Walk calls visit once for each distinct term of e, parents first and left to right.
// It skips the operands of a term for which visit returns false.
func Walk(e *Expr, visit func(*Expr) bool) {
	seen := map[*Expr]bool{}
	var walk func(*Expr)
	walk = func(e *Expr) {
		if seen[e] {
			return
		}
		seen[e] = true
		if visit(e) {
			for _, arg := range e.Args {
				walk(arg)
			}
		}
	}
	walk(e)
}

// Contains reports whether some term of e satisfies match.
func Contains(e *Expr, match func(*Expr) bool) bool {
	found := false
	Walk(e, func(e *Expr) bool {
		found = found || match(e)
		return !found
	})
	return found
}

// Subst rebuilds and folds a formula, with each outermost term for which replace returns
// another replaced by it. replace returns nil for a term that stays.
func Subst(e *Expr, replace func(*Expr) *Expr) *Expr { return Substitution(replace)(e) }

// Substitution is Subst for many terms, sharing the work between them.
func Substitution(replace func(*Expr) *Expr) func(*Expr) *Expr {
	done := map[*Expr]*Expr{}
	var rebuild func(*Expr) *Expr
	rebuild = func(e *Expr) *Expr {
		if result, ok := done[e]; ok {
			return result
		}
		result := replace(e)
		if result == nil {
			args := make([]*Expr, len(e.Args))
			for i, arg := range e.Args {
				args[i] = rebuild(arg)
			}
			if result = e; len(args) > 0 {
				result = Fold(e.With(args...))
			}
		}
		done[e] = result
		return result
	}
	return rebuild
}
