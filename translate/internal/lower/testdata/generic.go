package generic

type stack[T any] struct{ items []T }

func (s *stack[T]) empty() bool { return len(s.items) == 0 }

func (s *stack[T]) pop() (top T, ok bool) {
	if s.empty() {
		return top, false
	}
	top, s.items = s.items[len(s.items)-1], s.items[:len(s.items)-1]
	return top, true
}

func sum[N ~int | ~float64](xs ...N) (total N) {
	for _, x := range xs {
		total += x * 2
	}
	return total
}

func runes[S ~string](s S) (n int) {
	for i := range s {
		n += i
	}
	return n
}

func set[A ~[2]int](a A) A {
	a[0] = 1
	return a
}

func as[T any](v any) T { return v.(T) }

func lookup[K comparable, V any](m map[K]V, k K) V { return m[k] }

func each(seq func(func(int) bool)) (n int) {
	for x := range seq {
		n += x
	}
	return n
}
