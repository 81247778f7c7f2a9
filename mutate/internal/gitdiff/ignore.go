package gitdiff

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/config"
	"github.com/go-git/go-git/v5/plumbing/format/gitignore"
)

// unignoredFiles returns the Go files below prefix that git does not ignore.
// It enters neither ignored folders, which may be huge, nor other repositories.
func (l *library) unignoredFiles(ctx context.Context, prefix string) ([]string, error) {
	var files []string
	var walk func(dir []string, patterns []gitignore.Pattern) error
	walk = func(dir []string, patterns []gitignore.Pattern) error {
		folder := filepath.Join(l.root, filepath.Join(dir...))
		if len(dir) > 0 && exists(filepath.Join(folder, ".git")) {
			return nil
		}
		entries, err := os.ReadDir(folder)
		if err != nil && !errors.Is(err, fs.ErrPermission) {
			return err
		}
		rules, _ := os.ReadFile(filepath.Join(folder, ".gitignore")) // optional
		patterns = slices.Concat(patterns, parsePatterns(rules, dir))
		matcher := gitignore.NewMatcher(patterns)
		for _, entry := range entries {
			parts := slices.Concat(dir, []string{entry.Name()})
			name := path.Join(parts...)
			_, inside := below(prefix, name)
			_, onTheWay := below(name, prefix+"/")
			switch {
			case !inside && !onTheWay, entry.Name() == ".git", matcher.Match(parts, entry.IsDir()):
			case entry.IsDir():
				if err := walk(parts, patterns); err != nil {
					return err
				}
			case isGo(name):
				files = append(files, name)
			}
		}
		return ctx.Err()
	}
	personal, _ := os.ReadFile(l.excludesFile()) // optional
	err := walk(nil, slices.Concat(parsePatterns(personal, nil), parsePatterns(l.gitFile("info/exclude"), nil)))
	return files, err
}

func parsePatterns(rules []byte, dir []string) []gitignore.Pattern {
	var patterns []gitignore.Pattern
	for line := range strings.Lines(strings.TrimPrefix(string(rules), "\uFEFF")) {
		if line = strings.TrimRight(line, "\r\n"); strings.TrimSpace(line) != "" && line[0] != '#' {
			patterns = append(patterns, gitignore.ParsePattern(line, dir))
		}
	}
	return patterns
}

// excludesFile returns the name of the user's own list of ignored files.
func (l *library) excludesFile() string {
	setting := func(c *config.Config, err error) string {
		if err != nil {
			return ""
		}
		return c.Raw.Section("core").Option("excludesfile")
	}
	home, _ := os.UserHomeDir()
	name := cmp.Or(
		setting(l.repo.Config()),
		setting(config.LoadConfig(config.GlobalScope)),
		filepath.Join(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home, ".config")), "git", "ignore"))
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		return filepath.Join(home, rest)
	}
	return name
}
