package folder

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/lockstep-go/lockstep/internal/ledger"
)

// Writer is the right to change a folder on disk. One process has it at a time.
type Writer struct {
	*Folder
	dir  string
	lock *flock.Flock
}

// Acquire waits until no other process writes in the project at root, finishes
// what a killed one left half done, and reads the folder dir. It calls waiting,
// which may be nil, if it has to wait. The caller must Close the Writer.
func Acquire(ctx context.Context, root, dir, shown string, waiting func()) (*Writer, error) {
	lock, err := lockProject(ctx, root, waiting)
	if err != nil {
		return nil, err
	}
	w := &Writer{dir: dir, lock: lock}
	if err = recoverJournal(dir); err == nil {
		w.Folder, err = Read(os.DirFS(dir), shown)
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// lockProject locks the root itself, which leaves no file behind and is let go
// when the process dies. Where a directory cannot be locked, as on Windows and
// NFS, a temporary file stands in for it.
func lockProject(ctx context.Context, root string, waiting func()) (*flock.Flock, error) {
	lock := flock.New(root, flock.SetFlag(os.O_RDONLY))
	held, err := lock.TryLock()
	if err != nil {
		lock = flock.New(filepath.Join(os.TempDir(), fmt.Sprintf("lockstep-%.8x.lock", sha256.Sum256([]byte(root)))))
		held, err = lock.TryLock()
	}
	if err == nil && !held {
		if waiting != nil {
			waiting()
		}
		_, err = lock.TryLockContext(ctx, 20*time.Millisecond)
	}
	return lock, err
}

// Close lets other processes write.
func (w *Writer) Close() { _ = w.lock.Close() }

// Written lists the files that a commit changed, as messages spell them.
type Written struct{ Added, Updated, Removed []string }

// Any reports whether any file changed.
func (w Written) Any() bool { return len(w.Added)+len(w.Updated)+len(w.Removed) > 0 }

// Commit makes all of the changes or none, and leaves alone a file that has its
// new content already. If the process is killed meanwhile, the next Acquire
// makes the rest. The Writer's Folder does not show the changes.
func (w *Writer) Commit(e *Edit) (Written, error) {
	var written Written
	var changes []change
	for _, file := range inWritingOrder(e.put) {
		c, err := w.changeOf(file, e.put[file])
		if err != nil {
			return Written{}, err
		}
		switch shown := w.At(file).File; {
		case same(c.before, c.after):
			continue
		case c.before == nil:
			written.Added = append(written.Added, shown)
		case c.after == nil:
			written.Removed = append(written.Removed, shown)
		default:
			written.Updated = append(written.Updated, shown)
		}
		changes = append(changes, c)
	}
	if len(changes) == 0 {
		return written, nil
	}
	if err := commit(w.dir, changes); err != nil {
		return Written{}, fmt.Errorf("%s: nothing was written: %w", w.At("."), err)
	}
	return written, nil
}

// inWritingOrder puts atlas.sum last, so that no runner accepts a folder that is half written.
func inWritingOrder(put map[string][]byte) []string {
	rank := map[string]int{ledger.LockFile: 1, ledger.QuestionsFile: 2, ledger.SumFile: 3}
	return slices.SortedFunc(maps.Keys(put), func(a, b string) int { return cmp.Or(rank[a]-rank[b], cmp.Compare(a, b)) })
}

func (w *Writer) changeOf(file string, after []byte) (change, error) {
	if !filepath.IsLocal(file) {
		return change{}, fmt.Errorf("%q is outside the migration folder", file)
	}
	before, err := readIfThere(filepath.Join(w.dir, filepath.FromSlash(file)))
	if err != nil {
		return change{}, w.failed(file, err)
	}
	// An editor or git does not know our lock, and a prompt can be open for long.
	if seen, ok := w.read[file]; ok && !bytes.Equal(seen, before) || w.Has(file) != (before != nil) {
		return change{}, fmt.Errorf("%s: the file changed while Lockstep was running, so nothing was written; run it again", w.At(file))
	}
	return change{file, before, after}, nil
}

// readIfThere returns nil only for a file that does not exist.
func readIfThere(file string) ([]byte, error) {
	data, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}

func same(a, b []byte) bool { return (a == nil) == (b == nil) && bytes.Equal(a, b) }
