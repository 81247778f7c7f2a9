package harness

import (
	"bytes"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"time"
)

// This file stands for a user's package. TestSpellingIsWhatIsBuilt compiles it again, beside spelt values.

type (
	colour      uint8
	name        string
	blob        []byte
	test        func(rune) bool
	pair[T any] struct{ A, b T }
	shape       interface{ sides() int }
	square      struct{ Size float32 }
	tree        struct {
		left, Right *tree
		square
		Kids  []*tree
		shape shape
		mark  rune
	}
)

// Only reflection sets these fields here.
var _, _ = pair[int]{b: 0}, tree{left: nil, shape: nil, mark: 0}

const (
	red colour = iota
	green
)

func (square) sides() int { return 4 }
func (*tree) sides() int  { return 0 }

func newTree(marks ...rune) *tree { return &tree{Kids: make([]*tree, len(marks))} }
func (t *tree) grow(size float32) { t.Size += size }

func parseShape(s string) (shape, error) {
	if len(s) > 1 {
		return nil, io.EOF
	}
	return square{float32(len(s))}, nil
}

func everything(
	bool, int8, uint64, int, float64, float32, complex64, string, name, colour, []colour, blob, []byte, [3]byte,
	[][]int, map[string][]square, map[square]*int, *[]int, **name, *any, any, error, io.Reader, *bytes.Buffer,
	time.Duration, test, func(a, b int) int, func() (name, *tree), <-chan int, pair[time.Month], *tree, shape,
	struct{ X []any },
) {
}

// dump describes all of a value that a function could notice, capacity included.
func dump(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Invalid:
		return "nothing"
	case reflect.Pointer, reflect.Interface:
		parts = []string{dump(v.Elem())}
	case reflect.Struct:
		for i := 0; i < v.NumField() && !strings.HasPrefix(v.Type().String(), "bytes."); i++ {
			parts = append(parts, dump(v.Field(i)))
		}
	case reflect.Slice, reflect.Array:
		parts = []string{fmt.Sprint(v.IsZero(), v.Cap())}
		for i := 0; i < v.Len(); i++ {
			parts = append(parts, dump(v.Index(i)))
		}
	case reflect.Map:
		parts = []string{fmt.Sprint(v.IsNil())}
		for entries := v.MapRange(); entries.Next(); {
			parts = append(parts, dump(entries.Key())+dump(entries.Value()))
		}
		slices.Sort(parts)
	case reflect.Chan:
		parts = []string{fmt.Sprint(v.Cap())}
	case reflect.Func:
		parts = dumpCalls(v)
	default:
		parts = []string{fmt.Sprintf("%#v", v)}
	}
	return v.Type().String() + "(" + strings.Join(parts, " ") + ")"
}

func dumpCalls(f reflect.Value) (parts []string) {
	for n := 0; n < 3 && !f.IsNil(); n++ {
		var args []reflect.Value
		for i := 0; i < f.Type().NumIn(); i++ {
			args = append(args, reflect.ValueOf([]int{n, 1}[i]).Convert(f.Type().In(i)))
		}
		for _, result := range f.Call(args) {
			parts = append(parts, dump(result))
		}
	}
	return parts
}
