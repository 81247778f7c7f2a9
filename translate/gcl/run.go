package gcl

import (
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"slices"
)

// The reasons why [Func.Run] gives no outcome.
var (
	ErrOutOfFuel = errors.New("the run is out of fuel")
	ErrOpaque    = errors.New("the run came to something that is not modelled")
)

// An Outcome is how a run ended. What it wrote shows in the Elems of its arguments.
type Outcome struct {
	Results  []Value // unless it Panicked
	Panicked bool
	Panic    *Value // the interface that it panicked with, or nil for a runtime error
	Visits   int    // to the mutant's site
	Unsure   bool   // it evaluated an OpUnsure, so compiled Go may do otherwise
}

// Run interprets f, and so defines what its commands mean. There is one argument for each of
// Params, and package-level variables start at zero. Each command and each test of a loop's
// guard takes one unit of fuel. A slice that outgrows its capacity gets just what it needs.
func (f *Func) Run(args []Value, fuel int) (outcome Outcome, err error) {
	if len(args) != len(f.Params) {
		return Outcome{}, fmt.Errorf("%s takes %d arguments, not %d", f.Name, len(f.Params), len(args))
	}
	m := &machine{f: f, fuel: fuel, variables: map[*Expr]*Value{}}
	for i, param := range f.Params {
		m.variables[param] = new(args[i].clone())
	}
	defer func() {
		if r := recover(); r != nil {
			stopped, ok := r.(halt)
			if !ok {
				panic(r)
			}
			outcome, err = Outcome{}, stopped.err
		}
	}()
	m.protected(f.Body)
	for _, body := range slices.Backward(m.deferred) {
		m.protected(body)
	}
	if !m.Panicked {
		m.Results = m.values(f.Results)
	}
	return m.Outcome, nil
}

type machine struct {
	Outcome
	f         *Func
	fuel      int
	variables map[*Expr]*Value // by OpVar or OpGlobal
	deferred  [][]Stmt
}

// The interpreter unwinds by panicking with one of these.
type (
	halt   struct{ err error }
	thrown struct{ value *Value }
)

func stop(err error) { panic(halt{err}) }

// demand raises a runtime error unless ok.
func demand(ok bool) {
	if !ok {
		panic(thrown{})
	}
}

// runtimeError is the dynamic type of a recovered runtime error.
var runtimeError = func() types.Type {
	named := types.NewNamed(types.NewTypeName(token.NoPos, nil, "runtime.Error", nil), types.NewStruct(nil, nil), nil)
	text := types.NewTuple(types.NewParam(token.NoPos, nil, "", types.Typ[types.String]))
	for name, results := range map[string]*types.Tuple{"Error": text, "RuntimeError": nil} {
		receiver := types.NewParam(token.NoPos, nil, "", named)
		named.AddMethod(types.NewFunc(token.NoPos, nil, name, types.NewSignatureType(receiver, nil, nil, nil, results, false)))
	}
	return named
}()

// protected runs stmts, and records a panic as the one in progress.
func (m *machine) protected(stmts []Stmt) {
	defer func() {
		if r := recover(); r != nil {
			t, ok := r.(thrown)
			if !ok {
				panic(r)
			}
			m.Panicked, m.Panic = true, t.value
		}
	}()
	m.run(stmts)
}

func (m *machine) burn() {
	if m.fuel--; m.fuel < 0 {
		stop(ErrOutOfFuel)
	}
}

// run reports whether stmts return.
func (m *machine) run(stmts []Stmt) bool { return slices.ContainsFunc(stmts, m.command) }

func (m *machine) command(stmt Stmt) (returns bool) {
	m.burn()
	switch stmt := stmt.(type) {
	case *Visit:
		m.Visits++
	case *Assign:
		m.assign(stmt.Targets, stmt.Values)
	case *Abort:
		m.abort(stmt.Value)
	case *Return:
		m.assign(m.f.Results[:len(stmt.Values)], stmt.Values)
		return true
	case *If:
		return m.run(stmt.Branches[slices.IndexFunc(stmt.Branches, func(b Branch) bool { return m.holds(b.Guard) })].Body)
	case *Do:
		for ; m.holds(stmt.Guard); m.burn() {
			if m.run(stmt.Body) {
				return true
			}
		}
	case *Alloc:
		*m.variable(stmt.Target) = m.allocate(stmt)
	case *Append:
		*m.variable(stmt.Target) = m.append(stmt)
	case *Copy:
		m.copy(stmt)
	case *Delete:
		delete(m.value(stmt.Map).entries, m.value(stmt.Key).String())
	case *Call:
		stop(ErrOpaque)
	case *Defer:
		m.deferred = append(m.deferred, stmt.Body)
	case *Recover:
		m.recover(stmt.Target)
	}
	return false
}

func (m *machine) assign(targets, values []*Expr) {
	stores := make([]func(Value), len(targets))
	for i, target := range targets {
		if target.Op != OpLookup {
			stores[i] = m.location(target).set
			continue
		}
		entries, key := m.value(target.Args[0]).entries, m.value(target.Args[1]).String()
		stores[i] = func(v Value) {
			demand(entries != nil)
			entries[key] = v
		}
	}
	for i, v := range m.values(values) {
		stores[i](v)
	}
}

func (m *machine) abort(e *Expr) {
	demand(e != nil)
	value := m.value(e)
	demand(value.dynamic != nil && value.dynamic != runtimeError)
	panic(thrown{&value})
}

func (m *machine) recover(target *Expr) {
	var value Value
	if m.Panic != nil {
		value = *m.Panic
	} else if m.Panicked {
		value = Value{dynamic: runtimeError, parts: []Value{zeroValue(runtimeError)}}
	}
	if m.Panicked, m.Panic = false, nil; target != nil {
		*m.variable(target) = value
	}
}

func (m *machine) allocate(stmt *Alloc) Value {
	switch t := stmt.Target.Type; KindOf(t) {
	case KindPointer:
		return Value{pointer: new(zeroValue(ElemOf(t)))}
	case KindMap:
		return Value{entries: map[string]Value{}}
	default:
		length, capacity := m.integer(stmt.Len), m.integer(stmt.Cap)
		demand(0 <= length && length <= capacity)
		return Value{Elems: zeroValues(ElemOf(t), capacity)[:length]}
	}
}

func (m *machine) append(stmt *Append) Value {
	elems, more := m.value(stmt.Slice).Elems, m.values(stmt.Elems)
	if stmt.Spread != nil {
		more = elementsOf(m.value(stmt.Spread))
	}
	if length := len(elems) + len(more); length <= cap(elems) {
		setAll(elems[len(elems):length], more)
		return Value{Elems: elems[:length]}
	}
	grown := zeroValues(ElemOf(stmt.Slice.Type), int64(len(elems)+len(more)))
	setAll(grown, slices.Concat(cloneAll(elems), more))
	return Value{Elems: grown}
}

func (m *machine) copy(stmt *Copy) {
	count := setAll(m.value(stmt.To).Elems, elementsOf(m.value(stmt.From)))
	if stmt.Count != nil {
		m.variable(stmt.Count).Const = Int(int64(count))
	}
}

func setAll(to, from []Value) int {
	count := min(len(to), len(from))
	for i := range count {
		to[i].set(from[i])
	}
	return count
}
