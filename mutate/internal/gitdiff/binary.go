package gitdiff

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A binary reads a repository through git's plumbing commands, whose output
// the user's configuration does not change and which leave the index alone.
type binary struct {
	dir string
	env []string
}

func sinceByBinary(ctx context.Context, dir, rev string) ([]File, error) {
	b := &binary{dir: dir, env: append(os.Environ(), "LC_ALL=C", "GIT_OPTIONAL_LOCKS=0", "GIT_TERMINAL_PROMPT=0")}
	if _, ok := findRoot(dir); ok && os.Getenv("GIT_WORK_TREE") == "" {
		// Git sets these for a hook, and they hold only in the folder where the hook starts.
		b.env = slices.DeleteFunc(b.env, func(v string) bool {
			return strings.HasPrefix(v, "GIT_DIR=") || strings.HasPrefix(v, "GIT_INDEX_FILE=")
		})
	}
	out, err := b.line(ctx, "rev-parse", "--show-toplevel", "--show-prefix")
	if err != nil && strings.Contains(err.Error(), "not a git repository") {
		return nil, errNoRepository
	}
	if err != nil {
		return nil, err
	}
	root, prefix, _ := strings.Cut(out, "\n")
	b.dir = filepath.FromSlash(root)
	return compare(ctx, b, b.dir, strings.TrimSuffix(prefix, "/"), rev)
}

func (b *binary) run(ctx context.Context, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "git", args...)
	cmd.Dir, cmd.Env = b.dir, b.env
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("git %s: %s (%w)", args[0], bytes.TrimSpace(exit.Stderr), err)
	}
	return out, err
}

func (b *binary) line(ctx context.Context, args ...string) (string, error) {
	out, err := b.run(ctx, args...)
	return strings.TrimSuffix(string(out), "\n"), err
}

// fields runs a command that ends each field with a NUL.
func (b *binary) fields(ctx context.Context, args ...string) ([]string, error) {
	out, err := b.run(ctx, args...)
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == 0 }), err
}

func (b *binary) mergeBase(ctx context.Context, rev string) (string, error) {
	id, err := b.line(ctx, "rev-parse", "--verify", "--quiet", rev)
	resolved := err == nil
	if resolved {
		// The suffix cannot go on rev itself: ":/text" would take it for part of the text.
		id, err = b.line(ctx, "merge-base", id+"^{commit}", "HEAD")
	}
	// Status 1 is the answer "none"; any other is git's own failure.
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || resolved && exit.ExitCode() != 1 {
		return id, err
	}
	shallow, err := b.line(ctx, "rev-parse", "--is-shallow-repository")
	return "", cmp.Or[error](err, &baseError{rev: rev, resolved: resolved, shallow: shallow == "true"})
}

func (b *binary) suspects(ctx context.Context, rev, prefix string) ([]suspect, error) {
	base, err := b.mergeBase(ctx, rev)
	if err != nil {
		return nil, err
	}
	tracked, err := b.fields(ctx, "diff-index", "--raw", "-z", "--no-renames", "--ignore-submodules", base, "--")
	if err != nil {
		return nil, err
	}
	untracked, err := b.fields(ctx, "--literal-pathspecs", "ls-files", "-z", "--others", "--exclude-standard", "--", cmp.Or(prefix, "."))
	if err != nil {
		return nil, err
	}
	var suspects []suspect
	seen := map[string]bool{} // a file removed from the index alone is in both lists
	add := func(s suspect) {
		if isGo(s.path) && !seen[s.path] {
			seen[s.path] = true
			suspects = append(suspects, s)
		}
	}
	for entry := range slices.Chunk(tracked, 2) {
		// ":oldmode newmode oldid newid status", then the path.
		facts := strings.Fields(entry[0])
		if len(entry) != 2 || len(facts) != 5 {
			return nil, fmt.Errorf("git diff-index: unexpected output %q", entry)
		}
		s := suspect{path: entry[1]}
		if regular := strings.HasPrefix(facts[0], ":100"); regular {
			s.blob = facts[2]
		}
		add(s)
	}
	for _, name := range untracked {
		add(suspect{path: name})
	}
	return suspects, nil
}

// blob returns the file as a checkout would write it, after any filters.
func (b *binary) blob(ctx context.Context, s suspect) ([]byte, error) {
	return b.run(ctx, "cat-file", "--filters", "--path="+s.path, s.blob)
}
