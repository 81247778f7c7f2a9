package smtlib

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
)

var operators = [...]string{
	bv.Not: "not", bv.And: "and", bv.Ite: "ite", bv.Eq: "=", bv.Ult: "bvult", bv.Slt: "bvslt",
	bv.Add: "bvadd", bv.Sub: "bvsub", bv.Mul: "bvmul", bv.Udiv: "bvudiv", bv.Urem: "bvurem", bv.Sdiv: "bvsdiv", bv.Srem: "bvsrem",
	bv.BitAnd: "bvand", bv.BitOr: "bvor", bv.BitXor: "bvxor", bv.Shl: "bvshl", bv.Lshr: "bvlshr", bv.Ashr: "bvashr",
}

// Script returns the commands that check a conjunction, and the applications in it.
// It holds no text from the user's code: terms and symbols are named by number.
func Script(b *bv.Builder, formulas []bv.Term) (script string, inputs []bv.Term) {
	var s strings.Builder
	s.WriteString("(set-option :produce-models true)\n(set-logic QF_UFBV)\n")
	declared := map[uint64]bool{}
	for _, t := range b.Cone(formulas...).Terms {
		n := b.Node(t)
		if n.Op == bv.Apply {
			inputs = append(inputs, t)
			if !declared[n.Val] {
				declared[n.Val] = true
				var sorts []string
				for _, arg := range b.Args(t) {
					sorts = append(sorts, sortName(b.Width(arg)))
				}
				fmt.Fprintf(&s, "(declare-fun f%d (%s) %s)\n", n.Val, strings.Join(sorts, " "), sortName(n.Width))
			}
		}
		fmt.Fprintf(&s, "(declare-const t%d %s)(assert (= t%[1]d %[3]s))\n", t, sortName(n.Width), expression(b, t))
	}
	for _, f := range formulas {
		fmt.Fprintf(&s, "(assert t%d)\n", f)
	}
	s.WriteString("(check-sat)\n")
	return s.String(), inputs
}

func sortName(w bv.Width) string {
	if w == bv.Bool {
		return "Bool"
	}
	return fmt.Sprintf("(_ BitVec %d)", w)
}

func expression(b *bv.Builder, t bv.Term) string {
	switch n := b.Node(t); {
	case n.Op == bv.Const && n.Width == bv.Bool:
		return strconv.FormatBool(t == bv.True)
	case n.Op == bv.Const:
		return fmt.Sprintf("(_ bv%d %d)", n.Val, n.Width)
	case n.Op == bv.Apply && n.A == 0:
		return fmt.Sprintf("f%d", n.Val)
	case n.Op == bv.Apply:
		return fmt.Sprintf("(f%d %s)", n.Val, names(b.Args(t)...))
	case n.Op == bv.ZeroExt:
		return fmt.Sprintf("((_ zero_extend %d) t%d)", n.Width-b.Width(n.A), n.A)
	case n.Op == bv.SignExt:
		return fmt.Sprintf("((_ sign_extend %d) t%d)", n.Width-b.Width(n.A), n.A)
	case n.Op == bv.Trunc:
		return fmt.Sprintf("((_ extract %d 0) t%d)", n.Width-1, n.A)
	default:
		return fmt.Sprintf("(%s %s)", operators[n.Op], names(n.A, n.B, n.C))
	}
}

// names lists the terms that are not zero.
func names(terms ...bv.Term) string {
	var list []string
	for _, t := range terms {
		if t != 0 {
			list = append(list, "t"+strconv.Itoa(int(t)))
		}
	}
	return strings.Join(list, " ")
}
