package wp

import (
	"github.com/gorip/gorip/translate/gcl"
)

// A version is one of the two functions, with what its syntax says.
type version struct {
	*gcl.Func
	name   string
	defers []*gcl.Defer
	// atExit are the variables that deferred calls may read, or that they leave as results.
	atExit varSet
	// liveAfter are the variables whose value after a statement may still be read, and
	// liveAtHead those whose value may be read when a loop's guard is next evaluated.
	liveAfter  map[gcl.Stmt]varSet
	liveAtHead map[*gcl.Do]varSet
}

func newVersion(name string, f *gcl.Func) *version {
	v := &version{Func: f, name: name, atExit: varSet{}, liveAfter: map[gcl.Stmt]varSet{}, liveAtHead: map[*gcl.Do]varSet{}}
	for stmt := range gcl.All(f.Body) {
		if d, ok := stmt.(*gcl.Defer); ok {
			v.defers = append(v.defers, d)
			eachTerm(d.Body, v.atExit.addFrom)
			for _, result := range f.Results {
				v.atExit.addFrom(result)
			}
		}
	}
	v.liveBefore(f.Body, v.atExit)
	return v
}

// liveBefore records liveness within the statements, and returns what is live before them.
// Sets are shared, and never changed once recorded.
func (v *version) liveBefore(stmts []gcl.Stmt, live varSet) varSet {
	for i := len(stmts) - 1; i >= 0; i-- {
		v.liveAfter[stmts[i]] = live
		live = v.liveBeforeStmt(stmts[i], live)
	}
	return live
}

func (v *version) liveBeforeStmt(stmt gcl.Stmt, after varSet) varSet {
	p := partsOf(stmt)
	live := union(after)
	switch s := stmt.(type) {
	case *gcl.Return:
		live = varSet{}
		for _, result := range v.Results {
			if len(s.Values) == 0 || result.Op != gcl.OpVar {
				live.addFrom(result)
			}
		}
	case *gcl.Abort:
		live = varSet{}
	case *gcl.If:
		live = varSet{}
		for _, body := range p.bodies {
			live = union(live, v.liveBefore(body, after))
		}
	case *gcl.Defer:
		v.liveBefore(s.Body, v.atExit)
	case *gcl.Do:
		// What an earlier pass found is still live, which keeps nested loops from going exponential.
		live = union(live, v.liveAtHead[s])
		live.addFrom(s.Guard)
		for size := -1; size != len(live); {
			size = len(live)
			live = union(live, v.liveBefore(s.Body, live))
		}
		v.liveAtHead[s] = live
		return live
	}
	for _, target := range p.targets {
		delete(live, target)
	}
	for _, e := range p.evaluated() {
		live.addFrom(e)
	}
	return union(live, v.atExit)
}
