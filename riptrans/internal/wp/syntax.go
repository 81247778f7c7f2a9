package wp

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// parts are what a statement is made of. Optional expressions that are absent are nil.
type parts struct {
	targets []*gcl.Expr // the variables and locations that it assigns
	reads   []*gcl.Expr // the expressions that it evaluates
	bodies  [][]gcl.Stmt
}

func partsOf(stmt gcl.Stmt) parts {
	list := func(exprs ...*gcl.Expr) []*gcl.Expr { return exprs }
	switch s := stmt.(type) {
	case *gcl.Assign:
		return parts{targets: s.Targets, reads: s.Values}
	case *gcl.Abort:
		return parts{reads: list(s.Value)}
	case *gcl.Return:
		return parts{reads: s.Values}
	case *gcl.If:
		var p parts
		for _, b := range s.Branches {
			p.reads, p.bodies = append(p.reads, b.Guard), append(p.bodies, b.Body)
		}
		return p
	case *gcl.Do:
		return parts{reads: list(s.Guard), bodies: [][]gcl.Stmt{s.Body}}
	case *gcl.Alloc:
		return parts{targets: list(s.Target), reads: list(s.Len, s.Cap)}
	case *gcl.Append:
		return parts{targets: list(s.Target), reads: append(list(s.Slice, s.Spread), s.Elems...)}
	case *gcl.Copy:
		return parts{targets: list(s.Count), reads: list(s.To, s.From)}
	case *gcl.Delete:
		return parts{reads: list(s.Map, s.Key)}
	case *gcl.Call:
		return parts{targets: s.Results, reads: s.Args}
	case *gcl.Defer:
		return parts{bodies: [][]gcl.Stmt{s.Body}}
	case *gcl.Recover:
		return parts{targets: list(s.Target)}
	}
	return parts{}
}

// evaluated lists the expressions that a statement itself evaluates, locations included.
func (p parts) evaluated() []*gcl.Expr {
	var exprs []*gcl.Expr
	for _, e := range p.reads {
		if e != nil {
			exprs = append(exprs, e)
		}
	}
	for _, e := range p.targets {
		if e != nil && e.Op != gcl.OpVar {
			exprs = append(exprs, e)
		}
	}
	return exprs
}

// eachTerm calls visit on the terms of every expression that the statements evaluate.
func eachTerm(stmts []gcl.Stmt, visit func(*gcl.Expr)) {
	for stmt := range gcl.All(stmts) {
		for _, e := range partsOf(stmt).evaluated() {
			gcl.Walk(e, func(e *gcl.Expr) bool { visit(e); return true })
		}
	}
}

// count is the number of statements of type S.
func count[S gcl.Stmt](stmts ...gcl.Stmt) int {
	n := 0
	for stmt := range gcl.All(stmts) {
		if _, ok := stmt.(S); ok {
			n++
		}
	}
	return n
}

func countOp(op gcl.Op, stmts ...gcl.Stmt) int {
	n := 0
	eachTerm(stmts, func(e *gcl.Expr) {
		if e.Op == op {
			n++
		}
	})
	return n
}

// marks is the number of times that the mutant's site stands in the statements.
func marks(stmts ...gcl.Stmt) int { return count[*gcl.Visit](stmts...) + countOp(gcl.OpMark, stmts...) }

// sameStmt reports whether two statements do the same because they read the same.
func sameStmt(a, b gcl.Stmt) bool {
	if reflect.TypeOf(a) != reflect.TypeOf(b) {
		return false
	}
	if x, ok := a.(*gcl.Call); ok {
		if y := b.(*gcl.Call); x.Key != y.Key || x.Effect != y.Effect {
			return false
		}
	}
	p, q := partsOf(a), partsOf(b)
	return slices.Equal(p.targets, q.targets) && slices.Equal(p.reads, q.reads) &&
		slices.EqualFunc(p.bodies, q.bodies, sameStmts)
}

func sameStmts(a, b []gcl.Stmt) bool { return slices.EqualFunc(a, b, sameStmt) }

// A varSet is a set of variables.
type varSet map[*gcl.Expr]bool

func (set varSet) addFrom(e *gcl.Expr) {
	gcl.Walk(e, func(e *gcl.Expr) bool {
		if e.Op == gcl.OpVar {
			set[e] = true
		}
		return true
	})
}

func union(sets ...varSet) varSet {
	all := varSet{}
	for _, set := range sets {
		maps.Copy(all, set)
	}
	return all
}

// sortedVars lists a map's variables in an order that is the same in every run.
func sortedVars[M ~map[*gcl.Expr]V, V any](set M) []*gcl.Expr {
	return slices.SortedFunc(maps.Keys(set), func(a, b *gcl.Expr) int {
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Index, b.Index), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Hash(), b.Hash()))
	})
}
