// Package library is what the translation knows of the standard library, whose bodies it never sees.
package library

import (
	"bytes"
	"errors"
	"fmt"
	"go/types"
	"math"
	"math/bits"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/gorip/gorip/translate/gcl"
)

// A pure function has no effect, always returns, and depends only on its arguments.
type pure struct {
	real  reflect.Value // the function itself, to compute calls on constants; may be the zero Value
	facts []facts       // by result
}

func known[F any](real F, perResult ...facts) pure { return pure{reflect.ValueOf(real), perResult} }

func unevaluated(perResult ...facts) pure { return pure{facts: perResult} }

var pures = map[string]pure{
	"strings.Compare":       known(strings.Compare, comparesStrings),
	"strings.Contains":      known(strings.Contains, contains),
	"strings.ContainsAny":   known(strings.ContainsAny, needsElement),
	"strings.ContainsRune":  known(strings.ContainsRune, needsElement),
	"strings.Count":         known(strings.Count, atLeast(0)),
	"strings.Cut":           known(strings.Cut, noLonger, noLonger, contains),
	"strings.CutPrefix":     known(strings.CutPrefix, trimsPrefix, hasPrefix),
	"strings.CutSuffix":     known(strings.CutSuffix, trimsSuffix, hasSuffix),
	"strings.EqualFold":     known(strings.EqualFold, equalFold),
	"strings.HasPrefix":     known(strings.HasPrefix, hasPrefix),
	"strings.HasSuffix":     known(strings.HasSuffix, hasSuffix),
	"strings.Index":         known(strings.Index, indexOfPart),
	"strings.IndexAny":      known(strings.IndexAny, indexOfElement),
	"strings.IndexByte":     known(strings.IndexByte, indexOfByte),
	"strings.IndexRune":     known(strings.IndexRune, indexOfElement),
	"strings.Join":          known(strings.Join),
	"strings.LastIndex":     known(strings.LastIndex, indexOfPart),
	"strings.LastIndexAny":  known(strings.LastIndexAny, indexOfElement),
	"strings.LastIndexByte": known(strings.LastIndexByte, indexOfByte),
	"strings.Replace":       known(strings.Replace),
	"strings.ReplaceAll":    known(strings.ReplaceAll),
	"strings.ToLower":       known(strings.ToLower, keepsEmptiness),
	"strings.ToUpper":       known(strings.ToUpper, keepsEmptiness),
	"strings.Trim":          known(strings.Trim, trims),
	"strings.TrimLeft":      known(strings.TrimLeft, trims),
	"strings.TrimPrefix":    known(strings.TrimPrefix, trimsPrefix),
	"strings.TrimRight":     known(strings.TrimRight, trims),
	"strings.TrimSpace":     known(strings.TrimSpace, trims),
	"strings.TrimSuffix":    known(strings.TrimSuffix, trimsSuffix),

	"bytes.Compare":       known(bytes.Compare, between(-1, 1)),
	"bytes.Contains":      known(bytes.Contains, contains),
	"bytes.ContainsAny":   known(bytes.ContainsAny, needsElement),
	"bytes.ContainsRune":  known(bytes.ContainsRune, needsElement),
	"bytes.Count":         known(bytes.Count, atLeast(0)),
	"bytes.Equal":         known(bytes.Equal, equalSlices),
	"bytes.EqualFold":     known(bytes.EqualFold),
	"bytes.HasPrefix":     known(bytes.HasPrefix, contains),
	"bytes.HasSuffix":     known(bytes.HasSuffix, contains),
	"bytes.Index":         known(bytes.Index, indexOfPart),
	"bytes.IndexAny":      known(bytes.IndexAny, indexOfElement),
	"bytes.IndexByte":     known(bytes.IndexByte, indexOfElement),
	"bytes.IndexRune":     known(bytes.IndexRune, indexOfElement),
	"bytes.LastIndex":     known(bytes.LastIndex, indexOfPart),
	"bytes.LastIndexByte": known(bytes.LastIndexByte, indexOfElement),
	"bytes.Trim":          known(bytes.Trim, noLonger),
	"bytes.TrimLeft":      known(bytes.TrimLeft, noLonger),
	"bytes.TrimPrefix":    known(bytes.TrimPrefix, noLonger),
	"bytes.TrimRight":     known(bytes.TrimRight, noLonger),
	"bytes.TrimSpace":     known(bytes.TrimSpace, noLonger),
	"bytes.TrimSuffix":    known(bytes.TrimSuffix, noLonger),

	"unicode.IsControl": runeClass(unicode.IsControl),
	"unicode.IsDigit":   runeClass(unicode.IsDigit),
	"unicode.IsGraphic": runeClass(unicode.IsGraphic),
	"unicode.IsLetter":  runeClass(unicode.IsLetter),
	"unicode.IsLower":   runeClass(unicode.IsLower),
	"unicode.IsMark":    runeClass(unicode.IsMark),
	"unicode.IsNumber":  runeClass(unicode.IsNumber),
	"unicode.IsPrint":   runeClass(unicode.IsPrint),
	"unicode.IsPunct":   runeClass(unicode.IsPunct),
	"unicode.IsSpace":   runeClass(unicode.IsSpace),
	"unicode.IsSymbol":  runeClass(unicode.IsSymbol),
	"unicode.IsTitle":   runeClass(unicode.IsTitle),
	"unicode.IsUpper":   runeClass(unicode.IsUpper),
	"unicode.ToLower":   known(unicode.ToLower, shiftsCase('A', 'a')),
	"unicode.ToTitle":   known(unicode.ToTitle, shiftsCase('a', 'A')),
	"unicode.ToUpper":   known(unicode.ToUpper, shiftsCase('a', 'A')),

	"unicode/utf8.DecodeLastRune":         known(utf8.DecodeLastRune, between(0, utf8.MaxRune), runeWidth),
	"unicode/utf8.DecodeLastRuneInString": known(utf8.DecodeLastRuneInString, between(0, utf8.MaxRune), runeWidth),
	"unicode/utf8.DecodeRune":             known(utf8.DecodeRune, between(0, utf8.MaxRune), runeWidth),
	"unicode/utf8.DecodeRuneInString":     known(utf8.DecodeRuneInString, firstRune, firstRuneWidth),
	"unicode/utf8.FullRune":               known(utf8.FullRune, needsElement),
	"unicode/utf8.FullRuneInString":       known(utf8.FullRuneInString, needsElement),
	"unicode/utf8.RuneCount":              known(utf8.RuneCount, countsRunes),
	"unicode/utf8.RuneCountInString":      known(utf8.RuneCountInString, countsRunes),
	"unicode/utf8.RuneLen":                known(utf8.RuneLen, runeLen),
	"unicode/utf8.RuneStart":              known(utf8.RuneStart, runeStart),
	"unicode/utf8.Valid":                  known(utf8.Valid),
	"unicode/utf8.ValidRune":              known(utf8.ValidRune, validRune),
	"unicode/utf8.ValidString":            known(utf8.ValidString),
	"unicode/utf16.DecodeRune":            known(utf16.DecodeRune),
	"unicode/utf16.EncodeRune":            known(utf16.EncodeRune),
	"unicode/utf16.IsSurrogate":           known(utf16.IsSurrogate),

	"math.Abs":             known(math.Abs, absolute),
	"math.Ceil":            known(math.Ceil),
	"math.Cos":             known(math.Cos),
	"math.Exp":             known(math.Exp),
	"math.Float32frombits": known(math.Float32frombits),
	"math.Float64frombits": known(math.Float64frombits),
	"math.Floor":           known(math.Floor),
	"math.Hypot":           known(math.Hypot),
	"math.Inf":             known(math.Inf),
	"math.IsInf":           known(math.IsInf, isInf),
	"math.IsNaN":           known(math.IsNaN, isNaN),
	"math.Log":             known(math.Log),
	"math.Log10":           known(math.Log10),
	"math.Log2":            known(math.Log2),
	"math.Max":             known(math.Max),
	"math.Min":             known(math.Min),
	"math.Mod":             known(math.Mod),
	"math.Modf":            known(math.Modf),
	"math.NaN":             known(math.NaN),
	"math.Pow":             known(math.Pow),
	"math.Pow10":           known(math.Pow10),
	"math.Round":           known(math.Round),
	"math.Sin":             known(math.Sin),
	"math.Sqrt":            known(math.Sqrt),
	"math.Tan":             known(math.Tan),
	"math.Trunc":           known(math.Trunc),
	// These can tell one NaN from another, which constants do not.
	"math.Copysign":    unevaluated(),
	"math.Float32bits": unevaluated(),
	"math.Float64bits": unevaluated(),
	"math.Signbit":     unevaluated(),

	"math/bits.Add64":           known(bits.Add64),
	"math/bits.LeadingZeros":    known(bits.LeadingZeros, countsZeros),
	"math/bits.LeadingZeros8":   known(bits.LeadingZeros8, countsZeros),
	"math/bits.LeadingZeros16":  known(bits.LeadingZeros16, countsZeros),
	"math/bits.LeadingZeros32":  known(bits.LeadingZeros32, countsZeros),
	"math/bits.LeadingZeros64":  known(bits.LeadingZeros64, countsZeros),
	"math/bits.Len":             known(bits.Len, countsBits),
	"math/bits.Len8":            known(bits.Len8, countsBits),
	"math/bits.Len16":           known(bits.Len16, countsBits),
	"math/bits.Len32":           known(bits.Len32, countsBits),
	"math/bits.Len64":           known(bits.Len64, countsBits),
	"math/bits.Mul64":           known(bits.Mul64),
	"math/bits.OnesCount":       known(bits.OnesCount, countsBits),
	"math/bits.OnesCount8":      known(bits.OnesCount8, countsBits),
	"math/bits.OnesCount16":     known(bits.OnesCount16, countsBits),
	"math/bits.OnesCount32":     known(bits.OnesCount32, countsBits),
	"math/bits.OnesCount64":     known(bits.OnesCount64, countsBits),
	"math/bits.RotateLeft32":    known(bits.RotateLeft32),
	"math/bits.RotateLeft64":    known(bits.RotateLeft64),
	"math/bits.Sub64":           known(bits.Sub64),
	"math/bits.TrailingZeros":   known(bits.TrailingZeros, countsZeros),
	"math/bits.TrailingZeros8":  known(bits.TrailingZeros8, countsZeros),
	"math/bits.TrailingZeros16": known(bits.TrailingZeros16, countsZeros),
	"math/bits.TrailingZeros32": known(bits.TrailingZeros32, countsZeros),
	"math/bits.TrailingZeros64": known(bits.TrailingZeros64, countsZeros),

	"strconv.Atoi":       known(strconv.Atoi, nil, rejectsEmpty),
	"strconv.FormatBool": known(strconv.FormatBool, noShorterThan(4)),
	"strconv.Itoa":       known(strconv.Itoa, noShorterThan(1)),
	"strconv.ParseBool":  known(strconv.ParseBool, nil, rejectsEmpty),
	"strconv.ParseFloat": known(strconv.ParseFloat, nil, rejectsEmpty),
	"strconv.ParseInt":   known(strconv.ParseInt, nil, rejectsEmpty),
	"strconv.ParseUint":  known(strconv.ParseUint, nil, rejectsEmpty),
	"strconv.Quote":      known(strconv.Quote, noShorterThan(2)),
	"strconv.QuoteRune":  known(strconv.QuoteRune, noShorterThan(3)),

	"path.Base":  known(path.Base, noShorterThan(1)),
	"path.Clean": known(path.Clean, noShorterThan(1)),
	"path.Dir":   known(path.Dir, noShorterThan(1)),
	"path.Ext":   known(path.Ext, noLonger),
	"path.IsAbs": known(path.IsAbs, needsElement),

	"errors.Is":     known(errors.Is, matchesError),
	"errors.New":    known(errors.New, NotNil),
	"errors.Unwrap": known(errors.Unwrap),

	"slices.Contains": unevaluated(needsElement),
	"slices.Equal":    unevaluated(equalSlices),
	"slices.Index":    unevaluated(indexOfElement),

	"fmt.Errorf":   unevaluated(NotNil),
	"fmt.Sprint":   unevaluated(),
	"fmt.Sprintf":  unevaluated(),
	"fmt.Sprintln": unevaluated(noShorterThan(1)),
}

// IsPure reports whether a call of fn has no effect and always returns. operands are the types
// of its arguments before they are boxed, with variadic ones listed singly.
func IsPure(fn *types.Func, operands []types.Type) bool {
	if _, ok := pures[fn.FullName()]; !ok {
		return false
	}
	switch fn.Pkg().Path() {
	case "fmt":
		return !slices.ContainsFunc(operands, func(t types.Type) bool { return !printsPlainly(t) })
	case "slices": // comparing elements must not panic
		return gcl.KindOf(operands[0]) == gcl.KindSlice && gcl.EqualIsSame(gcl.ElemOf(operands[0]))
	}
	return true
}

// Apply returns the results of a call for which IsPure holds.
func Apply(fn *types.Func, results []types.Type, args []*gcl.Expr) []*gcl.Expr {
	readsMemory := slices.ContainsFunc(args, func(arg *gcl.Expr) bool {
		if arg.Op == gcl.OpBox {
			arg = arg.Args[0]
		}
		return gcl.KindOf(arg.Type) > gcl.KindString
	})
	calls := make([]*gcl.Expr, len(results))
	for i, t := range results {
		s := pures[fn.FullName()].symbol(fn.FullName(), i)
		s.ReadsMemory = readsMemory
		s.Allocates = gcl.KindOf(t) == gcl.KindInterface && fn.Name() != "Unwrap"
		if fn.Signature().Variadic() || fn.Signature().TypeParams().Len() > 0 {
			for _, arg := range args {
				s.Key += " " + arg.Type.String()
			}
		}
		if len(results) == 1 {
			s.Package, s.Format = fn.Pkg(), CallFormat(fn.Name(), len(args))
		}
		calls[i] = gcl.Fold(gcl.Apply(s, t, args...))
	}
	return calls
}

// CallFormat returns the gcl.Symbol format of a call with n arguments.
func CallFormat(name string, n int) string {
	args := make([]string, n)
	for i := range args {
		args[i] = fmt.Sprintf("%%[%d]s", i+1)
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

func (p pure) symbol(name string, result int) *gcl.Symbol {
	s := &gcl.Symbol{Key: path.Base(name)}
	if result > 0 {
		s.Key += "#" + strconv.Itoa(result)
	}
	if result < len(p.facts) {
		s.Facts = p.facts[result]
	}
	if p.real.IsValid() {
		s.Eval = func(call *gcl.Expr) *gcl.Expr { return evaluate(p.real, result, call) }
	}
	return s
}

// evaluate calls the real function on constants. It returns nil for a result that no constant spells.
func evaluate(real reflect.Value, result int, call *gcl.Expr) *gcl.Expr {
	args := make([]reflect.Value, len(call.Args))
	for i, c := range call.Args {
		switch args[i] = reflect.New(real.Type().In(i)).Elem(); {
		case args[i].CanInt():
			args[i].SetInt(c.Int64())
		case args[i].CanUint():
			args[i].SetUint(c.Bits)
		case args[i].CanFloat():
			args[i].SetFloat(c.Float64())
		case args[i].Kind() == reflect.Bool:
			args[i].SetBool(c == gcl.True)
		case args[i].Kind() == reflect.String:
			args[i].SetString(c.Name)
		default:
			return nil
		}
	}
	switch v := real.Call(args)[result]; {
	case v.CanInt():
		return gcl.Integer(call.Type, uint64(v.Int()))
	case v.CanUint():
		return gcl.Integer(call.Type, v.Uint())
	case v.CanFloat():
		return gcl.Float(call.Type, v.Float())
	case v.Kind() == reflect.Bool:
		return gcl.Bool(v.Bool())
	case v.Kind() == reflect.String:
		return gcl.String(call.Type, v.String())
	case v.Kind() == reflect.Interface && v.IsNil():
		return gcl.Zero(call.Type)
	}
	return nil
}
