// Package gcl is gorip's intermediate form: Dijkstra's guarded commands over Go's types.
//
// An [Expr] has no effect, and is immutable and hash-consed: equal terms are one pointer,
// so the terms of a function form a DAG. A term can be read in two ways.
//
// In a program it is partial, as in Go: evaluating it panics unless [Defined] holds.
// The literal constructors ([Binary], [Deref], [ElemAddr], ...) keep every operand,
// and so keep its panics.
//
// In a formula it is total: outside its domain an operation has some unspecified value.
// [Fold], [Subst] and the formula constructors ([And], [Compare], [Ite], ...) simplify
// under this reading, and may drop an operand that would have panicked.
//
// int, uint and uintptr have 64 bits. Allocation, the payload of a NaN and the wording
// of a runtime error are not observable.
package gcl
