package migrate

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	atlas "ariga.io/atlas/sql/migrate"
)

// Source is a migration folder and the Go steps that belong to it.
type Source struct {
	// Files has the migrations and atlas.sum at its top, and their inverses in down/.
	Files fs.FS
	// Steps run in this order where several precede one file.
	Steps []Step
}

// ErrChecksum marks a folder that atlas.sum does not describe.
var ErrChecksum = errors.New("atlas.sum does not match the migration files")

// file is a migration or its inverse.
type file struct {
	*atlas.LocalFile
	header
	hash  string // its entry in atlas.sum, which covers all earlier files too
	steps []Step
}

// load returns the migrations in order, once it has checked them against atlas.sum.
func (s Source) load() ([]*file, error) {
	if s.Files == nil {
		return nil, errors.New("the migration source has no Files")
	}
	entries, err := fs.ReadDir(s.Files, ".")
	if err != nil {
		return nil, fmt.Errorf("reading the migration folder: %w", err)
	}
	var files []*file
	byVersion := map[string]*file{}
	for _, entry := range entries {
		if entry.IsDir() || !strings.HasSuffix(entry.Name(), ".sql") {
			continue
		}
		f, err := s.read(entry.Name())
		if err != nil {
			return nil, err
		}
		if n := len(files); n > 0 && files[n-1].Version() >= f.Version() {
			return nil, fmt.Errorf("%s and %s have the same version, or versions of unequal length; give the one that is not deployed a later one", files[n-1].Name(), f.Name())
		}
		files, byVersion[f.Version()] = append(files, f), f
	}
	if err := s.checkSum(files); err != nil {
		return nil, err
	}
	for _, step := range s.Steps {
		f := byVersion[step.Before]
		if f == nil || step.Func == nil {
			return nil, fmt.Errorf("the Go step %s needs a Func and a migration of version %q to run before; run lockstep generate", step.Name, step.Before)
		}
		f.steps = append(f.steps, step)
	}
	return files, nil
}

func (s Source) read(name string) (*file, error) {
	data, err := fs.ReadFile(s.Files, name)
	if err != nil {
		return nil, err
	}
	f := &file{LocalFile: atlas.NewLocalFile(name, data)}
	f.header = parseHeader(f.text())
	return f, nil
}

// text leaves out the byte order mark that an editor may have added.
func (f *file) text() string { return strings.TrimPrefix(string(f.Bytes()), "\ufeff") }

// checkSum also gives each file its hash.
func (s Source) checkSum(files []*file) error {
	text, err := fs.ReadFile(s.Files, atlas.HashFileName)
	if errors.Is(err, fs.ErrNotExist) && len(files) == 0 {
		return nil
	}
	var stored atlas.HashFile
	if err == nil {
		err = stored.UnmarshalText(text)
	}
	if err != nil {
		return fmt.Errorf("%w: %w; restore it, or after a merge run lockstep rebase", ErrChecksum, err)
	}
	plain := make([]atlas.File, len(files))
	for i, f := range files {
		plain[i] = f.LocalFile
	}
	actual, err := atlas.NewHashFile(plain)
	if err != nil {
		return err
	}
	if difference := sumDifference(stored, actual); difference != "" {
		return fmt.Errorf("%w: %s; undo that, or run atlas migrate hash if it was meant", ErrChecksum, difference)
	}
	for i, f := range files {
		if i >= len(actual) || actual[i].N != f.Name() {
			return fmt.Errorf("%w: %s says atlas:sum ignore, so it cannot be recorded; remove that line", ErrChecksum, f.Name())
		}
		f.hash = actual[i].H
	}
	return nil
}

// sumDifference describes the first difference, since it changes all later hashes.
func sumDifference(stored, actual atlas.HashFile) string {
	for i := range max(len(stored), len(actual)) {
		switch {
		case i >= len(stored) || i < len(actual) && actual[i].N < stored[i].N:
			return actual[i].N + " was added"
		case i >= len(actual) || actual[i].N > stored[i].N:
			return stored[i].N + " was removed"
		case actual[i].H != stored[i].H:
			return actual[i].N + " was edited, or its line ends were converted"
		}
	}
	return ""
}

// statements splits the file as Atlas's PostgreSQL driver does, so that both count and hash alike.
func (f *file) statements() ([]*atlas.Stmt, error) {
	scanner := atlas.Scanner{ScannerOptions: atlas.ScannerOptions{
		MatchBegin: true, MatchBeginAtomic: true, MatchDollarQuote: true, EscapedStringExt: true,
	}}
	statements, err := scanner.Scan(f.text())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name(), err)
	}
	return statements, nil
}

func (f *file) transactional() bool { return !slices.Contains(f.Directive("txmode"), "none") }

// failure gives err the position of the statement that raised it.
func (f *file) failure(statement *atlas.Stmt, err error) error {
	text := f.text()
	return fmt.Errorf("%s:%d: %w", f.Name(), 1+strings.Count(text[:min(statement.Pos, len(text))], "\n"), err)
}
