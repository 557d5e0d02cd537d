package project

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
)

// repository opens the project's repository the first time that it is needed.
func (s *source) repository(ctx context.Context) (*git.Repo, error) {
	if s.repo == nil && s.repoErr == nil {
		s.repo, s.repoErr = git.Open(ctx, s.Root)
	}
	return s.repo, s.repoErr
}

func (s *source) close() {
	if s.repo != nil {
		s.repo.Close()
	}
}

// resolve returns the commit that a revision names. No revision is the work tree, which is no commit.
func (s *source) resolve(ctx context.Context, revision string) (git.Commit, error) {
	if revision == "" {
		return "", nil
	}
	repo, err := s.repository(ctx)
	if err != nil {
		return "", fmt.Errorf("cannot read the revision %q: %w", revision, err)
	}
	return repo.Resolve(revision)
}

// find is resolve for a revision that need not exist.
func (s *source) find(ctx context.Context, revision string) git.Commit {
	commit, _ := s.resolve(ctx, revision)
	return commit
}

// ask returns the words that git prints, or none if it fails. The repository must be open.
func (s *source) ask(ctx context.Context, args ...string) []string {
	out, err := s.repo.Run(ctx, args...)
	if err != nil {
		return nil
	}
	return strings.Fields(string(out))
}

// inRepository returns an absolute path as git names it. The repository must be open.
func (s *source) inRepository(path string) string {
	rel, _ := filepath.Rel(s.repo.Root, path)
	return filepath.ToSlash(rel)
}

// pathspec matches an absolute path, whatever characters are in it.
func (s *source) pathspec(path string) string { return ":(top,literal)" + s.inRepository(path) }

// folderAt reads the migration folder at a commit, or in the work tree.
func (s *source) folderAt(commit git.Commit) (*folder.Folder, error) {
	if commit == "" {
		return s.Folder()
	}
	dir := s.inRepository(s.Migrations)
	fsys, err := fs.Sub(s.repo.FS(commit), dir)
	if err != nil {
		return nil, err
	}
	return folder.Read(fsys, fmt.Sprintf("%.7s:%s", commit, dir))
}

// folderAtHead returns nil where there is no repository or no commit.
func (s *source) folderAtHead(ctx context.Context) (*folder.Folder, error) {
	if _, err := s.repository(ctx); err != nil && !errors.Is(err, git.ErrNoRepo) {
		return nil, err
	}
	if head := s.find(ctx, "HEAD"); head != "" {
		return s.folderAt(head)
	}
	return nil, nil
}

// history returns the commits that may hold evidence for a change up to the
// commit to: those since from, or else since the lock last changed. It is nil if there are none.
func (s *source) history(ctx context.Context, from, to git.Commit, packages []string) *diff.History {
	if _, err := s.repository(ctx); err != nil {
		return nil
	}
	if from == "" {
		if from = s.lockedAt(ctx, to); from == "" {
			return nil
		}
	}
	past := *s
	past.tolerant = true
	return &diff.History{Repo: s.repo, From: from, To: to, Root: s.Root, Load: func(commit git.Commit) (*model.Model, error) {
		snapshot, err := past.read(ctx, commit, packages)
		return snapshot.Model(), err
	}}
}

// lockedAt returns the commit, up to to, that last changed the lock; or the
// newest, if the lock has changed since.
func (s *source) lockedAt(ctx context.Context, to git.Commit) git.Commit {
	if to == "" {
		if to = s.find(ctx, "HEAD"); to == "" {
			return ""
		}
	}
	lock := s.pathspec(s.inFolder(ledger.LockFile))
	if len(s.ask(ctx, "diff", "--name-only", "--no-ext-diff", string(to), "--", lock)) == 0 {
		if last := s.ask(ctx, "rev-list", "-1", string(to), "--", lock); len(last) == 1 {
			return git.Commit(last[0])
		}
	}
	return to
}
