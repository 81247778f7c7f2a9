// Package cart has the only test that reaches package tax.
package cart

import "example.com/shop/tax"

// A Cart holds items of one price.
type Cart struct{ Items, Price int }

// Total includes tax.
func (c Cart) Total() int {
	return tax.Add(c.Items * c.Price)
}
