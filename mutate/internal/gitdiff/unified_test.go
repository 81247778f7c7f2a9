package gitdiff

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestFromUnified(t *testing.T) {
	r := newRepo(t)
	r.onMain(func() {
		for _, name := range []string{"b", "gone", "moved"} {
			r.write("mod/"+name+".go", text(name))
		}
		r.write("mod/notes.txt", "-- a/x.go\n")
	})
	r.write("a.go", text("a", 1))
	r.write("mod/b.go", strings.Replace(text("b", 2, 5), "var b8 = 8\n", "", 1))
	r.write("mod/é x.go", "package x")
	r.write("mod/notes.txt", "++ b/x.go\n") // its hunk looks like a file's header
	r.git("rm", "mod/gone.go", "mod/moved.go")
	r.write("mod/p/moved.go", text("moved", 10))
	r.commit()

	plain := r.git("diff", "main")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for name, diff := range map[string]string{
		"plain":            plain,
		"no context":       r.git("diff", "-U0", "main"),
		"no prefix":        r.git("diff", "--no-prefix", "main"),
		"from the module":  r.git("diff", "--relative=mod", "main"),
		"coloured":         r.git("diff", "--color", "main"),
		"a mail":           r.git("format-patch", "--stdout", "main"),
		"CRLF":             strings.ReplaceAll(plain, "\n", "\r\n"),
		"a BOM":            "\uFEFF" + plain,
		"UTF-16":           utf16,
		"recoded":          strings.ReplaceAll(plain, "// é", "// ├⌐"),
		"times as diff -u": strings.ReplaceAll(plain, "+++ b/mod/b.go", "+++ b/mod/b.go\t2024-01-02 03:04:05 +0000"),
	} {
		files, err := FromUnified(filepath.Join(r.dir, "mod"), []byte(diff))
		check(t, name, files, err, "b.go:2,5,-8 gone.go:deleted p/moved.go:10 é x.go:1")
	}
}

const header = "--- a/a.go\n+++ b/a.go\n"

var badDiffs = map[string]string{
	"a.go\nb.go\n":                                      "not a unified diff",
	header + "@@ -1,2 +1,2 @@\n-x\n":                    "line 4: the diff ends within a hunk",
	header + "@@ -1 +1 @@\n-x\n-y\n":                    "line 5: the hunk does not have the lines",
	header + "@@ -1 +99999999999999999999 @@\n":         "line 3: malformed hunk header",
	header + "@@@ -1 -1 +1 @@@\n":                       "combined diff",
	header + "@@ -5 +5 @@\n x\n@@ -1 +1 @@\n x\n":       "out of order",
	header + "@@ -1 +1 @@\n x\n+y\n@@ -5 +5 @@\n x\n":   "line 6: this hunk follows neither",
	header + "@@ -1 +1 @@\n-var a1 = 1\n+var other\n":   "line 1 of b/a.go is not the line",
	header + "@@ -99 +99 @@\n-x\n+y\n":                  "line 99 of b/a.go is not the line",
	header + header:                                     "changed twice",
	"--- a/x/y.go\n+++ b/x/y.go\n@@ -1 +1 @@\n-x\n+y\n": "none of its Go files",
}

func TestFromUnifiedRefuses(t *testing.T) {
	r := &repo{t, t.TempDir()}
	r.write("a.go", text("a"))
	for diff, want := range badDiffs {
		_, err := FromUnified(r.dir, []byte(diff))
		checkError(t, diff, err, want)
	}
	for _, diff := range []string{"", "\n", "diff --git a/a.go b/a.go\nold mode 100644\nnew mode 100755\n"} {
		files, err := FromUnified(r.dir, []byte(diff))
		check(t, diff, files, err, "")
	}
}

func FuzzParseUnified(f *testing.F) {
	f.Add([]byte("diff --git a/a.go b/a.go\n" + header + "@@ -1,3 +1,3 @@ func\n a\n-b\n+c\n\n\\ No newline\n@@ -9,0 +10,2 @@\n+d\n+e\n"))
	f.Add([]byte("--- \"a/\\303\\251.go\"\r\n+++ /dev/null\r\n@@ -1 +0,0 @@\r\n-x\r\n"))
	for diff := range badDiffs {
		f.Add([]byte(diff))
	}
	f.Fuzz(func(t *testing.T, diff []byte) {
		patches, err := parseUnified(diff)
		if err != nil {
			return
		}
		for _, p := range patches {
			next := 1
			for _, h := range p.hunks {
				if h.Line < next || len(h.Added)+len(h.Removed) == 0 {
					t.Fatalf("hunks are empty, overlap or start before line 1: %+v", p.hunks)
				}
				next = h.Line + len(h.Added)
				if slices.ContainsFunc(h.Added, func(line string) bool { return strings.Contains(strings.TrimSuffix(line, "\n"), "\n") }) {
					t.Fatalf("an added line is several: %q", h.Added)
				}
			}
			layout{"root", 1}.locate(p.name) // must not panic
		}
	})
}
