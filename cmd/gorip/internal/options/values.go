package options

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// A value is the text of a setting, with where it was written.
type value struct {
	text       string
	dir        string // what its paths are relative to
	fromConfig bool
}

var errEmpty = errors.New("the value is empty; is a variable unset?")

func parseAnyText(v value) (string, error) { return v.text, nil }

// parseText refuses what is most likely a slip: no value, or the next flag taken for one.
func parseText(v value) (string, error) {
	switch {
	case strings.TrimSpace(v.text) == "":
		return "", errEmpty
	case len(v.text) > 1 && v.text[0] == '-':
		return "", errors.New("that looks like another flag; give this one its value first")
	}
	return v.text, nil
}

func parsePath(v value) (string, error) {
	name, err := parseText(v)
	if err != nil {
		return "", err
	}
	if strings.HasSuffix(name, "...") {
		return "", errors.New("that looks like a package pattern; give this flag its file first")
	}
	// No shell expands the tilde in a file, nor in --flag=~/x.
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		home, err := os.UserHomeDir()
		return filepath.Join(home, rest), err
	}
	if v.fromConfig && name != Stream && !filepath.IsAbs(name) {
		return filepath.Join(v.dir, name), nil
	}
	return name, nil
}

func parseSwitch(v value) (bool, error) {
	switch strings.ToLower(v.text) {
	case "yes", "on":
		return true, nil
	case "no", "off":
		return false, nil
	}
	on, err := strconv.ParseBool(v.text)
	if err != nil {
		return false, errors.New("want true or false")
	}
	return on, nil
}

func parseList(v value) ([]string, error) {
	text, err := parseText(v)
	if err != nil {
		return nil, err
	}
	items := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	if len(items) == 0 {
		return nil, errEmpty
	}
	return items, nil
}

var mutantID = regexp.MustCompile(`^[0-9a-z]+$`)

func parseIDs(v value) ([]string, error) {
	ids, err := parseList(v)
	if slices.ContainsFunc(ids, func(id string) bool { return !mutantID.MatchString(id) }) {
		return nil, errors.New("want a mutant's id, as gorip list and every report show it")
	}
	return ids, err
}

func parseRegexp(v value) (*regexp.Regexp, error) {
	if _, err := parseText(v); err != nil {
		return nil, err
	}
	return regexp.Compile(v.text)
}

// parseTestPattern checks a pattern for -run or -skip. Go test splits it only
// at slashes outside brackets, so its parts compile if the whole does.
func parseTestPattern(v value) (string, error) {
	_, err := regexp.Compile(v.text)
	return v.text, err
}

func parseJobs(v value) (int, error) {
	const maxJobs = 1024
	n, err := strconv.Atoi(v.text)
	if err != nil || n < 1 || n > maxJobs {
		return 0, fmt.Errorf("want a number from 1 to %d", maxJobs)
	}
	return n, nil
}

func parseDuration(v value) (time.Duration, error) {
	d, err := time.ParseDuration(strings.ReplaceAll(v.text, " ", ""))
	if err != nil || d <= 0 {
		return 0, errors.New("want a time with its unit, such as 30s or 2m")
	}
	return d, nil
}

var size = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$`)

// parseSize reads 512MiB, 512MB and 512M alike, in powers of 1024.
func parseSize(v value) (int64, error) {
	const least, most = 16 << 20, 1 << 50
	parts := size.FindStringSubmatch(strings.ToLower(v.text))
	if parts == nil {
		return 0, errors.New("want a size such as 512MiB or 4GiB")
	}
	bytes, err := strconv.ParseFloat(parts[1], 64)
	if unit := parts[2]; unit != "" {
		bytes *= float64(int64(1024) << (10 * strings.Index("kmgt", unit)))
	}
	if err != nil || bytes < least || bytes > most {
		return 0, errors.New("want a size from 16MiB to 1024TiB, with its unit")
	}
	return int64(bytes), nil
}

func parsePercent(v value) (float64, error) {
	percent, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(v.text, "%")), 64)
	if inRange := 0 <= percent && percent <= 100; err != nil || !inRange {
		return 0, errors.New("want a percentage from 0 to 100, such as 80 or 72.5")
	}
	if 0 < percent && percent < 1 && !strings.HasSuffix(v.text, "%") {
		return 0, fmt.Errorf("this is a percentage: write %.4g, or %s%% if that is meant", 100*percent, v.text)
	}
	return percent, nil
}

func parseSolver(v value) (string, error) {
	switch v.text {
	case "builtin", "gophersat":
		return "", nil
	case "z3", "cvc5":
		return v.text, nil
	}
	return "", errors.New("want builtin, z3 or cvc5")
}

// parseWords splits at spaces outside quotes. A backslash is no escape, so that Windows paths stay whole.
func parseWords(v value) ([]string, error) {
	var all []string
	var word strings.Builder
	var quote rune
	inWord := false
	for _, r := range v.text + " " {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote, inWord = r, true
		case quote != 0 || !unicode.IsSpace(r):
			word.WriteRune(r)
			inWord = true
		case inWord:
			all, inWord = append(all, word.String()), false
			word.Reset()
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("a %c is not closed", quote)
	}
	return all, nil
}

// A Shard is part Index, from 1, of Count. The zero value is the whole.
type Shard struct{ Index, Count int }

func parseShard(v value) (Shard, error) {
	const maxShards = 10_000
	i, n, _ := strings.Cut(v.text, "/")
	index, indexErr := strconv.Atoi(i)
	count, countErr := strconv.Atoi(n)
	switch {
	case indexErr != nil || countErr != nil:
		return Shard{}, errors.New("want I/N, such as 2/4 for the second of four")
	case index == 0:
		return Shard{}, errors.New("shards are numbered from 1 to N; add 1 to an index that starts at 0")
	case index < 1 || index > count:
		return Shard{}, errors.New("shards are numbered from 1 to N, as in 2/4 for the second of four")
	case count > maxShards:
		return Shard{}, fmt.Errorf("a run has at most %d shards", maxShards)
	}
	return Shard{index, count}, nil
}

// A Place is a line of a file, and a column if that is not zero.
type Place struct {
	File         string
	Line, Column int
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// place also matches a position as gorip prints it: "file.go:35:5:".
var place = regexp.MustCompile(`^(.+\.go):([1-9]\d{0,8})(?::(\d{1,9}))?:?$`)

func parsePlace(text string) (*Place, bool) {
	parts := place.FindStringSubmatch(text)
	if parts == nil {
		return nil, false
	}
	line, _ := strconv.Atoi(parts[2])
	column, _ := strconv.Atoi(parts[3]) // 0 if there is none
	return &Place{File: parts[1], Line: line, Column: column}, true
}
