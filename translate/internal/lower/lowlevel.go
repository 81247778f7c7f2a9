package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/gorip/gorip/translate/gcl"
)

// UnsafeDoubt is the Doubt of a function that may access memory at more than one type.
const UnsafeDoubt = "it uses package unsafe"

// lowLevel is the ways in which code sees more of a value than gcl models.
type lowLevel uint8

const (
	makesAliases lowLevel = 1 << iota // it may give memory a second type, with package unsafe
	readsNaNBits                      // it can tell one NaN from another
)

// bitReaders gives the operand whose bits each function reads.
var bitReaders = map[string]int{"math.Copysign": 1, "math.Float32bits": 0, "math.Float64bits": 0, "math.Signbit": 0}

func lowLevelOf(instr ssa.Instruction) lowLevel {
	switch instr := instr.(type) {
	case *ssa.Convert:
		if isUnsafePointer(instr.X.Type()) {
			return makesAliases
		}
	case *ssa.Call:
		if isUnsafeBuiltin(builtinName(&instr.Call)) {
			return makesAliases
		}
		if fn := declaredCallee(&instr.Call); fn != nil {
			if operand, reads := bitReaders[fn.FullName()]; reads {
				if _, constant := instr.Call.Args[operand].(*ssa.Const); !constant {
					return readsNaNBits
				}
			}
		}
	}
	return 0
}

// doubtLowLevel notes a call that may hand back an alias of another type, or tell NaNs apart.
func (f *frame) doubtLowLevel(call *ssa.Call) {
	ways := lowLevelOf(call)
	if fn := declaredCallee(&call.Call); fn != nil && fn.Pkg() == f.Pkg {
		ways = f.summaryOf(fn).lowLevel
	}
	hasKind := func(list []types.Type, kinds ...gcl.Kind) bool {
		return slices.ContainsFunc(list, func(t types.Type) bool { return slices.Contains(kinds, gcl.KindOf(t)) })
	}
	switch {
	case ways&makesAliases != 0 && hasKind(f.resultTypes(&call.Call), gcl.KindPointer, gcl.KindSlice, gcl.KindString):
		f.doubt = UnsafeDoubt
	case ways&readsNaNBits != 0 && hasKind(operandTypes(&call.Call), gcl.KindFloat):
		f.doubt = "it reads the bits of a float, which can tell one NaN from another"
	}
}
