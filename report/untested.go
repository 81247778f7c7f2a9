package report

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
)

// untestedBlocks tells which uncovered mutants of a file lie in one stretch of untested code.
// It maps each to the offset where its stretch starts. It takes all the file's mutants, in source order.
//
// A stretch is a function or block that holds no reached mutant, or the rest of a block from
// a statement that is known not to run. The cases of a switch that runs are separate stretches.
func untestedBlocks(mutants []placed) map[*Mutant]int {
	if !slices.ContainsFunc(mutants, func(m placed) bool { return m.Status == NoCoverage }) {
		return nil
	}
	fset := token.NewFileSet()
	// A file with errors still gives a partial tree, and what is outside it stays ungrouped.
	file, _ := parser.ParseFile(fset, "", mutants[0].file.Source, parser.SkipObjectResolution)
	finder := &stretchFinder{base: int(file.FileStart)}
	for _, m := range mutants {
		start, _ := m.offsets()
		switch m.Status {
		case NoCoverage:
			finder.uncovered = append(finder.uncovered, start)
		case Killed, Timeout, Survived:
			finder.reached = append(finder.reached, start)
		}
	}
	finder.stretchOf = slices.Clone(finder.uncovered)
	ast.Inspect(file, finder.visit)

	stretches := map[*Mutant]int{}
	for _, m := range mutants {
		if m.Status == NoCoverage {
			stretches[m.Mutant] = finder.stretchOf[len(stretches)]
		}
	}
	return stretches
}

type stretchFinder struct {
	base               int   // the token.Pos of offset 0
	reached, uncovered []int // sorted offsets of mutants
	stretchOf          []int // for each of uncovered
}

// between returns the range of indexes of the offsets that lie from one position up to another.
func (f *stretchFinder) between(offsets []int, from, to token.Pos) (first, end int) {
	first, _ = slices.BinarySearch(offsets, int(from)-f.base)
	end, _ = slices.BinarySearch(offsets, int(to)-f.base)
	return first, max(first, end)
}

func (f *stretchFinder) count(offsets []int, from, to token.Pos) int {
	first, end := f.between(offsets, from, to)
	return end - first
}

func (f *stretchFinder) visit(n ast.Node) bool {
	if n == nil || f.count(f.uncovered, n.Pos(), n.End()) == 0 {
		return false
	}
	switch n := n.(type) {
	case *ast.BlockStmt:
		f.statements(n.List)
	case *ast.CaseClause:
		for _, e := range n.List {
			ast.Inspect(e, f.visit)
		}
		f.statements(n.Body)
	case *ast.CommClause:
		f.statements(n.Body)
	case *ast.BinaryExpr, *ast.CallExpr: // the right side of && or ||
		if f.count(f.reached, n.Pos(), n.End()) > 0 {
			return true
		}
		f.join(n.Pos(), n.End())
	default:
		return true
	}
	return false
}

func (f *stretchFinder) statements(list []ast.Stmt) {
	for _, s := range list {
		end := list[len(list)-1].End()
		if f.count(f.reached, s.Pos(), end) == 0 && f.neverRuns(s) {
			f.join(s.Pos(), end)
			return
		}
		ast.Inspect(s, f.visit)
	}
}

// neverRuns reports whether s holds an uncovered mutant outside the blocks nested in it.
func (f *stretchFinder) neverRuns(s ast.Stmt) bool {
	switch s.(type) {
	case *ast.CaseClause, *ast.CommClause, *ast.BlockStmt:
		return false
	}
	own := f.count(f.uncovered, s.Pos(), s.End())
	ast.Inspect(s, func(n ast.Node) bool {
		block, isBlock := n.(*ast.BlockStmt)
		if isBlock {
			own -= f.count(f.uncovered, block.Pos(), block.End())
		}
		return !isBlock
	})
	return own > 0
}

func (f *stretchFinder) join(from, to token.Pos) {
	first, end := f.between(f.uncovered, from, to)
	for i := first; i < end; i++ {
		f.stretchOf[i] = f.uncovered[first]
	}
}
