package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxReportSize = 512 << 20

var errTooLarge = fmt.Errorf("it is over the limit of %d MiB; split the run by package or with --shard", maxReportSize>>20)

// Read reads a saved report of at most 512 MiB, in UTF-8 or, after a byte-order mark, UTF-16.
func Read(path string) (*Report, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the report: %w", err)
	}
	defer f.Close()
	r, err := decodeFile(f)
	if err != nil {
		return nil, fmt.Errorf("cannot read the report %s: %w", path, err)
	}
	return r, nil
}

func decodeFile(f *os.File) (*Report, error) {
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a folder; name the files that gorip --json wrote")
	case info.Size() > maxReportSize:
		return nil, errTooLarge
	}
	limited := &io.LimitedReader{R: f, N: maxReportSize + 1} // a pipe has no size
	r, err := decode(limited)
	if limited.N == 0 {
		return nil, errTooLarge
	}
	return r, err
}

func decode(in io.Reader) (*Report, error) {
	decoder := json.NewDecoder(transform.NewReader(in, unicode.BOMOverride(transform.Nop)))
	var r Report
	err := decoder.Decode(&r)
	if r.Run.Format > Format { // before err, which a later format may be the cause of
		return nil, fmt.Errorf("it has format %d, and this gorip reads format %d; install a newer gorip", r.Run.Format, Format)
	}
	if err != nil {
		return nil, decodingError(err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("more follows the report; keep one report in each file")
	}
	if err := r.validate(); err != nil {
		return nil, err
	}
	return &r, nil
}

func decodingError(err error) error {
	const cure = "write it again with gorip --json"
	if errors.Is(err, io.EOF) {
		return errors.New("it is empty; " + cure)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it is cut short; " + cure)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("it is not JSON (at byte %d, %w); %s", syntax.Offset, err, cure)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		place := "the top level"
		if wrong.Field != "" {
			place = wrong.Field
		}
		return fmt.Errorf("it is not a gorip report (unexpected %s at %s); %s", wrong.Value, place, cure)
	}
	return err
}

// validate checks what the writers and the gates rely on.
func (r *Report) validate() error {
	if r.Run.Format != Format {
		return errors.New(`it has no "gorip": {"format": 1}; only a file that gorip --json wrote can be read`)
	}
	if r.Files == nil {
		return errors.New(`it is damaged: it has no "files"`)
	}
	if s := r.Run.Shard; s != nil && (s.Index < 1 || s.Index > s.Count) {
		return fmt.Errorf("it is damaged: there is no shard %d of %d", s.Index, s.Count)
	}
	for _, path := range r.paths() {
		if err := r.Files[path].validate(); err != nil {
			return fmt.Errorf("it is damaged: in %q, %w", path, err)
		}
	}
	return nil
}

func (f *File) validate() error {
	if f == nil {
		return errors.New("the file is null")
	}
	seen := map[string]bool{}
	for _, m := range f.Mutants {
		if m == nil || m.ID == "" {
			return errors.New("a mutant has no id")
		}
		if seen[m.ID] {
			return fmt.Errorf("mutant %q is listed twice", m.ID)
		}
		seen[m.ID] = true
		if err := m.validate(); err != nil {
			return fmt.Errorf("mutant %q %w", m.ID, err)
		}
	}
	return nil
}

func (m *Mutant) validate() error {
	switch m.Status {
	case Killed, Timeout, Survived, NoCoverage, Ignored, Pending, CompileError, RuntimeError:
	default:
		return fmt.Errorf("has the unknown status %q", m.Status)
	}
	start, end := m.Location.Start, m.Location.End
	if min(start.Line, start.Column, end.Column) < 1 || end.compare(start) < 0 {
		return errors.New("has no valid location")
	}
	return nil
}
