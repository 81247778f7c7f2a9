package awkward

import (
	"math"
	"strings"
)

func Precedence(a, b int) (bool, int) {
	return a > 0 && b > 0 && a != b || a < -1 || b == 2, a&b | a<<1 ^ b&^1
}

func Crowded(a, b int) (int, bool) {
	p := &b
	return a + -b + a**p - -a, a <= -b
}

func Untyped(a, b int) (uint8, int64, bool) {
	n := uint(a & 7)
	var wide int64 = 1<<n - 1
	return 1<<n - 1, wide + 1<<n, 1<<n < 16
}

func Division(a, b int) int {
	if b != 0 && a/b > 1 {
		return a % b * 1
	}
	return a*0 + a/1 + a*b
}

func Shifts(a, b int) (int, level) {
	x := level(a)
	x <<= b & 3
	x |= 0x0F
	return a>>b + 1, ^x + 255
}

func Floats(a, b int) (celsius, float64, bool) {
	x, y := celsius(a)*1.5, math.Sqrt(float64(b))
	zero := 0.0
	if x < 0 || y >= 1 {
		zero = -zero
	}
	return -x / 2, zero * y, y > 0.5
}

func Complexes(a, b int) complex128 {
	z := complex(float64(a), 1)
	z *= 2
	return -z + complex(0, float64(b))
}

func NamedBools(a, b int) flag {
	var f flag = a < b
	if f && a > 0 {
		return !f
	}
	for f {
		tick()
		f = false
	}
	return f || b == 1
}

func Strings(a, b int) (string, bool) {
	s := strings.Repeat("x", a&3)
	t := `two
lines`
	if s < "xx" && len(s) > 0 && s[0] == 'x' {
		s += t
	}
	if strings.HasPrefix(s, "xx") {
		t = ""
	}
	return s + "!" + t, s == ""
}

func Constants(a, b int) int64 {
	const local = 3
	table := [4]int{0: 1, 1: 2, 3: local}
	names := map[int]int{0: 5, 1: 6, 2 * 2: 7}
	switch a {
	case 0, 1:
		return wait(2 * 60)
	case 2:
		return int64(table[3] + names[b])
	}
	return int64(len(table[1:2]) + len(make([]int, 2, 2)) + len(table) + int("ab"[1]))
}

func Guards(a, b int) int {
	list, values := chain(a), []int{1, 2, 3}
	w := wrapper{list}
	if list != nil && list.next != nil && list.next.value > 0 {
		return 1
	}
	if b >= 0 && b < len(values) && values[b] == 2 {
		return 2
	}
	if values[b+1] > 0 || w.value == 0 {
		return 3
	}
	return list.value
}

func Effects(a, b int) bool {
	if a > 0 && yes(b) {
		return yes(a) || b > 1
	}
	return b == 0 || yes(1)
}

func Interfaces(a, b int) (any, bool) {
	var x, y any = a, b
	if a == 2 {
		x, y = []int{}, []int{}
	}
	if x == y || b > 1 {
		return 0, true
	}
	var p *node
	return p, x != nil
}

func Shadows(a, b int) (int, bool) {
	true, len, int8 := a > 0, b, []int{1, 2}
	if true && int8[len&1] > 1 {
		return len + 1, false
	}
	return int8[0], true
}

func Generics(a, b int) (int, float64, string) {
	type number interface{ ~int | ~float64 }
	return least(a, b), least(float64(a), 0.5), least("b", "a")
}

func least[T ~int | ~float64 | ~string](x, y T) T {
	if y < x {
		return y
	}
	return x + y
}

func halve[T ~int8 | ~float32](x T) T { return -x/2 + 127 }

func mask[T ~uint8 | ~int](x T, n int) T { return x&1 | x<<n }

func MoreGenerics(a, b int) (int8, float32, uint8) {
	return halve(int8(a)), halve(float32(a)), mask(uint8(a), b)
}

func Literals(a, b int) any {
	rows := []node{{value: a + 1}, {value: note(b), next: nil}}
	c := cursor{
		pos: b, // a comment, with a comma
	}
	return []any{rows, c, struct{ x, y int }{x: a, y: 2}}
}
