package operators

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"regexp"
	"slices"
	"strings"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

const directivePrefix = "//gorip:ignore"

// A directive is a //gorip:ignore comment.
type directive struct {
	operators []model.Operator // none means all
	reason    string

	position    model.Position
	first, last int  // the lines that it covers
	used        bool // some operator, chosen or not, has a change there
}

// looksLikeDirective matches what was surely meant as a directive.
var looksLikeDirective = regexp.MustCompile(`^(?i)(//|/\*)(gorip\s*:|\s*go-?rip\s*[:._-]\s*ign)`)

// parseDirective reads `//gorip:ignore [operators] reason`. The operators are a comma-separated list, in brackets
// or not. Any other comment gives nil, and an error too if it was meant as a directive.
func parseDirective(comment string) (*directive, error) {
	rest, ok := strings.CutPrefix(comment, directivePrefix)
	if !ok || rest != "" && !strings.ContainsAny(rest[:1], " \t\r") {
		if looksLikeDirective.MatchString(comment) {
			return nil, errors.New("misspelt directive; write " + directivePrefix + " [operators] reason")
		}
		return nil, nil
	}
	rest = strings.Join(strings.Fields(rest), " ")
	list, reason, err := cutOperators(rest)
	if err != nil || list == "" {
		return &directive{reason: reason}, err
	}
	operators, err := Parse(list)
	return &directive{operators: operators, reason: strings.TrimLeft(reason, " :-")}, err
}

// cutOperators splits off the list of operators, if text begins with one.
func cutOperators(text string) (list, reason string, err error) {
	if inside, ok := strings.CutPrefix(text, "["); ok {
		if list, reason, ok = strings.Cut(inside, "]"); !ok {
			return "", "", errors.New("the list of operators has no closing ]")
		}
		return strings.Join(strings.Fields(strings.ReplaceAll(list, ",", " ")), ","), strings.TrimSpace(reason), nil
	}
	first := text[:strings.IndexAny(text+" ", " ,:")]
	if _, isNear := nearestOperator(first); !isNear {
		return "", text, nil
	}
	if _, err := Parse(first); err != nil {
		return "", "", fmt.Errorf("%w If it begins the reason, write all before it", err)
	}
	end := 0
	for end < len(text) && (text[end] != ' ' || text[end-1] == ',') {
		end++
	}
	return strings.TrimRight(text[:end], ",:"), text[end:], nil
}

// readDirectives returns a file's directives, and warnings about those that cannot be followed.
func readDirectives(f *typed.File) (directives []*directive, warnings []model.Warning) {
	for _, group := range f.Syntax.Comments {
		for _, comment := range group.List {
			d, err := parseDirective(comment.Text)
			position := f.Position(f.Offset(comment.Pos()))
			switch {
			case err != nil:
				warnings = append(warnings, model.Warning{File: f.Name, Position: position, Message: "this directive is not followed: " + err.Error()})
				continue
			case d == nil:
				continue
			case d.reason == "":
				warnings = append(warnings, model.Warning{File: f.Name, Position: position, Message: directivePrefix + " gives no reason; add one for the next reader"})
			}
			d.position = position
			d.first, d.last = coverage(f, group, comment)
			directives = append(directives, d)
		}
	}
	return directives, warnings
}

// coverage returns the lines that a directive is about: the file if it stands above the package clause; otherwise its
// own line if it follows code, and the next line of code if not. A line that begins a declaration stands for all of it.
func coverage(f *typed.File, group *ast.CommentGroup, comment *ast.Comment) (first, last int) {
	start := f.Offset(comment.Pos())
	position := f.Position(start)
	line := position.Line
	if line <= f.Position(f.Offset(f.Syntax.Package)).Line {
		return 1, f.Position(len(f.Source)).Line
	}
	if len(bytes.TrimSpace(f.Source[start-position.Column+1:start])) == 0 {
		line = f.Position(f.Offset(group.End())).Line + 1
	}
	for _, declaration := range f.Syntax.Decls {
		if r := f.Range(declaration); f.Position(r.Start).Line == line {
			return line, f.Position(r.End).Line
		}
	}
	return line, line
}

// covers reports whether the directive is about a change by op that begins on one of the lines.
func (d *directive) covers(op model.Operator, lines ...int) bool {
	return (d.operators == nil || slices.Contains(d.operators, op)) &&
		slices.ContainsFunc(lines, func(line int) bool { return d.first <= line && line <= d.last })
}

func (d *directive) staleWarning(file string) model.Warning {
	return model.Warning{File: file, Position: d.position, Message: "stale directive: " + directivePrefix + " matches no mutant; remove it, or move it to the code that it is about"}
}
