package witness

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/gorip/gorip/riptrans/internal/witness/effects"
	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// Limits on what is compiled. Each mutant is a copy of its function.
const (
	maxFunctionBytes = 64 << 10
	maxBatchBytes    = 4 << 20
)

// A Searcher finds witnesses. It may be used from several goroutines.
type Searcher struct {
	library *effects.Library
	jobs    int
}

// NewSearcher returns a Searcher.
func NewSearcher(config Config) *Searcher {
	return &Searcher{&effects.Library{Dir: config.Dir, Env: config.Env, BuildFlags: config.BuildFlags}, max(config.Jobs, 1)}
}

// A subject is a mutant on its way to a result.
type subject struct {
	Mutant
	result *Result

	number int           // within its batch, from 1
	decl   *ast.FuncDecl // the original function, in the syntax that the caller gave
	source []byte        // of that function, mutated and renamed
	copy   *ast.FuncDecl // the same, once it is part of a program

	readsInit bool
	replay    string // an input that must give the witness again in a new process
}

func (s *subject) settled() bool { return s.result.Witness != nil || s.result.Reason != "" }

// giveUp records why the subjects that have no result yet get no witness.
func giveUp(subjects []*subject, reason string) {
	for _, s := range subjects {
		if !s.settled() {
			s.result.Reason = reason
		}
	}
}

func unsettled(subjects []*subject) []*subject {
	return slices.DeleteFunc(slices.Clone(subjects), (*subject).settled)
}

// Search returns a result for each mutant, in order. Its only error is that of ctx.
func (s *Searcher) Search(ctx context.Context, pkg Package) ([]Result, error) {
	results := make([]Result, len(pkg.Mutants))
	var batch []*subject
	size := 0
	for i, m := range pkg.Mutants {
		results[i].ID = m.ID
		next := &subject{Mutant: m, result: &results[i]}
		if next.result.Reason = next.locate(pkg); next.settled() {
			continue
		}
		if size += len(next.source); len(batch) == harness.MaxMutants || size > maxBatchBytes {
			s.searchBatch(ctx, pkg, batch)
			batch, size = nil, len(next.source)
		}
		batch = append(batch, next)
		next.rename(len(batch))
	}
	s.searchBatch(ctx, pkg, batch)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return results, nil
}

// searchBatch settles every subject, with at most one build.
func (s *Searcher) searchBatch(ctx context.Context, pkg Package, batch []*subject) {
	if len(batch) == 0 || ctx.Err() != nil {
		return
	}
	defer blameFault(batch)
	if err := s.buildAndRun(ctx, pkg, batch); err != nil {
		giveUp(batch, firstLines(err.Error()))
	}
}

// blameFault, when deferred, makes a panic of ours the result of the subjects that it cost.
func blameFault(subjects []*subject) {
	if fault := recover(); fault != nil {
		giveUp(subjects, fmt.Sprintf("gorip failed in the witness search: %v", fault))
	}
}

func (s *Searcher) buildAndRun(ctx context.Context, pkg Package, batch []*subject) error {
	if pkg.Typed.Module == nil {
		return errors.New("its package is in no module")
	}
	p, err := newProgram(pkg, batch)
	if err != nil {
		return err
	}
	analysis := s.library.Analyse(ctx, p.effectsSource())
	if !pkg.Tested {
		if refusal := analysis.InitRefusal(); refusal != "" {
			return errors.New("not run: no test initialises the package, and doing so " + refusal)
		}
	}
	var targets []*target
	for _, t := range p.targets(unsettled(batch)) {
		if t.admit(p, analysis); len(t.subjects) > 0 {
			targets = append(targets, t)
		}
	}
	if len(targets) == 0 {
		return nil
	}
	overlay, err := p.overlay(targets, analysis.Fences())
	if err != nil {
		return err
	}
	binary, err := pkg.Build(ctx, overlay)
	if err != nil {
		return fmt.Errorf("the witness search could not be built: %w", err)
	}
	defer binary.Remove()
	(&driver{binary: binary, scope: p.types.Scope()}).runAll(ctx, targets, s.jobs)
	p.markQuotes(batch)
	return nil
}

// A target is a function with its mutants, and what the harness needs to call it.
type target struct {
	file     *file
	decl     *ast.FuncDecl
	object   *types.Func
	subjects []*subject

	instance  instance
	helpers   []helper
	judgement effects.Judgement
	inline    bool // the mutants' bodies go within the original, as they call recover
}

// name returns F or T.Method.
func (t *target) name() string {
	if named := receiverType(t.object); named != nil {
		return named.Obj().Name() + "." + t.object.Name()
	}
	return t.object.Name()
}

// admit decides which of the mutants may be run, and with what helpers. It settles the others.
func (t *target) admit(p *program, analysis *effects.Analysis) {
	defer func() { t.subjects = unsettled(t.subjects) }()
	defer blameFault(t.subjects)
	var ok bool
	if t.instance, ok = p.instantiate(t.object); !ok {
		giveUp(t.subjects, "no test of its package can name types for the parameters of "+t.name())
		return
	}
	run := effects.Run{Objects: []types.Object{t.object}, Types: t.instance.typeArgs}
	if refusal := analysis.Judge(run).Refusal; refusal != "" {
		giveUp(t.subjects, "not run on invented input: "+t.name()+" "+refusal)
		return
	}
	if t.checkRecover(p); len(unsettled(t.subjects)) == 0 {
		return
	}
	t.subjects = unsettled(t.subjects)

	// All that shares a process is judged together, as one part may leave a value where another calls it.
	copies := make([]effects.Run, len(t.subjects))
	for i, s := range t.subjects {
		copies[i].Objects = []types.Object{p.info.Defs[s.copy.Name]}
	}
	run = admitEach(analysis, run, copies, func(i int, refusal string) {
		t.subjects[i].result.Reason = "not run on invented input: the mutant " + refusal
	})
	offered := p.helpersFor(t)
	runs, refused := make([]effects.Run, len(offered)), map[int]bool{}
	for i, h := range offered {
		runs[i] = h.run
	}
	run = admitEach(analysis, run, runs, func(i int, _ string) { refused[i] = true })
	for i, h := range offered {
		if !refused[i] {
			t.helpers = append(t.helpers, h)
		}
	}
	t.judgement = analysis.Judge(run)
	setAtInit := analysis.SetAtInit(t.object)
	for _, s := range t.subjects {
		s.readsInit = slices.ContainsFunc(t.judgement.Variables, func(name string) bool { return setAtInit[name] })
	}
}

// admitEach adds to a safe run as many of the extras as keep it safe, and tells of the rest.
func admitEach(analysis *effects.Analysis, run effects.Run, extras []effects.Run, refuse func(i int, refusal string)) effects.Run {
	if all := run.With(extras...); analysis.Judge(all).Refusal == "" {
		return all
	}
	for i, extra := range extras {
		if refusal := analysis.Judge(run.With(extra)).Refusal; refusal != "" {
			refuse(i, refusal)
		} else {
			run = run.With(extra)
		}
	}
	return run
}

// firstLines makes one line of the start of a message.
func firstLines(message string) string {
	const maxRunes = 400
	text := []rune(strings.Join(strings.Fields(message), " "))
	if len(text) > maxRunes {
		return string(text[:maxRunes]) + "…"
	}
	return string(text)
}
