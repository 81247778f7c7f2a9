package report

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
	"pgregory.net/rapid"
)

// forHostileText checks the fixed hostile text, and then seeded mixtures of its parts.
func forHostileText(t *testing.T, check func(t rapid.TB, r *Report)) {
	check(t, hostileReport(hostileText))
	parts := append(strings.Split(hostileText, " "), " ", "\t", "\n", "`", "\\", "\xff", "%s", "a", "::", "_", "<", "$", "~~", "&lt;", "\u2028", "\u0085")
	mixture := rapid.SliceOfN(rapid.SampledFrom(parts), 1, 5)
	for seed := range 150 {
		check(t, hostileReport(strings.Join(mixture.Example(seed), "")))
	}
}

func rendered(t rapid.TB, write writer, r *Report) string {
	var b strings.Builder
	if err := write(&b, r); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func checkNoControls(t rapid.TB, output string) {
	isControl := func(r rune) bool {
		return r != '\n' && r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl)
	}
	if !utf8.ValidString(output) || strings.ContainsFunc(output, isControl) {
		t.Fatalf("a control character got through: %q", output)
	}
}

func TestTextStaysTextOnATerminal(t *testing.T) {
	forHostileText(t, func(t rapid.TB, r *Report) {
		outputs := []string{Printable(r.Run.Module), strings.Join(Gates{Baseline: New("")}.Check(r), "\n"), r.Diagnostics()[0].Message}
		for _, format := range []string{"terminal", "list", "explain"} {
			outputs = append(outputs, rendered(t, writers[format], r))
		}
		for _, output := range outputs {
			checkNoControls(t, output)
			for line := range strings.Lines(output) {
				if strings.HasPrefix(strings.TrimSpace(line), "::") || strings.Contains(line, "##[") {
					t.Fatalf("a runner would obey %q", line)
				}
			}
		}
	})
}

// An annotation is a workflow command as GitHub's runner reads it.
type annotation struct {
	level, message string
	properties     map[string]string
}

var workflowCommand = regexp.MustCompile(`^::(warning|notice|error) (.*?)::(.*)\n$`)

func parseAnnotations(t rapid.TB, output string) (annotations []annotation) {
	data := strings.NewReplacer("%0D", "\r", "%0A", "\n", "%25", "%")
	property := strings.NewReplacer("%0D", "\r", "%0A", "\n", "%3A", ":", "%2C", ",", "%25", "%")
	for line := range strings.Lines(output) {
		match := workflowCommand.FindStringSubmatch(line)
		if match == nil {
			t.Fatalf("not a command: %q", line)
		}
		a := annotation{level: match[1], message: data.Replace(match[3]), properties: map[string]string{}}
		for pair := range strings.SplitSeq(match[2], ",") {
			key, value, _ := strings.Cut(pair, "=")
			if !slices.Contains([]string{"file", "line", "endLine", "col", "endColumn", "title"}, key) {
				t.Fatalf("unknown property %q in %q", key, line)
			}
			a.properties[key] = property.Replace(value)
		}
		annotations = append(annotations, a)
	}
	return annotations
}

func TestTextStaysTextInAnnotations(t *testing.T) {
	forHostileText(t, func(t rapid.TB, r *Report) {
		output := rendered(t, WriteGitHub, r)
		checkNoControls(t, output)
		annotations := parseAnnotations(t, output)
		if want := len(r.findings()) + len(r.Run.Warnings) + 2; len(annotations) != want {
			t.Fatalf("%d commands, want %d:\n%s", len(annotations), want, output)
		}
		first, text := annotations[0], oneLine(r.Run.Module)
		if !strings.Contains(first.message, "reach: "+text) || first.properties["file"] != oneLine(r.repositoryPath(r.paths()[0])) {
			t.Fatalf("%q did not come through: %+v", text, first)
		}
	})
}

// markdownOutline parses Markdown as GitHub's dialect, and returns its structure and the text outside code.
func markdownOutline(markdown string) (structure []string, outsideCode string) {
	source := []byte(markdown)
	document := goldmark.New(goldmark.WithExtensions(extension.GFM)).Parser().Parse(text.NewReader(source))
	_ = ast.Walk(document, func(n ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch n := n.(type) {
		case *ast.CodeSpan:
			return ast.WalkSkipChildren, nil
		case *ast.Text:
			outsideCode += string(n.Value(source))
		case *ast.HTMLBlock:
			structure = append(structure, string(n.Lines().Value(source)))
		default:
			structure = append(structure, n.Kind().String())
		}
		return ast.WalkContinue, nil
	})
	return structure, outsideCode
}

func TestTextStaysTextInMarkdown(t *testing.T) {
	want, _ := markdownOutline(render(t, WriteMarkdown, hostileReport("harmless")))
	forHostileText(t, func(t rapid.TB, r *Report) {
		output := rendered(t, WriteMarkdown, r)
		checkNoControls(t, output)
		got, outsideCode := markdownOutline(output)
		if !slices.Equal(got, want) {
			t.Fatalf("%q changed the structure:\n%q\nwant\n%q\n%s", r.Run.Module, got, want, output)
		}
		if strings.ContainsAny(outsideCode, "@#<$`|") || strings.Contains(outsideCode, ":smile:") {
			t.Fatalf("a code host would act on %q", outsideCode)
		}
	})
}

func TestTextStaysTextInSARIF(t *testing.T) {
	forHostileText(t, func(t rapid.TB, r *Report) {
		var log sarifLog
		if err := json.Unmarshal([]byte(rendered(t, WriteSARIF, r)), &log); err != nil {
			t.Fatal(err)
		}
		message := log.Runs[0].Results[0].Message.Text
		checkNoControls(t, message)
		bare := strings.NewReplacer(`\\`, "", `\[`, "", `\]`, "", "{{", "", "}}", "").Replace(message)
		if strings.ContainsAny(bare, "{}") || regexp.MustCompile(`\[.*\]\(`).MatchString(bare) {
			t.Fatalf("a placeholder or a link got through: %q", message)
		}
	})
}

func TestTextStaysTextInGitLab(t *testing.T) {
	forHostileText(t, func(t rapid.TB, r *Report) {
		var issues []gitLabIssue
		if err := json.Unmarshal([]byte(rendered(t, WriteGitLab, r)), &issues); err != nil {
			t.Fatal(err)
		}
		checkNoControls(t, issues[0].Description)
		if !strings.Contains(issues[0].Description, oneLine(r.Run.Module)) {
			t.Fatalf("%q is not in %q", r.Run.Module, issues[0].Description)
		}
	})
}

func TestTextAddsNoTagToThePage(t *testing.T) {
	want := strings.Count(render(t, WriteHTML, hostileReport("harmless")), "<")
	for _, text := range []string{hostileText, "{{script}}", "{{data}}", "</title>"} {
		if got := strings.Count(render(t, WriteHTML, hostileReport(text)), "<"); got != want {
			t.Errorf("with %q the page has %d of <, want %d", text, got, want)
		}
	}
}
