package engine

import (
	"hash/maphash"
	"slices"
	"sync"

	"github.com/gorip/gorip/mutate/internal/model"
)

// testLists keeps one copy of each list of tests. Most mutants have the same list as a neighbour,
// and without that the verdicts would take memory in proportion to mutants times tests.
type testLists struct {
	mu     sync.Mutex
	byHash map[uint64][]model.Test
}

var listSeed = maphash.MakeSeed()

// share returns a list equal to tests, which must not be changed.
func (l *testLists) share(tests []model.Test) []model.Test {
	if len(tests) == 0 {
		return tests
	}
	var hash maphash.Hash
	hash.SetSeed(listSeed)
	for _, test := range tests {
		maphash.WriteComparable(&hash, test)
	}
	key := hash.Sum64()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byHash == nil {
		l.byHash = map[uint64][]model.Test{}
	}
	if !slices.Equal(l.byHash[key], tests) {
		l.byHash[key] = slices.Clip(tests)
	}
	return l.byHash[key]
}
