package operators

import (
	"cmp"
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"go/ast"
	"go/types"
	"hash/maphash"
	"path"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/model"
	"github.com/gorip/gorip/mutate/internal/typed"
)

// A decl is the mutation of one top-level function, variable or constant.
type decl struct {
	*fileRun
	root      inspector.Cursor // at an *ast.FuncDecl or an *ast.ValueSpec
	name      string
	proposals []*proposal

	constants map[*ast.CompositeLit]int // see isTable
	outside   *types.Package            // see compiles
	rechecked int                       // bytes
}

// gather collects the operators' proposals, or returns the limit that the declaration is past.
func (d *decl) gather() (reason string) {
	if nestedTooDeep(d.root.Node()) {
		return fmt.Sprintf("nested more than %d deep", MaxNesting)
	}
	operators := d.chosen
	if len(d.directives) > 0 {
		operators = allSet // whether a directive is stale does not depend on the choice
	}
	d.visit(d.root, operators, isConstDecl(d.root.Parent().Node()))
	return ""
}

func nestedTooDeep(root ast.Node) (tooDeep bool) {
	ast.PreorderStack(root, nil, func(_ ast.Node, stack []ast.Node) bool {
		tooDeep = tooDeep || len(stack) > MaxNesting
		return !tooDeep
	})
	return tooDeep
}

// visit shows the operators each node under c that is evaluated.
func (d *decl) visit(c inspector.Cursor, operators []*operator, inConst bool) {
	n := c.Node()
	switch n := n.(type) {
	case *ast.FuncType, *ast.FieldList, *ast.TypeSpec, *ast.ArrayType:
		return
	case ast.Expr:
		if d.Info.Types[n].IsType() {
			return
		}
	}
	s := &spot{decl: d, at: c, node: n}
	for _, s.operator = range operators {
		if inConst == (s.operator == &declaration) {
			s.operator.propose(s)
		}
	}
	if call, ok := n.(*ast.CallExpr); ok && d.IsConstant(call) && !d.IsConversion(call) {
		return // len of an array and unsafe.Sizeof do not evaluate their argument
	}
	for child := range c.Children() {
		d.visit(child, operators, inConst || isConstDecl(n))
	}
}

// mutants turns the proposals that are wanted, new and sound into mutants.
func (d *decl) mutants() []model.Mutant {
	slices.SortStableFunc(d.proposals, func(a, b *proposal) int {
		return cmp.Compare(slices.Index(allSet, a.operator), slices.Index(allSet, b.operator))
	})
	var wanted []*proposal
	var candidates []model.Mutant
	for _, p := range d.proposals {
		m := d.describe(p)
		if !slices.Contains(d.chosen, p.operator) {
			continue
		}
		if reason := d.leftAlone(p); reason != "" {
			d.leave(d.Name, d.name, reason, 1)
			continue
		}
		wanted, candidates = append(wanted, p), append(candidates, m)
	}
	if len(wanted) > MaxMutants {
		d.leave(d.Name, d.name, fmt.Sprintf("more than %d mutants in one declaration", MaxMutants), len(wanted))
		return nil
	}
	var mutants []model.Mutant
	seed, seen := maphash.MakeSeed(), map[uint64]bool{}
	for i, p := range wanted {
		m := candidates[i]
		if result := d.fingerprint(seed, &m); !seen[result] && d.sound(p) {
			seen[result] = true
			m.Site, m.Change = d.Range(p.site), p.change
			if left, right, op := operands(p.site); left != nil {
				m.Change.Left, m.Change.Right, m.Change.Between = d.brief(left, "the left side"), d.brief(right, "the right side"), op
			}
			mutants = append(mutants, m)
		}
	}
	return mutants
}

// sound reports whether the proposal changes something and compiles.
func (d *decl) sound(p *proposal) bool {
	switch {
	case !d.settleConstant(p):
		return false
	case isConstDecl(d.root.Parent().Node()):
		if d.checker == nil {
			d.checker = newPackageChecker(d.pkg)
		}
		return d.checker.compiles(d.File.File, p.edits)
	case !p.doubtful && p.operator != &declaration:
		return true
	case d.rechecked > maxRechecked:
		d.leave(d.Name, d.name, "declaration too long to check that every mutant compiles", 1)
		return false
	}
	return d.compiles(p)
}

// fingerprint hashes the declaration as the reader of a mutant sees it.
func (d *decl) fingerprint(seed maphash.Seed, m *model.Mutant) uint64 {
	var h maphash.Hash
	h.SetSeed(seed)
	whole := d.Range(d.root.Node())
	h.Write(d.Source[whole.Start:m.Range.Start])
	h.WriteString(m.Replacement)
	h.Write(d.Source[m.Range.End:whole.End])
	return h.Sum64()
}

// describe fills in all that does not depend on verifying the proposal. It is called for every proposal,
// wanted or not, so that no id depends on what else was chosen.
func (d *decl) describe(p *proposal) model.Mutant {
	r := p.shown
	m := model.Mutant{
		Operator: p.operator.name, Description: p.description, Package: d.pkg.Info.ImportPath, File: d.Name, Function: d.name,
		Edits: mergeEdits(p.edits), Range: r, Start: d.Position(r.Start), End: d.Position(r.End),
		Original: r.Text(d.Source), Replacement: p.replacement,
	}
	m.ID = d.identify(p, &m)
	line := m.Start.Line
	if e, ok := p.at.Node().(*ast.BinaryExpr); ok {
		line = d.Position(d.Offset(e.OpPos)).Line
	}
	for _, directive := range d.directives {
		if directive.covers(m.Operator, m.Start.Line, line) {
			directive.used, m.Ignored, m.IgnoreReason = true, true, directive.reason
		}
	}
	return m
}

// mergeEdits sorts edits and joins those that touch, so that the order in which they are applied does not matter.
func mergeEdits(edits []model.Edit) []model.Edit {
	sorted := slices.SortedStableFunc(slices.Values(edits), func(a, b model.Edit) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
	})
	merged := sorted[:1]
	for _, e := range sorted[1:] {
		if last := &merged[len(merged)-1]; last.End == e.Start {
			last.End, last.Text = e.End, last.Text+e.Text
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}

// An identity is the hash of what a mutant's id depends on.
type identity [sha256.Size]byte

var idDigits = base32.NewEncoding("0123456789abcdefghjkmnpqrstvwxyz")

// idLength gives 50 bits: a million mutants have one chance in two thousand of a clash.
const idLength = 10

// identify hashes the change and the short stretch of code around it, without layout or comments.
// Changes that are alike in all that are told apart by their order.
func (d *decl) identify(p *proposal, m *model.Mutant) string {
	function := d.name
	if function == "init" || function == "_" { // a package may have many
		function += " " + path.Base(d.Name)
	}
	key := identity(sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %q %q", m.Package, function, m.Operator,
		typed.Tokens(d.Text(context(p.at))), typed.Tokens(m.Original), typed.Tokens(m.Replacement))))
	d.occurrences[key]++
	sum := sha256.Sum256(fmt.Append(key[:], d.occurrences[key]))
	return idDigits.EncodeToString(sum[:])[:idLength]
}

// context returns the simple statement, condition or element of a literal that c is part of.
func context(c inspector.Cursor) ast.Node {
	for !typed.Listed(c) && typed.Edge(c) != edge.CompositeLit_Elts {
		switch c.Parent().Node().(type) {
		case ast.Expr, *ast.AssignStmt, *ast.ExprStmt, *ast.ReturnStmt, *ast.SendStmt, *ast.IncDecStmt:
			c = c.Parent()
		default:
			return c.Node()
		}
	}
	return c.Node()
}
