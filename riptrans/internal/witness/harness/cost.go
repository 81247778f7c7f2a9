//go:build go1.21

package harness

import (
	"math"
	"reflect"
	"strconv"
)

// cost says how hard an input is to read. Shrinking lowers it.
func (in input) cost() (total float64) {
	for i, s := range in {
		// Later parameters are a little cheaper, so that of two orders one is chosen: Min(0, 1).
		total += s.cost() * (1 - float64(i)/1000)
		if s.value == nil && s.isReference() {
			total += 8 // nobody passes nil for these if anything else will do
		}
	}
	return total
}

func (d *domain) isReference() bool {
	kind := d.typ.Kind()
	return kind == reflect.Pointer || kind == reflect.Func || kind == reflect.Interface && d.typ != errorType
}

func (s slot) cost() float64 {
	switch {
	case s.value == nil && s.char && s.class.isInteger():
		return 2
	case s.value == nil && s.typ.Kind() == reflect.Struct:
		return max(slot{s.domain, s.resized(len(s.fields))}.cost()-1, 0)
	case s.value == nil:
		return 0
	case s.Form == made:
		m := s.makers[s.Choice]
		wrapper := 10 * float64(m.call.Type().NumOut()-1) // to drop its error
		return input(s.children()).cost() + float64(s.Choice)/10 + float64(len(m.Format))/10 + wrapper
	case s.Form == stepped:
		return s.child(0).cost() + input(s.children()[1:]).cost() + 6
	case s.isText():
		return textCost(s.Text)
	case s.class == floating:
		return floatCost(math.Float64frombits(s.Bits))
	case s.class != composite:
		return s.integerCost()
	}
	total := 1 + float64(s.Choice)/10
	for i, item := range s.Items {
		switch kind := s.typ.Kind(); {
		case kind == reflect.Interface && item == nil && s.child(i).isReference():
			total += 20 // a nil pointer in an interface
		case kind == reflect.Pointer && s.child(i).class != composite && item != nil:
			total += 6 + s.child(i).cost() // it takes a function literal, where new(T) does not
		case kind == reflect.Pointer || kind == reflect.Interface:
			total += s.child(i).cost()
		case kind != reflect.Struct:
			total += 2 + s.child(i).cost()
		case item != nil:
			total += 3 + s.child(i).cost()
		case s.fields[i].IsExported() && s.fields[i].Type.Kind() == reflect.Interface && s.fields[i].Type.PkgPath() == s.typ.PkgPath():
			total += 10 // as an operand of a node of a tree is
		}
	}
	return total
}

func (s slot) integerCost() float64 {
	if s.class == boolean {
		return 1
	}
	if s.char && s.Bits < 128 && isCharacter(rune(s.Bits), s.typ) {
		return characterCost(byte(s.Bits))
	}
	size, extra := float64(s.Bits), 0.0
	if s.char {
		extra = 2
	}
	if s.class == signed && int64(s.Bits) < 0 {
		size, extra = -float64(int64(s.Bits)), extra+0.8
	}
	const near = 16
	if least, greatest := limits(s.typ); s.typ.Bits() >= 32 && size > near && min(greatest-s.Bits, s.Bits-least) <= near {
		size = 1<<16 + float64(min(greatest-s.Bits, s.Bits-least)) // these have names
	}
	return 0.5 + math.Log2(1+size)/2 + extra
}

func floatCost(f float64) float64 {
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0) || f == 0:
		return 12
	case f < 0:
		return 0.8 + floatCost(-f)
	}
	return float64(len(strconv.FormatFloat(f, 'g', -1, 64))) + math.Min(math.Log2(1+f)/2, 10)
}

func characterCost(c byte) float64 {
	switch {
	case 'a' <= c && c <= 'z':
		return 1 + float64(c-'a')/100
	case '0' <= c && c <= '9':
		return 1.3 + float64(c-'0')/100
	case ' ' <= c && c <= '~':
		return 1.5 + float64(c)/1000
	case c == '\n' || c == '\t':
		return 1.8
	}
	return 3
}

func textCost(s []byte) float64 {
	total := 0.5
	for i := 0; i < len(s); {
		run := runAt(s, i)
		total += (1 + characterCost(s[i])) * (float64(min(run, minRun)) + float64(run)/1000)
		i += run
	}
	return total
}
