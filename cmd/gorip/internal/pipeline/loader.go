package pipeline

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/gorip/gorip/mutate"
)

// A batch ends at either limit. Syntax and types take about a hundred times the source's size.
const (
	batchBytes    = 1 << 20
	batchPackages = 64
)

// A loader type-checks packages a batch at a time. It keeps the first batch for later
// stages, so that a small project is checked once and a large one is never held whole.
type loader struct {
	project *mutate.Project
	kept    sync.Map // from *mutate.PackageInfo to *mutate.Package
	first   sync.Once
}

// each calls visit with every package, in no set order.
func (l *loader) each(ctx context.Context, infos []*mutate.PackageInfo, visit func(*mutate.Package) error) error {
	var rest []*mutate.PackageInfo
	for _, info := range infos {
		if pkg, ok := l.kept.Load(info); !ok {
			rest = append(rest, info)
		} else if err := visit(pkg.(*mutate.Package)); err != nil {
			return err
		}
	}
	for len(rest) > 0 {
		n := batchLength(rest)
		batch, err := l.project.Load(ctx, rest[:n])
		if err != nil {
			return err
		}
		l.first.Do(func() {
			for i, pkg := range batch {
				l.kept.Store(rest[i], pkg)
			}
		})
		for _, pkg := range batch {
			if err := visit(pkg); err != nil {
				return err
			}
		}
		rest = rest[n:]
	}
	return ctx.Err()
}

// batchLength returns how many of the packages make up the next batch: at least one.
func batchLength(infos []*mutate.PackageInfo) int {
	var size int64
	for i, info := range infos {
		for _, file := range codeFiles(info) {
			if stat, err := os.Stat(file); err == nil {
				size += stat.Size()
			}
		}
		if i > 0 && size > batchBytes || i == batchPackages {
			return i
		}
	}
	return len(infos)
}

// codeFiles returns the absolute paths of the package's Go files that are built and are not tests.
func codeFiles(info *mutate.PackageInfo) []string { return inDir(info, info.GoFiles, info.CgoFiles) }

func inDir(info *mutate.PackageInfo, lists ...[]string) []string {
	files := slices.Concat(lists...)
	for i, name := range files {
		files[i] = filepath.Join(info.Dir, name)
	}
	return files
}
