package lower

import (
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/library"
)

// builtin translates a call of a built-in function. v is nil if it is deferred.
func (f *frame) builtin(v ssa.Value, call *ssa.CallCommon, args []*gcl.Expr) {
	name := builtinName(call)
	kind := gcl.KindAbstract
	if len(args) > 0 {
		kind = gcl.KindOf(args[0].Type)
	}
	_, flattened := arguments(call)
	isSequence := func(e *gcl.Expr) bool {
		return gcl.KindOf(e.Type) == gcl.KindSlice || gcl.KindOf(e.Type) == gcl.KindString
	}
	switch {
	case name == "len" && (kind == gcl.KindMap || isSequence(args[0])):
		f.define(v, gcl.Len(args[0]))
	case name == "cap" && kind == gcl.KindSlice:
		f.define(v, gcl.Cap(args[0]))
	case (name == "min" || name == "max") && (kind == gcl.KindInt || kind == gcl.KindString):
		f.makeRepeatable(args)
		f.define(v, f.extreme(name, args))
	case name == "min", name == "max", name == "real", name == "imag", name == "complex":
		symbol := &gcl.Symbol{Key: library.CallFormat(name, len(args)), Format: library.CallFormat(name, len(args))}
		f.define(v, gcl.Apply(symbol, f.typ(v.Type()), args...))
	case name == "append" && kind == gcl.KindSlice && len(args) == 1:
		f.define(v, args[0])
	case name == "append" && kind == gcl.KindSlice && flattened:
		f.emit(&gcl.Append{Key: f.Key(f.pos), Target: f.produce(v), Slice: args[0], Elems: args[1:]})
	case name == "append" && kind == gcl.KindSlice && isSequence(args[1]):
		f.emit(&gcl.Append{Key: f.Key(f.pos), Target: f.produce(v), Slice: args[0], Spread: args[1]})
	case name == "copy" && kind == gcl.KindSlice && isSequence(args[1]):
		f.emit(&gcl.Copy{Count: f.produceIfUsed(v), To: args[0], From: args[1]})
	case name == "delete" && modelsMap(args[0].Type):
		f.emit(&gcl.Delete{Map: args[0], Key: args[1]})
	case name == "panic":
		f.abort(args[0])
	case name == "recover" && f.deferred:
		f.emit(&gcl.Recover{Target: f.produceIfUsed(v)})
	default:
		if isUnsafeBuiltin(name) {
			f.doubt = UnsafeDoubt
		}
		f.opaque(v, f.callKey(call), args, behaviourOfBuiltin(call))
	}
}

func (f *frame) produceIfUsed(v ssa.Value) *gcl.Expr {
	if v == nil || len(users(v)) == 0 {
		return nil
	}
	return f.produce(v)
}

// extreme returns the min or the max of totally ordered operands. Each is written twice, so a large
// one is saved: the text would otherwise double with every further operand.
func (f *frame) extreme(name string, operands []*gcl.Expr) *gcl.Expr {
	better := gcl.OpLt
	if name == "max" {
		better = gcl.OpGt
	}
	best := operands[0]
	for _, next := range operands[1:] {
		if tooLarge(best) || tooLarge(next) {
			best, next = f.save(best), f.save(next)
		}
		best = gcl.Choose(gcl.Binary(better, best, next), best, next)
	}
	return best
}

// isUnsafeBuiltin tells the functions of package unsafe, which alone among built-in ones are exported.
func isUnsafeBuiltin(name string) bool { return name != "" && name[:1] != strings.ToLower(name[:1]) }

func behaviourOfBuiltin(call *ssa.CallCommon) library.Behaviour {
	var b library.Behaviour
	switch builtinName(call) {
	case "len", "cap":
		kind := gcl.KindOf(call.Args[0].Type())
		b.Varies, b.Returns = kind == gcl.KindChan || kind == gcl.KindAbstract, true
	case "min", "max", "real", "imag", "complex", "ssa:deferstack":
		b.Returns = true
	case "panic":
	case "print", "println", "recover":
		b.Outside = true
	case "append", "copy", "clear", "delete":
		b.Allocates = true
		switch t := call.Args[0].Type(); gcl.KindOf(t) {
		case gcl.KindSlice:
			b.Writes.AddElements(gcl.ElemOf(t))
		case gcl.KindMap:
			b.Writes.AddMap(t)
		default:
			return library.Unknown()
		}
	default:
		return library.Unknown()
	}
	return b
}
