// Package translate turns the code around mutants into guarded commands, the form that package gcl
// defines, and reads what the syntax says of each site. The translation is total: what it does not
// model stays opaque, and what it cannot do at all is a reason in the result.
package translate

import (
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"iter"

	"golang.org/x/tools/go/packages"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower"
	"github.com/gorip/gorip/translate/internal/site"
	"github.com/gorip/gorip/translate/internal/versions"
)

type (
	// A Change is one mutant: its file, its edits and its site.
	Change = versions.Change
	// An Edit replaces the bytes [Start, End) of a file with Text.
	Edit = versions.Edit
	// A Range is the bytes [Start, End) of a file.
	Range = versions.Range
)

// Mutants yields each change's index and its translation, in no set order. The package needs its
// syntax, types and sizes, and sources holds its files by their names in pkg.Fset.
//
// The package is type-checked again for each few hundred changes, and a mutant's terms have the
// types of that check, not pkg's own. They stay valid, and keep those types in memory.
func Mutants(pkg *packages.Package, sources map[string][]byte, changes []Change) iter.Seq2[int, *gcl.Mutant] {
	return func(yield func(int, *gcl.Mutant) bool) {
		for chunk := range versions.Chunks(pkg, sources, changes) {
			t := &translator{chunk: chunk, reader: site.NewReader(chunk), lowered: map[*ast.FuncLit]lowering{}}
			for _, pair := range chunk.Pairs {
				if !yield(pair.Index, t.mutant(pair)) {
					return
				}
			}
		}
	}
}

// A translator translates the pairs of one chunk.
type translator struct {
	chunk   *versions.Chunk
	reader  *site.Reader
	program *lower.Package            // made when first needed
	lowered map[*ast.FuncLit]lowering // pairs share their originals
}

type lowering struct {
	fn  *gcl.Func
	err error
}

func (t *translator) mutant(pair *versions.Pair) *gcl.Mutant {
	if pair.Err != nil {
		return &gcl.Mutant{Reason: pair.Err.Error()}
	}
	m, entry := &gcl.Mutant{}, pair.Original.Func
	if err := guard(func() (err error) {
		entry, err = t.functions(pair, m)
		return err
	}); err != nil {
		m.Original, m.Mutated, m.Reason = nil, nil, err.Error()
	}
	m.Literal = entry != pair.Original.Outer
	if err := guard(func() error {
		m.Entry = t.reader.Entry(pair, entry)
		m.Site, m.MarkAtSite = t.reader.Read(pair, m.Original != nil && m.Original.Doubt == lower.UnsafeDoubt)
		m.Stored = isStored(pair, t.chunk.Info)
		return nil
	}); err != nil {
		m.Site = &gcl.Site{Scope: &gcl.Scope{Package: t.chunk.Types}, Given: gcl.True, Panics: gcl.False, Reason: err.Error()}
		if m.Entry == nil {
			m.Entry = m.Site.Scope
		}
	}
	return m
}

// guard turns a panic into an error.
func guard(work func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("a fault in gorip's translation: %v", r)
		}
	}()
	return work()
}

// functions sets both versions of m, and returns the function of the original that they stand for:
// the whole declaration, unless the site is in a literal that is not inlined there.
func (t *translator) functions(pair *versions.Pair, m *gcl.Mutant) (*ast.FuncLit, error) {
	original, mutant := pair.Original, pair.Mutant
	switch pair.Kind {
	case versions.Initialiser:
		return original.Func, errors.New("it is in the value of a package-level variable, outside any function")
	case versions.Constant:
		return original.Func, errors.New("it changes a package-level constant, and so every use of that")
	}
	err := lower.ErrHiddenSite
	if pair.Declared != nil {
		if err = t.both(pair, original.Outer, mutant.Outer, pair.Name, m); err == nil {
			return original.Outer, nil
		}
	}
	if pair.Kind == versions.Literal && errors.Is(err, lower.ErrHiddenSite) {
		err = t.both(pair, original.Func, mutant.Func, pair.Name+".func", m)
	}
	return original.Func, err
}

func (t *translator) both(pair *versions.Pair, original, mutant *ast.FuncLit, name string, m *gcl.Mutant) (err error) {
	if m.Original, err = t.lower(pair, original, name); err != nil {
		return err
	}
	m.Mutated, err = t.lower(pair, mutant, name)
	return err
}

func (t *translator) lower(pair *versions.Pair, literal *ast.FuncLit, name string) (*gcl.Func, error) {
	if done, ok := t.lowered[literal]; ok {
		return done.fn, done.err
	}
	if c := t.chunk; t.program == nil {
		t.program = lower.NewPackage(lower.Source{
			Fset: c.Fset, Pkg: c.Types, Files: c.Files, Info: c.Info, Sizes: c.Sizes,
			Offset:   t.reader.Offset,
			IsMarker: func(fn *types.Func) bool { return fn == c.Mark },
		})
	}
	fn, err := t.program.Lower(pair.Host, literal, pair.Decl)
	if err == nil {
		if fn.Name = name; fn.Doubt == "" {
			fn.Doubt = pair.Doubt
		}
	}
	t.lowered[literal] = lowering{fn, err}
	return fn, err
}
