package folder

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/ledger"
)

// A commit first writes every new file into the journal, a hidden subfolder,
// and last the manifest, which lists where they go. From then on the commit has
// happened: whoever finds a manifest moves the remaining files into place.
const (
	journalDir   = ".lockstep-journal"
	manifestFile = "manifest"
)

// change is a file's content on both sides of a commit; nil where there is no file.
type change struct {
	file          string
	before, after []byte
}

// entry is a change in the manifest, by digests. Entry i is staged in the journal's file i.
type entry struct{ File, Before, After string }

func digest(data []byte) string {
	if data == nil {
		return ""
	}
	return fmt.Sprintf("%x", sha256.Sum256(data))
}

// Interrupted reports whether a commit has begun to change the folder and not finished.
func (f *Folder) Interrupted() bool {
	_, err := fs.Stat(f.fsys, journalDir+"/"+manifestFile)
	return err == nil
}

type journal struct {
	dir     string // of the migration folder
	entries []entry
}

func (j journal) path(name string) string { return filepath.Join(j.dir, journalDir, name) }
func (j journal) staged(i int) string     { return j.path(strconv.Itoa(i)) }
func (j journal) target(i int) string {
	return filepath.Join(j.dir, filepath.FromSlash(j.entries[i].File))
}

func commit(dir string, changes []change) error {
	j, err := stage(dir, changes)
	for i := 0; err == nil && i < len(changes); i++ {
		if err = j.move(i); err != nil {
			err = errors.Join(err, j.undo(changes[:i]))
		}
	}
	return errors.Join(err, j.close())
}

func stage(dir string, changes []change) (journal, error) {
	j := journal{dir: dir}
	if err := os.MkdirAll(j.path(""), 0o777); err != nil {
		return j, err
	}
	if err := os.WriteFile(j.path(".gitignore"), []byte("*\n"), 0o666); err != nil {
		return j, err
	}
	for i, c := range changes {
		j.entries = append(j.entries, entry{c.file, digest(c.before), digest(c.after)})
		if c.after != nil {
			if err := writeDurably(j.staged(i), c.after); err != nil {
				return j, err
			}
		}
	}
	manifest, err := json.Marshal(j.entries)
	if err != nil {
		return j, err
	}
	return j, writeDurably(j.path(manifestFile), manifest)
}

func writeDurably(file string, data []byte) error {
	f, err := os.Create(file)
	if err != nil {
		return err
	}
	if _, err = f.Write(data); err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}

func (j journal) move(i int) error {
	if j.entries[i].After == "" {
		return os.Remove(j.target(i))
	}
	if err := os.MkdirAll(filepath.Dir(j.target(i)), 0o777); err != nil {
		return err
	}
	return os.Rename(j.staged(i), j.target(i))
}

// undo takes back the first moves, after a later one has failed.
func (j journal) undo(moved []change) error {
	var err error
	for i, c := range slices.Backward(moved) {
		if c.after != nil {
			err = errors.Join(err, os.Rename(j.target(i), j.staged(i)))
		}
		if c.before != nil {
			err = errors.Join(err, writeDurably(j.target(i), c.before))
		}
	}
	return err
}

// close removes the journal, and the folders that have nothing else in them.
func (j journal) close() error {
	err := os.RemoveAll(j.path(""))
	for _, dir := range []string{ledger.DownDir, ledger.PlansDir, ""} {
		if info, err := os.Lstat(filepath.Join(j.dir, dir)); err == nil && info.IsDir() {
			_ = os.Remove(filepath.Join(j.dir, dir)) // fails unless it is empty
		}
	}
	return err
}

func recoverJournal(dir string) error {
	j := journal{dir: dir}
	if _, err := os.Stat(j.path("")); err != nil {
		return nil
	}
	for _, i := range j.remaining() {
		if err := j.move(i); err != nil {
			return fmt.Errorf("finishing an interrupted write: %w", err)
		}
	}
	return j.close()
}

// remaining reads the manifest and returns the entries that have not been
// moved. There are none if the manifest is incomplete, for then no move was
// made; nor if somebody has since put the folder in another state, as by
// switching branches, for then the rest would not fit.
func (j *journal) remaining() []int {
	manifest, err := os.ReadFile(j.path(manifestFile))
	if err != nil || json.Unmarshal(manifest, &j.entries) != nil {
		return nil
	}
	var remaining []int
	for i, e := range j.entries {
		current, err := readIfThere(j.target(i))
		staged, _ := readIfThere(j.staged(i))
		switch {
		case err != nil || !filepath.IsLocal(e.File):
			return nil
		case digest(current) == e.After:
		case digest(current) == e.Before && digest(staged) == e.After:
			remaining = append(remaining, i)
		default:
			return nil
		}
	}
	return remaining
}
