// Package engine finds out what the tests make of each mutant: it builds the instrumented code,
// probes it, and runs the tests that matter in scratch copies of the project.
package engine

import (
	"context"
	"errors"

	"github.com/gorip/gorip/mutate/internal/model"
)

type Session struct{}
type Binary struct{}

var errUnfinished = errors.New("running tests is not built yet")

func New(ctx context.Context, project *model.Project, options Options) (*Session, error) {
	return &Session{}, nil
}
func (s *Session) Close() error                                              { return nil }
func (s *Session) Stats() Stats                                              { return Stats{} }
func (s *Session) Tests() []model.Test                                       { return nil }
func (s *Session) Add(pkg *model.Package, selection Selection) error         { return nil }
func (s *Session) Run(ctx context.Context, report func(model.Verdict)) error { return errUnfinished }
func (s *Session) Cached(mutants []model.Mutant) ([]model.Verdict, []model.Mutant) {
	return nil, mutants
}
func (s *Session) Fingerprint(importPath string) string { return "" }
func (s *Session) Get(key string) ([]byte, bool)        { return nil, false }
func (s *Session) Put(key string, value []byte)         {}
func (s *Session) Build(ctx context.Context, program Program) (*Binary, error) {
	return nil, errUnfinished
}
func (b *Binary) Run(ctx context.Context, call Invocation) (Exit, error) {
	return Exit{}, errUnfinished
}
func (b *Binary) Remove() {}
