package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gorip/gorip/mutate"
	"github.com/gorip/gorip/riptrans"
)

// searchWitnesses looks for a killing input for each entry. That includes those
// proved equivalent, so that every proof is also tried against the real code.
func (x *explainer) searchWitnesses(ctx context.Context, pkg *mutate.Package, entries []*entry) error {
	if err := ctx.Err(); err != nil || x.Options.Explaining.NoWitnesses {
		return err
	}
	builder := &witnessBuilder{session: x.session, info: pkg.Info}
	search := riptrans.WitnessPackage{Typed: pkg.Typed, Sources: sourcesByPath(pkg), Tested: pkg.Info.HasTests(), Build: builder.build}
	for _, e := range entries {
		m := riptrans.WitnessMutant{ID: e.ID, File: pkg.File(e.File).Path, Seeds: e.explanation.seeds}
		for _, edit := range e.Edits {
			m.Edits = append(m.Edits, riptrans.WitnessEdit(edit))
		}
		search.Mutants = append(search.Mutants, m)
	}
	results, err := x.witnesses.Search(ctx, search)
	if err != nil {
		return err
	}
	for i, e := range entries {
		e.explanation.Search = results[i]
		if results[i].Witness == nil && builder.machineFailed.Load() {
			e.explanation.fault = results[i].Reason
		}
	}
	return nil
}

// A witnessBuilder lends the session's builds and processes to the witness search.
type witnessBuilder struct {
	session       *mutate.Session
	info          *mutate.PackageInfo
	machineFailed atomic.Bool
}

func (b *witnessBuilder) build(ctx context.Context, overlay map[string][]byte) (riptrans.WitnessBinary, error) {
	binary, err := b.session.Build(ctx, mutate.Program{Package: b.info, Overlay: overlay})
	if err == nil {
		return witnessBinary{binary, b}, nil
	}
	if _, noCompile := errors.AsType[*mutate.TestFailure](err); !noCompile {
		b.machineFailed.Store(true)
	}
	return nil, err
}

type witnessBinary struct {
	binary  *mutate.Binary
	builder *witnessBuilder
}

func (b witnessBinary) Run(ctx context.Context, args, env []string, timeout time.Duration) ([]byte, error) {
	exit, err := b.binary.Run(ctx, mutate.Invocation{Args: args, Env: env, Timeout: timeout})
	if err != nil {
		b.builder.machineFailed.Store(true)
	}
	return exit.Output, err
}

func (b witnessBinary) Remove() { b.binary.Remove() }

// emitTests writes the witnesses of undetected mutants as tests, and says what it did.
func (r *run) emitTests(ctx context.Context) (notes []string, err error) {
	results := map[string][]riptrans.WitnessResult{}
	for _, e := range r.entries() {
		if e.verdict != nil && e.verdict.Status.Undetected() && e.explanation != nil && e.explanation.Search.Witness != nil {
			file := r.project.Abs(e.File)
			results[file] = append(results[file], e.explanation.Search)
		}
	}
	if len(results) == 0 {
		return []string{"wrote no tests: no undetected mutant has a witness"}, nil
	}
	files, err := riptrans.EmitTests(results, func(path string, content []byte) error { return r.compileTest(ctx, path, content) })
	for _, file := range files {
		for _, skipped := range file.Skipped {
			notes = append(notes, fmt.Sprintf("left %s alone: it is not as gorip wrote it", r.fromHere(skipped)))
		}
		if file.Rows == 0 {
			notes = append(notes, fmt.Sprintf("%s has its rows already", r.fromHere(file.Path)))
		} else {
			notes = append(notes, fmt.Sprintf("wrote %s (new rows: %d); they pin today's behaviour, so check them", r.fromHere(file.Path), file.Rows))
		}
	}
	if err != nil {
		return notes, fmt.Errorf("--emit-tests: %w", err)
	}
	return notes, nil
}

// compileTest builds a package's tests with one more file.
func (r *run) compileTest(ctx context.Context, path string, content []byte) error {
	u := r.units[slices.IndexFunc(r.units, func(u *unit) bool { return u.info.Dir == filepath.Dir(path) })]
	binary, err := r.session.Build(ctx, mutate.Program{Package: u.info, Overlay: map[string][]byte{path: content}})
	if failure, ok := errors.AsType[*mutate.TestFailure](err); ok {
		return fmt.Errorf("they would not compile:\n%s", failure.Output)
	} else if err != nil {
		return err
	}
	binary.Remove()
	return nil
}

func (r *run) fromHere(path string) string {
	if rel, err := filepath.Rel(r.Dir, path); err == nil {
		return rel
	}
	return path
}
