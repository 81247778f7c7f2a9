package rt

import "math"

// The kinds of record about operands. A RecordOperands holds a NumberKind, then the least and greatest
// left operand, the same of the right, and the least distance between the two as a float64; each in 8 bytes.
const (
	RecordOperands = 'n'
	RecordPartial  = 'p' // the mutant's site also saw operands that no record holds
)

// A NumberKind says how to read a key: 64 bits whose order is that of the numbers.
type NumberKind byte

// The kinds of number.
const (
	Unsigned NumberKind = iota + 1 // the key is the number
	Signed                         // with its sign bit flipped
	Float                          // a float64, with its sign bit flipped, and the others too if it is negative
)

// SignBit is the top bit of a key.
const SignBit = 1 << 63

// A span is the operands that a mutant's site has seen in the running test, while the mutant was not infected.
type span struct {
	kind      NumberKind // zero if there were none
	finished  bool       // there is no more to say: a test has infected the mutant, or the records are partial
	low, high [2]uint64
	gap       float64
}

var spans []span // by mutant; empty unless probing

// judge marks a mutant as reached or infected, and keeps the operands for as long as it is not infected.
//
//go:noinline
func judge[T number](id int32, same bool, a, b T) {
	found(id, same)
	minusOne := T(0)
	switch minusOne--; {
	case !same:
		finish(id)
	case isFloat[T]():
		widen(id, Float, floatKey(float64(a)), floatKey(float64(b)), math.Abs(float64(a)-float64(b)))
	case minusOne < 0:
		widen(id, Signed, uint64(a)^SignBit, uint64(b)^SignBit, float64(uint64(max(a, b))-uint64(min(a, b))))
	default:
		widen(id, Unsigned, uint64(a), uint64(b), float64(max(a, b)-min(a, b)))
	}
}

func floatKey(f float64) uint64 {
	bits := math.Float64bits(f)
	if bits&SignBit != 0 {
		return ^bits
	}
	return bits | SignBit
}

//go:norace
func finish(id int32) {
	if uint(id) < uint(len(spans)) {
		spans[id] = span{finished: true}
	}
}

//go:norace
//go:noinline
func widen(id int32, kind NumberKind, a, b uint64, gap float64) {
	if uint(id) >= uint(len(spans)) {
		return
	}
	switch s := &spans[id]; {
	case s.finished:
	case isChild || s.kind != 0 && s.kind != kind: // no boundary will come; or generic code ran on several types
		*s = span{finished: true}
		Record(RecordPartial, id, nil)
	case s.kind == 0:
		*s = span{kind: kind, low: [2]uint64{a, b}, high: [2]uint64{a, b}, gap: gap}
	default:
		s.low[0], s.low[1], s.high[0], s.high[1] = min(s.low[0], a), min(s.low[1], b), max(s.high[0], a), max(s.high[1], b)
		if gap < s.gap {
			s.gap = gap
		}
	}
}

// recordSpans logs the spans and starts them afresh.
//
//go:norace
func recordSpans() {
	var frames []byte
	for id := range spans {
		if s := &spans[id]; s.kind != 0 {
			fields := [...]uint64{s.low[0], s.high[0], s.low[1], s.high[1], math.Float64bits(s.gap)}
			frames = append(appendHeader(frames, FrameRecord, int32(id), 2+8*len(fields)), RecordOperands, byte(s.kind))
			for _, field := range fields {
				frames = appendInt(frames, int64(field), 8)
			}
			s.kind = 0
		}
	}
	flush(frames)
}
