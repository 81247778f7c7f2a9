package engine

import (
	"context"
	"go/ast"
	"go/types"
	"os"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/gorip/gorip/mutate/internal/model"
)

// Instrumented code is a little slower than plain code. That can hide a mutant in a function which
// compares two readings of the clock, so there the plain code has the last word on a survivor.

// markClockReaders marks the jobs whose declaration reads the clock.
func markClockReaders(pkg *model.Package, jobs []*job) {
	readers := map[string][]model.Range{}
	for _, file := range pkg.Files {
		offset := pkg.Typed.Fset.File(file.Syntax.FileStart).Offset
		for _, decl := range file.Syntax.Decls {
			if readsClock(pkg.Typed.TypesInfo, decl) {
				readers[file.Name] = append(readers[file.Name], model.Range{Start: offset(decl.Pos()), End: offset(decl.End())})
			}
		}
	}
	for _, j := range jobs {
		j.readsClock = slices.ContainsFunc(readers[j.mutant.File], func(r model.Range) bool { return r.Contains(j.mutant.Range) })
	}
}

// readsClock takes any func() time.Time for time.Now, since that is how a clock is made replaceable.
func readsClock(info *types.Info, decl ast.Decl) bool {
	for n := range ast.Preorder(decl) {
		call, ok := n.(*ast.CallExpr)
		if !ok {
			continue
		}
		if fn := typeutil.StaticCallee(info, call); fn != nil && fn.Pkg() != nil && fn.Pkg().Path() == "time" {
			if fn.Name() == "Now" || fn.Name() == "Since" || fn.Name() == "Until" {
				return true
			}
		} else if result, ok := info.TypeOf(call).(*types.Named); ok && len(call.Args) == 0 && result.String() == "time.Time" {
			return true
		}
	}
	return false
}

// tryAtFullSpeed runs the first suite whose tests reach a survivor, in a build of its own.
func (r *run) tryAtFullSpeed(ctx context.Context, j *job, exposures []exposure) (*kill, error) {
	if !j.readsClock || j.separate {
		return nil, nil
	}
	i := slices.IndexFunc(exposures, func(e exposure) bool { return len(e.varying) > 0 })
	if i < 0 {
		return nil, nil
	}
	s := exposures[i].suite
	dir, binary, err := r.buildAlone(ctx, j, s)
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	r.ownBuilds.Add(1)
	k, err := r.tryInFull(ctx, trial{suite: s, mutant: j, binary: binary, bounded: true})
	if k == nil || err != nil {
		return nil, err
	}
	// It may be the speed, and not the mutant, that the tests fail on.
	plainDir, plain, err := r.compile(ctx, compilation{packages: []*model.PackageInfo{s.Info}})
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(plainDir)
	if o, err := r.try(ctx, trial{suite: s, binary: plain[0]}); err != nil || !o.passed() {
		return nil, err
	}
	return k, nil
}
