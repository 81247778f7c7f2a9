package emit

import (
	"fmt"
	"go/format"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gorip/gorip/riptrans/internal/witness/harness"
)

// LocalNames are the variables of a test that hide the package's names.
var LocalNames = []string{"t", "tests", "tt", "row", "recovered"}

// Test returns the source of a test function with one row, which kills a mutant.
func Test(row harness.Row, id string) (string, error) {
	var imports []string
	for _, path := range slices.Sorted(maps.Keys(row.Imports)) {
		if path != "testing" || row.Imports[path] != path {
			imports = append(imports, importSpec(path, row.Imports[path]))
		}
	}
	comment := "// This pins today's behaviour: check that it is what you intend.\n"
	if len(imports) > 0 {
		comment += "// It imports " + strings.Join(imports, ", ") + ".\n"
	}
	suffix := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, id)
	source, err := format.Source([]byte(comment + testFunction(testName(row.Table)+"_"+suffix, row, "")))
	return string(source), err
}

func importSpec(importPath, name string) string {
	if name == path.Base(importPath) {
		return strconv.Quote(importPath)
	}
	return name + " " + strconv.Quote(importPath)
}

// testName returns TestF or TestT_Method, in a form that go test takes for a test.
func testName(table harness.Table) string {
	name := []rune(strings.ReplaceAll(table.Function, ".", "_"))
	if name[0] = unicode.ToUpper(name[0]); unicode.IsLower(name[0]) {
		return "Test_" + string(name)
	}
	return "Test" + string(name)
}

// testFunction returns a test with one row, before gofmt.
func testFunction(name string, row harness.Row, comment string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "func %s(t *%s.T) {\ntests := []struct {\n", name, row.Imports["testing"])
	var values []string
	for i, column := range row.Table.Params {
		fmt.Fprintf(&b, "%s %s\n", column.Name, column.Type)
		values = append(values, column.Name+": "+row.Values[i])
	}
	fmt.Fprintf(&b, "want %s\n}{\n%s{%s},\n}\n", row.Table.WantType, comment, strings.Join(append(values, "want: "+row.Want), ", "))
	fmt.Fprintf(&b, "for row, tt := range tests {\n%s\n%s\n}\n}\n", callStatement(row.Table), comparison(row))
	return b.String()
}

func callStatement(table harness.Table) string {
	var args []string
	for _, column := range table.Params {
		args = append(args, "tt."+column.Name)
	}
	if table.Variadic {
		args[len(args)-1] += "..."
	}
	callee := table.Callee
	if table.Method {
		callee, args = args[0]+"."+callee, args[1:]
	}
	call := callee + "(" + strings.Join(args, ", ") + ")"
	switch {
	case table.Recovers:
		return "var recovered interface{}\nfunc() {\ndefer func() { recovered = recover() }()\n" + call + "\n}()"
	case len(table.Results) > 0:
		return strings.Join(table.Results, ", ") + " := " + call
	}
	return call
}

func comparison(row harness.Row) string {
	table := row.Table
	declare, got, subject := "got := "+table.Observe+"; ", "got", strings.ReplaceAll(table.Observe, "tt.", "")+" is"
	if slices.Contains(table.Results, table.Observe) {
		declare, got, subject = "", table.Observe, table.Function+" returned"
	}
	differs, verb := got+" != tt.want", "%v"
	switch {
	case table.Deep:
		differs, verb = "!"+row.Imports["reflect"]+".DeepEqual("+got+", tt.want)", "%#v"
	case table.WantType == "string":
		verb = "%q"
	}
	message := "row %d: " + strings.ReplaceAll(subject, "%", "%%") + " " + verb + ", want " + verb
	return fmt.Sprintf("if %s%s {\nt.Errorf(%q, row, %s, tt.want)\n}", declare, differs, message, got)
}

// killsComment names a row's mutants, in lines of a readable length.
func killsComment(ids []string) string {
	const perLine = 8
	var lines []string
	for chunk := range slices.Chunk(ids, perLine) {
		lines = append(lines, strings.Join(strings.Fields(strings.Join(chunk, ", ")), " "))
	}
	return "// Kills " + strings.Join(lines, ",\n// ") + ".\n"
}
