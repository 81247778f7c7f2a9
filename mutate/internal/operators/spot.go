package operators

import (
	"go/ast"
	"go/token"
	"strings"
	"unicode"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
)

// A spot is one syntax node as one operator sees it.
type spot struct {
	*decl
	at       inspector.Cursor
	node     ast.Node
	operator *operator
}

// A proposal is a change that has yet to be verified.
type proposal struct {
	operator    *operator
	at          inspector.Cursor // the node that changes
	shown       model.Range      // what the reader sees replaced: as a rule, that node
	site        ast.Node
	description string
	replacement string
	edits       []model.Edit
	change      model.Change
	doubtful    bool // only the type checker can say whether it compiles
}

// propose adds a change of the spot's node to replacement, which the edits bring about.
func (s *spot) propose(kind model.ChangeKind, description, replacement string, edits ...model.Edit) *proposal {
	p := &proposal{
		operator: s.operator, at: s.at, shown: s.Range(s.node), site: s.node, description: description,
		replacement: replacement, edits: edits, change: model.Change{Kind: kind},
	}
	s.proposals = append(s.proposals, p)
	return p
}

// edit proposes edits within the spot's node, and shows the reader their result.
func (s *spot) edit(kind model.ChangeKind, description string, edits ...model.Edit) *proposal {
	return s.propose(kind, description, s.edited(s.Range(s.node), edits), edits...)
}

// replace proposes to put another expression in the place of the spot's.
func (s *spot) replace(kind model.ChangeKind, description, text string) *proposal {
	whole := s.Range(s.node)
	padded := text
	if lost := strings.Count(whole.Text(s.Source), "\n") - strings.Count(text, "\n"); lost > 0 {
		padded = "(" + strings.Repeat("\n", lost) + text + ")" // a line may end after ( wherever that stands
	}
	return s.propose(kind, description, text, s.spaced(whole, padded))
}

// move returns the same operator's view of another node.
func (s *spot) move(to inspector.Cursor) *spot {
	return &spot{decl: s.decl, at: to, node: to.Node(), operator: s.operator}
}

// edited returns the text of a range after edits that lie within it.
func (d *decl) edited(r model.Range, edits []model.Edit) string {
	shifted := make([]model.Edit, len(edits))
	for i, e := range edits {
		shifted[i] = model.Edit{Start: e.Start - r.Start, End: e.End - r.Start, Text: e.Text}
	}
	return string(model.Apply(d.Source[r.Start:r.End], shifted))
}

// swapToken returns the edit that replaces the token old, which stands at pos.
func (d *decl) swapToken(pos token.Pos, old token.Token, text string) model.Edit {
	return d.spaced(model.Range{Start: d.Offset(pos), End: d.Offset(pos) + len(old.String())}, text)
}

// spaced returns the edit that puts text in r, with a space where it would otherwise join a neighbouring token.
func (d *decl) spaced(r model.Range, text string) model.Edit {
	before, after := d.Source[r.Start-1], byte('\n')
	if r.End < len(d.Source) {
		after = d.Source[r.End]
	}
	switch text {
	case "":
		if joins(before, after) {
			text = " "
		}
	default:
		if joins(before, text[0]) {
			text = " " + text
		}
		if joins(text[len(text)-1], after) {
			text += " "
		}
	}
	return model.Edit{Start: r.Start, End: r.End, Text: text}
}

// joins reports whether two bytes that end and begin a token may read as part of one token, or as a comment.
func joins(a, b byte) bool {
	inWord := func(c byte) bool {
		return c == '_' || c >= 0x80 || unicode.IsLetter(rune(c)) || unicode.IsDigit(rune(c))
	}
	return inWord(a) && inWord(b) || strings.Contains("++ -- <- /* // && &^ || == <= >= << >>", string([]byte{a, b})) && a != ' ' && b != ' '
}

func (d *decl) insert(pos token.Pos, text string) model.Edit {
	return model.Edit{Start: d.Offset(pos), End: d.Offset(pos), Text: text}
}

// around returns the edits that put text before and after a node.
func (d *decl) around(n ast.Node, before, after string) []model.Edit {
	return []model.Edit{d.insert(n.Pos(), before), d.insert(n.End(), after)}
}

// blank returns the edit that deletes a range, but for its line ends.
func (d *decl) blank(r model.Range) model.Edit {
	return model.Edit{Start: r.Start, End: r.End, Text: strings.Repeat("\n", strings.Count(r.Text(d.Source), "\n"))}
}

// truth spells a boolean constant at pos, where true and false may have been given other meanings.
func (d *decl) truth(value bool, pos token.Pos) string {
	name, comparison := "false", "(0 != 0)"
	if value {
		name, comparison = "true", "(0 == 0)"
	}
	if d.Predeclared(name, pos) {
		return name
	}
	return comparison
}

// brief returns a node's text for a description, or the stand-in if that would be long.
func (d *decl) brief(n ast.Node, standIn string) string {
	const longest = 40
	if r := d.Range(n); r.End-r.Start > longest || strings.Contains(d.Text(n), "\n") {
		return standIn
	}
	return d.Text(n)
}
