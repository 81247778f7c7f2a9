package wp

import (
	"fmt"
	"slices"

	"github.com/gorip/gorip/translate/gcl"
)

// A callLog keeps the first few visible calls of a run in ghost variables, a slot for each.
// Both versions share one, which lists the ghosts that either has used.
type callLog struct {
	callees   []loggedCallee
	arguments []loggedArgument
}

// A loggedCallee's ghost is true if the call in that slot is to one particular function.
type loggedCallee struct {
	slot  int
	ghost *gcl.Expr
}

// A loggedArgument is one argument of one callee in one slot.
type loggedArgument struct{ value, isSet *gcl.Expr }

const loggedCalls = 4

// logLost is set once visible calls may have been made that the log lacks.
var logLost = ghost("log lost", gcl.BoolType)

func slotFilled(slot int) *gcl.Expr { return ghost(fmt.Sprint("call ", slot), gcl.BoolType) }

func appendOnce[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

func (log *callLog) record(s state, stmt *gcl.Call, args []*gcl.Expr) state {
	if stmt.Reenters {
		return s.set(logLost, gcl.True)
	}
	updates := map[*gcl.Expr]*gcl.Expr{}
	earlierFilled := gcl.Not(s.get(logLost))
	for slot := range loggedCalls {
		here := gcl.And(earlierFilled, gcl.Not(s.get(slotFilled(slot))))
		earlierFilled = gcl.And(earlierFilled, s.get(slotFilled(slot)))
		if here == gcl.False {
			continue
		}
		raise := func(flag *gcl.Expr) { updates[flag] = gcl.Or(s.get(flag), here) }
		callee := ghost(fmt.Sprint("call ", slot, " to ", stmt.Key), gcl.BoolType)
		log.callees = appendOnce(log.callees, loggedCallee{slot, callee})
		raise(slotFilled(slot))
		raise(callee)
		for i, value := range args {
			name := fmt.Sprint(callee.Name, " given ", i, " ", value.Type)
			argument := loggedArgument{sparseGhost(name, value.Type), ghost(name+" is set", gcl.BoolType)}
			log.arguments = appendOnce(log.arguments, argument)
			if old, ok := s.vars[argument.value]; ok {
				value = gcl.Ite(here, value, old)
			}
			updates[argument.value] = value
			raise(argument.isSet)
		}
	}
	return s.setAll(updates)
}

// calls is a formula that implies that the versions make different visible calls.
func (c *contrast) calls(log *callLog) *gcl.Expr {
	differ := gcl.False
	for _, callee := range log.callees {
		differ = gcl.Or(differ, callee.onlyIn(c.original, c.mutant), callee.onlyIn(c.mutant, c.original))
	}
	for _, argument := range log.arguments {
		if both := gcl.And(c.original.get(argument.isSet), c.mutant.get(argument.isSet)); both != gcl.False {
			differ = gcl.Or(differ, gcl.And(both, c.values(c.original.get(argument.value), c.mutant.get(argument.value), 0)))
		}
	}
	return differ
}

func (callee loggedCallee) onlyIn(one, other state) *gcl.Expr {
	otherIsKnown := gcl.Or(other.get(slotFilled(callee.slot)), gcl.Not(other.get(logLost)))
	return gcl.And(one.get(callee.ghost), gcl.Not(other.get(callee.ghost)), otherIsKnown)
}
