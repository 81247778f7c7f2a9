package rt

// A site with several mutants is described by the number of the first, and by a string of operations:
// the original's, then one for each number from the first on.
const (
	OpGap = ' ' // that number's mutant is not one of this call's

	OpAdd, OpSub, OpMul, OpQuo, OpRem = '+', '-', '*', '/', '%'
	OpAnd, OpOr, OpXor, OpAndNot      = '&', '|', '^', '#'
	OpShl, OpShr                      = '<', '>'

	OpLeft, OpRight = 'l', 'r' // that operand alone

	OpNegate, OpComplement, OpAbsolute = 'n', 'c', 'a'

	OpNewLeft, OpNewRight = 'x', 'y' // the next of the other values stands for that operand

	// OpCompare plus the relations in which a comparison holds is that comparison.
	OpCompare = '@'
)

// The relations in which two values may stand.
const (
	Less = 1 << iota
	Equal
	Greater
	Unordered // one is a NaN
)

type (
	integer interface {
		~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
	}
	number  interface{ integer | ~float32 | ~float64 }
	ordered interface{ number | ~string }
)

// current returns the index in ops of the operation to carry out.
func current(first int32, ops string) int {
	if i := uint(active - first); i < uint(len(ops)-1) && ops[i+1] != OpGap {
		return int(i + 1)
	}
	return 0
}

// open reports whether the probe has still to find out about the mutant that is at index i of ops.
func open(first int32, ops string, i int) bool { return ops[i] != OpGap && !Infected(first+int32(i-1)) }

// other returns the index among the other values of the one that belongs to ops[i].
func other(ops string, i int) (n int) {
	for _, op := range []byte(ops[:i]) {
		if op == OpNewLeft || op == OpNewRight {
			n++
		}
	}
	return n
}

// Compare stands for a comparison of numbers.
//
//go:noinline
func Compare[T number](first int32, ops string, a, b T, others ...T) bool {
	if !Live(first, int32(len(ops)-1)) {
		return ops[0]&relation(a, b) != 0
	}
	for i := 1; probing && i < len(ops); i++ {
		if open(first, ops, i) {
			judge(first+int32(i-1), compare(ops, i, a, b, others) == (ops[0]&relation(a, b) != 0), a, b)
		}
	}
	return compare(ops, current(first, ops), a, b, others)
}

// Order stands for a comparison of what may be strings.
//
//go:noinline
func Order[T ordered](first int32, ops string, a, b T, others ...T) bool {
	value := compare(ops, current(first, ops), a, b, others)
	for i := 1; probing && i < len(ops); i++ {
		if open(first, ops, i) {
			found(first+int32(i-1), compare(ops, i, a, b, others) == value)
		}
	}
	return value
}

//go:noinline
func compare[T ordered](ops string, i int, a, b T, others []T) bool {
	op := ops[i]
	switch op {
	case OpNewLeft:
		op, a = ops[0], others[other(ops, i)]
	case OpNewRight:
		op, b = ops[0], others[other(ops, i)]
	}
	return op&relation(a, b) != 0
}

func relation[T ordered](a, b T) byte {
	switch {
	case a == b:
		return Equal
	case a < b:
		return Less
	case a > b:
		return Greater
	}
	return Unordered
}

// Integer stands for an operation on two integers of one type.
//
//go:noinline
func Integer[T integer](first int32, ops string, a, b T) T {
	for i := 1; probing && i < len(ops); i++ {
		if open(first, ops, i) {
			panics := b == 0 && (divides(ops[0]) || divides(ops[i]))
			judge(first+int32(i-1), !panics && calculate(ops[0], a, b) == calculate(ops[i], a, b), a, b)
		}
	}
	return calculate(ops[current(first, ops)], a, b)
}

func divides(op byte) bool { return op == OpQuo || op == OpRem }

func calculate[T integer](op byte, a, b T) T {
	switch op {
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpQuo:
		return a / b
	case OpRem:
		return a % b
	case OpAnd:
		return a & b
	case OpOr:
		return a | b
	case OpXor:
		return a ^ b
	case OpAndNot:
		return a &^ b
	case OpLeft:
		return a
	}
	return b
}

// Number stands for an operation on two numbers of one type that may be floating-point.
//
//go:noinline
func Number[T number](first int32, ops string, a, b T) T {
	for i := 1; probing && i < len(ops); i++ {
		if open(first, ops, i) {
			panics := b == 0 && !isFloat[T]() && (divides(ops[0]) || divides(ops[i]))
			judge(first+int32(i-1), !panics && Same(reckon(ops[0], a, b), reckon(ops[i], a, b)), a, b)
		}
	}
	return reckon(ops[current(first, ops)], a, b)
}

func reckon[T number](op byte, a, b T) T {
	switch op {
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpQuo:
		return a / b
	case OpLeft:
		return a
	}
	return b
}

// Shift stands for a << n or a >> n.
//
//go:noinline
func Shift[T, N integer](first int32, ops string, a T, n N) T {
	for i := 1; probing && i < len(ops); i++ {
		if open(first, ops, i) {
			found(first+int32(i-1), n >= 0 && shift(ops[0], a, n) == shift(ops[i], a, n))
		}
	}
	return shift(ops[current(first, ops)], a, n)
}

func shift[T, N integer](op byte, a T, n N) T {
	switch op {
	case OpShl:
		return a << n
	case OpShr:
		return a >> n
	}
	return a
}

// Value stands for a number that its mutants negate, complement or replace. The original's operation is OpLeft.
//
//go:noinline
func Value[T number](first int32, ops string, x T, others ...T) T {
	if !Live(first, int32(len(ops)-1)) {
		return x
	}
	for i := 1; probing && i < len(ops); i++ {
		if open(first, ops, i) {
			judge(first+int32(i-1), Same(x, alter(ops, i, x, others)), x, x)
		}
	}
	return alter(ops, current(first, ops), x, others)
}

//go:noinline
func alter[T number](ops string, i int, x T, others []T) T {
	switch ops[i] {
	case OpNegate:
		return -x
	case OpComplement:
		return -x - 1
	case OpAbsolute:
		return max(x, -x)
	case OpNewLeft:
		return others[other(ops, i)]
	}
	return x
}

// Pick stands for a string or a boolean that its mutants replace.
//
//go:noinline
func Pick[T ~string | ~bool](first int32, ops string, x T, others ...T) T {
	for i := 1; probing && i < len(ops); i++ {
		if open(first, ops, i) {
			found(first+int32(i-1), x == others[other(ops, i)])
		}
	}
	if i := current(first, ops); i > 0 {
		return others[other(ops, i)]
	}
	return x
}
