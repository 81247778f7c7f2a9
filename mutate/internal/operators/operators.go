// Package operators makes the mutants of a type-checked package.
//
// An operator looks at one syntax node and proposes changes. Each proposal then passes through the same
// steps: leave.go says what is left alone, verify.go drops what would not compile, and directive.go marks
// what the author has chosen to ignore.
package operators

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hbollon/go-edlib"

	"github.com/gorip/gorip/mutate/internal/model"
)

// Info describes an operator.
type Info struct {
	Name    model.Operator
	Summary string
	Default bool // in the default set
}

// An operator is one kind of change.
type operator struct {
	name    model.Operator
	summary string
	propose func(*spot)
}

// The order decides which operator keeps an edit that two of them make.
var (
	defaultSet = []*operator{
		&boundary, &negate, &arithmetic, &incdec, &sign, &logical, &condition, &bitwise, &constantValue, &statement, &branch, &returnZero,
	}
	allSet = append(slices.Clip(defaultSet),
		&relational, &operand, &variable, &target, &unary, &abs, &stringValue, &field, &errwrap, &declaration)
)

// List returns every operator, the default set first.
func List() []Info {
	list := make([]Info, len(allSet))
	for i, op := range allSet {
		list[i] = Info{Name: op.name, Summary: op.summary, Default: i < len(defaultSet)}
	}
	return list
}

// Parse reads a comma-separated list of operators and of the sets "default" and "all".
func Parse(list string) ([]model.Operator, error) {
	var chosen []model.Operator
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSpace(name)
		before := len(chosen)
		for _, op := range List() {
			if name == "all" || name == "default" && op.Default || name == string(op.Name) {
				chosen = append(chosen, op.Name)
			}
		}
		if len(chosen) == before {
			return nil, unknownOperator(name)
		}
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

func unknownOperator(name string) error {
	if nearest, ok := nearestOperator(name); ok {
		return fmt.Errorf("unknown operator %q; did you mean %q?", name, nearest)
	}
	return fmt.Errorf("unknown operator %q; choose from %s", name, strings.Join(names(), ", "))
}

// names returns what a list of operators may hold.
func names() []string {
	names := []string{"default", "all"}
	for _, op := range allSet {
		names = append(names, string(op.name))
	}
	return names
}

// nearestOperator returns the name of which word looks like a misspelling.
func nearestOperator(word string) (nearest string, ok bool) {
	best := min(len(word)/4, 2)
	for _, name := range names() {
		if len(word) > len(name)+best {
			continue
		}
		if d := edlib.OSADamerauLevenshteinDistance(strings.ToLower(word), name); d < best || d == best && !ok {
			nearest, best, ok = name, d, true
		}
	}
	return nearest, ok
}
