// Package soundness tests gorip's claims from end to end. It generates small functions, has
// gorip explain every mutant of them, and holds each precision, witness and proof of
// equivalence against compiled Go on many inputs.
//
// A long run:
//
//	go test ./cmd/gorip/internal/soundness -timeout 0 -seed 100 -rounds 50
package soundness
