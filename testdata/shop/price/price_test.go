package price

import "testing"

func TestDiscount(t *testing.T) {
	if Discount(200) != 190 {
		t.Error("no discount")
	}
}

func TestShipping(t *testing.T) {
	if Shipping(50) != 0 {
		t.Error("not free")
	}
}
