package options

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxConfigSize = 1 << 20

var configNames = []string{".gorip.yaml", ".gorip.yml"}

// findConfig returns the nearest configuration file from dir upwards. It looks no
// higher than the repository's root, or outside one, the outermost module's.
func findConfig(dir string) (string, bool) {
	var dirs []string
	inProject := 1
	for parent := ""; dir != parent; parent, dir = dir, filepath.Dir(dir) {
		dirs = append(dirs, dir)
		if exists(dir, ".git") || exists(dir, "go.mod") || exists(dir, "go.work") {
			inProject = len(dirs)
		}
		if exists(dir, ".git") {
			break
		}
	}
	for _, dir := range dirs[:inProject] {
		for _, name := range configNames {
			if exists(dir, name) {
				return filepath.Join(dir, name), true
			}
		}
	}
	return "", false
}

func exists(dir, name string) bool {
	_, err := os.Lstat(filepath.Join(dir, name))
	return err == nil
}

// applyConfig gives the flags that the command line left out their configured values.
func (p *parser) applyConfig(dir string) error {
	file, ok := findConfig(dir)
	if !ok {
		return nil
	}
	c := config{name: file, dir: filepath.Dir(file)}
	if rel, err := filepath.Rel(dir, file); err == nil {
		c.name = rel
	}
	entries, err := c.read(file)
	if err != nil {
		return err
	}
	seen := map[string]int{}
	for entry := range slices.Chunk(entries, 2) {
		key := entry[0]
		s, ok := lookup(key.Value)
		if !ok {
			near, _ := nearest(key.Value, settingNames())
			return c.errorf(key.Line, "unknown key %q; the nearest is %q", key.Value, near)
		}
		if line, ok := seen[s.name]; ok {
			return c.errorf(key.Line, "%s is already set on line %d; keep one", s.name, line)
		}
		seen[s.name] = key.Line
		target := p.options
		if !p.takesDefault(s) {
			target = &Options{} // a bad value is an error all the same
		}
		if err := c.set(target, s, entry[1]); err != nil {
			return err
		}
	}
	return nil
}

// overriddenBy lists the flags that, beside its own, set a configured key aside.
var overriddenBy = map[string][]string{
	"diff":         {"diff-file", "mutant"},
	"diff-file":    {"diff", "mutant"},
	"no-explain":   {"emit-tests"},
	"no-witnesses": {"emit-tests"},
	"emit-tests":   {"no-explain", "no-witnesses"},
}

func (p *parser) takesDefault(s setting) bool {
	commands := s.commands
	if s.defaultFor != nil {
		commands = s.defaultFor
	}
	overridden := p.given[s.name] && s.many != repeated ||
		slices.ContainsFunc(overriddenBy[s.name], func(name string) bool { return p.given[name] })
	// A shard's score is not the run's: the configured gates wait for gorip report.
	return slices.Contains(commands, p.options.Command) && !overridden && (s.group != gates || !p.given["shard"])
}

// A config is a configuration file.
type config struct {
	name string // for messages
	dir  string
}

func (c config) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", c.name, line, fmt.Sprintf(format, args...))
}

// read returns the file's keys and values, in turn.
func (c config) read(file string) ([]*yaml.Node, error) {
	if info, err := os.Stat(file); err == nil && (!info.Mode().IsRegular() || info.Size() > maxConfigSize) {
		return nil, fmt.Errorf("%s must be a file of at most 1 MiB", c.name)
	}
	raw, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	text, err := c.decode(raw)
	if err != nil {
		return nil, err
	}
	var entries []*yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return entries, nil
		} else if err != nil {
			return nil, c.syntaxError(text, err)
		}
		if root := document.Content[0]; root.Kind == yaml.MappingNode {
			entries = append(entries, root.Content...)
		} else if !isNull(root) {
			return nil, c.errorf(root.Line, "want lines of \"key: value\", such as \"min-score: 80\"")
		}
	}
}

// slips are the usual reasons that a file is not YAML, which the parser's messages do not name.
var slips = []struct {
	line *regexp.Regexp
	cure string
}{
	{regexp.MustCompile("^ *\t"), "indent with spaces, not tabs"},
	{regexp.MustCompile("^```"), "remove the Markdown fence"},
	{regexp.MustCompile("^[^#]*\u00a0"), "replace the no-break space with a plain one"},
	{regexp.MustCompile(`^[^#"']*[-:,\[] *\*`), "put a pattern that starts with * in quotes"},
}

func (c config) syntaxError(text []byte, err error) error {
	for i, line := range bytes.Split(text, []byte("\n")) {
		for _, slip := range slips {
			if slip.line.Match(line) {
				return c.errorf(i+1, "%s (%v)", slip.cure, err)
			}
		}
	}
	if rest, ok := strings.CutPrefix(err.Error(), "yaml: line "); ok {
		return fmt.Errorf("%s:%s", c.name, rest)
	}
	return fmt.Errorf("%s: %w", c.name, err)
}

// decode returns the text as UTF-8. The file starts with an ASCII character or a
// byte-order mark, so a zero byte gives UTF-16 away even without the mark.
func (c config) decode(raw []byte) ([]byte, error) {
	var fallback transform.Transformer = transform.Nop
	if len(raw) >= 2 && raw[0] == 0 {
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(raw) >= 2 && raw[1] == 0 {
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(fallback), raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; save it as UTF-8", c.name, err)
	}
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return nil, c.errorf(i+1, "this is neither UTF-8 nor UTF-16; save the file as UTF-8")
		}
	}
	return text, nil
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null" }

// set applies one key's value, which may be a list if the setting allows.
func (c config) set(o *Options, s setting, node *yaml.Node) error {
	items := []*yaml.Node{node}
	isList := node.Kind == yaml.SequenceNode && s.many != single
	if isList {
		items = node.Content
	}
	var texts []string
	for _, item := range items {
		if item.Kind == yaml.AliasNode {
			item = item.Alias
		}
		if item.Kind != yaml.ScalarNode {
			return c.errorf(item.Line, "%s: want a plain value, as for --%[1]s", s.name)
		}
		if !isNull(item) {
			texts = append(texts, strings.TrimSpace(item.Value))
		}
	}
	switch {
	case len(texts) > 0 && s.many == joined:
		texts = []string{strings.Join(texts, ",")}
	case len(texts) > 0 && s.many == words && isList:
		texts = []string{quoteWords(texts)}
	}
	for _, text := range texts {
		if err := s.set(o, value{text: text, dir: c.dir, fromConfig: true}); err != nil {
			return c.errorf(node.Line, "%s: %s: %v", s.name, text, err)
		}
	}
	return nil
}

// quoteWords is the inverse of parseWords.
func quoteWords(all []string) string {
	quoted := make([]string, len(all))
	for i, word := range all {
		quoted[i] = "'" + strings.ReplaceAll(word, "'", `'"'"'`) + "'"
	}
	return strings.Join(quoted, " ")
}
