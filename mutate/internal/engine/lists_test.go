package engine

import (
	"slices"
	"testing"

	"github.com/gorip/gorip/mutate/internal/model"
)

func TestEqualListsOfTestsAreKeptOnce(t *testing.T) {
	var lists testLists
	a, b := model.Test{Package: "p", Name: "TestA"}, model.Test{Package: "p", Name: "TestB"}
	first, other, again := lists.share([]model.Test{a, b}), lists.share([]model.Test{b, a}), lists.share([]model.Test{a, b})
	if !slices.Equal(first, []model.Test{a, b}) || !slices.Equal(other, []model.Test{b, a}) {
		t.Fatalf("got %v and %v", first, other)
	}
	if &first[0] != &again[0] {
		t.Error("an equal list was kept twice")
	}
}
