package folder

import (
	"context"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

type tree map[string]string

func (files tree) write(t *testing.T, dir string) string {
	t.Helper()
	for name, text := range files {
		file := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func (files tree) mustBeIn(t *testing.T, dir string) {
	t.Helper()
	got := tree{}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if data, err := os.ReadFile(filepath.Join(dir, name)); err == nil {
			got[name] = string(data)
		}
		return err
	})
	if !maps.Equal(got, files) {
		t.Errorf("the folder holds %q, want %q", got, files)
	}
}

func acquire(t *testing.T, dir string) *Writer {
	t.Helper()
	w, err := Acquire(t.Context(), filepath.Dir(dir), dir, "migrations", nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.Close)
	return w
}

var (
	before  = tree{"1_a.sql": "a", "model.lock": "old", "questions.lockstep": "answer", "atlas.sum": "1"}
	after   = tree{"1_a.sql": "a", "2_b.sql": "", "down/2_b.sql": "undo", "model.lock": "new", "atlas.sum": "2"}
	changes = []change{
		{"2_b.sql", nil, []byte{}},
		{"down/2_b.sql", nil, []byte("undo")},
		{"model.lock", []byte("old"), []byte("new")},
		{"questions.lockstep", []byte("answer"), nil},
		{"atlas.sum", []byte("1"), []byte("2")},
	}
)

// killedAfter leaves a folder as a process does that dies after that many moves.
func killedAfter(t *testing.T, moves int) journal {
	j, err := stage(before.write(t, filepath.Join(t.TempDir(), "migrations")), changes)
	for i := 0; err == nil && i < moves; i++ {
		err = j.move(i)
	}
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func TestACommitThatWasKilledIsFinished(t *testing.T) {
	for moves := range len(changes) + 1 {
		j := killedAfter(t, moves)
		if f, _ := Read(os.DirFS(j.dir), ""); !f.Interrupted() {
			t.Errorf("nothing shows that a commit stopped after %d moves", moves)
		}
		acquire(t, j.dir)
		after.mustBeIn(t, j.dir)
	}
}

func TestACommitThatWasKilledWhileStagingLeavesNothing(t *testing.T) {
	j := killedAfter(t, 0)
	if err := os.Truncate(j.path(manifestFile), 100); err != nil {
		t.Fatal(err)
	}
	acquire(t, j.dir)
	before.mustBeIn(t, j.dir)
}

func TestAJournalIsDroppedOnceTheFolderWasReset(t *testing.T) {
	j := killedAfter(t, 1)
	if err := os.Remove(j.target(0)); err != nil { // as git clean does
		t.Fatal(err)
	}
	acquire(t, j.dir)
	before.mustBeIn(t, j.dir)
}

func TestACommitThatFailsIsUndone(t *testing.T) {
	dir := before.write(t, t.TempDir())
	if err := commit(dir, append(changes[:4:4], change{"1_a.sql/below a file", nil, []byte("x")})); err == nil {
		t.Fatal("no error")
	}
	before.mustBeIn(t, dir)
}

func TestACommitRefusesWhatChangedMeanwhile(t *testing.T) {
	dir := before.write(t, t.TempDir())
	w := acquire(t, dir)
	if _, err := w.ReadFile("model.lock"); err != nil {
		t.Fatal(err)
	}
	tree{"model.lock": "from another branch"}.write(t, dir)
	e := w.Edit()
	e.Put("2_b.sql", []byte("b"))
	e.Put("model.lock", []byte("new"))
	if _, err := w.Commit(e); err == nil || !strings.Contains(err.Error(), "changed while Lockstep was running") {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(filepath.Join(dir, "2_b.sql")); err == nil {
		t.Error("a file was written all the same")
	}
}

func TestASecondWriterWaits(t *testing.T) {
	root := t.TempDir()
	dir := filepath.Join(root, "migrations")
	first := acquire(t, dir)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	second, err := Acquire(ctx, root, dir, "", func() {
		e := first.Edit()
		e.Put("1_a.sql", []byte("a"))
		if _, err := first.Commit(e); err != nil {
			t.Error(err)
		}
		first.Close()
	})
	if err != nil {
		t.Fatal(err)
	}
	defer second.Close()
	if !second.Has("1_a.sql") {
		t.Error("the second writer does not see what the first wrote")
	}
}
