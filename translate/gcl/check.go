package gcl

import (
	"errors"
	"fmt"
	"go/types"
	"slices"
)

// Check reports the ways in which f breaks the rules that this package's comments state.
func (f *Func) Check() error {
	c := &checker{f: f, assigned: map[*Expr]bool{}, checked: map[*Expr]bool{}, keys: map[int]bool{}}
	for _, param := range f.Params {
		c.require(param.Op == OpVar && (param.Role == Local || param.Role == Cell) && !c.assigned[param], "%s cannot be a parameter", param)
		c.assigned[param] = true
	}
	for _, result := range f.Results {
		c.require(result.Op == OpVar || result.Op == OpDeref && result.Args[0].Op == OpVar, "%s cannot be a result", result)
		c.assigned[result] = true
	}
	for stmt := range All(f.Body) {
		for _, target := range Targets(stmt) {
			c.assigned[target] = true
		}
	}
	c.commands(f.Body, place{})
	c.require(ends(f.Body), "control can fall off the end")
	return errors.Join(c.errs...)
}

type checker struct {
	f        *Func
	assigned map[*Expr]bool
	checked  map[*Expr]bool
	keys     map[int]bool
	errs     []error
}

// A place is what a command is nested in.
type place struct{ inDo, inDefer bool }

func (c *checker) require(ok bool, format string, args ...any) {
	if !ok {
		c.errs = append(c.errs, fmt.Errorf(format, args...))
	}
}

// ends reports whether control never gets past stmts.
func ends(stmts []Stmt) bool {
	if len(stmts) == 0 {
		return false
	}
	switch last := stmts[len(stmts)-1].(type) {
	case *Return, *Abort:
		return true
	case *Do:
		return last.Guard == True
	case *If:
		return !slices.ContainsFunc(last.Branches, func(b Branch) bool { return !ends(b.Body) })
	}
	return false
}

// alike reports whether two types have one representation.
func alike(x, y types.Type) bool { return types.IdenticalIgnoreTags(x.Underlying(), y.Underlying()) }

func (c *checker) commands(stmts []Stmt, in place) {
	for _, stmt := range stmts {
		for _, e := range slices.Concat(Targets(stmt), Operands(stmt)) {
			c.term(e)
		}
		if _, assigns := stmt.(*Assign); !assigns {
			for _, target := range Targets(stmt) {
				c.require(target.Op == OpVar, "%s is not a variable", target)
			}
		}
		c.command(stmt, in)
	}
}

func (c *checker) command(stmt Stmt, in place) {
	switch stmt := stmt.(type) {
	case *Assign:
		c.assignment(stmt)
	case *Abort:
		c.require(stmt.Value == nil || KindOf(stmt.Value.Type) == KindInterface, "abort with %s, which is no interface", stmt.Value)
	case *Return:
		c.require(len(stmt.Values) == 0 || !in.inDefer, "a deferred return has values")
		if len(stmt.Values) > 0 {
			c.pairs(c.f.Results, stmt.Values)
		}
	case *If:
		c.choice(stmt, in)
	case *Do:
		c.key(stmt.Key)
		c.kind(stmt.Guard, KindBool)
		c.commands(stmt.Body, place{inDo: true, inDefer: in.inDefer})
	case *Defer:
		c.require(in == place{}, "a defer is in a do or in a defer")
		c.commands(stmt.Body, place{inDefer: true})
	case *Recover:
		c.require(in.inDefer, "recover is outside a defer")
	case *Alloc:
		c.key(stmt.Key)
		c.kind(stmt.Target, KindPointer, KindSlice, KindMap)
		c.require((KindOf(stmt.Target.Type) == KindSlice) == (len(Operands(stmt)) == 2), "%s is allocated with the wrong sizes", stmt.Target)
	case *Append:
		c.key(stmt.Key)
		c.kind(stmt.Slice, KindSlice)
		c.pairs([]*Expr{stmt.Target}, []*Expr{stmt.Slice})
		c.require(stmt.Spread == nil || len(stmt.Elems) == 0, "append has both elements and a spread")
		for _, elem := range stmt.Elems {
			c.require(alike(elem.Type, ElemOf(stmt.Slice.Type)), "%s is no element of %s", elem, stmt.Slice)
		}
	case *Copy:
		c.kind(stmt.To, KindSlice)
		c.kind(stmt.From, KindSlice, KindString)
	case *Delete:
		c.mapKey(stmt.Map, stmt.Key)
	case *Call:
		c.require(stmt.Key != "" && stmt.Text != "", "a call has no key or no text")
		c.require(stmt.Effect != NoEffect || stmt.Writes == nil, "%s has no effect, yet writes", stmt.Text)
	}
}

func (c *checker) key(key int) {
	c.require(!c.keys[key], "key %d is used twice", key)
	c.keys[key] = true
}

func (c *checker) pairs(targets, values []*Expr) {
	c.require(len(targets) == len(values) && len(values) > 0, "%d values for %d targets", len(values), len(targets))
	for i := range min(len(targets), len(values)) {
		c.require(alike(targets[i].Type, values[i].Type), "%s, of type %s, is given %s, of type %s", targets[i], targets[i].Type, values[i], values[i].Type)
	}
}

func (c *checker) assignment(stmt *Assign) {
	c.pairs(stmt.Targets, stmt.Values)
	for i, target := range stmt.Targets {
		switch target.Op {
		case OpVar:
			c.require(!slices.Contains(stmt.Targets[:i], target), "%s is assigned twice at once", target)
		case OpDeref:
			c.require(i == 0 || DefinedAfter(target, append(stmt.Targets[:1:1], stmt.Values...)), "the later target %s can panic", target)
		default:
			c.require(target.Op == OpLookup && i == 0, "%s cannot be target %d", target, i)
		}
	}
}

func (c *checker) choice(stmt *If, in place) {
	rest := False
	for i, branch := range stmt.Branches {
		c.kind(branch.Guard, KindBool)
		c.commands(branch.Body, in)
		if i == len(stmt.Branches)-1 && (branch.Guard == True || branch.Guard == Not(rest)) {
			return
		}
		rest = Or(rest, branch.Guard)
	}
	c.require(false, "it may be that no guard of an if holds")
}

func (c *checker) kind(e *Expr, allowed ...Kind) {
	c.require(slices.Contains(allowed, KindOf(e.Type)), "%s cannot have type %s there", e, e.Type)
}

func (c *checker) mapKey(m, key *Expr) {
	t, ok := m.Type.Underlying().(*types.Map)
	c.require(ok && EqualIsSame(t.Key()) && alike(t.Key(), key.Type), "%s is no modelled key of %s", key, m)
}

func (c *checker) term(e *Expr) {
	if c.checked[e] {
		return
	}
	c.checked[e] = true
	for _, arg := range e.Args {
		c.term(arg)
	}
	basic, ok := e.Type.(*types.Basic)
	c.require(!ok || basic.Kind() != types.Invalid && basic.Info()&types.IsUntyped == 0, "%s has type %s", e, e.Type)
	c.operation(e, e.Args)
}

func (c *checker) operation(e *Expr, args []*Expr) {
	switch op := e.Op; {
	case op == OpSource, op == OpFresh, op == OpExists, op == OpSame, op == OpVar && e.Role == Logical:
		c.require(false, "%s belongs in a formula", e)
	case op == OpVar:
		c.require(c.assigned[e], "%s is never assigned", e)
		c.require(e.Role != Cell || KindOf(e.Type) == KindPointer, "the cell %s is no pointer", e.Name)
	case op == OpNot, op == OpAnd, op == OpOr:
		for _, arg := range args {
			c.kind(arg, KindBool)
		}
	case op == OpIte:
		c.kind(args[0], KindBool)
		c.pairs(args[1:2], args[2:])
	case OpEq <= op && op <= OpAndNot:
		c.pairs(args[:1], args[1:])
	case op == OpConvert:
		from, to := KindOf(args[0].Type), KindOf(e.Type)
		isNumber := func(k Kind) bool { return k == KindInt || k == KindFloat }
		c.require(from == to || from == KindAbstract || to == KindAbstract || isNumber(from) && isNumber(to), "%s converts a %s", e, args[0].Type)
	case op == OpLen, op == OpSlice:
		c.kind(args[0], KindString, KindSlice)
	case op == OpIndex:
		c.kind(args[0], KindString, KindArray)
	case op == OpCap, op == OpElemAddr:
		c.kind(args[0], KindSlice)
	case op == OpDeref, op == OpFieldAddr, op == OpArraySlice:
		c.kind(args[0], KindPointer)
	case op == OpLookup, op == OpHas:
		c.mapKey(args[0], args[1])
	case op == OpIs, op == OpUnbox:
		c.kind(args[0], KindInterface)
	case op == OpBox:
		c.require(KindOf(e.Type) == KindInterface && KindOf(e.Target) != KindInterface, "%s is no boxing", e)
	case op == OpStruct:
		for i, arg := range args {
			c.require(alike(arg.Type, StructOf(e.Type).Field(i).Type()), "%s is no field %d of %s", arg, i, e.Type)
		}
	}
}
