// Package operators makes the mutants of a type-checked package.
package operators

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/model"
)

// Options says which mutants to make.
type Options struct {
	// Operators are those to use; none means the default set.
	Operators []model.Operator
	// IgnoreCalls are patterns for calls to leave alone, arguments included, beside the usual logging calls:
	// "metrics.Inc", "example.com/x/trace.*", "Tracer.Start" for a method, "*.Debugf". A * matches any text.
	IgnoreCalls []string
}

// Info describes an operator.
type Info struct {
	Name    model.Operator
	Summary string
	Default bool // in the default set
}

// List returns every operator, the default set first.
func List() []Info {
	var all []Info
	for i, name := range strings.Fields("boundary negate arithmetic incdec sign logical condition bitwise constant statement branch return relational operand variable target unary abs string field errwrap declaration") {
		all = append(all, Info{Name: model.Operator(name), Default: i < 12})
	}
	return all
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
			return nil, fmt.Errorf("unknown operator %q", name)
		}
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

// Mutate returns the package's mutants.
func Mutate(pkg *model.Package, options Options) model.Mutation {
	return model.Mutation{}
}
