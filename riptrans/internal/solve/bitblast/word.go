package bitblast

import "slices"

// A word is the wires of a bit vector, the least significant first.
type word []wire

func constantWord(width int, v uint64) word {
	x := make(word, width)
	for i := range x {
		x[i] = wire(v >> i & 1)
	}
	return x
}

func (x word) sign() wire { return x[len(x)-1] }

// significant returns the length of x without its leading zeros.
func (x word) significant() int {
	n := len(x)
	for n > 0 && x[n-1] == low {
		n--
	}
	return n
}

// resized returns x cut to width, or extended to it with fill.
func (x word) resized(width int, fill wire) word {
	y := slices.Clone(x[:min(width, len(x))])
	for len(y) < width {
		y = append(y, fill)
	}
	return y
}

func (x word) not() word { return zip(x, x, func(a, _ wire) wire { return a.not() }) }

func zip(x, y word, f func(a, b wire) wire) word {
	z := make(word, len(x))
	for i := range z {
		z[i] = f(x[i], y[i])
	}
	return z
}

func (c *circuit) choose(cond wire, x, y word) word {
	return zip(x, y, func(a, b wire) wire { return c.mux(cond, a, b) })
}

func (c *circuit) equal(x, y word) wire {
	all := high
	for i := range x {
		all = c.and(all, c.xor(x[i], y[i]).not())
	}
	return all
}

func (c *circuit) less(x, y word, signed bool) wire {
	less := low
	for i := range x {
		if signed && i == len(x)-1 {
			return c.majority(x[i], y[i].not(), less)
		}
		less = c.majority(x[i].not(), y[i], less)
	}
	return less
}

// sum returns x + y + carry, and the carry out.
func (c *circuit) sum(x, y word, carry wire) (word, wire) {
	z := zip(x, y, func(a, b wire) wire {
		bit := c.xor(c.xor(a, b), carry)
		carry = c.majority(a, b, carry)
		return bit
	})
	return z, carry
}

func (c *circuit) plus(x, y word) word {
	z, _ := c.sum(x, y, low)
	return z
}

func (c *circuit) minus(x, y word) word {
	z, _ := c.sum(x, y.not(), high)
	return z
}

func (c *circuit) negateIf(cond wire, x word) word {
	flipped := zip(x, x, func(a, _ wire) wire { return c.xor(a, cond) })
	z, _ := c.sum(flipped, make(word, len(x)), cond)
	return z
}

func (x word) shiftedLeft(n int) word { return append(make(word, n), x...)[:len(x)] }

func (c *circuit) times(x, y word) word {
	if x.significant() < y.significant() {
		x, y = y, x
	}
	z := make(word, len(x))
	for i, bit := range y[:y.significant()] {
		z = c.plus(z, c.choose(bit, x.shiftedLeft(i), make(word, len(x))))
	}
	return z
}

// timesConstant takes a run of ones in k as one subtraction and one addition.
func (c *circuit) timesConstant(x word, k uint64) word {
	z := make(word, len(x))
	for i := 0; i < len(x); i, k = i+1, k>>1 {
		switch k & 3 {
		case 1:
			z = c.plus(z, x.shiftedLeft(i))
		case 3:
			z, k = c.minus(z, x.shiftedLeft(i)), k+1
		}
	}
	return z
}

// divide does long division. The running remainder is only as wide as the
// divisor, so a small constant needs a few gates a bit.
func (c *circuit) divide(x, y word) (quotient, remainder word) {
	n := y.significant()
	divisor, rest := y.resized(n+1, low), make(word, n)
	quotient = make(word, len(x))
	for i := len(x) - 1; i >= 0; i-- {
		wider := append(word{x[i]}, rest...)
		reduced, fits := c.sum(wider, divisor.not(), high)
		quotient[i], rest = fits, c.choose(fits, reduced[:n], wider[:n])
	}
	return quotient, c.choose(c.equal(y, make(word, len(y))), x, rest.resized(len(x), low))
}

func (c *circuit) divideSigned(x, y word) (quotient, remainder word) {
	quotient, remainder = c.divide(c.negateIf(x.sign(), x), c.negateIf(y.sign(), y))
	return c.negateIf(c.xor(x.sign(), y.sign()), quotient), c.negateIf(x.sign(), remainder)
}

// shift moves x by count places, with by, which moves it a constant number.
func (c *circuit) shift(x, count word, by func(x word, n int) word) word {
	tooFar := low
	for i, bit := range count {
		if i < 7 && 1<<i < len(x) {
			x = c.choose(bit, by(x, 1<<i), x)
		} else {
			tooFar = c.or(tooFar, bit)
		}
	}
	return c.choose(tooFar, by(x, len(x)), x)
}
