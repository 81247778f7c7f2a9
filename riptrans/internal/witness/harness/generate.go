//go:build go1.21

package harness

import (
	"math"
	"math/rand"
	"reflect"
)

// A generator invents values. What it invents depends only on its seed and on what it is given.
type generator struct {
	random  *rand.Rand
	near    []*Words // the constants of the mutant and of its function
	far     *Words   // those of the package
	samples [][]byte
	present Words // what the input that is being changed holds already

	natural bool // set no unexported field
	timid   bool // keep to small numbers
}

// maxNesting is the depth of a new value, past which everything that can be is zero.
const maxNesting = 5

func (g *generator) below(n int) int       { return g.random.Intn(n) }
func (g *generator) percent(p int) bool    { return g.below(100) < p }
func pick[T any](g *generator, from []T) T { return from[g.below(len(from))] }

// words returns a source of constants, the nearer more often.
func (g *generator) words() *Words {
	switch n := g.below(10); {
	case n < 2:
		return &g.present
	case n < 7:
		return pick(g, g.near)
	}
	return g.far
}

func (g *generator) generate(d *domain, depth int) *value {
	switch {
	case len(d.makers) > 0 && depth < maxNesting && (!d.literal || g.percent(50)):
		if g.percent(4) {
			return nil
		}
		choice := g.below(len(d.makers))
		return g.withSteps(d, &value{Form: made, Choice: choice, Items: g.generateAll(d.makers[choice].params, depth)}, depth)
	case !d.literal:
		return nil
	case d.isText():
		return text(d, g.text())
	case d.class != composite:
		return number(d, g.bits(d))
	case depth >= maxNesting || g.percent(4+8*depth):
		return nil
	}
	return g.withSteps(d, g.composite(d, depth), depth)
}

func (g *generator) generateAll(domains []*domain, depth int) []*value {
	values := make([]*value, len(domains))
	for i, d := range domains {
		values[i] = g.generate(d, depth+1)
	}
	return values
}

func (g *generator) composite(d *domain, depth int) *value {
	v := &value{}
	switch d.typ.Kind() {
	case reflect.Slice, reflect.Array:
		for n := min(g.length(), d.maxItems()); n > 0; n-- {
			v.Items = append(v.Items, g.generate(d.elem, depth+1))
		}
	case reflect.Map:
		for n := g.below(3); n > 0; n-- {
			v.Items = append(v.Items, g.generate(d.key, depth+1), g.generate(d.elem, depth+1))
		}
	case reflect.Struct:
		v.Items = make([]*value, len(d.fields))
		share := pick(g, []int{20, 50, 90})
		for i, f := range d.fields {
			if g.maySet(f) && g.percent(share) {
				v.Items[i] = g.generate(f.domain, depth+1)
			}
		}
	case reflect.Pointer:
		v.Items = []*value{g.generate(d.elem, depth+extraDepth(d.elem))}
	case reflect.Interface:
		v.Choice = g.below(len(d.concrete))
		held := d.concrete[v.Choice]
		v.Items = []*value{g.generate(held, depth+1)}
		if v.Items[0] == nil && held.typ.Kind() == reflect.Pointer && g.percent(90) {
			return nil // a nil pointer in an interface is seldom what anyone means
		}
	case reflect.Func:
		v.Choice = int(pick(g, d.behaviours()))
		switch behaviour(v.Choice) {
		case constant:
			v.Items = g.generateAll(d.results, depth+1)
		case equals:
			v.Items = []*value{g.generate(d.key, depth+1)}
		}
	}
	return v
}

// extraDepth lets a struct count as deep as the pointer to it.
func extraDepth(d *domain) int {
	if d.typ.Kind() == reflect.Struct {
		return 0
	}
	return 1
}

func (g *generator) maySet(f field) bool { return f.IsExported() || !g.natural }

func (d *domain) maxItems() int {
	const maxSlice = 70
	if d.typ.Kind() == reflect.Array {
		return min(d.typ.Len(), maxSlice)
	}
	return maxSlice
}

func (g *generator) length() int {
	if g.percent(4) {
		if n := g.integer(); 0 <= n && n <= 33 {
			return int(n)
		}
	}
	return pick(g, []int{0, 1, 1, 1, 2, 2, 2, 3, 3, 4})
}

func (g *generator) withSteps(d *domain, v *value, depth int) *value {
	for len(d.steps) > 0 && v != nil && depth < maxNesting-1 && g.percent(55-20*depth) {
		v = g.step(d, v, depth)
	}
	return v
}

func (g *generator) step(d *domain, base *value, depth int) *value {
	choice := g.below(len(d.steps))
	return &value{Form: stepped, Choice: choice, Items: append([]*value{base}, g.generateAll(d.steps[choice].params, depth)...)}
}

func (g *generator) bits(d *domain) uint64 {
	switch {
	case d.class == boolean:
		return uint64(g.below(2))
	case d.class == floating:
		return math.Float64bits(g.float())
	case d.char && g.percent(60):
		if token := []rune(string(g.token())); len(token) > 0 {
			return uint64(pick(g, token))
		}
	case d.typ.Bits() == 8 && g.percent(25):
		return uint64(g.below(256))
	case g.percent(5) && !g.timid:
		least, greatest := limits(d.typ)
		return pick(g, []uint64{least, greatest, greatest, least + 1, greatest - 1, greatest/2 + 1, 1 << g.below(d.typ.Bits())})
	}
	return uint64(g.integer())
}

func (g *generator) integer() int64 {
	switch n := g.below(100); {
	case n < 40:
		if ints := g.words().Ints; len(ints) > 0 {
			if word := pick(g, ints) + pick(g, []int64{0, 0, 0, -1, 1}); !g.timid || -1000 < word && word < 1000 {
				return word
			}
		}
	case n < 48:
		return -1 - int64(g.below(pick(g, []int{1, 3, 12})))
	case n < 60:
		return int64(g.below(13))
	case n < 68:
		return int64(g.below(pick(g, []int{100, 100, 1000})))
	}
	return int64(g.below(4))
}

var oddFloats = []float64{
	0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), 0.5, -0.5, 1.5, 0.1, 2.5, 1e21, 1e-7,
	math.MaxFloat64, math.SmallestNonzeroFloat64,
}

func (g *generator) float() float64 {
	switch n := g.below(10); {
	case n < 3:
		return pick(g, oddFloats)
	case n < 6:
		if floats := g.words().Floats; len(floats) > 0 {
			return pick(g, floats) * pick(g, []float64{1, 1, 1, -1, 0.5, 2})
		}
	case n < 7:
		return float64(g.integer()) + 0.5
	}
	return float64(g.integer())
}

var plainTokens = []string{"a", "a", "b", "c", "x", "A", "Z", "z", "0", "1", "9", " ", "\n", "\t", "-", ".", "_", "/", "é", "世", "\xff", "\x00"}

// token returns a short piece of text.
func (g *generator) token() []byte {
	if words := g.words().Strings; len(words) > 0 && g.percent(70) {
		word := pick(g, words)
		if len(word) == 1 && g.percent(15) {
			return []byte{word[0] + pick(g, []byte{1, 255})}
		}
		return word
	}
	return []byte(pick(g, plainTokens))
}

func (g *generator) text() (s []byte) {
	if len(g.samples) > 0 && g.percent(35) {
		return pick(g, g.samples)
	}
	for n := g.length(); n > 0 && len(s) < maxBytes; n-- {
		s = append(s, g.token()...)
	}
	return s
}
