package cart

import "testing"

func TestTotal(t *testing.T) {
	if (Cart{Items: 4, Price: 2}).Total() != 11 {
		t.Error("wrong total")
	}
}
