package witness

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gorip/gorip/riptrans/internal/witness/effects"
)

// A standardMaker makes a value of the standard library that lives wholly in memory.
// The registry compiles the same text that a witness shows. A package is written as <path>.
type standardMaker struct {
	result  string
	format  string // with %s for the argument, if there is a param
	param   string
	methods string // by which it is offered to interfaces
	needs   string // a method of the interface that param is
	since   int    // the minor version of Go that has it
}

const (
	readerMethods = "Read ReadAt ReadByte UnreadByte ReadRune UnreadRune Seek WriteTo Len Size"
	writerMethods = "Write WriteString WriteByte WriteRune ReadFrom String"
)

// standardMakers has the plainer first, which the harness prefers.
var standardMakers = []standardMaker{
	{result: "error", format: "<errors>.New(%s)", param: "string", methods: "Error"},
	{result: "error", format: "<io>.EOF", methods: "Error"},
	{result: "*<strings>.Reader", format: "<strings>.NewReader(%s)", param: "string", methods: readerMethods},
	{result: "*<bytes>.Buffer", format: "new(<bytes>.Buffer)", methods: writerMethods},
	{result: "*<bytes>.Buffer", format: "<bytes>.NewBufferString(%s)", param: "string"},
	{result: "*<bytes>.Reader", format: "<bytes>.NewReader(%s)", param: "[]byte"},
	{result: "*<strings>.Builder", format: "new(<strings>.Builder)"},
	{result: "*<bufio>.Reader", format: "<bufio>.NewReader(%s)", param: "<io>.Reader", needs: "Read"},
	{result: "*<bufio>.Scanner", format: "<bufio>.NewScanner(%s)", param: "<io>.Reader", needs: "Read"},
	{result: "*<bufio>.Writer", format: "<bufio>.NewWriter(%s)", param: "<io>.Writer", needs: "Write"},
	// Small buffers fill, and so come to their errors, on short input.
	{result: "*<bufio>.Reader", format: "<bufio>.NewReaderSize(%s, 16)", param: "<io>.Reader", needs: "Read"},
	{result: "*<bufio>.Writer", format: "<bufio>.NewWriterSize(%s, 1)", param: "<io>.Writer", needs: "Write"},
	{result: "*<bufio>.Writer", format: "<bufio>.NewWriterSize(%s, 4)", param: "<io>.Writer", needs: "Write"},
	{result: "<io>.Reader", format: "<testing/iotest>.OneByteReader(<strings>.NewReader(%s))", param: "string", methods: "Read"},
	{result: "<io>.Reader", format: "<testing/iotest>.DataErrReader(<strings>.NewReader(%s))", param: "string", methods: "Read"},
	{result: "<io>.Reader", format: "<testing/iotest>.TimeoutReader(<strings>.NewReader(%s))", param: "string", methods: "Read"},
	{result: "<io>.Reader", format: "<testing/iotest>.ErrReader(<io>.ErrClosedPipe)", methods: "Read", since: 16},
	{result: "<io>.ReadCloser", format: "<io>.NopCloser(<strings>.NewReader(%s))", param: "string", methods: "Read Close", since: 16},
	{result: "<io>.WriteCloser", format: "func() <io>.WriteCloser { r, w := <io>.Pipe(); r.Close(); return w }()", methods: "Write Close"},
	{result: "<context>.Context", format: "<context>.Background()", methods: "Deadline Done Err Value"},
	{
		result: "<context>.Context", methods: "Deadline Done Err Value",
		format: "func() <context>.Context { c, cancel := <context>.WithCancel(<context>.Background()); cancel(); return c }()",
	},
	{result: "<time>.Time", format: "<time>.Unix(%s, 0).UTC()", param: "int64"},
	{result: "*<math/big>.Int", format: "<math/big>.NewInt(%s)", param: "int64"},
	{result: "*<regexp>.Regexp", format: "<regexp>.MustCompile(%s)", param: "string"},
	{result: "<reflect>.Value", format: "<reflect>.ValueOf(%s)", param: "interface{}"},
	{result: "<reflect>.Type", format: "<reflect>.TypeOf(%s)", param: "interface{}"},
}

var packageMark = regexp.MustCompile(`<[a-z/]+>`)

// qualify replaces each <path> in text.
func qualify(text string, name func(path string) string) string {
	return packageMark.ReplaceAllStringFunc(text, func(mark string) string { return name(strings.Trim(mark, "<>")) })
}

// resultPath returns the result's type as go/types prints it.
func (m standardMaker) resultPath() string {
	return qualify(m.result, func(path string) string { return path })
}

func (m standardMaker) hasMethod(name string) bool {
	return slices.Contains(strings.Fields(m.methods), name)
}

func (s *supplier) addStandard(wanted func(standardMaker) bool) {
	for i, m := range standardMakers {
		if m.since > s.goMinor() || !wanted(m) || !s.isNew(m.format) {
			continue
		}
		var imports []string
		format := qualify(m.format, func(path string) string {
			imports = append(imports, path)
			return s.names[path]
		})
		param, body := "", m.format
		if m.param != "" {
			param, body = "a "+m.param, fmt.Sprintf(m.format, "a")
		}
		function := qualify(fmt.Sprintf("func(%s) %s { return %s }", param, m.result, body), s.registryName)
		source := fmt.Sprintf("{Func: %s, Format: %q, Imports: %#v, Boxed: %t}", function, format, imports, m.methods != "")
		s.helpers = append(s.helpers, helper{"Makers", source, effects.Run{Streams: m.needs != ""}, 1 + i})
		if m.needs != "" {
			s.addStandard(func(inner standardMaker) bool { return inner.hasMethod(m.needs) })
		}
	}
}
