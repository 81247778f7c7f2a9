// Package smtlib has an installed z3 or cvc5 decide bit-vector formulas, in SMT-LIB 2.
package smtlib

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gorip/gorip/riptrans/internal/solve/bv"
	"github.com/gorip/gorip/riptrans/internal/solve/child"
)

// A Dialect is how to run one solver.
type Dialect struct {
	Program string
	Args    []string
	// TimeOption limits each check to a number of milliseconds.
	TimeOption string
}

// The solvers.
var (
	Z3   = Dialect{"z3", []string{"-in", "-smt2", "-memory:1024"}, ":timeout"}
	CVC5 = Dialect{"cvc5", []string{"--lang=smt2"}, ":tlimit-per"}
)

// A Pool is a set of running solvers. It is safe for concurrent use.
type Pool struct {
	*child.Pool
	dialect Dialect
}

// NewPool finds the solver on PATH.
func NewPool(d Dialect) (Pool, error) {
	path, err := exec.LookPath(d.Program)
	if err != nil {
		return Pool{}, err
	}
	return Pool{child.NewPool(func() (*exec.Cmd, error) { return exec.Command(path, d.Args...), nil }), d}, nil
}

// Solve decides a conjunction, and takes the time that it uses from budget.
func (p Pool) Solve(ctx context.Context, b *bv.Builder, formulas []bv.Term, budget *time.Duration) (bv.Status, []bv.Binding, error) {
	if *budget < time.Millisecond {
		return bv.Unknown, nil, child.ErrTimeout
	}
	defer func(start time.Time) { *budget -= time.Since(start) }(time.Now())
	script, inputs := Script(b, formulas)
	script = fmt.Sprintf("(reset)\n(set-option %s %d)\n%s", p.dialect.TimeOption, budget.Milliseconds(), script)
	status := bv.Unknown
	var bindings []bv.Binding
	err := p.Ask(ctx, 2**budget, func(in io.Writer, out *bufio.Reader) error {
		switch answer, err := exchange(in, out, script); {
		case err != nil:
			return err
		case answer == "unsat":
			status = bv.Unsat
			return nil
		case answer == "unknown":
			return child.ErrTimeout
		case answer != "sat":
			return fmt.Errorf("it said %.200q", answer)
		}
		var err error
		status = bv.Sat
		bindings, err = values(in, out, inputs)
		return err
	})
	if err != nil {
		return bv.Unknown, nil, err
	}
	return status, bindings, nil
}

// maxAnswer bounds what is read from a solver.
const maxAnswer = 16 << 20

// exchange sends commands and reads one answer: lines, until their parentheses balance.
func exchange(in io.Writer, out *bufio.Reader, commands string) (string, error) {
	if _, err := io.WriteString(in, commands); err != nil {
		return "", err
	}
	var answer strings.Builder
	for depth := 0; answer.Len() < maxAnswer; {
		c, err := out.ReadByte()
		switch {
		case err != nil:
			return "", err
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == '\n' && depth <= 0:
			return strings.TrimSpace(answer.String()), nil
		}
		answer.WriteByte(c)
	}
	return "", fmt.Errorf("its answer is longer than %d bytes", maxAnswer)
}

var valuePattern = regexp.MustCompile(`\(\s*t\d+\s+(true|false|#b[01]+|#x[0-9a-fA-F]+)\s*\)`)

func values(in io.Writer, out *bufio.Reader, inputs []bv.Term) ([]bv.Binding, error) {
	if len(inputs) == 0 {
		return nil, nil
	}
	answer, err := exchange(in, out, "(get-value ("+names(inputs...)+"))\n")
	if err != nil {
		return nil, err
	}
	matches := valuePattern.FindAllStringSubmatch(answer, -1)
	if len(matches) != len(inputs) {
		return nil, fmt.Errorf("it said %.200q", answer)
	}
	number := strings.NewReplacer("true", "1", "false", "0", "#", "0")
	bindings := make([]bv.Binding, len(inputs))
	for i, match := range matches {
		v, err := strconv.ParseUint(number.Replace(match[1]), 0, 64)
		if err != nil {
			return nil, err
		}
		bindings[i] = bv.Binding{Term: inputs[i], Value: v}
	}
	return bindings, nil
}
