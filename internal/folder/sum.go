package folder

import (
	"bytes"
	"slices"

	atlas "ariga.io/atlas/sql/migrate"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

func hashOf(names []ledger.Name, read func(string) ([]byte, error)) (atlas.HashFile, error) {
	files := make([]atlas.File, len(names))
	for i, name := range names {
		data, err := read(name.SQL())
		if err != nil {
			return nil, err
		}
		files[i] = atlas.NewLocalFile(name.SQL(), data)
	}
	return atlas.NewHashFile(files)
}

// recordedSum returns the entries of atlas.sum. The error is a model.Problem if the file is at fault.
func (f *Folder) recordedSum() (atlas.HashFile, error) {
	if !f.Has(ledger.SumFile) {
		return nil, nil
	}
	data, err := f.ReadFile(ledger.SumFile)
	if err != nil {
		return nil, err
	}
	if err := ledger.Conflict(f.At(ledger.SumFile).File, string(data)); err != nil {
		return nil, err
	}
	var sum atlas.HashFile
	if err := sum.UnmarshalText(data); err != nil {
		return nil, model.Problem{Pos: f.At(ledger.SumFile), Message: `the file was edited or merged by hand; after a merge run "lockstep rebase", otherwise "lockstep hash"`}
	}
	return sum, nil
}

// CheckSum reports the files that atlas.sum does not agree with, as model.Problems.
func (f *Folder) CheckSum() error {
	recorded, err := f.recordedSum()
	if err != nil {
		return err
	}
	actual, err := hashOf(f.SQL, f.ReadFile)
	if err != nil || slices.Equal(recorded, actual) {
		return err
	}
	var problems model.Problems
	listed := map[string]bool{}
	for _, entry := range recorded {
		if listed[entry.N] = true; !f.Has(entry.N) {
			problems.Add(f.At(entry.N), `atlas.sum lists this file, but it is gone; restore it, or run "lockstep hash" if no database has run it`)
		}
	}
	for _, entry := range actual {
		if !listed[entry.N] {
			problems.Add(f.At(entry.N), `atlas.sum does not list this file; run "lockstep hash" if you wrote it, or "lockstep rebase" if a merge brought it`)
		}
	}
	// Each hash covers all earlier files too, so only the first that differs tells anything.
	i := agreeing(recorded, actual)
	switch {
	case i < min(len(recorded), len(actual)) && recorded[i].N == actual[i].N:
		problems.Add(f.At(actual[i].N), "%s", f.edited(actual[i].N, recorded[i].H))
	case len(problems) == 0:
		problems.Add(f.At(ledger.SumFile), `the file does not agree with the folder; run "lockstep hash"`)
	}
	return problems.Err()
}

func agreeing(a, b atlas.HashFile) int {
	i := 0
	for i < min(len(a), len(b)) && a[i] == b[i] {
		i++
	}
	return i
}

// edited says why a file does not have the hash want.
func (f *Folder) edited(file, want string) string {
	const repair = `run "lockstep hash" to convert it back, and commit the folder's .gitattributes`
	plain, _ := hashOf(f.SQL, func(name string) ([]byte, error) {
		text, err := textfile.Decode(name, f.read[name])
		if name != file || err != nil {
			return f.read[name], nil
		}
		return []byte(text), nil
	})
	switch got, _ := plain.SumByName(file); {
	case got != want:
		return `the file has changed since atlas.sum was written; undo the edit, or run "lockstep hash" if no database has run it`
	case bytes.Contains(f.read[file], []byte("\r\n")):
		return "the file has CRLF line ends, which break its checksum; " + repair
	}
	return "the file was saved in another encoding or with a byte-order mark, which breaks its checksum; " + repair
}

// Unhashed returns the SQL files from the first one on that atlas.sum does not vouch for.
func (f *Folder) Unhashed() ([]ledger.Name, error) {
	recorded, _ := f.recordedSum()
	actual, err := hashOf(f.SQL, f.ReadFile)
	i := agreeing(recorded, actual)
	if err != nil || i == len(actual) {
		return nil, err
	}
	return f.SQL[slices.IndexFunc(f.SQL, func(n ledger.Name) bool { return n.SQL() == actual[i].N }):], nil
}
