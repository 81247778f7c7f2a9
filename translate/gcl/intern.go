package gcl

import (
	"go/types"
	"slices"
	"sync"
	"weak"
)

// A shard is part of the table of live terms. It holds them weakly, so that the terms and
// types of a finished package are collected.
type shard struct {
	sync.Mutex
	byHash  map[uint64][]weak.Pointer[Expr]
	entries int
	sweepAt int
}

var shards [32]shard

// intern returns the one term equal to e.
func intern(e Expr) *Expr {
	e.hash = e.digest()
	s := &shards[e.hash>>59]
	s.Lock()
	defer s.Unlock()
	for _, entry := range s.byHash[e.hash] {
		if old := entry.Value(); old != nil && old.equal(&e) {
			return old
		}
	}
	if s.entries >= s.sweepAt {
		s.sweep()
	}
	made := new(Expr)
	*made = e
	made.Args = slices.Clone(e.Args)
	s.byHash[e.hash] = append(s.byHash[e.hash], weak.Make(made))
	s.entries++
	return made
}

// sweep forgets the terms that have been collected.
func (s *shard) sweep() {
	if s.byHash == nil {
		s.byHash = map[uint64][]weak.Pointer[Expr]{}
	}
	s.entries = 0
	for hash, bucket := range s.byHash {
		bucket = slices.DeleteFunc(bucket, func(p weak.Pointer[Expr]) bool { return p.Value() == nil })
		s.entries += len(bucket)
		if len(bucket) == 0 {
			delete(s.byHash, hash)
		} else {
			s.byHash[hash] = bucket
		}
	}
	s.sweepAt = 2*s.entries + 2048
}

func (e *Expr) equal(o *Expr) bool {
	return e.Op == o.Op && e.Role == o.Role && e.Index == o.Index && e.Bits == o.Bits && e.Name == o.Name &&
		e.Object == o.Object && slices.Equal(e.Args, o.Args) &&
		(e.Symbol == o.Symbol || e.Symbol != nil && o.Symbol != nil && e.Symbol.Key == o.Symbol.Key) &&
		types.Identical(e.Type, o.Type) && (e.Target == nil || types.Identical(e.Target, o.Target))
}

func (e *Expr) digest() uint64 {
	h := mix(mix(mix(uint64(e.Op)<<8|uint64(e.Role), uint64(e.Index)), e.Bits), typeDigest(e.Type))
	h = mixString(h, e.Name)
	if e.Symbol != nil {
		h = mixString(h, e.Symbol.Key)
	}
	for _, arg := range e.Args {
		h = mix(h, arg.hash)
	}
	return h
}

// typeDigest is equal for identical types, and does not depend on addresses.
func typeDigest(t types.Type) uint64 {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return uint64(t.Kind())
	case *types.Named:
		return mixString(0, t.Obj().Name())
	case *types.Pointer:
		return mix(1, typeDigest(t.Elem()))
	case *types.Slice:
		return mix(2, typeDigest(t.Elem()))
	}
	return 0
}

func mix(h, x uint64) uint64 {
	h = (h*31 + x + 1) * 0x9e3779b97f4a7c15
	return h ^ h>>29
}

func mixString(h uint64, s string) uint64 {
	for i := range len(s) {
		h = mix(h, uint64(s[i]))
	}
	return h
}
