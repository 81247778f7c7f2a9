package gitdiff

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// plainRevision matches the revisions that go-git resolves as git does: a name,
// then steps to parents. It parses more, such as HEAD@{1}, and ignores part.
var plainRevision = regexp.MustCompile(`^([\pL\pN_][\pL\pN_./+-]*)((?:~\d*|\^[012]?)*)$`)

// safeAbbreviation is the length from which a commit id is taken to be unique.
// go-git takes the first object that matches, where git would refuse.
const safeAbbreviation = 7

var hexadecimal = regexp.MustCompile(`^[0-9a-fA-F]+$`)

func (l *library) resolve(rev string, shallow bool) (*object.Commit, error) {
	parts := plainRevision.FindStringSubmatch(rev)
	if parts == nil {
		return nil, fmt.Errorf("go-git cannot resolve %q", rev)
	}
	name, steps := parts[1], parts[2]
	// Git prefers a branch called "cafe" to a commit whose id starts so; go-git does not.
	if id, ok := l.reference(name); ok {
		name = id.String()
	} else if !hexadecimal.MatchString(name) {
		return nil, &baseError{rev: rev, shallow: shallow}
	} else if len(name) < safeAbbreviation {
		return nil, fmt.Errorf("go-git cannot tell whether %q names one commit", rev)
	}
	id, err := l.repo.ResolveRevision(plumbing.Revision(name + steps))
	if err != nil {
		return nil, &baseError{rev: rev, shallow: shallow}
	}
	return l.repo.CommitObject(*id)
}

func (l *library) reference(name string) (plumbing.Hash, bool) {
	for _, rule := range plumbing.RefRevParseRules {
		if ref, err := l.repo.Reference(plumbing.ReferenceName(fmt.Sprintf(rule, name)), true); err == nil && !ref.Hash().IsZero() {
			return ref.Hash(), true
		}
	}
	return plumbing.ZeroHash, false
}

func (l *library) mergeBase(ctx context.Context, rev string) (*object.Commit, error) {
	boundary, err := l.storage.Shallow()
	if err != nil {
		return nil, fmt.Errorf("go-git cannot read this shallow clone: %w", err)
	}
	shallow := len(boundary) > 0
	other, err := l.resolve(rev, shallow)
	if err != nil {
		return nil, err
	}
	head, err := l.resolve("HEAD", shallow)
	if err != nil {
		return nil, err
	}
	bases, err := l.commonAncestors(ctx, head, other, boundary)
	if err == nil {
		bases, err = object.Independents(bases)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("go-git cannot read this repository's history: %w", err)
	case len(bases) == 0:
		return nil, &baseError{rev: rev, resolved: true, shallow: shallow}
	case len(bases) > 1:
		return nil, errors.New("go-git cannot choose among several merge bases")
	}
	return bases[0], nil
}

// marks say what is known of a commit during a search for common ancestors.
type marks uint8

const (
	fromHead marks = 1 << iota
	fromOther
	superseded // an ancestor of a common ancestor
)

// commonAncestors returns commits among which are all the merge bases of head
// and other. It walks newest first and stops just behind them, whereas
// go-git's MergeBase reads the whole history and fails in a shallow clone.
func (l *library) commonAncestors(ctx context.Context, head, other *object.Commit, boundary []plumbing.Hash) ([]*object.Commit, error) {
	marked := map[plumbing.Hash]marks{}
	var queue, found []*object.Commit // the queue is sorted, oldest first
	mark := func(c *object.Commit, m marks) {
		marked[c.Hash] |= m
		i, _ := slices.BinarySearchFunc(queue, c, func(a, b *object.Commit) int { return a.Committer.When.Compare(b.Committer.When) })
		queue = slices.Insert(queue, i, c)
	}
	isSuperseded := func(c *object.Commit) bool { return marked[c.Hash]&superseded != 0 }
	mark(head, fromHead)
	mark(other, fromOther)
	for ctx.Err() == nil && slices.ContainsFunc(queue, func(c *object.Commit) bool { return !isSuperseded(c) }) {
		c := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		m := marked[c.Hash]
		if m == fromHead|fromOther {
			found = append(found, c)
			m |= superseded
		}
		if slices.Contains(boundary, c.Hash) {
			continue
		}
		for _, id := range c.ParentHashes {
			if marked[id]&m == m {
				continue
			}
			parent, err := l.repo.CommitObject(id)
			if err != nil {
				return nil, err
			}
			mark(parent, m)
		}
	}
	return slices.DeleteFunc(found, isSuperseded), ctx.Err()
}
