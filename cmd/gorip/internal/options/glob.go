package options

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// A Glob names files to exclude. As in .gitignore, one without a slash matches a
// name at any depth, and one that matches a folder matches all that is in it.
type Glob struct {
	Text       string // as written
	FromConfig bool

	pattern string
	dir     string // where it was written
}

func parseGlob(v value) ([]Glob, error) {
	text, err := parseText(v)
	if err != nil {
		return nil, err
	}
	pattern := strings.ReplaceAll(text, `\`, "/")
	if rel, err := filepath.Rel(v.dir, text); err == nil && filepath.IsLocal(rel) {
		pattern = "/" + filepath.ToSlash(rel) // an absolute path
	}
	pattern = strings.TrimSuffix(pattern, "/")
	if !strings.Contains(pattern, "/") {
		pattern = "**/" + pattern
	}
	pattern = strings.ReplaceAll(pattern, "/...", "/**") // as in a package pattern
	pattern = strings.TrimPrefix(strings.TrimPrefix(pattern, "./"), "/")
	if !doublestar.ValidatePattern(pattern) {
		return nil, errors.New("malformed pattern; close each [ and {")
	}
	return []Glob{{Text: text, FromConfig: v.fromConfig, pattern: pattern, dir: v.dir}}, nil
}

// Match reports whether the glob matches a file's path from root, or from the
// folder where the glob was written. Both arguments are absolute.
func (g Glob) Match(root, file string) bool {
	for _, dir := range []string{root, g.dir} {
		rel, err := filepath.Rel(dir, file)
		if err != nil || !filepath.IsLocal(rel) && !strings.HasPrefix(g.pattern, "../") {
			continue
		}
		rel = filepath.ToSlash(rel)
		if doublestar.MatchUnvalidated(g.pattern, rel) || doublestar.MatchUnvalidated(g.pattern+"/**", rel) {
			return true
		}
	}
	return false
}
