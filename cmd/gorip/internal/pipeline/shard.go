package pipeline

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"

	"github.com/gorip/gorip/cmd/gorip/internal/options"
	"github.com/gorip/gorip/mutate"
)

// shardUnits returns the shard's part of the mutants.
//
// The packages are laid end to end, each as long as it has mutants, and the row is cut
// into equal parts. A shard therefore needs only a few neighbouring packages, and shares
// at most two with others. Counting mutants takes a type check, so in a project of more
// than one batch the lengths are estimated from the syntax, and a shard loads only its own.
func (r *run) shardUnits(ctx context.Context, s *scope) ([]*unit, error) {
	r.plan = r.planDigest()
	counted := s.isNarrow() || batchLength(s.packages) == len(s.packages)
	var units []*unit
	var err error
	lengths := make([]int, len(s.packages))
	if counted {
		if units, err = r.mutateAll(ctx, s, s.packages); err != nil {
			return nil, err
		}
	}
	for i, info := range s.packages {
		if counted {
			lengths[i] = len(units[i].entries)
		} else {
			lengths[i] = 1 + s.estimateSites(info) // never none: an estimate may be wrong
		}
	}

	var own []*unit
	var needed []*mutate.PackageInfo
	shares := cut(lengths, s.Shard)
	for _, share := range shares {
		needed = append(needed, s.packages[share.index])
		if counted {
			own = append(own, units[share.index])
		}
	}
	if !counted {
		if own, err = r.mutateAll(ctx, s, needed); err != nil {
			return nil, err
		}
	}
	for i, u := range own {
		share, n := shares[i], len(u.entries)
		if length := lengths[share.index]; length > 0 {
			u.entries = u.entries[n*share.from/length : n*share.to/length]
		}
		if share.from > 0 { // the shard with the package's start speaks for the whole
			u.unmutated, u.warnings = nil, nil
		}
	}
	return own, nil
}

// A share is the part [from, to) of the length of one package.
type share struct{ index, from, to int }

// cut returns the shard's shares of packages with the given lengths. Those of no length go to the first shard.
func cut(lengths []int, shard options.Shard) []share {
	total := 0
	for _, length := range lengths {
		total += length
	}
	start, end := total*(shard.Index-1)/shard.Count, total*shard.Index/shard.Count
	var shares []share
	offset := 0
	for i, length := range lengths {
		from, to := max(start-offset, 0), min(end-offset, length)
		if from < to {
			shares = append(shares, share{i, from, to})
		} else if length == 0 && shard.Index == 1 {
			shares = append(shares, share{index: i})
		}
		offset += length
	}
	return shares
}

// estimateSites returns a number in rough proportion to the package's mutants.
func (s *scope) estimateSites(info *mutate.PackageInfo) int {
	sites := 0
	for _, name := range inDir(info, info.GoFiles) {
		if !s.wantsFile(info, s.project.Rel(name)) {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil || ast.IsGenerated(file) {
			continue // an error is reported by the shard that loads the file
		}
		for node := range ast.Preorder(file) {
			switch node.(type) {
			case *ast.IfStmt:
				sites += 2
			case *ast.BinaryExpr, *ast.AssignStmt, *ast.ExprStmt, *ast.IncDecStmt, *ast.ReturnStmt, *ast.BranchStmt:
				sites++
			}
		}
	}
	return sites
}

// planDigest returns a digest of all that the shards of one run must have in common. It holds
// nothing of the machine or the folder, nor settings that leave the verdicts alone.
func (r *run) planDigest() string {
	hash := sha256.New()
	s, t := r.Options.Selection, r.Options.Testing
	fmt.Fprintf(hash, "%q %q %q %v %q\n", r.Version, s.Operators, s.IgnoreCalls, s.Func, s.Mutants)
	fmt.Fprintf(hash, "%q %q %q %v %v %q %q\n", t.Tags, t.Run, t.Skip, t.Race, t.Short, t.TestFlags, t.BuildFlags)
	for _, glob := range s.Exclude {
		fmt.Fprintf(hash, "exclude %q\n", glob.Text)
	}
	if r.changes != nil {
		fmt.Fprintf(hash, "changes %s\n", r.changes)
	}
	for _, info := range r.project.Packages {
		files := inDir(info, info.GoFiles, info.CgoFiles, info.TestGoFiles, info.XTestGoFiles)
		for _, file := range append(files, info.Module.GoMod) {
			content, _ := os.ReadFile(file) // a file that cannot be read differs from one that can
			fmt.Fprintf(hash, "%q %x\n", r.project.Rel(file), digest(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))))
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}
