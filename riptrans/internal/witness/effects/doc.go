// Package effects decides whether code may be run on invented input: only if nothing that it can
// reach has an effect outside memory.
//
// The analysis accounts for code where it is obtained, not where it is called. To mention a function,
// as a callee or as a value, is to reach it. To have a value of a type is to reach each of its methods
// whose name is called through an interface or by the standard library. To mention a package-level
// variable that can hold code is to reach every initialiser and init function that could have stored
// into it. So whatever a dynamic call can land on has already been reached.
//
// Dependencies are read from source when first reached. The standard library is judged by a table,
// and what the table does not list is refused.
//
// A harmless effect, such as printing or reading the clock, does not refuse a function if it can be
// fenced: the harness's copy of the package abandons the trial before the statement that has it.
package effects
