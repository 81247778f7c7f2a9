package control

func mark() int

func next() bool

func Break(xs []int) (n int) {
	for i, x := range xs {
		if x < 0 {
			break
		}
		if x == 0 {
			continue
		}
		n += i
	}
	return
}

func Forever(n int) int {
	for {
		n /= 2
		if n < 10 {
			n++
			break
		}
	}
	return n
}

func Labels(grid [][]int) int {
	count := 0
rows:
	for _, row := range grid {
		for _, x := range row {
			if x == 0 {
				continue rows
			}
			if x < 0 {
				break rows
			}
		}
		count++
	}
	return count
}

func Switch(c byte, n int) int {
	switch c {
	case 'a', 'b':
		n++
	case 'c':
		return 0
	default:
		n--
	}
	if n > 9 {
		n = 9
	} else if !(n > 0) {
		n = 0
	}
	return n
}

func CallInGuard(n int) int {
	for n > 0 && next() {
		n--
	}
	return n
}

func Counted(n uint8, s string) (sum int) {
	for i := range n {
		sum += int(i)
	}
	for i, r := range s {
		sum += i * int(r)
	}
	return sum
}

func Keys(m map[string]int) (sum int) {
	for k, v := range m {
		sum += len(k) + v
	}
	return sum
}

func Irreducible(n int) int {
	if n > 5 {
		goto down
	}
up:
	n += 2
down:
	n--
	if n < 3 {
		goto up
	}
	return n
}

func Marked(a, b int) bool {
	for a > 0 && (mark() == 0 && a < b) {
		mark()
		a--
	}
	return mark() == 0 && a == b
}
