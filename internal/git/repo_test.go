package git

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"testing/fstest"
)

// committed returns a repository whose one commit holds a.txt, a/b/c.go and a link to a/b.
func committed(t *testing.T) *Repo {
	t.Helper()
	dir := t.TempDir()
	files := fstest.MapFS{"a.txt": {Data: []byte("one\n")}, "a/b/c.go": {Data: []byte("package c\n")}}
	if err := errors.Join(os.CopyFS(dir, files), os.Symlink("b", filepath.Join(dir, "a", "link"))); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"init", "-q"}, {"add", "."}, {"-c", "user.name=t", "-c", "user.email=t@example.com", "commit", "-qm", "first words"}} {
		if out, err := exec.Command("git", append([]string{"-C", dir}, args...)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	repo, err := Open(t.Context(), filepath.Join(dir, "a"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { repo.Close() })
	return repo
}

func TestFSServesTheCommitAndNotTheWorkTree(t *testing.T) {
	repo := committed(t)
	head, err := repo.Resolve("HEAD")
	if err := errors.Join(err, os.RemoveAll(filepath.Join(repo.Root, "a"))); err != nil {
		t.Fatal(err)
	}
	files := repo.FS(head)
	if err := fstest.TestFS(files, "a.txt", "a/b/c.go"); err != nil {
		t.Error(err)
	}
	if got, err := fs.ReadFile(files, "a/link/c.go"); string(got) != "package c\n" {
		t.Errorf("through the link: %q, %v", got, err)
	}
	if _, err := files.Open("a.txt/none"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
	if _, err := repo.FS("0123456789012345678901234567890123456789").Open("a.txt"); err == nil || errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing commit must not look like a missing file: %v", err)
	}
	if rel, err := repo.Rel(filepath.Join(repo.Root, "a", "b")); rel != "a/b" {
		t.Errorf("Rel = %q, %v", rel, err)
	}
}

func TestResolveTakesOnlyCommits(t *testing.T) {
	repo := committed(t)
	head, _ := repo.Resolve("HEAD")
	if got, err := repo.Resolve(":/first"); got != head || len(head) < 40 {
		t.Errorf("by message: %q, %v; want %q", got, err, head)
	}
	for _, rev := range []string{"", "--all", "--git-dir", "^HEAD", "HEAD:a.txt", "HEAD..HEAD", "HEAD~1", "a.txt"} {
		if got, err := repo.Resolve(rev); err == nil {
			t.Errorf("Resolve(%q) = %q", rev, got)
		}
	}
}

func TestOpenOutsideARepository(t *testing.T) {
	if _, err := Open(t.Context(), t.TempDir()); !errors.Is(err, ErrNoRepo) {
		t.Errorf("got %v", err)
	}
}
