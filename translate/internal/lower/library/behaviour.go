package library

import (
	"go/types"
	"slices"
	"strings"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/footprint"
)

// A Behaviour bounds what a call does. The zero value only computes its results, or panics.
type Behaviour struct {
	Writes    footprint.Set
	Outside   bool // it may act on more than memory, or run unknown code
	Varies    bool // its results depend on more than its arguments and memory
	Allocates bool
	Returns   bool // it never panics or hangs
}

// Unknown is the behaviour of a call that may do anything.
func Unknown() Behaviour { return Behaviour{Writes: footprint.All(), Outside: true} }

// Include widens b to allow all that other does.
func (b *Behaviour) Include(other Behaviour) {
	b.Writes.AddSet(other.Writes)
	b.Outside, b.Varies, b.Allocates = b.Outside || other.Outside, b.Varies || other.Varies, b.Allocates || other.Allocates
	b.Returns = b.Returns && other.Returns
}

// confined are the packages whose functions act only on what their arguments reach.
var confined = []string{
	"bytes", "cmp", "container/list", "container/ring", "encoding/base64", "encoding/binary", "encoding/hex", "errors",
	"math", "math/big", "math/bits", "path", "slices", "sort", "strconv", "strings", "unicode", "unicode/utf16", "unicode/utf8",
}

// readers are confined functions that write nothing, and whether each always returns.
var readers = map[string]bool{
	"bytes.Clone": true, "bytes.Cut": true, "bytes.CutPrefix": true, "bytes.CutSuffix": true, "bytes.Fields": true,
	"bytes.Join": false, "bytes.NewBuffer": true, "bytes.NewReader": true, "bytes.Repeat": false, "bytes.Replace": true,
	"bytes.ReplaceAll": true, "bytes.Split": true, "bytes.SplitN": true, "bytes.ToLower": true, "bytes.ToUpper": true,
	"(*bytes.Buffer).Bytes": false, "(*bytes.Buffer).Len": false, "(*bytes.Buffer).String": false,
	"(*strings.Builder).Len": false, "(*strings.Builder).String": false,
	"strings.Fields": true, "strings.NewReader": true, "strings.Split": true, "strings.SplitN": true,
	"slices.BinarySearch": true, "slices.Clone": true, "slices.Compare": true, "slices.Contains": false, "slices.Equal": false,
	"slices.Index": false, "slices.IsSorted": true, "slices.Max": false, "slices.Min": false, "maps.Clone": true,
	"sort.SearchInts": true, "sort.SearchStrings": true, "unicode.In": false, "unicode.Is": false, "errors.Join": true,
	"encoding/hex.EncodeToString":        true,
	"(encoding/binary.bigEndian).Uint16": false, "(encoding/binary.littleEndian).Uint16": false,
	"(encoding/binary.bigEndian).Uint32": false, "(encoding/binary.littleEndian).Uint32": false,
	"(encoding/binary.bigEndian).Uint64": false, "(encoding/binary.littleEndian).Uint64": false,
	"(time.Time).Add": true, "(time.Time).After": true, "(time.Time).Before": true, "(time.Time).Equal": true,
	"(time.Time).IsZero": true, "(time.Time).Sub": true, "(time.Time).Unix": true, "(time.Time).UnixNano": true,
	"(time.Duration).Seconds": true, "(time.Duration).Milliseconds": true, "(time.Duration).String": true,
}

// Of returns the behaviour of a function of another package. operands are as for IsPure,
// with the receiver first.
func Of(fn *types.Func, operands []types.Type) Behaviour {
	name := fn.FullName()
	if IsPure(fn, operands) {
		return Behaviour{Returns: true, Allocates: true}
	}
	if returns, ok := readers[name]; ok {
		return Behaviour{Returns: returns, Allocates: true}
	}
	b := Behaviour{Allocates: true}
	switch _, formats := pures[name]; {
	case formats && fn.Pkg().Path() == "fmt":
		// Its operands' methods run, and it recovers from their panics.
		b.Varies = true
		if b.Returns = !slices.ContainsFunc(operands, runsMethods); !b.Returns {
			b.Writes = footprint.All()
		}
	case name == "time.Now", name == "time.Since", name == "time.Until":
		b.Varies, b.Returns = true, true
	case fn.Pkg().Path() == "sync" && strings.HasSuffix(name, "Unlock") && fn.Signature().Recv() != nil:
		// Other goroutines' writes become visible when a lock is taken, not when it is released.
		b.Outside = true
		b.Writes.AddReachable(operands[0])
	case strings.HasPrefix(name, "(*strings.Builder)."):
		b.Writes.AddPointee(gcl.ElemOf(operands[0])) // nothing else refers to its buffer
	case slices.Contains(confined, fn.Pkg().Path()):
		for _, t := range operands {
			b.Writes.AddReachable(t)
			b.Outside = b.Outside || b.Writes.IsAll()
		}
		if b.Outside || takesInterface(fn.Signature()) {
			return Unknown()
		}
	default:
		return Unknown()
	}
	return b
}

// takesInterface reports whether a function may call methods of its arguments.
func takesInterface(signature *types.Signature) bool {
	for param := range signature.Params().Variables() {
		if gcl.KindOf(param.Type()) == gcl.KindInterface {
			return true
		}
	}
	return false
}

// NeverNil reports whether the only result of fn is never nil, however it is called.
func NeverNil(fn *types.Func) bool { return fn.FullName() == "fmt.Errorf" }

// MayRecover reports whether a function of another package may call recover itself.
// No exported function of the standard library does so on behalf of its caller.
func MayRecover(fn *types.Func) bool {
	first, _, _ := strings.Cut(fn.Pkg().Path(), "/")
	return !slices.Contains([]string{"bufio", "bytes", "compress", "database", "fmt", "io", "log", "net", "os", "strings", "sync", "time"}, first)
}

// printsPlainly reports whether fmt prints t's values without calling a method or showing an address.
func printsPlainly(t types.Type) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok && named.NumMethods() > 0 {
		return false
	}
	switch gcl.KindOf(t) {
	case gcl.KindBool, gcl.KindInt, gcl.KindFloat, gcl.KindString:
		return true
	case gcl.KindSlice, gcl.KindArray:
		_, basic := types.Unalias(gcl.ElemOf(t)).(*types.Basic)
		return basic && printsPlainly(gcl.ElemOf(t))
	}
	return false
}

// runsMethods reports whether printing t's values may run a method other than an error's.
func runsMethods(t types.Type) bool {
	return !printsPlainly(t) && !types.Identical(t, types.Universe.Lookup("error").Type())
}
