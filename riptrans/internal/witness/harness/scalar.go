//go:build go1.21

package harness

import (
	"math"
	"math/bits"
	"reflect"
	"strconv"
	"strings"
	"unicode"
)

var (
	boolType    = reflect.TypeOf(false)
	byteType    = reflect.TypeOf(byte(0))
	intType     = reflect.TypeOf(0)
	float64Type = reflect.TypeOf(0.0)
	stringType  = reflect.TypeOf("")
	errorType   = reflect.TypeOf((*error)(nil)).Elem()
)

// A class is a group of kinds that are treated alike.
type class int

const (
	composite class = iota
	boolean
	signed
	unsigned
	floating
	textual // a string
)

func classOf(t reflect.Type) class {
	switch k := t.Kind(); {
	case k == reflect.Bool:
		return boolean
	case reflect.Int <= k && k <= reflect.Int64:
		return signed
	case reflect.Uint <= k && k <= reflect.Uintptr:
		return unsigned
	case k == reflect.Float32 || k == reflect.Float64:
		return floating
	case k == reflect.String:
		return textual
	}
	return composite
}

func (c class) isInteger() bool { return c == signed || c == unsigned }

// bitsOf returns a bool or a number as SeedValue.Bits has it. All NaNs are one.
func bitsOf(v reflect.Value) uint64 {
	switch classOf(v.Type()) {
	case boolean:
		if v.Bool() {
			return 1
		}
	case signed:
		return uint64(v.Int())
	case unsigned:
		return v.Uint()
	case floating:
		if math.IsNaN(v.Float()) {
			return math.Float64bits(math.NaN())
		}
		return math.Float64bits(v.Float())
	}
	return 0
}

func setBits(v reflect.Value, b uint64) {
	switch classOf(v.Type()) {
	case boolean:
		v.SetBool(b&1 == 1)
	case signed:
		v.SetInt(int64(b))
	case unsigned:
		v.SetUint(b)
	case floating:
		v.SetFloat(math.Float64frombits(b))
	}
}

// fit returns b as it would be after a trip through a variable of type t.
func fit(t reflect.Type, b uint64) uint64 {
	switch c := classOf(t); c {
	case boolean:
		return b & 1
	case signed:
		return uint64(int64(b<<(64-t.Bits())) >> (64 - t.Bits()))
	case unsigned:
		return b << (64 - t.Bits()) >> (64 - t.Bits())
	}
	f := math.Float64frombits(b)
	if t.Kind() == reflect.Float32 {
		f = float64(float32(f))
	}
	if math.IsNaN(f) {
		f = math.NaN()
	}
	return math.Float64bits(f)
}

// limits returns the least and greatest values of an integer type.
func limits(t reflect.Type) (least, greatest uint64) {
	if classOf(t) == unsigned {
		return 0, fit(t, math.MaxUint64)
	}
	greatest = 1<<(t.Bits()-1) - 1
	return ^greatest, greatest
}

// scalar spells a bool or a number. Unless typed is set, it may rely on its context for its type.
func (n *namer) scalar(t reflect.Type, b uint64, char, typed bool) string {
	var text string
	var natural reflect.Type // the type that text has by itself
	switch classOf(t) {
	case boolean:
		text, natural = strconv.FormatBool(b == 1), boolType
	case floating:
		var constant bool
		text, constant = n.float(math.Float64frombits(b), t.Bits())
		natural, typed = float64Type, typed || !constant
		if constant && !strings.ContainsAny(text, ".e") {
			natural = intType
		}
	default:
		if name := n.constantName(t, b); name != "" {
			return name
		}
		text, natural = n.integer(t, b), intType
		if char && b <= unicode.MaxRune && isCharacter(rune(b), t) {
			text, natural = strconv.QuoteRune(rune(b)), reflect.TypeOf('a')
			text = strings.ReplaceAll(text, "\uFFFD", `\uFFFD`) // as itself, it looks like damage
		}
	}
	if typed && t != natural {
		return n.convert(t, text)
	}
	return text
}

func isCharacter(r rune, t reflect.Type) bool {
	return r == '\t' || r == '\n' || r == '\r' || strconv.IsPrint(r) && (r < unicode.MaxASCII || t.Bits() > 8)
}

// constantName returns the package's name for a value, or for each of its bits, if it has one.
func (n *namer) constantName(t reflect.Type, b uint64) string {
	if t.PkgPath() != n.own {
		return ""
	}
	var flags []string
	rest, allFlags := b, true
	for _, c := range n.Constants[t.Name()] {
		switch {
		case c.Bits == b:
			return c.Name
		case bits.OnesCount64(c.Bits) > 1:
			allFlags = false
		case c.Bits&rest != 0:
			flags, rest = append(flags, c.Name), rest&^c.Bits
		}
	}
	if !allFlags || rest != 0 || len(n.Constants[t.Name()]) < 4 {
		return ""
	}
	return strings.Join(flags, "|")
}

func (n *namer) integer(t reflect.Type, b uint64) string {
	text, limit := strconv.FormatInt(int64(b), 10), "Int"
	if classOf(t) == unsigned {
		text, limit = strconv.FormatUint(b, 10), "Uint"
	}
	if t.Bits() < 32 {
		return text
	}
	if k := t.Kind(); k != reflect.Int && k != reflect.Uint || n.GoMinor < 17 {
		limit += strconv.Itoa(t.Bits())
	}
	const near = 16
	switch least, greatest := limits(t); {
	case b == greatest:
		return n.qualified("math", "Max"+limit)
	case greatest-b <= near:
		return n.qualified("math", "Max"+limit) + " - " + strconv.FormatUint(greatest-b, 10)
	case least != 0 && b == least:
		return n.qualified("math", "Min"+limit)
	case least != 0 && b-least <= near:
		return n.qualified("math", "Min"+limit) + " + " + strconv.FormatUint(b-least, 10)
	}
	return text
}

// float spells a constant, or else an expression of type float64.
func (n *namer) float(f float64, size int) (text string, constant bool) {
	switch {
	case math.IsNaN(f):
		return n.qualified("math", "NaN") + "()", false
	case math.IsInf(f, 1):
		return n.qualified("math", "Inf") + "(1)", false
	case math.IsInf(f, -1):
		return n.qualified("math", "Inf") + "(-1)", false
	case f == 0 && math.Signbit(f):
		return n.qualified("math", "Copysign") + "(0, -1)", false
	}
	return strconv.FormatFloat(f, 'g', -1, size), true
}

// minRun is the length from which a run of one byte is spelt with strings.Repeat.
const minRun = 24

// text spells a string of type t.
func (n *namer) text(t reflect.Type, s string, typed bool) string {
	var parts []string
	done := 0
	for i := 0; i < len(s); {
		run := runAt(s, i)
		if run >= minRun {
			if done < i {
				parts = append(parts, quote(s[done:i]))
			}
			parts = append(parts, n.qualified("strings", "Repeat")+"("+quote(s[i:i+1])+", "+strconv.Itoa(run)+")")
			done, typed = i+run, true
		}
		i += run
	}
	if done < len(s) || s == "" {
		parts = append(parts, quote(s[done:]))
	}
	text := strings.Join(parts, "+")
	if typed && t != stringType {
		return n.convert(t, text)
	}
	return text
}

func runAt[S string | []byte](s S, i int) int {
	end := i
	for end < len(s) && s[end] == s[i] {
		end++
	}
	return end - i
}

func quote(s string) string {
	if quoted := strconv.Quote(s); !strings.ContainsAny(s, `"\`) || !strconv.CanBackquote(s) ||
		strings.IndexFunc(s, func(r rune) bool { return !strconv.IsPrint(r) }) >= 0 {
		return quoted
	}
	return "`" + s + "`"
}
