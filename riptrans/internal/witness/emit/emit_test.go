package emit

import (
	"bytes"
	"errors"
	"go/format"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// A folder is a package with one source file.
type folder struct {
	t           *testing.T
	dir, source string
}

func newFolder(t *testing.T) folder {
	f := folder{t: t, dir: t.TempDir()}
	f.source = filepath.Join(f.dir, "abs.go")
	f.write("abs.go", "//go:build !never\n\npackage num\n")
	return f
}

func (f folder) write(name, content string) {
	if err := os.WriteFile(filepath.Join(f.dir, name), []byte(content), 0o600); err != nil {
		f.t.Fatal(err)
	}
}

func (f folder) read(name string) string {
	content, err := os.ReadFile(filepath.Join(f.dir, name))
	if err != nil {
		f.t.Fatal(err)
	}
	return string(content)
}

func (f folder) abs(n, want string, kills ...string) Case {
	table := harness.Table{
		Function: "Abs", Callee: "Abs", Params: []harness.Column{{Name: "n", Type: "int"}},
		Results: []string{"got"}, Observe: "got", WantType: "int",
	}
	return Case{f.source, harness.Row{Table: table, Values: []string{n}, Want: want, Imports: map[string]string{"testing": "testing"}}, kills}
}

func (f folder) emit(cases ...Case) File {
	files, err := Write(cases, func(string, []byte) error { return nil })
	if err != nil || len(files) != 1 {
		f.t.Fatalf("Write gives %v, %v", files, err)
	}
	return files[0]
}

func TestRowsAreShared(t *testing.T) {
	f := newFolder(t)
	f.emit(f.abs("0", "0", "a"), f.abs("-1", "1", "b", "a"), f.abs("-1", "1", "c"), f.abs("2", "2", "d", "c"))
	got := f.read("abs_gorip_test.go")
	want := `//go:build !never

package num

import (
	"testing"
)

func TestAbs_gorip(t *testing.T) {
	tests := []struct {
		n    int
		want int
	}{
		// Kills a, b, c.
		{n: -1, want: 1},
		// Kills d.
		{n: 2, want: 2},
	}
	for row, tt := range tests {
		got := Abs(tt.n)
		if got != tt.want {
			t.Errorf("row %d: Abs returned %v, want %v", row, got, tt.want)
		}
	}
}
`
	if !strings.HasSuffix(got, want) || !strings.Contains(got, "pin today's behaviour") {
		t.Errorf("got\n%s\nwant it to end with\n%s", got, want)
	}
	if formatted, _ := format.Source([]byte(got)); !bytes.Equal(formatted, []byte(got)) {
		t.Error("gofmt would change the file")
	}
}

func TestSecondRunLosesNoRows(t *testing.T) {
	f := newFolder(t)
	f.emit(f.abs("-1", "1", "a"))
	f.write("abs_gorip_test.go", strings.ReplaceAll(f.read("abs_gorip_test.go"), "\n", "\r\n")) // as git may check it out
	if file := f.emit(f.abs("-1", "1", "a"), f.abs("2", "2", "b")); file.Rows != 1 || len(file.Skipped) > 0 {
		t.Errorf("the second run gives %+v; want one new row", file)
	}
	got := f.read("abs_gorip_test.go")
	for _, once := range []string{"func Test", "Kills a.", "{n: -1, want: 1}", "{n: 2, want: 2}"} {
		if strings.Count(got, once) != 1 {
			t.Errorf("want %q once in\n%s", once, got)
		}
	}
	if file := f.emit(f.abs("2", "2", "b")); file.Rows != 0 || f.read("abs_gorip_test.go") != got {
		t.Error("a run with nothing new changed the file")
	}
	if entries, _ := os.ReadDir(f.dir); len(entries) != 2 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestOthersFilesAreLeftAlone(t *testing.T) {
	f := newFolder(t)
	f.emit(f.abs("-1", "1", "a"))
	edited := strings.Replace(f.read("abs_gorip_test.go"), "want: 1", "want: 9", 1)
	const foreign = "package num\n\nfunc TestAbs_gorip2() {}\n"
	f.write("abs_gorip_test.go", edited)
	f.write("abs_gorip2_test.go", foreign)
	f.write("abs_gorip3_test.go", "")
	file := f.emit(f.abs("2", "2", "b"))
	if f.read("abs_gorip_test.go") != edited || f.read("abs_gorip2_test.go") != foreign || f.read("abs_gorip3_test.go") != "" {
		t.Error("a file that is not gorip's was changed")
	}
	if len(file.Skipped) != 3 || !strings.Contains(f.read("abs_gorip4_test.go"), "func TestAbs_gorip3(") {
		t.Errorf("got %+v; want a fourth file, with a test whose name is new", file)
	}
}

func TestAChangeMeanwhileIsNotOverwritten(t *testing.T) {
	f := newFolder(t)
	for _, old := range [][]byte{nil, []byte("what was read")} {
		if err := replace(f.source, old, []byte("new")); err == nil || f.read("abs.go") == "new" {
			t.Errorf("with old content %q, the file was replaced", old)
		}
	}
}

func TestFileNamesKeepTheirPlatform(t *testing.T) {
	var got []string
	for _, source := range []string{"a.go", "a_b.go", "linux.go", "a_linux.go", "a_b_windows_arm64.go", "a.pb.go"} {
		got = append(got, testFileName(source, 1))
	}
	want := strings.Fields("a_gorip_test.go a_b_gorip_test.go linux_gorip_test.go a_gorip_linux_test.go a_b_gorip_windows_arm64_test.go a-pb_gorip_test.go")
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAFileThatDoesNotCompileIsNotWritten(t *testing.T) {
	bad, good := newFolder(t), newFolder(t)
	bad.emit(bad.abs("0", "0", "a"))
	before := bad.read("abs_gorip_test.go")
	undefined := errors.New("undefined: nonsense")
	files, err := Write([]Case{bad.abs("nonsense", "1", "b"), good.abs("1", "1", "c")}, func(_ string, content []byte) error {
		if strings.Contains(string(content), "nonsense") {
			return undefined
		}
		return nil
	})
	if !errors.Is(err, undefined) || len(files) != 1 || filepath.Dir(files[0].Path) != good.dir {
		t.Errorf("Write gives %v, %v; want the good file and the compiler's error", files, err)
	}
	if after := bad.read("abs_gorip_test.go"); after != before {
		t.Errorf("the file became:\n%s", after)
	}
}
