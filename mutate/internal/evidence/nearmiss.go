// Package evidence reads what the run-time helper recorded about an undetected mutant:
// the operands at its site, and the outcomes of its function.
package evidence

import (
	"encoding/binary"
	"fmt"
	"go/token"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/probelog"
	"github.com/gorip/gorip/mutate/internal/rt"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// A Sighting is what the tests of one package recorded about one mutant in one run, in order.
type Sighting struct {
	Package string // import path
	Records []probelog.Record
}

// NearMiss says why the probe found a mutant reached and never infected. It returns nil if there is nothing to add.
func NearMiss(m *model.Mutant, probe []Sighting) *model.NearMiss {
	var clauses []string
	seen := gatherOperands(probe)
	if seen != nil {
		clauses = append(clauses, seen.describe(m))
	}
	clauses = append(clauses, invariant(m, seen != nil))
	text := strings.Trim(strings.Join(clauses, "; "), "; ")
	if text == "" {
		return nil
	}
	miss := &model.NearMiss{Text: text}
	if seen != nil && typed.IsComparison(m.Change.Between) {
		miss.Closest = seen.closest
	}
	return miss
}

// invariant says what must have held on every visit, for the mutant not to be infected.
func invariant(m *model.Mutant, operandsNamed bool) string {
	change, subject := m.Change, brief(m.Original, "it")
	switch change.Kind {
	case model.ForceTrue:
		return "the condition was always true"
	case model.ForceFalse:
		return "the condition was always false"
	case model.ZeroResult:
		return fmt.Sprintf("%s was always %s", brief(m.Original, "the result"), m.Replacement)
	case model.NewVariable:
		return fmt.Sprintf("%s always equalled %s", m.Replacement, subject)
	case model.Delete:
		return "the assignment never changed a value"
	case model.SwapOperator:
		if typed.IsLogical(change.Token) {
			return fmt.Sprintf("%s and %s were always both true or both false", change.Left, change.Right)
		}
		if never := relationNames[relations[change.Between]^relations[change.Token]]; never != "" && typed.IsComparison(change.Token) {
			if operandsNamed && never == "equal to" {
				return "never equal"
			}
			return fmt.Sprintf("%s was never %s %s", change.Left, never, change.Right)
		}
	}
	if operandsNamed {
		return "there the change makes no difference"
	}
	return ""
}

var (
	relations = map[token.Token]int{
		token.EQL: rt.Equal, token.NEQ: rt.Less | rt.Greater, token.LSS: rt.Less,
		token.LEQ: rt.Less | rt.Equal, token.GTR: rt.Greater, token.GEQ: rt.Greater | rt.Equal,
	}
	relationNames = map[int]string{
		rt.Equal: "equal to", rt.Less: "less than", rt.Greater: "greater than",
		rt.Less | rt.Equal: "at most", rt.Greater | rt.Equal: "at least", rt.Less | rt.Greater: "different from",
	}
)

func brief(code, standIn string) string {
	if len(code) > 40 || strings.Contains(code, "\n") {
		return standIn
	}
	return code
}

// operands is the numbers that a site saw under all the tests.
type operands struct {
	kind      rt.NumberKind
	low, high [2]uint64 // keys, of the left and the right
	gap       float64
	closest   model.Test
}

// gatherOperands returns nil unless the records hold all that the site saw.
func gatherOperands(probe []Sighting) (all *operands) {
	for _, sighting := range probe {
		for _, record := range sighting.Records {
			if record.Kind != rt.RecordOperands && record.Kind != rt.RecordPartial {
				continue
			}
			one := parseOperands(record.Data)
			if one == nil || all != nil && one.kind != all.kind {
				return nil
			}
			if record.Test != "" {
				one.closest = model.Test{Package: sighting.Package, Name: record.Test}
			}
			if all == nil {
				all = one
			}
			for side := range all.low {
				all.low[side], all.high[side] = min(all.low[side], one.low[side]), max(all.high[side], one.high[side])
			}
			if one.gap < all.gap {
				all.gap, all.closest = one.gap, one.closest
			}
		}
	}
	return all
}

func parseOperands(data []byte) *operands {
	if len(data) != 1+5*8 {
		return nil
	}
	field := func(i int) uint64 { return binary.LittleEndian.Uint64(data[1+8*i:]) }
	return &operands{
		kind: rt.NumberKind(data[0]), gap: math.Float64frombits(field(4)),
		low: [2]uint64{field(0), field(2)}, high: [2]uint64{field(1), field(3)},
	}
}

// describe returns, say, "n was 3 to 9 and limit 10". It does not say that a literal was itself.
func (o *operands) describe(m *model.Mutant) string {
	left, right := m.Change.Left, m.Change.Right
	if left == "" || m.Change.Kind == model.NewConstant && !typed.IsComparison(m.Change.Between) {
		return fmt.Sprintf("%s was %s", brief(m.Original, "it"), o.span(0, false))
	}
	characters := strings.HasPrefix(left, "'") || strings.HasPrefix(right, "'")
	switch {
	case isLiteral(right):
		return fmt.Sprintf("%s was %s", left, o.span(0, characters))
	case isLiteral(left):
		return fmt.Sprintf("%s was %s", right, o.span(1, characters))
	}
	return fmt.Sprintf("%s was %s and %s %s", left, o.span(0, false), right, o.span(1, false))
}

func isLiteral(code string) bool {
	_, notInteger := strconv.ParseInt(code, 0, 64)
	_, notFloat := strconv.ParseFloat(code, 64)
	return notInteger == nil || notFloat == nil && !token.IsIdentifier(code) || strings.HasPrefix(code, "'") && strings.HasSuffix(code, "'")
}

func (o *operands) span(side int, characters bool) string {
	low, high := o.number(o.low[side], characters), o.number(o.high[side], characters)
	if low == high {
		return low
	}
	return low + " to " + high
}

func (o *operands) number(key uint64, character bool) string {
	if o.kind == rt.Float {
		if key&rt.SignBit == 0 {
			key = ^key ^ rt.SignBit
		}
		return strconv.FormatFloat(math.Float64frombits(key^rt.SignBit), 'g', -1, 64)
	}
	if o.kind == rt.Signed {
		key ^= rt.SignBit
	}
	switch {
	case character && key < utf8.RuneSelf:
		return strconv.QuoteRuneToASCII(rune(key))
	case o.kind == rt.Signed:
		return strconv.FormatInt(int64(key), 10)
	}
	return strconv.FormatUint(key, 10)
}
