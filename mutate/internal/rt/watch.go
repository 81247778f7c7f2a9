package rt

import (
	"reflect"
	"runtime/debug"
	"strings"
	"sync"
	"unsafe"
)

// This file's init needs the state that start.go's sets, and runs after it because of its name.
func init() {
	switch {
	case probing:
		spans, unfinished = make([]span, len(reached)), make([]int32, len(reached))
		beforeBoundary = append(beforeBoundary, infectUnfinished, recordSpans)
	case observed >= 0:
		beforeBoundary = append(beforeBoundary, func() {
			watcher.Lock()
			defer watcher.Unlock()
			if flushCalls(); watcher.open > 0 && openTests == 0 { // the call may never end
				recordUnseen()
			}
		})
	}
}

// The kinds of record about outcomes.
const (
	// RecordCall is one call of the observed function: 8 bytes each for the digests of its inputs and of its
	// outside effects, a byte that is 1 if more of its outcome was not seen, and then its parts. A part is
	// a digest of 8 bytes and three texts, each after a byte of length: its name, its value, and its value
	// on entry if that is known.
	RecordCall = 'o'
	// RecordUnseen says that the mutant's code ran, or may have, where no RecordCall covers it.
	RecordUnseen = 'u'

	// A call's first part has one of these names. The others are what it wrote, by the name of the place.
	PartResults = "return"
	PartPanic   = "panic()"
)

// maxWork bounds what one process spends on observing, in values visited.
const maxWork = 3 << 20

// watcher is the state of a run that observes. No verdict rests on such a run, so it may lock and allocate.
var watcher struct {
	sync.Mutex
	reader
	open    int    // calls that have begun and not ended
	effects uint64 // the sum of the digests of the outside effects so far
	unknown int    // how many effects had no digest
	unseen  bool   // RecordUnseen has been logged
	frames  []byte
}

// Values holds the receiver and arguments of an observed call, and then pointers to its results.
type Values []any

// A Call is the state on entry to the observed function.
type Call struct {
	names   []string
	before  snapshot
	effects uint64
	unknown int
}

// Watching reports whether this run records outcomes.
func Watching() bool { return observed >= 0 }

// Enter begins an observed call. The names, with spaces between them, are those of the receiver and arguments:
//
//	if Observing(first, n) { v := Values{p, x, &result}; defer Leave(Enter("p x", v), v) }
//
//go:noinline
func Enter(names string, values Values) *Call {
	watcher.Lock()
	defer watcher.Unlock()
	if watcher.work > maxWork {
		recordUnseen()
		return nil
	}
	if isChild { // it may well exit during the call
		recordUnseen()
	}
	watcher.open++
	call := &Call{names: strings.Fields(strings.Clone(names)), effects: watcher.effects, unknown: watcher.unknown}
	call.before = watcher.take(call.names, hide(values)[:len(call.names)], nil)
	return call
}

// Leave ends an observed call, and records its outcome. It has to be deferred.
//
//go:noinline
func Leave(call *Call, values Values) {
	if call == nil {
		return
	}
	thrown := recover()
	recordCall(call, hide(values), thrown)
	if thrown != nil {
		panic(thrown)
	}
}

func recordCall(call *Call, values Values, thrown any) {
	watcher.Lock()
	defer watcher.Unlock()
	watcher.open--
	after := watcher.take(call.names, values[:len(call.names)], &ending{call.before.digests, values[len(call.names):], thrown})
	var partial byte
	if call.before.partial || after.partial || after.hidden != call.before.hidden || watcher.unknown != call.unknown {
		partial = 1
	}
	if len(after.parts) > MaxRecord {
		recordUnseen()
		return
	}
	frame := append(appendHeader(watcher.frames, FrameRecord, observed, 18+len(after.parts)), RecordCall)
	frame = appendInt(appendInt(frame, int64(call.before.whole), 8), int64(watcher.effects-call.effects), 8)
	watcher.frames = append(append(frame, partial), after.parts...)
	if !insideTest || len(watcher.frames) > 1<<16 {
		flushCalls()
	}
}

func flushCalls() {
	flush(watcher.frames)
	watcher.frames = watcher.frames[:0]
}

func recordUnseen() {
	if !watcher.unseen {
		watcher.unseen = true
		Record(RecordUnseen, observed, nil)
	}
}

// Closure begins a function literal that holds the n mutants from first.
// What it does after the function that made it has returned is no part of any recorded outcome.
func Closure(first, n int32) {
	if Observing(first, n) {
		enterClosure()
	}
}

//go:noinline
func enterClosure() {
	watcher.Lock()
	defer watcher.Unlock()
	if watcher.open == 0 {
		recordUnseen()
	}
}

// Effect comes before a statement that may act on more than a call's receiver and arguments, such as a file or
// a package's variable. What it does follows from where it is and from the locals that it mentions,
// unless one of its own mutants, the n from first, is the one observed.
//
//go:noinline
func Effect(first, n int32, where uint32, locals ...any) {
	watcher.Lock()
	defer watcher.Unlock()
	switch {
	case watcher.open == 0:
	case Observing(first, n) || watcher.work > maxWork:
		watcher.unknown++
	default:
		state := watcher.take(make([]string, len(locals)), hide(locals), nil)
		watcher.effects += mix(state.whole, uint64(where))
		if state.partial {
			watcher.unknown++
		}
	}
}

// Unknown comes before a statement whose effects cannot be followed, such as go.
//
//go:noinline
func Unknown() {
	watcher.Lock()
	defer watcher.Unlock()
	watcher.unknown++
}

// hide keeps the compiler from moving what values points to onto the heap, which would change how much the
// instrumented code allocates in every run. In return, no pointer found through the result may be stored on the heap.
//
//go:nosplit
//go:nocheckptr
//go:noinline
func hide(values Values) Values {
	address := uintptr(unsafe.Pointer(unsafe.SliceData(values)))
	return unsafe.Slice(*(**any)(unsafe.Pointer(&address)), len(values))
}

// A snapshot is the state that a call's receiver and arguments lead to, at one moment.
type snapshot struct {
	digests []uint64 // one for each place: a value, or a field of a struct
	whole   uint64
	hidden  uint64 // the sum over what may change, but is left out of the digests since it varies from run to run
	partial bool   // something could not be read
	parts   []byte // at the end of a call: how it ended, and the places that it changed
}

// An ending is how a call ended.
type ending struct {
	before  []uint64
	results Values
	thrown  any
}

// take reads the state. Addresses on the stack change when it grows, so then it starts again.
func (r *reader) take(names []string, values Values, end *ending) snapshot {
	for {
		var local byte
		address := uintptr(unsafe.Pointer(&local))
		state := r.takeOnce(names, values, end)
		if address == uintptr(unsafe.Pointer(&local)) || r.work > maxWork {
			state.partial = state.partial || r.work > maxWork
			return state
		}
	}
}

//go:noinline
func (r *reader) takeOnce(names []string, values Values, end *ending) (state snapshot) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil { // another goroutine was writing
			state = snapshot{partial: true}
			recordUnseen()
		}
	}()
	r.reset()
	// Arguments that point to structs are met first, so that there are the same places whatever points to them.
	split := make([]bool, len(values))
	for i, value := range values {
		v := reflect.ValueOf(value)
		split[i] = v.Kind() == reflect.Pointer && v.Elem().Kind() == reflect.Struct && r.ordinal(v) == 0
	}
	var written []byte
	for i, value := range values {
		v := reflect.ValueOf(value)
		if split[i] {
			v = v.Elem()
		}
		written = r.places(&state, written, end, place{names[i]}, 1, v)
	}
	if end != nil {
		state.parts = append(r.appendEnding(nil, end), written...)
	}
	state.hidden, state.partial = r.hidden, r.partial
	return state
}

// A place is a name and the fields that are selected from it, as in p.pos.line.
type place [3]string

// maxFields is the most fields of one struct that are told apart.
const maxFields = 64

// places digests v, field by field if it is a struct. At the end of a call it appends
// to written a part for each place that has changed.
func (r *reader) places(state *snapshot, written []byte, end *ending, at place, depth int, v reflect.Value) []byte {
	if depth < len(at) && v.Kind() == reflect.Struct && v.NumField() <= maxFields {
		if info := r.describe(v.Type()); info.class == plain && !info.foreign {
			for i, name := range info.fields {
				at[depth] = name
				written = r.places(state, written, end, at, depth+1, v.Field(i))
			}
			return written
		}
	}
	digest, index := r.digest(v, 0), len(state.digests)
	state.digests, state.whole = append(state.digests, digest), mix(state.whole, digest)
	if end == nil || index < len(end.before) && end.before[index] == digest {
		return written
	}
	name := strings.Join(at[:depth], ".")
	if depth == 1 && v.Kind() == reflect.Pointer {
		name, v = "*"+name, v.Elem()
	}
	var was []byte
	if index < len(end.before) && name[0] != '*' {
		was = showScalar(nil, v, end.before[index])
	}
	return appendPart(written, digest, name, r.show(nil, v, 0), was)
}

func (r *reader) appendEnding(parts []byte, end *ending) []byte {
	if end.thrown != nil {
		thrown := reflect.ValueOf(end.thrown)
		if _, isFault := end.thrown.(interface{ RuntimeError() }); isFault { // its wording is no part of the outcome
			return appendPart(parts, 0, PartPanic, []byte("a runtime error"), nil)
		}
		return appendPart(parts, r.digest(thrown, 0), PartPanic, r.show(nil, thrown, 0), nil)
	}
	var digest uint64
	var text []byte
	arguments := len(r.visited)
	for i, result := range end.results {
		if i > 0 {
			text = append(text, ", "...)
		}
		v := reflect.ValueOf(result).Elem()
		text = append(text, r.show(nil, v, 0)...)
		if n := r.met(v); 0 < n && n <= arguments { // a copy would look the same
			text = append(text, " (shared with an argument)"...)
		}
		digest = mix(digest, r.digest(v, 0))
	}
	return appendPart(parts, digest, PartResults, text, nil)
}

func appendPart(parts []byte, digest uint64, name string, value, was []byte) []byte {
	parts = appendInt(parts, int64(digest), 8)
	for _, text := range [...][]byte{[]byte(name), value, was} {
		text = text[:min(len(text), 255)]
		parts = append(append(parts, byte(len(text))), text...)
	}
	return parts
}
