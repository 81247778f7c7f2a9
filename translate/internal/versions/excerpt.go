package versions

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
)

// preamble makes a file of a declaration.
const preamble = "package p;"

// An excerpt is one top-level declaration, edited and parsed anew.
type excerpt struct {
	from  *token.File // the file it was cut from
	start int         // where it starts there
	edits []Edit      // in order

	text []byte
	file *token.File
	decl ast.Decl

	nodes map[extent]ast.Node // see remember
}

// An extent identifies an expression or a statement by its place in the package's own file.
type extent struct {
	start, end token.Pos
	statement  bool
}

// remember notes the nodes of an unedited excerpt, before the marker changes their shape.
func (e *excerpt) remember() {
	e.nodes = map[extent]ast.Node{}
	ast.Inspect(e.decl, func(n ast.Node) bool {
		if is[ast.Expr](n) || is[ast.Stmt](n) {
			e.nodes[extent{e.origin(n.Pos()), e.origin(n.End()), is[ast.Stmt](n)}] = n
		}
		return true
	})
}

// counterpart returns the remembered copy of an expression or statement.
func (e *excerpt) counterpart(n ast.Node) ast.Node {
	return e.nodes[extent{n.Pos(), n.End(), is[ast.Stmt](n)}]
}

// cut copies the bytes of span, with the edits made, and parses them.
func cut(fset *token.FileSet, from *token.File, source []byte, span Range, edits []Edit) (*excerpt, error) {
	e := &excerpt{from: from, start: span.Start, edits: slices.Clone(edits), text: []byte(preamble)}
	slices.SortStableFunc(e.edits, func(a, b Edit) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
	})
	done := span.Start
	for _, edit := range e.edits {
		if edit.Start < done || edit.End < edit.Start || edit.End > span.End {
			return nil, errors.New("its edits overlap or leave the declaration")
		}
		e.text = append(append(e.text, source[done:edit.Start]...), edit.Text...)
		done = edit.End
	}
	e.text = append(e.text, source[done:span.End]...)

	parsed, err := parser.ParseFile(fset, from.Name(), e.text, parser.SkipObjectResolution)
	e.file = fset.File(parsed.FileStart)
	if err == nil && len(parsed.Decls) != 1 {
		err = errors.New("it is not one declaration")
	}
	if err != nil {
		fset.RemoveFile(e.file)
		return nil, fmt.Errorf("the changed code does not parse: %w", err)
	}
	e.decl = parsed.Decls[0]
	return e, nil
}

// origin returns the position that pos was copied from.
func (e *excerpt) origin(pos token.Pos) token.Pos {
	offset := e.file.Offset(pos) - len(preamble) + e.start
	for _, edit := range e.edits {
		if offset < edit.Start {
			break
		}
		if offset < edit.Start+len(edit.Text) {
			return e.from.Pos(edit.Start)
		}
		offset += edit.End - edit.Start - len(edit.Text)
	}
	return e.from.Pos(offset)
}

// image returns the extent of what has become of n, text inserted at either edge
// included and surrounding space left out. It fails if an edit crosses an edge.
func (e *excerpt) image(n ast.Node) (start, end token.Pos, ok bool) {
	lo, hi := e.from.Offset(n.Pos()), e.from.Offset(n.End())
	first, last := lo-e.start+len(preamble), hi-e.start+len(preamble)
	for _, edit := range e.edits {
		growth := len(edit.Text) - (edit.End - edit.Start)
		switch {
		case lo <= edit.Start && edit.End <= hi:
			last += growth
		case edit.End <= lo:
			first, last = first+growth, last+growth
		case edit.Start < hi:
			return token.NoPos, token.NoPos, false
		}
	}
	const space = " \t\r\n"
	last = first + len(bytes.TrimRight(e.text[first:last], space))
	first = last - len(bytes.TrimLeft(e.text[first:last], space))
	return e.file.Pos(first), e.file.Pos(last), true
}

// expr returns the path to the copy of an expression, or nil if the edits left no one
// expression in its place.
func (e *excerpt) expr(original ast.Node) []ast.Node {
	start, end, ok := e.image(original)
	if !ok {
		return nil
	}
	return find(e.decl, func(n ast.Node) bool {
		_, isExpr := n.(ast.Expr)
		return isExpr && n.Pos() == start && n.End() == end
	})
}

// same returns the path to the copy of a node that the edits left in place, or nil.
func same[N ast.Node](e *excerpt, original N) (N, []ast.Node) {
	path := find(e.decl, func(n ast.Node) bool {
		_, ok := n.(N)
		return ok && e.origin(n.Pos()) == original.Pos()
	})
	if path == nil {
		var none N
		return none, nil
	}
	return path[len(path)-1].(N), path
}

// statements returns the outermost statements that stand where original stood.
func (e *excerpt) statements(original ast.Node) (nodes []ast.Node, ok bool) {
	start, end, ok := e.image(original)
	ast.Inspect(e.decl, func(n ast.Node) bool {
		if n == nil || n.End() <= start || n.Pos() >= end {
			return false
		}
		if _, isStmt := n.(ast.Stmt); isStmt && start <= n.Pos() && n.End() <= end {
			nodes = append(nodes, n)
			return false
		}
		ok = ok && n.Pos() < start
		return true
	})
	return nodes, ok
}
