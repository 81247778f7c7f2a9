// Package price has a weak test.
package price

// Discount takes ten off a total above 100.
func Discount(total int) int {
	if total > 100 {
		return total - 10
	}
	return total
}

// Shipping is free from 50.
func Shipping(total int) int {
	if total >= 50 {
		return 0
	}
	return 5
}
