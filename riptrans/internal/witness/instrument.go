package witness

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/astutil"

	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// hooks is the name under which instrumented files import the harness.
const hooks = "goripHarness"

// An instrumenter inserts calls of the harness into one file. It adds whole statements and wraps
// only sizes and the right sides of && and ||, so it changes no type and no order of evaluation.
type instrumenter struct {
	*file
	info   *types.Info
	blocks *int // how many have been numbered, in all files
	edits  []Edit
}

// instrument returns the file as the harness is built from it.
func (in *instrumenter) instrument(harnessPath string, targets []*target, fences []token.Pos) []byte {
	for _, decl := range in.syntax.Decls {
		f, isFunc := decl.(*ast.FuncDecl)
		in.countSteps(decl, !isFunc || !strings.HasPrefix(f.Name.Name, copyPrefix))
	}
	for _, pos := range fences {
		if in.syntax.FileStart <= pos && pos < in.syntax.FileEnd {
			if at := in.statementBefore(pos, pos+1); at.IsValid() {
				in.insert(at, hooks+".Fence();")
			}
		}
	}
	var switches []Edit
	for _, t := range targets {
		if t.file == in.file {
			in.markSites(t)
			switches = append(switches, in.dispatch(t)...)
		}
	}
	in.insert(in.syntax.Name.End(), fmt.Sprintf("; import %s %q", hooks, harnessPath))
	// A switch goes before all else that begins its function.
	out := applyEdits(in.source, 0, len(in.source), append(switches, in.edits...))
	return append(out, "\nvar _ = "+hooks+".Tick\n"...)
}

func (in *instrumenter) edit(from, to token.Pos, text string) Edit {
	return Edit{offset(in.syntax, from), offset(in.syntax, to), text}
}

func (in *instrumenter) insert(at token.Pos, text string) {
	in.edits = append(in.edits, in.edit(at, at, text))
}

func (in *instrumenter) nextBlock() string {
	*in.blocks++
	return strconv.Itoa(*in.blocks % harness.MaxBlocks)
}

// countSteps makes every call, loop and goto use fuel. With cover, it also records which blocks run.
func (in *instrumenter) countSteps(decl ast.Decl, cover bool) {
	block := func(at token.Pos) {
		if cover {
			in.insert(at, hooks+".Block("+in.nextBlock()+");")
		}
	}
	step := func(body *ast.BlockStmt) {
		if body != nil && !cover {
			in.insert(body.Lbrace+1, hooks+".Tick();")
		} else if body != nil {
			block(body.Lbrace + 1)
		}
	}
	afterBranches := func(list []ast.Stmt) {
		for i := 1; i < len(list); i++ {
			switch list[i-1].(type) {
			case *ast.IfStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.ForStmt, *ast.RangeStmt:
				if _, empty := list[i].(*ast.EmptyStmt); !empty {
					block(list[i].Pos())
				}
			}
		}
	}
	for n := range ast.Preorder(decl) {
		switch n := n.(type) {
		case *ast.FuncDecl:
			step(n.Body)
		case *ast.FuncLit:
			step(n.Body)
		case *ast.ForStmt:
			step(n.Body)
		case *ast.RangeStmt:
			step(n.Body)
		case *ast.BranchStmt:
			if n.Tok == token.GOTO {
				in.insert(n.Pos(), hooks+".Tick();")
			}
		case *ast.IfStmt:
			block(n.Body.Lbrace + 1)
			if other, ok := n.Else.(*ast.BlockStmt); ok {
				block(other.Lbrace + 1)
			}
			if cover {
				in.coverOperands(n.Cond)
			}
		case *ast.BlockStmt:
			afterBranches(n.List)
		case *ast.CaseClause:
			block(n.Colon + 1)
			afterBranches(n.Body)
		case *ast.CallExpr:
			in.limitSize(n)
		}
	}
}

// coverOperands records how far a chain of && and || gets, which leads the search through it.
func (in *instrumenter) coverOperands(e ast.Expr) {
	chain, ok := ast.Unparen(e).(*ast.BinaryExpr)
	if !ok || chain.Op != token.LAND && chain.Op != token.LOR {
		return
	}
	if _, plain := in.info.TypeOf(chain).(*types.Basic); !plain {
		return
	}
	pass := hooks + ".Pass(" + in.nextBlock() + ") " + chain.Op.String() + " "
	if chain.Op == token.LOR {
		pass = "!" + pass
	}
	in.insert(chain.Y.Pos(), pass)
	in.coverOperands(chain.X)
	in.coverOperands(chain.Y)
}

// limitSize keeps an invented number from allocating gigabytes in one step.
func (in *instrumenter) limitSize(call *ast.CallExpr) {
	name, _ := ast.Unparen(call.Fun).(*ast.Ident)
	if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
		name = selector.Sel
	}
	switch callee := in.info.Uses[name].(type) {
	case *types.Builtin:
		if callee.Name() != "make" {
			return
		}
	case *types.Func:
		if callee.Name() != "Repeat" && callee.Name() != "Grow" || !slices.Contains([]string{"bytes", "slices", "strings"}, callee.Pkg().Path()) {
			return
		}
	default:
		return
	}
	for _, arg := range call.Args {
		size := in.info.Types[arg]
		if basic, ok := size.Type.Underlying().(*types.Basic); ok && size.IsValue() && size.Value == nil && basic.Info()&types.IsInteger != 0 {
			in.insert(arg.Pos(), hooks+".Int("+hooks+".Size("+hooks+".Int64(")
			in.insert(arg.End(), ")))")
		}
	}
}

// statementBefore returns a place for a statement that runs before anything in [from, to) can,
// as late as possible. There is none outside a function's body.
func (in *instrumenter) statementBefore(from, to token.Pos) token.Pos {
	path, _ := astutil.PathEnclosingInterval(in.syntax, from, to)
	labelled := false // a goto may come in past the enclosing statements
	for i := 0; i+1 < len(path); i++ {
		n, listed := path[i], false
		switch parent := path[i+1].(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			if body, ok := n.(*ast.BlockStmt); ok {
				return body.Lbrace + 1
			}
		case *ast.BlockStmt, *ast.CaseClause:
			listed = true
		case *ast.CommClause:
			listed = n != parent.Comm
		case *ast.LabeledStmt:
			switch n.(type) {
			case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
				labelled = true // break and continue need the label to stay on it
			default:
				listed = true
			}
		}
		switch n.(type) {
		case *ast.CaseClause, *ast.CommClause:
		case ast.Stmt:
			if listed && !labelled {
				return n.Pos()
			}
		}
	}
	return token.NoPos
}

func (in *instrumenter) markSites(t *target) {
	numbers := map[token.Pos][]string{}
	for _, s := range t.subjects {
		for _, e := range s.Edits {
			at := in.statementBefore(in.syntax.FileStart+token.Pos(e.Start), in.syntax.FileStart+token.Pos(e.End))
			numbers[at] = append(numbers[at], strconv.Itoa(s.number))
		}
	}
	for at, list := range numbers {
		in.insert(max(at, t.decl.Body.Lbrace+1), hooks+".Site("+strings.Join(list, ",")+");")
	}
}
