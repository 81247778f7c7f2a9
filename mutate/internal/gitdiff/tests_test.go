package gitdiff

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate/internal/linediff"
)

const testFile = `package p

var _ error = assertion

var table = []int{1}

func helper() { use(table) }

// TestTable has a comment.
func TestTable(t *testing.T) { helper() }

func TestAlone(t *testing.T) {
	first()
	second()
}

type suite struct{}

func (*suite) TestMethod() { method() }

func TestSuite(t *testing.T) { run(new(suite)) }

func TestMain(m *testing.M) { setUp() }
`

func TestChangedTests(t *testing.T) {
	for _, c := range []struct {
		old, new, want string
		removed        bool
	}{
		{old: "first()", new: "other()", want: "TestAlone"},
		{old: "\tsecond()\n", new: "", want: "TestAlone"},
		{old: "{1}", new: "{1, 2}", want: "TestTable"},
		{old: "method()", new: "other()", want: "TestSuite"},
		{old: "setUp()", new: "other()", want: "TestAlone TestSuite TestTable"},
		{old: "a comment", new: "another comment"},
		{old: "= assertion", new: "= other"},
		{old: "TestAlone", new: "TestRenamed", want: "TestRenamed"},
		{old: "func TestSuite(t *testing.T) { run(new(suite)) }\n\n", new: "", removed: true},
	} {
		r := &repo{t, t.TempDir()}
		edited := strings.Replace(testFile, c.old, c.new, 1)
		r.write("p_test.go", edited)
		hunks := linediff.Diff([]byte(testFile), []byte(edited))
		tests, err := ChangedTests(map[string][]linediff.Hunk{filepath.Join(r.dir, "p_test.go"): hunks})
		if got, removed := strings.Join(tests, " "), RemovesTest(File{Hunks: hunks}); got != c.want || removed != c.removed || err != nil {
			t.Errorf("%q to %q: changed %q, removed %v, error %v; want %q, %v", c.old, c.new, got, removed, err, c.want, c.removed)
		}
	}
}
