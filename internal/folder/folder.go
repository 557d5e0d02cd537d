package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// Folder is a migration folder as it was when it was read. One that does not
// exist is empty. It is not safe for concurrent use.
type Folder struct {
	SQL   []ledger.Name // the files that Atlas runs, in its order
	Plans []ledger.Name // those that have a plan or a record, oldest first

	fsys  fs.FS
	shown string
	paths map[string]bool
	read  map[string][]byte
}

// Read lists the folder at the root of fsys. Messages call it shown.
func Read(fsys fs.FS, shown string) (*Folder, error) {
	f := &Folder{fsys: fsys, shown: shown, paths: map[string]bool{}, read: map[string][]byte{}}
	for _, dir := range []string{".", ledger.DownDir, ledger.PlansDir} {
		entries, err := fs.ReadDir(fsys, dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, f.failed(dir, err)
		}
		for _, entry := range entries {
			if !entry.IsDir() {
				f.paths[path.Join(dir, entry.Name())] = true
			}
		}
	}
	f.SQL = sqlAmong(f.paths)
	for file := range f.paths {
		if dir, base := path.Split(file); dir == ledger.PlansDir+"/" && base[0] != '.' {
			if ext := path.Ext(base); ext == ".plan" || ext == ".json" {
				f.Plans = append(f.Plans, ledger.Name(strings.TrimSuffix(base, ext)))
			}
		}
	}
	slices.Sort(f.Plans)
	f.Plans = slices.Compact(f.Plans)
	return f, nil
}

func sqlAmong(paths map[string]bool) []ledger.Name {
	var files []string
	for file, present := range paths {
		if present && strings.HasSuffix(file, ".sql") && !strings.Contains(file, "/") {
			files = append(files, file)
		}
	}
	slices.Sort(files)
	names := make([]ledger.Name, len(files))
	for i, file := range files {
		names[i] = ledger.Name(strings.TrimSuffix(file, ".sql"))
	}
	return names
}

// Has reports whether the folder, its down folder or its plans hold that file.
func (f *Folder) Has(file string) bool { return f.paths[file] }

// Paths returns all those files, sorted.
func (f *Folder) Paths() []string {
	paths := make([]string, 0, len(f.paths))
	for file := range f.paths {
		paths = append(paths, file)
	}
	slices.Sort(paths)
	return paths
}

// At returns the position of one of the folder's files, for messages.
func (f *Folder) At(file string) model.Position {
	return model.Position{File: filepath.Join(f.shown, filepath.FromSlash(file))}
}

func (f *Folder) failed(file string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", f.At(file), err)
}

// ReadFile returns a file's bytes, which the caller must not change.
func (f *Folder) ReadFile(file string) ([]byte, error) {
	if data, ok := f.read[file]; ok {
		return data, nil
	}
	data, err := fs.ReadFile(f.fsys, file)
	if err != nil {
		return nil, f.failed(file, err)
	}
	f.read[file] = data
	return data, nil
}

// Lock returns model.lock, or nil if there is none.
func (f *Folder) Lock() (*ledger.Lock, error) {
	if !f.Has(ledger.LockFile) {
		return nil, nil
	}
	data, err := f.ReadFile(ledger.LockFile)
	if err != nil {
		return nil, err
	}
	return ledger.DecodeLock(f.At(ledger.LockFile).File, data)
}

// Record returns the record of a plan.
func (f *Folder) Record(name ledger.Name) (*ledger.Record, error) {
	if !f.Has(name.Record()) {
		return nil, model.Problem{Pos: f.At(name.Record()), Message: "the file is missing; restore it from version control"}
	}
	data, err := f.ReadFile(name.Record())
	if err != nil {
		return nil, err
	}
	return ledger.DecodeRecord(name, f.At(name.Record()).File, data)
}

// Statements returns those in a plan or in the questions file; none if there is no such file.
func (f *Folder) Statements(file string) ([]statement.Statement, error) {
	if !f.Has(file) {
		return nil, nil
	}
	data, err := f.ReadFile(file)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(f.At(file).File, data)
	if err != nil {
		return nil, err
	}
	if err := ledger.Conflict(f.At(file).File, text); err != nil {
		return nil, err
	}
	return statement.ParseFile(f.At(file).File, text)
}

// NextVersion returns the earliest stamp, from now on, that comes after all of
// names. Atlas orders files by name but compares their versions, both as text,
// so after "2_users" that is a stamp of the year 3000.
func NextVersion(now time.Time, names ...[]ledger.Name) (ledger.Version, error) {
	var lastVersion ledger.Version
	var lastFile string
	for _, name := range slices.Concat(names...) {
		lastVersion, lastFile = max(lastVersion, name.Version()), max(lastFile, name.SQL())
	}
	at := func(day, second int) ledger.Version {
		return ledger.VersionAt(now.UTC().AddDate(0, 0, day).Add(time.Duration(second) * time.Second))
	}
	follows := func(v ledger.Version) bool { return v > lastVersion && string(v)+"_" > lastFile }
	days := (9999 - now.Year()) * 365
	day := sort.Search(days, func(day int) bool { return follows(at(day+1, 0)) })
	if day == days {
		return "", fmt.Errorf("no version stamp sorts after %s, so Atlas would skip a new migration; give the folder's files versions such as %s", lastFile, at(0, 0))
	}
	return at(day, sort.Search(24*60*60, func(second int) bool { return follows(at(day, second)) })), nil
}
