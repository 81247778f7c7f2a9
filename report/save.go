package report

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Save writes the report to a file with one of the Write functions, making its folder if need be.
// The file is replaced whole or left as it was. A device or a pipe is written to directly.
func Save(path string, r *Report, write func(io.Writer, *Report) error) error {
	if err := save(path, func(w io.Writer) error { return write(w, r) }); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// outputMark matches the start of each format that goes to a file.
var outputMark = regexp.MustCompile(`\A\x{FEFF}?\s*(?:` + strings.Join([]string{
	`\{(?s:.*)"(?:framework|driver)":\s*\{\s*"name":\s*"gorip"`,     // JSON and SARIF
	`\[\s*(?:\]\s*\z|\{\s*"check_name":\s*"gorip/)`,                 // GitLab
	`<!doctype html>(?s:.*)<meta name="generator" content="gorip">`, // HTML
	`<!-- gorip -->`, // Markdown
}, "|") + `)`)

// IsOutput reports whether a file that starts with head, of which 4 KiB is enough,
// is a report that gorip wrote, in any format.
func IsOutput(head []byte) bool { return outputMark.Match(head) }

func save(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		return replace(path, nil, write)
	case err != nil:
		return err
	case old.IsDir():
		return errors.New("it is a folder; name a file")
	}

	// Replacing the file that /dev/stdout stands for would lose what else was written to it.
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil && os.SameFile(info, old) {
			return write(stream)
		}
	}
	if !old.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(device), device.Close())
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	return replace(target, old, write)
}

// replace writes a file beside path and renames it, keeping the permissions of the old one, if any.
func replace(path string, old fs.FileInfo, write func(io.Writer) error) error {
	name := filepath.Join(filepath.Dir(path), ".gorip-"+rand.Text()+".tmp")
	temp, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(name)
	defer temp.Close()

	if old != nil {
		_ = temp.Chmod(old.Mode().Perm()) // some file systems have no permissions to keep
	}
	if err := write(temp); err != nil {
		return err
	}
	if err := errors.Join(temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(name, path)
}
