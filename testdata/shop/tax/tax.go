// Package tax has no tests of its own.
package tax

// Add adds a flat tax.
func Add(total int) int {
	return total + 3
}

// Remove is called by nothing.
func Remove(total int) int {
	return total - 3
}
