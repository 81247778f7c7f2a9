package translate

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/gorip/gorip/translate/internal/versions"
)

// isStored reports whether the site's value becomes, as it is, all or part of a package-level
// variable's initial value.
func isStored(pair *versions.Pair, info *types.Info) bool {
	if pair.Kind != versions.Initialiser {
		return false
	}
	for node := range ast.Preorder(pair.Original.Func) {
		if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Names) == len(spec.Values) {
			at := slices.IndexFunc(spec.Values, func(value ast.Expr) bool { return stores(value, pair.Site, info) })
			return at >= 0 && spec.Names[at].Name != "_"
		}
	}
	return false
}

// stores reports whether site is e, or an element of e's literals that nothing can replace.
func stores(e ast.Expr, site ast.Node, info *types.Info) bool {
	if e == site {
		return true
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return stores(e.X, site, info)
	case *ast.UnaryExpr:
		return e.Op == token.AND && stores(e.X, site, info)
	case *ast.KeyValueExpr:
		return stores(e.Value, site, info)
	case *ast.CompositeLit:
		_, isMap := info.TypeOf(e).Underlying().(*types.Map)
		mayRepeat := func(element ast.Expr) bool { return info.Types[element.(*ast.KeyValueExpr).Key].Value == nil }
		if isMap && slices.ContainsFunc(e.Elts, mayRepeat) {
			return false
		}
		return slices.ContainsFunc(e.Elts, func(element ast.Expr) bool { return stores(element, site, info) })
	}
	return false
}
