// Package wp computes weakest preconditions and reachability conditions of guarded commands.
//
// The programs are deterministic, so wp(S, Q) is Q with each variable replaced by its value
// after S. The package therefore computes, once for every Q, that substitution, and beside it
// rc(S), the condition under which control gets past S. Both are terms over the state where
// the run starts: a function's entry, or a mutant's site.
//
// A return, a panic and its value, and what has been written by then are all part of the final
// state. Whatever is not followed exactly, such as an opaque call or the tail of a loop,
// becomes an uninterpreted function of all that it can depend on. Every real run is thus one
// interpretation of the terms, and a formula that is valid holds of every real run.
package wp
